//! Reads a Parquet or Arrow IPC file a batch at a time.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use arrow_array::{RecordBatch, RecordBatchReader, StructArray};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::SchemaRef;
use deckle_array::{Code, Error, Heap, MAX_ROWS, Result, fail};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::contain::{contained, guarded};
use super::import::{import, is_uniform};
use super::{Format, parquet_footer};
use crate::Tree;

/// Values in one batch, over all its columns.
const BATCH_VALUES: usize = 1 << 20;
const IPC_MAGIC: &[u8; 6] = b"ARROW1";

type Batches = Box<dyn RecordBatchReader + Send>;

pub struct Reader {
    schema: SchemaRef,
    /// Gone once decoding has panicked or run out of memory.
    batches: Option<Batches>,
    /// The part of a long batch that is still to be given.
    rest: Option<RecordBatch>,
    given: Option<usize>,
    /// The rows of the file, if it says.
    pub rows: Option<usize>,
}

fn malformed(cause: impl Display) -> Error {
    Error { code: Code::Parse, message: cause.to_string() }
}

fn batch_rows(columns: usize) -> usize {
    (BATCH_VALUES / columns.max(8)).max(64)
}

fn bytes_at<const N: usize>(file: &mut File, from: SeekFrom) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    file.seek(from).and_then(|_| file.read_exact(&mut bytes)).and_then(|()| file.rewind()).ok()?;
    Some(bytes)
}

/// Both formats end with the length of their footer and a mark. Gives the footer.
fn footer<const N: usize>(file: &mut File, size: u64, mark: &[u8; N]) -> Result<Vec<u8>> {
    if bytes_at(file, SeekFrom::End(-(N as i64))).as_ref() != Some(mark) {
        fail!(
            Parse,
            "byte {size}: the file ends without its footer, so it is cut short or of another format"
        );
    }
    let length: u64 =
        bytes_at(file, SeekFrom::End(-(N as i64) - 4)).map_or(u32::MAX, u32::from_le_bytes).into();
    if length + N as u64 + 4 > size {
        fail!(Parse, "the footer claims {length} bytes, but the file has {size}");
    }
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(size - length - N as u64 - 4)).map_err(malformed)?;
    file.take(length).read_to_end(&mut bytes).map_err(malformed)?;
    Ok(bytes)
}

fn parquet(mut file: File, size: u64, columns: Option<&[usize]>) -> Result<Reader> {
    parquet_footer::check(&footer(&mut file, size, b"PAR1")?)?;
    let mut builder = ParquetRecordBatchReaderBuilder::try_new(file).map_err(malformed)?;
    let groups = builder.metadata().row_groups();
    for chunk in groups.iter().flat_map(|group| group.columns()) {
        let (start, length) = chunk.byte_range();
        if start.saturating_add(length) > size {
            fail!(Parse, "byte {start}: a column claims {length} bytes, but the file has {size}");
        }
    }
    let rows = groups.iter().map(|group| group.num_rows() as usize).sum();
    let count = columns.map_or(builder.schema().fields().len(), <[usize]>::len);
    if let Some(columns) = columns {
        let mask = ProjectionMask::roots(builder.parquet_schema(), columns.iter().copied());
        builder = builder.with_projection(mask);
    }
    let batches = Box::new(builder.with_batch_size(batch_rows(count)).build().map_err(malformed)?);
    Ok(Reader::new(batches, Some(rows)))
}

/// Refuses an IPC file whose footer points past its end.
fn check_blocks(file: &mut File, size: u64) -> Result<()> {
    let bytes = footer(file, size, IPC_MAGIC)?;
    let footer = arrow_ipc::root_as_footer(&bytes).map_err(|_| malformed("the footer is malformed"))?;
    for block in footer.recordBatches().into_iter().chain(footer.dictionaries()).flatten() {
        let (start, length) =
            (block.offset(), block.bodyLength().saturating_add(block.metaDataLength().into()));
        if (start as u64).saturating_add(length as u64) > size {
            fail!(Parse, "byte {start}: a batch claims {length} bytes, but the file has {size}");
        }
    }
    Ok(())
}

fn ipc(mut file: File, size: u64, columns: Option<&[usize]>) -> Result<Reader> {
    let columns = columns.map(<[usize]>::to_vec);
    let batches: Batches = if bytes_at(&mut file, SeekFrom::Start(0)).as_ref() == Some(IPC_MAGIC) {
        check_blocks(&mut file, size)?;
        Box::new(FileReader::try_new(BufReader::new(file), columns).map_err(malformed)?)
    } else if bytes_at(&mut file, SeekFrom::End(-8)) == Some([0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0]) {
        Box::new(StreamReader::try_new(BufReader::new(file), columns).map_err(malformed)?)
    } else {
        fail!(
            Parse,
            "byte {size}: the Arrow stream has no end mark, so it is cut short or of another format"
        );
    };
    Ok(Reader::new(batches, None))
}

impl Reader {
    fn new(batches: Batches, rows: Option<usize>) -> Self {
        Self { schema: batches.schema(), batches: Some(batches), rest: None, given: None, rows }
    }

    /// `columns` are the positions of those wanted, ascending.
    pub fn open(path: &str, format: Format, columns: Option<&[usize]>) -> Result<Self> {
        let file = File::open(path).map_err(malformed)?;
        let size = file.metadata().map_err(malformed)?.len();
        let columns = columns.map(<[usize]>::to_vec);
        contained(move || {
            let columns = columns.as_deref();
            if format == Format::Parquet { parquet(file, size, columns) } else { ipc(file, size, columns) }
        })
    }

    pub fn names(&self) -> Vec<String> {
        self.schema.fields().iter().map(|field| field.name().clone()).collect()
    }

    /// Whether every batch will have the same types.
    pub fn is_uniform(&self) -> bool {
        self.schema.fields().iter().all(|field| is_uniform(field.data_type()))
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
        let Some(mut batches) = self.batches.take() else { fail!(Parse, "the data is malformed") };
        let (batch, batches) = contained(move || Ok((batches.next(), batches)))?;
        self.batches = Some(batches);
        batch.transpose().map_err(malformed)
    }

    fn advance<'h>(&mut self, heap: &'h dyn Heap) -> Result<Option<Tree<'h>>> {
        let given = self.given.unwrap_or(0);
        let batch = match self.rest.take().map_or_else(|| self.decode(), |rest| Ok(Some(rest)))? {
            Some(batch) => batch,
            None if self.rows.is_some_and(|rows| rows != given) => {
                fail!(Parse, "the data ends, but the footer claims {} rows", self.rows.unwrap_or(0))
            }
            None if self.given.is_none() => RecordBatch::new_empty(self.schema.clone()),
            None => return Ok(None),
        };
        // Where no column has buffers, nothing else bounds what a batch can claim.
        if batch.num_rows() > MAX_ROWS {
            fail!(Parse, "a batch claims {} rows", batch.num_rows());
        }
        let len = batch.num_rows().min(batch_rows(batch.num_columns()));
        self.rest = (len < batch.num_rows()).then(|| batch.slice(len, batch.num_rows() - len));
        self.given = Some(given + len);
        import(&StructArray::from(batch.slice(0, len)), heap).map(Some)
    }
}
