//! Decodes a Parquet file in parallel: several row groups at once if they are small, and several columns always.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_schema::{DataType, Field, Fields};
use deckle_array::Owned;
use deckle_runtime::contain::contained;
use deckle_runtime::{Result, fail, parallel};
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowGroups};
use parquet::arrow::{ProjectionMask, parquet_to_arrow_field_levels};
use parquet::basic::{Encoding, Type as Physical};
use parquet::column::page::{PageIterator, PageReader};
use parquet::errors::Result as Outcome;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

use super::import::import;
use super::parquet_file::{Root, schema_of, with_raw_int96};
use super::{Stated, malformed, stored};
use crate::source::Seekable;
use crate::{Column, Decoded};

const BATCH_ROWS: usize = 1 << 17;
const BATCH_BYTES: usize = 12 << 20;
/// A table of more columns decodes several in each task.
const MOST_TASKS: usize = 32;

/// The wanted columns of a file.
pub struct Selection {
    pub bytes: Seekable,
    pub metadata: Arc<ParquetMetaData>,
    pub columns: Vec<(Root, Stated)>,
}

/// Some leaves of some row groups, numbered from 0. The decoder sees no others, so none can make it fail.
struct Leaves {
    file: Arc<Selection>,
    groups: Range<usize>,
    picked: Vec<usize>,
}

struct Pages(Box<dyn Iterator<Item = Outcome<Box<dyn PageReader>>> + Send>);

impl Iterator for Pages {
    type Item = Outcome<Box<dyn PageReader>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

impl PageIterator for Pages {}

impl RowGroups for Leaves {
    fn num_rows(&self) -> usize {
        self.row_groups().map(|group| group.num_rows() as usize).sum()
    }

    fn column_chunks(&self, at: usize) -> Outcome<Box<dyn PageIterator>> {
        let (leaf, file) = (self.picked[at], Arc::clone(&self.file));
        let pages = self.groups.clone().map(move |group| {
            let (group, bytes) = (file.metadata.row_group(group), Arc::new(file.bytes.clone()));
            Ok(Box::new(SerializedPageReader::new(
                bytes,
                group.column(leaf),
                group.num_rows() as usize,
                None,
            )?) as _)
        });
        Ok(Box::new(Pages(Box::new(pages))))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(self.file.metadata.row_groups()[self.groups.clone()].iter())
    }

    fn metadata(&self) -> &ParquetMetaData {
        &self.file.metadata
    }
}

/// Whether all the values of a chunk are codes into its dictionary. Not every writer says so.
fn is_coded(chunk: &ColumnChunkMetaData) -> bool {
    let is_only = |mask: &parquet::basic::EncodingMask| {
        mask.is_only(Encoding::RLE_DICTIONARY) || mask.is_only(Encoding::PLAIN_DICTIONARY)
    };
    let has = |encoding| chunk.encodings_mask().is_set(encoding);
    (has(Encoding::RLE_DICTIONARY) || has(Encoding::PLAIN_DICTIONARY))
        && chunk
            .page_encoding_stats_mask()
            .map_or(!has(Encoding::PLAIN) || chunk.uncompressed_size() <= 4 * chunk.num_values(), is_only)
}

/// The decoder of some columns of some row groups.
struct Bundle {
    file: Arc<Selection>,
    groups: Range<usize>,
    columns: Range<usize>,
    batch_rows: usize,
    decoder: Option<ParquetRecordBatchReader>,
}

impl Selection {
    fn is_coded(&self, column: usize, groups: Range<usize>) -> bool {
        let (root, Stated(field)) = &self.columns[column];
        field.data_type().is_string()
            && groups.len() == 1
            && is_coded(self.metadata.row_group(groups.start).column(root.leaves.start))
    }

    /// Roughly how many bytes the wanted columns of a row group take once they are decoded.
    fn weight(&self, at: usize) -> usize {
        let group = self.metadata.row_group(at);
        let of_column = |(column, (root, _)): (usize, &(Root, Stated))| {
            let of_leaf = |chunk: &ColumnChunkMetaData| {
                let expanded =
                    chunk.unencoded_byte_array_data_bytes().filter(|_| !self.is_coded(column, at..at + 1));
                (expanded.unwrap_or(0).max(chunk.uncompressed_size()) as usize)
                    .saturating_add((chunk.num_values() as usize).saturating_mul(6))
            };
            group.columns()[root.leaves.clone()].iter().map(of_leaf).fold(0, usize::saturating_add)
        };
        self.columns.iter().enumerate().map(of_column).fold(0, usize::saturating_add)
    }
}

impl Bundle {
    fn start(&self) -> Outcome<ParquetRecordBatchReader> {
        let (file, whole) = (&self.file, self.file.metadata.file_metadata().schema_descr());
        let columns = &file.columns[self.columns.clone()];
        let schema = schema_of(
            columns.iter().map(|(root, _)| with_raw_int96(root.field(whole))).collect::<Outcome<_>>()?,
        )?;
        let hint = |(at, (_, Stated(field))): (usize, &(Root, Stated))| {
            Field::clone(field).with_data_type(match field.data_type() {
                _ if file.is_coded(at, self.groups.clone()) => {
                    DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into())
                }
                other if other.is_string() => DataType::Utf8,
                other => other.clone(),
            })
        };
        let hints: Fields = self.columns.clone().zip(columns).map(hint).collect();
        let levels = parquet_to_arrow_field_levels(&schema, ProjectionMask::all(), Some(&hints))
            .or_else(|_| parquet_to_arrow_field_levels(&schema, ProjectionMask::all(), None))?;
        let picked = columns.iter().flat_map(|(root, _)| root.leaves.clone()).collect();
        let leaves = Leaves { file: Arc::clone(file), groups: self.groups.clone(), picked };
        ParquetRecordBatchReader::try_new_with_row_groups(&levels, &leaves, self.batch_rows, None)
    }

    fn column(&self, at: usize, array: &ArrayRef) -> Result<Column> {
        let schema = self.file.metadata.file_metadata().schema_descr();
        let leaves = self.file.columns[at].0.leaves.clone();
        let int96: Vec<_> =
            leaves.map(|leaf| schema.column(leaf).physical_type() == Physical::INT96).collect();
        if int96.contains(&true) {
            return Owned::build(|heap| import(array, &int96, heap)).map(Column::Values);
        }
        stored::column_of(Arc::clone(array), self.file.is_coded(at, self.groups.clone()))
    }

    /// The next `rows` rows.
    fn next(mut self, rows: usize) -> Result<(Self, Vec<Column>)> {
        contained(move || {
            let mut decoder = self.decoder.take().map_or_else(|| self.start(), Ok).map_err(malformed)?;
            let Some(batch) =
                decoder.next().transpose().map_err(malformed)?.filter(|it| it.num_rows() == rows)
            else {
                fail!(Parse, "the data ends, but the footer claims more rows")
            };
            let columns = self
                .columns
                .clone()
                .zip(batch.columns())
                .map(|(at, array)| self.column(at, array))
                .collect::<Result<_>>()?;
            Ok((Self { decoder: Some(decoder), ..self }, columns))
        })
    }
}

/// Row groups that are decoded as one, and how many of their rows are left.
struct Span {
    bundles: Vec<Bundle>,
    rows: usize,
    batch_rows: usize,
}

pub struct Decoder {
    file: Arc<Selection>,
    open: VecDeque<Span>,
    next_group: usize,
}

impl Decoder {
    pub fn new(file: Selection) -> Self {
        Self { file: Arc::new(file), open: VecDeque::new(), next_group: 0 }
    }

    /// Small row groups are taken together, since each task costs a thread.
    fn open_next(&mut self) -> Option<Span> {
        let (file, start, mut rows, mut bytes) = (&self.file, self.next_group, 0usize, 0usize);
        while let Some(group) = file.metadata.row_groups().get(self.next_group) {
            let (own, weight) = (group.num_rows() as usize, file.weight(self.next_group));
            let is_small = own < BATCH_ROWS / 32
                && weight < BATCH_BYTES / 32
                && group.columns().iter().all(|it| it.uncompressed_size() < 16 << 10);
            if rows > 0 && (!is_small || rows >= BATCH_ROWS / 8 || bytes >= BATCH_BYTES / 8) {
                break;
            }
            (rows, bytes, self.next_group) =
                (rows.saturating_add(own), bytes.saturating_add(weight), self.next_group + 1);
            if rows > 0 && !is_small {
                break;
            }
        }
        let batch_rows = (BATCH_BYTES / bytes.div_ceil(rows.max(1)).max(1)).clamp(1, BATCH_ROWS).min(rows);
        let bundle = |columns| Bundle {
            file: Arc::clone(file),
            groups: start..self.next_group,
            columns,
            batch_rows,
            decoder: None,
        };
        let bundles = parallel::ranges(file.columns.len(), file.columns.len().div_ceil(MOST_TASKS))
            .map(bundle)
            .collect();
        (rows > 0).then_some(Span { bundles, rows, batch_rows })
    }

    pub fn next(&mut self) -> Result<Vec<Decoded>> {
        let (mut spans, mut tasks) = (Vec::<(Span, usize)>::new(), Vec::new());
        // Batches are given in order, so a span that has more to give is the last of its round.
        while tasks.len() < 2 * parallel::threads()
            && spans.len() < 2 * parallel::threads()
            && spans.last().is_none_or(|(span, _)| span.rows == 0)
            && let Some(mut span) = self.open.pop_front().or_else(|| self.open_next())
        {
            let rows = span.rows.min(span.batch_rows);
            span.rows -= rows;
            tasks.extend(span.bundles.drain(..).map(|bundle| (spans.len(), bundle, rows)));
            spans.push((span, rows));
        }
        let mut batches: Vec<_> =
            spans.iter().map(|&(_, len)| Decoded { len, ..Decoded::default() }).collect();
        for (at, (bundle, columns)) in
            parallel::try_map(tasks.into_iter(), |(at, bundle, rows)| Ok((at, bundle.next(rows)?)))?
        {
            spans[at].0.bundles.push(bundle);
            batches[at].columns.extend(columns);
        }
        self.open.extend(spans.into_iter().map(|it| it.0).filter(|span| span.rows > 0));
        Ok(batches)
    }
}
