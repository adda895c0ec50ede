//! Arrow's validity bitmaps: bit `i`, least significant first, is set where item `i` is not null.

use crate::Heap;
use deckle_runtime::Result;
use deckle_runtime::parallel::{self, CHUNK};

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
    let bitmap = heap.zeroed::<u8>(len.div_ceil(8))?;
    parallel::each(parallel::chunks(bitmap, CHUNK / 8), |(start, chunk)| {
        for (at, byte) in (start..).zip(chunk) {
            *byte =
                (at * 8..len.min(at * 8 + 8)).fold(0, |byte, bit| byte | u8::from(is_set(bit)) << (bit % 8));
        }
    })?;
    Ok(bitmap)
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
    let whole: usize = bitmap[..len / 8].iter().map(|byte| byte.count_ones() as usize).sum();
    whole + (len / 8 * 8..len).filter(|&at| get(bitmap, at)).count()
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
