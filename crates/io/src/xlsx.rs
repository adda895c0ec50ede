//! A worksheet as CSV, so that titles, headers and types are found as they are in text.

use std::io::{Cursor, Write};

use calamine::{DataRef, ExcelDateTime, Reader, SheetVisible, Xlsx};
use deckle_array::{Code, Error, Heap, Result, fail};

use crate::cells::push_float;
use crate::text::write::push_cell;
use crate::tree::copied;

/// Excel's own limits.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;
const MOST_BYTES: usize = 1 << 30;

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error { code: Code::Parse, message: format!("not a whole xlsx workbook: {cause}") }
}

/// The names of the sheets, each with whether it is shown.
pub fn sheets(bytes: &[u8]) -> Result<Vec<(String, bool)>> {
    let book = Xlsx::new(Cursor::new(bytes)).map_err(malformed)?;
    Ok(book
        .sheets_metadata()
        .iter()
        .map(|it| (it.name.clone(), it.visible == SheetVisible::Visible))
        .collect())
}

fn push_moment(moment: ExcelDateTime, out: &mut Vec<u8>) {
    if moment.is_duration() || moment.as_f64() < 1.0 {
        let seconds = (moment.as_f64().abs() * 86_400.0).round() as u64;
        let sign = if moment.as_f64() < 0.0 { "-" } else { "" };
        let _ = write!(out, "{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        return;
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let _ = write!(out, "{year:04}-{month:02}-{day:02}");
    if (hour, minute, second, milli) != (0, 0, 0, 0) {
        let _ = write!(out, "T{hour:02}:{minute:02}:{second:02}");
    }
    if milli > 0 {
        let _ = write!(out, ".{milli:03}");
    }
}

fn push_value(value: &DataRef<'_>, decimal_comma: bool, out: &mut Vec<u8>) {
    let text = match value {
        DataRef::Float(value) if decimal_comma => &value.to_string().replace('.', ","),
        DataRef::Float(value) => return push_float(*value, out),
        DataRef::DateTime(moment) => return push_moment(*moment, out),
        DataRef::Int(value) => &value.to_string(),
        DataRef::Bool(value) => &value.to_string(),
        DataRef::Error(error) => &error.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.as_str(),
        DataRef::SharedString(text) => text,
        DataRef::Empty => "",
    };
    let text = text.trim_matches([' ', '\t', '\u{a0}']);
    if !text.is_empty() {
        push_cell(text.as_bytes(), b',', out);
    }
}

/// A line for each row, without the empty columns on either side. A formula gives its saved value.
/// Where numbers that were typed as text have a `decimal_comma`, the others are given one too.
pub fn sheet_as_csv<'h>(
    bytes: &[u8],
    name: &str,
    decimal_comma: bool,
    heap: &'h dyn Heap,
) -> Result<&'h [u8]> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(malformed)?;
    let mut reader = book.worksheet_cells_reader(name).map_err(malformed)?;
    let (mut texts, mut cells) = (Vec::new(), Vec::new());
    while let Some(cell) = reader.next_cell().map_err(malformed)? {
        let (start, (row, column)) = (texts.len(), cell.get_position());
        push_value(cell.get_value(), decimal_comma, &mut texts);
        if row >= MOST_ROWS || column >= MOST_COLUMNS {
            fail!(Parse, "row {row}, column {column} lies outside any worksheet");
        }
        if texts.len() > MOST_BYTES {
            fail!(Limit, "the sheet holds over {MOST_BYTES} bytes of text");
        }
        if texts.len() > start {
            cells.push((row, column, start..texts.len()));
        }
    }
    cells.sort_by_key(|cell| (cell.0, cell.1));
    cells.dedup_by_key(|cell| (cell.0, cell.1));
    let columns = || cells.iter().map(|cell| cell.1);
    let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
    let (mut out, mut line) = (Vec::new(), 0);
    let pad = |out: &mut Vec<u8>, byte: u8, count: u32| out.resize(out.len() + count as usize, byte);
    for row in cells.chunk_by(|a, b| a.0 == b.0) {
        pad(&mut out, b'\n', row[0].0 - line);
        let mut reached = left;
        for (_, column, span) in row {
            pad(&mut out, b',', column - reached);
            out.extend_from_slice(&texts[span.clone()]);
            reached = *column;
        }
        pad(&mut out, b',', right - reached);
        line = row[0].0;
        if out.len() > MOST_BYTES {
            fail!(Limit, "the sheet takes over {MOST_BYTES} bytes as a table");
        }
    }
    copied(&out, heap)
}
