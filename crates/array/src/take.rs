//! Picking fixed-size items by position. A position of -1 gives zeros, and a null in the bitmap.

use crate::{Data, Heap, bits, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

/// How far ahead of a scattered read its cache line is asked for.
const AHEAD: usize = 16;

/// Runs a body with `$size` a constant where it is a common one, which turns a copy of that size into a move.
macro_rules! with_size {
    ($size:ident => $body:expr) => {
        with_size!(@ $size, $body, 1, 2, 4, 8, 12, 16)
    };
    (@ $size:ident, $body:expr, $($common:literal),*) => {
        match $size {
            $($common => { let $size = $common; $body })*
            _ => $body,
        }
    };
}

/// How many items of `size` bytes one task copies.
fn task_items(size: usize) -> usize {
    (CHUNK * 4 / size.max(8)).max(1)
}

/// The rows of `width` values at the given positions.
pub fn rows<'h>(data: Data<'_>, width: usize, positions: &[i32], heap: &'h dyn Heap) -> Result<Data<'h>> {
    let mut taken = heap.data(data.dtype(), positions.len().saturating_mul(width))?;
    let out: &mut [u8] = with_data!(DataMut, &mut taken, values => bytemuck::cast_slice_mut(values));
    let (source, size) = (data.bytes(), width * data.dtype().size());
    let task = task_items(size);
    parallel::each(out.chunks_mut((task * size).max(1)).zip(positions.chunks(task)), |(out, positions)| {
        with_size!(size => copy(source, size, positions, out));
    })?;
    Ok(taken.freeze())
}

#[inline(always)]
fn copy(source: &[u8], size: usize, positions: &[i32], out: &mut [u8]) {
    for (at, &position) in positions.iter().enumerate() {
        let later = positions[(at + AHEAD).min(positions.len() - 1)];
        simd::prefetch(source, (later as usize).wrapping_mul(size));
        if let Ok(position) = usize::try_from(position) {
            out[at * size..][..size].copy_from_slice(&source[position * size..][..size]);
        }
    }
}

/// From each of `lists` equal parts of the data, the rows of `width` values at the same positions. None is -1.
pub fn columns<'h>(
    data: Data<'_>,
    lists: usize,
    width: usize,
    positions: &[i32],
    heap: &'h dyn Heap,
) -> Result<Data<'h>> {
    let mut taken = heap.data(data.dtype(), positions.len().saturating_mul(lists).saturating_mul(width))?;
    let out: &mut [u8] = with_data!(DataMut, &mut taken, values => bytemuck::cast_slice_mut(values));
    if !out.is_empty() {
        let (source, size) = (data.bytes(), width * data.dtype().size());
        let (stride, task) = (source.len() / lists, task_items(size).div_ceil(positions.len()));
        let tasks = out.chunks_mut(task * positions.len() * size).zip(source.chunks(task * stride));
        parallel::each(tasks, |(out, source)| {
            with_size!(size => copy_columns(source, stride, size, positions, out));
        })?;
    }
    Ok(taken.freeze())
}

#[inline(always)]
fn copy_columns(source: &[u8], stride: usize, size: usize, positions: &[i32], out: &mut [u8]) {
    for (out, list) in out.chunks_exact_mut(positions.len() * size).zip(source.chunks_exact(stride)) {
        for (item, &position) in out.chunks_exact_mut(size).zip(positions) {
            item.copy_from_slice(&list[position as usize * size..][..size]);
        }
    }
}

/// The validity of the items at the given positions, or `None` if none of them is null.
pub fn validity<'h>(
    source: Option<&[u8]>,
    positions: &[i32],
    heap: &'h dyn Heap,
) -> Result<Option<&'h [u8]>> {
    if source.is_none() && positions.iter().fold(0, |signs, position| signs | position) >= 0 {
        return Ok(None);
    }
    let is_valid = |at: usize| positions[at] >= 0 && bits::is_valid(source, positions[at] as usize);
    let bitmap = bits::collect(positions.len(), heap, is_valid)?;
    Ok((bits::count(bitmap, positions.len()) < positions.len()).then_some(bitmap))
}

/// The positions in `0..len` that pass a test, ascending.
pub fn positions(len: usize, heap: &dyn Heap, keep: impl Fn(usize) -> bool + Sync) -> Result<&mut [i32]> {
    let counts = parallel::map(parallel::ranges(len, CHUNK), |range| range.filter(|&at| keep(at)).count())?;
    let kept = heap.zeroed::<i32>(counts.iter().sum())?;
    let pieces = parallel::split(kept, counts.into_iter());
    parallel::each(parallel::ranges(len, CHUNK).zip(pieces), |(range, out)| {
        // Writing every position and advancing only past the kept ones needs no branch on the data.
        let mut count = 0;
        for at in range {
            let Some(slot) = out.get_mut(count) else { break };
            *slot = at as i32;
            count += usize::from(keep(at));
        }
    })?;
    Ok(kept)
}
