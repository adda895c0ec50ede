//! The common case of delimited text, a column at a time: rows of one width, with no padding, whose quotes, if
//! any, stand round whole cells that hold no quote and no line break.
//!
//! It only ever agrees with the scanner or gives up.

use deckle_array::Texts;

use super::Syntax;
use super::cut::parity;
use super::scanner::{BLOCK, marks_of, may_be_padded};

/// Text indexed at a time, so that it and its positions stay in the first-level cache.
pub const RUN: usize = 16 << 10;
/// Cells up to this long are copied by one move.
const SHORT: usize = 32;

/// Reusable room for the bounds of cells.
#[derive(Default)]
pub struct Index {
    /// Where each cell starts, and where the next row would.
    starts: Vec<u32>,
    /// Whether rows end in CRLF.
    returns: bool,
    /// The quote, if the lines have any.
    pub quote: Option<u8>,
    width: usize,
    pub rows: usize,
    spare: Vec<u8>,
}

impl Index {
    /// Indexes whole lines, and tells whether they are regular, with `width` cells each.
    pub fn build(&mut self, lines: &[u8], syntax: &Syntax, width: usize) -> bool {
        let occurs = |byte: &u8| memchr::memchr(*byte, lines).is_some();
        (self.rows, self.width) = (super::count(lines, b'\n'), width);
        (self.returns, self.quote) = (lines.ends_with(b"\r\n"), syntax.quote.filter(occurs));
        if syntax.whitespace
            || [syntax.escape, syntax.comment.first().copied()].iter().flatten().any(occurs)
            || super::count(lines, b'\r') != self.rows * usize::from(self.returns)
        {
            return false;
        }
        self.starts.resize(self.starts.len().max(lines.len() + BLOCK + 1), 0);
        let count = match self.quote {
            None => self.mark(lines, |bytes| marks_of(bytes, [syntax.delimiter, b'\n'])),
            Some(quote) => match self.mark_quoted(lines, syntax.delimiter, quote) {
                Some(count) => count,
                None => return false,
            },
        };
        let ending: &[u8] = if self.returns { b"\r\n" } else { b"\n" };
        let is_whole = |row: usize| {
            let (start, end) = (self.starts[row * width] as usize, self.starts[(row + 1) * width] as usize);
            end - start >= width + ending.len()
                && lines[end - 1] == b'\n'
                && lines[end - ending.len()] == ending[0]
        };
        count == self.rows * width + 1
            && (0..self.rows).all(is_whole)
            && !self.is_padded(lines, syntax.delimiter)
    }

    /// Notes the position after each mark. A carriage return is left unmarked, so that each cell has one.
    #[inline(always)]
    fn mark(&mut self, lines: &[u8], mut marks_in: impl FnMut(&[u8]) -> u64) -> usize {
        let (starts, mut count) = (&mut self.starts[..], 1);
        deckle_runtime::simd::widest(
            #[inline(always)]
            || {
                for (block, bytes) in lines.chunks(BLOCK).enumerate() {
                    let mut marks = marks_in(bytes);
                    let (found, base) = (marks.count_ones() as usize, (block * BLOCK + 1) as u32);
                    // Writing eight at a time, past the last if need be, spares a branch for each.
                    for slots in starts[count..][..found.next_multiple_of(8)].as_chunks_mut::<8>().0 {
                        for slot in slots {
                            *slot = base + marks.trailing_zeros();
                            marks &= marks.wrapping_sub(1);
                        }
                    }
                    count += found;
                }
            },
        );
        count
    }

    /// Gives up unless each quote opens a cell or closes one, and no cell is `""`.
    fn mark_quoted(&mut self, lines: &[u8], delimiter: u8, quote: u8) -> Option<usize> {
        let (mut inside, mut after_mark, mut after_open, mut after_close, mut faults) = (0u64, 1, 0, 0, 0);
        let count = self.mark(
            lines,
            #[inline(always)]
            |bytes| {
                let quotes = marks_of(bytes, [quote]);
                let quoted = parity(quotes) ^ inside;
                let marks = marks_of(bytes, [delimiter, b'\n']) & !quoted;
                let (opens, closes) = (quotes & quoted, quotes & !quoted);
                faults |= opens & !(marks << 1 | after_mark) | closes & (opens << 1 | after_open);
                faults |= (closes << 1 | after_close) & !(marks | marks_of(bytes, [b'\r']));
                inside = (quoted as i64 >> 63) as u64;
                (after_mark, after_open, after_close) = (marks >> 63, opens >> 63, closes >> 63);
                marks
            },
        );
        // A line break inside quotes is no mark, so the count of the marks then falls short.
        (faults == 0 && inside == 0).then_some(count)
    }

    /// The bounds of the cells of a column, with any quotes.
    #[inline(always)]
    pub fn cells(&self, column: usize) -> impl Iterator<Item = (usize, usize)> + use<'_> {
        let (gap, width) = (1 + usize::from(self.returns && column + 1 == self.width), self.width);
        let starts = &self.starts[column..];
        (0..self.rows).map(move |row| (starts[row * width] as usize, starts[row * width + 1] as usize - gap))
    }

    /// Whether some cell might need trimming.
    fn is_padded(&self, lines: &[u8], delimiter: u8) -> bool {
        let tab = if delimiter == b'\t' { b' ' } else { b'\t' };
        if memchr::memchr3(b' ', tab, 0xC2, lines).is_none() {
            return false;
        }
        let (mut after_end, mut after_blank, mut touches) = (1, 0, 0);
        for bytes in lines.chunks(BLOCK) {
            let (ends, blanks) =
                (marks_of(bytes, [delimiter, b'\n', b'\r']), marks_of(bytes, [b' ', tab, 0xC2, 0xA0]));
            touches |= blanks & (ends << 1 | after_end) | ends & (blanks << 1 | after_blank);
            (after_end, after_blank) = (ends >> 63, blanks >> 63);
        }
        touches != 0
            && (0..self.width).any(|at| self.cells(at).any(|(start, end)| may_be_padded(&lines[start..end])))
    }

    /// Adds the cells of one column to `out`. `text` starts with the lines, and may go on past them.
    pub fn copy(&mut self, text: &[u8], column: usize, out: &mut Texts) {
        let mut spare = std::mem::take(&mut self.spare);
        spare.resize(spare.len().max(self.starts[self.rows * self.width] as usize + SHORT), 0);
        let (base, first) = (out.bytes.len(), out.offsets.len());
        out.offsets.resize(first + self.rows, 0);
        let (cells, ends) = (self.cells(column), &mut out.offsets[first..]);
        let size = match self.quote {
            None => gather(text, cells, &mut spare, base, ends),
            Some(quote) => {
                let inner = cells.map(|(start, end)| {
                    let is_quoted = usize::from(text[start] == quote);
                    (start + is_quoted, end - is_quoted)
                });
                gather(text, inner, &mut spare, base, ends)
            }
        };
        out.bytes.extend_from_slice(&spare[..size]);
        self.spare = spare;
    }

    /// Adds each line to `out`, ended by a line feed alone.
    pub fn copy_lines(&self, lines: &[u8], out: &mut Texts) {
        let ends = self.starts[self.width..=self.rows * self.width].iter().step_by(self.width);
        if !self.returns {
            let base = out.bytes.len() as u32;
            out.offsets.extend(ends.map(|end| (base + end) as i32));
            return out.bytes.extend_from_slice(lines);
        }
        let mut start = 0;
        for &end in ends {
            out.bytes.extend_from_slice(&lines[start..end as usize - 2]);
            out.bytes.push(b'\n');
            out.close();
            start = end as usize;
        }
    }
}

#[inline(always)]
fn gather(
    text: &[u8],
    cells: impl Iterator<Item = (usize, usize)>,
    out: &mut [u8],
    base: usize,
    ends: &mut [i32],
) -> usize {
    let mut size = 0;
    for ((start, end), slot) in cells.zip(ends) {
        let len = end - start;
        match text.get(start..start + SHORT) {
            Some(wide) if len <= SHORT => out[size..size + SHORT].copy_from_slice(wide),
            _ => out[size..size + len].copy_from_slice(&text[start..end]),
        }
        size += len;
        *slot = (base + size) as i32;
    }
    size
}
