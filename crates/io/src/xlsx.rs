//! A worksheet as CSV, so that titles, headers and types are found as they are in text.

use std::io::{Cursor, Write};
use std::ops::Range;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use deckle_runtime::{Code, Error, Result, fail};

use crate::cells::{Facts, push_float};
use crate::text::write::push_cell;

/// Excel's own limits.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;
const MOST_BYTES: usize = 1 << 30;

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::new(Code::Parse, format!("not a whole xlsx workbook: {cause}"))
}

pub struct Tab {
    pub name: String,
    pub is_shown: bool,
    /// Whether it has cells, as a chart does not.
    pub is_worksheet: bool,
}

/// Cells that the text lacks. Those above the header are of no account, so each says where its row starts.
pub struct Loss {
    pub at: usize,
    pub warning: String,
}

pub struct Sheet {
    pub text: Vec<u8>,
    /// For each column, where its last cell starts that is stored as text, and that a number would spell otherwise.
    pub last_texts: Vec<Option<usize>>,
    pub losses: Vec<Loss>,
}

struct Cell {
    row: u32,
    column: u32,
    span: Range<usize>,
    is_misspelled_number: bool,
}

pub fn tabs(bytes: &[u8]) -> Result<Vec<Tab>> {
    let book = Xlsx::new(Cursor::new(bytes)).map_err(malformed)?;
    let tabs = book.sheets_metadata().iter().map(|it| Tab {
        name: it.name.clone(),
        is_shown: it.visible == SheetVisible::Visible,
        is_worksheet: it.typ == SheetType::WorkSheet,
    });
    Ok(tabs.collect())
}

/// A cell's address, such as `B7`.
fn address((row, column): (u32, u32)) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|place| char::from(b'A' + (place % 26) as u8)).collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), u64::from(row) + 1)
}

fn push_moment(moment: ExcelDateTime, out: &mut Vec<u8>) {
    if moment.is_duration() || moment.as_f64() < 1.0 {
        let millis = (moment.as_f64().abs() * 86_400_000.0).round() as u64;
        let (sign, seconds) = (if moment.as_f64() < 0.0 { "-" } else { "" }, millis / 1000);
        let _ = write!(out, "{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        if !millis.is_multiple_of(1000) {
            let _ = write!(out, ".{:03}", millis % 1000);
        }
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

/// Adds a value as a cell. Gives it back if it is stored as text.
fn push_value<'a>(value: &'a DataRef<'_>, decimal_comma: bool, out: &mut Vec<u8>) -> Option<&'a str> {
    let mut push = |text: &str| push_cell(text.as_bytes(), b',', out);
    let mut push_text = |text: &'a str| {
        Some(text.trim_matches([' ', '\t', '\u{a0}']))
            .filter(|text| !text.is_empty())
            .inspect(|text| push(text))
    };
    match value {
        DataRef::String(text) => return push_text(text),
        DataRef::SharedString(text) => return push_text(text),
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => drop(push_text(text)),
        DataRef::Float(value) if decimal_comma => push(&value.to_string().replace('.', ",")),
        DataRef::Float(value) => push_float(*value, out),
        DataRef::DateTime(moment) => push_moment(*moment, out),
        DataRef::Int(value) => push(&value.to_string()),
        DataRef::Bool(value) => push(&value.to_string()),
        DataRef::Error(error) => push(&error.to_string()),
        DataRef::Empty => {}
    }
    None
}

/// Whether some text reads as a number, and that number is written in another way.
fn is_misspelled_number(text: &[u8]) -> bool {
    Facts::of(text).is_number() && {
        let mut spelled = Vec::new();
        match str::from_utf8(text).map(str::parse::<i64>) {
            Ok(Ok(whole)) => spelled.extend(whole.to_string().bytes()),
            _ => fast_float2::parse(text).into_iter().for_each(|value| push_float(value, &mut spelled)),
        }
        spelled != text
    }
}

/// A line for each row, without the empty columns on either side. A formula gives its saved value.
/// Where numbers that were typed as text have a `decimal_comma`, the others are given one too.
pub fn sheet_as_csv(bytes: &[u8], name: &str, decimal_comma: bool) -> Result<Sheet> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(malformed)?;
    let mut reader = book.worksheet_cells_reader(name).map_err(malformed)?;
    let (mut texts, mut cells, mut unsaved) = (Vec::new(), Vec::new(), None);
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(malformed)? {
        let (start, (row, column)) = (texts.len(), cell.pos);
        let text = push_value(&cell.value, decimal_comma, &mut texts);
        if row >= MOST_ROWS || column >= MOST_COLUMNS {
            fail!(Parse, "row {row}, column {column} lies outside any worksheet");
        }
        if texts.len() > MOST_BYTES {
            fail!(Limit, "the sheet holds over {MOST_BYTES} bytes of text");
        }
        if texts.len() > start {
            let is_misspelled_number = text.is_some_and(|text| is_misspelled_number(text.as_bytes()));
            cells.push(Cell { row, column, span: start..texts.len(), is_misspelled_number });
        } else if cell.formula.is_some() && cell.value == DataRef::Empty {
            unsaved = unsaved.max(Some(cell.pos));
        }
    }
    drop(reader);
    cells.sort_by_key(|cell| (cell.row, cell.column));
    cells.dedup_by_key(|cell| (cell.row, cell.column));
    let merged = book.merge_cells_by_sheet_name(name).map_err(malformed)?;
    let is_filled = |place| cells.binary_search_by_key(&place, |cell| (cell.row, cell.column)).is_ok();
    let merged = merged.iter().filter(|it| it.start != it.end && is_filled(it.start)).max_by_key(|it| it.end);

    let (out, starts, last_texts) = lay_out(&cells, &texts)?;
    let start_of = |row: u32| starts.iter().find(|start| start.0 >= row).map_or(out.len(), |start| start.1);
    let merged = merged.map(|it| Loss {
        at: start_of(it.end.0),
        warning: format!(
            "merged cells, such as {}:{}, have their value in the first cell, and null in the others",
            address(it.start),
            address(it.end)
        ),
    });
    let unsaved = unsaved.map(|place| Loss {
        at: start_of(place.0),
        warning: format!(
            "formulas with no saved value, such as the one in {}, are read as null; open and save the workbook in a spreadsheet to compute them",
            address(place)
        ),
    });
    Ok(Sheet { text: out, last_texts, losses: merged.into_iter().chain(unsaved).collect() })
}

/// Each row with where it starts in the text.
type Starts = Vec<(u32, usize)>;

/// The text, the starts of its rows, and [`Sheet::last_texts`].
fn lay_out(cells: &[Cell], texts: &[u8]) -> Result<(Vec<u8>, Starts, Vec<Option<usize>>)> {
    let columns = || cells.iter().map(|cell| cell.column);
    let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
    let (mut out, mut line, mut starts) = (Vec::new(), 0, Vec::new());
    let mut last_texts = vec![None; (right - left) as usize + 1];
    let pad = |out: &mut Vec<u8>, byte: u8, count: u32| out.resize(out.len() + count as usize, byte);
    for row in cells.chunk_by(|a, b| a.row == b.row) {
        pad(&mut out, b'\n', row[0].row - line);
        line = row[0].row;
        starts.push((line, out.len()));
        let mut reached = left;
        for cell in row {
            pad(&mut out, b',', cell.column - reached);
            if cell.is_misspelled_number {
                last_texts[(cell.column - left) as usize] = Some(out.len());
            }
            out.extend_from_slice(&texts[cell.span.clone()]);
            reached = cell.column;
        }
        pad(&mut out, b',', right - reached);
        if out.len() > MOST_BYTES {
            fail!(Limit, "the sheet takes over {MOST_BYTES} bytes as a table");
        }
    }
    Ok((out, starts, last_texts))
}
