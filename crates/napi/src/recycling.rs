//! Large results, in memory that earlier results have left.
//!
//! Node maps each large `ArrayBuffer` anew, and the system then clears every page, which takes longer than most
//! kernels. Node-API can lend memory of ours, but such a buffer cannot be transferred, and is not freed until the
//! event loop turns. V8's own call has neither fault, so it is used where it can be found.
//!
//! That is on Linux, in the versions of Node that `packages/core/src/native.ts` allows. The names of the symbols spell
//! the types of their parameters, so a Node that is built another way has none of them, and allocates as usual.

use std::ffi::{CStr, c_void};
use std::mem::MaybeUninit;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering::AcqRel};

use deckle_runtime::Scratch;
use napi::sys::napi_value;

/// Below this the C library reuses memory by itself, and rounding up to huge pages would waste too much.
pub const FROM_BYTES: usize = 8 << 20;

type Pointer = *mut c_void;
type Deleter = unsafe extern "C" fn(Pointer, usize, Pointer);

/// A `std::unique_ptr`. C++ returns it through a hidden pointer, as C does a struct of three words.
#[repr(C)]
struct UniquePointer(Pointer, MaybeUninit<[usize; 2]>);

/// A `std::shared_ptr` of libstdc++, whose layout has been fixed since GCC 5.
#[repr(C)]
struct SharedPointer(Pointer, *mut Owners);

/// Its `_Sp_counted_base`, and what is owned.
#[repr(C)]
struct Owners {
    methods: &'static [unsafe extern "C" fn(*mut Owners); 4],
    strong: AtomicI32,
    weak: AtomicI32,
    store: Pointer,
    v8: &'static V8,
}

/// Two destructors that are called only from `_M_destroy`, and then `_M_dispose` and `_M_destroy`.
static METHODS: [unsafe extern "C" fn(*mut Owners); 4] = [destroy, destroy, dispose, destroy];

unsafe extern "C" fn dispose(owners: *mut Owners) {
    // SAFETY: the last owner calls this once, and the store came from `new`.
    unsafe {
        let (store, v8) = ((*owners).store, (*owners).v8);
        (v8.destroy_store)(store);
        (v8.delete)(store);
    }
}

unsafe extern "C" fn destroy(owners: *mut Owners) {
    // SAFETY: it came from a box, and nothing refers to it any more.
    drop(unsafe { Box::from_raw(owners) });
}

/// V8 calls this on any thread, once no buffer has the memory.
unsafe extern "C" fn give_back(_: Pointer, _: usize, memory: Pointer) {
    // SAFETY: it came from a box, in `array_buffer`.
    drop(unsafe { Box::from_raw(memory.cast::<Scratch<u8>>()) });
}

pub struct V8 {
    isolate: unsafe extern "C" fn() -> Pointer,
    new_store: unsafe extern "C" fn(Pointer, usize, Deleter, Pointer) -> UniquePointer,
    new_buffer: unsafe extern "C" fn(Pointer, *mut SharedPointer) -> napi_value,
    destroy_store: unsafe extern "C" fn(Pointer),
    delete: unsafe extern "C" fn(Pointer),
}

/// # Safety
/// `F` is a pointer to a function of the type that the name spells.
#[cfg(target_os = "linux")]
unsafe fn symbol<F>(name: &CStr) -> Option<F> {
    // SAFETY: the name ends with a zero.
    let address = unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) };
    // SAFETY: the caller's promise.
    (!address.is_null()).then(|| unsafe { std::mem::transmute_copy(&address) })
}

#[cfg(not(target_os = "linux"))]
unsafe fn symbol<F>(_: &CStr) -> Option<F> {
    None
}

impl V8 {
    pub fn find() -> Option<&'static Self> {
        static FOUND: OnceLock<Option<V8>> = OnceLock::new();
        // SAFETY: each field has the type of its function in `v8-array-buffer.h`, `v8-isolate.h` or `<new>`.
        let find = || unsafe {
            Some(Self {
                isolate: symbol(c"_ZN2v87Isolate10GetCurrentEv")?,
                new_store: symbol(c"_ZN2v811ArrayBuffer15NewBackingStoreEPvmPFvS1_mS1_ES1_")?,
                new_buffer: symbol(
                    c"_ZN2v811ArrayBuffer3NewEPNS_7IsolateESt10shared_ptrINS_12BackingStoreEE",
                )?,
                destroy_store: symbol(c"_ZN2v812BackingStoreD1Ev")?,
                delete: symbol(c"_ZdlPv")?,
            })
        };
        FOUND.get_or_init(find).as_ref()
    }

    /// An ordinary `ArrayBuffer` that owns the memory.
    ///
    /// # Safety
    /// This thread is in a call from JavaScript. The memory is no longer than a typed array can be.
    pub unsafe fn array_buffer(&'static self, mut memory: Scratch<u8>) -> napi_value {
        let (start, len) = (memory.as_mut_ptr().cast(), memory.len());
        // SAFETY: the bytes do not move with their owner, which V8 keeps until it calls the deleter.
        let store =
            unsafe { (self.new_store)(start, len, give_back, Box::into_raw(Box::new(memory)).cast()) }.0;
        let owners = Owners { methods: &METHODS, strong: 1.into(), weak: 1.into(), store, v8: self };
        let mut shared = SharedPointer(store, Box::into_raw(Box::new(owners)));
        // SAFETY: C++ passes such a parameter by its address, and leaves it to the caller to destroy, unless it was
        // moved from. The new buffer is another owner, so ours is not the last. A `napi_value` is a `v8::Local`.
        unsafe {
            let buffer = (self.new_buffer)((self.isolate)(), &mut shared);
            if let Some(owners) = shared.1.as_ref() {
                owners.strong.fetch_sub(1, AcqRel);
            }
            buffer
        }
    }
}
