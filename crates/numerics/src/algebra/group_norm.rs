//! The length of a vector field at each point, and the maps that rescale the field by it.

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

use super::{Real, check_len};

/// Numbers of each component whose lengths are worked out together, in the first-level cache.
const BLOCK: usize = 256;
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

/// A field whose components have `size` stored numbers each, and lie one after another.
#[derive(Clone, Copy)]
pub struct Field {
    pub size: usize,
    pub is_complex: bool,
}

impl Field {
    /// The lengths of a block, from that block of each component. Both numbers of a complex point get its length.
    #[inline(always)]
    fn block_lengths<'a, T: Real>(self, blocks: impl Iterator<Item = &'a [T]> + Clone, lengths: &mut [f64]) {
        let mut extremes = 0;
        lengths.fill(0.0);
        for block in blocks.clone() {
            for (sum, value) in lengths.iter_mut().zip(block) {
                let size = value.wide().abs();
                extremes += u64::from(!((size <= SAFE.1) & ((size >= SAFE.0) | (size == 0.0))));
                *sum += size * size;
            }
        }
        if extremes > 0 {
            let lanes = 1 + usize::from(self.is_complex);
            for (at, point) in lengths.chunks_mut(lanes).enumerate() {
                let numbers = blocks.clone().flat_map(|block| &block[at * lanes..][..lanes]);
                point.fill(numbers.fold(0.0, |length, value| value.wide().hypot(length)));
            }
            return;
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

    /// Numbers of each component in one task, for a field of `len` numbers.
    fn task(self, len: usize) -> usize {
        (CHUNK / (len / self.size.max(1)).max(1)).next_multiple_of(BLOCK).max(BLOCK)
    }

    /// Writes the length at each point to its stored numbers in `out`, which is one component.
    pub fn lengths<T: Real>(self, values: &[T], out: &mut [T]) -> Result<()> {
        check_len(out, self.size)?;
        parallel::each(parallel::chunks(out, self.task(values.len())), |(first, out)| {
            simd::widest(
                #[inline(always)]
                || {
                    let mut lengths = [0.0; BLOCK];
                    for (offset, out) in parallel::chunks(out, BLOCK) {
                        let blocks = values.chunks(self.size).map(|all| &all[first + offset..]);
                        self.block_lengths(blocks, &mut lengths[..out.len()]);
                        for (out, &length) in out.iter_mut().zip(&lengths) {
                            *out = T::narrow(length);
                        }
                    }
                },
            );
        })
    }

    /// Writes the rescaled field. Without `values`, `out` is rescaled in place.
    pub fn rescale<T: Real>(self, how: Rescale, values: Option<&[T]>, out: &mut [T]) -> Result<()> {
        values.map_or(Ok(()), |values| check_len(values, out.len()))?;
        let task = self.task(out.len());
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
                    for block in parallel::ranges(range.len(), BLOCK) {
                        for (piece, all) in pieces.iter_mut().zip(values.unwrap_or(&[]).chunks(self.size)) {
                            piece[block.clone()].copy_from_slice(&all[range.start..][block.clone()]);
                        }
                        let factors = &mut factors[..block.len()];
                        self.block_lengths(pieces.iter().map(|piece| &piece[block.clone()]), factors);
                        how.to_factors(factors);
                        for piece in &mut pieces {
                            for (value, factor) in piece[block.clone()].iter_mut().zip(&*factors) {
                                *value = T::narrow(value.wide() * factor + 0.0);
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
