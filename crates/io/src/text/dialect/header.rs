//! Finds the header among the first records.
//!
//! The first record is the header, unless three things hold together: a later record reads as the names of the
//! rows below it, every record above that one reads as a note, and something speaks against the first.

use std::collections::HashSet;

use deckle_runtime::{Result, fail};

use super::sample::{Cell, Record, holds_numbers};
use crate::text::Window;

/// The header is among the first so many records that hold anything. Longer runs of comments take an option.
const MOST_NOTES: usize = 200;

/// A later record that might be the header, with too little evidence to drop what is above it.
pub enum Doubt {
    /// It most likely is a second row of names, or data.
    Slight(usize),
    /// Both fit equally well.
    Even(usize),
}

impl Doubt {
    /// `table` starts with the record that was taken as the header.
    pub fn warning(&self, window: Window<'_>, table: &[Record]) -> Result<String> {
        let (Self::Slight(at) | Self::Even(at)) = *self;
        let [first, other] = [0, at].map(|at| window.line_at(table[at].start));
        if matches!(self, Self::Even(_)) {
            fail!(
                Parse,
                "line {first} or line {other} could be the header; give the option `skipRows` as {} or {}",
                first - 1,
                other - 1
            );
        }
        Ok(format!(
            "line {first} is taken as the header, and line {other} as data; if the names are on line {other}, give the option `skipRows` as {}",
            other - 1
        ))
    }
}

fn is_year(cell: &Cell) -> bool {
    matches!(cell.text[..], [b'1', b'5'..=b'9', a, b] | [b'2', b'0' | b'1', a, b] if a.is_ascii_digit() && b.is_ascii_digit())
}

/// How many cells of a record are text above a column of numbers.
pub fn contrasts(names: &Record, data: &[Record]) -> usize {
    let stands_out = |(at, name): &(usize, &Cell)| {
        name.facts().is_text() && holds_numbers(data.iter().filter(|row| row.fits(names)), *at)
    };
    names.cells.iter().enumerate().filter(stands_out).count()
}

/// Whether the only numbers of a record are years, above values that are not.
fn has_no_values(names: &Record, data: &[Record]) -> bool {
    let heads_others = |at: usize| !data.iter().filter_map(|row| row.cells.get(at)).all(is_year);
    let mut cells = names.cells.iter().enumerate();
    cells.all(|(at, cell)| {
        !cell.facts().is_number() || (is_year(cell) && (data.is_empty() || heads_others(at)))
    })
}

/// The first cell that holds anything.
fn label(record: &Record) -> &Cell {
    record.cells.iter().find(|cell| cell.is_filled).unwrap_or(&record.cells[0])
}

fn has_words(record: &Record) -> bool {
    label(record).text.contains(&b' ')
}

/// A later record that is tried as the header, with the notes above it and the rows below.
struct Trial<'a> {
    notes: &'a [Record],
    names: &'a Record,
    data: &'a [Record],
}

enum Verdict {
    Header,
    NotHeader,
    Open(Doubt),
}

impl Trial<'_> {
    fn is_set_apart(&self) -> bool {
        // Some files have a gap after every row.
        (self.names.follows_gap || self.notes[1..].iter().any(|note| note.follows_gap))
            && 2 * self.data.iter().filter(|row| row.follows_gap).count() <= self.data.len()
    }

    /// Whether the record is as wide as most rows below it, mostly filled, and not itself a row of values.
    fn heads_table(&self) -> bool {
        let rows = || self.data.iter().filter(|row| row.fits(self.names));
        let width = rows().map(Record::reach).max().unwrap_or(0).max(self.names.reach());
        let is_even = self.data.is_empty() || 2 * rows().count() > self.data.len();
        // Below a gap, and notes that cannot head it, a table may have any numbers as names.
        let is_evident = self.names.follows_gap && !self.names.fits(&self.notes[0]);
        is_even
            && 2 * self.names.filled() > width
            && (has_no_values(self.names, self.data)
                || (is_evident && self.names.numbers() < self.names.filled()))
    }

    fn verdict(&self) -> Verdict {
        // The test that reads every row comes last, since few records get that far.
        match self.verdict_on_notes() {
            Verdict::NotHeader => Verdict::NotHeader,
            verdict if self.heads_table() => verdict,
            _ => Verdict::NotHeader,
        }
    }

    fn verdict_on_notes(&self) -> Verdict {
        let (first, at) = (&self.notes[0], self.notes.len());
        let is_prose = |note: &Record| note.is_prose() && !self.names.is_prose();
        let is_narrow = |note: &Record| note.reach() < self.names.reach() || note.filled() == 1;
        let are_notes = self.notes.iter().all(|note| {
            let is_labelled = !label(note).facts().is_number() || (note.filled() == 1 && at == 1);
            note.is_comment() || is_prose(note) || (is_narrow(note) && is_labelled)
        });
        let is_comment = self.names.is_comment() && self.data.first().is_some_and(Record::is_comment);
        if (at > 1 && !are_notes) || is_comment {
            return Verdict::NotHeader;
        }
        let contrasts = contrasts(self.names, self.data);
        let is_evident = self.is_set_apart() || contrasts > 0;
        let is_remark =
            |note: &Record| note.is_comment() || is_prose(note) || label(note).text.ends_with(b":");
        let is_heading = |note: &Record| note.filled() == 1 && (at == 1 || has_words(note));
        let sure = |is_header: bool| if is_header { Verdict::Header } else { Verdict::NotHeader };

        // The first record cannot be the header of these rows.
        if !self.names.fits(first) {
            let is_cut_short = at == 1 && first.filled() > 1 && !is_remark(first) && !self.is_set_apart();
            let is_plain = self.notes.iter().all(|note| note.is_comment() || is_heading(note));
            let is_alone = self.data.is_empty() && at > 1;
            return sure(are_notes && !is_cut_short && (is_evident || (is_plain && !is_alone)));
        }
        // It could be, but it is narrower than the table, as a spreadsheet pads a title.
        if are_notes && is_narrow(first) && self.names.reach() > 1 {
            let is_wide = self.names.reach() > 2;
            let is_title = first.filled() == 1
                && (is_wide || (first.reach() == 1 && (contrasts > 0 || has_words(first))))
                && (is_evident || self.notes.iter().all(|note| note.filled() == 1));
            if is_title
                || (self.is_set_apart() && first.reach() < self.names.reach())
                || (is_remark(first) && is_evident)
            {
                return Verdict::Header;
            }
        }
        // It is as wide as the table, so only names above numbers can speak against it.
        if contrasts == 0 || !are_distinct(self.names) {
            return Verdict::NotHeader;
        }
        if first.is_comment() {
            let is_sure = self.notes.iter().all(is_prose) || contrasts == self.names.reach();
            return if is_sure || self.is_set_apart() {
                Verdict::Header
            } else {
                Verdict::Open(Doubt::Slight(at))
            };
        }
        if !self.is_set_apart() || at > 1 {
            return if is_narrow(first) && self.names.reach() > 1 {
                Verdict::Open(Doubt::Slight(at))
            } else {
                Verdict::NotHeader
            };
        }
        let has_value = first.reach() == 2 && first.cells[1].text.first().is_some_and(u8::is_ascii_digit);
        if is_remark(first) || has_value || first.reach() == 1 {
            Verdict::Header
        } else {
            Verdict::Open(Doubt::Even(at))
        }
    }
}

fn are_distinct(names: &Record) -> bool {
    let mut seen = HashSet::new();
    names.cells.iter().filter(|cell| cell.is_filled).all(|cell| seen.insert(&cell.text))
}

/// How many records stand above a table that has no header: single cells or comments, which cannot be its rows.
fn notes_above_rows(records: &[Record]) -> usize {
    let count = records.iter().take_while(|record| record.cells.len() == 1 || record.is_comment()).count();
    let (notes, rows) = records.split_at(count);
    let Some(first) = rows.first() else { return 0 };
    let is_note = |note: &Record| {
        let is_unlike = !first.fits(note) || (note.is_prose() && !first.is_prose());
        is_unlike && (note.is_comment() || count == 1 || has_words(note) || first.follows_gap)
    };
    if notes.iter().all(is_note) { count } else { 0 }
}

/// How many records stand above the header, or above the first row if there is no `header`.
pub fn find(records: &[Record], header: bool) -> (usize, Option<Doubt>) {
    if header { find_within(records, MOST_NOTES) } else { (notes_above_rows(records), None) }
}

fn find_within(records: &[Record], most: usize) -> (usize, Option<Doubt>) {
    let mut doubt = None;
    for at in 1..records.len().min(most) {
        let (notes, names, data) = (&records[..at], &records[at], &records[at + 1..]);
        match (Trial { notes, names, data }).verdict() {
            // What reads as a header may be one more note, above the true one.
            Verdict::Header => {
                let (more, doubt) = find_within(&records[at..], most - at);
                return (at + more, doubt);
            }
            Verdict::Open(open) => doubt = doubt.or(Some(open)),
            Verdict::NotHeader => {}
        }
    }
    (0, doubt)
}
