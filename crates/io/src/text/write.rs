//! Tables as delimited text. Each column is spelled whole, and the cells are then laid out row by row.

use deckle_array::{Array, Family, Logical, Strings, Texts};
use deckle_runtime::Result;

use super::Syntax;
use super::quoting::{
    declares_delimiter, has_rival, holds, misleads_at_start, misleads_in_column, needs_quotes,
};
use super::scanner::{BLOCK, Scanner, marks_of, may_be_padded};
use crate::cells::{Facts, Formatter, push_numbers};

/// Cells up to this long are copied by one move.
const SHORT: usize = 16;

#[derive(Clone, Copy)]
pub struct Style {
    pub delimiter: u8,
    pub decimal: u8,
    /// Whether text that a spreadsheet would run gets an apostrophe before it.
    pub guard: bool,
    /// Whether such text is looked for, to warn of it.
    pub finds_formulas: bool,
    /// Whether the first row starts the file, which makes it the evidence for how the file was saved.
    pub starts_file: bool,
}

pub struct Written {
    pub bytes: Vec<u8>,
    /// The column and the text of the first cell that a spreadsheet would run.
    pub formula: Option<(usize, Vec<u8>)>,
}

/// Some rows to write.
pub struct Rows<'a> {
    pub len: usize,
    /// Lines that hold the first so many cells of each row, already written.
    pub lines: Option<(Strings<'a>, usize)>,
    /// The other columns, each with whether its dates are all written with their time.
    pub columns: Vec<(&'a Array<'a>, bool)>,
}

const FORMULA_STARTS: [u8; 6] = *b"=+-@\t\r";

#[inline(always)]
fn is_formula(text: &[u8]) -> bool {
    text.len() > 1 && FORMULA_STARTS.contains(&text[0]) && !Facts::of(text).is_number()
}

/// Adds a cell, in quotes if reading would otherwise change it.
#[inline(always)]
pub fn push_cell(text: &[u8], delimiter: u8, out: &mut Vec<u8>) {
    if needs_quotes(text, delimiter) { push_quoted(text, out) } else { out.extend_from_slice(text) }
}

fn push_quoted(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    let mut from = 0;
    if holds(text, [b'"']) {
        for at in memchr::memchr_iter(b'"', text) {
            out.extend_from_slice(&text[from..=at]);
            from = at;
        }
    }
    out.extend_from_slice(&text[from..]);
    out.push(b'"');
}

impl Style {
    /// Adds a cell of the file's first row, so that reading finds this delimiter and this row.
    fn push_leading(&self, text: &[u8], column: usize, width: usize, out: &mut Vec<u8>) {
        // Tabs win over any rival that is as even.
        let has_rival = (width == 1 || self.delimiter != b'\t')
            && has_rival(text)
            && !(width > 1 && Facts::of(text).is_number());
        if column == 0 && declares_delimiter(text) {
            // A space that reading drops tells the cell from Excel's line that is spelled alike.
            push_quoted(text, out);
            out.push(if self.delimiter == b' ' { b'\t' } else { b' ' });
        } else if has_rival || (column == 0 && misleads_at_start(text)) {
            push_quoted(text, out);
        } else if !text.is_empty() || column + 1 == width {
            push_cell(text, self.delimiter, out);
        }
    }

    /// Whether every string of a column can be written as it is stored.
    fn is_bare(&self, column: &Array<'_>, strings: Strings<'_>) -> bool {
        let bytes = &strings.bytes[strings.offsets[0] as usize..strings.offsets[column.len] as usize];
        let has = |wanted: [u8; 4]| bytes.chunks(BLOCK).any(|block| marks_of(block, wanted) != 0);
        let may_be_odd = has([b' ', b'\t', 0xC2, b'@']) || has([b'=', b'+', b'-', b'-']);
        let checks_formulas = self.guard || self.finds_formulas;
        let is_plain =
            |text: &[u8]| !may_be_odd || !(may_be_padded(text) || (checks_formulas && is_formula(text)));
        !has([self.delimiter, b'"', b'\n', b'\r'])
            && (0..column.len).all(|row| {
                let text = strings.get(row);
                text.is_empty() != column.is_valid(row) && is_plain(text)
            })
    }

    /// The cells of a column as they are written, unless they are stored so.
    fn spell(
        &self,
        column: &Array<'_>,
        with_time: bool,
        place: (usize, usize),
        formula: &mut Formula,
    ) -> Option<Texts> {
        let ((at, width), mut cells) = (place, Texts::default());
        let is_lone = width == 1 && self.delimiter != b'\t';
        if column
            .strings()
            .is_ok_and(|strings| !is_lone && !self.starts_file && self.is_bare(column, strings))
        {
            return None;
        }
        if let (Some(data), Logical::Plain) = (column.data(), &column.logical)
            && self.decimal == b'.'
            && b",;\t| ".contains(&self.delimiter)
        {
            push_numbers(data, column.validity, &mut cells);
            return Some(cells);
        }
        let (formatter, mut spare) = (Formatter::new(column, with_time), Vec::new());
        let is_text = !matches!(column.family(), Family::Number | Family::Date);
        for row in 0..column.len {
            if let Some(text) = formatter.text(row, self.decimal, &mut spare) {
                let runs = is_text && is_formula(text);
                if runs && formula.as_ref().is_none_or(|first| row < first.0) {
                    *formula = Some((row, at, text.to_vec()));
                }
                let text = if runs && self.guard { &[b"'", text].concat() } else { text };
                if is_text && self.starts_file && row == 0 && !text.is_empty() {
                    self.push_leading(text, at, width, &mut cells.bytes);
                } else if is_text && is_lone && misleads_in_column(text) {
                    push_quoted(text, &mut cells.bytes);
                } else {
                    push_cell(text, self.delimiter, &mut cells.bytes);
                }
            }
            cells.close();
        }
        Some(cells)
    }

    /// The first cell of some lines that a spreadsheet would run.
    fn formula_in(&self, lines: Strings<'_>, len: usize) -> Formula {
        let (start, syntax) = (lines.offsets[0] as usize, Syntax::standard(self.delimiter));
        let text = &lines.bytes[start..lines.offsets[len] as usize];
        let (mut after_end, mut cleared) = (1, 0);
        for (block, bytes) in text.chunks(BLOCK).enumerate() {
            let ends = marks_of(bytes, [self.delimiter, b'\n', b'"']);
            let mut starts = marks_of(bytes, FORMULA_STARTS) & (ends << 1 | after_end);
            after_end = ends >> 63;
            while starts != 0 {
                let at = block * BLOCK + starts.trailing_zeros() as usize;
                starts &= starts - 1;
                let size =
                    text[at..].iter().take_while(|&&byte| byte != self.delimiter && byte != b'\n').count();
                if at < cleared || !(is_formula(&text[at..at + size]) || (at > 0 && text[at - 1] == b'"')) {
                    continue;
                }
                let row = lines.offsets.partition_point(|&offset| offset as usize <= start + at) - 1;
                let (line, mut cell) = (lines.get(row), Vec::new());
                let mut scanner = Scanner::new(line, 0, &syntax, true);
                for column in 0.. {
                    let Ok(found) = scanner.cell() else { break };
                    cell.clear();
                    found.copy(line, &syntax, &mut cell);
                    if is_formula(&cell) {
                        return Some((row, column, cell));
                    }
                    if found.ends_record {
                        break;
                    }
                }
                cleared = lines.offsets[row + 1] as usize - start;
            }
        }
        None
    }
}

/// The row, the column and the text of a cell.
type Formula = Option<(usize, usize, Vec<u8>)>;

/// The row of names. An empty one is left out, unless it is the last, which reading would drop.
pub fn header(names: &[&str], style: &Style) -> Written {
    let (mut bytes, mut formula) = (Vec::new(), None);
    for (at, name) in names.iter().enumerate() {
        let runs = is_formula(name.as_bytes());
        formula = formula.or(runs.then(|| (at, name.as_bytes().to_vec())));
        let guard = if runs && style.guard { "'" } else { "" };
        style.push_leading([guard, name].concat().as_bytes(), at, names.len(), &mut bytes);
        bytes.push(if at + 1 == names.len() { b'\n' } else { style.delimiter });
    }
    Written { bytes, formula }
}

/// A line for each row.
pub fn rows(rows: &Rows<'_>, style: &Style) -> Result<Written> {
    let (len, leading) = (rows.len, rows.lines.map_or(0, |lines| lines.1));
    let width = leading + rows.columns.len();
    let mut formula =
        rows.lines.filter(|_| style.finds_formulas).and_then(|lines| style.formula_in(lines.0, len));
    let spelled: Vec<_> = (rows.columns.iter().zip(leading..))
        .map(|(&(column, with_time), at)| style.spell(column, with_time, (at, width), &mut formula))
        .collect();
    let cells = (spelled.iter().zip(&rows.columns))
        .map(|(texts, column)| texts.as_ref().map_or_else(|| column.0.strings(), |texts| Ok(texts.strings())))
        .collect::<Result<Vec<_>>>()?;
    let size_of = |it: &Strings<'_>| (it.offsets[len] - it.offsets[0]) as usize + len;
    let size: usize = cells.iter().chain(rows.lines.iter().map(|lines| &lines.0)).map(size_of).sum();
    let (mut out, mut end) = (vec![0; size + 2 * len + SHORT], 0);
    for row in 0..if width == 0 { 0 } else { len } {
        let start = end;
        if let Some((lines, _)) = rows.lines {
            let line = lines.get(row);
            out[end..end + line.len()].copy_from_slice(line);
            end += line.len();
            out[end - 1] = style.delimiter;
        }
        for column in &cells {
            let from = column.offsets[row] as usize;
            let size = column.offsets[row + 1] as usize - from;
            match column.bytes.get(from..from + SHORT) {
                Some(wide) if size <= SHORT => out[end..end + SHORT].copy_from_slice(wide),
                _ => out[end..end + size].copy_from_slice(&column.bytes[from..from + size]),
            }
            out[end + size] = style.delimiter;
            end += size + 1;
        }
        // Readers skip a row with nothing in it, so a row of nulls starts with `""`. One that really starts with
        // an empty string, and holds nothing else, is told from that by its CRLF.
        if end - start == width {
            out[start..start + 2].fill(b'"');
            out[start + 2..end + 2].fill(style.delimiter);
            end += 2;
        } else if end - start == width + 2 && out[start] == b'"' {
            out[end - 1] = b'\r';
            end += 1;
        }
        out[end - 1] = b'\n';
    }
    out.truncate(end);
    Ok(Written { bytes: out, formula: formula.map(|(_, column, text)| (column, text)) })
}
