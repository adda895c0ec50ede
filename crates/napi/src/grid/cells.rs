//! The cells of a partition that hold some points.

use deckle_array::{Element, Heap};
use deckle_numerics::sampling::cells::{self, Axis};
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::{Float64s, Typed};

pub(super) fn axes<'env>(
    edges: &[Float64s<'env>],
    is_even: &[bool],
) -> deckle_runtime::Result<Vec<Axis<'env>>> {
    edges.iter().zip(is_even).map(|(edges, &is_even)| Axis::new(edges.values(), is_even)).collect()
}

/// The cell of each coordinate: int32, or with `is_floating` float64.
#[napi]
pub fn cell_index<'env>(
    env: &'env Env,
    edges: Vec<Float64s<'_>>,
    is_even: Vec<bool>,
    points: Float64s<'_>,
    is_floating: bool,
) -> Result<Typed<'env>> {
    call(env, |heap| {
        let axes = axes(&edges, &is_even)?;
        if is_floating {
            let out = <dyn Heap>::zeroed(heap, points.len())?;
            cells::floating_index(&axes, &points, out)?;
            return heap.typed(f64::data(out));
        }
        let out = <dyn Heap>::zeroed(heap, points.len())?;
        cells::index(&axes, &points, out)?;
        heap.typed(i32::data(out))
    })
}
