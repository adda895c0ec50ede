//! The option `nullValues`.

use deckle_array::{Array, Heap, Layout, bits};
use deckle_runtime::Result;

use crate::Column;

/// `None` if no string is one of the marks.
fn masked<'h>(array: &Array<'h>, marks: &[String], heap: &'h dyn Heap) -> Result<Option<Array<'h>>> {
    let mut result = array.clone();
    let parts = match &mut result.layout {
        Layout::Numbers(_) => return Ok(None),
        Layout::Strings { .. } => {
            let strings = array.strings()?;
            let is_mark = |row: usize| {
                array.is_valid(row) && marks.iter().any(|mark| mark.as_bytes() == strings.get(row))
            };
            if !(0..array.len).any(is_mark) {
                return Ok(None);
            }
            // A null is written as an empty cell, so its text goes too.
            let kept = heap.collect(array.len, |row| if is_mark(row) { -1 } else { row as i32 })?;
            return array.take(kept, heap).map(Some);
        }
        Layout::Lists { items, .. } => std::slice::from_mut(&mut **items),
        Layout::Fields(parts) | Layout::Mixed { variants: parts, .. } => parts,
    };
    let mut is_changed = false;
    for part in parts {
        if let Some(changed) = masked(part, marks, heap)? {
            (*part, is_changed) = (changed, true);
        }
    }
    result.validity = result.validity.and_then(|bitmap| bits::unless_full(bitmap, array.len));
    // Without its marks, a column may hold values of just one kind.
    is_changed.then(|| result.unmixed(heap)).transpose()
}

/// A column with null for each string that is one of the marks.
pub fn without_marks(column: Column, marks: &[String]) -> Result<Column> {
    if marks.is_empty() {
        return Ok(column);
    }
    // A column of a type that cannot be read holds no strings to compare.
    let Ok(values) = column.values() else { return Ok(column) };
    let mut is_changed = false;
    let changed = values.derive(|values, heap| {
        Ok(masked(values, marks, heap)?.inspect(|_| is_changed = true).unwrap_or_else(|| values.clone()))
    })?;
    Ok(if is_changed { changed.into() } else { column })
}
