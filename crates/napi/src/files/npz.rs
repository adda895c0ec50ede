//! NPZ: zip archives, and values as NumPy stores them.

use deckle_array::Element;
use deckle_io::{npy, zip};
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::{Bytes, Typed};
use crate::wire::Wire;

#[napi]
pub fn zip_names(env: &Env, bytes: Bytes<'_>) -> Result<Vec<String>> {
    call(env, |_| zip::names(&bytes))
}

/// The content of the members at some positions, or with `limit` at most that much of each.
#[napi]
pub fn unzip<'env>(
    env: &'env Env,
    bytes: Bytes<'_>,
    positions: Vec<u32>,
    limit: Option<u32>,
) -> Result<Vec<Bytes<'env>>> {
    call(env, |heap| zip::extract(&bytes, &positions, limit, heap)?.iter().map(|it| heap.slice(it)).collect())
}

#[napi]
#[derive(Default)]
pub struct ZipWriter(zip::Writer);

#[napi]
impl ZipWriter {
    #[napi(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    #[napi]
    pub fn start(&mut self, env: &Env, name: String, size: f64) -> Result<()> {
        call(env, |_| self.0.start(&name, size as u64))
    }

    #[napi]
    pub fn write<'env>(&mut self, env: &'env Env, content: Bytes<'_>) -> Result<Bytes<'env>> {
        call(env, |heap| heap.slice(self.0.write(&content, heap)?))
    }

    #[napi]
    pub fn finish<'env>(&mut self, env: &'env Env) -> Result<Bytes<'env>> {
        call(env, |heap| heap.slice(std::mem::take(&mut self.0).finish(heap)?))
    }
}

/// The code points, and how many each string has.
#[napi]
pub fn padded_strings<'env>(env: &'env Env, column: Wire<'_>) -> Result<(Typed<'env>, u32)> {
    call(env, |heap| {
        let (points, width) = npy::padded_strings(&column.0, heap)?;
        Ok((heap.typed(u32::data(points))?, width as u32))
    })
}

#[napi]
pub fn datetimes<'env>(env: &'env Env, column: Wire<'_>) -> Result<Typed<'env>> {
    call(env, |heap| heap.typed(i64::data(npy::datetimes(&column.0, heap)?)))
}
