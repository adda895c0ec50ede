//! Tables as delimited text.

use deckle_array::{Heap, Result, parallel};

use super::scanner::{may_be_padded, trim};
use crate::cells::{Facts, Formatter};
use crate::tree::joined;
use crate::{Node, Tree};

/// Cells that one task writes.
const TASK_CELLS: usize = 1 << 15;

pub struct Style {
    pub delimiter: u8,
    pub decimal: u8,
    /// Whether text that a spreadsheet would run gets an apostrophe before it.
    pub guard: bool,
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
    let is_special = |byte: u8| (byte == delimiter) | (byte == b'"') | (byte == b'\n') | (byte == b'\r');
    if !text.is_empty()
        && (!may_be_padded(text) || trim(text, 0..text.len()).len() == text.len())
        && !text.iter().fold(false, |any, &byte| any | is_special(byte))
    {
        return out.extend_from_slice(text);
    }
    out.push(b'"');
    for part in text.split_inclusive(|&byte| byte == b'"') {
        out.extend_from_slice(part);
        if part.ends_with(b"\"") {
            out.push(b'"');
        }
    }
    out.push(b'"');
}

/// A line for each row of a table.
pub fn rows<'h>(table: &Tree<'_>, style: &Style, heap: &'h dyn Heap) -> Result<Written<'h>> {
    let columns: Vec<_> = table.fields()?.iter().map(|(_, tree)| (tree, Formatter::new(tree))).collect();
    let parts = parallel::map(parallel::ranges(table.len, TASK_CELLS / columns.len().max(1)), |rows| {
        let (mut out, mut spare, mut formula) = (Vec::new(), Vec::new(), None);
        for row in rows {
            let start = out.len();
            for (at, (tree, formatter)) in columns.iter().enumerate() {
                if let Some(text) = formatter.text(row, style.decimal, &mut spare) {
                    let runs = !matches!(tree.node, Node::Numbers(_) | Node::Dates(_)) && is_formula(text);
                    if runs {
                        formula.get_or_insert((row, at));
                    }
                    match runs && style.guard {
                        true => push_cell(&[b"'", text].concat(), style.delimiter, &mut out),
                        false => push_cell(text, style.delimiter, &mut out),
                    }
                }
                out.push(style.delimiter);
            }
            // Readers skip a row with nothing in it.
            if out.len() - start == columns.len() {
                out.splice(start..start, *b"\"\"");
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
