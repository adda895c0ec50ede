//! The first records of a file, under one syntax.

use std::cell::OnceCell;

use crate::MAX_COLUMNS;
use crate::cells::Facts;
use crate::text::quoting::{looks_like_comment, may_need_quotes};
use crate::text::scanner::{Scanner, Stop};
use crate::text::{Syntax, Window};

/// Enough to outnumber any title, and to see how numbers are written.
const SAMPLE_RECORDS: usize = 2000;

pub struct Cell {
    pub text: Vec<u8>,
    pub quoted: bool,
    /// Whether it says anything. `""` does, unless the file quotes every cell.
    pub is_filled: bool,
    /// Whether a space stands between it and the delimiter before it, as in a sentence.
    follows_space: bool,
    facts: OnceCell<Facts>,
}

pub struct Record {
    pub cells: Vec<Cell>,
    pub start: usize,
    pub end: usize,
    /// Whether an empty row stands directly above it.
    pub follows_gap: bool,
}

pub struct Sample {
    pub syntax: Syntax,
    /// The records that hold anything.
    pub records: Vec<Record>,
    /// Whether malformed text cut them short. Reading reports it.
    pub is_malformed: bool,
}

impl Cell {
    pub fn facts(&self) -> Facts {
        *self.facts.get_or_init(|| Facts::of(&self.text))
    }
}

impl Record {
    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_filled).count()
    }

    /// The width up to the last cell that holds anything.
    pub fn reach(&self) -> usize {
        self.cells.iter().rposition(|cell| cell.is_filled).map_or(0, |at| at + 1)
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.facts().is_number()).count()
    }

    /// Whether it can be a row under this header.
    pub fn fits(&self, header: &Self) -> bool {
        self.cells.len() >= header.reach() && self.reach() <= header.cells.len()
    }

    pub fn is_comment(&self) -> bool {
        !self.cells[0].quoted && looks_like_comment(&self.cells[0].text)
    }

    /// Whether its delimiters read as punctuation, each with a space after it.
    pub fn is_prose(&self) -> bool {
        self.reach() > 1 && self.cells[1..self.reach()].iter().all(|cell| cell.follows_space)
    }
}

/// What the cells of one column show.
pub fn facts_of<'a>(records: impl Iterator<Item = &'a Record>, column: usize) -> Facts {
    records
        .filter_map(|record| record.cells.get(column))
        .fold(Facts::default(), |all, cell| all | cell.facts())
}

/// Whether a column holds numbers. It looks no further than the first text.
pub fn holds_numbers<'a>(records: impl Iterator<Item = &'a Record>, column: usize) -> bool {
    let mut cells = records.filter_map(|record| record.cells.get(column));
    cells
        .try_fold(Facts::default(), |all, cell| Some(all | cell.facts()).filter(|it| !it.is_text()))
        .is_some_and(Facts::is_number)
}

/// Whether every cell is quoted, some of them for no reason but that.
pub fn quotes_all<'a>(records: impl Iterator<Item = &'a Record> + Clone, syntax: &Syntax) -> bool {
    let mut cells = records.flat_map(|record| &record.cells);
    cells.clone().all(|cell| cell.quoted) && cells.any(|cell| !may_need_quotes(&cell.text, syntax.delimiter))
}

fn read_cells(scanner: &mut Scanner<'_>, text: &[u8], syntax: &Syntax) -> Result<Vec<Cell>, Stop> {
    let mut cells: Vec<Cell> = Vec::new();
    loop {
        let follows_space = text.get(scanner.at) == Some(&b' ');
        let found = scanner.cell()?;
        let is_filled = found.quoted || !found.span.is_empty();
        // One cell past the limit stands for all the others, and is empty only if they are.
        if let Some(rest) = cells.get_mut(MAX_COLUMNS) {
            rest.is_filled |= is_filled;
        } else {
            let mut cell = Cell {
                text: Vec::new(),
                quoted: found.quoted,
                is_filled,
                follows_space,
                facts: OnceCell::new(),
            };
            found.copy(text, syntax, &mut cell.text);
            cells.push(cell);
        }
        if found.ends_record {
            return Ok(cells);
        }
    }
}

impl Sample {
    pub fn new(window: Window<'_>, syntax: Syntax) -> Self {
        let mut scanner = Scanner::new(window.text, 0, &syntax, window.is_last);
        let (mut records, mut follows_gap, mut is_malformed) = (Vec::new(), false, false);
        while scanner.at < window.text.len() && records.len() < SAMPLE_RECORDS {
            let start = scanner.at;
            let cells = match scanner.start_record() {
                Ok(true) => continue,
                started => started.and_then(|_| read_cells(&mut scanner, window.text, &syntax)),
            };
            let Ok(cells) = cells else {
                is_malformed = !matches!(cells, Err(Stop::Incomplete));
                break;
            };
            let record = Record { cells, start, end: scanner.at, follows_gap };
            follows_gap = record.filled() == 0;
            if !follows_gap {
                records.push(record);
            }
        }
        // A title is often left bare above a table that is all quoted.
        let is_narrow = records.iter().all(|record| record.cells.len() == 1);
        if quotes_all(records.iter().filter(|record| is_narrow || record.cells.len() > 1), &syntax) {
            drop_quoted_blanks(&mut records);
        }
        Self { syntax, records, is_malformed }
    }
}

fn drop_quoted_blanks(records: &mut Vec<Record>) {
    let mut follows_gap = false;
    records.retain_mut(|record| {
        record.cells.iter_mut().take(MAX_COLUMNS).for_each(|cell| cell.is_filled = !cell.text.is_empty());
        record.follows_gap |= follows_gap;
        follows_gap = record.filled() == 0;
        !follows_gap
    });
}
