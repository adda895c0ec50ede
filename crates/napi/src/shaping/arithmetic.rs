//! Running sums and matrix products.

use deckle_array::{Data, Strided};
use deckle_compute::reduce::{Groups, Values};
use deckle_compute::shaping::{Level, cumsum};
use deckle_numerics::algebra::product::product;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::{Bytes, Int32s, Typed};
use crate::wire::Wire;

/// Running sums of rows of `width` values: along each of `lists`, or by `ids` among as many groups.
#[napi]
pub fn running_sums<'env>(
    env: &'env Env,
    lists: Wire<'_>,
    ids: Option<Int32s<'_>>,
    data: Typed<'_>,
    validity: Option<Bytes<'_>>,
    width: i64,
    skip_nan: bool,
) -> Result<Typed<'env>> {
    let (data, validity, width) = (data.data, validity.as_deref(), width as usize);
    let values = Values { data, validity, width, complex: false, skip_nan, weights: None };
    call(env, |heap| {
        let Level { bounds, len: count, .. } = Level::of(&lists.0)?;
        let by_id = |ids| Groups::Ids { ids: Data::I32(ids), count };
        heap.typed(cumsum::cumsum(
            ids.as_deref().map_or(Groups::Runs { bounds, count }, by_id),
            values,
            heap,
        )?)
    })
}

/// `view` is the offset, the two lengths and the two strides.
fn matrix<'a>(data: Typed<'a>, view: &[i64]) -> Strided<'a> {
    let shape = view[1..3].iter().map(|&len| len as usize).collect();
    let strides = view[3..].iter().map(|&stride| stride as isize).collect();
    Strided { data: data.data, offset: view[0] as usize, shape, strides }
}

#[napi]
pub fn strided_product<'env>(
    env: &'env Env,
    a: Typed<'_>,
    a_view: Vec<i64>,
    b: Typed<'_>,
    b_view: Vec<i64>,
    complex: bool,
) -> Result<Typed<'env>> {
    call(env, |heap| heap.typed(product(&matrix(a, &a_view), &matrix(b, &b_view), complex, heap)?))
}
