//! Writes a Parquet file, an Arrow IPC file or an Arrow IPC stream. The first values of a column fix its type,
//! unless one is stated.

use std::fmt::Display;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_ipc::writer::{FileWriter, StreamWriter};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use deckle_array::show_text;
use deckle_runtime::{Error, Result, error, fail, parallel};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::ColumnPath;

use super::export::{completed, export, natural, settled};
use super::{Stated, stored};
use crate::output::Output;
use crate::{Column, Format};

/// A row group is held in memory until it is written.
const ROW_GROUP_BYTES: usize = 20 << 20;
const IPC_BATCH_BYTES: usize = 4 << 20;
/// The most that is held back until every column has shown its type.
const WAITING_BYTES: usize = 32 << 20;
/// The rows that show whether a column repeats its values.
const SAMPLE_ROWS: usize = 1 << 13;

enum Encoder {
    Parquet(Box<SerializedFileWriter<Vec<u8>>>, ArrowRowGroupWriterFactory),
    File(Box<FileWriter<Vec<u8>>>),
    Stream(Box<StreamWriter<Vec<u8>>>),
}

pub struct Writer {
    format: Format,
    compression: Compression,
    names: Vec<String>,
    stated: Vec<Option<Stated>>,
    /// The types that the batches have shown so far.
    shown: Vec<DataType>,
    waiting: Vec<Vec<Column>>,
    bytes: usize,
    encoder: Option<(SchemaRef, Encoder)>,
}

fn refused(cause: impl Display) -> Error {
    error!(Type, "the data cannot be written: {cause}")
}

fn has_dictionary(field: &Field) -> bool {
    let schema = Schema::new(vec![field.clone()]);
    schema.flattened_fields().iter().any(|field| matches!(field.data_type(), DataType::Dictionary(..)))
}

impl Writer {
    /// `compression` names the codec of Parquet's pages, which is Snappy by default.
    pub fn new(
        format: Format,
        compression: Option<&str>,
        columns: Vec<(String, Option<Stated>)>,
    ) -> Result<Self> {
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
        if columns.is_empty() {
            fail!(Shape, "a table with no columns cannot be written");
        }
        let (names, stated): (Vec<_>, _) = columns.into_iter().unzip();
        let shown = vec![DataType::Null; names.len()];
        Ok(Self { format, compression, names, stated, shown, waiting: Vec::new(), bytes: 0, encoder: None })
    }

    fn field(&self, at: usize) -> Field {
        match &self.stated[at] {
            Some(Stated(field)) => Field::clone(field).with_name(&self.names[at]),
            None => Field::new(&self.names[at], settled(&self.shown[at]), true),
        }
    }

    fn limit(&self) -> usize {
        let is_open = |at: usize| self.stated[at].is_none() && settled(&self.shown[at]) != self.shown[at];
        let limit = if self.format == Format::Parquet { ROW_GROUP_BYTES } else { IPC_BATCH_BYTES };
        let mut columns = 0..if self.encoder.is_none() { self.names.len() } else { 0 };
        // An IPC file has one dictionary for each column, which must be whole before the first batch.
        if self.format == Format::Arrow && columns.clone().any(|at| has_dictionary(&self.field(at))) {
            return usize::MAX;
        }
        if columns.any(is_open) { WAITING_BYTES } else { limit }
    }

    /// Adds some rows, and writes what is ready.
    pub fn write(&mut self, columns: Vec<Column>, output: &mut Output) -> Result<()> {
        for (shown, column) in self.shown.iter_mut().zip(&columns).filter(|_| self.encoder.is_none()) {
            let own = match column {
                Column::Values(values) => natural(values.get()),
                Column::Coded { .. } => DataType::Utf8,
                Column::Stored(array) => array.data_type().clone(),
            };
            *shown = completed(shown, &own);
        }
        self.bytes += columns.iter().map(Column::weight).sum::<usize>();
        self.waiting.push(columns);
        if self.bytes >= self.limit() { self.flush(output) } else { Ok(()) }
    }

    /// Whether the first values of a column are nearly all different, so that a dictionary would be wasted work.
    fn is_diverse(&self, at: usize) -> Result<bool> {
        let Some(column) = self.waiting.first().map(|it| &it[at]).filter(|it| it.rows() >= SAMPLE_ROWS)
        else {
            return Ok(false);
        };
        let Column::Values(sample) = column.slice(0..SAMPLE_ROWS)? else { return Ok(false) };
        Ok(deckle_keys::group(sample.get(), &deckle_array::Arena::default())?.first.len()
            > SAMPLE_ROWS * 9 / 10)
    }

    fn start(&self) -> Result<(SchemaRef, Encoder)> {
        let schema =
            Arc::new(Schema::new((0..self.names.len()).map(|at| self.field(at)).collect::<Vec<_>>()));
        let encoder = match self.format {
            Format::Parquet => {
                let mut properties = WriterProperties::builder()
                    .set_compression(self.compression)
                    .set_write_batch_size(1 << 13);
                for at in 0..self.names.len() {
                    if self.is_diverse(at)? {
                        properties = properties.set_column_dictionary_enabled(
                            ColumnPath::new(vec![self.names[at].clone()]),
                            false,
                        );
                    }
                }
                let writer = ArrowWriter::try_new(Vec::new(), Arc::clone(&schema), Some(properties.build()));
                let (file, groups) = writer.and_then(ArrowWriter::into_serialized_writer).map_err(refused)?;
                Encoder::Parquet(file.into(), groups)
            }
            Format::Arrow => Encoder::File(FileWriter::try_new(Vec::new(), &schema).map_err(refused)?.into()),
            _ => Encoder::Stream(StreamWriter::try_new(Vec::new(), &schema).map_err(refused)?.into()),
        };
        Ok((schema, encoder))
    }

    fn flush(&mut self, output: &mut Output) -> Result<()> {
        let started = self.encoder.take().map_or_else(|| self.start(), Ok)?;
        let (schema, encoder) = self.encoder.insert(started);
        let batches: Vec<_> =
            std::mem::take(&mut self.waiting).into_iter().filter(|it| it[0].rows() > 0).collect();
        self.bytes = 0;
        if batches.is_empty() {
            return Ok(());
        }
        let fields = schema.fields();
        let exported = |at: usize, batch: &Vec<Column>| -> Result<ArrayRef> {
            export(&batch[at], fields[at].data_type()).map_err(|cause| {
                let (name, first) = (show_text(fields[at].name()), batch[at].values().map_or("a value".into(), |it| it.get().show_first()));
                let held = Stated(Arc::clone(&fields[at])).value_type().map_or(cause.message, |it| it.innermost().to_string());
                error!(Type, "the column {name} held {held} in the first batch, which does not fit a later one that starts {first}; set its type with the option `types`")
            })
        };
        let whole = || {
            let column = |at: usize| {
                stored::join(&batches.iter().map(|batch| exported(at, batch)).collect::<Result<Vec<_>>>()?)
            };
            RecordBatch::try_new(Arc::clone(schema), parallel::try_map(0..fields.len(), column)?)
                .map_err(refused)
        };
        let bytes = match encoder {
            Encoder::Parquet(file, groups) => {
                let (leaves, mut writers) =
                    (file.schema_descr(), Vec::from_iter(fields.iter().map(|_| Vec::new())));
                for (leaf, writer) in groups
                    .create_column_writers(file.flushed_row_groups().len())
                    .map_err(refused)?
                    .into_iter()
                    .enumerate()
                {
                    writers[leaves.get_column_root_idx(leaf)].push(writer);
                }
                // The columns that were largest last time start first, from both halves that rayon cuts the list into.
                let sizes: Vec<_> = file
                    .flushed_row_groups()
                    .last()
                    .iter()
                    .flat_map(|it| it.columns())
                    .map(|it| it.compressed_size())
                    .collect();
                let mut tasks: Vec<_> = writers.into_iter().enumerate().collect();
                tasks.sort_by_key(|it| std::cmp::Reverse(sizes.get(it.0).copied()));
                let (odd, even): (Vec<_>, Vec<_>) =
                    tasks.into_iter().enumerate().partition(|it| it.0 % 2 == 1);
                let tasks: Vec<_> = odd.into_iter().chain(even).map(|it| it.1).collect();
                let encode = |(at, mut writers): (usize, Vec<ArrowColumnWriter>)| {
                    for batch in &batches {
                        let leaves = compute_leaves(&fields[at], &exported(at, batch)?).map_err(refused)?;
                        writers
                            .iter_mut()
                            .zip(&leaves)
                            .try_for_each(|(writer, leaf)| writer.write(leaf))
                            .map_err(refused)?;
                    }
                    Ok((
                        at,
                        writers
                            .into_iter()
                            .map(|writer| writer.close().map_err(refused))
                            .collect::<Result<Vec<_>>>()?,
                    ))
                };
                // The group before is written out meanwhile.
                let earlier = file.inner_mut();
                let (written, chunks) = parallel::beside(
                    || output.write(earlier),
                    || parallel::try_map(tasks.into_iter(), encode),
                );
                let mut chunks = written.and(chunks)?;
                earlier.clear();
                chunks.sort_by_key(|it| it.0);
                let mut group = file.next_row_group().map_err(refused)?;
                chunks
                    .into_iter()
                    .flat_map(|it| it.1)
                    .try_for_each(|chunk| chunk.append_to_row_group(&mut group))
                    .map_err(refused)?;
                return group.close().map(drop).map_err(refused);
            }
            Encoder::File(writer) => writer.write(&whole()?).map(|()| writer.get_mut()).map_err(refused)?,
            Encoder::Stream(writer) => writer.write(&whole()?).map(|()| writer.get_mut()).map_err(refused)?,
        };
        output.write(bytes)?;
        bytes.clear();
        Ok(())
    }

    /// Writes the rest of the file.
    pub fn finish(&mut self, output: &mut Output) -> Result<()> {
        self.flush(output)?;
        let bytes = match self.encoder.take().map(|it| it.1) {
            Some(Encoder::Parquet(file, _)) => file.into_inner().map_err(refused)?,
            Some(Encoder::File(writer)) => writer.into_inner().map_err(refused)?,
            Some(Encoder::Stream(writer)) => writer.into_inner().map_err(refused)?,
            None => Vec::new(),
        };
        output.write(&bytes)
    }
}
