//! Opens a Parquet file. Its decoder is shown only the wanted columns, so no other can make it fail.

use std::ops::Range;
use std::sync::Arc;

use arrow_schema::{FieldRef, Fields};
use deckle_runtime::{Result, fail};
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowGroups};
use parquet::arrow::{
    ARROW_SCHEMA_META_KEY, ProjectionMask, parquet_to_arrow_field_levels, parquet_to_arrow_schema,
    parquet_to_arrow_schema_by_columns,
};
use parquet::basic::Type as Physical;
use parquet::column::page::{PageIterator, PageReader};
use parquet::errors::Result as Decoded;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader, RowGroupMetaData};
use parquet::file::reader::Length;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::reader::{Batches, Column, Opened, batch_rows};
use super::spelling::INT96_BYTES;
use super::{Stored, malformed, parquet_footer};

const ENCRYPTED: &str = "is encrypted, and there is no way to give its key";

/// A column of the table, which Parquet stores as one leaf or several.
struct Root {
    /// Its position among the fields of the schema.
    position: usize,
    leaves: Range<usize>,
}

impl Root {
    fn field<'s>(&self, schema: &'s SchemaDescriptor) -> &'s TypePtr {
        &schema.root_schema().get_fields()[self.position]
    }
}

/// Some leaves of every row group, numbered from 0.
struct Leaves {
    stored: Arc<Stored>,
    metadata: Arc<ParquetMetaData>,
    picked: Vec<usize>,
}

struct Pages(Box<dyn Iterator<Item = Decoded<Box<dyn PageReader>>> + Send>);

impl Iterator for Pages {
    type Item = Decoded<Box<dyn PageReader>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

impl PageIterator for Pages {}

impl RowGroups for Leaves {
    fn num_rows(&self) -> usize {
        rows_of(&self.metadata)
    }

    fn column_chunks(&self, at: usize) -> Decoded<Box<dyn PageIterator>> {
        let leaf = self.picked[at];
        let stored = Arc::clone(&self.stored);
        let metadata = Arc::clone(&self.metadata);
        let pages = (0..metadata.num_row_groups()).map(move |group| {
            let group = metadata.row_group(group);
            let rows = group.num_rows() as usize;
            Ok(Box::new(SerializedPageReader::new(Arc::clone(&stored), group.column(leaf), rows, None)?) as _)
        });
        Ok(Box::new(Pages(Box::new(pages))))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(self.metadata.row_groups().iter())
    }

    fn metadata(&self) -> &ParquetMetaData {
        &self.metadata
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

fn schema_of(fields: Vec<TypePtr>) -> Decoded<SchemaDescriptor> {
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
fn with_raw_int96(field: &TypePtr) -> Decoded<TypePtr> {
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

fn start(stored: Stored, metadata: ParquetMetaData, wanted: &[(&Root, FieldRef)]) -> Decoded<Batches> {
    let file = metadata.file_metadata();
    let whole = file.schema_descr();
    let fields = wanted.iter().map(|(root, _)| with_raw_int96(root.field(whole)));
    let schema = schema_of(fields.collect::<Decoded<_>>()?)?;
    let has_hint = file.key_value_metadata().into_iter().flatten().any(|it| it.key == ARROW_SCHEMA_META_KEY);
    let hint: Option<Fields> = has_hint.then(|| wanted.iter().map(|(_, field)| Arc::clone(field)).collect());
    let levels = parquet_to_arrow_field_levels(&schema, ProjectionMask::all(), hint.as_ref())?;
    let picked: Vec<usize> = wanted.iter().flat_map(|(root, _)| root.leaves.clone()).collect();
    let int96 = picked.iter().map(|&leaf| whole.column(leaf).physical_type() == Physical::INT96).collect();
    let rows = batch_rows(wanted.len()).min(rows_of(&metadata));
    let leaves = Leaves { stored: stored.into(), metadata: metadata.into(), picked };
    let decoder = ParquetRecordBatchReader::try_new_with_row_groups(&levels, &leaves, rows, None)?;
    Ok(Batches { decoder: Box::new(decoder), int96 })
}

pub fn open(stored: Stored) -> Result<Opened> {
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
    let column = |(root, field): (&Root, &Decoded<FieldRef>)| Column {
        name: root.field(schema).name().into(),
        data_type: match field {
            _ if encrypted.range(root.leaves.clone()).next().is_some() => {
                Err(malformed(format!("it {ENCRYPTED}")))
            }
            Ok(field) => Ok(field.data_type().clone()),
            Err(cause) => Err(malformed(format!("its type cannot be read ({cause})"))),
        },
    };
    let columns = roots.iter().zip(&fields).map(column).collect();
    let rows = Some(rows_of(&metadata));
    let start = move |wanted: &[usize]| {
        let pick = |&at: &usize| Ok((&roots[at], Arc::clone(fields[at].as_ref().map_err(malformed)?)));
        start(stored, metadata, &wanted.iter().map(pick).collect::<Result<Vec<_>>>()?).map_err(malformed)
    };
    Ok(Opened { columns, rows, start: Box::new(start) })
}
