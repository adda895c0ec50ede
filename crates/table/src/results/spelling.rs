//! What the writers of text share.

use std::sync::OnceLock;

use deckle_array::{Array, Layout, Owned};
use deckle_io::Column;
use deckle_io::cells::has_times;
use deckle_runtime::{Result, fail};

use crate::batch::Batch;
use crate::flow::Turn;
use crate::schema::Field;

fn check_text(array: &Array<'_>) -> Result<()> {
    match &array.layout {
        Layout::Strings { bytes, offsets } => {
            // Only a surrogate keeps our strings from being UTF-8, and each starts with these bits.
            let text = &bytes[offsets[0] as usize..offsets[array.len] as usize];
            if text.contains(&0xED) && text.windows(2).any(|pair| pair[0] == 0xED && pair[1] >= 0xA0) {
                fail!(Range, "a string holds a lone surrogate, which files and Arrow cannot hold");
            }
            Ok(())
        }
        Layout::Lists { bounds, items } => {
            let arena = deckle_array::Arena::default();
            check_text(&items.slice(bounds.start(0)..bounds.start(array.len), &arena)?)
        }
        Layout::Fields(parts) | Layout::Mixed { variants: parts, .. } => {
            parts.iter().try_for_each(check_text)
        }
        Layout::Numbers(_) => Ok(()),
    }
}

/// A column of a batch, which must be fit for a file.
pub fn checked(batch: &Batch, field: &Field) -> Result<Column> {
    let column = batch.get(field.slot)?;
    if field.provenance.is_none() && !matches!(column, Column::Stored(_)) {
        check_text(column.values()?.get())?;
    }
    Ok(column)
}

pub fn values(batch: &Batch, field: &Field) -> Result<Owned> {
    checked(batch, field)?.values().map_err(|error| field.about(error))
}

/// Whether the dates of a column are written with their time. They are if the first were, or if some here need it.
pub fn with_time(array: &Array<'_>, first: &OnceLock<bool>, turn: &Turn) -> Result<bool> {
    has_times(array).map_or(Ok(false), |own| Ok(own | turn.settle(first, || Ok(own))?))
}

/// Whole characters of UTF-8, in the encoding of the file.
pub fn encoded(bytes: Vec<u8>, is_utf16: bool) -> Vec<u8> {
    if is_utf16 {
        String::from_utf8_lossy(&bytes).encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else {
        bytes
    }
}

pub const BYTE_ORDER_MARK: &str = "\u{feff}";
