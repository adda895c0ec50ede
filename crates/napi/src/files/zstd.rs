//! Zstandard streams. Each class holds megabytes that the collector does not see, until it is closed.

use deckle_io::zstd::{Decoder, Encoder};
use deckle_runtime::fail;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::Bytes;

fn unclosed<T>(state: &mut Option<T>) -> deckle_runtime::Result<&mut T> {
    let Some(state) = state else { fail!(Type, "the file is closed") };
    Ok(state)
}

#[napi]
pub struct ZstdDecoder(Option<Decoder>);

#[napi]
impl ZstdDecoder {
    #[napi(constructor)]
    pub fn new(env: &Env) -> Result<Self> {
        call(env, |_| Ok(Self(Some(Decoder::new()?))))
    }

    /// The bytes consumed, and some content. More may be ready until both are nothing.
    #[napi]
    pub fn step<'env>(&mut self, env: &'env Env, input: Bytes<'_>) -> Result<(f64, Bytes<'env>)> {
        call(env, |heap| {
            let (consumed, content) = unclosed(&mut self.0)?.step(&input, heap)?;
            Ok((consumed as f64, heap.slice(content)?))
        })
    }

    #[napi]
    pub fn finish(&mut self, env: &Env) -> Result<()> {
        call(env, |_| unclosed(&mut self.0)?.finish())
    }

    #[napi]
    pub fn close(&mut self) {
        self.0 = None;
    }
}

#[napi]
pub struct ZstdEncoder(Option<Encoder>);

#[napi]
impl ZstdEncoder {
    #[napi(constructor)]
    pub fn new(env: &Env) -> Result<Self> {
        call(env, |_| Ok(Self(Some(Encoder::new()?))))
    }

    #[napi]
    pub fn write<'env>(&mut self, env: &'env Env, content: Bytes<'_>) -> Result<Bytes<'env>> {
        call(env, |heap| heap.slice(unclosed(&mut self.0)?.write(&content, heap)?))
    }

    #[napi]
    pub fn finish<'env>(&mut self, env: &'env Env) -> Result<Bytes<'env>> {
        call(env, |heap| heap.slice(unclosed(&mut self.0)?.finish(heap)?))
    }

    #[napi]
    pub fn close(&mut self) {
        self.0 = None;
    }
}
