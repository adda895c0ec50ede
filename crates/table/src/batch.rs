//! Some rows on their way through a query.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use deckle_array::Owned;
use deckle_io::{Column, Decoded, Piece};
use deckle_runtime::{Error, Result, fail};

/// The number of a column within a query. Renaming or reordering columns thus moves no data.
pub type Slot = usize;

/// The columns that later steps use.
pub type Live = BTreeSet<Slot>;

/// Where in its source a batch came from.
#[derive(Clone)]
pub struct Place {
    pub(crate) file: Option<Arc<str>>,
    pub(crate) piece: Option<Arc<dyn Piece>>,
    /// How many rows came before, which is known once those have been decoded.
    pub(crate) passed: Arc<AtomicU64>,
}

impl Place {
    /// Turns the row of an error into a line or a row of the source, and names the file.
    pub fn locate(&self, error: Error) -> Error {
        if error.detail(|it| it.row).is_none() {
            return error;
        }
        let piece = self.piece.clone().unwrap_or_else(|| Arc::new(Decoded::default()));
        let error = piece.locate(error, self.passed.load(Relaxed));
        self.file.iter().fold(error, |error, file| error.in_file(file))
    }
}

#[derive(Clone, Default)]
pub struct Batch {
    pub len: usize,
    columns: Vec<Option<Column>>,
    pub place: Option<Place>,
    /// The row that each one was at its place, once they differ. They ascend.
    pub rows: Option<Arc<[i32]>>,
}

impl Batch {
    pub fn new(len: usize, columns: impl IntoIterator<Item = (Slot, Column)>) -> Self {
        let mut batch = Self { len, ..Self::default() };
        columns.into_iter().for_each(|(slot, column)| batch.set(slot, column));
        batch
    }

    /// A source with no rows need not know its columns, so a batch with none has them all.
    pub fn get(&self, slot: Slot) -> Result<Column> {
        match self.columns.get(slot) {
            Some(Some(column)) => Ok(column.clone()),
            _ if self.len == 0 => Ok(Owned::nulls(0)?.into()),
            _ => fail!(Internal, "a column was dropped before its last use; please report this"),
        }
    }

    pub fn set(&mut self, slot: Slot, column: Column) {
        if slot >= self.columns.len() {
            self.columns.resize(slot + 1, None);
        }
        self.columns[slot] = Some(column);
    }

    pub fn columns(&self) -> impl Iterator<Item = (Slot, &Column)> {
        self.columns.iter().enumerate().filter_map(|(slot, column)| Some((slot, column.as_ref()?)))
    }

    /// The same rows, with only the columns that are still used.
    pub fn only(mut self, live: &Live) -> Self {
        for (slot, column) in self.columns.iter_mut().enumerate() {
            column.take_if(|_| !live.contains(&slot));
        }
        self
    }

    pub fn map(&self, len: usize, change: impl Fn(&Column) -> Result<Column>) -> Result<Self> {
        let columns =
            self.columns.iter().map(|it| it.as_ref().map(&change).transpose()).collect::<Result<_>>()?;
        Ok(Self { len, columns, place: self.place.clone(), rows: self.rows.clone() })
    }

    /// The rows at some positions, which ascend and may repeat.
    pub fn take(&self, positions: &[i32]) -> Result<Self> {
        if positions.len() == self.len && positions.iter().zip(0..).all(|(&position, at)| position == at) {
            return Ok(self.clone());
        }
        let rows = self.place.as_ref().map(|_| match &self.rows {
            Some(rows) => positions.iter().map(|&at| rows[at as usize]).collect(),
            None => positions.into(),
        });
        Ok(Self { rows, ..self.map(positions.len(), |column| column.take(positions))? })
    }

    /// The first so many rows.
    pub fn head(&self, count: usize) -> Result<Self> {
        self.map(count, |column| column.slice(0..count))
    }

    /// A range of the rows, which no longer know their place.
    pub fn slice(&self, rows: Range<usize>) -> Result<Self> {
        Ok(self.map(rows.len(), |column| column.slice(rows.clone()))?.detached())
    }

    pub fn detached(self) -> Self {
        Self { place: None, rows: None, ..self }
    }

    /// Roughly how many bytes the values take.
    pub fn weight(&self) -> usize {
        self.columns().map(|(_, column)| column.weight()).sum()
    }
}

/// How many rows make a piece that stays in the cache, of `len` that have `weight` bytes.
pub fn piece_rows(len: usize, weight: usize) -> usize {
    let rows = ((1 << 20) / weight.div_ceil(len.max(1)).max(1)).clamp(1, 1 << 15);
    if rows > 8 { rows - rows % 8 } else { rows }
}
