//! The running states of an `Aggregator`, which JavaScript keeps.

use deckle_array::DataMut;
use deckle_compute::reduce::stream::{Running, exact_sums};
use deckle_runtime::fail;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::{call, internal};
use crate::typed::{Bytes, Int32s, Slice, Typed, borrow_mut};

fn running(code: u32) -> Running {
    [Running::Count, Running::Sum, Running::Integers, Running::Mean, Running::Spread][code as usize]
}

#[napi]
pub fn running_words(code: u32) -> u32 {
    running(code).words() as u32
}

#[napi]
pub fn running_add(
    env: &Env,
    code: u32,
    states: Typed<'_>,
    ids: Int32s<'_>,
    data: Typed<'_>,
    validity: Option<Bytes<'_>>,
) -> Result<()> {
    call(env, |_| {
        // SAFETY: the states are private to their accumulator, so no other argument overlaps them.
        let DataMut::U64(words) = unsafe { borrow_mut(env.raw(), states.handle) }.map_err(internal)? else {
            fail!(Internal, "states are words")
        };
        running(code).add(words, &ids, data.data, validity.as_deref())
    })
}

#[napi(ts_return_type = "BigUint64Array")]
pub fn running_regroup<'env>(
    env: &'env Env,
    code: u32,
    #[napi(ts_arg_type = "BigUint64Array")] states: Slice<'_, u64>,
    targets: Int32s<'_>,
    count: u32,
) -> Result<Slice<'env, u64>> {
    call(env, |heap| heap.slice(running(code).regroup(&states, &targets, count as usize, heap)?))
}

#[napi]
pub fn running_finish<'env>(
    env: &'env Env,
    code: u32,
    #[napi(ts_arg_type = "BigUint64Array")] states: Slice<'_, u64>,
    ddof: f64,
) -> Result<(Typed<'env>, Option<Bytes<'env>>)> {
    call(env, |heap| {
        let reduced = running(code).finish(&states, ddof, heap)?;
        Ok((heap.typed(reduced.data)?, reduced.validity.map(|bitmap| heap.slice(bitmap)).transpose()?))
    })
}

#[napi]
pub fn running_exact_sums<'env>(
    env: &'env Env,
    #[napi(ts_arg_type = "BigUint64Array")] integers: Slice<'_, u64>,
    #[napi(ts_arg_type = "BigUint64Array")] floats: Slice<'_, u64>,
    unsigned: bool,
) -> Result<Typed<'env>> {
    let sums = if unsigned { exact_sums::<u64> } else { exact_sums::<i64> };
    call(env, |heap| heap.typed(sums(&integers, &floats, heap)?))
}
