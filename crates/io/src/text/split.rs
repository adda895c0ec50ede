//! Cuts a window of delimited text into columns of strings, in parallel.
//!
//! Each task starts after a line break, in the hope that it is not inside quotes. The hope is checked
//! against where the task before it ended, and a task that was wrong is done again.

use std::ops::Range;

use deckle_array::{Heap, Result, bits, fail, parallel};

use super::regular::{Index, RUN};
use super::scanner::{Scanner, Stop};
use super::{PIECE, Window};
use crate::tree::Texts;
use crate::{Node, Tree};

pub struct Layout<'a> {
    pub delimiter: u8,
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

enum Fault {
    Stop(Stop),
    Width { start: usize, cells: usize },
}

struct Piece {
    columns: Vec<Cells>,
    rows: usize,
    /// The records that were read whole.
    span: Range<usize>,
    fault: Option<Fault>,
}

/// Reads one record into `columns`, and tells whether it holds anything.
#[inline(always)]
fn record(
    scanner: &mut Scanner<'_>,
    text: &[u8],
    layout: &Layout<'_>,
    columns: &mut [Cells],
) -> std::result::Result<bool, Fault> {
    let start = scanner.at;
    let mut columns = columns.iter_mut();
    let (mut cells, mut filled) = (0, 0);
    loop {
        let cell = scanner.cell().map_err(Fault::Stop)?;
        let is_empty_string = cell.quoted && cell.span.is_empty() && !layout.quotes_all;
        if layout.wanted.get(cells) == Some(&1)
            && let Some(column) = columns.next()
        {
            if is_empty_string {
                column.quoted_empty.push(column.texts.ends.len());
            }
            cell.copy(text, &mut column.texts.bytes);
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
        return Err(Fault::Width { start, cells });
    }
    Ok(filled > 0)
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
        let Some(rows) = index.build(rest, last + 1, layout.delimiter, width) else { break };
        if index.is_padded(rest, last + 1, layout.delimiter, width, rows) {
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
    let (mut scanner, mut fault) = (Scanner::new(window.text, end, layout.delimiter, window.is_last), None);
    while end < span.end && fault.is_none() {
        match record(&mut scanner, window.text, layout, &mut columns) {
            Ok(true) if rows == limit => break,
            Ok(true) => (rows, end) = (rows + 1, scanner.at),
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
    Piece { columns, rows, span: span.start..end, fault }
}

fn report(fault: &Fault, window: Window<'_>, width: usize) -> Result<()> {
    match *fault {
        Fault::Stop(Stop::Incomplete) => Ok(()),
        Fault::Stop(Stop::Unclosed(at)) => {
            fail!(Parse, "line {}: the quote that opens here is never closed", window.line_at(at))
        }
        Fault::Stop(Stop::Stray(at)) => fail!(
            Parse,
            "line {}: text follows a closing quote; a quote inside a quoted cell must be doubled",
            window.line_at(at)
        ),
        Fault::Width { start, cells } => fail!(
            Parse,
            "line {}: expected {width} cell{}, as in the first row, but found {cells}",
            window.line_at(start),
            if width == 1 { "" } else { "s" }
        ),
    }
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

/// The wanted columns of all the whole records, and the bytes that those take. Empty rows are skipped.
pub fn split<'h>(window: Window<'_>, layout: &Layout<'_>, heap: &'h dyn Heap) -> Result<(Tree<'h>, usize)> {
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
            report(&fault, window, layout.wanted.len())?;
            break;
        }
    }
    let len = pieces.iter().map(|piece| piece.rows).sum();
    let count = layout.wanted.iter().filter(|&&is| is == 1).count();
    let columns = (0..count).map(|at| Ok((String::new(), column(&pieces, at, len, heap)?)));
    Ok((Tree::new(len, Node::Fields(columns.collect::<Result<_>>()?)), end))
}

/// The line on which a row of the window starts.
pub fn line_of(window: Window<'_>, layout: &Layout<'_>, row: usize) -> u64 {
    window.line_at(piece(window, layout, 0..window.text.len(), row).span.end)
}
