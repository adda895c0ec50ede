//! Insertion points among sorted keys of any kind.

use deckle_array::{Array, Heap, Layout, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, fail};

use super::search_numbers;
use crate::compare::compare;

/// Queries bisected in step, so that their cache misses overlap.
const BATCH: usize = 16;

/// How many keys come before each query; with `right`, equal keys come before it too.
///
/// The keys are taken in the order of `sorter`, if given. Unsorted keys give some position, not an error.
pub fn searchsorted<'h>(
    keys: &Array<'_>,
    queries: &Array<'_>,
    right: bool,
    sorter: Option<&[i32]>,
    heap: &'h dyn Heap,
) -> Result<&'h [i32]> {
    if let Some((at, row)) =
        sorter.into_iter().flatten().enumerate().find(|(_, row)| **row as usize >= keys.len)
    {
        fail!(Range, "sorter[{at}] is {row}, which is not a position among {} keys", keys.len);
    }
    let out = heap.zeroed::<i32>(queries.len)?;
    if keys.len == 0 {
        return Ok(out);
    }
    if let (&Layout::Numbers(sorted), &Layout::Numbers(asked)) = (&keys.layout, &queries.layout)
        && keys.validity.is_none()
        && queries.validity.is_none()
        && sorter.is_none()
    {
        with_data!(Data, sorted, sorted => search_numbers::search(sorted, asked, right, out))?;
        return Ok(out);
    }
    let row = |at: usize| sorter.map_or(at, |sorter| sorter[at] as usize);
    parallel::each(parallel::chunks(out, CHUNK / 32), |(start, out)| {
        for (first, out) in parallel::chunks(out, BATCH) {
            let precedes = |at: usize, query: usize| {
                let order = compare(keys.item(row(at)), queries.item(start + first + query), false);
                order.is_lt() || right && order.is_eq()
            };
            bisect(keys.len, out, precedes, |at| keys.prefetch(row(at)));
        }
    })?;
    Ok(out)
}

/// Sets each of `points`, which start at zero, to how many of `len` keys precede its query.
#[inline(always)]
pub(super) fn bisect(
    mut len: usize,
    points: &mut [i32],
    precedes: impl Fn(usize, usize) -> bool,
    prefetch: impl Fn(usize),
) {
    while len > 1 {
        let half = len / 2;
        len -= half;
        for (query, point) in points.iter_mut().enumerate() {
            *point += half as i32 * i32::from(precedes(*point as usize + half, query));
            prefetch(*point as usize + len / 2);
        }
    }
    points
        .iter_mut()
        .enumerate()
        .for_each(|(query, point)| *point += i32::from(precedes(*point as usize, query)));
}
