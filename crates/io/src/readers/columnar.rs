//! Parquet and Arrow IPC.

use std::collections::VecDeque;
use std::sync::Arc;

use deckle_array::show_text;
use deckle_runtime::{Code, Error, MAX_ROWS, Result, fail, parallel};

use super::{Decoded, Pass, Piece};
use crate::arrow::{Batches, LEAVE_OUT, Stated, Table, ipc_file, ipc_stream, parquet_file};
use crate::source::{Seekable, Source};
use crate::{Column, Format, names};

/// The bytes and the rows of a piece, which stays in the cache while it is worked on.
const PIECE_BYTES: usize = 3 << 19;
const PIECE_ROWS: usize = 1 << 17;
/// Dictionary codes are small, and are looked up once for each piece, so a piece of them may stand for more.
const CODED_PIECE_BYTES: usize = 4 << 20;
/// The bytes that one call of a pass gives at most, however much a batch expands to.
const ROUND_BYTES: usize = 16 << 20;

pub struct Columnar {
    pub names: Vec<String>,
    table: Box<dyn Table>,
}

impl Columnar {
    pub fn open(source: &Source, format: Format) -> Result<Self> {
        let table: Box<dyn Table> = match format {
            Format::Parquet => Box::new(checked(&source.seekable()?, parquet_file::open)?),
            _ if source.head.starts_with(ipc_file::MAGIC) => {
                Box::new(checked(&source.seekable()?, ipc_file::open)?)
            }
            _ => Box::new(ipc_stream::open(source)?),
        };
        let given: Vec<_> = table.columns().iter().map(|column| column.0.clone()).collect();
        Ok(Self { names: names::distinct(&given), table })
    }

    /// The type that the file states for a column, unless it cannot be decoded.
    pub fn stated(&self, at: usize) -> Option<&Stated> {
        self.table.columns()[at].1.as_ref().ok()
    }

    pub fn pass(&self, source: &Source, positions: Vec<usize>) -> Result<Box<dyn Pass>> {
        for &at in &positions {
            if let Err(cause) = &self.table.columns()[at].1 {
                fail!(Parse, "column {}: {cause}; {LEAVE_OUT}", show_text(&self.names[at]));
            }
        }
        let empty =
            positions.iter().filter_map(|&at| self.stated(at)).map(Stated::empty).collect::<Result<_>>()?;
        let (batches, seekable) = self.table.start(source, positions)?;
        Ok(Box::new(Rounds {
            batches,
            seekable,
            empty: Some(empty),
            waiting: VecDeque::new(),
            given: 0,
            rows: self.table.rows(),
        }))
    }
}

/// To a decoder, a file that shrinks looks damaged.
fn checked<T>(bytes: &Seekable, decode: impl FnOnce(Seekable) -> Result<T>) -> Result<T> {
    let result = decode(bytes.clone());
    bytes.check_size().and(result)
}

/// Some rows of a batch. They are cut out by the thread that works on them.
struct Slice {
    batch: Arc<Decoded>,
    rows: std::ops::Range<usize>,
    bytes: usize,
}

impl Piece for Slice {
    fn decode(&self) -> Result<Decoded> {
        let columns =
            self.batch.columns.iter().map(|column| column.slice(self.rows.clone())).collect::<Result<_>>()?;
        Ok(Decoded { len: self.rows.len(), columns, ..Decoded::default() })
    }
}

struct Rounds {
    batches: Batches,
    seekable: Option<Seekable>,
    /// A file with no rows gives these columns, for the sake of their types.
    empty: Option<Vec<Column>>,
    waiting: VecDeque<Slice>,
    given: usize,
    rows: Option<usize>,
}

impl Rounds {
    fn decode(&mut self) -> Result<()> {
        let given = self.given;
        let located = |error: Error| match error.code {
            Code::Parse if !error.message.starts_with("byte ") => {
                error.prefixed(&format!("after row {given}: "))
            }
            _ => error,
        };
        let batches = (self.batches)().map_err(located);
        self.seekable.as_ref().map_or(Ok(()), Seekable::check_size)?;
        for batch in batches? {
            // Where no column has buffers, nothing else bounds what a batch can claim.
            if batch.len > MAX_ROWS {
                fail!(Parse, "after row {given}: a batch claims {} rows", batch.len);
            }
            let width =
                batch.columns.iter().map(Column::weight).sum::<usize>().div_ceil(batch.len.max(1)).max(1);
            let held =
                |column: &Column| if column.codes().is_some() { 4 * batch.len } else { column.weight() };
            let held = batch.columns.iter().map(held).sum::<usize>().div_ceil(batch.len.max(1)).max(1);
            let most = (PIECE_BYTES / held).min(CODED_PIECE_BYTES / width).clamp(1, PIECE_ROWS);
            let (size, batch) = (batch.len.div_ceil(batch.len.div_ceil(most).max(1)), Arc::new(batch));
            let size = if size > 8 { size.next_multiple_of(8) } else { size };
            let slice = |rows: std::ops::Range<usize>| Slice {
                batch: Arc::clone(&batch),
                bytes: rows.len() * width,
                rows,
            };
            self.waiting.extend(parallel::ranges(batch.len, size).map(slice));
        }
        Ok(())
    }
}

impl Pass for Rounds {
    fn next(&mut self) -> Result<Vec<Arc<dyn Piece>>> {
        if self.waiting.is_empty() {
            self.decode()?;
        }
        let (mut pieces, mut bytes) = (Vec::<Arc<dyn Piece>>::new(), 0);
        // The first pieces decide how some columns are read, so they must not depend on the threads.
        let first = self.waiting.front().map(|slice| Arc::clone(&slice.batch)).filter(|_| self.given == 0);
        while bytes < ROUND_BYTES
            && self
                .waiting
                .front()
                .is_some_and(|next| first.as_ref().is_none_or(|first| Arc::ptr_eq(first, &next.batch)))
            && let Some(slice) = self.waiting.pop_front()
        {
            (bytes, self.given) = (bytes + slice.bytes, self.given + slice.rows.len());
            pieces.push(Arc::new(slice));
        }
        if let Some(rows) = self.rows.filter(|&rows| pieces.is_empty() && rows != self.given) {
            fail!(Parse, "after row {}: the data ends, but the footer claims {rows} rows", self.given);
        }
        if let Some(columns) = self.empty.take().filter(|_| pieces.is_empty()) {
            pieces.push(Arc::new(Decoded { columns, ..Decoded::default() }));
        }
        Ok(pieces)
    }

    fn share(&self) -> Option<f64> {
        self.rows.filter(|&rows| rows > 0).map(|rows| self.given as f64 / rows as f64)
    }
}
