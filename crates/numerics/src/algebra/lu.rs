//! Solving with a square real matrix, by Gaussian elimination with row exchanges.

use std::ops::Range;

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, simd};

use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayView2, ArrayViewMut2, Axis, s};

use super::add_scaled;
use super::check_len;
use super::product::inner_product;

/// Columns eliminated together, so that the rest of the matrix is read once for all of them.
const PANEL: usize = 64;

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

/// The bits of magnitudes order as they do, with NaN above all.
#[inline(always)]
fn largest(values: &[f64]) -> u64 {
    values.iter().fold(0, |most, value| most.max(value.abs().to_bits()))
}

fn equilibrate(matrix: &mut [f64], rows: &mut [f64], columns: &mut [f64]) {
    let size = rows.len().max(1);
    columns.fill(0.0);
    simd::widest(
        #[inline(always)]
        || {
            for (row, out) in matrix.chunks(size).zip(&mut *rows) {
                let scale = scale_for(f64::from_bits(largest(row)));
                row.iter()
                    .zip(&mut *columns)
                    .for_each(|(value, most)| *most = most.max((value * scale).abs()));
                *out = scale;
            }
            columns.iter_mut().for_each(|most| *most = scale_for(*most));
            for (row, &own) in matrix.chunks_mut(size).zip(&*rows) {
                row.iter_mut().zip(&*columns).for_each(|(value, scale)| *value = *value * own * scale);
            }
        },
    );
}

/// Visits each value of a panel in its rows and in its columns, a few rows at a time so that both stay in the cache.
#[inline(always)]
fn each_pair(rows: &mut [f64], panel: Range<usize>, columns: &mut [f64], visit: impl Fn(&mut f64, &mut f64)) {
    let height = columns.len() / panel.len();
    let size = rows.len() / height;
    for (first, band) in (0..).step_by(8).zip(rows.chunks_mut(8 * size)) {
        for (at, column) in panel.clone().zip(columns.chunks_mut(height)) {
            band.chunks_exact_mut(size)
                .zip(&mut column[first..])
                .for_each(|(row, value)| visit(&mut row[at], value));
        }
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
                add_scaled(rest, &pivot[end..], -multiple);
            }
        },
    );
}

/// Factors some columns, each `height` long, and notes the row that each exchanged its own for. False if a pivot is
/// no more than `least`.
fn factor_panel(columns: &mut [f64], height: usize, least: f64, exchanges: &mut Vec<usize>) -> bool {
    for at in 0..columns.len() / height {
        let (earlier, rest) = columns.split_at_mut(at * height);
        let own = &mut rest[..height];
        let most = simd::widest(
            #[inline(always)]
            || {
                for (step, column) in earlier.chunks(height).enumerate() {
                    let multiple = -own[step];
                    add_scaled(&mut own[step + 1..], &column[step + 1..], multiple);
                }
                largest(&own[at..])
            },
        );
        let best = own.iter().rposition(|value| value.abs().to_bits() == most).unwrap_or(at);
        let pivot = own[best];
        if !pivot.is_finite() || pivot.abs() <= least {
            return false;
        }
        columns.chunks_mut(height).for_each(|column| column.swap(at, best));
        simd::widest(
            #[inline(always)]
            || columns[at * height..][at + 1..height].iter_mut().for_each(|value| *value /= pivot),
        );
        exchanges.push(best);
    }
    true
}

/// Factors `matrix` in place, filling the other fields of [`Factors`]. False if it is singular to rounding.
pub fn factor(matrix: &mut [f64], order: &mut [i32], scales: &mut [f64]) -> Result<bool> {
    let size = order.len();
    check_len(matrix, size * size)?;
    check_len(scales, 2 * size)?;
    let (rows, columns) = scales.split_at_mut(size);
    equilibrate(matrix, rows, columns);
    parallel::fill(order, |at| at as i32)?;
    let mut copy = Scratch::<f64>::zeroed(size * PANEL.min(size))?;
    for panel in parallel::ranges(size, PANEL) {
        let (height, lower) = (size - panel.start, &mut matrix[panel.start * size..]);
        let (columns, mut exchanges) = (&mut copy[..height * panel.len()], Vec::new());
        each_pair(lower, panel.clone(), columns, |in_row, in_column| *in_column = *in_row);
        if !factor_panel(columns, height, 4.0 * size as f64 * f64::EPSILON, &mut exchanges) {
            return Ok(false);
        }
        for (at, best) in exchanges.into_iter().enumerate().filter(|(at, best)| at != best) {
            let (above, below) = lower.split_at_mut(best * size);
            above[at * size..][..size].swap_with_slice(&mut below[..size]);
            order.swap(panel.start + at, panel.start + best);
        }
        each_pair(lower, panel.clone(), columns, |in_row, in_column| *in_row = *in_column);
        let (pivots, below) = lower.split_at_mut(panel.len() * size);
        for at in 1..panel.len() {
            let (above, row) = pivots.split_at_mut(at * size);
            eliminate(&mut row[..size], above, panel.start, panel.end);
        }
        let upper = ArrayView2::from_shape((panel.len(), size), pivots)
            .expect("whole rows")
            .slice_move(s![.., panel.end..]);
        parallel::each(below.chunks_mut(height.div_ceil(8).next_multiple_of(8).max(PANEL) * size), |rows| {
            let rows = ArrayViewMut2::from_shape((rows.len() / size, size), rows).expect("whole rows");
            let (done, mut rest) = rows.split_at(Axis(1), panel.end);
            general_mat_mul(-1.0, &done.slice(s![.., panel.start..]), &upper, 1.0, &mut rest);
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
                add_scaled(&mut x[at + 1..], &row[at + 1..], factor);
            }
            for (at, row) in rows.rev() {
                let factor = -x[at];
                add_scaled(&mut x[..at], row, factor);
            }
        } else {
            for (at, row) in rows.clone() {
                x[at] -= inner_product(&row[..at], &x[..at]);
            }
            for (at, row) in rows.rev() {
                x[at] = (x[at] - inner_product(&row[at + 1..], &x[at + 1..])) / row[at];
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
