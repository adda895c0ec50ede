//! Offsets: checking and making them, and picking the lists or strings that they bound.

use std::ops::Range;

use crate::gather::{self, BLOCK};
use crate::{Bounds, Heap};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, check_rows, simd};

/// The position of the first offset that is negative, below the one before, or past `limit`.
pub fn first_fault(offsets: &[i32], limit: usize) -> Result<Option<usize>> {
    let limit = limit.min(i32::MAX as usize) as i32;
    let faults = parallel::map(parallel::ranges(offsets.len(), 4 * CHUNK), |mut range| {
        let run = &offsets[range.start.saturating_sub(1)..range.end];
        let falls = simd::widest(
            #[inline(always)]
            || run.iter().zip(&run[1..]).fold(false, |falls, (a, b)| falls | (a > b)),
        );
        if !falls && run[0] >= 0 && run[run.len() - 1] <= limit {
            return None;
        }
        range.find(|&at| offsets[at] < if at == 0 { 0 } else { offsets[at - 1] } || offsets[at] > limit)
    })?;
    Ok(faults.into_iter().flatten().next())
}

/// The offsets of `count` lists, given each one's length. `unit` names their items in a `LIMIT` error.
pub fn from_lengths<'h>(
    count: usize,
    unit: &str,
    heap: &'h dyn Heap,
    length: impl Fn(usize) -> usize + Sync,
) -> Result<&'h [i32]> {
    from_chunks(count, unit, heap, |start, ends| {
        (start..).zip(ends).fold(0u64, |total, (at, end)| {
            let total = total + length(at) as u64;
            *end = total as i32;
            total
        })
    })
}

/// `fill` writes the ends of the lists from a start on, as if that were the first, and gives their total length.
fn from_chunks<'h>(
    count: usize,
    unit: &str,
    heap: &'h dyn Heap,
    fill: impl Fn(usize, &mut [i32]) -> u64 + Sync,
) -> Result<&'h [i32]> {
    let offsets = heap.unfilled::<i32>(count + 1)?;
    offsets[0] = 0;
    let totals =
        parallel::map(parallel::chunks(&mut offsets[1..], CHUNK), |(start, ends)| fill(start, ends))?;
    check_rows(totals.iter().sum(), unit)?;
    let bases = totals.iter().scan(0, |sum, &total| Some(std::mem::replace(sum, *sum + total as i32)));
    let tasks = offsets[1..].chunks_mut(CHUNK).zip(bases.collect::<Vec<_>>());
    parallel::each(tasks, |(chunk, base)| chunk.iter_mut().for_each(|end| *end += base))?;
    Ok(offsets)
}

/// Calls `visit(list, range within the list, place for it)` until `out` is filled. Tasks are cut by
/// items, so one huge list is shared among the threads.
pub fn fill<T: Send>(
    offsets: &[i32],
    out: &mut [T],
    visit: impl Fn(usize, Range<usize>, &mut [T]) + Sync,
) -> Result<()> {
    let origin = offsets[0] as usize;
    parallel::each(parallel::chunks(out, CHUNK), |(start, mut rest)| {
        let mut at = origin + start;
        let mut list = offsets.partition_point(|&offset| offset as usize <= at) - 1;
        while !rest.is_empty() {
            let span = Bounds::Offsets(offsets).range(list);
            let len = (span.end - at).min(rest.len());
            let piece = rest.split_off_mut(..len).expect("no longer than the rest");
            visit(list, at - span.start..at - span.start + len, piece);
            at += len;
            list += 1;
        }
    })
}

/// The offsets of the lists at the given positions. A position of -1 gives an empty list.
pub fn take_offsets<'h>(bounds: Bounds<'_>, positions: &[i32], heap: &'h dyn Heap) -> Result<&'h [i32]> {
    match bounds {
        Bounds::Fixed(size) => from_lengths(positions.len(), "items", heap, |_| size),
        Bounds::Offsets(offsets) => from_chunks(positions.len(), "items", heap, |start, ends| {
            picked_ends(offsets, &positions[start..], ends)
        }),
    }
}

/// Writes where the lists at some positions would end if they were set end to end, and gives their total length.
pub(crate) fn picked_ends(offsets: &[i32], positions: &[i32], ends: &mut [i32]) -> u64 {
    let (mut spans, mut total) = ([[0i32; 2]; BLOCK], 0u64);
    for (ends, own) in ends.chunks_mut(BLOCK).zip(positions.chunks(BLOCK)) {
        gather::values::<8, 4, _, _>(offsets, &own[..ends.len()], &mut spans);
        simd::map(&spans, ends, |[from, to]| to.wrapping_sub(from).max(0));
        let (lines, rest) = ends.as_chunks_mut::<8>();
        let mut add = |end: &mut i32| {
            total += u64::from(*end as u32);
            *end = total as i32;
        };
        lines.iter_mut().for_each(|line| line.iter_mut().for_each(&mut add));
        rest.iter_mut().for_each(add);
    }
    total
}

/// The positions of the items of the lists at the given positions, whose offsets are `taken`.
pub fn take_items<'h>(
    bounds: Bounds<'_>,
    positions: &[i32],
    taken: &[i32],
    heap: &'h dyn Heap,
) -> Result<&'h [i32]> {
    let out = heap.unfilled::<i32>(taken[positions.len()] as usize)?;
    fill(taken, out, |list, within, piece| match usize::try_from(positions[list]) {
        Ok(list) => {
            piece.iter_mut().zip(within).for_each(|(out, at)| *out = (bounds.start(list) + at) as i32)
        }
        Err(_) => piece.fill(-1),
    })?;
    Ok(out)
}

/// For each item, the position of the list that holds it.
pub fn owners<'h>(offsets: &[i32], heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let out = heap.unfilled::<i32>((offsets[offsets.len() - 1] - offsets[0]) as usize)?;
    fill(offsets, out, |list, _, piece| piece.fill(list as i32))?;
    Ok(out)
}
