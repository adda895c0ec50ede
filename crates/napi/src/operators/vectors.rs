//! Sums, stencils and proximals of float32 or float64 vectors.

use deckle_array::DType;
use deckle_numerics::algebra::combine::{Term, combine};
use deckle_numerics::algebra::difference::{Base, Method, Padding, Stencil};
use deckle_numerics::algebra::entropy;
use deckle_numerics::algebra::group_norm::{Field, Rescale};
use deckle_numerics::algebra::inner::{self, Summand};
use napi::{Env, Result};
use napi_derive::napi;

use super::output::{input, output};
use crate::call::call;
use crate::typed::{Float64s, Out, Typed};

/// Runs a kernel with `$T` as the float type of `$array`.
macro_rules! call_with_real {
    ($env:expr, $dtype:expr, $T:ident => $body:expr) => {
        call($env, |_| {
            if $dtype == DType::F32 {
                type $T = f32;
                $body
            } else {
                type $T = f64;
                $body
            }
        })
    };
}

/// `out = a x + b y`. A null vector is `out` itself, and a null `b` leaves the second term out.
#[napi]
#[allow(clippy::too_many_arguments, reason = "an object would cost more than a small call does")]
pub fn combine_vectors(
    env: &Env,
    out: Out<'_>,
    x: Option<Typed<'_>>,
    a: f64,
    a_imaginary: f64,
    y: Option<Typed<'_>>,
    b: Option<f64>,
    b_imaginary: f64,
) -> Result<()> {
    call_with_real!(env, out.dtype, T => {
        let first = Term { factor: [a, a_imaginary], values: x.map(input::<T>).transpose()? };
        let values = y.map(input::<T>).transpose()?;
        // SAFETY: both other arrays are listed.
        let out = unsafe { output(out, &[x.map(|x| x.data), y.map(|y| y.data)]) }?;
        combine(out, first, b.map(|b| Term { factor: [b, b_imaginary], values }))
    })
}

/// `summand` is a position in the enum of that name.
#[napi]
pub fn weighted_sum(
    env: &Env,
    summand: u32,
    x: Typed<'_>,
    y: Typed<'_>,
    weights: Option<Float64s<'_>>,
) -> Result<f64> {
    use Summand::{Cross, First, Product, SquaredDifference};
    call_with_real!(env, x.data.dtype(), T => {
        let summand = [Product, Cross, SquaredDifference, First][summand as usize];
        inner::weighted_sum::<T>(summand, input(x)?, input(y)?, weights.as_deref())
    })
}

/// Finite differences. `method` and `padding` are positions in the enums of those names.
#[napi(object, object_to_js = false)]
pub struct Differences {
    pub shape: Vec<i64>,
    pub lanes: u32,
    pub scales: Vec<f64>,
    pub method: u32,
    pub padding: u32,
    pub transposed: bool,
    /// Whether the differences of several arrays are summed, as in a divergence.
    pub gathers: bool,
}

/// Sets `out` to `scale` times the differences of `x`, plus `base`, or plus itself if it `accumulates`.
#[napi]
pub fn add_differences(
    env: &Env,
    plan: Differences,
    out: Out<'_>,
    x: Typed<'_>,
    scale: f64,
    base: Option<Typed<'_>>,
    accumulates: bool,
) -> Result<()> {
    use Padding::{Edge, Linear, Periodic, Quadratic, Zero};
    let shape: Vec<_> = plan.shape.iter().map(|&len| len as usize).collect();
    let scales: Vec<_> = plan.scales.iter().map(|factor| factor * scale).collect();
    call_with_real!(env, out.dtype, T => {
        let stencil = Stencil {
            shape: &shape,
            lanes: plan.lanes as usize,
            scales: &scales,
            method: [Method::Forward, Method::Backward, Method::Central][plan.method as usize],
            padding: [Zero, Edge, Periodic, Linear, Quadratic][plan.padding as usize],
            transposed: plan.transposed,
        };
        // SAFETY: both other arrays are listed.
        let out = unsafe { output::<T>(out, &[Some(x.data), base.map(|base| base.data)]) }?;
        let otherwise = if accumulates { Base::Output } else { Base::Zero };
        let base = base.map(input).transpose()?.map_or(otherwise, Base::Other);
        if plan.gathers { stencil.gather(input(x)?, base, out) } else { stencil.spread(input(x)?, base, out) }
    })
}

/// The length at each point of a field whose components are as long as `out`.
#[napi]
pub fn field_lengths(env: &Env, out: Out<'_>, x: Typed<'_>, is_complex: bool) -> Result<()> {
    call_with_real!(env, out.dtype, T => {
        // SAFETY: the other array is listed.
        let out = unsafe { output::<T>(out, &[Some(x.data)]) }?;
        Field { size: out.len(), is_complex }.lengths(input(x)?, out)
    })
}

/// `how` is a position in the enum `Rescale`, and `size` the stored numbers of one component.
/// A null `x` is `out` itself.
#[napi]
pub fn rescale_field(
    env: &Env,
    out: Out<'_>,
    x: Option<Typed<'_>>,
    size: i64,
    is_complex: bool,
    how: u32,
    length: f64,
) -> Result<()> {
    call_with_real!(env, out.dtype, T => {
        let how = [Rescale::Shrink(length), Rescale::Project(length), Rescale::Normalize][how as usize];
        // SAFETY: the other array is listed.
        let out = unsafe { output::<T>(out, &[x.map(|x| x.data)]) }?;
        Field { size: size as usize, is_complex }.rescale(how, x.map(input).transpose()?, out)
    })
}

#[napi]
pub fn entropy_proximal(
    env: &Env,
    out: Out<'_>,
    x: Typed<'_>,
    prior: Option<Typed<'_>>,
    sigma: f64,
    conjugate: bool,
) -> Result<()> {
    call_with_real!(env, out.dtype, T => {
        // SAFETY: both other arrays are listed.
        let out = unsafe { output::<T>(out, &[Some(x.data), prior.map(|prior| prior.data)]) }?;
        entropy::proximal(input(x)?, prior.map(input).transpose()?, sigma, conjugate, out)
    })
}
