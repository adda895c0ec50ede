//! The common case of delimited text, a column at a time: no quotes, no padding, and rows of one width.
//!
//! It only ever agrees with the scanner or gives up.

use super::Syntax;
use super::scanner::{BLOCK, marks_of, may_be_padded};
use crate::tree::Texts;

/// Text indexed at a time, so that it and its positions stay in the first-level cache.
pub const RUN: usize = 16 << 10;
/// Cells up to this long are copied by one move.
const SHORT: usize = 16;

/// Reusable room for the bounds of cells.
#[derive(Default)]
pub struct Index {
    /// Where each cell starts, and where the next row would.
    starts: Vec<u32>,
    /// Whether rows end in CRLF.
    returns: bool,
}

impl Index {
    /// Indexes `text[..len]`, which is whole lines, and gives their number if each has `width` cells.
    pub fn build(&mut self, text: &[u8], len: usize, syntax: &Syntax, width: usize) -> Option<usize> {
        let lines = &text[..len];
        let rows = super::count(lines, b'\n');
        self.returns = lines.ends_with(b"\r\n");
        let special = [syntax.quote, syntax.escape, syntax.comment.first().copied()];
        if syntax.whitespace
            || special.into_iter().flatten().any(|byte| memchr::memchr(byte, lines).is_some())
            || super::count(lines, b'\r') != rows * usize::from(self.returns)
        {
            return None;
        }
        self.starts.resize(self.starts.len().max(len + BLOCK + 1), 0);
        let mut count = 1;
        for (block, bytes) in lines.chunks(BLOCK).enumerate() {
            // A carriage return is left unmarked, so that each cell has one mark.
            let mut marks = marks_of(bytes, [syntax.delimiter, b'\n']);
            let (found, base) = (marks.count_ones() as usize, (block * BLOCK + 1) as u32);
            // Writing eight at a time, past the last if need be, spares a branch for each.
            for slots in self.starts[count..][..found.next_multiple_of(8)].as_chunks_mut::<8>().0 {
                for slot in slots {
                    *slot = base + marks.trailing_zeros();
                    marks &= marks.wrapping_sub(1);
                }
            }
            count += found;
        }
        if count != rows * width + 1 {
            return None;
        }
        let ending: &[u8] = if self.returns { b"\r\n" } else { b"\n" };
        let is_whole = |row: usize| {
            let (start, end) = (self.starts[row * width] as usize, self.starts[(row + 1) * width] as usize);
            end - start >= width + ending.len()
                && lines[end - 1] == b'\n'
                && lines[end - ending.len()] == ending[0]
        };
        (0..rows).all(is_whole).then_some(rows)
    }

    #[inline(always)]
    fn cells(&self, column: usize, width: usize, rows: usize) -> impl Iterator<Item = (usize, usize)> {
        let gap = 1 + usize::from(self.returns && column + 1 == width);
        let starts = &self.starts[column..];
        (0..rows).map(move |row| (starts[row * width] as usize, starts[row * width + 1] as usize - gap))
    }

    /// Whether some cell might need trimming.
    pub fn is_padded(&self, text: &[u8], len: usize, delimiter: u8, width: usize, rows: usize) -> bool {
        let tab = if delimiter == b'\t' { b' ' } else { b'\t' };
        memchr::memchr3(b' ', tab, 0xC2, &text[..len]).is_some()
            && (0..width)
                .any(|at| self.cells(at, width, rows).any(|(start, end)| may_be_padded(&text[start..end])))
    }

    /// Adds the cells of one column to `out`, by way of `spare`.
    pub fn copy(&self, text: &[u8], [column, width, rows]: [usize; 3], spare: &mut Vec<u8>, out: &mut Texts) {
        let room = self.starts[rows * width] as usize + SHORT;
        spare.resize(spare.len().max(room), 0);
        let (spare, base, first) = (&mut spare[..], out.bytes.len(), out.ends.len());
        out.ends.resize(first + rows, 0);
        let mut size = 0;
        for ((start, end), slot) in self.cells(column, width, rows).zip(&mut out.ends[first..]) {
            let len = end - start;
            match text.get(start..start + SHORT) {
                Some(wide) if len <= SHORT => spare[size..size + SHORT].copy_from_slice(wide),
                _ => spare[size..size + len].copy_from_slice(&text[start..end]),
            }
            size += len;
            *slot = (base + size) as u32;
        }
        out.bytes.extend_from_slice(&spare[..size]);
    }
}
