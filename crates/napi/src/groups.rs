//! The reducers of groups that take two columns, or give lists.

use deckle_compute::reduce::paired::{Association, Paired};
use deckle_compute::reduce::running::Regrouping;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::{Int32s, Typed};
use crate::wire::{Flat, Wire, send};

/// The covariance of each group, or with no `ddof` the correlation.
#[napi]
pub fn associate<'env>(
    env: &'env Env,
    ids: Typed<'_>,
    groups: u32,
    x: Wire<'_>,
    y: Wire<'_>,
    ddof: Option<f64>,
) -> Result<Flat<'env>> {
    call(env, |heap| {
        let (of, count) =
            (ddof.map_or(Association::Correlation, |ddof| Association::Covariance { ddof }), groups as usize);
        let to = Regrouping::unchanged(count);
        let mut paired = Paired::default();
        paired.add(ids.data, count, [&x.0, &y.0])?;
        send(&paired.finish(of, to, heap)?, heap, true)
    })
}

/// The offsets and the rows of each group's largest values.
#[napi]
pub fn top_rows<'env>(
    env: &'env Env,
    ids: Typed<'_>,
    groups: u32,
    values: Wire<'_>,
    count: f64,
) -> Result<(Int32s<'env>, Int32s<'env>)> {
    call(env, |heap| {
        let found = deckle_keys::top_rows(ids.data, groups as usize, &values.0, count as usize, heap)?;
        Ok((heap.slice(found.offsets)?, heap.slice(found.rows)?))
    })
}
