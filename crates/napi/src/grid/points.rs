//! The points of a mesh, and points against a box.

use deckle_array::Heap;
use deckle_numerics::sampling::bounds::Bounds;
use deckle_numerics::sampling::mesh;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::{Bytes, Float64s};

pub(super) fn slices<'env>(vectors: &[Float64s<'env>]) -> Vec<&'env [f64]> {
    vectors.iter().map(|vector| vector.values()).collect()
}

/// The numbers in a result that has `width` for each point of a mesh.
pub(super) fn mesh_size(vectors: &[Float64s<'_>], width: usize) -> usize {
    vectors.iter().fold(width, |size, vector| size.saturating_mul(vector.len()))
}

#[napi]
pub fn mesh_points<'env>(
    env: &'env Env,
    vectors: Vec<Float64s<'_>>,
    is_fortran: bool,
) -> Result<Float64s<'env>> {
    call(env, |heap| {
        let out = <dyn Heap>::zeroed(heap, mesh_size(&vectors, vectors.len()))?;
        mesh::points(&slices(&vectors), is_fortran, out)?;
        heap.slice(out)
    })
}

/// The position in `points` of the first coordinate that is outside a box or NaN, or -1.
#[napi]
pub fn first_outside(env: &Env, points: Float64s<'_>, min: Vec<f64>, max: Vec<f64>) -> Result<i64> {
    call(env, |_| Ok(Bounds { min: &min, max: &max }.first_outside(&points)?.map_or(-1, |at| at as i64)))
}

#[napi]
pub fn box_contains<'env>(
    env: &'env Env,
    points: Float64s<'_>,
    min: Vec<f64>,
    max: Vec<f64>,
) -> Result<Bytes<'env>> {
    call(env, |heap| {
        let out = <dyn Heap>::zeroed(heap, points.len() / min.len())?;
        Bounds { min: &min, max: &max }.contains(&points, out)?;
        heap.slice(out)
    })
}

#[napi]
pub fn box_distance<'env>(
    env: &'env Env,
    points: Float64s<'_>,
    min: Vec<f64>,
    max: Vec<f64>,
    exponent: f64,
) -> Result<Float64s<'env>> {
    call(env, |heap| {
        let out = <dyn Heap>::zeroed(heap, points.len() / min.len())?;
        Bounds { min: &min, max: &max }.distance(&points, exponent, out)?;
        heap.slice(out)
    })
}
