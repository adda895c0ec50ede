//! Parquet, Arrow IPC and PNG.

use deckle_io::arrow::{Format, Reader, Stored, Writer};
use deckle_io::png;
use deckle_runtime::fail;
use napi::{Env, Result};
use napi_derive::napi;

use super::tree::{Flat, labelled, reply};
use crate::call::call;
use crate::typed::{Bytes, Typed};
use crate::wire::Wire;

fn format(is_parquet: bool) -> Format {
    if is_parquet { Format::Parquet } else { Format::Ipc }
}

/// Holds a file and its buffers until it is closed.
#[napi]
pub struct ColumnarReader(Option<Reader>);

#[napi]
impl ColumnarReader {
    #[napi(factory)]
    pub fn of_file(env: &Env, path: String, is_parquet: bool) -> Result<Self> {
        call(env, |_| Ok(Self(Some(Reader::open(Stored::open(&path)?, format(is_parquet))?))))
    }

    #[napi(factory)]
    pub fn of_bytes(env: &Env, bytes: Bytes<'_>, is_parquet: bool) -> Result<Self> {
        call(env, |_| Ok(Self(Some(Reader::open(Stored::copy_of(&bytes)?, format(is_parquet))?))))
    }

    /// Chooses the columns by their positions, ascending, before the first batch.
    #[napi]
    pub fn select(&mut self, env: &Env, columns: Vec<u32>) -> Result<()> {
        call(env, |_| {
            let Some(reader) = &mut self.0 else { fail!(Type, "the file is closed") };
            reader.select(columns.into_iter().map(|at| at as usize).collect())
        })
    }

    /// Whether each column can be read.
    #[napi]
    pub fn readable(&self) -> Vec<bool> {
        self.0.as_ref().map(Reader::readable).unwrap_or_default()
    }

    #[napi]
    pub fn names(&self) -> Vec<String> {
        self.0.as_ref().map(Reader::names).unwrap_or_default()
    }

    #[napi]
    pub fn is_uniform(&self) -> bool {
        self.0.as_ref().is_some_and(Reader::is_uniform)
    }

    #[napi]
    pub fn rows(&self) -> Option<f64> {
        Some(self.0.as_ref()?.rows? as f64)
    }

    /// 0, and then a table unless the file has ended.
    #[napi(ts_return_type = "unknown[]")]
    pub fn batch<'env>(&mut self, env: &'env Env) -> Result<Flat<'env>> {
        call(env, |heap| {
            let Some(reader) = &mut self.0 else { fail!(Type, "the file is closed") };
            reply(0.0, reader.next(heap)?.as_slice(), heap)
        })
    }

    #[napi]
    pub fn close(&mut self) {
        self.0 = None;
    }
}

/// Holds a row group until it is closed.
#[napi]
pub struct ColumnarWriter(Writer);

#[napi]
impl ColumnarWriter {
    #[napi(constructor)]
    pub fn new(env: &Env, is_parquet: bool, compression: Option<String>) -> Result<Self> {
        call(env, |_| Writer::new(format(is_parquet), compression.as_deref()).map(Self))
    }

    #[napi]
    pub fn write<'env>(
        &mut self,
        env: &'env Env,
        table: Wire<'_>,
        labels: Vec<String>,
    ) -> Result<Bytes<'env>> {
        call(env, |heap| heap.slice(self.0.write(&labelled(table, labels), heap)?))
    }

    #[napi]
    pub fn finish<'env>(&mut self, env: &'env Env) -> Result<Bytes<'env>> {
        call(env, |heap| heap.slice(self.0.finish(heap)?))
    }

    #[napi]
    pub fn close(&mut self) {
        self.0.close();
    }
}

/// The samples, the height, the width and the channels.
#[napi]
pub fn decode_png<'env>(env: &'env Env, bytes: Bytes<'_>) -> Result<(Typed<'env>, u32, u32, u32)> {
    call(env, |heap| {
        let image = png::decode(&bytes, heap)?;
        Ok((heap.typed(image.samples)?, image.height, image.width, image.channels as u32))
    })
}

#[napi]
pub fn encode_png<'env>(
    env: &'env Env,
    samples: Typed<'_>,
    height: u32,
    width: u32,
    channels: u32,
) -> Result<Bytes<'env>> {
    let image = png::Image { height, width, channels: channels as usize, samples: samples.data };
    call(env, |heap| heap.slice(png::encode(&image, heap)?))
}
