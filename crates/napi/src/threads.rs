//! Thread control.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use deckle_runtime::lock;
use deckle_runtime::parallel::{self, Stop};
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;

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

/// The flags of the calls that may yet be stopped. They go between threads by number.
static STOPS: Mutex<BTreeMap<i64, Stop>> = Mutex::new(BTreeMap::new());

/// Makes a flag that can stop a call on another thread. It lasts until it is set.
#[napi]
pub fn create_stop() -> i64 {
    static LATEST: AtomicI64 = AtomicI64::new(0);
    let id = LATEST.fetch_add(1, Relaxed);
    lock(&STOPS).insert(id, Stop::default());
    id
}

#[napi]
pub fn stop(id: i64) {
    lock(&STOPS).remove(&id).inspect(|flag| flag.store(true, Relaxed));
}

/// Lets a flag, or none, stop this thread's kernels. Gives false if it has been set already.
#[napi]
pub fn watch(id: Option<i64>) -> bool {
    let flag = id.and_then(|id| lock(&STOPS).get(&id).cloned());
    let is_set = id.is_some() && flag.is_none();
    parallel::watch(flag);
    !is_set
}
