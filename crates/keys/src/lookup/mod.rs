//! Finding and joining. The smaller side is indexed, and the larger one streams past it.

mod directory;
mod matcher;
pub mod packed_index;
mod partitioned;
mod sieve;

use deckle_array::{Arena, Array, Buckets, Data, Heap, spans, take};
use deckle_runtime::{Result, check_rows, parallel};

use crate::compare::{holds_null, is_nullable};

/// Where the answers go.
pub enum Wanted<'o> {
    /// For each indexed row, the first probing row that equals it, or -1.
    FirstMatches(&'o mut [i32]),
    /// For each row, the first indexed row that equals it, or -1.
    Leaders { indexed: Option<&'o mut [i32]>, probing: &'o mut [i32] },
}

/// The first position of each query among the keys, or -1.
pub fn indices<'h>(keys: &Array<'_>, queries: &Array<'_>, heap: &'h dyn Heap) -> Result<&'h mut [i32]> {
    let out = heap.zeroed(queries.len)?;
    if keys.len <= queries.len {
        matcher::answer(keys, queries, Wanted::Leaders { indexed: None, probing: out })?;
    } else if queries.len > 0 {
        matcher::answer(queries, keys, Wanted::FirstMatches(out))?;
    }
    Ok(out)
}

/// For each key and for each query, the first key that equals it, or -1.
pub fn leaders<'h>(keys: &Array<'_>, queries: &Array<'_>, heap: &'h dyn Heap) -> Result<[&'h mut [i32]; 2]> {
    let (own, found) = (heap.zeroed(keys.len)?, heap.zeroed(queries.len)?);
    matcher::answer(keys, queries, Wanted::Leaders { indexed: Some(own), probing: found })?;
    Ok([own, found])
}

/// Ids below the smaller side's length, equal where keys are. A key that the smaller side lacks has -1.
fn shared_ids<'h>(a: &Array<'_>, b: &Array<'_>, heap: &'h dyn Heap) -> Result<[&'h mut [i32]; 2]> {
    if a.len > b.len { leaders(b, a, heap).map(|[b, a]| [a, b]) } else { leaders(a, b, heap) }
}

/// Every position of each query among the keys.
pub fn find_all<'h>(keys: &Array<'_>, queries: &Array<'_>, heap: &'h dyn Heap) -> Result<Buckets<'h>> {
    let arena = Arena::default();
    let [key_ids, ids] = shared_ids(keys, queries, &arena)?;
    let buckets = Buckets::new(Data::I32(key_ids), keys.len.min(queries.len), &arena)?;
    let offsets = spans::from_lengths(ids.len(), "positions", heap, |at| buckets.get(ids[at]).len())?;
    let rows = heap.unfilled(offsets[ids.len()] as usize)?;
    spans::fill(offsets, rows, |query, within, out| out.copy_from_slice(&buckets.get(ids[query])[within]))?;
    Ok(Buckets { offsets, rows })
}

#[derive(Clone, Copy, PartialEq)]
pub enum How {
    Inner,
    Left,
    Outer,
}

/// The left and right positions of each joined row, with -1 for no partner.
pub fn join<'h>(
    left: &Array<'_>,
    right: &Array<'_>,
    how: How,
    nulls_equal: bool,
    heap: &'h dyn Heap,
) -> Result<[&'h [i32]; 2]> {
    let arena = Arena::default();
    let scratch: &dyn Heap = &arena;
    let ([ids, right_ids], groups) = (shared_ids(left, right, scratch)?, left.len.min(right.len));
    if !nulls_equal && is_nullable(left) {
        parallel::each(parallel::chunks(ids, parallel::CHUNK), |(start, ids)| {
            (start..).zip(ids).filter(|(row, _)| holds_null(left.item(*row))).for_each(|(_, id)| *id = -1);
        })?;
    }
    let buckets = Buckets::new(Data::I32(right_ids), groups, scratch)?;
    let least = usize::from(how != How::Inner);
    let offsets =
        spans::from_lengths(ids.len(), "rows", scratch, |row| buckets.get(ids[row]).len().max(least))?;
    let unmatched: &[i32] = if how == How::Outer {
        let sizes = Buckets::sizes(Data::I32(ids), groups, scratch)?;
        take::positions(right.len, scratch, |row| {
            sizes.get(right_ids[row] as usize).is_none_or(|&size| size == 0)
        })?
    } else {
        &[]
    };
    let paired = offsets[ids.len()] as usize;
    let total = check_rows((paired + unmatched.len()) as u64, "rows")?;
    let (lefts, rights) = (heap.unfilled(total)?, heap.unfilled(total)?);
    spans::fill(offsets, &mut lefts[..paired], |row, _, out| out.fill(row as i32))?;
    spans::fill(offsets, &mut rights[..paired], |row, within, out| match buckets.get(ids[row]) {
        [] => out.fill(-1),
        partners => out.copy_from_slice(&partners[within]),
    })?;
    lefts[paired..].fill(-1);
    rights[paired..].copy_from_slice(unmatched);
    Ok([lefts, rights])
}
