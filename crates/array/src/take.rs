//! Picking fixed-size items by position. A position of -1 gives zeros, and a null in the bitmap.

use crate::{Data, Heap, bits, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

/// How far ahead of a scattered read its cache line is asked for.
pub(crate) const AHEAD: usize = 32;
static NOTHING: [u8; 16] = [0; 16];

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
    let mut taken = heap.room(data.dtype(), positions.len().saturating_mul(width))?;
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
    let (is_far, last) = (is_scattered(positions, size), positions.len() - 1);
    for (at, (out, &position)) in out.chunks_exact_mut(size).zip(positions).enumerate() {
        if is_far {
            simd::prefetch(source, (positions[(at + AHEAD).min(last)] as usize).wrapping_mul(size));
        }
        if size > NOTHING.len() && position < 0 {
            out.fill(0);
        } else {
            // Misses in no order would defeat a branch.
            let from = std::hint::select_unpredictable(position < 0, &NOTHING[..], source);
            out.copy_from_slice(&from[position.max(0) as usize * size..][..size]);
        }
    }
}

/// Whether the first of some positions, among items of `size` bytes, lie too far apart for the cache.
pub(crate) fn is_scattered(positions: &[i32], size: usize) -> bool {
    positions
        .windows(2)
        .take(16)
        .any(|pair| pair[0].min(pair[1]) >= 0 && pair[0].abs_diff(pair[1]) as usize * size > 1 << 17)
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
    let signs = |part: &[i32]| part.iter().fold(0, |signs, position| signs | position);
    if source.is_none() && signs(&parallel::map(positions.chunks(4 * CHUNK), signs)?) >= 0 {
        return Ok(None);
    }
    let bitmap = bits::from_blocks(positions.len(), heap, |start, flags| match source {
        None => simd::map(&positions[start..], flags, |position| u8::from(position >= 0)),
        Some(source) => flags.iter_mut().zip(&positions[start..]).for_each(|(flag, &position)| {
            *flag = source.get(position as usize / 8).map_or(0, |byte| byte >> (position & 7) & 1);
        }),
    })?;
    Ok(bits::unless_full(bitmap, positions.len()))
}

/// The positions in `0..len` that pass a test, ascending.
pub fn positions(len: usize, heap: &dyn Heap, keep: impl Fn(usize) -> bool + Sync) -> Result<&mut [i32]> {
    bits::positions(bits::collect(len, &crate::Arena::default(), keep)?, len, heap)
}

/// The values whose bit is set.
pub fn kept<'h>(data: Data<'_>, bitmap: &[u8], heap: &'h dyn Heap) -> Result<Data<'h>> {
    with_data!(Data, data, values => {
        let out = bits::compress(bitmap, values.len(), heap, |start, places, out| {
            let block = &values[start..];
            out.iter_mut().zip(places).for_each(|(out, &place)| *out = block[usize::from(place)]);
        })?;
        Ok(crate::Element::data(out))
    })
}
