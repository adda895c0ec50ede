//! Works out from the start of a file how it was saved.
//!
//! The first records are sampled under each delimiter that could be meant, and each sample is searched for its
//! header. That gives a few candidate tables, of which the evidence picks one. Every row that is left out is told
//! of, and where the evidence is even, the caller is asked for an option.

mod delimiter;
mod header;
mod sample;

use deckle_runtime::{Result, fail};

use self::header::Doubt;
use self::sample::{Record, Sample};
use super::{Syntax, Window};
use crate::MAX_COLUMNS;
use crate::cells::Facts;

/// What the caller already knows.
pub struct Hints {
    pub syntax: Syntax,
    /// Whether the syntax has the true delimiter.
    pub knows_delimiter: bool,
    /// The delimiter that the file's format stands for.
    pub usual: Option<u8>,
    pub header: bool,
    /// Whether rows above the header are looked for.
    pub find_title: bool,
    /// Whether each row starts with a cell that the header does not name.
    pub row_names: Option<bool>,
}

pub struct Dialect {
    pub syntax: Syntax,
    /// The cells of the first record, without the empty columns that end every row.
    pub first: Vec<String>,
    /// Where the first record starts, and where the data does.
    pub first_at: usize,
    pub data_at: usize,
    pub quotes_all: bool,
    /// What the first cells of each column show.
    pub columns: Vec<Facts>,
    pub warnings: Vec<String>,
    /// Whether a later row may be the header, or hold more of it.
    pub has_doubt: bool,
}

/// The table that a file holds if some delimiter is the true one.
struct Candidate {
    sample: Sample,
    /// How many records stand above the first.
    skipped: usize,
    doubt: Option<Doubt>,
}

impl Candidate {
    fn new(window: Window<'_>, syntax: Syntax, hints: &Hints) -> Option<Self> {
        let sample = Sample::new(window, syntax);
        let is_searched = hints.find_title && hints.row_names != Some(true);
        let (skipped, doubt) =
            if is_searched { header::find(&sample.records, hints.header) } else { (0, None) };
        (!sample.records.is_empty()).then_some(Self { sample, skipped, doubt })
    }

    fn table(&self) -> &[Record] {
        &self.sample.records[self.skipped..]
    }

    fn first(&self) -> &Record {
        &self.table()[0]
    }

    /// The share of the rows that are as wide as the first, in percent. Malformed text counts as one that is not.
    fn evenness(&self) -> usize {
        let even = self.table().iter().filter(|record| record.fits(self.first())).count();
        100 * even / (self.table().len() + usize::from(self.sample.is_malformed))
    }

    /// Whether every row has one cell more than the header, and a first cell of its own.
    fn has_row_names(&self) -> bool {
        let data = &self.table()[1..];
        let labels: std::collections::HashSet<_> = data.iter().map(|row| &row.cells[0].text).collect();
        labels.len() == data.len().max(1)
            && data.iter().all(|row| row.cells.len() == self.first().cells.len() + 1)
    }
}

/// Whether a table of one column would be an even one of several, with names above numbers, if spaces parted them.
fn is_aligned(window: Window<'_>, hints: &Hints) -> bool {
    let syntax = Syntax { whitespace: true, ..hints.syntax.with_delimiter(b' ') };
    Candidate::new(window, syntax, hints).is_some_and(|it| {
        let is_even = it.evenness() == 100 && header::contrasts(it.first(), &it.table()[1..]) > 0;
        it.first().cells.len() > 1 && (is_even || it.has_row_names())
    })
}

/// The dialect of a file, or `None` if the window holds no whole record.
pub fn detect(window: Window<'_>, hints: &Hints) -> Result<Option<Dialect>> {
    let mut warnings = Vec::new();
    let found = match hints.knows_delimiter {
        true => Candidate::new(window, hints.syntax.clone(), hints),
        false => delimiter::choose(window, hints, &mut warnings)?,
    };
    let Some(found) = found else { return Ok(None) };
    let (table, first) = (found.table(), found.first());
    let line = window.line_at(first.start);
    if let Some(doubt) = &found.doubt {
        warnings.push(doubt.warning(window, table)?);
    }
    if found.skipped > 0 {
        let above = if found.sample.records[0].is_comment() { "a comment" } else { "a title" };
        warnings.push(format!(
            "the table is taken to start on line {line}, below {above}; the option `skipRows` sets that"
        ));
    }
    let reach = table.iter().map(Record::reach).max().unwrap_or(0);
    let width = if hints.header { reach.min(first.cells.len()) } else { first.cells.len() };
    if width > MAX_COLUMNS {
        fail!(Limit, "the table has more than {MAX_COLUMNS} columns");
    }
    let mut names: Vec<String> =
        first.cells[..width].iter().map(|cell| String::from_utf8_lossy(&cell.text).into()).collect();
    if hints.header && first.numbers() == width {
        warnings.push(format!(
            "the names of the columns are numbers ('{}'); if they are data, turn off the option `header`",
            names[0]
        ));
    }
    if width == 1 && hints.header && !hints.knows_delimiter && is_aligned(window, hints) {
        warnings.push(
            "the file is read as one column; if spaces part several, give the option `delimiter` as 'whitespace'"
                .into(),
        );
    }
    // R leaves that name out of any table that it parts with spaces.
    if hints.header && hints.row_names.unwrap_or_else(|| hints.syntax.whitespace && found.has_row_names()) {
        names.insert(0, String::new());
        if hints.row_names.is_none() {
            warnings.push(
                "the header is one cell short, so the first column is taken to hold the names of the rows; the option `rowNames` sets that"
                    .into(),
            );
        }
    }
    let data = &table[usize::from(hints.header)..];
    Ok(Some(Dialect {
        columns: (0..names.len()).map(|at| sample::facts_of(data.iter(), at)).collect(),
        first: names,
        first_at: first.start,
        data_at: if hints.header { first.end } else { first.start },
        quotes_all: sample::quotes_all(table.iter(), &found.sample.syntax),
        syntax: found.sample.syntax.clone(),
        warnings,
        has_doubt: found.doubt.is_some(),
    }))
}
