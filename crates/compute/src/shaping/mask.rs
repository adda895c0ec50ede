//! Masks: a byte for each item, which is set where it is not zero.

use deckle_array::{Heap, bits, spans};
use deckle_runtime::Result;
use deckle_runtime::parallel::{self, CHUNK};

use super::Level;

const LOW_BITS: u64 = 0x0101_0101_0101_0101;

/// Up to eight bytes of a mask, as bits.
#[inline(always)]
fn pack_byte(mask: &[u8]) -> u8 {
    let word = match mask.try_into() {
        Ok(bytes) => u64::from_le_bytes(bytes),
        Err(_) => mask.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    // The carry marks each byte that is not zero, and the product gathers the marks in the top byte.
    let marks = (((word & (0x7f * LOW_BITS)) + 0x7f * LOW_BITS) | word) >> 7 & LOW_BITS;
    (marks.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// A bitmap that is set where `mask` equals `wanted` and `validity` is set.
pub fn pack<'h>(mask: &[u8], wanted: bool, validity: Option<&[u8]>, heap: &'h dyn Heap) -> Result<&'h [u8]> {
    let bitmap = heap.zeroed::<u8>(mask.len().div_ceil(8))?;
    let flip = if wanted { 0 } else { u8::MAX };
    parallel::each(parallel::chunks(bitmap, CHUNK / 2), |(start, chunk)| {
        for ((at, byte), mask) in (start..).zip(chunk).zip(mask[8 * start..].chunks(8)) {
            let present = u8::MAX >> (8 - mask.len());
            *byte = (pack_byte(mask) ^ flip) & validity.map_or(present, |valid| valid[at] & present);
        }
    })?;
    Ok(bitmap)
}

/// A mask of `len` items that is set where their bit equals `wanted`.
pub fn unpack<'h>(bitmap: &[u8], len: usize, wanted: bool, heap: &'h dyn Heap) -> Result<&'h [u8]> {
    let mask = heap.zeroed::<u8>(len)?;
    let flip = if wanted { 0 } else { u8::MAX };
    let spread = |byte: u8| {
        let own_bits = (u64::from(byte ^ flip) * LOW_BITS) & 0x8040_2010_0804_0201;
        ((own_bits + 0x7f * LOW_BITS) >> 7 & LOW_BITS).to_le_bytes()
    };
    parallel::each(parallel::chunks(mask, 4 * CHUNK), |(start, chunk)| {
        let (words, rest) = chunk.as_chunks_mut::<8>();
        let bytes = &bitmap[start / 8..];
        words.iter_mut().zip(bytes).for_each(|(word, &byte)| *word = spread(byte));
        if !rest.is_empty() {
            rest.copy_from_slice(&spread(bytes[words.len()])[..rest.len()]);
        }
    })?;
    Ok(mask)
}

/// The bits of the items in `64 * word..64 * (word + 1)`, of which there are `len` in all.
#[inline(always)]
fn word_of(bitmap: &[u8], word: usize, len: usize) -> u64 {
    match bitmap[8 * word..].first_chunk() {
        Some(&bytes) if 64 * (word + 1) <= len => u64::from_le_bytes(bytes),
        _ => (64 * word..len).fold(0, |found, at| found | u64::from(bits::get(bitmap, at)) << (at % 64)),
    }
}

/// The offsets of lists that keep only the items whose bit is set.
pub fn kept_offsets<'h>(level: Level<'_>, bitmap: &[u8], heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let len = level.items().end;
    spans::from_lengths(level.len, "items", heap, |list| {
        let range = level.range(list);
        let count = |word: usize| {
            let from = range.start.saturating_sub(64 * word);
            let to = (range.end - 64 * word).min(64);
            ((word_of(bitmap, word, len) << (64 - to)) >> (64 - to) >> from).count_ones() as usize
        };
        (range.start / 64..range.end.div_ceil(64)).map(count).sum()
    })
}

/// The position of each of `len` items, or -1 for a null one.
pub fn valid_positions<'h>(validity: &[u8], len: usize, heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let out = heap.zeroed::<i32>(len)?;
    parallel::fill(out, |at| if bits::get(validity, at) { at as i32 } else { -1 })?;
    Ok(out)
}

#[cfg(test)]
mod tests {
    use deckle_array::Arena;

    #[test]
    fn masks_and_bitmaps_agree_at_every_length() {
        let arena = Arena::default();
        for len in 0..200 {
            let mask: Vec<u8> = (0..len).map(|at| [0, 1, 0x80, 0, 0xff, 2, 0][(at * at + len) % 7]).collect();
            let set: Vec<i32> = (0..len as i32).filter(|&at| mask[at as usize] != 0).collect();
            let bitmap = super::pack(&mask, true, None, &arena).unwrap();
            assert_eq!(deckle_array::bits::positions(bitmap, len, &arena).unwrap(), set);
            let clear = super::unpack(bitmap, len, false, &arena).unwrap();
            assert!(clear.iter().zip(&mask).all(|(&clear, &byte)| clear == u8::from(byte == 0)));
            assert_eq!(super::pack(clear, false, None, &arena).unwrap(), bitmap);
        }
    }
}
