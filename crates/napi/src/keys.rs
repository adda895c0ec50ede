//! Grouping, finding, joining and sorting keys.

use deckle_array::{Buckets, Element, Heap};
use deckle_keys::{self as keys, How, multi_index};
use deckle_runtime::parallel;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::{JsHeap, call};
use crate::typed::{Bytes, Float64s, Int32s, Out, Typed};
use crate::wire::Wire;

/// Offsets, and the rows that they bound.
fn lists<'env>(
    heap: &JsHeap<'env>,
    buckets: Buckets<'_>,
) -> deckle_runtime::Result<(Int32s<'env>, Int32s<'env>)> {
    Ok((heap.slice(buckets.offsets)?, heap.slice(buckets.rows)?))
}

/// The id of each key, and the first row of each id.
#[napi]
pub fn group<'env>(env: &'env Env, keys: Wire<'_>) -> Result<(Typed<'env>, Int32s<'env>)> {
    call(env, |heap| {
        let groups = keys::group(&keys.0, heap)?;
        Ok((heap.typed(groups.ids)?, heap.slice(groups.first)?))
    })
}

/// The first row and the count of each distinct key, and whether they came out sorted.
#[napi]
pub fn distinct<'env>(
    env: &'env Env,
    keys: Wire<'_>,
    sorted: bool,
) -> Result<(Int32s<'env>, Int32s<'env>, bool)> {
    call(env, |heap| {
        let found = keys::distinct(&keys.0, sorted, heap)?;
        Ok((heap.slice(found.first)?, heap.slice(found.counts)?, found.is_sorted))
    })
}

/// Renumbers ids in place. They must be those that `group` made, and still private.
#[napi]
pub fn relabel(env: &Env, ids: Out<'_>, labels: Int32s<'_>) -> Result<()> {
    // SAFETY: the labels are the only other argument.
    call(env, |_| keys::relabel(unsafe { ids.borrow(&[Some(deckle_array::Data::I32(&labels))]) }?, &labels))
}

#[napi]
pub fn slots<'env>(env: &'env Env, ids: Typed<'_>, width: i64) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(keys::slots(ids.data, width as usize, heap)?))
}

#[napi]
pub fn group_sizes<'env>(env: &'env Env, ids: Typed<'_>, groups: u32) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(Buckets::sizes(ids.data, groups as usize, heap)?))
}

#[napi]
pub fn group_rows<'env>(env: &'env Env, ids: Typed<'_>, groups: u32) -> Result<(Int32s<'env>, Int32s<'env>)> {
    call(env, |heap| lists(heap, Buckets::new(ids.data, groups as usize, heap)?))
}

#[napi]
pub fn indices<'env>(env: &'env Env, keys: Wire<'_>, queries: Wire<'_>) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(keys::indices(&keys.0, &queries.0, heap)?))
}

/// 1 where a position is not -1.
#[napi]
pub fn are_found<'env>(env: &'env Env, positions: Int32s<'_>) -> Result<Bytes<'env>> {
    let positions = positions.values();
    call(env, |heap| {
        let out = <dyn Heap>::zeroed(heap, positions.len())?;
        parallel::fill(out, |at| u8::from(positions[at] >= 0))?;
        heap.slice(out)
    })
}

/// The positions, with `start + step * i` in place of a -1 at `i`.
#[napi]
pub fn or_else<'env>(env: &'env Env, positions: Int32s<'_>, start: i32, step: i32) -> Result<Int32s<'env>> {
    let positions = positions.values();
    call(env, |heap| {
        let out = <dyn Heap>::zeroed(heap, positions.len())?;
        parallel::fill(out, |at| if positions[at] < 0 { start + step * at as i32 } else { positions[at] })?;
        heap.slice(out)
    })
}

#[napi]
pub fn find_all<'env>(
    env: &'env Env,
    keys: Wire<'_>,
    queries: Wire<'_>,
) -> Result<(Int32s<'env>, Int32s<'env>)> {
    call(env, |heap| lists(heap, keys::find_all(&keys.0, &queries.0, heap)?))
}

#[napi]
pub fn join<'env>(
    env: &'env Env,
    left: Wire<'_>,
    right: Wire<'_>,
    how: String,
    nulls_equal: bool,
) -> Result<(Int32s<'env>, Int32s<'env>)> {
    let how = match how.as_str() {
        "left" => How::Left,
        "outer" => How::Outer,
        _ => How::Inner,
    };
    call(env, |heap| {
        let [left, right] = keys::join(&left.0, &right.0, how, nulls_equal, heap)?;
        Ok((heap.slice(left)?, heap.slice(right)?))
    })
}

#[napi]
pub fn argsort<'env>(env: &'env Env, keys: Wire<'_>, descending: bool) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(keys::argsort(&keys.0, descending, heap)?))
}

#[napi]
pub fn sort_values<'env>(env: &'env Env, values: Typed<'_>, descending: bool) -> Result<Typed<'env>> {
    call(env, |heap| heap.typed(keys::sort_values(values.data, descending, heap)?))
}

/// The inverse of a permutation that `argsort` made, and that is still private.
#[napi]
pub fn invert<'env>(env: &'env Env, order: Int32s<'_>) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(keys::invert(&order, heap)?))
}

#[napi]
pub fn searchsorted<'env>(
    env: &'env Env,
    keys: Wire<'_>,
    queries: Wire<'_>,
    right: bool,
    sorter: Option<Int32s<'_>>,
) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(keys::searchsorted(&keys.0, &queries.0, right, sorter.as_deref(), heap)?))
}

fn lengths(shape: Vec<i64>) -> Vec<u64> {
    shape.into_iter().map(|len| len as u64).collect()
}

#[napi]
pub fn ravel_multi_index<'env>(
    env: &'env Env,
    rows: Typed<'_>,
    count: i64,
    shape: Vec<i64>,
) -> Result<Float64s<'env>> {
    call(env, |heap| heap.slice(multi_index::ravel(rows.data, count as usize, &lengths(shape), heap)?))
}

/// Indices as int32, or as float64 if `wide`.
#[napi]
pub fn unravel_index<'env>(
    env: &'env Env,
    positions: Typed<'_>,
    shape: Vec<i64>,
    wide: bool,
) -> Result<Typed<'env>> {
    call(env, |heap| {
        heap.typed(match wide {
            true => f64::data(multi_index::unravel(positions.data, &lengths(shape), heap)?),
            false => i32::data(multi_index::unravel(positions.data, &lengths(shape), heap)?),
        })
    })
}
