//! Reductions that go on from batch to batch. The caller keeps the states, as plain words.

use bytemuck::{Pod, Zeroable, cast, cast_slice, cast_slice_mut};
use deckle_array::{DType, Data, Heap, bits};
use deckle_runtime::{Result, fail};

use super::fold::{At, Fold};
use super::sum::{Compensated, FloatSum, Wide, fit};
use super::tally::Tally;
use super::{Reduced, Values, by_id};

/// What is kept for each group.
#[derive(Clone, Copy, PartialEq)]
pub enum Running {
    Count,
    /// Floats are summed with compensation, and 64-bit integers apart from them, exactly.
    Sum,
    Integers,
    Mean,
    Spread,
}

/// An `i128` that needs only the alignment of the words that hold it.
#[derive(Clone, Copy)]
struct ExactSum<T>(std::marker::PhantomData<T>);

impl<T: Wide> Fold for ExactSum<T> {
    type In = T;
    type State = [u64; 2];

    #[inline(always)]
    fn push(self, state: &mut [u64; 2], value: T, _: At) {
        self.merge(state, &cast::<i128, _>(value.into()));
    }

    #[inline(always)]
    fn merge(self, state: &mut [u64; 2], later: &[u64; 2]) {
        *state = cast(cast::<_, i128>(*state) + cast::<_, i128>(*later));
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Counted {
    sum: Compensated,
    count: f64,
}

#[derive(Clone, Copy)]
struct Mean;

impl Fold for Mean {
    type In = f64;
    type State = Counted;

    #[inline(always)]
    fn push(self, state: &mut Counted, value: f64, _: At) {
        state.sum.add(value);
        state.count += 1.0;
    }

    fn merge(self, state: &mut Counted, later: &Counted) {
        state.sum.merge(&later.sum);
        state.count += later.count;
    }
}

/// A stream allows no second pass, so this is Welford's method, on the distances from the first value.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Moments {
    count: f64,
    origin: f64,
    mean: f64,
    squares: Compensated,
}

#[derive(Clone, Copy)]
struct Spread;

impl Fold for Spread {
    type In = f64;
    type State = Moments;

    #[inline(always)]
    fn push(self, state: &mut Moments, value: f64, _: At) {
        if state.count == 0.0 {
            state.origin = value;
        }
        let distance = value - state.origin;
        let step = distance - state.mean;
        state.count += 1.0;
        state.mean += step / state.count;
        state.squares.add(step * (distance - state.mean));
    }

    fn merge(self, state: &mut Moments, later: &Moments) {
        if state.count == 0.0 {
            *state = *later;
        } else if later.count > 0.0 {
            let step = (later.origin - state.origin) + (later.mean - state.mean);
            let share = later.count / (state.count + later.count);
            state.squares.merge(&later.squares);
            state.squares.add(step * step * state.count * share);
            state.mean += step * share;
            state.count += later.count;
        }
    }
}

/// Runs a body with `$fold` as the fold of a running reduction. Integers are `$wide`.
macro_rules! with_fold {
    ($running:expr, $wide:ty, $fold:ident => $body:expr) => {
        with_fold!(@ $running, $fold, $body,
            Count Tally, Sum FloatSum, Integers ExactSum::<$wide>(std::marker::PhantomData), Mean Mean, Spread Spread)
    };
    (@ $running:expr, $fold:ident, $body:expr, $($variant:ident $value:expr),*) => {
        match $running { $(Running::$variant => { let $fold = $value; $body })* }
    };
}

fn words_of<F: Fold>(_: F) -> usize {
    size_of::<F::State>() / size_of::<u64>()
}

fn add<F: Fold>(fold: F, ids: &[i32], values: &Values<'_>, words: &mut [u64]) -> Result<()> {
    let states: &mut [F::State] = cast_slice_mut(words);
    by_id::fold(fold, Data::I32(ids), states.len(), values, states)
}

fn gather<F: Fold>(fold: F, from: &[u64], targets: &[i32], to: &mut [u64]) {
    let to: &mut [F::State] = cast_slice_mut(to);
    for (state, &target) in cast_slice(from).iter().zip(targets) {
        fold.merge(&mut to[target as usize], state);
    }
}

impl Running {
    /// The words in the state of one group. Zeros are the state of no rows.
    pub fn words(self) -> usize {
        with_fold!(self, i64, fold => words_of(fold))
    }

    /// Adds a batch to the states. Row `i` belongs to group `ids[i]`.
    pub fn add(self, words: &mut [u64], ids: &[i32], data: Data<'_>, validity: Option<&[u8]>) -> Result<()> {
        let values = Values { data, validity, width: 1, complex: false, skip_nan: false, weights: None };
        match (self, data.dtype()) {
            _ if words.is_empty() => Ok(()),
            (Self::Integers, DType::U64) => {
                add(ExactSum::<u64>(std::marker::PhantomData), ids, &values, words)
            }
            _ => with_fold!(self, i64, fold => add(fold, ids, &values, words)),
        }
    }

    /// The states of `count` new groups, where old group `i` is part of `targets[i]`.
    pub fn regroup<'h>(
        self,
        words: &[u64],
        targets: &[i32],
        count: usize,
        heap: &'h dyn Heap,
    ) -> Result<&'h [u64]> {
        let merged = heap.zeroed(count * self.words())?;
        with_fold!(self, i64, fold => gather(fold, words, targets, merged));
        Ok(merged)
    }

    /// The count, the float sum, the mean or the variance of each group.
    pub fn finish<'h>(self, words: &[u64], ddof: f64, heap: &'h dyn Heap) -> Result<Reduced<'h>> {
        let result = |state: &[u64]| match self {
            Self::Count => Some(state[0] as f64),
            Self::Sum => Some(cast_slice::<_, Compensated>(state)[0].total()),
            Self::Integers => Some(cast::<_, i128>([state[0], state[1]]) as f64),
            Self::Mean => {
                let Counted { sum, count } = cast_slice(state)[0];
                (count > 0.0).then(|| sum.total() / count)
            }
            Self::Spread => {
                let Moments { count, squares, .. } = cast_slice(state)[0];
                (count > 0.0).then(|| if count > ddof { squares.total() / (count - ddof) } else { f64::NAN })
            }
        };
        let size = self.words();
        let out = heap.zeroed::<f64>(words.len() / size)?;
        out.iter_mut().zip(words.chunks(size)).for_each(|(out, state)| *out = result(state).unwrap_or(0.0));
        let validity = bits::collect(out.len(), heap, |at| result(&words[at * size..][..size]).is_some())?;
        let validity = (bits::count(validity, out.len()) < out.len()).then_some(&*validity);
        Ok(Reduced { data: Data::F64(out), validity })
    }
}

/// The exact sums of groups that had 64-bit integers in some batches, and whole floats in any others.
pub fn exact_sums<'h, T: Wide>(integers: &[u64], floats: &[u64], heap: &'h dyn Heap) -> Result<Data<'h>> {
    let (integers, floats): (&[[u64; 2]], &[Compensated]) = (cast_slice(integers), cast_slice(floats));
    let out = heap.zeroed::<T>(integers.len())?;
    for ((out, &integer), float) in out.iter_mut().zip(integers).zip(floats) {
        let mut error = *float;
        error.add(-float.sum);
        if float.sum.fract() != 0.0 || error.total().fract() != 0.0 {
            fail!(Range, "a sum mixes 64-bit integers with fractions; convert the values to float64");
        }
        *out = fit(cast::<_, i128>(integer)
            .saturating_add(float.sum as i128)
            .saturating_add(error.total() as i128))?;
    }
    Ok(T::data(out))
}
