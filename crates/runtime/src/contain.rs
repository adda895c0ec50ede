//! Runs a decoder so that neither its panic nor its lack of memory ends the process.
//!
//! The decoders allocate whatever a page claims, some of it from inside compressed data, and Rust aborts when
//! an allocation fails. An allocator may not unwind, but it may wait for ever. So a decoder runs on a thread of
//! its own, which is abandoned, with what it holds, if that happens.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::{self, Thread};

use crate::{Result, fail};

/// How a decoder's thread reaches its caller without allocating.
struct Line {
    caller: Thread,
    /// The size that could not be had, or 0.
    refused: AtomicUsize,
}

thread_local! {
    static LINE: Cell<*const Line> = const { Cell::new(std::ptr::null()) };
}

/// For the global allocator to call when it fails. On the thread of a decoder it never returns.
#[cold]
pub fn give_up(size: usize) {
    // SAFETY: the pointer is set only while this thread holds the line.
    let Some(line) = (unsafe { LINE.get().as_ref() }) else { return };
    line.refused.store(size, Ordering::Release);
    line.caller.unpark();
    loop {
        thread::sleep(std::time::Duration::from_secs(1 << 20));
    }
}

/// The decoders panic on some malformed files.
pub fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| fail!(Parse, "the data is malformed"))
}

/// As [`guarded`], and an allocation that fails is an error too.
pub fn contained<T: Send + 'static>(decode: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let shared =
        Arc::new((Line { caller: thread::current(), refused: AtomicUsize::new(0) }, OnceLock::new()));
    let own = Arc::clone(&shared);
    let spawned = thread::Builder::new().name("deckle-decoder".into()).stack_size(4 << 20).spawn(move || {
        let (line, done) = &*own;
        LINE.set(line);
        let result = guarded(decode);
        LINE.set(std::ptr::null());
        done.get_or_init(|| ());
        line.caller.unpark();
        result
    });
    let Ok(decoder) = spawned else {
        fail!(Memory, "the system could not start a thread to decode the file")
    };
    let (line, done) = &*shared;
    while done.get().is_none() {
        match line.refused.load(Ordering::Acquire) {
            0 => thread::park(),
            size => fail!(
                Memory,
                "decoding needs {size} bytes at once, which could not be had{}",
                if size > 1 << 30 { "; the file may be damaged" } else { "" }
            ),
        }
    }
    decoder.join().unwrap_or_else(|_| fail!(Internal, "the decoder's thread failed"))
}
