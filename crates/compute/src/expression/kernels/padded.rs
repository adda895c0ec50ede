//! A string with the bytes that follow it, so that a short one is read as a chunk of constant size.
//!
//! A loop or a `memcpy` of the exact size mispredicts a branch for most strings of uneven length, and that
//! costs more than the work.

use std::ops::Range;

use deckle_runtime::Result;

use super::wtf8;

const CHUNK: usize = 64;

/// A bit for each byte that passes a test.
#[inline(always)]
fn mask(mut bytes: [u8; 16], test: impl Fn(u8) -> bool) -> u64 {
    for byte in &mut bytes {
        *byte = if test(*byte) { 0xFF } else { 0 };
    }
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE2 is part of x86-64.
    return unsafe { std::arch::x86_64::_mm_movemask_epi8(bytemuck::cast(bytes)) } as u64;
    // The product gathers the low bit of each byte in its top byte.
    #[cfg(not(target_arch = "x86_64"))]
    bytes.as_chunks().0.iter().rev().fold(0, |bits, &word| {
        bits << 8
            | (u64::from_le_bytes(word) & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

#[derive(Clone, Copy)]
pub struct Padded<'s> {
    /// From the start of the string to the end of its buffer.
    bytes: &'s [u8],
    pub len: usize,
}

impl<'s> Padded<'s> {
    #[inline(always)]
    pub fn new(bytes: &'s [u8], range: Range<usize>) -> Self {
        Self { bytes: &bytes[range.start..], len: range.len() }
    }

    #[inline(always)]
    pub fn text(self) -> &'s [u8] {
        &self.bytes[..self.len]
    }

    #[inline(always)]
    pub fn part(self, range: Range<usize>) -> Self {
        Self::new(self.bytes, range)
    }

    /// Which bytes pass a test: for each chunk, its start and a bit for each of its bytes.
    #[inline(always)]
    pub fn marks(self, test: impl Fn(u8) -> bool) -> impl Iterator<Item = (usize, u64)> {
        (0..self.len.div_ceil(CHUNK)).map(
            #[inline(always)]
            move |index| {
                let start = index * CHUNK;
                let rest = &self.bytes[start..];
                let bits = match rest.first_chunk::<CHUNK>() {
                    Some(chunk) => {
                        let parts = chunk.as_chunks().0;
                        mask(parts[0], &test)
                            | mask(parts[1], &test) << 16
                            | mask(parts[2], &test) << 32
                            | mask(parts[3], &test) << 48
                    }
                    None => rest.iter().rev().fold(0, |bits, &byte| bits << 1 | u64::from(test(byte))),
                };
                (start, bits & u64::MAX >> CHUNK.saturating_sub(self.len - start))
            },
        )
    }

    /// How many bytes pass a test.
    #[inline(always)]
    pub fn count(self, test: impl Fn(u8) -> bool) -> usize {
        let mut count = 0;
        for (_, bits) in self.marks(test) {
            count += bits.count_ones() as usize;
        }
        count
    }

    /// Where the byte is that passes a test after `skipped` others have, or the end.
    #[inline(always)]
    pub fn position(self, mut skipped: usize, test: impl Fn(u8) -> bool) -> usize {
        for (start, bits) in self.marks(test) {
            let Some(left) = skipped.checked_sub(bits.count_ones() as usize) else {
                return start
                    + (0..skipped).fold(bits, |bits, _| bits & (bits - 1)).trailing_zeros() as usize;
            };
            skipped = left;
        }
        self.len
    }

    #[inline(always)]
    pub fn push(self, out: &mut Vec<u8>) -> Result<()> {
        match self.bytes.first_chunk::<CHUNK>() {
            Some(chunk) if self.len <= CHUNK && out.capacity() - out.len() >= CHUNK => {
                let end = out.len() + self.len;
                out.extend_from_slice(chunk);
                out.truncate(end);
                Ok(())
            }
            // The byte of a separator needs no call either.
            None if self.len == 1 => wtf8::push(out, &self.bytes[..1]),
            _ => wtf8::push(out, self.text()),
        }
    }

    /// Adds to the string that begins at `start`, as [`wtf8::append`] does.
    #[inline(always)]
    pub fn append(self, out: &mut Vec<u8>, start: usize) -> Result<()> {
        if self.bytes.first() == Some(&0xED) { wtf8::append(out, start, self.text()) } else { self.push(out) }
    }

    /// Writes it at the start of `out`, and may overwrite what follows.
    #[inline(always)]
    pub fn write(self, out: &mut [u8]) {
        match (self.bytes.first_chunk::<CHUNK>(), out.first_chunk_mut()) {
            (Some(chunk), Some(place)) if self.len <= CHUNK => *place = *chunk,
            _ => out[..self.len].copy_from_slice(self.text()),
        }
    }
}
