//! Weighted sums over a pair of vectors.

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

use super::{Real, check_len};

/// Running sums kept side by side: enough to fill the widest vectors, and the same on every processor.
const LANES: usize = 32;

/// What is summed, for each pair of stored numbers.
#[derive(Clone, Copy)]
pub enum Summand {
    /// The real part of `x` times the conjugate of `y`.
    Product,
    /// Its imaginary part, for complex vectors.
    Cross,
    SquaredDifference,
    /// `x` alone.
    First,
}

/// The sum of the summand, times one weight for each stored number if there are weights.
pub fn weighted_sum<T: Real>(summand: Summand, x: &[T], y: &[T], weights: Option<&[f64]>) -> Result<f64> {
    check_len(y, x.len())?;
    weights.map_or(Ok(()), |weights| check_len(weights, x.len()))?;
    let mut sums = vec![0.0; x.len().div_ceil(CHUNK)];
    parallel::each(parallel::ranges(x.len(), CHUNK).zip(&mut sums), |(range, total)| {
        let (x, y, weights) = (&x[range.clone()], &y[range.clone()], weights.map(|all| &all[range]));
        *total = simd::widest(
            #[inline(always)]
            || match summand {
                Summand::Product => sum(x, y, weights, |x, y, at| x[at].wide() * y[at].wide()),
                Summand::Cross => {
                    sum(x, y, weights, |x, y, at| [-1.0, 1.0][at & 1] * x[at].wide() * y[at ^ 1].wide())
                }
                Summand::SquaredDifference => sum(x, y, weights, |x, y, at| {
                    let difference = x[at].wide() - y[at].wide();
                    difference * difference
                }),
                Summand::First => sum(x, y, weights, |x, _, at| x[at].wide()),
            },
        );
    })?;
    Ok(pairwise(&mut sums))
}

#[inline(always)]
fn sum<T: Real>(x: &[T], y: &[T], weights: Option<&[f64]>, term: impl Fn(&[T], &[T], usize) -> f64) -> f64 {
    let ((xs, x_rest), (ys, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    if let Some(weights) = weights {
        for ((x, y), weights) in xs.iter().zip(ys).zip(weights.as_chunks::<LANES>().0) {
            for at in 0..LANES {
                sums[at] += weights[at] * term(x, y, at);
            }
        }
    } else {
        for (x, y) in xs.iter().zip(ys) {
            for (at, sum) in sums.iter_mut().enumerate() {
                *sum += term(x, y, at);
            }
        }
    }
    let mut rest = 0.0;
    for at in 0..x_rest.len() {
        rest += weights.map_or(1.0, |weights| weights[xs.len() * LANES + at]) * term(x_rest, y_rest, at);
    }
    pairwise(&mut sums) + rest
}

/// Adds by halves, so that rounding grows with the logarithm of the count.
#[inline(always)]
fn pairwise(mut sums: &mut [f64]) -> f64 {
    while sums.len() > 1 {
        let (low, high) = sums.split_at_mut(sums.len().div_ceil(2));
        for (low, high) in low.iter_mut().zip(high) {
            *low += *high;
        }
        sums = low;
    }
    sums.first().copied().unwrap_or(0.0)
}
