//! Tables as delimited text.

use deckle_array::Heap;
use deckle_runtime::{Result, parallel};

use super::quoting::{declares_delimiter, has_rival, misleads_at_start, misleads_in_column, needs_quotes};
use crate::cells::{Facts, Formatter};
use crate::tree::{copied, joined};
use crate::{Node, Tree};

/// Cells that one task writes.
const TASK_CELLS: usize = 1 << 15;

pub struct Style {
    pub delimiter: u8,
    pub decimal: u8,
    /// Whether text that a spreadsheet would run gets an apostrophe before it.
    pub guard: bool,
    /// Whether the first row starts the file, which makes it the evidence for how the file was saved.
    pub starts_file: bool,
}

pub struct Written<'h> {
    pub bytes: &'h [u8],
    /// The row and column of the first cell that a spreadsheet would run.
    pub formula: Option<(usize, usize)>,
}

#[inline(always)]
fn is_formula(text: &[u8]) -> bool {
    matches!(text, [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', _, ..]) && !Facts::of(text).is_number()
}

/// Adds a cell, in quotes if reading would otherwise change it.
#[inline(always)]
pub fn push_cell(text: &[u8], delimiter: u8, out: &mut Vec<u8>) {
    if needs_quotes(text, delimiter) { push_quoted(text, out) } else { out.extend_from_slice(text) }
}

fn push_quoted(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    for part in text.split_inclusive(|&byte| byte == b'"') {
        out.extend_from_slice(part);
        if part.ends_with(b"\"") {
            out.push(b'"');
        }
    }
    out.push(b'"');
}

impl Style {
    /// Adds a space that reading drops, after a closing quote, to tell a cell from a mark that is spelled alike.
    fn push_padding(&self, out: &mut Vec<u8>) {
        out.push(if self.delimiter == b' ' { b'\t' } else { b' ' });
    }

    /// Adds a cell of the file's first row, so that reading finds this delimiter and this row.
    fn push_leading(&self, text: &[u8], column: usize, width: usize, out: &mut Vec<u8>) {
        // Tabs win over any rival that is as even.
        let has_rival = (width == 1 || self.delimiter != b'\t')
            && has_rival(text)
            && !(width > 1 && Facts::of(text).is_number());
        if column == 0 && declares_delimiter(text) {
            push_quoted(text, out);
            self.push_padding(out);
        } else if has_rival || (column == 0 && misleads_at_start(text)) {
            push_quoted(text, out);
        } else if !text.is_empty() || column + 1 == width {
            push_cell(text, self.delimiter, out);
        }
    }
}

/// The row of names. An empty one is left out, unless it is the last, which reading would drop.
pub fn header<'h>(names: &[String], style: &Style, heap: &'h dyn Heap) -> Result<Written<'h>> {
    let (mut out, mut formula) = (Vec::new(), None);
    for (at, name) in names.iter().enumerate() {
        let runs = is_formula(name.as_bytes());
        formula = formula.or(runs.then_some((0, at)));
        let guard = if runs && style.guard { "'" } else { "" };
        style.push_leading([guard, name].concat().as_bytes(), at, names.len(), &mut out);
        out.push(if at + 1 == names.len() { b'\n' } else { style.delimiter });
    }
    Ok(Written { bytes: copied(&out, heap)?, formula })
}

/// A line for each row of a table.
pub fn rows<'h>(table: &Tree<'_>, style: &Style, heap: &'h dyn Heap) -> Result<Written<'h>> {
    let columns: Vec<_> = table.fields()?.iter().map(|(_, tree)| (tree, Formatter::new(tree))).collect();
    let is_lone = columns.len() == 1 && style.delimiter != b'\t';
    let parts = parallel::map(parallel::ranges(table.len, TASK_CELLS / columns.len().max(1)), |rows| {
        let (mut out, mut spare, mut formula) = (Vec::new(), Vec::new(), None);
        for row in rows {
            let start = out.len();
            for (at, (tree, formatter)) in columns.iter().enumerate() {
                if let Some(text) = formatter.text(row, style.decimal, &mut spare) {
                    let is_text = !matches!(tree.node, Node::Numbers(_) | Node::Dates(_));
                    let runs = is_text && is_formula(text);
                    if runs {
                        formula.get_or_insert((row, at));
                    }
                    let text = if runs && style.guard { &[b"'", text].concat() } else { text };
                    if is_text && style.starts_file && row == 0 && !text.is_empty() {
                        style.push_leading(text, at, columns.len(), &mut out);
                    } else if is_text && is_lone && misleads_in_column(text) {
                        push_quoted(text, &mut out);
                    } else {
                        push_cell(text, style.delimiter, &mut out);
                    }
                }
                out.push(style.delimiter);
            }
            // Readers skip a row with nothing in it, so a row of nulls starts with `""`. One that really starts
            // with an empty string, and holds nothing else, has a space after that.
            if out.len() - start == columns.len() {
                out.splice(start..start, *b"\"\"");
            } else if out.len() - start == columns.len() + 2 && out[start] == b'"' {
                out.truncate(start + 2);
                style.push_padding(&mut out);
                out.resize(out.len() + columns.len(), style.delimiter);
            }
            out.pop();
            out.push(b'\n');
        }
        (out, formula)
    })?;
    let formula = parts.iter().find_map(|part| part.1);
    let parts: Vec<_> = parts.into_iter().map(|part| part.0).collect();
    Ok(Written { bytes: joined(&parts, heap)?, formula })
}
