//! Arrow's validity bitmaps: bit `i`, least significant first, is set where item `i` is not null.

use crate::Heap;
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, check_rows, simd};

/// The most flags that [`from_blocks`] asks for at a time.
pub const BLOCK: usize = 512;

#[inline(always)]
pub fn get(bitmap: &[u8], at: usize) -> bool {
    bitmap[at / 8] >> (at % 8) & 1 != 0
}

/// Whether an item is valid. No bitmap means no nulls.
#[inline(always)]
pub fn is_valid(validity: Option<&[u8]>, at: usize) -> bool {
    validity.is_none_or(|bitmap| get(bitmap, at))
}

/// Makes a bitmap of `len` bits from a predicate.
pub fn collect(len: usize, heap: &dyn Heap, is_set: impl Fn(usize) -> bool + Sync) -> Result<&mut [u8]> {
    from_blocks(len, heap, |start, flags| {
        flags.iter_mut().zip(start..).for_each(|(flag, at)| *flag = u8::from(is_set(at)))
    })
}

/// Makes a bitmap of `len` bits, a block at a time. `fill` writes 0 or 1 for each item from a start on.
pub fn from_blocks(len: usize, heap: &dyn Heap, fill: impl Fn(usize, &mut [u8]) + Sync) -> Result<&mut [u8]> {
    let bitmap = heap.zeroed::<u8>(len.div_ceil(8))?;
    parallel::each(parallel::chunks(bitmap, CHUNK / 8), |(start, chunk)| {
        for (at, bytes) in parallel::chunks(chunk, BLOCK / 8) {
            let (first, mut flags) = (8 * (start + at), [[0; 8]; BLOCK / 8]);
            fill(first, &mut flags.as_flattened_mut()[..(len - first).min(BLOCK)]);
            bytes.iter_mut().zip(flags).for_each(|(byte, flags)| *byte = simd::packed(flags));
        }
    })?;
    Ok(bitmap)
}

/// Writes something of each bit that is set among the first `len`. `write` is given the start of a block, the places
/// of its set bits, and room for as many results.
pub fn compress<'h, T: crate::Element>(
    bitmap: &[u8],
    len: usize,
    heap: &'h dyn Heap,
    write: impl Fn(usize, &[u16], &mut [T]) + Sync,
) -> Result<&'h mut [T]> {
    let tasks = parallel::ranges(len, 2 * CHUNK);
    let counts = parallel::map(tasks.clone(), |range| count(&bitmap[range.start / 8..], range.len()))?;
    let out = heap.unfilled::<T>(counts.iter().sum())?;
    parallel::each(tasks.zip(parallel::split(out, counts.into_iter())), |(range, mut rest)| {
        let mut places = [0; BLOCK + 8];
        for block in parallel::blocks(range, BLOCK) {
            let found =
                simd::set_bits(bitmap[block.start / 8..block.end.div_ceil(8)].iter().copied(), &mut places);
            let found = &found[..found.partition_point(|&place| usize::from(place) < block.len())];
            let Some(out) = rest.split_off_mut(..found.len()) else { return };
            write(block.start, found, out);
        }
    })?;
    Ok(out)
}

/// The positions of the bits that are set, among the first `len`.
pub fn positions<'h>(bitmap: &[u8], len: usize, heap: &'h dyn Heap) -> Result<&'h mut [i32]> {
    check_rows(len as u64, "positions")?;
    compress(bitmap, len, heap, |start, places, out| {
        simd::map(places, out, move |place| start as i32 + i32::from(place))
    })
}

/// Joins ranges of bitmaps, each given with its first bit and its length. A missing bitmap is all set.
pub fn concatenate<'h>(parts: &[(Option<&[u8]>, usize, usize)], heap: &'h dyn Heap) -> Result<&'h [u8]> {
    let joined = heap.zeroed::<u8>(parts.iter().map(|part| part.2).sum::<usize>().div_ceil(8))?;
    let mut to = 0;
    for &(bitmap, start, len) in parts {
        for from in (start..start + len).step_by(8) {
            let count = (start + len - from).min(8);
            let window = bitmap.map_or(u16::MAX, |bitmap| {
                u16::from_le_bytes([bitmap[from / 8], bitmap[(from + count - 1) / 8]]) >> (from % 8)
            });
            let [low, high] = ((window & ((1 << count) - 1)) << (to % 8)).to_le_bytes();
            joined[to / 8] |= low;
            joined[(to + count - 1) / 8] |= high;
            to += count;
        }
    }
    Ok(joined)
}

/// The bitmap, unless it marks no item as null.
pub fn unless_full(bitmap: &[u8], len: usize) -> Option<&[u8]> {
    (count(bitmap, len) < len).then_some(bitmap)
}

/// How many of the first `len` bits are set.
pub fn count(bitmap: &[u8], len: usize) -> usize {
    let (words, _) = bitmap[..len / 8].as_chunks::<8>();
    let whole: usize = simd::widest(
        #[inline(always)]
        || words.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum(),
    );
    whole + (64 * words.len()..len).filter(|&at| get(bitmap, at)).count()
}

#[cfg(test)]
mod tests {
    use crate::Arena;

    #[test]
    fn ranges_join_at_any_bit_offset() {
        let (arena, bitmap) = (Arena::default(), [0b1011_0010, 0b0111_0101, 0b1100_1110, 0b0001_1011]);
        for (start, len) in (0..12).flat_map(|start| (0..20).map(move |len| (start, len))) {
            let joined = super::concatenate(&[(None, 0, 3), (Some(&bitmap), start, len)], &arena).unwrap();
            assert!((0..len).all(|at| super::get(joined, 3 + at) == super::get(&bitmap, start + at)));
            let set = (start..start + len).filter(|&at| super::get(&bitmap, at)).count();
            assert_eq!(super::count(joined, 3 + len), 3 + set);
        }
    }
}
