//! Picks the delimiter, by comparing the tables that each would give.

use std::cmp::Reverse;

use deckle_runtime::{Result, fail};

use super::sample::holds_numbers;
use super::{Candidate, Hints, header};
use crate::text::{DELIMITERS, Window};

fn name_of(delimiter: u8) -> &'static str {
    match delimiter {
        b',' => "commas",
        b';' => "semicolons",
        b'\t' => "tabs",
        _ => "bars",
    }
}

impl Candidate {
    fn delimiter(&self) -> u8 {
        self.sample.syntax.delimiter
    }

    /// Whether the header has a quote in mid-cell, as when another delimiter's quoted cell was cut in two.
    fn cuts_quotes(&self) -> bool {
        let quote = self.sample.syntax.quote;
        self.first().cells.iter().any(|cell| !cell.quoted && quote.is_some_and(|it| cell.text.contains(&it)))
    }

    /// Whether a rival delimiter only occurs quoted, with a space after it, or if that counts, `in_numbers`.
    fn explains(&self, rival: u8, in_numbers: bool) -> bool {
        let mut bare = self.table().iter().flat_map(|record| &record.cells).filter(|cell| !cell.quoted);
        bare.all(|cell| {
            memchr::memchr_iter(rival, &cell.text).all(|at| cell.text.get(at + 1) == Some(&b' '))
                || (in_numbers && cell.facts().is_number())
        })
    }

    fn has_numbers(&self, header: bool) -> bool {
        let data = &self.table()[usize::from(header)..];
        (0..self.first().cells.len()).any(|at| holds_numbers(data.iter(), at))
    }

    /// Whether the rows that it leaves out are surely notes, and not the first cells of a lone column.
    fn has_evident_title(&self, header: bool) -> bool {
        let has_numbers = match header {
            true => header::contrasts(self.first(), &self.table()[1..]) > 0,
            false => self.first().numbers() > 0,
        };
        has_numbers || self.first().follows_gap || self.sample.records[0].is_comment()
    }
}

/// Keeps the candidates that pass a test, unless none does.
fn prefer(candidates: &mut Vec<Candidate>, test: impl Fn(&Candidate) -> bool) {
    if candidates.iter().any(&test) {
        candidates.retain(test);
    }
}

/// Picks among tables that are equally even, by each kind of evidence in turn, the strongest first.
fn break_tie(mut tied: Vec<Candidate>, hints: &Hints, warnings: &mut Vec<String>) -> Result<Candidate> {
    let is_usual = |it: &Candidate| Some(it.delimiter()) == hints.usual;
    prefer(&mut tied, |it| !it.cuts_quotes());
    // Tabs are rare inside cells.
    prefer(&mut tied, |it| it.delimiter() == b'\t');
    let rivals: Vec<u8> = tied.iter().map(Candidate::delimiter).collect();
    let explains = |it: &Candidate, in_numbers| rivals.iter().all(|&rival| it.explains(rival, in_numbers));
    prefer(&mut tied, |it| explains(it, false));
    // Decimal commas go with semicolons. Before a bar, `1,10|20` is as likely an id and a list.
    let is_open = tied.iter().any(|it| it.delimiter() == b'|' && explains(it, true));
    if !is_open {
        prefer(&mut tied, |it| explains(it, true));
        // Bars often part the items of a list inside one cell, but a `.csv` file may well have semicolons.
        if tied.iter().any(is_usual) {
            prefer(&mut tied, |it| it.delimiter() != b'|');
        }
        prefer(&mut tied, |it| it.has_numbers(hints.header));
    }
    if let [a, b, ..] = &tied[..]
        && a.evenness() == 100
    {
        let (one, other) = (name_of(a.delimiter()), name_of(b.delimiter()));
        if is_open || !is_usual(a) {
            fail!(
                Parse,
                "{one} and {other} both give even rows; say which part the cells with the option `delimiter`"
            );
        }
        warnings.push(format!(
            "the cells are parted at {one}, though {other} give even rows too; the option `delimiter` sets that"
        ));
    }
    Ok(tied.swap_remove(0))
}

/// Whether every comma of a lone column is a mark inside a number.
fn has_commas_in_numbers(column: &Candidate) -> bool {
    let cells = column.table().iter().map(|record| &record.cells[0]);
    let mut marked = cells.filter(|cell| !cell.quoted && cell.text.contains(&b',')).peekable();
    marked.peek().is_some() && marked.all(|cell| cell.facts().is_number())
}

/// The table that the text most likely holds, or `None` if it holds no whole record.
pub fn choose(window: Window<'_>, hints: &Hints, warnings: &mut Vec<String>) -> Result<Option<Candidate>> {
    let usual = hints.usual.unwrap_or(b',');
    let is_free = |delimiter: &u8| ![hints.syntax.quote, hints.syntax.escape].contains(&Some(*delimiter));
    let (mut tables, columns): (Vec<_>, Vec<_>) = DELIMITERS
        .into_iter()
        .filter(is_free)
        .filter_map(|delimiter| Candidate::new(window, hints.syntax.with_delimiter(delimiter), hints))
        .partition(|it| it.first().cells.len() > 1 || (hints.row_names == Some(true) && it.has_row_names()));
    let is_one_column = columns.iter().any(|it| it.delimiter() == usual && it.evenness() == 100);
    if is_one_column {
        let is_sure =
            |it: &Candidate| it.skipped == 0 || (usual != b'\t' && it.has_evident_title(hints.header));
        let doubtful = tables.extract_if(.., |it| !is_sure(it)).collect::<Vec<_>>();
        if let Some(it) = doubtful.iter().find(|it| it.evenness() == 100 && tables.is_empty()) {
            warnings.push(format!(
                "the file is read as one column; if it has a title, and {} part its cells, give the option `delimiter`",
                name_of(it.delimiter())
            ));
        }
    }
    let rank = |it: &Candidate| (it.evenness(), Reverse(it.skipped));
    if let Some(best) = tables.iter().map(rank).max() {
        tables.retain(|it| rank(it) == best);
        return break_tie(tables, hints, warnings).map(Some);
    }
    let has_marks = |it: &Candidate| it.delimiter() == b';' && usual == b',' && has_commas_in_numbers(it);
    let lone = columns.into_iter().filter(|it| it.delimiter() == usual || has_marks(it));
    Ok(lone.max_by_key(has_marks))
}
