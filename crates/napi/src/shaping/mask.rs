//! Masks and bitmaps.

use deckle_compute::shaping::{Level, mask};
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::{Bytes, Int32s, Typed};
use crate::wire::Wire;

/// A bitmap that is set where the mask's truth is `wanted` and `validity` is set.
#[napi]
pub fn pack_mask<'env>(
    env: &'env Env,
    mask: Bytes<'_>,
    wanted: bool,
    validity: Option<Bytes<'_>>,
) -> Result<Bytes<'env>> {
    call(env, |heap| heap.slice(mask::pack(&mask, wanted, validity.as_deref(), heap)?))
}

/// A mask that is 1 where the bit is `wanted`.
#[napi]
pub fn unpack_mask<'env>(
    env: &'env Env,
    bitmap: Bytes<'_>,
    length: i64,
    wanted: bool,
) -> Result<Bytes<'env>> {
    call(env, |heap| heap.slice(mask::unpack(&bitmap, length as usize, wanted, heap)?))
}

#[napi]
pub fn set_bit_positions<'env>(env: &'env Env, bitmap: Bytes<'_>, length: i64) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(deckle_array::bits::positions(&bitmap, length as usize, heap)?))
}

/// The values whose bit is set.
#[napi]
pub fn kept_values<'env>(env: &'env Env, data: Typed<'_>, bitmap: Bytes<'_>) -> Result<Typed<'env>> {
    call(env, |heap| heap.typed(deckle_array::take::kept(data.data, &bitmap, heap)?))
}

#[napi]
pub fn kept_offsets<'env>(env: &'env Env, lists: Wire<'_>, bitmap: Bytes<'_>) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(mask::kept_offsets(Level::of(&lists.0)?, &bitmap, heap)?))
}

/// Each position, or -1 where its bit is clear.
#[napi]
pub fn positions_or_null<'env>(env: &'env Env, validity: Bytes<'_>, length: i64) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(mask::valid_positions(&validity, length as usize, heap)?))
}
