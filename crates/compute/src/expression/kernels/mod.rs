//! Loops over one block. Each takes its lanes as bytes, so that the evaluator needs no generics.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use deckle_runtime::simd;

/// Fills a block from up to three blocks of as many lanes. A lane's result depends on that lane alone.
pub type Kernel = fn([&[u8]; 3], &mut [u8]);

/// A vectorised [`Kernel`] from the formula for one lane.
macro_rules! kernel {
    (|$a:ident: $A:ty| $body:expr) => {
        |[a, ..], out| {
            $crate::expression::kernels::map(
                a,
                a,
                a,
                out,
                #[inline(always)]
                |$a: $A, _: $A, _: $A| $body,
            )
        }
    };
    (|$a:ident: $A:ty, $b:ident: $B:ty| $body:expr) => {
        |[a, b, _], out| {
            $crate::expression::kernels::map(
                a,
                b,
                b,
                out,
                #[inline(always)]
                |$a: $A, $b: $B, _: $B| $body,
            )
        }
    };
    (|$a:ident: $A:ty, $b:ident: $B:ty, $c:ident: $C:ty| $body:expr) => {
        |[a, b, c], out| {
            $crate::expression::kernels::map(
                a,
                b,
                c,
                out,
                #[inline(always)]
                |$a: $A, $b: $B, $c: $C| $body,
            )
        }
    };
}

/// As `kernel!`, for a formula that vectors would not speed up. It is compiled once.
macro_rules! serial {
    (|$a:ident: $A:ty| $body:expr) => {
        |[a, ..], out| $crate::expression::kernels::each(a, a, a, out, |$a: $A, _: $A, _: $A| $body)
    };
    (|$a:ident: $A:ty, $b:ident: $B:ty| $body:expr) => {
        |[a, b, _], out| $crate::expression::kernels::each(a, b, b, out, |$a: $A, $b: $B, _: $B| $body)
    };
}

mod angles;
pub mod bitwise;
pub mod calendar;
pub mod case;
pub mod casts;
pub mod complex;
pub mod conversions;
pub mod editing;
mod exponentials;
mod fixed_format;
pub mod floats;
pub mod integers;
pub mod masks;
pub mod normal_forms;
mod padded;
mod pairs;
pub mod patterns;
pub mod rounding;
mod routine;
pub mod searching;
mod singles;
pub mod strftime;
pub mod texts;
pub mod wtf8;
pub mod zones;

pub use padded::Padded;
pub use routine::{Block, FAILED, Routine};

#[inline(always)]
fn each<A: Pod, B: Pod, C: Pod, R: Pod>(
    a: &[u8],
    b: &[u8],
    c: &[u8],
    out: &mut [u8],
    f: impl Fn(A, B, C) -> R,
) {
    let out: &mut [R] = cast_slice_mut(out);
    let len = out.len();
    let (a, b, c) = (&cast_slice(a)[..len], &cast_slice(b)[..len], &cast_slice(c)[..len]);
    for at in 0..len {
        out[at] = f(a[at], b[at], c[at]);
    }
}

#[inline(always)]
fn map<A: Pod, B: Pod, C: Pod, R: Pod>(
    a: &[u8],
    b: &[u8],
    c: &[u8],
    out: &mut [u8],
    f: impl Fn(A, B, C) -> R,
) {
    simd::widest(
        #[inline(always)]
        move || each(a, b, c, out, f),
    );
}

/// As [`patch`] for `float32`. `exact` is the `float64` kernel, which the lanes that need it go through together.
fn patch_singles(quick: Kernel, exact: Kernel, [a, b]: [&[u8]; 2], out: &mut [u8]) {
    quick([a, b, b], out);
    let (a, b, out): (&[f32], &[f32], &mut [f32]) = (cast_slice(a), cast_slice(b), cast_slice_mut(out));
    let has_gaps = simd::widest(
        #[inline(always)]
        || out.iter().fold(false, |any, value| any | value.is_nan()),
    );
    for (start, out) in
        deckle_runtime::parallel::chunks(out, 64).filter(|it| has_gaps && it.1.iter().any(|it| it.is_nan()))
    {
        let [mut first, mut second, mut results] = [[0.0f64; 64]; 3];
        first.iter_mut().zip(&a[start..]).for_each(|(wide, &value)| *wide = value.into());
        second.iter_mut().zip(&b[start..]).for_each(|(wide, &value)| *wide = value.into());
        let [first, second] = [&first, &second].map(|lanes| cast_slice(&lanes[..out.len()]));
        exact([first, second, second], cast_slice_mut(&mut results[..out.len()]));
        out.iter_mut()
            .zip(results)
            .for_each(|(out, exact)| *out = if out.is_nan() { exact as f32 } else { *out });
    }
}

/// Runs a formula that gives NaN where it does not apply, and then `exact` on just those lanes.
fn patch(quick: Kernel, exact: fn(f64, f64) -> f64, [a, b]: [&[u8]; 2], out: &mut [u8]) {
    quick([a, b, b], out);
    let (a, b, out): (&[f64], &[f64], &mut [f64]) = (cast_slice(a), cast_slice(b), cast_slice_mut(out));
    let has_gaps = simd::widest(
        #[inline(always)]
        || out.iter().fold(false, |any, value| any | value.is_nan()),
    );
    if has_gaps {
        for ((out, &a), &b) in out.iter_mut().zip(a).zip(b).filter(|((out, _), _)| out.is_nan()) {
            *out = exact(a, b);
        }
    }
}
