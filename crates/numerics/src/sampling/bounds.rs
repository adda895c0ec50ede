//! Points against a box.

use deckle_runtime::{Result, parallel, simd};

use super::TASK;

/// A closed box of one axis or more.
#[derive(Clone, Copy)]
pub struct Bounds<'a> {
    pub min: &'a [f64],
    pub max: &'a [f64],
}

/// Points checked at a time against bounds that are repeated as often, so that the loop is flat.
const TILE: usize = 64;

impl Bounds<'_> {
    /// The position in `points` of the first coordinate that is outside or NaN.
    pub fn first_outside(self, points: &[f64]) -> Result<Option<usize>> {
        let ndim = self.min.len();
        let repeats = TILE.min(points.len() / ndim).max(1);
        let (min, max) = (self.min.repeat(repeats), self.max.repeat(repeats));
        let found = parallel::map(parallel::ranges(points.len(), 4 * TASK * ndim), |range| {
            simd::widest(
                #[inline(always)]
                || {
                    for tile in parallel::blocks(range, min.len()) {
                        let coordinates = points[tile.clone()].iter().zip(&min).zip(&max);
                        let mut inside = coordinates.map(|((x, min), max)| (min <= x) & (x <= max));
                        if !inside.clone().fold(true, |all, one| all & one) {
                            return inside.position(|one| !one).map(|at| tile.start + at);
                        }
                    }
                    None
                },
            )
        })?;
        Ok(found.into_iter().flatten().next())
    }

    /// Writes 1 for each point that is inside, and 0 for the others.
    pub fn contains(self, points: &[f64], out: &mut [u8]) -> Result<()> {
        self.each(points, out, |point| {
            let coordinates = point.iter().zip(self.min).zip(self.max);
            coordinates.fold(true, |all, ((x, min), max)| all & (min <= x) & (x <= max)).into()
        })
    }

    /// Writes the distance of each point in the norm of `exponent`. A point with a NaN is infinitely far.
    pub fn distance(self, points: &[f64], exponent: f64, out: &mut [f64]) -> Result<()> {
        self.each(points, out, |point| {
            let gaps = point.iter().zip(self.min).zip(self.max).map(|((&x, &min), &max)| gap(x, min, max));
            let largest = gaps.clone().fold(0.0, f64::max);
            if largest == 0.0 || largest == f64::INFINITY || exponent == f64::INFINITY {
                largest
            } else if exponent == 1.0 {
                gaps.sum()
            } else if exponent == 2.0 && (1e-150..1e150).contains(&largest) {
                gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
            } else {
                // Dividing by the largest keeps the powers from overflowing or vanishing.
                largest * gaps.map(|gap| (gap / largest).powf(exponent)).sum::<f64>().powf(exponent.recip())
            }
        })
    }

    fn each<T: Send>(self, points: &[f64], out: &mut [T], f: impl Fn(&[f64]) -> T + Sync) -> Result<()> {
        let ndim = self.min.len();
        parallel::each(parallel::chunks(out, 2 * TASK), |(start, out)| {
            for (out, point) in out.iter_mut().zip(points[start * ndim..].chunks_exact(ndim)) {
                *out = f(point);
            }
        })
    }
}

#[inline(always)]
fn gap(x: f64, min: f64, max: f64) -> f64 {
    // `max` skips the NaN of an infinite point on an infinite bound.
    if x.is_nan() { f64::INFINITY } else { (min - x).max(x - max).max(0.0) }
}
