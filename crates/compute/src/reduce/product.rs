//! Products. A state holds its bits XOR those of one, so that a zeroed state is the empty product.

use std::marker::PhantomData;

use deckle_runtime::{Result, fail};

use super::Reduced;
use super::fold::{At, Fold, Job};
use super::sum::Wide;

/// Turns a stored factor into its value, and back.
#[inline(always)]
pub fn flip(value: f64) -> f64 {
    f64::from_bits(value.to_bits() ^ 1f64.to_bits())
}

#[derive(Clone, Copy)]
struct FloatProduct;

impl Fold for FloatProduct {
    type In = f64;
    type State = f64;

    #[inline(always)]
    fn push(self, state: &mut f64, value: f64, _: At) {
        *state = flip(flip(*state) * value);
    }

    fn merge(self, state: &mut f64, later: &f64) {
        *state = flip(flip(*state) * flip(*later));
    }
}

pub fn floats<'h>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    let whole = !job.values.data.dtype().is_float();
    job.fold(FloatProduct, |&state, _| {
        let product = flip(state);
        // Integers have no -0, and reach NaN only where a zero meets an overflow.
        Ok(Some(if whole && (product.is_nan() || product == 0.0) { 0.0 } else { product }))
    })
}

/// Saturates, since only a zero can bring a product back into range.
#[derive(Clone, Copy)]
struct IntegerProduct<T>(PhantomData<T>);

impl<T: Wide> Fold for IntegerProduct<T> {
    type In = T;
    type State = i128;

    #[inline(always)]
    fn push(self, state: &mut i128, value: T, _: At) {
        *state = (*state ^ 1).saturating_mul(value.into()) ^ 1;
    }

    fn merge(self, state: &mut i128, later: &i128) {
        *state = (*state ^ 1).saturating_mul(later ^ 1) ^ 1;
    }
}

pub fn integers<'h, T: Wide>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    job.fold(IntegerProduct::<T>(PhantomData), |&state, _| match T::try_from(state ^ 1) {
        Ok(product) => Ok(Some(product)),
        Err(_) => fail!(Range, "the product does not fit {}; convert the values to float64", T::DTYPE.name()),
    })
}
