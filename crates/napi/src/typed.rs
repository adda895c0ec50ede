//! Typed arrays, borrowed in place for the length of one synchronous call.
//!
//! An array over a `SharedArrayBuffer` is borrowed like any other, though Rust's rules forbid another thread to
//! write what a `&[T]` covers. The docs make that the caller's duty. Kernels limit the harm if it is neglected:
//! every bit pattern is a valid value, and whatever is read as a position is checked where it is used.

use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::null_mut;

use deckle_array::{DType, Data, DataMut, Element, with_dtype};
use napi::bindgen_prelude::{FromNapiValue, ToNapiValue};
use napi::sys::{self, TypedarrayType};
use napi::{Error, Result, check_status};

/// A typed array of any dtype.
#[derive(Clone, Copy)]
pub struct Typed<'env> {
    pub data: Data<'env>,
    pub(crate) handle: sys::napi_value,
}

/// A typed array of one dtype.
#[derive(Clone, Copy)]
pub struct Slice<'env, T> {
    values: &'env [T],
    handle: sys::napi_value,
}

/// A typed array that a call writes. It is not borrowed until then, so no `&` stands beside the `&mut`.
#[derive(Clone, Copy)]
pub struct Out<'env> {
    pub dtype: DType,
    start: *mut u8,
    len: usize,
    call: PhantomData<&'env ()>,
}

impl FromNapiValue for Out<'_> {
    unsafe fn from_napi_value(env: sys::napi_env, handle: sys::napi_value) -> Result<Self> {
        // SAFETY: napi-rs passes a handle of the current call.
        let (dtype, start, len) = unsafe { elements(env, handle) }?;
        Ok(Self { dtype, start, len, call: PhantomData })
    }
}

impl<'env> Out<'env> {
    /// Borrows the array for writing, and refuses it if it shares memory with one of the `inputs`.
    ///
    /// # Safety
    /// `inputs` lists every other typed array that the call borrows, and this one is borrowed only once.
    pub unsafe fn borrow(self, inputs: &[Option<Data<'_>>]) -> deckle_runtime::Result<DataMut<'env>> {
        let written =
            self.start.cast_const()..self.start.wrapping_add(self.len * self.dtype.size()).cast_const();
        let mut read = inputs.iter().flatten().map(|data| data.bytes().as_ptr_range());
        if read.any(|read| read.start.max(written.start) < read.end.min(written.end)) {
            deckle_runtime::fail!(Range, "out shares memory with data that the operator reads");
        }
        with_dtype!(self.dtype, T => {
            // SAFETY: these are `len` aligned values of `T`, and no other borrow reaches them.
            Ok(T::data_mut(unsafe { std::slice::from_raw_parts_mut(self.start.cast::<T>(), self.len) }))
        })
    }
}

// The generated types take these names from `packages/bindings/header.d.ts`.
pub type Int32s<'env> = Slice<'env, i32>;
pub type Bytes<'env> = Slice<'env, u8>;
pub type Float64s<'env> = Slice<'env, f64>;

/// Borrows the elements of a typed array. A detached one is empty.
///
/// # Safety
/// `value` is a handle of the current call, which keeps the memory alive for `'env` as long as none of
/// the user's JavaScript runs. The caller may write only if nothing else borrows the same memory.
pub(crate) unsafe fn elements(env: sys::napi_env, value: sys::napi_value) -> Result<(DType, *mut u8, usize)> {
    let (mut kind, mut len, mut start) = (0, 0, null_mut());
    // SAFETY: the pointers are to locals, or null where Node-API allows it.
    check_status!(unsafe {
        sys::napi_get_typedarray_info(env, value, &mut kind, &mut len, &mut start, null_mut(), null_mut())
    })?;
    let dtype = match kind {
        TypedarrayType::int8_array => DType::I8,
        TypedarrayType::uint8_array | TypedarrayType::uint8_clamped_array => DType::U8,
        TypedarrayType::int16_array => DType::I16,
        TypedarrayType::uint16_array => DType::U16,
        TypedarrayType::int32_array => DType::I32,
        TypedarrayType::uint32_array => DType::U32,
        TypedarrayType::bigint64_array => DType::I64,
        TypedarrayType::biguint64_array => DType::U64,
        TypedarrayType::float32_array => DType::F32,
        TypedarrayType::float64_array => DType::F64,
        _ => return Err(Error::from_reason("unknown kind of typed array")),
    };
    if len == 0 || start.is_null() {
        return Ok((dtype, std::ptr::dangling_mut::<u64>().cast(), 0));
    }
    if !(start as usize).is_multiple_of(dtype.size()) {
        return Err(Error::from_reason("a typed array is not aligned"));
    }
    Ok((dtype, start.cast(), len))
}

/// # Safety
/// As for [`elements`], and nothing else borrows the array's memory.
pub(crate) unsafe fn borrow_mut<'env>(env: sys::napi_env, value: sys::napi_value) -> Result<DataMut<'env>> {
    // SAFETY: the caller's promise.
    let (dtype, start, len) = unsafe { elements(env, value) }?;
    with_dtype!(dtype, T => {
        // SAFETY: `elements` gives `len` aligned values of this dtype.
        Ok(T::data_mut(unsafe { std::slice::from_raw_parts_mut(start.cast::<T>(), len) }))
    })
}

impl FromNapiValue for Typed<'_> {
    unsafe fn from_napi_value(env: sys::napi_env, handle: sys::napi_value) -> Result<Self> {
        // SAFETY: napi-rs passes a handle of the current call, and this borrow only reads.
        let (dtype, start, len) = unsafe { elements(env, handle) }?;
        let data = with_dtype!(dtype, T => {
            // SAFETY: `elements` gives `len` aligned values of this dtype.
            T::data(unsafe { std::slice::from_raw_parts(start.cast::<T>(), len) })
        });
        Ok(Self { data, handle })
    }
}

impl<'env> Typed<'env> {
    pub(crate) fn of<T: Element>(self) -> Option<Slice<'env, T>> {
        T::slice(self.data).map(|values| Slice { values, handle: self.handle })
    }
}

impl<T: Element> FromNapiValue for Slice<'_, T> {
    unsafe fn from_napi_value(env: sys::napi_env, handle: sys::napi_value) -> Result<Self> {
        // SAFETY: the same contract.
        let typed = unsafe { Typed::from_napi_value(env, handle) }?;
        typed.of().ok_or_else(|| Error::from_reason(format!("expected {} values", T::DTYPE.name())))
    }
}

impl ToNapiValue for Typed<'_> {
    unsafe fn to_napi_value(_: sys::napi_env, typed: Self) -> Result<sys::napi_value> {
        Ok(typed.handle)
    }
}

impl<T> ToNapiValue for Slice<'_, T> {
    unsafe fn to_napi_value(_: sys::napi_env, slice: Self) -> Result<sys::napi_value> {
        Ok(slice.handle)
    }
}

impl<'env, T> Slice<'env, T> {
    pub fn values(self) -> &'env [T] {
        self.values
    }
}

impl<T> Deref for Slice<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.values
    }
}
