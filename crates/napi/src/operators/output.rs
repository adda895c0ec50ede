//! Borrowing the caller's typed array to write into.

use deckle_array::{Data, Element};
use deckle_runtime::{Result, fail};

use crate::typed::{Out, Typed};

/// The values of a typed array whose dtype must be `T`.
pub fn input<'env, T: Element>(array: Typed<'env>) -> Result<&'env [T]> {
    let Some(values) = T::slice(array.data) else {
        fail!(Type, "a buffer holds {} where {} is needed", array.data.dtype().name(), T::DTYPE.name());
    };
    Ok(values)
}

/// As [`Out::borrow`], for an array whose dtype must be `T`.
///
/// # Safety
/// As for [`Out::borrow`].
pub unsafe fn output<'env, T: Element>(out: Out<'env>, inputs: &[Option<Data<'_>>]) -> Result<&'env mut [T]> {
    if out.dtype != T::DTYPE {
        fail!(Type, "a buffer holds {} where {} is needed", out.dtype.name(), T::DTYPE.name());
    }
    // SAFETY: the caller's promise.
    let bytes = unsafe { out.borrow(inputs) }?.into_bytes();
    Ok(if bytes.is_empty() { &mut [] } else { bytemuck::cast_slice_mut(bytes) })
}
