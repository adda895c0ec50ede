//! Thread control.

use std::sync::atomic::AtomicI32;

use deckle_runtime::parallel;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::Int32s;

#[napi]
pub fn get_threads() -> u32 {
    parallel::threads() as u32
}

#[napi]
pub fn set_threads(env: &Env, count: u32) -> Result<()> {
    call(env, |_| parallel::set_threads(count as usize))
}

#[napi]
pub fn set_default_threads(count: u32) {
    parallel::set_default_threads(count as usize);
}

/// Lets a shared flag stop this thread's kernels. The caller must hold the flag until it clears the watch.
#[napi]
pub fn watch(flag: Option<Int32s<'_>>) {
    let flag = flag.and_then(|flag| flag.values().first());
    // SAFETY: shared memory neither moves nor detaches, the caller keeps it alive, and it is only
    // written atomically.
    parallel::watch(flag.map(|flag| unsafe { AtomicI32::from_ptr(std::ptr::from_ref(flag).cast_mut()) }));
}

/// Tells this thread's collector of memory that another thread holds for it, or has freed.
#[napi]
pub fn report_memory(env: &Env, change: i64) -> Result<()> {
    env.adjust_external_memory(change).map(drop)
}
