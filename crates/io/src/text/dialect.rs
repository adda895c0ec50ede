//! Works out from the start of a file how it was saved: its delimiter, its header and its decimal mark.

use std::cmp::Reverse;

use super::Window;
use super::scanner::Scanner;
use crate::MAX_COLUMNS;
use crate::cells::Facts;

/// Enough to outnumber any title, and to see how numbers are written.
const SAMPLE_RECORDS: usize = 2000;
/// The header is among the first so many records that hold anything.
const MOST_TITLE_RECORDS: usize = 30;
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// What the caller already knows.
pub struct Hints {
    pub delimiter: Option<u8>,
    /// The delimiter that the file's extension suggests.
    pub usual: u8,
    pub header: bool,
    /// Whether rows above the header are looked for.
    pub find_title: bool,
}

pub struct Dialect {
    pub delimiter: u8,
    /// The cells of the first record, without the empty columns that end every row.
    pub first: Vec<String>,
    /// Where the first record starts, and where the data does.
    pub first_at: usize,
    pub data_at: usize,
    /// How many records were taken for a title.
    pub skipped: usize,
    pub quotes_all: bool,
    pub decimal: Option<u8>,
    /// Whether the first record holds nothing but numbers.
    pub first_is_numeric: bool,
}

struct Record {
    cells: Vec<Vec<u8>>,
    start: usize,
    end: usize,
    all_quoted: bool,
    follows_gap: bool,
}

impl Record {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The width up to the last cell that holds anything.
    fn reach(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |at| at + 1)
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| Facts::of(cell).is_number()).count()
    }
}

/// The first records that hold anything. It ends early at malformed text, which reading then reports.
fn sample(window: Window<'_>, delimiter: u8) -> Vec<Record> {
    let mut scanner = Scanner::new(window.text, 0, delimiter, window.is_last);
    let (mut records, mut follows_gap) = (Vec::new(), false);
    while scanner.at < window.text.len() && records.len() < SAMPLE_RECORDS {
        let mut record =
            Record { cells: Vec::new(), start: scanner.at, end: 0, all_quoted: true, follows_gap };
        loop {
            let Ok(cell) = scanner.cell() else { return records };
            let mut text = Vec::new();
            cell.copy(window.text, &mut text);
            // One cell past the limit stands for all the others, and is empty only if they are.
            match record.cells.get_mut(MAX_COLUMNS) {
                Some(rest) => rest.extend(text.first()),
                None => record.cells.push(text),
            }
            record.all_quoted &= cell.quoted;
            if cell.ends_record {
                break;
            }
        }
        record.end = scanner.at;
        follows_gap = record.filled() == 0;
        if !follows_gap {
            records.push(record);
        }
    }
    records
}

/// The commonest number of cells, and how many records have it. A title, being short, loses a tie.
fn usual_width(records: &[Record]) -> (usize, usize) {
    let mut widths: Vec<usize> = records.iter().map(|record| record.cells.len()).collect();
    widths.sort_unstable();
    let runs = widths.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()));
    runs.max_by_key(|&(width, count)| (width > 1, count, width)).unwrap_or((0, 0))
}

/// How many records stand above the header. Only those that cannot be a header themselves are passed over.
fn title_length(records: &[Record], width: usize, header: bool) -> usize {
    if width == 1 {
        let is_titled =
            matches!(records, [_, names, data, ..] if names.follows_gap && names.numbers() < data.numbers());
        return usize::from(header && is_titled);
    }
    let reach =
        records.iter().filter(|record| record.cells.len() == width).map(Record::reach).max().unwrap_or(0);
    let is_full = |record: &Record| record.cells.len() >= reach && 2 * record.filled() > reach.max(2);
    if !header {
        return records.iter().take_while(|record| record.cells.len() == 1).count();
    }
    let Some(at) = records.iter().take(MOST_TITLE_RECORDS).position(is_full) else { return 0 };
    // A title with a comma in it can be just as wide as the table.
    if let [_, names, data, ..] = records
        && (names.follows_gap && !data.follows_gap && data.numbers() > 0)
        && names.cells.iter().all(|cell| Facts::of(cell).is_settled())
        && at == 0
    {
        return 1;
    }
    let (above, names) = (&records[..at], &records[at]);
    let is_remark = |record: &Record| {
        (record.reach() == 1 && (at == 1 || record.numbers() == 0)) || record.cells[0].starts_with(b"#")
    };
    let heads_numbers = names.numbers() == 0 && records.get(at + 1).is_some_and(|data| data.numbers() > 0);
    let is_set_apart = above.iter().all(is_remark) || (names.follows_gap && names.numbers() == 0);
    if (is_set_apart || heads_numbers) && names.numbers() < names.filled() { at } else { 0 }
}

/// How well a delimiter explains the text: the share of rows as wide as the header, in percent.
fn fit(records: &[Record], header: bool) -> Option<(usize, usize)> {
    let (width, _) = usual_width(records);
    let skipped = title_length(records, width, header);
    let table = &records[skipped..];
    let first = table.first()?;
    let even =
        table.iter().filter(|record| (first.reach()..=first.cells.len()).contains(&record.cells.len()));
    let share = 100 * even.count() / table.len();
    (first.cells.len() > 1 && (skipped == 0 || share > 50)).then_some((share, skipped))
}

fn delimiter_of(window: Window<'_>, hints: &Hints) -> u8 {
    let scored = DELIMITERS.into_iter().filter_map(|delimiter| {
        let records = sample(window, delimiter);
        let (share, skipped) = fit(&records, hints.header)?;
        // Commas are common inside cells, and the others are not, so a comma loses a tie.
        let rank = (delimiter == hints.usual && delimiter != b',', delimiter == b'\t', delimiter == b';');
        Some(((share, Reverse(skipped), rank, records[skipped].cells.len()), delimiter))
    });
    scored.max().map_or_else(
        || {
            // One column, in which a comma can only be a mark inside a number.
            let records = sample(window, b';');
            let has_comma = |record: &&Record| record.cells[0].contains(&b',');
            let mut marked = records.iter().filter(has_comma).peekable();
            let are_numbers = marked.peek().is_some() && marked.all(|record| record.numbers() == 1);
            if are_numbers && hints.usual == b',' { b';' } else { hints.usual }
        },
        |(_, delimiter)| delimiter,
    )
}

/// The decimal mark that the columns of numbers show, if they show one.
fn decimal_of(data: &[Record], width: usize, semicolons: bool) -> Option<u8> {
    let marks: Vec<u8> = (0..width)
        .filter_map(|at| {
            let cells = data.iter().filter_map(|record| record.cells.get(at));
            cells.fold(Facts::default(), |facts, cell| facts | Facts::of(cell)).proven_decimal(semicolons)
        })
        .collect();
    match (marks.contains(&b'.'), marks.contains(&b',')) {
        (true, false) => Some(b'.'),
        (false, true) => Some(b','),
        (true, true) if !semicolons => Some(b'.'),
        _ => None,
    }
}

/// The dialect of a file, or `None` if the window holds no whole record.
pub fn detect(window: Window<'_>, hints: &Hints) -> Option<Dialect> {
    let delimiter = hints.delimiter.unwrap_or_else(|| delimiter_of(window, hints));
    let records = sample(window, delimiter);
    let has_title =
        hints.find_title && (fit(&records, hints.header).is_some() || usual_width(&records).0 == 1);
    let skipped = if has_title { title_length(&records, usual_width(&records).0, hints.header) } else { 0 };
    let table = &records[skipped..];
    let first = table.first()?;
    let width = table.iter().map(Record::reach).max()?.min(first.cells.len());
    let width = if hints.header { width } else { first.cells.len() };
    Some(Dialect {
        delimiter,
        first: first.cells[..width].iter().map(|cell| String::from_utf8_lossy(cell).into()).collect(),
        first_at: first.start,
        data_at: if hints.header { first.end } else { first.start },
        skipped,
        quotes_all: table.iter().all(|record| record.all_quoted),
        decimal: decimal_of(&table[usize::from(hints.header)..], width, delimiter == b';'),
        first_is_numeric: first.numbers() == width,
    })
}
