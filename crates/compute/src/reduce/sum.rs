//! Sums: compensated for floats, exact for 64-bit integers.

pub(super) mod exact;
mod quad;
pub(super) mod short;

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};
use deckle_array::Element;
use deckle_runtime::{Result, fail, simd};

use super::Reduced;
use super::fold::{At, Fold, Job, LANES, prefetch_after};

/// A sum with the rounding errors made on the way to it. Exact for integers of up to 32 bits.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Compensated {
    pub sum: f64,
    error: f64,
}

/// Knuth's two-sum, which needs no branch.
#[inline(always)]
fn two_sum(sum: &mut f64, error: &mut f64, value: f64) {
    let next = *sum + value;
    let taken = next - *sum;
    *error += (*sum - (next - taken)) + (value - taken);
    *sum = next;
}

impl Compensated {
    #[inline(always)]
    pub fn add(&mut self, value: f64) {
        two_sum(&mut self.sum, &mut self.error, value);
    }

    #[inline(always)]
    pub fn merge(&mut self, other: &Self) {
        self.add(other.sum);
        self.error += other.error;
    }

    /// Adds `term` of each value, in lanes.
    #[inline(always)]
    pub fn add_all(&mut self, values: &[f64], term: impl Fn(f64) -> f64) {
        let (mut sums, mut errors) = ([0.0; LANES], [0.0; LANES]);
        let (rows, rest) = values.as_chunks::<LANES>();
        for row in rows {
            prefetch_after(row);
            for lane in 0..LANES {
                two_sum(&mut sums[lane], &mut errors[lane], term(row[lane]));
            }
        }
        // Left to itself the optimiser follows the serial merge below, and keeps the lanes scalar.
        let (sums, errors) = std::hint::black_box((sums, errors));
        sums.into_iter().zip(errors).for_each(|(sum, error)| self.merge(&Self { sum, error }));
        rest.iter().for_each(|&value| self.add(term(value)));
    }

    /// Adds each value, and writes the total so far. The errors are found apart from the sums, and so with vectors.
    pub fn scan(&mut self, values: &[f64], totals: &mut [f64]) {
        const STEP: usize = 128;
        let (mut sums, mut errors) = ([0.0; STEP + 1], [0.0; STEP]);
        let Self { mut sum, mut error } = *self;
        for (values, totals) in values.chunks(STEP).zip(totals.chunks_mut(STEP)) {
            sums[0] = sum;
            for (out, value) in sums[1..].iter_mut().zip(values) {
                sum += value;
                *out = sum;
            }
            simd::widest(
                #[inline(always)]
                || {
                    for ((error, mut sum), &value) in errors.iter_mut().zip(sums.iter().copied()).zip(values)
                    {
                        *error = 0.0;
                        two_sum(&mut sum, error, value);
                    }
                },
            );
            for own in &mut errors[..values.len()] {
                error += *own;
                *own = error;
            }
            simd::widest(
                #[inline(always)]
                || {
                    for ((total, &sum), &error) in totals.iter_mut().zip(&sums[1..]).zip(&errors) {
                        *total = Self { sum, error }.total();
                    }
                },
            );
        }
        *self = Self { sum, error };
    }

    /// The error term is NaN once the sum has met an infinity.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.sum + if self.error.is_finite() { self.error } else { 0.0 }
    }
}

#[derive(Clone, Copy)]
pub struct FloatSum;

impl Fold for FloatSum {
    type In = f64;
    type State = Compensated;
    const SHORT: usize = short::SHORT;
    const IGNORES_ZERO: bool = true;

    #[inline(always)]
    fn push(self, state: &mut Compensated, value: f64, _: At) {
        state.add(value);
    }

    fn merge(self, state: &mut Compensated, later: &Compensated) {
        state.merge(later);
    }

    #[inline(always)]
    fn run(self, state: &mut Compensated, values: &[f64], _: At) {
        state.add_all(values, |value| value);
    }

    fn short_runs(self, states: &mut [Compensated], values: &[f64], ends: &[u32], _: At) {
        short::short_sums(values, ends, states);
    }

    fn few_groups(self, states: &mut [Compensated], ids: &[u8], values: &[f64]) -> bool {
        exact::by_id(
            values,
            ids,
            states.len(),
            #[inline(always)]
            move |group, sum| states[group].merge(&sum),
        )
    }
}

pub fn floats<'h>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    job.fold(FloatSum, |state, _| Ok(Some(state.total())))
}

/// The sum of integers of up to 32 bits, and with a second word how many they are. One array of them cannot overflow it.
#[derive(Clone, Copy)]
struct NarrowSum<const WORDS: usize>;

impl<const N: usize> Fold for NarrowSum<N> {
    type In = i64;
    type State = [i64; N];

    #[inline(always)]
    fn push(self, state: &mut [i64; N], value: i64, _: At) {
        state[0] += value;
        state[1..].iter_mut().for_each(|count| *count += 1);
    }

    fn merge(self, state: &mut [i64; N], later: &[i64; N]) {
        state.iter_mut().zip(later).for_each(|(total, later)| *total += later);
    }
}

pub fn narrow_sums<'h>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    job.fold(NarrowSum::<1>, |&[sum], _| Ok(Some(sum as f64)))
}

pub fn narrow_means<'h>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    job.fold(NarrowSum::<2>, |&[sum, count], _| Ok((count > 0).then(|| sum as f64 / count as f64)))
}

/// `i64` or `u64`.
pub trait Wide: Element + Into<i128> + TryFrom<i128> {}
impl Wide for i64 {}
impl Wide for u64 {}

#[derive(Clone, Copy)]
pub struct IntegerSum<T>(pub PhantomData<T>);

impl<T: Wide> Fold for IntegerSum<T> {
    type In = T;
    type State = i128;
    const IGNORES_ZERO: bool = true;

    #[inline(always)]
    fn push(self, state: &mut i128, value: T, _: At) {
        *state += value.into();
    }

    fn merge(self, state: &mut i128, later: &i128) {
        *state += later;
    }
}

/// Narrows an exact sum to its dtype.
#[inline]
pub fn fit<T: Wide>(sum: i128) -> Result<T> {
    let Ok(sum) = T::try_from(sum) else {
        fail!(Range, "the sum {sum} does not fit {}; convert the values to float64", T::DTYPE.name());
    };
    Ok(sum)
}

pub fn integers<'h, T: Wide>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    job.fold(IntegerSum::<T>(PhantomData), |&sum, _| fit::<T>(sum).map(Some))
}
