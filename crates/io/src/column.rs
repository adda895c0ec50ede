//! A column on its way from a source to a sink, kept as the file stored it for as long as nothing needs its values.

use std::ops::Range;

use arrow_array::{Array as _, ArrayRef};
use deckle_array::{Array, Data, Element, Heap, Item, Layout, Owned};
use deckle_runtime::Result;

use crate::arrow::stored;
use crate::cells::column::texts;

#[derive(Clone)]
pub enum Column {
    Values(Owned),
    /// Positions among some strings, as a Parquet file's dictionary gives them.
    Coded {
        codes: Owned,
        strings: Owned,
    },
    /// Values of a type that only Arrow has.
    Stored(ArrayRef),
}

impl From<Owned> for Column {
    fn from(values: Owned) -> Self {
        Self::Values(values)
    }
}

/// The position of each row among the strings, or -1.
fn positions<'h>(codes: &Array<'h>, heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let values = codes.data().and_then(i32::slice).unwrap_or_default();
    if codes.validity.is_none() {
        Ok(values)
    } else {
        heap.collect(codes.len, |row| if codes.is_valid(row) { values[row] } else { -1 })
    }
}

impl Column {
    pub fn rows(&self) -> usize {
        match self {
            Self::Values(values) | Self::Coded { codes: values, .. } => values.get().len,
            Self::Stored(array) => array.len(),
        }
    }

    /// The values, in the dtype that `read` gives.
    pub fn values(&self) -> Result<Owned> {
        match self {
            Self::Values(values) => Ok(values.clone()),
            Self::Coded { codes, strings } => {
                codes.derive(|codes, heap| strings.get().take(positions(codes, heap)?, heap))
            }
            Self::Stored(array) => stored::values(array),
        }
    }

    /// An array that is null where this one is, which costs little to get.
    pub fn presence(&self) -> Result<Owned> {
        match self {
            Self::Values(values) | Self::Coded { codes: values, .. } => Ok(values.clone()),
            Self::Stored(array) => stored::presence(array),
        }
    }

    /// For timestamps, times and decimals, integers that order as they do, whatever their dtype would be.
    pub fn exact(&self) -> Result<Option<Owned>> {
        if let Self::Stored(array) = self { stored::exact(array) } else { Ok(None) }
    }

    /// Roughly how many bytes its values take.
    pub fn weight(&self) -> usize {
        match self {
            Self::Values(values) => values.get().weight(),
            Self::Coded { codes, strings } => {
                let (codes, Ok(strings)) =
                    (codes.get().data().and_then(i32::slice).unwrap_or_default(), strings.get().strings())
                else {
                    return 0;
                };
                let size = |&code: &i32| {
                    strings
                        .offsets
                        .get(code as usize..)
                        .and_then(<[_]>::first_chunk)
                        .map_or(0, |[a, b]| (b - a) as usize)
                };
                // Long strings weigh the most, and a sample finds those that are common.
                let step = codes.len() / 1024 + 1;
                codes.iter().step_by(step).map(size).sum::<usize>() * step + 4 * codes.len()
            }
            Self::Stored(array) => stored::weight(array),
        }
    }

    /// Adds roughly how many bytes each row takes.
    pub fn add_row_weights(&self, weights: &mut [usize]) {
        fn weigh(item: Item<'_>) -> usize {
            match item {
                Item::Text(text) => 4 + text.len(),
                Item::Sequence(items) => items.numbers().map_or_else(
                    || (0..items.count()).map(|at| weigh(items.item(at))).sum(),
                    |it| it.bytes().len(),
                ),
                _ => 8,
            }
        }
        match self.values() {
            Ok(values) => weights
                .iter_mut()
                .enumerate()
                .for_each(|(row, weight)| *weight += weigh(values.get().item(row))),
            Err(_) => weights.iter_mut().for_each(|weight| *weight += self.weight() / self.rows().max(1)),
        }
    }

    pub fn slice(&self, rows: Range<usize>) -> Result<Self> {
        let cut = |values: &Owned| values.slice(rows.clone());
        Ok(match self {
            _ if rows.len() == self.rows() => self.clone(),
            Self::Values(values) => cut(values)?.into(),
            Self::Coded { codes, strings } => Self::Coded { codes: cut(codes)?, strings: strings.clone() },
            Self::Stored(array) => Self::Stored(array.slice(rows.start, rows.len())),
        })
    }

    /// The rows at some positions, with null for -1.
    pub fn take(&self, positions: &[i32]) -> Result<Self> {
        Ok(match self {
            Self::Values(values) => values.take(positions)?.into(),
            Self::Coded { codes, strings } => {
                Self::Coded { codes: codes.take(positions)?, strings: strings.clone() }
            }
            Self::Stored(array) => Self::Stored(stored::take(array, positions)?),
        })
    }

    /// The same rows, holding on to no memory but their own.
    pub fn compact(&self) -> Result<Self> {
        if let Self::Coded { .. } = self { self.values().map(Self::Values) } else { Ok(self.clone()) }
    }

    /// Columns end to end. Arrow's types are kept if all that have values share one.
    pub fn concatenate(parts: &[Self]) -> Result<Self> {
        if let [only] = parts {
            return Ok(only.clone());
        }
        if let Some(Self::Coded { strings, .. }) = parts.first() {
            let shared = parts.iter().map(|part| match part {
                Self::Coded { codes, strings: own } if std::ptr::eq(own.get(), strings.get()) => {
                    Some(codes.clone())
                }
                _ => None,
            });
            if let Some(codes) = shared.collect::<Option<Vec<_>>>() {
                return Ok(Self::Coded { codes: Owned::concatenate(&codes)?, strings: strings.clone() });
            }
        }
        if let Some(array) = stored::concatenate(parts)? {
            return Ok(Self::Stored(array));
        }
        let values = parts.iter().map(Self::values).collect::<Result<Vec<_>>>()?;
        let has_stored = parts.iter().any(|part| matches!(part, Self::Stored(_)));
        Ok(if has_stored { Self::join_as_text(&values)? } else { Owned::concatenate(&values)? }.into())
    }

    /// Values end to end, as text if they are not all of one kind.
    pub fn join_as_text(parts: &[Owned]) -> Result<Owned> {
        let joined = Owned::concatenate(parts)?;
        let Layout::Mixed { .. } = joined.get().layout else { return Ok(joined) };
        joined.derive(|joined, heap| texts(joined, heap))
    }

    /// The codes of the rows, and one more than the greatest there could be.
    pub fn codes(&self) -> Option<(&Array<'_>, &[i32], usize)> {
        let Self::Coded { codes, strings } = self else { return None };
        let Some(Data::I32(values)) = codes.get().data() else { return None };
        Some((codes.get(), values, strings.get().len))
    }
}
