//! Thread control.

use deckle_array::parallel;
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
