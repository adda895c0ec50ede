//! Cuts a window of delimited text into columns of strings, in parallel.
//!
//! Each task starts after a line break, in the hope that it is not inside quotes. The hope is checked
//! against where the task before it ended, and a task that was wrong is done again.

use std::ops::Range;

use deckle_array::{Heap, bits};
use deckle_runtime::{Result, parallel};

use super::faults::{Fault, hidden_rows_warning, hides_rows};
use super::regular::{Index, RUN};
use super::scanner::Scanner;
use super::{PIECE, Syntax, Window};
use crate::tree::Texts;
use crate::{Node, Tree};

pub struct Layout<'a> {
    pub syntax: Syntax,
    /// Whether each cell of a record is wanted. Any cells beyond these must be empty.
    pub wanted: &'a [u8],
    /// Whether the file quotes every cell, so that `""` is no more than an empty one.
    pub quotes_all: bool,
}

#[derive(Default)]
struct Cells {
    texts: Texts,
    /// The rows that hold `""`: an empty string, where any other empty cell is null.
    quoted_empty: Vec<usize>,
    has_nulls: bool,
}

/// The whole records of a window.
pub struct Split<'h> {
    pub table: Tree<'h>,
    /// The bytes that they take.
    pub consumed: usize,
    pub warning: Option<String>,
}

struct Piece {
    columns: Vec<Cells>,
    rows: usize,
    /// The records that were read whole.
    span: Range<usize>,
    fault: Option<Fault>,
    /// Where the first record starts whose quotes may hide several rows.
    hider: Option<usize>,
}

/// Reads one record into `columns`, and tells whether it holds anything.
#[inline(always)]
fn record(
    scanner: &mut Scanner<'_>,
    text: &[u8],
    layout: &Layout<'_>,
    columns: &mut [Cells],
) -> std::result::Result<bool, Fault> {
    if scanner.start_record().map_err(Fault::Stop)? {
        return Ok(false);
    }
    let start = scanner.at;
    let mut wanted = columns.iter_mut();
    let (mut cells, mut filled) = (0, 0);
    loop {
        let cell = scanner.cell().map_err(Fault::Stop)?;
        let is_empty_string = cell.quoted && cell.span.is_empty() && !layout.quotes_all;
        if layout.wanted.get(cells) == Some(&1)
            && let Some(column) = wanted.next()
        {
            if is_empty_string {
                column.quoted_empty.push(column.texts.ends.len());
            }
            cell.copy(text, &layout.syntax, &mut column.texts.bytes);
            column.texts.close();
        }
        cells += 1;
        if !cell.span.is_empty() | is_empty_string {
            filled = cells;
        }
        if cell.ends_record {
            break;
        }
    }
    if filled > 0 && (cells < layout.wanted.len() || filled > layout.wanted.len()) {
        return Err(Fault::Width { span: start..scanner.at, cells });
    }
    if filled == 1 && layout.wanted[0] == 1 && is_null_row(&text[start..scanner.at], &layout.syntax) {
        columns[0].quoted_empty.pop();
    }
    Ok(filled > 0)
}

/// An empty row is skipped, so a row of nulls is written with `""` as its first cell, as Python writes it too.
fn is_null_row(record: &[u8], syntax: &Syntax) -> bool {
    matches!(*record, [a, b, ref rest @ ..] if Some(a) == syntax.quote && a == b
        && rest.iter().all(|byte| [syntax.delimiter, b'\r', b'\n'].contains(byte)))
}

/// Reads runs of lines from the start of `span` for as long as they are regular. Gives their rows and end.
fn regular_lines(
    text: &[u8],
    layout: &Layout<'_>,
    span: Range<usize>,
    columns: &mut [Cells],
) -> (usize, usize) {
    let (mut index, mut spare, width) = (Index::default(), Vec::new(), layout.wanted.len());
    let (mut total, mut end) = (0, span.start);
    while end < span.end && width > 0 {
        let rest = &text[end..];
        let Some(last) = memchr::memrchr(b'\n', &rest[..RUN.min(span.end - end)]) else { break };
        let Some(rows) = index.build(rest, last + 1, &layout.syntax, width) else { break };
        if index.is_padded(rest, last + 1, layout.syntax.delimiter, width, rows) {
            break;
        }
        for (at, column) in (0..width).filter(|&at| layout.wanted[at] == 1).zip(&mut *columns) {
            index.copy(rest, [at, width, rows], &mut spare, &mut column.texts);
        }
        (total, end) = (total + rows, end + last + 1);
    }
    (total, end)
}

/// Reads the records that start within `span`, up to `limit` of them.
fn piece(window: Window<'_>, layout: &Layout<'_>, span: Range<usize>, limit: usize) -> Piece {
    let mut columns: Vec<Cells> =
        layout.wanted.iter().filter(|&&is| is == 1).map(|_| Cells::default()).collect();
    // Room for an even share of the text spares most of the growing.
    let share = span.len() / layout.wanted.len().max(1);
    for column in &mut columns {
        column.texts.bytes.reserve(share);
        column.texts.ends.reserve(share / 5);
    }
    let quick = if limit == usize::MAX { span.clone() } else { span.start..span.start };
    let (mut rows, mut end) = regular_lines(window.text, layout, quick, &mut columns);
    let mut scanner = Scanner::new(window.text, end, &layout.syntax, window.is_last);
    let (mut fault, mut hider) = (None, None);
    while end < span.end && fault.is_none() {
        match record(&mut scanner, window.text, layout, &mut columns) {
            Ok(true) if rows == limit => break,
            Ok(true) => {
                if std::mem::take(&mut scanner.spans_lines)
                    && hides_rows(&window.text[end..scanner.at], &layout.syntax, layout.wanted.len())
                {
                    hider.get_or_insert(end);
                }
                (rows, end) = (rows + 1, scanner.at);
            }
            outcome => {
                for column in &mut columns {
                    column.texts.truncate(rows);
                    column.quoted_empty.pop_if(|row| *row == rows);
                }
                fault = outcome.err();
                end = if fault.is_none() { scanner.at } else { end };
            }
        }
    }
    for column in &mut columns {
        let ends = &column.texts.ends;
        let repeats = ends.iter().zip(ends.iter().skip(1)).fold(0, |sum, (a, b)| sum + u32::from(a == b));
        column.has_nulls =
            repeats as usize + usize::from(ends.first() == Some(&0)) > column.quoted_empty.len();
    }
    Piece { columns, rows, span: span.start..end, fault, hider }
}

fn column<'h>(pieces: &[Piece], at: usize, len: usize, heap: &'h dyn Heap) -> Result<Tree<'h>> {
    let strings =
        Texts::join(&pieces.iter().map(|piece| &piece.columns[at].texts).collect::<Vec<_>>(), heap)?;
    let mut tree = Tree::new(len, Node::Strings(strings));
    let offsets = strings.offsets;
    if pieces.iter().any(|piece| piece.columns[at].has_nulls) {
        let validity = bits::collect(len, heap, |row| offsets[row] != offsets[row + 1])?;
        let mut base = 0;
        for piece in pieces {
            for row in piece.columns[at].quoted_empty.iter().map(|row| base + row) {
                validity[row / 8] |= 1 << (row % 8);
            }
            base += piece.rows;
        }
        tree.validity = Some(validity);
    }
    Ok(tree)
}

/// The wanted columns of all the whole records. Empty rows are skipped.
pub fn split<'h>(window: Window<'_>, layout: &Layout<'_>, heap: &'h dyn Heap) -> Result<Split<'h>> {
    let text = window.text;
    let mut spans = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let guess = text.len().min(start + PIECE);
        let end = memchr::memchr(window.newline, &text[guess..]).map_or(text.len(), |at| guess + at + 1);
        spans.push(start..end);
        start = end;
    }
    let hopes = parallel::map(spans.iter(), |span| piece(window, layout, span.clone(), usize::MAX))?;
    let (mut pieces, mut end) = (Vec::new(), 0);
    for (hope, span) in hopes.into_iter().zip(spans) {
        let mut sure =
            if span.start == end { hope } else { piece(window, layout, end..span.end, usize::MAX) };
        let fault = sure.fault.take();
        end = sure.span.end;
        pieces.push(sure);
        if let Some(fault) = fault {
            fault.error(window, &layout.syntax, layout.wanted.len()).map_or(Ok(()), Err)?;
            break;
        }
    }
    let len = pieces.iter().map(|piece| piece.rows).sum();
    let count = layout.wanted.iter().filter(|&&is| is == 1).count();
    let columns = (0..count).map(|at| Ok((String::new(), column(&pieces, at, len, heap)?)));
    let hider = pieces.iter().find_map(|piece| piece.hider);
    Ok(Split {
        table: Tree::new(len, Node::Fields(columns.collect::<Result<_>>()?)),
        consumed: end,
        warning: hider.map(|at| hidden_rows_warning(window.line_at(at))),
    })
}

/// The line on which a row of the window starts.
pub fn line_of(window: Window<'_>, layout: &Layout<'_>, row: usize) -> u64 {
    window.line_at(piece(window, layout, 0..window.text.len(), row).span.end)
}
