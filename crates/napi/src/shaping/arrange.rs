//! Picking, joining, overlaying and sorting lists.

use deckle_array::Bounds;
use deckle_compute::shaping::locate::{self, Wanted};
use deckle_compute::shaping::triangle::Triangle;
use deckle_compute::shaping::{Level, join, numbers, overlay, sort_each};
use napi::{Env, Result};
use napi_derive::napi;

use super::both;
use crate::call::call;
use crate::typed::{Bytes, Int32s, Typed};
use crate::wire::Wire;

fn levels<'a>(wires: &[Wire<'a>]) -> deckle_runtime::Result<Vec<Level<'a>>> {
    wires.iter().map(|wire| Level::of(&wire.0)).collect()
}

#[napi]
pub fn all_within(env: &Env, positions: Int32s<'_>, length: i64) -> Result<bool> {
    call(env, |_| locate::all_within(&positions, length as usize))
}

/// From each list in `from`, taken `repeat` times, to its item at the next of `positions`.
#[napi]
pub fn descend<'env>(
    env: &'env Env,
    lists: Wire<'_>,
    from: Int32s<'_>,
    repeat: i64,
    positions: Int32s<'_>,
    validity: Option<Bytes<'_>>,
    axis: u32,
) -> Result<Int32s<'env>> {
    let wanted = Wanted { positions: &positions, validity: validity.as_deref(), axis: axis as usize };
    call(env, |heap| heap.slice(locate::descend(Level::of(&lists.0)?, &from, repeat as usize, wanted, heap)?))
}

/// The position of each innermost item along the first `axes` of the levels of lists.
#[napi]
pub fn item_coordinates<'env>(
    env: &'env Env,
    lists: Vec<Wire<'_>>,
    axes: u32,
    items: Int32s<'_>,
) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(locate::coordinates(&levels(&lists)?, axes as usize, &items, heap)?))
}

/// The first list whose length differs, or -1.
#[napi]
pub fn first_unequal_list(env: &Env, a: Wire<'_>, b: Wire<'_>) -> Result<i64> {
    call(env, |_| Ok(locate::first_mismatch(Level::of(&a.0)?, Level::of(&b.0)?)?.map_or(-1, |at| at as i64)))
}

/// The offsets and the item positions of lists that each gain an item at `index`.
#[napi]
pub fn insertion<'env>(env: &'env Env, lists: Wire<'_>, index: i64, axis: u32) -> Result<Vec<Int32s<'env>>> {
    call(env, |heap| both(heap, locate::insertion(Level::of(&lists.0)?, index, axis as usize, heap)?))
}

#[napi]
pub fn joined_offsets<'env>(env: &'env Env, lists: Vec<Wire<'_>>) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(join::joined_offsets(&levels(&lists)?, heap)?))
}

/// The offsets of several arrays of lists, set end to end.
#[napi]
pub fn chain_offsets<'env>(env: &'env Env, parts: Vec<Int32s<'_>>) -> Result<Int32s<'env>> {
    let parts: Vec<_> = parts.iter().map(|part| part.values()).collect();
    call(env, |heap| heap.slice(join::chained_offsets(&parts, heap)?))
}

/// Arrays of one dtype, set end to end.
#[napi]
pub fn chain_values<'env>(env: &'env Env, parts: Vec<Typed<'_>>) -> Result<Typed<'env>> {
    let whole = |len| Level { bounds: Bounds::Fixed(len), len: 1, validity: None };
    let parts: Vec<_> = parts.iter().map(|part| (whole(part.data.len()), part.data)).collect();
    call(env, |heap| heap.typed(join::interleave(&parts, heap)?))
}

/// The values of the first list of each part, then those of the second, and so on.
#[napi]
pub fn interleave_lists<'env>(env: &'env Env, parts: Vec<Wire<'_>>) -> Result<Typed<'env>> {
    call(env, |heap| {
        let split = parts.iter().map(|part| {
            let (level, items) = Level::split(&part.0)?;
            Ok((level, numbers(items)?))
        });
        heap.typed(join::interleave(&split.collect::<deckle_runtime::Result<Vec<_>>>()?, heap)?)
    })
}

/// The offsets of `count` piles of lists, and the place of each item in them.
#[napi]
pub fn overlay_lists<'env>(
    env: &'env Env,
    offsets: Int32s<'_>,
    piles: Int32s<'_>,
    count: i64,
) -> Result<Vec<Int32s<'env>>> {
    call(env, |heap| both(heap, overlay::overlay(&offsets, &piles, count as usize, heap)?))
}

#[napi]
pub fn order_each<'env>(
    env: &'env Env,
    lists: Wire<'_>,
    descending: bool,
    relative: bool,
) -> Result<Int32s<'env>> {
    call(env, |heap| {
        let (level, items) = Level::split(&lists.0)?;
        heap.slice(sort_each::order(level, items, descending, relative, heap)?)
    })
}

/// `lists` are the matrices and their rows, and each entry is `lanes` numbers of `data`.
#[napi]
pub fn keep_triangle<'env>(
    env: &'env Env,
    lists: Vec<Wire<'_>>,
    data: Typed<'_>,
    lanes: u32,
    upper: bool,
    k: i64,
) -> Result<Typed<'env>> {
    call(env, |heap| {
        let levels = levels(&lists)?;
        heap.typed(Triangle { upper, k }.keep([levels[0], levels[1]], data.data, lanes as usize, heap)?)
    })
}

#[napi]
pub fn triangle_indices<'env>(env: &'env Env, n: u32, upper: bool, k: i64) -> Result<Vec<Int32s<'env>>> {
    call(env, |heap| both(heap, Triangle { upper, k }.indices(n as usize, heap)?))
}
