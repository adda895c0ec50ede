//! Where delimited text can be cut between records, without splitting its cells.

use super::scanner::{BLOCK, Scanner, Stop, marks_of};
use super::{PIECE, Syntax, Window};

/// The ends of pieces of whole records, as the ends of the records come in order.
#[derive(Default)]
struct Ends {
    cuts: Vec<usize>,
    latest: usize,
}

impl Ends {
    #[inline(always)]
    fn note(&mut self, end: usize) {
        if self.latest >= self.cuts.last().unwrap_or(&0) + PIECE {
            self.cuts.push(self.latest);
        }
        self.latest = end;
    }
}

fn by_lines(text: &[u8], newline: u8) -> Ends {
    let mut ends = Ends::default();
    let last = memchr::memrchr(newline, text).map_or(0, |at| at + 1);
    while let Some(at) = text.get(ends.latest + PIECE..last).and_then(|rest| memchr::memchr(newline, rest)) {
        ends.note(ends.latest + PIECE + at + 1);
    }
    if last > ends.latest {
        ends.note(last);
    }
    ends
}

/// For each bit, whether an odd number of bits is set up to and including it.
#[inline(always)]
pub fn parity(bits: u64) -> u64 {
    [1, 2, 4, 8, 16, 32].into_iter().fold(bits, |bits, shift| bits ^ bits << shift)
}

/// A line break ends a record where an even number of quotes is before it. That holds only if every quote
/// that would open a cell stands at the start of one, so this gives up at any other.
fn by_parity(text: &[u8], newline: u8, delimiter: u8, quote: u8) -> Option<Ends> {
    let (mut ends, mut inside, mut may_open) = (Ends::default(), 0u64, 1);
    for (block, bytes) in text.chunks(BLOCK).enumerate() {
        let (quotes, breaks) = (marks_of(bytes, [quote]), marks_of(bytes, [newline]));
        let before = quotes | breaks | marks_of(bytes, [delimiter]);
        let quoted = parity(quotes) ^ inside;
        if quotes & quoted & !(before << 1 | may_open) != 0 {
            return None;
        }
        if let Some(last) = (breaks & !quoted).checked_ilog2() {
            ends.note(block * BLOCK + last as usize + 1);
        }
        (inside, may_open) = ((quoted as i64 >> 63) as u64, before >> 63);
    }
    Some(ends)
}

fn by_scanning(window: Window<'_>, syntax: &Syntax) -> Ends {
    let (mut ends, mut scanner) = (Ends::default(), Scanner::new(window.text, 0, syntax, window.is_last));
    while scanner.at < window.text.len() {
        let mut is_whole = scanner.start_record();
        while let Ok(false) = is_whole {
            is_whole = scanner.cell().map(|cell| cell.ends_record);
        }
        match is_whole {
            Ok(_) => ends.note(scanner.at),
            Err(Stop::Incomplete) => break,
            // Splitting the piece meets the same fault, and reports it.
            Err(_) => {
                ends.note(window.text.len());
                break;
            }
        }
    }
    ends
}

/// The ends of the pieces that the whole records of a window make. There are none if it holds no whole record.
pub fn cuts(window: Window<'_>, syntax: &Syntax) -> Vec<usize> {
    let Window { text, newline, .. } = window;
    let occurs = |byte: Option<u8>| byte.filter(|&byte| memchr::memchr(byte, text).is_some());
    let is_simple = occurs(syntax.escape).is_none();
    let quick = match occurs(syntax.quote) {
        None if is_simple => Some(by_lines(text, newline)),
        Some(quote)
            if is_simple && !syntax.whitespace && occurs(syntax.comment.first().copied()).is_none() =>
        {
            by_parity(text, newline, syntax.delimiter, quote)
        }
        _ => None,
    };
    let Ends { mut cuts, latest } =
        quick.filter(|ends| ends.latest > 0).unwrap_or_else(|| by_scanning(window, syntax));
    cuts.extend([if window.is_last { text.len() } else { latest }].into_iter().filter(|&end| end > 0));
    cuts
}
