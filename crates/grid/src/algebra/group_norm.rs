//! The length of a vector field at each point, and the maps that rescale the field by it.

use deckle_array::parallel::{self, CHUNK};
use deckle_array::{Result, simd};

use super::{Real, check_len};

/// Numbers of each component whose lengths are worked out together, in the first-level cache.
const BLOCK: usize = 512;
/// Squares of numbers between these neither overflow nor lose digits.
const SAFE: (f64, f64) = (1e-140, 1e140);

/// What is done to the vector at each point.
#[derive(Clone, Copy)]
pub enum Rescale {
    /// Shortens it by this much, or to nothing.
    Shrink(f64),
    /// Cuts it to this length at most.
    Project(f64),
    /// Gives it length 1, unless it is zero.
    Normalize,
}

/// Components of `size` stored numbers each, one after another.
#[derive(Clone, Copy)]
pub struct Field<'a, T> {
    pub values: &'a [T],
    pub size: usize,
    pub is_complex: bool,
}

impl<T: Real> Field<'_, T> {
    /// The lengths from `start` on. Both numbers of a complex point get its length.
    #[inline(always)]
    fn block_lengths(&self, start: usize, lengths: &mut [f64]) {
        let mut is_extreme = false;
        lengths.fill(0.0);
        for component in self.values.chunks(self.size) {
            for (sum, value) in lengths.iter_mut().zip(&component[start..]) {
                let size = value.wide().abs();
                is_extreme |= (size > SAFE.1) | ((size < SAFE.0) & (size > 0.0));
                *sum += size * size;
            }
        }
        if is_extreme {
            return self.careful_lengths(start, lengths);
        }
        if self.is_complex {
            for pair in lengths.as_chunks_mut::<2>().0 {
                *pair = [pair[0] + pair[1]; 2];
            }
        }
        for length in lengths {
            *length = length.sqrt();
        }
    }

    #[cold]
    fn careful_lengths(&self, start: usize, lengths: &mut [f64]) {
        let lanes = 1 + usize::from(self.is_complex);
        for (at, point) in lengths.chunks_mut(lanes).enumerate() {
            let numbers = self.values.chunks(self.size).flat_map(|all| &all[start + at * lanes..][..lanes]);
            point.fill(numbers.fold(0.0, |length, value| value.wide().hypot(length)));
        }
    }

    /// Numbers of each component in one task.
    fn task(&self) -> usize {
        (CHUNK / (self.values.len() / self.size.max(1)).max(1)).next_multiple_of(BLOCK).max(BLOCK)
    }

    /// Writes the length at each point to its stored numbers in `out`, which is one component.
    pub fn lengths(&self, out: &mut [T]) -> Result<()> {
        check_len(out, self.size)?;
        parallel::each(parallel::chunks(out, self.task()), |(first, out)| {
            simd::widest(
                #[inline(always)]
                || {
                    let mut lengths = [0.0; BLOCK];
                    for (offset, out) in parallel::chunks(out, BLOCK) {
                        self.block_lengths(first + offset, &mut lengths[..out.len()]);
                        for (out, &length) in out.iter_mut().zip(&lengths) {
                            *out = T::narrow(length);
                        }
                    }
                },
            );
        })
    }

    /// Writes the rescaled field.
    pub fn rescale(&self, how: Rescale, out: &mut [T]) -> Result<()> {
        check_len(out, self.values.len())?;
        let task = self.task();
        let mut tasks: Vec<_> = parallel::ranges(self.size, task).map(|range| (range, Vec::new())).collect();
        for component in out.chunks_mut(self.size.max(1)) {
            for ((_, pieces), piece) in tasks.iter_mut().zip(component.chunks_mut(task)) {
                pieces.push(piece);
            }
        }
        parallel::each(tasks.into_iter(), |(range, mut pieces)| {
            simd::widest(
                #[inline(always)]
                || {
                    let mut factors = [0.0; BLOCK];
                    for block in parallel::blocks(range.clone(), BLOCK) {
                        let factors = &mut factors[..block.len()];
                        self.block_lengths(block.start, factors);
                        how.to_factors(factors);
                        for (piece, component) in pieces.iter_mut().zip(self.values.chunks(self.size)) {
                            let out = piece[block.start - range.start..].iter_mut();
                            for ((out, value), factor) in out.zip(&component[block.clone()]).zip(&*factors) {
                                *out = T::narrow(value.wide() * factor + 0.0);
                            }
                        }
                    }
                },
            );
        })
    }
}

impl Rescale {
    /// Turns each length into what its vector is multiplied by. NaN stays NaN.
    #[inline(always)]
    fn to_factors(self, lengths: &mut [f64]) {
        let (limit, within, constant, slope) = match self {
            Self::Shrink(by) => (by, 0.0, 1.0, -by),
            Self::Project(radius) => (radius, 1.0, 0.0, radius),
            Self::Normalize => (0.0, 0.0, 0.0, 1.0),
        };
        for length in lengths {
            *length = if *length <= limit { within } else { constant + slope / *length };
        }
    }
}
