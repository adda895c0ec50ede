//! The common case of delimited text, a column at a time: rows of one width, with no padding, whose quotes, if
//! any, stand round whole cells that are not empty.
//!
//! It only ever agrees with the scanner or gives up.

use std::ops::Range;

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
    /// Whether some cell has a doubled quote.
    has_doubled: bool,
    /// Whether some cell in quotes holds no delimiter, quote or line break, and so may not need them.
    pub may_shed_quotes: bool,
    /// Where the line feeds inside quotes are.
    inner_breaks: Vec<u32>,
    width: usize,
    pub rows: usize,
    spare: Vec<u8>,
}

/// The first lines of some text, up to [`RUN`] bytes, that leave no quote open.
pub fn whole_lines<'t>(text: &'t [u8], syntax: &Syntax) -> Option<&'t [u8]> {
    let quotes = |text: &[u8]| syntax.quote.map_or(0, |quote| super::count(text, quote));
    let mut lines = &text[..=memchr::memrchr(b'\n', &text[..RUN.min(text.len())])?];
    let mut open = quotes(lines);
    while open % 2 == 1 {
        let dropped;
        (lines, dropped) = lines.split_at(memchr::memrchr(b'\n', &lines[..lines.len() - 1])? + 1);
        open -= quotes(dropped);
    }
    Some(lines)
}

/// Moves the bits of one block after another up by one place.
#[derive(Default)]
struct Shift(u64);

impl Shift {
    #[inline(always)]
    fn next(&mut self, bits: u64) -> u64 {
        bits << 1 | std::mem::replace(&mut self.0, bits >> 63)
    }
}

impl Index {
    /// Indexes whole lines, and tells whether they are regular, with `width` cells each.
    pub fn build(&mut self, lines: &[u8], syntax: &Syntax, width: usize) -> bool {
        let occurs = |byte: &u8| memchr::memchr(*byte, lines).is_some();
        (self.width, self.has_doubled, self.may_shed_quotes) = (width, false, false);
        (self.returns, self.quote) = (lines.ends_with(b"\r\n"), syntax.quote.filter(occurs));
        if syntax.whitespace || [syntax.escape, syntax.comment.first().copied()].iter().flatten().any(occurs)
        {
            return false;
        }
        self.inner_breaks.clear();
        self.starts.resize(self.starts.len().max(lines.len() + BLOCK + 1), 0);
        let (count, inner_returns) = match self.quote {
            None => (mark(lines, &mut self.starts, |bytes| marks_of(bytes, [syntax.delimiter, b'\n'])), 0),
            Some(quote) => match self.mark_quoted(lines, syntax.delimiter, quote) {
                Some(counts) => counts,
                None => return false,
            },
        };
        self.rows = super::count(lines, b'\n') - self.inner_breaks.len();
        let ending: &[u8] = if self.returns { b"\r\n" } else { b"\n" };
        let is_whole = |row: usize| {
            let (start, end) = (self.starts[row * width] as usize, self.starts[(row + 1) * width] as usize);
            end - start >= width + ending.len()
                && lines[end - 1] == b'\n'
                && lines[end - ending.len()] == ending[0]
        };
        count == self.rows * width + 1
            && super::count(lines, b'\r') - inner_returns == self.rows * usize::from(self.returns)
            && (0..self.rows).all(is_whole)
            && !self.is_padded(lines, syntax.delimiter)
    }

    /// Gives the count of the starts, and that of the carriage returns inside quotes. It gives up unless each quote
    /// opens a cell, closes one or is doubled inside one, and no cell is `""`.
    fn mark_quoted(&mut self, lines: &[u8], delimiter: u8, quote: u8) -> Option<(usize, usize)> {
        let (mut after_mark, [mut after_open, mut after_close, mut after_empty, mut after_plain]) =
            (Shift(1), <[Shift; 4]>::default());
        let (mut inside, mut carry, mut faults, mut doubled, mut plain) = (0u64, false, 0, 0, 0);
        let (inner_breaks, mut inner_returns, mut base) = (&mut self.inner_breaks, 0, 0);
        let count = mark(
            lines,
            &mut self.starts,
            #[inline(always)]
            |bytes| {
                let [quotes, breaks, returns] =
                    [marks_of(bytes, [quote]), marks_of(bytes, [b'\n']), marks_of(bytes, [b'\r'])];
                let (quoted, separators) = (parity(quotes) ^ inside, marks_of(bytes, [delimiter]) | breaks);
                let (marks, ends) = (separators & !quoted, (separators | returns) & !quoted);
                // A doubled quote closes and opens again.
                let (closes, starts) = (quotes & !quoted, after_mark.next(marks));
                let (opens, closed) = (quotes & quoted & starts, after_close.next(closes));
                faults |= quotes & quoted & !(starts | closed) | closed & !(ends | quotes);
                faults |= after_empty.next(closes & after_open.next(opens)) & ends;
                doubled |= closed & quotes;
                // The carry from an opening quote runs on to the first byte that needs the quotes, or that is one.
                let (reached, first) = (quoted & !(separators | returns)).overflowing_add(opens);
                let (reached, second) = reached.overflowing_add(u64::from(carry));
                plain |= after_plain.next(reached & closes) & ends;
                let mut inner = breaks & quoted;
                while inner != 0 {
                    inner_breaks.push(base + inner.trailing_zeros());
                    inner &= inner - 1;
                }
                inner_returns += (returns & quoted).count_ones() as usize;
                (inside, carry, base) = ((quoted as i64 >> 63) as u64, first | second, base + BLOCK as u32);
                marks
            },
        );
        (self.has_doubled, self.may_shed_quotes) = (doubled != 0, plain != 0);
        (faults == 0 && inside == 0).then_some((count, inner_returns))
    }

    /// The bounds of the rows that have a line feed inside quotes.
    pub fn spanning_rows(&self) -> impl Iterator<Item = Range<usize>> + use<'_> {
        let (starts, mut passed) = (&self.starts[..=self.rows * self.width], 0);
        self.inner_breaks.iter().filter_map(move |&at| {
            if at < passed {
                return None;
            }
            let first = (starts.partition_point(|&start| start <= at) - 1) / self.width * self.width;
            passed = starts[first + self.width];
            Some(starts[first] as usize..passed as usize)
        })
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
        let (mut after_end, mut after_blank, mut inside, mut touches) = (Shift(1), Shift(0), 0, 0);
        for bytes in lines.chunks(BLOCK) {
            let quoted = self.quote.map_or(0, |quote| parity(marks_of(bytes, [quote])) ^ inside);
            let ends = marks_of(bytes, [delimiter, b'\n', b'\r']) & !quoted;
            let blanks = marks_of(bytes, [b' ', tab, 0xC2, 0xA0]);
            touches |= blanks & after_end.next(ends) | ends & after_blank.next(blanks);
            inside = (quoted as i64 >> 63) as u64;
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
        match self.quote.filter(|_| self.has_doubled) {
            None => out.bytes.extend_from_slice(&spare[..size]),
            Some(quote) => undouble(&spare[..size], quote, &mut out.bytes, ends),
        }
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

/// Notes the position after each mark, and gives their count plus one. A carriage return is left unmarked, so that
/// each cell has one mark.
#[inline(always)]
fn mark(lines: &[u8], starts: &mut [u32], mut marks_in: impl FnMut(&[u8]) -> u64) -> usize {
    let mut count = 1;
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

/// Adds cells whose quotes are all doubled, with one of each pair, and moves their `ends` to match.
fn undouble(cells: &[u8], quote: u8, out: &mut Vec<u8>, ends: &mut [i32]) {
    let (base, mut from, mut row, mut dropped) = (out.len(), 0, 0, 0);
    for at in memchr::memchr_iter(quote, cells).step_by(2) {
        out.extend_from_slice(&cells[from..at]);
        while ends[row] as u32 as usize <= base + at {
            ends[row] -= dropped;
            row += 1;
        }
        (from, dropped) = (at + 1, dropped + 1);
    }
    out.extend_from_slice(&cells[from..]);
    ends[row..].iter_mut().for_each(|end| *end -= dropped);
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
