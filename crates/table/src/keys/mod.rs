//! Key columns: what they stand for, how they are numbered from batch to batch, and how two tables are matched.

mod axis;
mod matcher;
mod meaning;
mod numbering;

use deckle_array::{Arena, Array, Data, Element, Owned};
use deckle_runtime::Result;

pub use self::axis::{Axis, Point};
pub use self::matcher::{Index, Matcher, Matches, pairs};
pub use self::meaning::{Classes, Doubt, class_ids, classes, meaning, meaning_of_parts};
pub use self::numbering::{Numbering, Probe, Prober, stored_key};

pub fn int32s(values: &Owned) -> &[i32] {
    values.get().data().and_then(i32::slice).unwrap_or_default()
}

/// Group ids of any width as int32.
pub fn widened(ids: &Owned) -> Result<Owned> {
    match ids.get().data() {
        Some(narrow @ (Data::U8(_) | Data::U16(_))) => {
            Owned::build(|heap| Ok(Array::numbers(Data::I32(deckle_keys::slots(narrow, 1, heap)?))))
        }
        _ => Ok(ids.clone()),
    }
}

/// Some columns as one key.
pub fn composite<'a>(len: usize, columns: &'a [Owned]) -> Array<'a> {
    match columns {
        [only] => only.get().clone(),
        _ => Array::tuples(len, columns.iter().map(|it| it.get().clone()).collect()),
    }
}

/// The positions that would sort some keys, stably. Each says whether it descends.
pub fn order(len: usize, keys: &[(Owned, bool)]) -> Result<Owned> {
    let mut order: Option<Owned> = None;
    // Stable sorts from the last run of one direction to the first give the order of all.
    for run in keys.chunk_by(|a, b| a.1 == b.1).rev() {
        let column = |(key, _): &(Owned, bool)| {
            order.as_ref().map_or(Ok(key.clone()), |order| key.take(int32s(order)))
        };
        let columns = run.iter().map(column).collect::<Result<Vec<_>>>()?;
        let own = Owned::build(|heap| {
            Ok(Array::numbers(Data::I32(deckle_keys::argsort(&composite(len, &columns), run[0].1, heap)?)))
        })?;
        order = Some(order.map_or(Ok(own.clone()), |order| order.take(int32s(&own)))?);
    }
    order.map_or_else(|| Owned::sequence(0, len), Ok)
}

/// The group of each key, and the first row of each group, in the order first seen.
pub fn group(keys: &Array<'_>) -> Result<(Vec<i32>, Vec<i32>)> {
    let arena = Arena::default();
    let groups = deckle_keys::group(keys, &arena)?;
    let mut ids = vec![0; keys.len];
    deckle_array::convert::assign(groups.ids, i32::data_mut(&mut ids))?;
    Ok((ids, groups.first.to_vec()))
}

/// One row of some key columns, for a message.
pub fn show(columns: &[Owned], row: usize) -> String {
    composite(row + 1, columns).show(row)
}
