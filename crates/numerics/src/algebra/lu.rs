//! Solving with a square real matrix, by Gaussian elimination with row exchanges.

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, simd};

use super::check_len;
use super::dense::{add_scaled, dot};

/// Columns eliminated together, so that the rest of the matrix is read once for all of them.
const PANEL: usize = 32;

/// `P R A C = L U`, where `R` and `C` scale the rows and columns so that pivots can be judged against 1.
pub struct Factors<'a> {
    /// `L` below the diagonal, and `U` from it on.
    pub triangles: &'a [f64],
    /// The row of the matrix that each row of the factors came from.
    pub order: &'a [i32],
    /// The diagonal of `R`, then that of `C`.
    pub scales: &'a [f64],
}

/// The power of two, which scales without rounding, that brings `largest` near 1.
fn scale_for(largest: f64) -> f64 {
    (-largest.log2().floor()).clamp(-1022.0, 1022.0).exp2()
}

fn equilibrate(matrix: &mut [f64], rows: &mut [f64], columns: &mut [f64]) {
    let size = rows.len().max(1);
    columns.fill(0.0);
    for (row, scale) in matrix.chunks_mut(size).zip(rows) {
        *scale = scale_for(row.iter().fold(0.0, |largest, value| value.abs().max(largest)));
        for (value, largest) in row.iter_mut().zip(&mut *columns) {
            *value *= *scale;
            *largest = largest.max(value.abs());
        }
    }
    columns.iter_mut().for_each(|largest| *largest = scale_for(*largest));
    for row in matrix.chunks_mut(size) {
        row.iter_mut().zip(&*columns).for_each(|(value, scale)| *value *= scale);
    }
}

/// Takes from the columns of `row` past `end` its multiples of the `pivots`, which are the rows from `first`.
fn eliminate(row: &mut [f64], pivots: &[f64], first: usize, end: usize) {
    let size = row.len();
    let (multiples, rest) = row.split_at_mut(end);
    simd::widest(
        #[inline(always)]
        || {
            for (pivot, multiple) in pivots.chunks(size).zip(&multiples[first..]) {
                add_scaled(rest.as_chunks_mut().0, &pivot[end..], [-multiple]);
            }
        },
    );
}

/// Factors `matrix` in place, filling the other fields of [`Factors`]. False if it is singular to rounding.
pub fn factor(matrix: &mut [f64], order: &mut [i32], scales: &mut [f64]) -> Result<bool> {
    let size = order.len();
    check_len(matrix, size * size)?;
    check_len(scales, 2 * size)?;
    let (rows, columns) = scales.split_at_mut(size);
    equilibrate(matrix, rows, columns);
    parallel::fill(order, |at| at as i32)?;
    for panel in parallel::ranges(size, PANEL) {
        for at in panel.clone() {
            let magnitude = |row: usize| matrix[row * size + at].abs();
            let best = (at..size).max_by(|&a, &b| magnitude(a).total_cmp(&magnitude(b))).unwrap_or(at);
            if !magnitude(best).is_finite() || magnitude(best) <= 4.0 * size as f64 * f64::EPSILON {
                return Ok(false);
            }
            let (pivot, below) = matrix[at * size..].split_at_mut(size);
            if best != at {
                pivot.swap_with_slice(&mut below[(best - at - 1) * size..][..size]);
                order.swap(at, best);
            }
            for row in below.chunks_mut(size) {
                row[at] /= pivot[at];
                let multiple = -row[at];
                add_scaled(row[at + 1..panel.end].as_chunks_mut().0, &pivot[at + 1..], [multiple]);
            }
        }
        let (pivots, below) = matrix[panel.start * size..].split_at_mut(panel.len() * size);
        for at in 1..panel.len() {
            let (above, row) = pivots.split_at_mut(at * size);
            eliminate(&mut row[..size], above, panel.start, panel.end);
        }
        parallel::each(below.chunks_mut(PANEL * size), |rows| {
            rows.chunks_mut(size).for_each(|row| eliminate(row, pivots, panel.start, panel.end));
        })?;
    }
    Ok(true)
}

impl Factors<'_> {
    #[inline(always)]
    fn substitute(&self, transposed: bool, x: &mut [f64]) {
        let rows = self.triangles.chunks(x.len()).enumerate();
        if transposed {
            for (at, row) in rows.clone() {
                x[at] /= row[at];
                let factor = -x[at];
                add_scaled(x[at + 1..].as_chunks_mut().0, &row[at + 1..], [factor]);
            }
            for (at, row) in rows.rev() {
                let factor = -x[at];
                add_scaled(x[..at].as_chunks_mut().0, row, [factor]);
            }
        } else {
            for (at, row) in rows.clone() {
                x[at] -= dot::<1>(&row[..at], x[..at].as_chunks().0)[0];
            }
            for (at, row) in rows.rev() {
                x[at] = (x[at] - dot::<1>(&row[at + 1..], x[at + 1..].as_chunks().0)[0]) / row[at];
            }
        }
    }

    /// Solves for each of the `width` columns of `x`, whose values are `lanes` numbers each.
    pub fn solve(
        &self,
        transposed: bool,
        x: &[f64],
        width: usize,
        lanes: usize,
        out: &mut [f64],
    ) -> Result<()> {
        let size = self.order.len();
        check_len(x, size * width)?;
        check_len(out, size * width)?;
        if out.is_empty() {
            return Ok(());
        }
        let (rows, columns) = self.scales.split_at(size);
        let place = |column: usize, at: usize| (at / lanes * width + column) * lanes + at % lanes;
        let exchanged = |at: usize| (self.order[at] as usize, rows[self.order[at] as usize]);
        let side = |is_left: bool, at: usize| if is_left { exchanged(at) } else { (at, columns[at]) };
        let mut solutions = Scratch::<f64>::zeroed(out.len())?;
        let together = (CHUNK / (size * size)).max(1);
        parallel::each(parallel::chunks(&mut solutions, together * size), |(start, solutions)| {
            for (column, solution) in (start / size..).zip(solutions.chunks_mut(size)) {
                for (at, value) in solution.iter_mut().enumerate() {
                    let (from, scale) = side(!transposed, at);
                    *value = x[place(column, from)] * scale;
                }
                simd::widest(
                    #[inline(always)]
                    || self.substitute(transposed, solution),
                );
            }
        })?;
        for (column, solution) in solutions.chunks(size).enumerate() {
            for (at, value) in solution.iter().enumerate() {
                let (to, scale) = side(transposed, at);
                out[place(column, to)] = value * scale;
            }
        }
        Ok(())
    }
}
