//! The cell that holds a coordinate.

use deckle_array::Element;
use deckle_runtime::{Result, fail, parallel, simd};

use super::{BLOCK, TASK};

/// Adding this to a number from 0 to 2^32 leaves it, rounded, in the low bits. Unlike `as`, that vectorises.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// Ascending edges, with a cell between each two. A cell holds its lower edge, and the outermost cells
/// hold whatever lies beyond them.
#[derive(Clone, Copy)]
pub struct Axis<'a> {
    edges: &'a [f64],
    /// The first inner edge and the cells in one unit, if the inner edges are about evenly spaced.
    ruler: Option<(f64, f64)>,
}

impl<'a> Axis<'a> {
    /// `is_even` only picks the quicker search: the answer always comes from comparing with the edges.
    pub fn new(edges: &'a [f64], is_even: bool) -> Result<Self> {
        if edges.is_empty() {
            fail!(Type, "a coordinate vector has a detached buffer: it was transferred or resized");
        }
        let ruler = match edges {
            [_, first, .., last, _] if is_even => Some((*first, (edges.len() - 3) as f64 / (last - first))),
            _ => None,
        };
        Ok(Self { edges, ruler: ruler.filter(|(_, scale)| scale.is_normal()) })
    }

    pub fn edges(&self) -> &'a [f64] {
        self.edges
    }

    /// Writes the cell of each coordinate, and how far through that cell it lies. There are two edges or
    /// more, and at most [`BLOCK`] coordinates.
    #[inline(always)]
    pub(super) fn locate(&self, xs: &[f64], cells: &mut [u32], fractions: &mut [f64]) {
        let (cells, fractions) = (&mut cells[..xs.len()], &mut fractions[..xs.len()]);
        let (lows, highs) = (&self.edges[..self.edges.len() - 1], &self.edges[1..]);
        let last = lows.len() - 1;
        match self.ruler {
            Some((origin, scale)) => {
                for (cell, x) in cells.iter_mut().zip(xs) {
                    *cell =
                        (((x - origin) * scale + 0.5).max(0.0).min(last as f64) + ROUNDER).to_bits() as u32;
                }
            }
            None => bisect(lows, xs, cells),
        }
        let mut tops = [0.0; BLOCK];
        let (bottoms, tops) = (fractions, &mut tops[..xs.len()]);
        for ((&cell, bottom), top) in cells.iter().zip(&mut *bottoms).zip(&mut *tops) {
            let at = (cell as usize).min(last);
            (*bottom, *top) = (lows[at], highs[at]);
        }
        // Apart from the loads, so that the comparisons and the divisions are vectorised.
        let is_off = |cell: u32, x: f64, bottom: f64, top: f64| {
            ((x < bottom) & (cell > 0)) | ((top <= x) & (cell < last as u32))
        };
        if (0..xs.len()).fold(false, |any, at| any | is_off(cells[at], xs[at], bottoms[at], tops[at])) {
            for at in 0..xs.len() {
                if is_off(cells[at], xs[at], bottoms[at], tops[at]) {
                    let cell = walk(lows, cells[at] as usize, xs[at]);
                    (cells[at], bottoms[at], tops[at]) = (cell as u32, lows[cell], highs[cell]);
                }
            }
        }
        for ((bottom, top), x) in bottoms.iter_mut().zip(&*tops).zip(xs) {
            // Halves keep the width of a vast cell finite.
            let scale = if top - *bottom == f64::INFINITY { 0.5 } else { 1.0 };
            *bottom = (x * scale - *bottom * scale) / (top * scale - *bottom * scale);
        }
    }
}

/// Corrects a guess, which rounding puts a cell off near an edge.
#[inline(never)]
fn walk(lows: &[f64], mut at: usize, x: f64) -> usize {
    while at > 0 && x < lows[at] {
        at -= 1;
    }
    while lows.get(at + 1).is_some_and(|&next| next <= x) {
        at += 1;
    }
    at
}

/// Bisects for all the coordinates in step and without branches, so that their loads overlap.
#[inline(always)]
fn bisect(lows: &[f64], xs: &[f64], cells: &mut [u32]) {
    cells.fill(0);
    let (mut span, last) = (lows.len(), lows.len() - 1);
    while span > 1 {
        let half = span / 2;
        for (cell, &x) in cells.iter_mut().zip(xs) {
            *cell += half as u32 * u32::from(lows[(*cell as usize + half).min(last)] <= x);
        }
        span -= half;
    }
}

/// One coordinate of each of some points: in place in one dimension, and otherwise copied to `buffer`.
#[inline(always)]
pub(super) fn column<'b>(points: &'b [f64], ndim: usize, axis: usize, buffer: &'b mut [f64]) -> &'b [f64] {
    if ndim == 1 {
        return points;
    }
    let buffer = &mut buffer[..points.len() / ndim];
    for (x, point) in buffer.iter_mut().zip(points.chunks_exact(ndim)) {
        *x = point[axis];
    }
    buffer
}

/// Writes the cell of each coordinate of `points`.
pub fn index(axes: &[Axis], points: &[f64], out: &mut [i32]) -> Result<()> {
    answer(axes, points, out, |cell, _, _| cell as i32)
}

/// Writes the cell of each coordinate, plus how far through the cell it lies.
pub fn floating_index(axes: &[Axis], points: &[f64], out: &mut [f64]) -> Result<()> {
    answer(axes, points, out, |cell, fraction, is_end| {
        let cell = f64::from(cell);
        // A cell of no width gives NaN. Just below an edge the sum could round up into the next cell.
        let position = cell + fraction.max(0.0);
        if is_end { position } else { position.min((cell + 1.0).next_down()) }
    })
}

/// `f` is given a cell, the fraction of it, and whether the coordinate is the last edge.
fn answer<T: Element>(
    axes: &[Axis],
    points: &[f64],
    out: &mut [T],
    f: impl Fn(u32, f64, bool) -> T + Sync,
) -> Result<()> {
    let ndim = axes.len();
    parallel::each(out.chunks_mut(TASK * ndim).zip(points.chunks(TASK * ndim)), |(out, points)| {
        let (mut buffer, mut cells, mut fractions) = ([0.0; BLOCK], [0; BLOCK], [0.0; BLOCK]);
        simd::widest(
            #[inline(always)]
            || {
                for (out, points) in out.chunks_mut(BLOCK * ndim).zip(points.chunks(BLOCK * ndim)) {
                    for (at, axis) in axes.iter().enumerate() {
                        let xs = column(points, ndim, at, &mut buffer);
                        axis.locate(xs, &mut cells, &mut fractions);
                        let end = axis.edges[axis.edges.len() - 1];
                        let found = cells.iter().zip(&fractions).zip(xs);
                        for (row, ((&cell, &fraction), &x)) in out.chunks_exact_mut(ndim).zip(found) {
                            row[at] = f(cell, fraction, x == end);
                        }
                    }
                }
            },
        );
    })
}

#[cfg(test)]
mod tests {
    use super::{Axis, index};

    #[test]
    fn a_wrong_hint_still_gives_the_right_cells() {
        let edges = [0.0, 0.001, 0.002, 0.003, 0.004, 90.0, 100.0];
        let points = [0.0, 0.002, 0.0035, 0.004, 89.0, 90.0, 100.0];
        for is_even in [false, true] {
            let mut cells = [0; 7];
            index(&[Axis::new(&edges, is_even).unwrap()], &points, &mut cells).unwrap();
            assert_eq!(cells, [0, 2, 3, 4, 4, 5, 5]);
        }
    }
}
