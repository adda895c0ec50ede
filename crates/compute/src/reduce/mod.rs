//! One set of reducers for groups, ragged lists and axes.
//!
//! A reducer is a [`fold::Fold`]. The drivers in `by_id` and `by_run` cut the work at places that depend only
//! on the input, so a result has the same bits on any number of threads.

mod bracket;
mod by_id;
pub(crate) mod by_run;
mod complex;
mod dealt;
pub(crate) mod fold;
mod moments;
pub mod paired;
mod pick;
mod product;
mod quantile;
pub mod running;
mod stretches;
pub(crate) mod sum;
mod tally;

use deckle_array::{Arena, Bounds, DType, Data, Element, Heap, convert};
use deckle_runtime::{Result, fail};

use fold::Job;
use pick::{FIRST, GREATEST, LAST, LEAST};

/// Which rows are reduced together.
#[derive(Clone, Copy)]
pub enum Groups<'a> {
    /// Row `i` belongs to group `ids[i]`, or to none if that is not below `count`.
    Ids { ids: Data<'a>, count: usize },
    /// Each group is a run of rows. Positions in the result count from the start of the run.
    Runs { bounds: Bounds<'a>, count: usize },
}

/// Rows of `width` values, whose columns are reduced separately.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub data: Data<'a>,
    /// One bit for each value.
    pub validity: Option<&'a [u8]>,
    pub width: usize,
    /// Whether each value is a pair of float64.
    pub complex: bool,
    pub skip_nan: bool,
    /// One for each row or for each value. Only `Mean`, `Variance` and `Std` read them.
    pub weights: Option<&'a [f64]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reducer {
    Sum,
    Prod,
    Mean,
    Variance { ddof: f64 },
    Std { ddof: f64 },
    Min,
    Max,
    ArgMin,
    ArgMax,
    Quantile(f64),
    First,
    Last,
    Any,
    All,
    CountValid,
}

/// A row of results for each group.
pub struct Reduced<'h> {
    pub data: Data<'h>,
    /// Clear where there was nothing to reduce and the reducer has no answer for that.
    pub validity: Option<&'h [u8]>,
}

impl Groups<'_> {
    pub fn count(self) -> usize {
        let (Self::Ids { count, .. } | Self::Runs { count, .. }) = self;
        count
    }
}

impl Reducer {
    /// The reducer with this public name. `parameter` is the `ddof` or the `q` of those that take one.
    pub fn named(name: &str, parameter: f64) -> Result<Self> {
        Ok(match name {
            "sum" => Self::Sum,
            "prod" => Self::Prod,
            "mean" => Self::Mean,
            "variance" => Self::Variance { ddof: parameter },
            "std" => Self::Std { ddof: parameter },
            "min" => Self::Min,
            "max" => Self::Max,
            "argmin" => Self::ArgMin,
            "argmax" => Self::ArgMax,
            "median" => Self::Quantile(0.5),
            "quantile" => Self::Quantile(parameter),
            "first" => Self::First,
            "last" => Self::Last,
            "any" => Self::Any,
            "all" => Self::All,
            "countValid" => Self::CountValid,
            _ => fail!(Internal, "there is no reducer named {name}"),
        })
    }

    /// How the results are stored, for values stored as `input`.
    pub fn dtype(self, input: DType) -> DType {
        match (self, input) {
            (Self::Min | Self::Max | Self::First | Self::Last, _) => input,
            (Self::ArgMin | Self::ArgMax | Self::CountValid, _) => DType::I32,
            (Self::Any | Self::All, _) => DType::U8,
            (Self::Sum | Self::Prod, DType::I64 | DType::U64) | (_, DType::F32) => input,
            _ => DType::F64,
        }
    }
}

/// Reduces each column of each group, skipping nulls.
///
/// Fails if a sum or product of 64-bit integers does not fit, or if complex values would need an order.
pub fn reduce<'h>(
    reducer: Reducer,
    groups: Groups<'_>,
    values: Values<'_>,
    heap: &'h dyn Heap,
) -> Result<Reduced<'h>> {
    if values.complex {
        return complex::reduce(reducer, groups, values, heap);
    }
    let input = values.data.dtype();
    let values = Values { skip_nan: values.skip_nan && input.is_float(), ..values };
    let job = Job { groups, values, dtype: reducer.dtype(input), heap };
    let is_narrow = matches!(groups, Groups::Ids { .. })
        && !input.is_float()
        && !input.is_wide()
        && values.weights.is_none();
    match (reducer, input) {
        (Reducer::Sum, _) if is_narrow => sum::narrow_sums(job),
        (Reducer::Mean, _) if is_narrow => sum::narrow_means(job),
        (Reducer::Sum, DType::I64) => sum::integers::<i64>(job),
        (Reducer::Sum, DType::U64) => sum::integers::<u64>(job),
        (Reducer::Sum, _) => sum::floats(job),
        (Reducer::Prod, DType::I64) => product::integers::<i64>(job),
        (Reducer::Prod, DType::U64) => product::integers::<u64>(job),
        (Reducer::Prod, _) => product::floats(job),
        (Reducer::Mean, _) => moments::mean(job),
        (Reducer::Variance { ddof }, _) => moments::variance(job, ddof, false),
        (Reducer::Std { ddof }, _) => moments::variance(job, ddof, true),
        (Reducer::Min, _) => pick::values::<LEAST>(job),
        (Reducer::Max, _) => pick::values::<GREATEST>(job),
        (Reducer::First, _) => pick::values::<FIRST>(job),
        (Reducer::Last, _) => pick::values::<LAST>(job),
        (Reducer::ArgMin, _) => pick::positions::<LEAST>(job),
        (Reducer::ArgMax, _) => pick::positions::<GREATEST>(job),
        (Reducer::Quantile(q), _) => quantile::quantile(job, q),
        (Reducer::Any | Reducer::All | Reducer::CountValid, _) => tally::tally(job, reducer),
    }
}

/// Allocates `len` results of `dtype`, which `fill` writes as `T`.
fn converted<'h, T: Element>(
    dtype: DType,
    len: usize,
    heap: &'h dyn Heap,
    fill: impl FnOnce(&mut [T]) -> Result<()>,
) -> Result<Data<'h>> {
    if dtype == T::DTYPE {
        let out = heap.zeroed(len)?;
        fill(out)?;
        return Ok(T::data(out));
    }
    let arena = Arena::default();
    let wide = (&arena as &dyn Heap).zeroed(len)?;
    fill(wide)?;
    deckle_array::with_dtype!(dtype, U => {
        let out = heap.unfilled::<U>(len)?;
        convert::assign(T::data(wide), U::data_mut(out))?;
        Ok(U::data(out))
    })
}

#[cfg(test)]
mod tests;
