//! A dense real matrix, or its transpose, times rows of numbers.

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, simd};
use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayView2, ArrayViewMut2, s};

use super::check_len;

/// Running sums kept side by side in a dot product.
const LANES: usize = 16;
/// Columns in one task of a transposed product: whole pages of each row, and sums that stay in cache.
const STRIP: usize = 2048;
/// The most bands of rows whose sums are kept apart in a transposed product.
const BANDS: usize = 32;

/// A row-major matrix.
#[derive(Clone, Copy)]
pub struct Dense<'a> {
    pub values: &'a [f64],
    pub rows: usize,
    pub columns: usize,
}

impl Dense<'_> {
    /// Sets `out` to the product with `x`. Both are row-major, with rows of `width` numbers.
    pub fn multiply(&self, transposed: bool, x: &[f64], width: usize, out: &mut [f64]) -> Result<()> {
        let (rows, columns) = if transposed { (self.columns, self.rows) } else { (self.rows, self.columns) };
        check_len(self.values, rows * columns)?;
        check_len(x, columns * width)?;
        check_len(out, rows * width)?;
        if x.is_empty() || out.is_empty() {
            out.fill(0.0);
            return Ok(());
        }
        match (width, transposed) {
            (1, false) => self.dots::<1>(x, out),
            (2, false) => self.dots::<2>(x, out),
            (1, true) => self.weighted_rows::<1>(x, out),
            (2, true) => self.weighted_rows::<2>(x, out),
            _ => {
                let matrix = ArrayView2::from_shape((self.rows, self.columns), self.values).expect("checked");
                let matrix = if transposed { matrix.reversed_axes() } else { matrix };
                let x = ArrayView2::from_shape((columns, width), x).expect("checked");
                let band = (16 * CHUNK / x.len()).max(64);
                parallel::each(parallel::chunks(out, band * width), |(start, out)| {
                    let (first, count) = (start / width, out.len() / width);
                    let mut out = ArrayViewMut2::from_shape((count, width), out).expect("whole rows");
                    general_mat_mul(1.0, &matrix.slice(s![first..first + count, ..]), &x, 0.0, &mut out);
                })
            }
        }
    }

    fn dots<const W: usize>(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        let (x, out) = (x.as_chunks::<W>().0, out.as_chunks_mut::<W>().0);
        parallel::each(parallel::chunks(out, 2 * CHUNK / self.columns), |(first, out)| {
            let rows = self.values[first * self.columns..].chunks_exact(self.columns);
            simd::widest(
                #[inline(always)]
                || {
                    for (out, row) in out.iter_mut().zip(rows) {
                        *out = dot(row, x);
                    }
                },
            );
        })
    }

    /// Sums the rows, each times its number in `x`: by strips of columns if wide, and else by bands of rows.
    fn weighted_rows<const W: usize>(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        let (x, columns) = (x.as_chunks::<W>().0, self.columns);
        let sum = |values: &[f64], x: &[[f64; W]], out: &mut [f64]| {
            out.fill(0.0);
            simd::widest(
                #[inline(always)]
                || {
                    for (row, &factor) in values.chunks(columns).zip(x) {
                        add_scaled(out.as_chunks_mut().0, row, factor);
                    }
                },
            );
        };
        if self.values.len() <= 2 * CHUNK {
            sum(self.values, x, out);
            return Ok(());
        }
        if columns >= BANDS * STRIP || self.rows < 4 * BANDS {
            let strips = parallel::chunks(out, STRIP * W);
            return parallel::each(strips, |(start, out)| sum(&self.values[start / W..], x, out));
        }
        let band = self.rows.div_ceil(BANDS).max(CHUNK / columns).max(64);
        let mut sums = Scratch::<f64>::zeroed(self.rows.div_ceil(band) * out.len())?;
        let bands = self.values.chunks(band * columns).zip(x.chunks(band)).zip(sums.chunks_mut(out.len()));
        parallel::each(bands, |((values, x), out)| sum(values, x, out))?;
        out.fill(0.0);
        for sums in sums.chunks(out.len()) {
            add_scaled(out.as_chunks_mut().0, sums, [1.0]);
        }
        Ok(())
    }
}

/// The sum of `row[i] * x[i]`.
#[inline(always)]
pub(super) fn dot<const W: usize>(row: &[f64], x: &[[f64; W]]) -> [f64; W] {
    let ((blocks, rest), (x_blocks, x_rest)) = (row.as_chunks::<LANES>(), x.as_chunks::<LANES>());
    let mut total = [0.0; W];
    if !blocks.is_empty() {
        let mut sums = [[0.0; W]; LANES];
        for (row, x) in blocks.iter().zip(x_blocks) {
            for at in 0..LANES {
                for lane in 0..W {
                    sums[at][lane] += row[at] * x[at][lane];
                }
            }
        }
        for sum in sums {
            total = std::array::from_fn(|lane| total[lane] + sum[lane]);
        }
    }
    for (value, x) in rest.iter().zip(x_rest) {
        total = std::array::from_fn(|lane| total[lane] + value * x[lane]);
    }
    total
}

/// Adds `row[i] * factor` to each `out[i]`.
#[inline(always)]
pub(super) fn add_scaled<const W: usize>(out: &mut [[f64; W]], row: &[f64], factor: [f64; W]) {
    for (out, value) in out.iter_mut().zip(row) {
        for lane in 0..W {
            out[lane] += value * factor[lane];
        }
    }
}
