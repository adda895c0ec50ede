//! The frame around every kernel: results live in JavaScript's heap, and errors and panics get a code.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use deckle_array::{DType, Data, DataMut, Element, Heap, with_data};
use deckle_runtime::{Code, Details, Error, Result, Scratch, advise_huge_pages, fail, parallel};
use napi::bindgen_prelude::{FnArgs, FromNapiValue, FunctionRef, Unknown};
use napi::{Env, JsValue, Status};
use napi_derive::napi;

use crate::recycling::{self, V8};
use crate::typed::{self, Slice, Typed};

type Allocate = FunctionRef<FnArgs<(u32, f64, bool, Option<Unknown<'static>>)>, Unknown<'static>>;
type Raise = FunctionRef<FnArgs<(String, String, Option<ErrorFields>)>, ()>;

/// What is known of an error besides its message.
#[napi(object, object_from_js = false)]
pub struct ErrorFields {
    pub file: Option<String>,
    pub line: Option<f64>,
    pub column: Option<String>,
    pub step: Option<String>,
    pub option: Option<String>,
    /// The system's number for the cause, and the call that failed.
    pub errno: Option<i32>,
    pub syscall: Option<String>,
    /// Whether the request is at fault, or the data, where the code does not show that.
    pub is_usage: Option<bool>,
}

impl From<Details> for ErrorFields {
    fn from(Details { file, line, column, step, option, is_usage, is_data, system, .. }: Details) -> Self {
        Self {
            file,
            line: line.map(|line| line as f64),
            column,
            step,
            option: option.map(Into::into),
            errno: system.map(|it| it.0),
            syscall: system.map(|it| it.1.into()),
            is_usage: (is_usage || is_data).then_some(is_usage),
        }
    }
}

struct Host {
    allocate: Allocate,
    raise: Raise,
    v8: Option<&'static V8>,
}

/// Gives the addon its two ways back into JavaScript. Neither may run the user's code.
///
/// Results are allocated there because Node-API aborts when an `ArrayBuffer` cannot be had. `recycles` allows
/// large ones to come from [`recycling`].
#[napi(
    ts_args_type = "allocate: (dtype: number, length: number, isCleared: boolean, buffer: ArrayBuffer | null) => Typed, raise: (code: string, message: string, fields?: ErrorFields | null) => never, recycles: boolean"
)]
pub fn connect(env: &Env, allocate: Allocate, raise: Raise, recycles: bool) -> napi::Result<()> {
    // A panic is reported as an error, so it prints nothing.
    std::panic::set_hook(Box::new(|_| {}));
    // Node unloads an addon with the last worker that uses it, but the pool's threads live on in its code.
    napi::bindgen_prelude::retain_current_module_for_unload_safety();
    env.set_instance_data(Host { allocate, raise, v8: recycles.then(V8::find).flatten() }, (), |_| {})
}

/// Where the addon was loaded from, as a `file:` URL. A bundler may have moved and renamed it.
#[napi]
pub fn addon_url(env: &Env) -> napi::Result<String> {
    env.get_module_file_name()
}

/// Allocates typed arrays, and finds them again when a kernel returns their contents.
pub struct JsHeap<'env> {
    env: &'env Env,
    host: &'env Host,
    arrays: RefCell<Vec<(*const u8, napi::sys::napi_value)>>,
}

impl Heap for JsHeap<'_> {
    fn data(&self, dtype: DType, len: usize) -> Result<DataMut<'_>> {
        self.allocate(dtype, len, true)
    }

    fn room(&self, dtype: DType, len: usize) -> Result<DataMut<'_>> {
        self.allocate(dtype, len, false)
    }
}

impl<'env> JsHeap<'env> {
    #[allow(clippy::mut_from_ref, reason = "each call gives a new buffer")]
    fn allocate(&self, dtype: DType, len: usize, is_cleared: bool) -> Result<DataMut<'_>> {
        let size = len.saturating_mul(dtype.size());
        let mut buffer = None;
        if let Some(v8) = self.host.v8.filter(|_| (recycling::FROM_BYTES..1 << 32).contains(&size))
            && let Ok(memory) = if is_cleared { Scratch::cleared(size) } else { Scratch::reused(size) }
        {
            // SAFETY: a heap lasts for one call, and every version of V8 allows that size.
            buffer = Some(unsafe { Unknown::from_raw_unchecked(self.env.raw(), v8.array_buffer(memory)) });
        }
        let allocate = self.host.allocate.borrow_back(self.env).map_err(internal)?;
        let Ok(array) = allocate.call((dtype as u32, len as f64, is_cleared, buffer).into()) else {
            fail!(Memory, "could not allocate {len} {} values", dtype.name());
        };
        // SAFETY: the array is new, so nothing else borrows it.
        let data = unsafe { typed::borrow_mut(self.env.raw(), array.raw()) }.map_err(internal)?;
        let bytes = with_data!(DataMut, &data, values => Element::data(values).bytes());
        if buffer.is_none() {
            advise_huge_pages(bytes);
        }
        self.arrays.borrow_mut().push((bytes.as_ptr(), array.raw()));
        Ok(data)
    }

    /// Lets [`Self::typed`] give an array that JavaScript lent, in place of a copy.
    pub fn adopt(&self, typed: Typed<'_>) {
        self.arrays.borrow_mut().push((typed.data.bytes().as_ptr(), typed.handle));
    }

    /// The typed array that holds `data`: the one it was allocated as, or else a copy.
    pub fn typed(&self, data: Data<'_>) -> Result<Typed<'env>> {
        let found = self.arrays.borrow().iter().rev().find(|array| array.0 == data.bytes().as_ptr()).copied();
        if let Some((_, handle)) = found {
            // SAFETY: the handle was made during this call.
            let typed = unsafe { Typed::from_napi_value(self.env.raw(), handle) }.map_err(internal)?;
            if (typed.data.dtype(), typed.data.len()) == (data.dtype(), data.len()) {
                return Ok(typed);
            }
        }
        let copy = self.room(data.dtype(), data.len())?.into_bytes();
        parallel::each(copy.chunks_mut(1 << 20).zip(data.bytes().chunks(1 << 20)), |(out, part)| {
            out.copy_from_slice(part)
        })?;
        let (_, handle) = *self.arrays.borrow().last().expect("just allocated");
        // SAFETY: the handle was made during this call.
        unsafe { Typed::from_napi_value(self.env.raw(), handle) }.map_err(internal)
    }

    /// As [`Self::typed`], for a known dtype.
    pub fn slice<T: Element>(&self, values: &[T]) -> Result<Slice<'env, T>> {
        Ok(self.typed(T::data(values))?.of().expect("the dtype that was asked for"))
    }
}

pub fn internal(error: napi::Error) -> Error {
    Error::new(Code::Internal, error.reason.clone())
}

/// Runs a kernel, and throws its error or its panic as a coded JavaScript error.
pub fn call<'env, R>(env: &'env Env, kernel: impl FnOnce(&JsHeap<'env>) -> Result<R>) -> napi::Result<R> {
    let host = env.get_instance_data::<Host>()?.ok_or_else(|| napi::Error::from_reason("not connected"))?;
    let heap = JsHeap { env, host, arrays: RefCell::default() };
    let error = match catch_unwind(AssertUnwindSafe(|| kernel(&heap))) {
        Ok(Ok(result)) => return Ok(result),
        Ok(Err(error)) => error,
        Err(panic) => Error::from_panic(&*panic),
    };
    let code = format!("{:?}", error.code).to_uppercase();
    heap.host
        .raise
        .borrow_back(env)?
        .call((code, error.message, error.details.map(|it| (*it).into())).into())?;
    Err(napi::Error::from_status(Status::GenericFailure))
}
