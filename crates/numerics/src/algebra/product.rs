//! Matrix products. Only the shapes decide how a sum is cut, so a result has the same bits on any number of threads.
//!
//! The kernel is ndarray's. On one Zen 3 core, faer 0.24 took 0.92 to 1.09 times as long, in float32 and float64.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use deckle_array::{Data, Element, Heap, Strided};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, fail, simd};
use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayView2, ArrayViewMut2, Axis, Ix2, LinalgScalar, s};
use num_complex::Complex64;

use super::check_len;

/// The side of one task's part of a product: packing its operands then costs a few percent of multiplying.
const TILE: usize = 384;
/// A tile is cut down to this side, at the least, to give every thread some.
const LEAST_TILE: usize = 96;
/// Independent accumulators in an inner product.
const LANES: usize = 32;

/// A number whose products are summed in its own type.
pub(super) trait Factor: LinalgScalar + Pod + Send + Sync {}
impl<T: LinalgScalar + Pod + Send + Sync> Factor for T {}

/// The product of two matrices of one dtype: floats, 64-bit integers, or complex numbers as pairs of float64.
///
/// Fails if an entry of an integer product does not fit.
pub fn product<'h>(a: &Strided<'_>, b: &Strided<'_>, complex: bool, heap: &'h dyn Heap) -> Result<Data<'h>> {
    fn run<'h, E: Element, T: Pod>(
        [a, b]: [&Strided<'_>; 2],
        heap: &'h dyn Heap,
        kernel: impl FnOnce(ArrayView2<'_, T>, ArrayView2<'_, T>, &mut [T]) -> Result<()>,
    ) -> Result<Data<'h>> {
        let len = a.shape[0].saturating_mul(b.shape[1]).saturating_mul(size_of::<T>() / size_of::<E>());
        let out = heap.zeroed::<E>(len)?;
        if len > 0 && a.shape[1] > 0 {
            kernel(matrix::<E, T>(a)?, matrix::<E, T>(b)?, cast_slice_mut(out))?;
        }
        Ok(E::data(out))
    }
    match a.data {
        Data::F64(_) if complex => run::<f64, Complex64>([a, b], heap, complex_floats),
        Data::F64(_) => run::<f64, f64>([a, b], heap, floats),
        Data::F32(_) => run::<f32, f32>([a, b], heap, floats),
        Data::I64(_) => run::<i64, i64>([a, b], heap, integers),
        Data::U64(_) => run::<u64, u64>([a, b], heap, integers),
        other => fail!(Internal, "there is no product of {}", other.dtype().name()),
    }
}

/// Sets `out` to a row-major matrix, or its transpose, times `x`. Both of those have rows of `width` numbers.
pub fn apply(
    values: &[f64],
    [rows, columns, width]: [usize; 3],
    is_transposed: bool,
    x: &[f64],
    out: &mut [f64],
) -> Result<()> {
    check_len(values, rows * columns)?;
    let matrix = ArrayView2::from_shape((rows, columns), values).expect("it has that size");
    let matrix = if is_transposed { matrix.reversed_axes() } else { matrix };
    check_len(x, matrix.ncols() * width)?;
    check_len(out, matrix.nrows() * width)?;
    parallel::each(out.chunks_mut(4 * CHUNK), |out| out.fill(0.0))?;
    if x.is_empty() || out.is_empty() {
        return Ok(());
    }
    floats(matrix, ArrayView2::from_shape((matrix.ncols(), width), x).expect("it has that size"), out)
}

fn matrix<'a, E: Element, T: Pod>(strided: &Strided<'a>) -> Result<ArrayView2<'a, T>> {
    let Some(values) = E::slice(strided.data) else { fail!(Internal, "the factors differ in dtype") };
    let Ok(view) = strided.view(cast_slice(values))?.into_dimensionality::<Ix2>() else {
        fail!(Internal, "a factor is not a matrix");
    };
    Ok(view)
}

/// The kernels for real numbers are twice as quick. With each number of `b` spelled as a real 2×2 block, `a` and the
/// result can be taken as real matrices of twice the width.
fn complex_floats(
    a: ArrayView2<'_, Complex64>,
    b: ArrayView2<'_, Complex64>,
    out: &mut [Complex64],
) -> Result<()> {
    let ((rows, inner), columns) = (a.dim(), b.ncols());
    if rows < 64 || columns < 8 {
        return floats(a, b, out);
    }
    let mut copy = Scratch::<Complex64>::default();
    if a.as_slice().is_none() {
        copy = Scratch::reused(a.len())?;
        parallel::each(copy.chunks_mut(inner).zip(a.outer_iter()), |(out, row)| {
            out.iter_mut().zip(row).for_each(|(out, value)| *out = *value)
        })?;
    }
    let mut blocks = Scratch::<Complex64>::reused(2 * b.len())?;
    parallel::each(
        parallel::chunks(&mut blocks, (CHUNK / columns).max(1) * 2 * columns),
        |(start, part)| {
            for (at, both) in (start / (2 * columns)..).zip(part.chunks_mut(2 * columns)) {
                let (upper, lower) = both.split_at_mut(columns);
                for ((upper, lower), &value) in upper.iter_mut().zip(lower).zip(b.row(at)) {
                    (*upper, *lower) = (value, Complex64::new(-value.im, value.re));
                }
            }
        },
    )?;
    let real = |values, shape: (usize, usize)| {
        ArrayView2::from_shape(shape, cast_slice::<Complex64, f64>(values)).expect("it has that size")
    };
    floats(
        real(a.as_slice().unwrap_or(&copy), (rows, 2 * inner)),
        real(&blocks, (2 * inner, 2 * columns)),
        cast_slice_mut(out),
    )
}

fn floats<T: Factor>(a: ArrayView2<'_, T>, b: ArrayView2<'_, T>, out: &mut [T]) -> Result<()> {
    let ((rows, inner), columns) = (a.dim(), b.ncols());
    // Few results of long sums are shared out along the sums, which also keeps their rounding error low.
    let piece = (4 * CHUNK / (rows + columns)).max(inner / 256).max(4 * TILE);
    if out.len() <= CHUNK / 16 && inner >= 2 * piece {
        let partials = parallel::try_map(parallel::ranges(inner, piece), |terms| {
            let mut partial = Scratch::<T>::zeroed(rows * columns)?;
            let target =
                ArrayViewMut2::from_shape((rows, columns), &mut partial[..]).expect("it has that size");
            multiply(
                a.slice(s![.., terms.clone()]),
                b.slice(s![terms, ..]),
                target,
                rows == 1 || columns == 1,
            );
            Ok(partial)
        })?;
        for partial in partials {
            out.iter_mut().zip(partial.iter()).for_each(|(sum, &term)| *sum = *sum + term);
        }
        return Ok(());
    }
    // Tiles are of even size, and large enough to be worth a task.
    let side = |len: usize, other: usize| {
        // A vector times a matrix reads along its rows, in stretches long enough to be prefetched.
        let most = if rows == 1 {
            4 * TILE
        } else if other == 1 {
            TILE
        } else {
            TILE * 3 / 2
        };
        len.div_ceil(len.div_ceil(most.max(4 * CHUNK / (inner * other.min(TILE))))).next_multiple_of(8)
    };
    let (mut height, mut width) = (side(rows, columns), side(columns, rows));
    let is_vector = rows == 1 || columns == 1;
    while !is_vector
        && rows.div_ceil(height) * columns.div_ceil(width) < 2 * parallel::threads()
        && height.max(width) >= 2 * LEAST_TILE
        && height * width * inner >= 64 * CHUNK
    {
        let longer = if height >= width { &mut height } else { &mut width };
        *longer = longer.div_ceil(2).next_multiple_of(8);
    }
    let mut rest = ArrayViewMut2::from_shape((rows, columns), out).expect("it has that size");
    let mut tiles: Vec<(Range<usize>, Range<usize>, _)> = Vec::new();
    for rows in parallel::ranges(rows, height) {
        let mut band;
        (band, rest) = rest.split_at(Axis(0), rows.len());
        for columns in parallel::ranges(columns, width) {
            let tile;
            (tile, band) = band.split_at(Axis(1), columns.len());
            tiles.push((rows.clone(), columns, tile));
        }
    }
    parallel::each(tiles.into_iter(), |(rows, columns, tile)| {
        multiply(a.slice(s![rows, ..]), b.slice(s![.., columns]), tile, is_vector);
    })
}

/// Writes `a · b` over zeros. Unless the whole product `is_vector`, an entry is the same in a tile of any shape.
fn multiply<T: Factor>(
    a: ArrayView2<'_, T>,
    b: ArrayView2<'_, T>,
    mut out: ArrayViewMut2<'_, T>,
    is_vector: bool,
) {
    let (matrix, vector, mut out) = match out.dim() {
        (_, 1) if is_vector => (a, b.column(0), out.column_mut(0)),
        (1, _) if is_vector => (b.t(), a.row(0), out.row_mut(0)),
        _ => return general_mat_mul(T::one(), &a, &b, T::zero(), &mut out),
    };
    // Packing a matrix for one vector would cost more than the product, so it is read as it lies.
    simd::widest(
        #[inline(always)]
        || match out.as_slice_mut() {
            Some(sums) if matrix.stride_of(Axis(0)) == 1 && sums.len() > 1 => {
                let column =
                    |at: usize| matrix.index_axis_move(Axis(1), at).to_slice().expect("its stride is 1");
                // Four columns at a time keep more reads in flight.
                let whole = vector.len() / 4 * 4;
                for at in (0..whole).step_by(4) {
                    let [a, b, c, d] =
                        [at, at + 1, at + 2, at + 3].map(|at| (&column(at)[..sums.len()], vector[at]));
                    for (row, sum) in sums.iter_mut().enumerate() {
                        *sum = *sum + ((a.0[row] * a.1 + b.0[row] * b.1) + (c.0[row] * c.1 + d.0[row] * d.1));
                    }
                }
                for (values, factor) in (whole..vector.len()).map(|at| (column(at), vector[at])) {
                    sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum = *sum + value * factor);
                }
            }
            _ => {
                for (sum, row) in out.iter_mut().zip(matrix.rows()) {
                    *sum = match (row.to_slice(), vector.to_slice()) {
                        (Some(row), Some(vector)) => inner_product(row, vector),
                        _ => row.dot(&vector),
                    };
                }
            }
        },
    );
}

#[inline(always)]
pub(super) fn inner_product<T: Factor>(a: &[T], b: &[T]) -> T {
    let ((a_rows, a_rest), (b_rows, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let rest = a_rest.iter().zip(b_rest).fold(T::zero(), |sum, (&a, &b)| sum + a * b);
    if a_rows.is_empty() {
        return rest;
    }
    let mut lanes = [T::zero(); LANES];
    for (a, b) in a_rows.iter().zip(b_rows) {
        for lane in 0..LANES {
            lanes[lane] = lanes[lane] + a[lane] * b[lane];
        }
    }
    std::hint::black_box(lanes).into_iter().fold(rest, |sum, lane| sum + lane)
}

fn integers<T: Element + Into<i128> + TryFrom<i128>>(
    a: ArrayView2<'_, T>,
    b: ArrayView2<'_, T>,
    out: &mut [T],
) -> Result<()> {
    let columns = b.ncols();
    let done = parallel::try_map(parallel::chunks(out, CHUNK / a.ncols()), |(start, out)| {
        for (at, entry) in (start..).zip(out) {
            // A sum that wraps as often up as down is exact.
            let (mut sum, mut wraps) = (0i128, 0i64);
            for (&a, &b) in a.row(at / columns).iter().zip(b.column(at % columns)) {
                let term = a.into().saturating_mul(b.into());
                let wrapped;
                (sum, wrapped) = sum.overflowing_add(term);
                wraps += i64::from(wrapped) * term.signum() as i64;
            }
            match T::try_from(sum) {
                Ok(sum) if wraps == 0 => *entry = sum,
                _ => fail!(
                    Range,
                    "the product does not fit {}; convert the values to float64",
                    T::DTYPE.name()
                ),
            }
        }
        Ok(())
    });
    done.map(drop)
}
