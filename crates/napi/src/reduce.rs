//! Reductions by id and by run.

use deckle_array::Bounds;
use deckle_compute::reduce::{self, Groups, Reducer, Values};
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::{Bytes, Float64s, Int32s, Typed};

/// Reduces `count` groups of rows, which `ids` names, or `offsets` bounds, or else have `size` rows each.
/// Gives the results, and a bitmap that is clear where there was nothing to reduce.
#[napi]
#[allow(clippy::too_many_arguments, reason = "reading an object costs more than a small reduction")]
pub fn reduce<'env>(
    env: &'env Env,
    name: String,
    parameter: f64,
    count: i64,
    ids: Option<Typed<'_>>,
    offsets: Option<Int32s<'_>>,
    size: i64,
    data: Typed<'_>,
    validity: Option<Bytes<'_>>,
    width: i64,
    complex: bool,
    skip_nan: bool,
    weights: Option<Float64s<'_>>,
) -> Result<(Typed<'env>, Option<Bytes<'env>>)> {
    let (count, width) = (count as usize, width as usize);
    let bounds = offsets.as_deref().map_or(Bounds::Fixed(size as usize), Bounds::Offsets);
    let groups = ids.map_or(Groups::Runs { bounds, count }, |ids| Groups::Ids { ids: ids.data, count });
    let values = Values {
        data: data.data,
        validity: validity.as_deref(),
        width,
        complex,
        skip_nan,
        weights: weights.as_deref(),
    };
    call(env, |heap| {
        let reduced = reduce::reduce(Reducer::named(&name, parameter)?, groups, values, heap)?;
        Ok((heap.typed(reduced.data)?, reduced.validity.map(|bits| heap.slice(bits)).transpose()?))
    })
}
