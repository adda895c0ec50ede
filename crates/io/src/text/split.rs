//! Splits whole records of delimited text into columns of strings.

use deckle_array::{Owned, Texts};
use deckle_runtime::Result;

use super::faults::{Fault, hidden_rows_warning, hides_rows};
use super::quoting::needs_quotes;
use super::regular::{Index, RUN, whole_lines};
use super::scanner::Scanner;
use super::write::push_cell;
use super::{Syntax, Window};

#[derive(Clone)]
pub struct Layout {
    pub syntax: Syntax,
    /// Whether each cell of a record is wanted. Any cells beyond these must be empty.
    pub wanted: Vec<bool>,
    /// Whether the file quotes every cell, so that `""` is no more than an empty one.
    pub quotes_all: bool,
    /// Whether each record is wanted as a line too, as it would be written with the same delimiter.
    pub keeps_lines: bool,
}

#[derive(Default)]
struct Cells {
    texts: Texts,
    /// The rows that hold `""`: an empty string, where any other empty cell is null.
    quoted_empty: Vec<usize>,
}

pub struct Split {
    pub len: usize,
    pub columns: Vec<Owned>,
    pub lines: Option<Owned>,
    pub warning: Option<String>,
}

struct Splitter<'a> {
    text: &'a [u8],
    layout: &'a Layout,
    columns: Vec<Cells>,
    lines: Texts,
    spare: Vec<u8>,
    rows: usize,
    /// Where the next record starts.
    at: usize,
    /// Where the first record starts whose quotes may hide several rows.
    hider: Option<usize>,
}

/// An empty row is skipped, so a row of nulls is written with `""` as its first cell, as Python writes it too.
/// A row that really starts with an empty string, and holds nothing else, ends with CRLF.
fn is_null_row(record: &[u8], syntax: &Syntax) -> bool {
    matches!(*record, [a, b, ref rest @ ..] if Some(a) == syntax.quote && a == b
        && rest.iter().all(|byte| [syntax.delimiter, b'\n'].contains(byte)))
}

impl<'a> Splitter<'a> {
    fn new(text: &'a [u8], layout: &'a Layout) -> Self {
        // Room for an even share of the text spares most of the growing.
        let share = text.len() / layout.wanted.len().max(1);
        let mut columns: Vec<_> = layout.wanted.iter().filter(|&&is| is).map(|_| Cells::default()).collect();
        for column in &mut columns {
            column.texts.bytes.reserve(share);
            column.texts.offsets.reserve(share / 5);
        }
        let mut lines = Texts::default();
        lines.bytes.reserve(if layout.keeps_lines { text.len() } else { 0 });
        Self { text, layout, columns, lines, spare: Vec::new(), rows: 0, at: 0, hider: None }
    }

    /// Reads one record, and tells whether it holds anything.
    #[inline(always)]
    fn record(&mut self, scanner: &mut Scanner<'_>) -> std::result::Result<bool, Fault> {
        if scanner.start_record().map_err(Fault::Stop)? {
            return Ok(false);
        }
        let (start, text, layout) = (scanner.at, self.text, self.layout);
        let mut wanted = self.columns.iter_mut();
        let (mut cells, mut filled) = (0, 0);
        loop {
            let cell = scanner.cell().map_err(Fault::Stop)?;
            let is_empty_string = cell.quoted && cell.span.is_empty() && !layout.quotes_all;
            if layout.wanted.get(cells) == Some(&true)
                && let Some(column) = wanted.next()
            {
                if is_empty_string {
                    column.quoted_empty.push(column.texts.count());
                }
                cell.copy(text, &layout.syntax, &mut column.texts.bytes);
                column.texts.close();
            }
            let is_filled = !cell.span.is_empty() | is_empty_string;
            if layout.keeps_lines && cells < layout.wanted.len() {
                if is_filled {
                    self.spare.clear();
                    cell.copy(text, &layout.syntax, &mut self.spare);
                    push_cell(&self.spare, layout.syntax.delimiter, &mut self.lines.bytes);
                }
                self.lines.bytes.push(if cells + 1 == layout.wanted.len() {
                    b'\n'
                } else {
                    layout.syntax.delimiter
                });
            }
            cells += 1;
            filled = if is_filled { cells } else { filled };
            if cell.ends_record {
                break;
            }
        }
        if filled > 0 && (cells < layout.wanted.len() || filled > layout.wanted.len()) {
            return Err(Fault::Width { span: start..scanner.at, cells });
        }
        if filled == 1 && is_null_row(&text[start..scanner.at], &layout.syntax) {
            if layout.wanted[0] {
                self.columns[0].quoted_empty.pop();
            }
            if layout.keeps_lines {
                self.lines.bytes.drain(self.lines.offsets[self.rows] as usize..).for_each(drop);
                self.lines
                    .bytes
                    .extend(std::iter::repeat_n(layout.syntax.delimiter, layout.wanted.len() - 1));
                self.lines.bytes.push(b'\n');
            }
        }
        if layout.keeps_lines {
            self.lines.close();
        }
        Ok(filled > 0)
    }

    /// Reads records with the scanner, up to a position or a number of rows.
    fn scan(&mut self, until: usize, limit: usize) -> std::result::Result<(), Fault> {
        let Layout { syntax, wanted, .. } = self.layout;
        let mut scanner = Scanner::new(self.text, self.at, syntax, true);
        while self.at < until {
            if !self.record(&mut scanner)? {
                for column in &mut self.columns {
                    column.texts.truncate(self.rows);
                    column.quoted_empty.pop_if(|row| *row == self.rows);
                }
                self.lines.truncate(self.rows);
            } else if self.rows == limit {
                break;
            } else {
                if std::mem::take(&mut scanner.spans_lines)
                    && hides_rows(&self.text[self.at..scanner.at], syntax, wanted.len())
                {
                    self.hider.get_or_insert(self.at);
                }
                self.rows += 1;
            }
            self.at = scanner.at;
        }
        Ok(())
    }

    /// Reads a run of lines, and tells whether they were regular.
    fn run(&mut self, index: &mut Index) -> bool {
        let (Layout { syntax, wanted, keeps_lines, .. }, rest) = (self.layout, &self.text[self.at..]);
        let Some(lines) = whole_lines(rest, syntax) else { return false };
        if wanted.is_empty() || !index.build(lines, syntax, wanted.len()) {
            return false;
        }
        if self.hider.is_none() {
            let mut rows = index.spanning_rows();
            self.hider = rows
                .find(|row| hides_rows(&lines[row.clone()], syntax, wanted.len()))
                .map(|row| self.at + row.start);
        }
        match index.quote.filter(|_| index.may_shed_quotes) {
            Some(quote) if *keeps_lines => self.requote(index, lines, quote),
            None if *keeps_lines => index.copy_lines(lines, &mut self.lines),
            _ => {}
        }
        for (at, column) in (0..wanted.len()).filter(|&at| wanted[at]).zip(&mut self.columns) {
            index.copy(rest, at, &mut column.texts);
        }
        (self.rows, self.at) = (self.rows + index.rows, self.at + lines.len());
        true
    }

    /// Adds regular lines without the quotes that their cells do not need.
    fn requote(&mut self, index: &Index, lines: &[u8], quote: u8) {
        let delimiter = self.layout.syntax.delimiter;
        let mut columns: Vec<_> = (0..self.layout.wanted.len()).map(|at| index.cells(at)).collect();
        let out = &mut self.lines;
        for _ in 0..index.rows {
            // The start of the text that is still to be copied as it is.
            let (mut from, mut to) = (None, 0);
            for (start, end) in columns.iter_mut().filter_map(Iterator::next) {
                let pending = *from.get_or_insert(start);
                if lines[start] == quote && !needs_quotes(&lines[start + 1..end - 1], delimiter) {
                    out.bytes.extend_from_slice(&lines[pending..start]);
                    out.bytes.extend_from_slice(&lines[start + 1..end - 1]);
                    from = Some(end);
                }
                to = end;
            }
            out.bytes.extend_from_slice(&lines[from.unwrap_or(to)..to]);
            out.bytes.push(b'\n');
            out.close();
        }
    }
}

impl Cells {
    fn finish(mut self) -> Result<Owned> {
        self.texts.bytes.shrink_to_fit();
        let offsets = &self.texts.offsets;
        let empty = offsets.iter().zip(&offsets[1..]).fold(0, |sum, (a, b)| sum + u32::from(a == b));
        let is_valid = |texts: &Texts, row: usize| {
            texts.offsets[row] != texts.offsets[row + 1] || self.quoted_empty.binary_search(&row).is_ok()
        };
        self.texts.finish(if empty as usize > self.quoted_empty.len() { Some(&is_valid) } else { None })
    }
}

/// The wanted columns of a window of whole records. Empty rows are skipped.
pub fn split(window: Window<'_>, layout: &Layout) -> Result<Split> {
    let (mut splitter, mut index) = (Splitter::new(window.text, layout), Index::default());
    // After lines that are not regular, more such are likely, so the scanner goes on for longer each time.
    let mut stretch = RUN;
    while splitter.at < window.text.len() {
        if splitter.run(&mut index) {
            stretch = RUN;
        } else if let Err(fault) = splitter.scan(window.text.len().min(splitter.at + stretch), usize::MAX) {
            return Err(fault.error(window, &layout.syntax, layout.wanted.len()));
        } else {
            stretch *= 2;
        }
    }
    Ok(Split {
        len: splitter.rows,
        columns: splitter.columns.into_iter().map(Cells::finish).collect::<Result<_>>()?,
        lines: layout.keeps_lines.then(|| splitter.lines.finish(None)).transpose()?,
        warning: splitter.hider.map(|at| hidden_rows_warning(window.line_at(at))),
    })
}

/// The line on which a row starts, or else how many rows the window has.
pub fn line_of(window: Window<'_>, layout: &Layout, row: usize) -> std::result::Result<u64, usize> {
    let mut splitter = Splitter::new(window.text, layout);
    let _ = splitter.scan(window.text.len(), row);
    if splitter.at < window.text.len() { Ok(window.line_at(splitter.at)) } else { Err(splitter.rows) }
}
