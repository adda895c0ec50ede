//! Interpolation at points or on a mesh.

use deckle_array::{Data, Element, Heap};
use deckle_numerics::sampling::interpolate::{Interpolator, Outside};
use deckle_runtime::fail;
use napi::{Env, Result};
use napi_derive::napi;

use super::cells::axes;
use super::points::{mesh_size, slices};
use crate::call::{JsHeap, call};
use crate::typed::{Float64s, Typed};

/// How to interpolate. `fill` holds a real and an imaginary part.
#[napi(object, object_to_js = false)]
pub struct Scheme {
    pub lanes: u32,
    pub is_even: Vec<bool>,
    pub is_linear: Vec<bool>,
    pub extrapolates: bool,
    pub fill: Option<Vec<f64>>,
}

/// `places` holds a vector for each axis, or else one array of points as rows.
#[napi]
pub fn interpolate<'env>(
    env: &'env Env,
    values: Typed<'_>,
    nodes: Vec<Float64s<'_>>,
    scheme: Scheme,
    places: Vec<Float64s<'_>>,
) -> Result<Typed<'env>> {
    call(env, |heap| match values.data {
        Data::F32(values) => run(heap, values, &nodes, &scheme, &places),
        Data::F64(values) => run(heap, values, &nodes, &scheme, &places),
        other => fail!(Internal, "cannot interpolate {} values", other.dtype().name()),
    })
}

fn run<'env, T: Element + Into<f64>>(
    heap: &JsHeap<'env>,
    values: &[T],
    nodes: &[Float64s<'_>],
    scheme: &Scheme,
    places: &[Float64s<'_>],
) -> deckle_runtime::Result<Typed<'env>> {
    let outside = match scheme.fill.as_deref() {
        Some(&[re, im]) => Outside::Fill([re, im]),
        _ if scheme.extrapolates => Outside::Extrapolate,
        _ => Outside::Clamp,
    };
    let axes: Vec<_> = axes(nodes, &scheme.is_even)?.into_iter().zip(scheme.is_linear.clone()).collect();
    let lanes = scheme.lanes as usize;
    let interpolator = Interpolator::new(values, lanes, &axes, outside);
    let size = mesh_size(places, lanes);
    let out = <dyn Heap>::zeroed(heap, if places.len() == 1 { size / nodes.len() } else { size })?;
    match places {
        [points] => interpolator.at_points(points, out)?,
        vectors => interpolator.on_mesh(&slices(vectors), out)?,
    }
    heap.typed(T::data(out))
}
