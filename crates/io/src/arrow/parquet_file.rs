//! Opens a Parquet file: its footer, and the type of each column.

use std::ops::Range;
use std::sync::Arc;

use arrow_schema::{DataType, Field, FieldRef, TimeUnit};
use deckle_runtime::contain::contained;
use deckle_runtime::{Result, fail};
use parquet::arrow::{ProjectionMask, parquet_to_arrow_schema, parquet_to_arrow_schema_by_columns};
use parquet::basic::Type as Physical;
use parquet::errors::Result as Decoded;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::file::reader::Length;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::parquet_pass::{Decoder, Selection};
use super::spelling::INT96_BYTES;
use super::{Batches, Stated, Table, malformed, parquet_footer};
use crate::source::{Seekable, Source};

const ENCRYPTED: &str = "is encrypted, and there is no way to give its key";

/// A column of the table, which Parquet stores as one leaf or several.
#[derive(Clone)]
pub struct Root {
    /// Its position among the fields of the schema.
    position: usize,
    pub leaves: Range<usize>,
}

impl Root {
    pub fn field<'s>(&self, schema: &'s SchemaDescriptor) -> &'s TypePtr {
        &schema.root_schema().get_fields()[self.position]
    }
}

/// The row groups are counted, because some writers leave the footer's own total at 0.
fn rows_of(metadata: &ParquetMetaData) -> usize {
    metadata.row_groups().iter().fold(0, |sum, group| sum.saturating_add(group.num_rows() as usize))
}

fn roots_of(schema: &SchemaDescriptor) -> Vec<Root> {
    let mut roots = Vec::<Root>::new();
    for leaf in 0..schema.num_columns() {
        let position = schema.get_column_root_idx(leaf);
        match roots.last_mut() {
            Some(root) if root.position == position => root.leaves.end += 1,
            _ => roots.push(Root { position, leaves: leaf..leaf + 1 }),
        }
    }
    roots
}

pub fn schema_of(fields: Vec<TypePtr>) -> Decoded<SchemaDescriptor> {
    Ok(SchemaDescriptor::new(Type::group_type_builder("schema").with_fields(fields).build()?.into()))
}

/// The Arrow field of each column, or why it has none.
fn fields_of(metadata: &ParquetMetaData, roots: &[Root]) -> Vec<Decoded<FieldRef>> {
    let file = metadata.file_metadata();
    let schema = file.schema_descr();
    let convert = |roots: &[Root]| {
        let mask = ProjectionMask::leaves(schema, roots.iter().flat_map(|root| root.leaves.clone()));
        // The shapes of masked columns are still checked, and so is the Arrow schema that a writer may add.
        parquet_to_arrow_schema_by_columns(schema, mask, file.key_value_metadata()).or_else(|_| {
            let fields = roots.iter().map(|root| Arc::clone(root.field(schema)));
            parquet_to_arrow_schema(&schema_of(fields.collect())?, None)
        })
    };
    match convert(roots) {
        Ok(all) => all.fields().iter().cloned().map(Ok).collect(),
        Err(_) => roots.chunks(1).map(|root| Ok(Arc::clone(&convert(root)?.fields()[0]))).collect(),
    }
}

/// A type with each INT96 as its 12 bytes, which are encoded alike. The decoder's own conversion wraps round
/// outside the years 1677 to 2262.
pub fn with_raw_int96(field: &TypePtr) -> Decoded<TypePtr> {
    let info = field.get_basic_info();
    Ok(Arc::new(match &**field {
        Type::GroupType { fields, .. } => Type::GroupType {
            basic_info: info.clone(),
            fields: fields.iter().map(with_raw_int96).collect::<Decoded<_>>()?,
        },
        Type::PrimitiveType { physical_type: Physical::INT96, .. } => {
            Type::primitive_type_builder(info.name(), Physical::FIXED_LEN_BYTE_ARRAY)
                .with_length(INT96_BYTES)
                .with_repetition(info.repetition())
                .build()?
        }
        Type::PrimitiveType { .. } => return Ok(Arc::clone(field)),
    }))
}

/// A type with microseconds in place of INT96, which is read to the nanosecond but is no longer written.
/// Nanoseconds would not reach the years that INT96 does.
fn without_int96(field: &FieldRef) -> FieldRef {
    let data_type = match field.data_type() {
        DataType::Timestamp(TimeUnit::Nanosecond, zone) => {
            DataType::Timestamp(TimeUnit::Microsecond, zone.clone())
        }
        DataType::List(items) => DataType::List(without_int96(items)),
        DataType::Map(entries, is_sorted) => DataType::Map(without_int96(entries), *is_sorted),
        DataType::Struct(fields) => DataType::Struct(fields.iter().map(without_int96).collect()),
        other => other.clone(),
    };
    Arc::new(Field::clone(field).with_data_type(data_type))
}

pub struct Parquet {
    metadata: Arc<ParquetMetaData>,
    roots: Vec<Root>,
    columns: Vec<(String, Result<Stated>)>,
}

pub fn open(stored: Seekable) -> Result<Parquet> {
    contained(move || read_footer(&stored))
}

fn read_footer(stored: &Seekable) -> Result<Parquet> {
    if stored.ends_with(b"PARE") {
        fail!(Parse, "the Parquet file {ENCRYPTED}; save it without encryption");
    }
    let footer = stored.footer(b"PAR1")?;
    let encrypted = parquet_footer::check(&footer)?;
    let metadata = ParquetMetaDataReader::decode_metadata(&footer).map_err(malformed)?;
    let size = stored.len();
    for chunk in metadata.row_groups().iter().flat_map(|group| group.columns()) {
        let (start, length) = chunk.byte_range();
        if start.saturating_add(length) > size {
            fail!(Parse, "byte {start}: a column claims {length} bytes, but the file has {size}");
        }
    }
    let schema = metadata.file_metadata().schema_descr();
    let roots = roots_of(schema);
    let fields = fields_of(&metadata, &roots);
    let column = |(root, field): (&Root, Decoded<FieldRef>)| {
        let has_int96 =
            root.leaves.clone().any(|leaf| schema.column(leaf).physical_type() == Physical::INT96);
        let stated = match field {
            _ if encrypted.range(root.leaves.clone()).next().is_some() => {
                Err(malformed(format!("it {ENCRYPTED}")))
            }
            Ok(field) => Ok(Stated(if has_int96 { without_int96(&field) } else { field })),
            Err(cause) => Err(malformed(format!("its type cannot be read ({cause})"))),
        };
        (root.field(schema).name().into(), stated)
    };
    let columns = roots.iter().zip(fields).map(column).collect();
    Ok(Parquet { metadata: Arc::new(metadata), roots, columns })
}

impl Table for Parquet {
    fn columns(&self) -> &[(String, Result<Stated>)] {
        &self.columns
    }

    fn rows(&self) -> Option<usize> {
        Some(rows_of(&self.metadata))
    }

    fn start(&self, source: &Source, positions: Vec<usize>) -> Result<(Batches, Option<Seekable>)> {
        let bytes = source.seekable()?;
        let columns = positions
            .iter()
            .map(|&at| Ok((self.roots[at].clone(), self.columns[at].1.clone()?)))
            .collect::<Result<_>>()?;
        let mut decoder =
            Decoder::new(Selection { bytes: bytes.clone(), metadata: Arc::clone(&self.metadata), columns });
        Ok((Box::new(move || decoder.next()), Some(bytes)))
    }
}
