//! One flat key in, and one flat row out, through a buffer that JavaScript reuses (`keys/single-query.ts`).
//!
//! The buffer starts with [`CELLS`] float64, and text follows. A key has a cell for each value: its number, or
//! the length of its text. A row has two: that length or -1 for null, and its number, of which 64-bit integers
//! keep their bits.

use deckle_array::{Array, Bounds, DType, Data, Element, Item, Layout, Strings};
use deckle_runtime::Result;

use crate::Index;

const CELLS: usize = 512;

/// The fields of records, or else the array itself.
fn columns<'a>(array: &'a Array<'a>) -> &'a [Array<'a>] {
    if let Layout::Fields(fields) = &array.layout { fields } else { std::slice::from_ref(array) }
}

/// Writes a row, unless it is null, is nested or does not fit.
fn write_row(table: &Array<'_>, row: usize, buffer: &mut [f64]) -> Option<()> {
    let (cells, text) = buffer.split_at_mut(CELLS);
    let mut text: &mut [u8] = bytemuck::cast_slice_mut(text);
    let cells = cells.as_chunks_mut().0.get_mut(..columns(table).len()).filter(|_| table.is_valid(row))?;
    table.prefetch(row);
    for (column, cell) in columns(table).iter().zip(cells) {
        let is_wide = matches!(column.data().map(Data::dtype), Some(DType::I64 | DType::U64));
        *cell = match column.item(row) {
            Item::Null => [-1.0, 0.0],
            Item::Number(number) if is_wide => [0.0, f64::from_bits(u64::from_number(number))],
            Item::Number(number) => [0.0, f64::from_number(number)],
            Item::Text(own) => {
                text.split_off_mut(..own.len())?.copy_from_slice(own);
                [own.len() as f64, 0.0]
            }
            Item::Sequence(_) => return None,
        };
    }
    Some(())
}

impl Index {
    fn find_cells(&self, buffer: &[f64]) -> Option<usize> {
        let (keys, (cells, text)) = (self.keys.get(), buffer.split_at(CELLS));
        if let Layout::Lists { bounds: Bounds::Fixed(size), .. } = keys.layout {
            let row = Array::lists(1, Bounds::Fixed(size), Array::numbers(Data::F64(&cells[..size])));
            return self.slots.find(keys, &row);
        }
        let mut ends = vec![0; columns(keys).len() + 1];
        for (at, column) in columns(keys).iter().enumerate() {
            ends[at + 1] = ends[at] + if column.is_text() { cells[at] as i32 } else { 0 };
        }
        let value = |(at, column): (usize, &Array<'_>)| match column.is_text() {
            true => {
                Array::from_strings(Strings { bytes: bytemuck::cast_slice(text), offsets: &ends[at..at + 2] })
            }
            false => Array::numbers(Data::F64(&cells[at..=at])),
        };
        let query = match &keys.layout {
            Layout::Fields(fields) => Array::tuples(1, fields.iter().enumerate().map(value).collect()),
            _ => value((0, keys)),
        };
        self.slots.find(keys, &query)
    }

    /// The first position of the key in the buffer, or -1.
    pub fn first(&self, buffer: &[f64]) -> Result<i32> {
        self.guarded(|| Ok(self.find_cells(buffer).map_or(-1, |row| row as i32)))
    }

    /// As `first`, and puts the row in the key's place. Gives `-2 - row` if it cannot be put there.
    pub fn fetch(&self, buffer: &mut [f64]) -> Result<i32> {
        self.guarded(|| {
            let Some(row) = self.find_cells(buffer) else { return Ok(-1) };
            Ok(write_row(self.table.get(), row, buffer).map_or(-2 - row as i32, |()| row as i32))
        })
    }
}
