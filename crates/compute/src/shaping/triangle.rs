//! The upper and lower triangles of matrices.

use std::ops::Range;

use bytemuck::cast_slice_mut;
use deckle_array::{Data, Heap, spans, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, check_rows};

use super::Level;

/// The entries on diagonal `k`, and on one side of it.
#[derive(Clone, Copy)]
pub struct Triangle {
    pub upper: bool,
    pub k: i64,
}

impl Triangle {
    /// The columns that it covers in a row of `len`.
    #[inline]
    fn columns(self, row: usize, len: usize) -> Range<usize> {
        let edge = (row as i64 + self.k + i64::from(!self.upper)).clamp(0, len as i64) as usize;
        if self.upper { edge..len } else { 0..edge }
    }

    /// A copy with zeros outside the triangle. Both levels cover all their items, each `lanes` numbers.
    pub fn keep<'h>(
        self,
        [matrices, rows]: [Level<'_>; 2],
        data: Data<'_>,
        lanes: usize,
        heap: &'h dyn Heap,
    ) -> Result<Data<'h>> {
        let mut kept = heap.data(data.dtype(), data.len())?;
        let out: &mut [u8] = with_data!(DataMut, &mut kept, values => cast_slice_mut(values));
        let (source, size) = (data.bytes(), lanes * data.dtype().size());
        parallel::each(out.chunks_mut(CHUNK * size).enumerate(), |(task, out)| {
            let (start, end) = (task * CHUNK, task * CHUNK + out.len() / size);
            let mut matrix = 0;
            for row in (rows.holder(start, 0)..rows.len).take_while(|&row| rows.bounds.start(row) < end) {
                matrix = matrices.holder(row, matrix);
                let entries = rows.range(row);
                let columns = self.columns(row - matrices.bounds.start(matrix), entries.len());
                let [from, to] =
                    [columns.start, columns.end].map(|at| (entries.start + at).clamp(start, end));
                out[(from - start) * size..(to - start) * size]
                    .copy_from_slice(&source[from * size..to * size]);
            }
        })?;
        Ok(kept.freeze())
    }

    /// The rows and the columns of its entries in a matrix of `n` by `n`, in row-major order.
    pub fn indices(self, n: usize, heap: &dyn Heap) -> Result<[&[i32]; 2]> {
        // Only rows that hold an entry are visited, and they are counted before anything is allocated.
        let (side, reach) = (n as i64, if self.upper { -self.k } else { self.k });
        let count = (side + reach).clamp(0, side) as usize;
        let first = if self.upper { 0 } else { n - count };
        let steps = |len: i64| len as u64 * (len as u64 + 1) / 2;
        let missing = steps((side - reach - 1).clamp(0, side));
        check_rows(if reach <= 0 { steps(count as i64) } else { (n * n) as u64 - missing }, "positions")?;
        let offsets =
            spans::from_lengths(count, "positions", heap, |row| self.columns(first + row, n).len())?;
        let (rows, columns) = (heap.zeroed(offsets[count] as usize)?, heap.zeroed(offsets[count] as usize)?);
        spans::fill(offsets, rows, |row, _, piece| piece.fill((first + row) as i32))?;
        spans::fill(offsets, columns, |row, within, piece| {
            let start = self.columns(first + row, n).start + within.start;
            piece.iter_mut().zip(start as i32..).for_each(|(column, at)| *column = at);
        })?;
        Ok([rows, columns])
    }
}
