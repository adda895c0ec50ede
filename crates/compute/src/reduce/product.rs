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
pub struct FloatProduct;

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

/// The product that a state holds. Integers have no -0, and reach NaN only where a zero meets an overflow.
#[inline]
pub fn total(state: f64, is_whole: bool) -> f64 {
    let product = flip(state);
    if is_whole && (product.is_nan() || product == 0.0) { 0.0 } else { product }
}

pub fn floats<'h>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    let is_whole = !job.values.data.dtype().is_float();
    job.fold(FloatProduct, |&state, _| Ok(Some(total(state, is_whole))))
}

/// Saturates, since only a zero can bring a product back into range.
#[derive(Clone, Copy)]
pub struct IntegerProduct<T>(pub PhantomData<T>);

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

/// Narrows an exact product to its dtype.
pub fn fit<T: Wide>(product: i128) -> Result<T> {
    let Ok(product) = T::try_from(product) else {
        fail!(Range, "the product does not fit {}; convert the values to float64", T::DTYPE.name());
    };
    Ok(product)
}

pub fn integers<'h, T: Wide>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    job.fold(IntegerProduct::<T>(PhantomData), |&state, _| fit::<T>(state ^ 1).map(Some))
}
