//! Reads a Parquet or Arrow IPC file a batch at a time.

use arrow_array::{RecordBatch, RecordBatchReader, StructArray, new_empty_array};
use arrow_schema::DataType;
use deckle_array::{Arena, Heap};
use deckle_runtime::{Code, Error, MAX_ROWS, Result, fail};

use super::contain::{contained, guarded};
use super::import::{LEAVE_OUT, import, is_uniform};
use super::{Format, Stored, ipc_file, malformed, parquet_file};
use crate::Tree;

/// Values in one batch, over all its columns.
const BATCH_VALUES: usize = 1 << 20;

pub(super) struct Column {
    pub name: String,
    /// An error if the column cannot be decoded, which matters only once it is wanted.
    pub data_type: Result<DataType>,
}

pub(super) struct Batches {
    pub decoder: Box<dyn RecordBatchReader + Send>,
    /// As [`import`] takes it.
    pub int96: Vec<bool>,
}

/// Starts to decode the columns at some positions, which ascend.
type Start = Box<dyn FnOnce(&[usize]) -> Result<Batches> + Send>;

/// A file whose schema has been read.
pub(super) struct Opened {
    pub columns: Vec<Column>,
    pub rows: Option<usize>,
    pub start: Start,
}

pub struct Reader {
    columns: Vec<Column>,
    start: Option<Start>,
    /// Gone once decoding has panicked or run out of memory.
    decoder: Option<Box<dyn RecordBatchReader + Send>>,
    int96: Vec<bool>,
    /// The part of a long batch that is still to be given.
    rest: Option<RecordBatch>,
    given: Option<usize>,
    /// The rows of the file, if it says.
    pub rows: Option<usize>,
}

pub(super) fn batch_rows(columns: usize) -> usize {
    (BATCH_VALUES / columns.max(8)).max(64)
}

impl Reader {
    pub fn open(stored: Stored, format: Format) -> Result<Self> {
        let open = if format == Format::Parquet { parquet_file::open } else { ipc_file::open };
        let Opened { columns, rows, start } = contained(move || open(stored))?;
        Ok(Self {
            columns,
            start: Some(start),
            decoder: None,
            int96: Vec::new(),
            rest: None,
            given: None,
            rows,
        })
    }

    pub fn names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Whether each column can be read.
    pub fn readable(&self) -> Vec<bool> {
        let is_imported = |data_type: &DataType| {
            guarded(|| import(&new_empty_array(data_type), &[], &Arena::default()).map(drop)).is_ok()
        };
        self.columns.iter().map(|column| column.data_type.as_ref().is_ok_and(is_imported)).collect()
    }

    /// Whether every batch will have the same types.
    pub fn is_uniform(&self) -> bool {
        self.columns.iter().flat_map(|column| &column.data_type).all(is_uniform)
    }

    /// Chooses the columns by their positions, ascending. It is called once, before [`Self::next`].
    pub fn select(&mut self, wanted: Vec<usize>) -> Result<()> {
        for Column { name, data_type } in wanted.iter().map(|&at| &self.columns[at]) {
            if let Err(cause) = data_type {
                fail!(Parse, "column '{name}': {cause}; {LEAVE_OUT}");
            }
        }
        let Some(start) = self.start.take() else { fail!(Internal, "the columns were already chosen") };
        let Batches { decoder, int96 } = contained(move || start(&wanted))?;
        self.decoder = Some(decoder);
        self.int96 = int96;
        Ok(())
    }

    /// The next rows. A file with none gives one empty batch, for the sake of its types.
    pub fn next<'h>(&mut self, heap: &'h dyn Heap) -> Result<Option<Tree<'h>>> {
        let given = self.given.unwrap_or(0);
        let located = |error: Error| match error.code {
            Code::Parse => malformed(format!("after row {given}: {error}")),
            _ => error,
        };
        guarded(|| self.advance(heap)).map_err(located)
    }

    fn decode(&mut self) -> Result<Option<RecordBatch>> {
        let Some(mut decoder) = self.decoder.take() else { fail!(Parse, "the data is malformed") };
        let (batch, decoder) = contained(move || Ok((decoder.next(), decoder)))?;
        let decoder = self.decoder.insert(decoder);
        let empty = || self.given.is_none().then(|| RecordBatch::new_empty(decoder.schema()));
        Ok(batch.transpose().map_err(malformed)?.or_else(empty))
    }

    fn advance<'h>(&mut self, heap: &'h dyn Heap) -> Result<Option<Tree<'h>>> {
        let given = self.given.unwrap_or(0);
        let batch = match self.rest.take().map_or_else(|| self.decode(), |rest| Ok(Some(rest)))? {
            Some(batch) => batch,
            None if self.rows.is_some_and(|rows| rows != given) => {
                fail!(Parse, "the data ends, but the footer claims {} rows", self.rows.unwrap_or(0))
            }
            None => return Ok(None),
        };
        // Where no column has buffers, nothing else bounds what a batch can claim.
        if batch.num_rows() > MAX_ROWS {
            fail!(Parse, "a batch claims {} rows", batch.num_rows());
        }
        let len = batch.num_rows().min(batch_rows(batch.num_columns()));
        self.rest = (len < batch.num_rows()).then(|| batch.slice(len, batch.num_rows() - len));
        self.given = Some(given + len);
        import(&StructArray::from(batch.slice(0, len)), &self.int96, heap).map(Some)
    }
}
