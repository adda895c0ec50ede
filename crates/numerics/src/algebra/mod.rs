//! The kernels of linear operators and proximals.
//!
//! Each writes into a buffer that the caller owns, so a solver allocates nothing as it iterates. A complex
//! value is two neighbouring numbers. Work is cut at places that depend only on the sizes, so a result has
//! the same bits on any number of threads.

pub mod combine;
pub mod difference;
pub mod entropy;
pub mod group_norm;
pub mod inner;
pub mod lu;
pub mod product;
pub mod sparse;

use deckle_array::Element;
use deckle_runtime::{Result, fail};

/// A float that vectors are stored as. Arithmetic is always in `f64`.
pub trait Real: Element {
    fn wide(self) -> f64;
    fn narrow(value: f64) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn wide(self) -> f64 {
        self
    }
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    #[inline(always)]
    fn wide(self) -> f64 {
        self.into()
    }
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }
}

/// Adds `row[i] * factor` to each `out[i]`.
#[inline(always)]
fn add_scaled(out: &mut [f64], row: &[f64], factor: f64) {
    out.iter_mut().zip(row).for_each(|(out, value)| *out += value * factor);
}

/// Refuses a buffer that is not of the expected length, as after a transfer or a resize.
fn check_len<T>(values: &[T], expected: usize) -> Result<()> {
    if values.len() != expected {
        fail!(Shape, "a buffer holds {} numbers where {expected} are needed; was it resized?", values.len());
    }
    Ok(())
}
