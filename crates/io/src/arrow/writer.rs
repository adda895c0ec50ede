//! Writes a Parquet or Arrow IPC file a batch at a time, handing its bytes to the caller.

use std::fmt::Display;

use arrow_array::{RecordBatch, StructArray};
use arrow_ipc::writer::FileWriter;
use deckle_array::Heap;
use deckle_runtime::{Code, Error, Result, fail};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::Format;
use super::export::export;
use crate::Tree;
use crate::tree::copied;

/// A row group is held in memory until it is written.
const ROW_GROUP_BYTES: usize = 32 << 20;

enum Encoder {
    Parquet(Box<ArrowWriter<Vec<u8>>>),
    Ipc(Box<FileWriter<Vec<u8>>>),
}

pub struct Writer {
    format: Format,
    compression: Compression,
    /// Made from the first batch, whose types every other must have.
    encoder: Option<Encoder>,
}

fn refused(cause: impl Display) -> Error {
    Error { code: Code::Type, message: format!("the data cannot be written: {cause}") }
}

impl Writer {
    /// `compression` names the codec of Parquet's pages, which is Snappy by default.
    pub fn new(format: Format, compression: Option<&str>) -> Result<Self> {
        let compression = match compression.unwrap_or("snappy") {
            "snappy" => Compression::SNAPPY,
            "zstd" => Compression::ZSTD(Default::default()),
            "gzip" => Compression::GZIP(Default::default()),
            // The format has deprecated its other LZ4, on whose framing readers disagree.
            "lz4" => Compression::LZ4_RAW,
            "brotli" => Compression::BROTLI(Default::default()),
            "none" => Compression::UNCOMPRESSED,
            other => fail!(Range, "Parquet has no compression '{other}'"),
        };
        Ok(Self { format, compression, encoder: None })
    }

    /// Lets go of what has not been written.
    pub fn close(&mut self) {
        self.encoder = None;
    }

    fn start(&self, batch: &RecordBatch) -> Result<Encoder> {
        Ok(if self.format == Format::Parquet {
            let properties = WriterProperties::builder().set_compression(self.compression).build();
            Encoder::Parquet(
                ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).map_err(refused)?.into(),
            )
        } else {
            Encoder::Ipc(FileWriter::try_new(Vec::new(), &batch.schema()).map_err(refused)?.into())
        })
    }

    fn drain<'h>(&mut self, heap: &'h dyn Heap) -> Result<&'h [u8]> {
        let bytes = match &mut self.encoder {
            Some(Encoder::Parquet(writer)) => std::mem::take(writer.inner_mut()),
            Some(Encoder::Ipc(writer)) => std::mem::take(writer.get_mut()),
            None => Vec::new(),
        };
        copied(&bytes, heap)
    }

    /// Adds the rows of a table, and gives the bytes that are ready.
    pub fn write<'h>(&mut self, table: &Tree<'_>, heap: &'h dyn Heap) -> Result<&'h [u8]> {
        let batch = RecordBatch::from(StructArray::from(export(table).map_err(refused)?));
        let encoder = self.encoder.take().map_or_else(|| self.start(&batch), Ok)?;
        match self.encoder.insert(encoder) {
            Encoder::Parquet(writer) => {
                writer.write(&batch).map_err(refused)?;
                if writer.memory_size() > ROW_GROUP_BYTES {
                    writer.flush().map_err(refused)?;
                }
            }
            Encoder::Ipc(writer) => writer.write(&batch).map_err(refused)?,
        }
        self.drain(heap)
    }

    /// Gives the rest of the file.
    pub fn finish<'h>(&mut self, heap: &'h dyn Heap) -> Result<&'h [u8]> {
        match &mut self.encoder {
            Some(Encoder::Parquet(writer)) => drop(writer.finish().map_err(refused)?),
            Some(Encoder::Ipc(writer)) => writer.finish().map_err(refused)?,
            None => {}
        }
        self.drain(heap)
    }
}
