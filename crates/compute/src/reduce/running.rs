//! Reductions that go on from batch to batch, with a few numbers for each group.
//!
//! They are the folds of [`super::reduce`], applied as [`States`] says.

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};
use deckle_array::{Array, DType, Data, Element, Heap, Number, bits};
use deckle_runtime::{Result, Scratch, fail, parallel, simd};

use super::Reducer;
use super::fold::{At, BLOCK, Fold};
use super::product::{self, FloatProduct, IntegerProduct};
use super::stretches::States;
use super::sum::{Compensated, FloatSum, IntegerSum, Wide, fit};
use super::tally::Tally;

/// A stream allows no second pass, so this is Welford's method, on the distances from the first value.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Moments {
    count: f64,
    origin: [f64; 2],
    mean: f64,
    squares: Compensated,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Counted {
    sum: Compensated,
    count: f64,
}

/// A number as its nearest float, and what is left of a 64-bit integer.
#[inline(always)]
fn split(value: impl Element) -> [f64; 2] {
    let parts = |whole: i128, near: f64| [near, (whole - near as i128) as f64];
    match value.number() {
        Number::Int(value) => parts(value.into(), value as f64),
        Number::Uint(value) => parts(value.into(), value as f64),
        Number::Float(value) => [value, 0.0],
    }
}

#[derive(Clone, Copy)]
struct Mean<T>(PhantomData<T>);

impl<T: Element> Fold for Mean<T> {
    type In = T;
    type State = Counted;

    #[inline(always)]
    fn push(self, state: &mut Counted, value: T, _: At) {
        let [near, rest] = split(value);
        state.sum.add(near);
        if T::DTYPE.is_wide() && rest != 0.0 {
            state.sum.add(rest);
        }
        state.count += 1.0;
    }

    fn merge(self, state: &mut Counted, later: &Counted) {
        state.sum.merge(&later.sum);
        state.count += later.count;
    }
}

#[derive(Clone, Copy)]
struct Welford<T>(PhantomData<T>);

#[inline(always)]
fn distance(to: [f64; 2], from: [f64; 2]) -> f64 {
    (to[0] - from[0]) + (to[1] - from[1])
}

impl<T: Element> Fold for Welford<T> {
    type In = T;
    type State = Moments;

    #[inline(always)]
    fn push(self, state: &mut Moments, value: T, _: At) {
        if state.count == 0.0 {
            state.origin = split(value);
        }
        let distance = distance(split(value), state.origin);
        let step = distance - state.mean;
        state.count += 1.0;
        state.mean += step / state.count;
        state.squares.add(step * (distance - state.mean));
    }

    fn merge(self, state: &mut Moments, later: &Moments) {
        if state.count == 0.0 {
            *state = *later;
        } else if later.count > 0.0 {
            let step = distance(later.origin, state.origin) + (later.mean - state.mean);
            let share = later.count / (state.count + later.count);
            state.squares.merge(&later.squares);
            state.squares.add(step * step * state.count * share);
            state.mean += step * share;
            state.count += later.count;
        }
    }
}

/// The state of one fold for each group.
#[derive(Default)]
struct Folded(States);

/// With more groups the states leave the cache, and are asked for ahead of their use.
const CACHED_GROUPS: usize = 1 << 13;
const AHEAD: usize = 32;

impl Folded {
    fn add<F: Fold>(
        &mut self,
        fold: F,
        ids: Data<'_>,
        groups: usize,
        data: Data<'_>,
        validity: Option<&[u8]>,
    ) -> Result<()> {
        let push = |states: &mut [F::State], rows| {
            let (mut buffer, at) = ([F::In::default(); BLOCK], At { row: 0, index: 0, slot: 0 });
            let mut numbers = [0i32; BLOCK];
            for rows in parallel::blocks(rows, BLOCK) {
                let ids = ids.block(rows.clone(), &mut numbers);
                let pairs = ids.iter().zip(data.block(rows.clone(), &mut buffer));
                if validity.is_none() && groups <= CACHED_GROUPS {
                    pairs.for_each(|(&id, &value)| fold.push(&mut states[id as usize], value, at));
                    continue;
                }
                for (place, (&id, &value)) in pairs.enumerate() {
                    simd::prefetch(states, ids[(place + AHEAD).min(ids.len() - 1)] as usize);
                    if bits::is_valid(validity, rows.start + place) {
                        fold.push(&mut states[id as usize], value, at);
                    }
                }
            }
        };
        self.0.add(ids, groups, &push, &|state, later| fold.merge(state, later))
    }

    fn merged<F: Fold>(&self, fold: F, to: Regrouping<'_>) -> Result<Scratch<F::State>> {
        self.0.merged(to, |state, later| fold.merge(state, later))
    }
}

/// Where the groups seen so far go in a result of `count` rows: group `i` is part of row `targets[i]`, or is row `i`.
#[derive(Clone, Copy)]
pub struct Regrouping<'a> {
    pub targets: Option<&'a [i32]>,
    pub count: usize,
}

impl Regrouping<'_> {
    pub fn unchanged(count: usize) -> Self {
        Self { targets: None, count }
    }
}

/// The running state of a count, a sum, a product, a mean, a variance, `any` or `all`.
pub struct Running {
    reducer: Reducer,
    states: Folded,
    /// Sums and products of 64-bit integers are kept apart from those of floats, and exactly.
    exact: Folded,
    dtypes: Vec<DType>,
}

/// Runs a body with `$T` naming the 64-bit type that holds values of a dtype exactly.
macro_rules! with_exact_type {
    ($dtype:expr, $T:ident => $body:expr) => {
        match $dtype {
            DType::I64 => {
                type $T = i64;
                $body
            }
            DType::U64 => {
                type $T = u64;
                $body
            }
            _ => {
                type $T = f64;
                $body
            }
        }
    };
}

fn optional<'h, S: Sync>(
    states: &[S],
    heap: &'h dyn Heap,
    result: impl Fn(&S) -> Option<f64> + Sync,
) -> Result<Array<'h>> {
    let values = heap.zeroed(states.len())?;
    parallel::fill(values, |at| result(&states[at]).unwrap_or(0.0))?;
    let validity = bits::collect(states.len(), heap, |at| result(&states[at]).is_some())?;
    Ok(Array::numbers(Data::F64(values)).with_validity(bits::unless_full(validity, states.len())))
}

/// Counts or positions: int32 where they all fit it, and otherwise float64.
pub fn narrowest<'h>(len: usize, heap: &'h dyn Heap, value: impl Fn(usize) -> i64) -> Result<Array<'h>> {
    Ok(Array::numbers(match (0..len).all(|at| i32::try_from(value(at)).is_ok()) {
        true => Data::I32(heap.collect(len, |at| value(at) as i32)?),
        false => Data::F64(heap.collect(len, |at| value(at) as f64)?),
    }))
}

impl Running {
    /// `None` for the reducers that keep rows instead.
    pub fn new(reducer: Reducer) -> Option<Self> {
        use Reducer::{All, Any, CountValid, Mean, Prod, Std, Sum, Variance};
        matches!(reducer, CountValid | Sum | Prod | Mean | Variance { .. } | Std { .. } | Any | All).then(
            || Self { reducer, states: Folded::default(), exact: Folded::default(), dtypes: Vec::new() },
        )
    }

    /// Whether it has seen a value.
    pub fn has_values(&self) -> bool {
        !self.dtypes.is_empty()
    }

    /// Adds real numbers, of which number `i` belongs to group `ids[i]`. For a count any data will do.
    pub fn add(
        &mut self,
        ids: Data<'_>,
        groups: usize,
        data: Data<'_>,
        validity: Option<&[u8]>,
    ) -> Result<()> {
        let dtype = data.dtype();
        let is_blank = validity.is_some_and(|bitmap| bits::count(bitmap, ids.len()) == 0) || ids.is_empty();
        if !(self.dtypes.contains(&dtype) || (is_blank && dtype == DType::F64)) {
            self.dtypes.push(dtype);
        }
        let Self { states, exact, .. } = self;
        match (self.reducer, dtype) {
            (Reducer::Sum, DType::I64) => {
                exact.add(IntegerSum::<i64>(PhantomData), ids, groups, data, validity)
            }
            (Reducer::Sum, DType::U64) => {
                exact.add(IntegerSum::<u64>(PhantomData), ids, groups, data, validity)
            }
            (Reducer::Sum, _) => states.add(FloatSum, ids, groups, data, validity),
            (Reducer::Prod, DType::I64) => {
                exact.add(IntegerProduct::<i64>(PhantomData), ids, groups, data, validity)
            }
            (Reducer::Prod, DType::U64) => {
                exact.add(IntegerProduct::<u64>(PhantomData), ids, groups, data, validity)
            }
            (Reducer::Prod, _) => states.add(FloatProduct, ids, groups, data, validity),
            (Reducer::Mean, _) => {
                with_exact_type!(dtype, T => states.add(Mean::<T>(PhantomData), ids, groups, data, validity))
            }
            (Reducer::Variance { .. } | Reducer::Std { .. }, _) => {
                with_exact_type!(dtype, T => states.add(Welford::<T>(PhantomData), ids, groups, data, validity))
            }
            _ => states.add(Tally, ids, groups, data, validity),
        }
    }

    /// The result of each row. Those for float32 are float64, but for a product.
    pub fn finish<'h>(&self, to: Regrouping<'_>, heap: &'h dyn Heap) -> Result<Array<'h>> {
        let has = |dtype| self.dtypes.contains(&dtype);
        match self.reducer {
            Reducer::Sum | Reducer::Prod if has(DType::I64) => self.exact_totals::<i64>(to, heap),
            Reducer::Sum | Reducer::Prod if has(DType::U64) => self.exact_totals::<u64>(to, heap),
            Reducer::Sum => optional(&self.states.merged(FloatSum, to)?, heap, |sum| Some(sum.total())),
            Reducer::Prod => {
                let is_whole = !self.dtypes.iter().any(|dtype| dtype.is_float());
                let states = self.states.merged(FloatProduct, to)?;
                let products = Data::F64(heap.collect(to.count, |at| product::total(states[at], is_whole))?);
                Ok(Array::numbers(if self.dtypes == [DType::F32] {
                    products.cast(DType::F32, heap)?
                } else {
                    products
                }))
            }
            Reducer::Mean => optional(&self.states.merged(Mean::<f64>(PhantomData), to)?, heap, |state| {
                (state.count > 0.0).then(|| state.sum.total() / state.count)
            }),
            Reducer::Variance { ddof } | Reducer::Std { ddof } => {
                let is_rooted = matches!(self.reducer, Reducer::Std { .. });
                optional(
                    &self.states.merged(Welford::<f64>(PhantomData), to)?,
                    heap,
                    |&Moments { count, squares, .. }| {
                        let variance = if count > ddof { squares.total() / (count - ddof) } else { f64::NAN };
                        (count > 0.0).then(|| if is_rooted { variance.sqrt() } else { variance })
                    },
                )
            }
            reducer => {
                let tallies = self.states.merged(Tally, to)?;
                match reducer {
                    Reducer::Any => {
                        Ok(Array::bools(heap.collect(to.count, |at| u8::from(tallies[at][1] > 0))?))
                    }
                    Reducer::All => Ok(Array::bools(
                        heap.collect(to.count, |at| u8::from(tallies[at][1] == tallies[at][0]))?,
                    )),
                    _ => narrowest(to.count, heap, |at| tallies[at][0] as i64),
                }
            }
        }
    }

    /// The sums or products of groups that had 64-bit integers in some batches, and whole floats in any others.
    fn exact_totals<'h, T: Wide>(&self, to: Regrouping<'_>, heap: &'h dyn Heap) -> Result<Array<'h>> {
        let whole = |value: f64| match value.fract() == 0.0 {
            true => Ok(value as i128),
            false => fail!(
                Range,
                "a sum or product mixes 64-bit integers with fractions; convert the values to float64"
            ),
        };
        let out = heap.zeroed::<T>(to.count)?;
        if self.reducer == Reducer::Sum {
            let (integers, floats) =
                (self.exact.merged(IntegerSum::<T>(PhantomData), to)?, self.states.merged(FloatSum, to)?);
            for ((out, integer), float) in out.iter_mut().zip(&*integers).zip(&*floats) {
                let mut error = *float;
                error.add(-float.sum);
                *out = fit(integer.saturating_add(whole(float.sum)?).saturating_add(whole(error.total())?))?;
            }
        } else {
            let (integers, floats) = (
                self.exact.merged(IntegerProduct::<T>(PhantomData), to)?,
                self.states.merged(FloatProduct, to)?,
            );
            for ((out, integer), &float) in out.iter_mut().zip(&*integers).zip(&*floats) {
                let float = product::flip(float);
                if float.abs() > 2f64.powi(53) && integer ^ 1 != 0 {
                    fail!(
                        Range,
                        "a product mixes 64-bit integers with floats that were rounded; convert the values to float64"
                    );
                }
                *out = product::fit((integer ^ 1).saturating_mul(whole(float)?))?;
            }
        }
        Ok(Array::numbers(T::data(out)))
    }
}
