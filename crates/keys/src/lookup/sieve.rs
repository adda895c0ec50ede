//! Ruling out wide rows by a small part of each, so that most of their memory is never read.

use deckle_array::Array;
use deckle_runtime::{Result, Scratch, simd};

use crate::alike::flat_rows;
use crate::table::{Spread, home};
use crate::words::{BLOCK, Hashed, Words};

/// The bytes looked at, from the middle of a row, since the edges of images and signals are often blank.
const WINDOW: usize = 32;
/// Narrower rows share their cache lines with the window anyway.
const WIDE_FROM: usize = 256;
/// How many rows ahead a window is asked for.
const AHEAD: usize = 32;

/// The hashes of probing rows, with a miss in place of each whose window is that of no indexed row.
pub struct Sieved<'a> {
    hashed: Hashed<'a>,
    rows: &'a [u8],
    size: usize,
    filter: Scratch<u64>,
}

/// A word of the filter, and the bits there, for the window of a row.
#[inline(always)]
fn mark(rows: &[u8], size: usize, row: usize, words: usize) -> (usize, u64) {
    simd::prefetch(rows, (row + AHEAD) * size + size / 2);
    simd::prefetch(rows, (row + AHEAD) * size + size / 2 + WINDOW - 1);
    let spread = Spread::mixed();
    let halves = rows[row * size + size / 2..][..WINDOW].as_chunks().0.iter();
    let hash = halves.fold(0, |hash, &half| spread.hash(u128::from_le_bytes(half) ^ u128::from(hash)));
    (home(hash, words), 1 << (hash >> 20 & 63) | 1 << (hash >> 26 & 63))
}

impl<'a> Sieved<'a> {
    /// `None` unless both sides are wide rows of the same integers, and the probing side is much the larger.
    pub fn new(hashed: Hashed<'a>) -> Result<Option<Self>> {
        let (probing, indexed): (&Array<'_>, &Array<'_>) = (hashed.keys, hashed.guide);
        let Some(((width, rows), (other, known))) = flat_rows(probing).zip(flat_rows(indexed)) else {
            return Ok(None);
        };
        let size = width * rows.dtype().size();
        let is_comparable = width == other && rows.dtype() == known.dtype() && !rows.dtype().is_float();
        if !is_comparable || size < WIDE_FROM || probing.validity.is_some() || probing.len < 4 * indexed.len {
            return Ok(None);
        }
        let mut filter = Scratch::zeroed(indexed.len / 2 + 1)?;
        for row in 0..indexed.len {
            let (word, bits) = mark(known.bytes(), size, row, filter.len());
            filter[word] |= bits;
        }
        Ok(Some(Self { hashed, rows: rows.bytes(), size, filter }))
    }
}

impl Words<u64> for Sieved<'_> {
    fn count(&self) -> usize {
        self.hashed.count()
    }

    fn bits(&self) -> u32 {
        self.hashed.bits()
    }

    fn task(&self) -> usize {
        4 * self.hashed.task()
    }

    fn fill(&self, start: usize, out: &mut [u64], misses: Option<&mut [bool]>) {
        let Some(misses) = misses else { return self.hashed.fill(start, out, None) };
        let (filter, mut passed, mut count) = (&self.filter[..], [0; BLOCK], 0);
        for (at, miss) in misses[..out.len()].iter_mut().enumerate() {
            let (word, bits) = mark(self.rows, self.size, start + at, filter.len());
            *miss = bits & !filter[word] != 0;
            passed[count] = at;
            count += usize::from(!*miss);
        }
        if 2 * count > out.len() {
            return self.hashed.fill(start, out, None);
        }
        for (next, &at) in (2..).zip(&passed[..count]) {
            let later = (start + passed[next.min(count - 1)]) * self.size;
            (later..later + self.size.min(2048)).step_by(64).for_each(|byte| simd::prefetch(self.rows, byte));
            self.hashed.fill(start + at, &mut out[at..=at], None);
        }
    }
}
