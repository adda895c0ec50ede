//! Borrowing the caller's typed array to write into.

use deckle_array::{Data, Element};
use deckle_runtime::{Result, fail};
use napi::Env;

use crate::call::internal;
use crate::typed::{self, Typed};

/// The values of a typed array whose dtype must be `T`.
pub fn input<'env, T: Element>(array: Typed<'env>) -> Result<&'env [T]> {
    let Some(values) = T::slice(array.data) else {
        fail!(Type, "a buffer holds {} where {} is needed", array.data.dtype().name(), T::DTYPE.name());
    };
    Ok(values)
}

/// Borrows `out` for writing, and refuses it if it shares memory with one of the `inputs`.
///
/// # Safety
/// `inputs` lists every other typed array that the call borrows, and `out` is not read again.
pub unsafe fn output<'env, T: Element>(
    env: &Env,
    out: Typed<'env>,
    inputs: &[Option<Data<'_>>],
) -> Result<&'env mut [T]> {
    input::<T>(out)?;
    let written = out.data.bytes().as_ptr_range();
    let mut read = inputs.iter().flatten().map(|data| data.bytes().as_ptr_range());
    if read.any(|read| read.start.max(written.start) < read.end.min(written.end)) {
        fail!(Range, "out shares memory with data that the operator reads");
    }
    // SAFETY: the handle belongs to this call.
    let (_, start, len) = unsafe { typed::elements(env.raw(), out.handle) }.map_err(internal)?;
    // SAFETY: these are `len` aligned values of `T`, and no other borrow reaches them.
    Ok(unsafe { std::slice::from_raw_parts_mut(start.cast(), len) })
}
