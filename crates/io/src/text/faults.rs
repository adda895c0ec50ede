//! What is wrong with a record, and which option would settle it.

use std::ops::Range;

use deckle_runtime::{Code, Error};
use memchr::memmem;

use super::scanner::Stop;
use super::{Syntax, Window, count};

pub enum Fault {
    Stop(Stop),
    Width { span: Range<usize>, cells: usize },
}

const ESCAPE: &str = "if a backslash escapes the next character, give the option `escape` as '\\'";
const NO_QUOTES: &str = "if quotes are just text in this file, give the option `quote` as false";

fn has_escape(text: &[u8], syntax: &Syntax, escaped: Option<u8>) -> bool {
    syntax.escape.is_none() && escaped.is_some_and(|byte| memmem::find(text, &[b'\\', byte]).is_some())
}

fn is_comment(line: &[u8], syntax: &Syntax) -> bool {
    syntax.comment.is_empty() && line.starts_with(b"#")
}

const COMMENT: &str = "if such lines are comments, give the option `comment` as '#'";

/// The start of the line that holds a position.
fn line_start(text: &[u8], at: usize) -> usize {
    memchr::memrchr2(b'\n', b'\r', &text[..at]).map_or(0, |end| end + 1)
}

fn stray_advice(text: &[u8], at: usize, syntax: &Syntax) -> &'static str {
    let line = &text[line_start(text, at)..at];
    if is_comment(line, syntax) {
        COMMENT
    } else if has_escape(line, syntax, syntax.quote) {
        ESCAPE
    } else if !syntax.whitespace && text[at] == b' ' && !line.contains(&syntax.delimiter) {
        "if spaces part the columns, give the option `delimiter` as 'whitespace', or if quotes are just text, the option `quote` as false"
    } else {
        "a quote inside a quoted cell must be doubled, or if quotes are just text, give the option `quote` as false"
    }
}

fn width_advice(record: &[u8], surplus: isize, syntax: &Syntax) -> &'static str {
    let opens_apostrophe =
        record.starts_with(b"'") || memmem::find(record, &[syntax.delimiter, b'\'']).is_some();
    if is_comment(record, syntax) {
        COMMENT
    } else if has_escape(record, syntax, Some(syntax.delimiter)) || has_escape(record, syntax, syntax.quote) {
        ESCAPE
    } else if surplus > 0 && opens_apostrophe && syntax.quote != Some(b'\'') {
        "if cells are quoted with apostrophes, give the option `quote` as \"'\""
    } else if surplus < 0 && syntax.quote.is_some_and(|quote| record.contains(&quote)) {
        NO_QUOTES
    } else if surplus == 1 {
        "if every row starts with a name that the header lacks, as R writes them, give the option `rowNames`; to leave the first line out, give the option `skipRows`, and if no names follow it, turn off the option `header`"
    } else {
        "if the table was not saved as it seems, give the option `delimiter` or the option `skipRows`"
    }
}

impl Fault {
    pub fn error(&self, window: Window<'_>, syntax: &Syntax, width: usize) -> Error {
        let text = window.text;
        let (at, cause, advice) = match *self {
            Self::Stop(Stop::Incomplete) => return Error::new(Code::Internal, "a record was cut in two"),
            Self::Stop(Stop::Unclosed(at)) => {
                let advice = if has_escape(&text[at..], syntax, syntax.quote) { ESCAPE } else { NO_QUOTES };
                (at, "the quote that opens here is never closed".into(), advice)
            }
            Self::Stop(Stop::Stray(at)) => {
                (at, "text follows a closing quote".into(), stray_advice(text, at, syntax))
            }
            Self::Width { ref span, cells } => {
                let plural = if width == 1 { "" } else { "s" };
                let cause = format!("expected {width} cell{plural}, as in the first row, but found {cells}");
                (
                    span.start,
                    cause,
                    width_advice(&text[span.clone()], cells as isize - width as isize, syntax),
                )
            }
        };
        let line = window.line_at(at);
        Error::new(Code::Parse, format!("line {line}: {cause}; {advice}")).with(|it| it.line = Some(line))
    }
}

/// Whether each line of a record would be a whole row if quotes were text, as with ditto marks.
pub fn hides_rows(record: &[u8], syntax: &Syntax, width: usize) -> bool {
    let mut lines = record.strip_suffix(b"\n").unwrap_or(record).split(|&byte| byte == b'\n');
    width > 1 && lines.all(|line| count(line, syntax.delimiter) + 1 == width)
}

/// The warning for such a record.
pub fn hidden_rows_warning(line: u64) -> String {
    format!("line {line}: a quoted cell runs over lines that each look like a whole row; {NO_QUOTES}")
}
