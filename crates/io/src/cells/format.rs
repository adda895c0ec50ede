//! Any value as the text of a cell.

use deckle_array::notation::{DAY, push_millis, push_number};
use deckle_array::{Array, Data, Layout, Logical};

use crate::json::Writer;

/// Whether some date in an array, at any depth, is not at midnight. `None` if it holds no date.
pub fn has_times(array: &Array<'_>) -> Option<bool> {
    match (&array.layout, &array.logical) {
        (Layout::Numbers(Data::F64(dates)), Logical::Date) if !array.is_blank() => {
            Some((0..array.len).any(|at| array.is_valid(at) && dates[at] as i64 % DAY != 0))
        }
        (Layout::Lists { items, .. }, _) => has_times(items),
        (Layout::Fields(parts) | Layout::Mixed { variants: parts, .. }, _) => {
            parts.iter().filter_map(has_times).max()
        }
        _ => None,
    }
}

/// Gives the items of an array as text. Lists and records are written as JSON.
pub struct Formatter<'a> {
    array: &'a Array<'a>,
    with_time: bool,
    variants: Vec<Self>,
    nested: Option<Writer<'a>>,
}

impl<'a> Formatter<'a> {
    /// `with_time` says that dates at midnight are written with their time too.
    pub fn new(array: &'a Array<'a>, with_time: bool) -> Self {
        let mut formatter = Self { array, with_time, variants: Vec::new(), nested: None };
        match &array.layout {
            Layout::Mixed { variants, .. } => {
                formatter.variants = variants.iter().map(|it| Self::new(it, with_time)).collect()
            }
            Layout::Lists { .. } | Layout::Fields(_) => {
                formatter.nested = Some(Writer::new(array, with_time))
            }
            Layout::Numbers(_) | Layout::Strings { .. } => {}
        }
        formatter
    }

    /// The text of an item, which may be put in `spare`, or `None` for null.
    #[inline(always)]
    pub fn text<'t>(&'t self, at: usize, decimal: u8, spare: &'t mut Vec<u8>) -> Option<&'t [u8]> {
        match self.array.layout {
            _ if !self.array.is_valid(at) => None,
            Layout::Strings { bytes, offsets } => {
                Some(&bytes[offsets[at] as usize..offsets[at + 1] as usize])
            }
            _ => self.spell(at, decimal, spare),
        }
    }

    fn spell<'t>(&'t self, at: usize, decimal: u8, spare: &'t mut Vec<u8>) -> Option<&'t [u8]> {
        spare.clear();
        match (&self.array.layout, &self.array.logical) {
            (Layout::Numbers(Data::U8(values)), Logical::Bool) => {
                return Some(if values[at] == 0 { b"false" } else { b"true" });
            }
            (Layout::Numbers(Data::F64(dates)), Logical::Date) => {
                push_millis(dates[at], self.with_time, spare).then_some(())?
            }
            (Layout::Numbers(data), _) => {
                push_number(*data, at, spare);
                if decimal != b'.' {
                    spare.iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = decimal);
                }
            }
            (Layout::Mixed { tags, positions, .. }, _) => {
                let position = usize::try_from(positions[at]).ok()?;
                return self.variants[usize::from(tags[at])].text(position, decimal, spare);
            }
            _ => self.nested.as_ref()?.push(at, spare),
        }
        Some(spare)
    }
}
