//! CSV, TSV and their relatives. Every cell is read as text.

use std::sync::Arc;

use deckle_array::show_text;
use deckle_runtime::{Result, fail};

use super::{Decoded, Pass, Piece, Wanted};
use crate::cells::Spelling;
use crate::text::dialect::{self, Dialect, Hints};
use crate::text::split::{self, Layout};
use crate::text::window::{Text, TextWindow};
use crate::text::{Syntax, cut};
use crate::{Format, ReadOptions, Warn, names};

/// What the start of a text table shows.
pub struct Delimited {
    pub names: Vec<String>,
    pub syntax: Syntax,
    pub quotes_all: bool,
    /// How far into the text the rows start.
    pub data_at: u64,
    pub header_line: Option<u64>,
    pub advice: Option<String>,
    /// What the places of rows are called.
    pub unit: &'static str,
}

fn syntax_of(delimiter: &str, options: &ReadOptions) -> Result<Syntax> {
    let (whitespace, quote) = (delimiter == "whitespace", options.quote.unwrap_or(Some(b'"')));
    let parting = if whitespace { b" \t" } else { delimiter.as_bytes() };
    if let Some(clash) = [quote, options.escape].into_iter().flatten().find(|byte| parting.contains(byte)) {
        fail!(Range, "{} parts the cells, so it cannot also quote or escape them", show_text([clash]));
    }
    // A quote that escapes itself is doubled, which is always understood.
    let escape = options.escape.filter(|&escape| Some(escape) != quote);
    Ok(Syntax {
        delimiter: parting[0],
        whitespace,
        quote,
        escape,
        comment: options.comment.clone().into_bytes(),
    })
}

/// The delimiter that a first line such as Excel's `sep=;` names.
fn declared_delimiter(text: &[u8]) -> Option<u8> {
    let is_quoted = text.starts_with(b"\"");
    let (word, rest) = text[usize::from(is_quoted)..].split_at_checked(4)?;
    let (&delimiter, rest) = rest.split_first().filter(|it| it.0.is_ascii() && !b"\"\r\n".contains(it.0))?;
    let rest = rest.strip_prefix(b"\"").or((!is_quoted).then_some(rest))?;
    let end = rest.iter().take(250).find(|byte| !b",;\t".contains(byte))?;
    (word.eq_ignore_ascii_case(b"sep=") && b"\r\n".contains(end)).then_some(delimiter)
}

fn find_dialect(window: &mut TextWindow, format: Option<Format>, options: &ReadOptions) -> Result<Dialect> {
    let declared = declared_delimiter(window.get().text).map(|byte| char::from(byte).to_string());
    let delimiter = options.delimiter.as_deref().or(declared.as_deref());
    let usual = format.filter(|it| it.is_delimited()).map(|it| if it == Format::Tsv { b'\t' } else { b',' });
    let hints = Hints {
        syntax: syntax_of(delimiter.unwrap_or(if usual == Some(b'\t') { "\t" } else { "," }), options)?,
        knows_delimiter: delimiter.is_some(),
        usual,
        header: !options.lacks_header,
        find_title: options.skip_rows.is_none(),
        row_names: options.row_names,
    };
    window.skip_lines(options.skip_rows.unwrap_or(0).max(declared.is_some().into()))?;
    loop {
        if let Some(dialect) = dialect::detect(window.get(), &hints)? {
            return Ok(dialect);
        }
        // This fails if the first record is malformed, and otherwise passes over empty rows.
        let blank = window.take(cut::cuts(window.get(), &hints.syntax).last().copied().unwrap_or(0));
        let layout =
            Layout { syntax: hints.syntax.clone(), wanted: Vec::new(), quotes_all: true, keeps_lines: false };
        split::split(blank.window(), &layout)?;
        if window.get().is_last {
            fail!(Parse, "the file is empty");
        }
        window.advance()?;
    }
}

/// A spreadsheet's last row often adds up the others, and would be counted with them.
fn warning_of_totals(text: &[u8]) -> Option<String> {
    let end = &text[text.len().saturating_sub(4096)..];
    let is_filler = |byte: &u8| b",;|\"".contains(byte) || byte.is_ascii_whitespace();
    let filled = end.iter().rposition(|byte| !is_filler(byte))?;
    let line = &end[memchr::memrchr2(b'\r', b'\n', &end[..filled])? + 1..];
    let line = &line[line.iter().position(|byte| !b",;\t|\"".contains(byte))?..];
    let is_label = |label: &&str| {
        line.split_at_checked(label.len()).is_some_and(|(start, rest)| {
            let rest = rest.strip_prefix(b":").unwrap_or(rest);
            let parted =
                rest.strip_prefix(b"\"").unwrap_or(rest).first().is_some_and(|byte| b",;\t|".contains(byte));
            parted && start.eq_ignore_ascii_case(label.as_bytes())
        })
    };
    let label = ["grand totals", "grand total", "totals", "total", "sum", "summe", "gesamt"]
        .into_iter()
        .find(is_label)?;
    Some(format!(
        "the last row starts with {}, and is read as data like any other",
        show_text(&line[..label.len()])
    ))
}

impl Delimited {
    pub fn open(
        window: &mut TextWindow,
        format: Option<Format>,
        options: &ReadOptions,
        warn: &Warn,
    ) -> Result<(Self, Spelling)> {
        let Dialect { syntax, first, first_at, data_at, quotes_all, columns, warnings, has_doubt } =
            find_dialect(window, format, options)?;
        let numbered = || (1..=first.len()).map(|at| format!("column{at}")).collect();
        let names: Vec<String> = if options.lacks_header { numbered() } else { names::distinct(&first) };
        window.take(first_at);
        let header_line = (!options.lacks_header).then_some(window.get().line);
        window.take(data_at - first_at);
        warnings.into_iter().for_each(&**warn);
        let advice = match &names[..] {
            [only] if only.split_whitespace().nth(1).is_some() && !syntax.whitespace => {
                Some("if spaces part the columns, give the option `delimiter` as 'whitespace'".into())
            }
            _ => (has_doubt || names.contains(&String::new()))
                .then(|| "if the names are on a later line, give the option `skipRows`".into()),
        };
        let spelling = Spelling {
            is_text: true,
            samples: names.iter().cloned().zip(columns).collect(),
            semicolons: syntax.delimiter == b';',
            ..Spelling::default()
        };
        Ok((
            Self { names, syntax, quotes_all, data_at: window.passed, header_line, advice, unit: "line" },
            spelling,
        ))
    }

    /// The delimiter, if lines can be copied into a text table that has the same.
    pub fn line_delimiter(&self) -> Option<u8> {
        let Syntax { delimiter, whitespace, quote, .. } = self.syntax;
        (quote == Some(b'"') && !whitespace && self.names.len() > 1).then_some(delimiter)
    }

    /// `positions` are those of the wanted columns.
    pub fn pass(
        &self,
        mut window: TextWindow,
        positions: Vec<usize>,
        wanted: &Wanted,
    ) -> Result<Box<dyn Pass>> {
        window.skip_to(self.data_at)?;
        let mut flags = vec![false; self.names.len()];
        positions.iter().for_each(|&at| flags[at] = true);
        let ranks: Vec<usize> =
            flags.iter().scan(0, |sum, &is| Some(std::mem::replace(sum, *sum + usize::from(is)))).collect();
        let layout = Layout {
            syntax: self.syntax.clone(),
            wanted: flags,
            quotes_all: self.quotes_all,
            keeps_lines: wanted.lines,
        };
        let shape = Shape { layout, order: positions.iter().map(|&at| ranks[at]).collect(), unit: self.unit };
        Ok(Box::new(Windows { window, shape: Arc::new(shape), calls: 0, has_ended: false }))
    }
}

struct Shape {
    layout: Layout,
    /// Which of the columns that are split each wanted one is.
    order: Vec<usize>,
    unit: &'static str,
}

struct Records(Text, Arc<Shape>);

impl Piece for Records {
    fn decode(&self) -> Result<Decoded> {
        let window = self.0.window();
        let split::Split { len, columns, lines, warning } = split::split(window, &self.1.layout)?;
        let totals = window.is_last.then(|| warning_of_totals(window.text)).flatten();
        let columns = self.1.order.iter().map(|&at| columns[at].clone().into()).collect();
        Ok(Decoded {
            len,
            columns,
            lines,
            keys: Vec::new(),
            warnings: warning.into_iter().chain(totals).collect(),
        })
    }

    fn place(&self, row: usize) -> std::result::Result<(&'static str, u64), usize> {
        split::line_of(self.0.window(), &self.1.layout, row).map(|line| (self.1.unit, line))
    }
}

struct Windows {
    window: TextWindow,
    shape: Arc<Shape>,
    calls: usize,
    has_ended: bool,
}

impl Pass for Windows {
    fn next(&mut self) -> Result<Vec<Arc<dyn Piece>>> {
        while !self.has_ended {
            if self.calls > 0 {
                self.window.advance()?;
            }
            self.calls += 1;
            self.has_ended = self.window.get().is_last;
            let mut cuts = cut::cuts(self.window.get(), &self.shape.layout.syntax);
            if cuts.is_empty() && self.has_ended {
                cuts.push(0);
            }
            let mut start = 0;
            let piece = |end: usize| {
                let text = self.window.take(end - std::mem::replace(&mut start, end));
                Arc::new(Records(text, Arc::clone(&self.shape))) as _
            };
            if !cuts.is_empty() {
                return Ok(cuts.into_iter().map(piece).collect());
            }
        }
        Ok(Vec::new())
    }
}
