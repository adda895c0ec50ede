//! A reader for each format that holds a table, and what they have in common.

pub mod columnar;
pub mod delimited;
pub mod json;
mod null_values;
pub mod workbook;

use std::sync::Arc;

use deckle_array::Owned;
use deckle_runtime::{Error, Result, parallel};

pub use self::null_values::without_marks;
use crate::Column;

/// What a pass is to give.
#[derive(Clone, Default)]
pub struct Wanted {
    /// The columns by name, or `None` for the items of a JSON file whole, as one column.
    pub columns: Option<Vec<String>>,
    /// Whether each record of a text table is wanted as a line too.
    pub lines: bool,
    /// Whether the keys of JSON records are listed.
    pub keys: bool,
}

#[derive(Clone, Default)]
pub struct Decoded {
    pub len: usize,
    pub columns: Vec<Column>,
    pub lines: Option<Owned>,
    pub keys: Vec<String>,
    pub warnings: Vec<String>,
}

/// Some rows of a file, which any thread may decode, and more than once.
pub trait Piece: Send + Sync {
    fn decode(&self) -> Result<Decoded>;

    /// What a row's place is counted in, and its number. Otherwise, how many rows there are to be counted.
    fn place(&self, _row: usize) -> std::result::Result<(&'static str, u64), usize> {
        Err(0)
    }
}

impl Piece for Decoded {
    fn decode(&self) -> Result<Decoded> {
        Ok(self.clone())
    }
}

impl dyn Piece {
    /// Puts the place of an error's row before its message. `passed` rows came before this piece.
    pub fn locate(&self, error: Error, passed: u64) -> Error {
        let Some(row) = error.detail(|it| it.row) else { return error };
        let (unit, number) = self.place(row).unwrap_or(("row", passed + row as u64 + 1));
        let gap = if error.detail(|it| it.column.as_ref()).is_some() { ',' } else { ':' };
        error
            .prefixed(&format!("{unit} {number}{gap} "))
            .with(|it| (it.row, it.line) = (None, (unit == "line").then_some(number)))
    }

    /// Several pieces as one.
    pub fn joined(mut pieces: Vec<Arc<Self>>) -> Arc<Self> {
        if pieces.len() == 1 { pieces.swap_remove(0) } else { Arc::new(Joined(pieces)) }
    }
}

struct Joined(Vec<Arc<dyn Piece>>);

impl Piece for Joined {
    fn decode(&self) -> Result<Decoded> {
        let parts = parallel::try_map(self.0.iter(), |piece| piece.decode())?;
        let width = parts.first().map_or(0, |part| part.columns.len());
        let column = |at: usize| {
            Column::concatenate(&parts.iter().map(|part| part.columns[at].clone()).collect::<Vec<_>>())
        };
        let lines: Vec<_> = parts.iter().filter_map(|part| part.lines.clone()).collect();
        Ok(Decoded {
            len: parts.iter().map(|part| part.len).sum(),
            columns: parallel::try_map(0..width, column)?,
            lines: (!lines.is_empty()).then(|| Owned::concatenate(&lines)).transpose()?,
            keys: parts.iter().flat_map(|part| part.keys.clone()).collect(),
            warnings: parts.iter().flat_map(|part| part.warnings.clone()).collect(),
        })
    }

    fn place(&self, row: usize) -> std::result::Result<(&'static str, u64), usize> {
        let mut passed = 0;
        for piece in &self.0 {
            match piece.place(row - passed) {
                Err(rows) => passed += rows,
                found => return found,
            }
        }
        Err(passed)
    }
}

/// One pass over a file.
pub trait Pass: Send {
    /// The pieces of the next few megabytes, or none at the end. The first call gives at least one.
    fn next(&mut self) -> Result<Vec<Arc<dyn Piece>>>;

    /// The share of the file that has been read, if the bytes taken from the source do not say.
    fn share(&self) -> Option<f64> {
        None
    }
}

impl Pass for Option<Decoded> {
    fn next(&mut self) -> Result<Vec<Arc<dyn Piece>>> {
        Ok(self.take().into_iter().map(|it| Arc::new(it) as _).collect())
    }
}
