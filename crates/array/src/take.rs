//! Picking fixed-size items by position. A position of -1 gives zeros, and a null in the bitmap.

use crate::{Data, Heap, bits, gather, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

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
        copy_rows(source, size, positions, out)
    })?;
    Ok(taken.freeze())
}

/// Copies the rows of `size` bytes at some positions.
pub(crate) fn copy_rows(source: &[u8], size: usize, positions: &[i32], out: &mut [u8]) {
    match size {
        1 => gather::values::<1, 1, _, _>(source, positions, out),
        2 => gather::values::<2, 2, _, _>(source, positions, out),
        4 => gather::values::<4, 4, _, _>(source, positions, out),
        8 => gather::values::<8, 8, _, _>(source, positions, out),
        12 => gather::values::<12, 12, _, _>(source, positions, out),
        16 => gather::values::<16, 16, _, _>(source, positions, out),
        _ => copy_wide_rows(source, size, positions, out),
    }
}

fn copy_wide_rows(source: &[u8], size: usize, positions: &[i32], out: &mut [u8]) {
    const AHEAD: usize = 16;
    for (at, (out, &position)) in out.chunks_exact_mut(size).zip(positions).enumerate() {
        simd::prefetch(
            source,
            (positions[(at + AHEAD).min(positions.len() - 1)] as usize).wrapping_mul(size),
        );
        match usize::try_from(position) {
            Ok(position) => out.copy_from_slice(&source[position * size..][..size]),
            Err(_) => out.fill(0),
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
    let mut taken = heap.room(data.dtype(), positions.len().saturating_mul(lists).saturating_mul(width))?;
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
        Some(source) => {
            let (own, mut bytes) = (&positions[start..][..flags.len()], [0; bits::BLOCK]);
            simd::map(own, &mut bytes, |position| position >> 3);
            gather::values::<1, 1, _, _>(source, &bytes[..own.len()], flags);
            simd::widest(
                #[inline(always)]
                || {
                    flags
                        .iter_mut()
                        .zip(own)
                        .for_each(|(flag, position)| *flag = (i32::from(*flag) >> (position & 7) & 1) as u8)
                },
            );
        }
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
            let Some(block) = values[start..].first_chunk::<{ bits::BLOCK }>() else {
                return out.iter_mut().zip(places).for_each(|(out, &place)| *out = values[start + usize::from(place)]);
            };
            // A block of known length needs no check for each value.
            let (lines, rest) = out.as_chunks_mut::<4>();
            for (line, places) in lines.iter_mut().zip(places.as_chunks::<4>().0) {
                simd::prefetch(values, start + usize::from(places[0]) + bits::BLOCK);
                simd::prefetch(line, bits::BLOCK);
                *line = places.map(|place| block[usize::from(place) % bits::BLOCK]);
            }
            rest.iter_mut().zip(&places[4 * lines.len()..]).for_each(|(out, &place)| *out = block[usize::from(place)]);
        })?;
        Ok(crate::Element::data(out))
    })
}
