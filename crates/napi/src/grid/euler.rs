//! Rotations by Euler angles.

use deckle_array::Heap;
use deckle_numerics::sampling::euler::Poses;
use deckle_runtime::fail;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::Float64s;

/// Rotates `vectors`, three numbers each, for every pose. None gives the matrices; two give themselves;
/// an origin, two axes and a shift give a point.
///
/// `operands` are three angles and two parameters, and `strides` holds their five steps for each axis.
#[napi]
pub fn rotate_euler<'env>(
    env: &'env Env,
    operands: Vec<Float64s<'_>>,
    shape: Vec<i64>,
    strides: Vec<i64>,
    vectors: Vec<f64>,
) -> Result<Float64s<'env>> {
    let [shape, strides] =
        [shape, strides].map(|all| all.into_iter().map(|one| one as usize).collect::<Vec<_>>());
    call(env, |heap| {
        let [phi, theta, psi, u, v] = std::array::from_fn(|at| operands[at].values());
        let poses = Poses {
            shape: &shape,
            strides: strides.as_chunks().0,
            angles: [phi, theta, psi],
            parameters: [u, v],
        };
        let vectors = vectors.as_chunks::<3>().0;
        let width = [9, 6, 3][vectors.len() / 2];
        let out = <dyn Heap>::zeroed(heap, shape.iter().fold(width, |size, &len| len.saturating_mul(size)))?;
        match *vectors {
            [] => poses.matrices(out)?,
            [first, second] => poses.axes([first, second], out)?,
            [origin, first, second, shift] => poses.points(origin, [first, second], shift, out)?,
            _ => fail!(Internal, "cannot rotate {} vectors", vectors.len()),
        }
        heap.slice(out)
    })
}
