//! Products with dense and sparse float64 matrices, and solving with dense ones.

use deckle_array::{Buckets, Data, Heap};
use deckle_numerics::algebra::lu::{self, Factors};
use deckle_numerics::algebra::product;
use deckle_numerics::algebra::sparse::Sparse;
use napi::{Env, Result};
use napi_derive::napi;

use super::output::{input, output};
use crate::call::call;
use crate::typed::{Float64s, Int32s, Out, Typed};

/// `sizes` are the rows and columns of the matrix, and the width of `x`.
#[napi]
pub fn dense_product(
    env: &Env,
    out: Out<'_>,
    x: Typed<'_>,
    values: Typed<'_>,
    sizes: Vec<i64>,
    transposed: bool,
) -> Result<()> {
    call(env, |_| {
        let sizes = std::array::from_fn(|at| sizes[at] as usize);
        // SAFETY: both other arrays are listed.
        let out = unsafe { output(out, &[Some(x.data), Some(values.data)]) }?;
        product::apply(input(values)?, sizes, transposed, input(x)?, out)
    })
}

/// `sizes` are the rows and columns of the matrix, the width of `x`, and how many such `x` there are.
#[napi]
pub fn sparse_product(
    env: &Env,
    out: Out<'_>,
    x: Typed<'_>,
    offsets: Option<Int32s<'_>>,
    positions: Int32s<'_>,
    values: Option<Float64s<'_>>,
    sizes: Vec<i64>,
) -> Result<()> {
    call(env, |_| {
        let [rows, columns, width, batch] = std::array::from_fn(|at| sizes[at] as usize);
        let (offsets, values) = (offsets.as_deref(), values.as_deref());
        let inputs =
            [Some(x.data), offsets.map(Data::I32), Some(Data::I32(&positions)), values.map(Data::F64)];
        // SAFETY: all four other arrays are listed.
        let out = unsafe { output(out, &inputs) }?;
        Sparse { rows, columns, offsets, positions: &positions, values }.multiply(
            input(x)?,
            batch,
            width,
            out,
        )
    })
}

/// The offsets of each column, and the entries in the order of their columns. One outside is left out.
#[napi]
pub fn entries_by_column<'env>(
    env: &'env Env,
    positions: Int32s<'_>,
    columns: i64,
) -> Result<Vec<Int32s<'env>>> {
    call(env, |heap| {
        let buckets = Buckets::new(Data::I32(&positions), columns as usize, heap)?;
        Ok(vec![heap.slice(buckets.offsets)?, heap.slice(buckets.rows)?])
    })
}

/// The triangles, order and scales of a square matrix, or null if it is singular.
#[napi]
pub fn factor_matrix<'env>(env: &'env Env, matrix: Float64s<'_>) -> Result<Option<Vec<Typed<'env>>>> {
    call(env, |heap| {
        let (results, size): (&dyn Heap, _) = (heap, matrix.len().isqrt());
        let (triangles, order, scales) =
            (results.zeroed(matrix.len())?, results.zeroed(size)?, results.zeroed(2 * size)?);
        triangles.copy_from_slice(&matrix);
        let is_regular = lu::factor(triangles, order, scales)?;
        let parts = [Data::F64(triangles), Data::I32(order), Data::F64(scales)];
        is_regular.then(|| parts.into_iter().map(|part| heap.typed(part)).collect()).transpose()
    })
}

/// Solves with the result of `factorMatrix`, for `width` columns of values that are `lanes` numbers each.
#[napi]
pub fn solve_factored(
    env: &Env,
    out: Out<'_>,
    x: Typed<'_>,
    factors: Vec<Typed<'_>>,
    width: i64,
    lanes: u32,
    transposed: bool,
) -> Result<()> {
    call(env, |_| {
        let [triangles, order, scales] = [factors[0], factors[1], factors[2]];
        // SAFETY: all four other arrays are listed.
        let out = unsafe { output(out, &[x, triangles, order, scales].map(|array| Some(array.data))) }?;
        let factors = Factors { triangles: input(triangles)?, order: input(order)?, scales: input(scales)? };
        factors.solve(transposed, input(x)?, width as usize, lanes as usize, out)
    })
}
