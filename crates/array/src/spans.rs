//! Offsets: checking and making them, and picking the lists or strings that they bound.

use std::ops::Range;

use crate::take::{AHEAD, is_scattered};
use crate::{Bounds, Data, Heap};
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
        Bounds::Offsets(offsets) => taken_ends(offsets, positions, "items", heap),
    }
}

/// Where the list at a position starts and ends, or nothing for -1.
#[inline(always)]
fn span(offsets: &[i32], position: i32) -> (usize, usize) {
    let from = std::hint::select_unpredictable(position < 0, &[0, 0][..], offsets);
    let ends = &from[position.max(0) as usize..][..2];
    (ends[0] as usize, ends[1] as usize)
}

pub(crate) fn taken_ends<'h>(
    offsets: &[i32],
    positions: &[i32],
    unit: &str,
    heap: &'h dyn Heap,
) -> Result<&'h [i32]> {
    from_chunks(positions.len(), unit, heap, |start, ends| {
        let (own, mut total) = (&positions[start..][..ends.len()], 0u64);
        let is_far = is_scattered(own, 4);
        for (at, (end, &position)) in ends.iter_mut().zip(own).enumerate() {
            if is_far {
                simd::prefetch(offsets, own[(at + AHEAD).min(own.len() - 1)] as usize);
            }
            let (from, to) = span(offsets, position);
            total += to.saturating_sub(from) as u64;
            *end = total as i32;
        }
        total
    })
}

/// Copies some lists of values of `size` bytes. A short one is copied as `WIDE` bytes, which the next overwrites.
#[inline(never)]
fn copy_lists<const WIDE: usize>(
    bytes: &[u8],
    size: usize,
    offsets: &[i32],
    positions: &[i32],
    out: &mut [u8],
) {
    let (is_far, last, mut end) = (is_scattered(positions, 16), positions.len() - 1, 0);
    for (at, &position) in positions.iter().enumerate() {
        if is_far {
            simd::prefetch(offsets, positions[(at + AHEAD).min(last)] as usize);
            let (from, to) = span(offsets, positions[(at + AHEAD / 2).min(last)]);
            simd::prefetch(bytes, from * size);
            simd::prefetch(bytes, to * size);
        }
        let (from, to) = span(offsets, position);
        let (from, len) = (from * size, to.saturating_sub(from) * size);
        match (bytes.get(from..from + WIDE), out.get_mut(end..end + WIDE)) {
            (Some(wide), Some(out)) if len <= WIDE => out.copy_from_slice(wide),
            _ => out[end..end + len].copy_from_slice(&bytes[from..from + len]),
        }
        end += len;
    }
}

/// The values of the lists at the given positions, whose offsets are `taken`.
pub fn take_values<'h>(
    data: Data<'_>,
    offsets: &[i32],
    positions: &[i32],
    taken: &[i32],
    heap: &'h dyn Heap,
) -> Result<Data<'h>> {
    let (mut result, size) = (heap.room(data.dtype(), taken[positions.len()] as usize)?, data.dtype().size());
    let (bytes, out) = (data.bytes(), result.reborrow().into_bytes());
    let tasks = parallel::ranges(
        positions.len(),
        (4 * CHUNK * positions.len() / out.len().max(1)).clamp(1, CHUNK / 2),
    );
    let sizes = tasks.clone().map(|rows| (taken[rows.end] - taken[rows.start]) as usize * size);
    parallel::each(tasks.zip(parallel::split(out, sizes)), |(rows, out)| {
        let own = &positions[rows];
        match out.len() / own.len() {
            0..8 => copy_lists::<16>(bytes, size, offsets, own, out),
            8..20 => copy_lists::<32>(bytes, size, offsets, own, out),
            _ => copy_lists::<64>(bytes, size, offsets, own, out),
        }
    })?;
    Ok(result.freeze())
}

/// The positions of the items of the lists at the given positions, whose offsets are `taken`.
pub fn take_items<'h>(
    bounds: Bounds<'_>,
    positions: &[i32],
    taken: &[i32],
    heap: &'h dyn Heap,
) -> Result<&'h [i32]> {
    let out = heap.zeroed::<i32>(taken[positions.len()] as usize)?;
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
    let out = heap.zeroed::<i32>((offsets[offsets.len() - 1] - offsets[0]) as usize)?;
    fill(offsets, out, |list, _, piece| piece.fill(list as i32))?;
    Ok(out)
}
