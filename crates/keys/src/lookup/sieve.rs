//! Ruling out wide rows by a small part of each, so that most of their memory is never read.

use std::collections::HashSet;

use deckle_array::{Array, DType};
use deckle_runtime::{Result, Scratch, simd};

use crate::alike::flat_rows;
use crate::table::{Spread, home};
use crate::words::{BLOCK, Hashed, Words, canonical};

/// The bytes of each row that are looked at.
const WINDOW: usize = 32;
/// Narrower rows share their cache lines with the window anyway.
const WIDE_FROM: usize = 256;
/// The places that are tried for the window, and the rows that they are tried on.
const PLACES: usize = 9;
const SAMPLE: usize = 256;
/// How many rows ahead a window is asked for.
const AHEAD: usize = 32;

/// The hashes of probing rows, with a miss in place of each whose window is that of no indexed row.
pub struct Sieved<'a> {
    hashed: Hashed<'a>,
    windows: Windows<'a>,
    filter: Scratch<u64>,
}

/// The same bytes of each of some rows.
#[derive(Clone, Copy)]
struct Windows<'a> {
    rows: &'a [u8],
    dtype: DType,
    size: usize,
    start: usize,
}

impl Windows<'_> {
    #[inline(always)]
    fn hash(self, row: usize) -> u64 {
        let mut halves: [u128; 2] =
            bytemuck::pod_read_unaligned(&self.rows[row * self.size + self.start..][..WINDOW]);
        match self.dtype {
            DType::F32 => halves = bytemuck::cast(bytemuck::cast::<_, [f32; 8]>(halves).map(canonical)),
            DType::F64 => halves = bytemuck::cast(bytemuck::cast::<_, [f64; 4]>(halves).map(canonical)),
            _ => {}
        }
        halves.into_iter().fold(0, |hash, half| Spread::mixed().hash(half ^ u128::from(hash)))
    }

    /// A word of the filter, and the bits there.
    #[inline(always)]
    fn mark(self, row: usize, words: usize) -> (usize, u64) {
        simd::prefetch(self.rows, (row + AHEAD) * self.size + self.start);
        simd::prefetch(self.rows, (row + AHEAD) * self.size + self.start + WINDOW - 1);
        let hash = self.hash(row);
        (home(hash, words), 1 << (hash >> 20 & 63) | 1 << (hash >> 26 & 63))
    }

    /// The windows that tell most of `count` rows apart. Images and signals are often blank in places.
    fn most_telling(self, count: usize) -> Self {
        let at = |place: usize| Self { start: (self.size - WINDOW) / 8 * place / (PLACES - 1) * 8, ..self };
        let distinct = |windows: &Self| {
            (0..count).step_by(count / SAMPLE + 1).map(|row| windows.hash(row)).collect::<HashSet<_>>().len()
        };
        (0..PLACES).map(at).max_by_key(distinct).unwrap_or(self)
    }
}

impl<'a> Sieved<'a> {
    /// `None` unless both sides are wide rows of the same dtype, and the probing side is much the larger.
    pub fn new(hashed: Hashed<'a>) -> Result<Option<Self>> {
        let (probing, indexed): (&Array<'_>, &Array<'_>) = (hashed.keys, hashed.guide);
        let Some(((width, rows), (other, known))) = flat_rows(probing).zip(flat_rows(indexed)) else {
            return Ok(None);
        };
        let size = width * rows.dtype().size();
        let is_comparable = width == other && rows.dtype() == known.dtype();
        if !is_comparable || size < WIDE_FROM || probing.validity.is_some() || probing.len < 4 * indexed.len {
            return Ok(None);
        }
        let known =
            Windows { rows: known.bytes(), dtype: known.dtype(), size, start: 0 }.most_telling(indexed.len);
        let mut filter = Scratch::zeroed(indexed.len / 2 + 1)?;
        for row in 0..indexed.len {
            let (word, bits) = known.mark(row, filter.len());
            filter[word] |= bits;
        }
        Ok(Some(Self { hashed, windows: Windows { rows: rows.bytes(), ..known }, filter }))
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
            let (word, bits) = self.windows.mark(start + at, filter.len());
            *miss = bits & !filter[word] != 0;
            passed[count] = at;
            count += usize::from(!*miss);
        }
        if 2 * count > out.len() {
            return self.hashed.fill(start, out, None);
        }
        let Windows { rows, size, .. } = self.windows;
        for (next, &at) in (2..).zip(&passed[..count]) {
            let later = (start + passed[next.min(count - 1)]) * size;
            (later..later + size.min(2048)).step_by(64).for_each(|byte| simd::prefetch(rows, byte));
            self.hashed.fill(start + at, &mut out[at..=at], None);
        }
    }
}
