//! Walking every combination of some vectors without storing them.

use std::ops::Range;

use deckle_runtime::{Result, parallel};

use super::BLOCK;

/// How one axis of a mesh runs through the flat positions of its points.
#[derive(Clone, Copy)]
pub(super) struct Cycle {
    len: usize,
    /// How many points in a row share a coordinate.
    repeats: usize,
}

impl Cycle {
    /// The cycle of each axis, with the last one fastest.
    pub fn row_major(shape: &[usize]) -> Vec<Self> {
        let cycle = |axis: usize| Self { len: shape[axis], repeats: shape[axis + 1..].iter().product() };
        (0..shape.len()).map(cycle).collect()
    }

    /// Fills `out` with the items of `vector` that belong to the points from `start` on.
    #[inline(always)]
    pub fn spread<T: Copy>(self, vector: &[T], start: usize, mut out: &mut [T]) {
        let (mut at, mut done) = (start / self.repeats % self.len, start % self.repeats);
        while !out.is_empty() {
            let count = if self.repeats == 1 { self.len - at } else { self.repeats - done }.min(out.len());
            let (run, rest) = out.split_at_mut(count);
            if self.repeats == 1 {
                run.copy_from_slice(&vector[at..at + count]);
                at += count;
            } else {
                run.fill(vector[at]);
                at += 1;
            }
            (out, done, at) = (rest, 0, if at == self.len { 0 } else { at });
        }
    }
}

/// Writes every point of a mesh as a row. The last axis runs fastest, or with `is_fortran` the first.
pub fn points(vectors: &[&[f64]], is_fortran: bool, out: &mut [f64]) -> Result<()> {
    let ndim = vectors.len();
    let mut shape: Vec<_> = vectors.iter().map(|vector| vector.len()).collect();
    if is_fortran {
        shape.reverse();
    }
    let mut cycles = Cycle::row_major(&shape);
    if is_fortran {
        cycles.reverse();
    }
    parallel::each(parallel::chunks(out, parallel::CHUNK * ndim), |(first, out)| {
        let mut column = [0.0; BLOCK];
        for (offset, rows) in parallel::chunks(out, BLOCK * ndim) {
            let column = &mut column[..rows.len() / ndim];
            for (axis, (cycle, vector)) in cycles.iter().zip(vectors).enumerate() {
                cycle.spread(vector, (first + offset) / ndim, column);
                for (row, &x) in rows.chunks_exact_mut(ndim).zip(&*column) {
                    row[axis] = x;
                }
            }
        }
    })
}

/// Calls `f` for a range of the flat positions of `shape`, with the offset there of each of `N` operands.
/// `strides[axis]` holds each operand's step along that axis, 0 where it is broadcast.
#[inline(always)]
pub(super) fn walk<const N: usize>(
    shape: &[usize],
    strides: &[[usize; N]],
    range: Range<usize>,
    mut f: impl FnMut([usize; N]),
) {
    let (len, steps) = (shape.last().map_or(1, |&len| len), strides.last().map_or([0; N], |&steps| steps));
    let mut at = range.start;
    while at < range.end {
        let (mut offsets, mut rest) = ([0; N], at);
        for (&len, steps) in shape.iter().zip(strides).rev() {
            offsets = std::array::from_fn(|operand| offsets[operand] + rest % len * steps[operand]);
            rest /= len;
        }
        let count = (len - at % len).min(range.end - at);
        for step in 0..count {
            f(std::array::from_fn(|operand| offsets[operand] + step * steps[operand]));
        }
        at += count;
    }
}
