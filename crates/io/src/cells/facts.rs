//! What is known of a column's cells, under both decimal marks, and the type that follows from it.

use std::ops::BitOr;

use super::number::{self, Reading};

/// Facts of several cells, or of several batches, join by `|`.
#[derive(Clone, Copy, Default)]
pub struct Facts(pub u32);

// These hold for one decimal mark: the point's in the low byte, and the comma's in the next.
const OTHER: u32 = 1;
const FRACTION: u32 = 1 << 1;
const BIG: u32 = 1 << 2;
const ROUNDED: u32 = 1 << 3;
const PAST_INT64: u32 = 1 << 4;
const PADDED: u32 = 1 << 5;
/// A cell is a number with this mark only, and has the mark.
const PROVEN: u32 = 1 << 6;
/// A cell is a number with this mark only, by its groups of thousands.
const IMPLIED: u32 = 1 << 7;

const FILLED: u32 = 1 << 16;
const DIGITS: u32 = 1 << 17;
/// A cell such as 1.234, or 1,234, is a number with either mark.
const EITHER_POINT: u32 = 1 << 18;
const EITHER_COMMA: u32 = 1 << 19;
const NULL_MARK: u32 = 1 << 20;
/// A number has spaces between its thousands.
const SPACED: u32 = 1 << 21;

/// What is known of a column from outside its cells.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// The decimal mark that the user gave, or that the column's other cells showed.
    pub known: Option<u8>,
    /// The mark of the other columns, which counts only where this one cannot be read without it.
    pub borrowed: Option<u8>,
    /// Whether the file has semicolons, as it does where the comma is the decimal mark.
    pub semicolons: bool,
    /// Whether NA and its kin are text, because the user has named other marks.
    pub own_marks: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Empty,
    Float,
    Integer,
    Text,
}

pub struct Verdict {
    /// The type of the column if padded cells are codes, and so text.
    pub kind: Kind,
    /// Whether its numbers need int64, and fit it.
    pub wide: bool,
    /// Whether any cell is a number.
    pub has_numbers: bool,
    pub decimal: Option<u8>,
    /// Whether the values depend on a decimal mark that nothing shows.
    pub ambiguous: bool,
    /// Whether the mark is a point only because that is usual, as in a column of nothing but cells like 1.234.
    pub assumed: bool,
}

impl BitOr for Facts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[inline(always)]
fn flag(bits: u32, is: bool) -> u32 {
    if is { bits } else { 0 }
}

fn under_one_mark(reading: Reading, alternative: Reading) -> u32 {
    match reading {
        Reading::Missing | Reading::NullMark => 0,
        Reading::Other => OTHER,
        Reading::Special(_) => FRACTION,
        Reading::Number(number) => {
            flag(FRACTION, number.integer().is_none())
                | flag(BIG, number.is_big())
                | flag(ROUNDED, number.is_rounded())
                | flag(PAST_INT64, number.whole.is_some_and(|whole| i64::try_from(whole).is_err()))
                | flag(PADDED, number.padded)
                | flag(if number.has_mark { PROVEN } else { IMPLIED }, alternative == Reading::Other)
        }
    }
}

impl Facts {
    #[inline]
    pub fn of(cell: &[u8]) -> Self {
        if let Some(number) = number::plain(cell, b'.') {
            let padded = flag(PADDED, number.padded);
            if !number.has_mark {
                return Self(FILLED | DIGITS | padded | padded << 8);
            }
            if cell.len() < 4 || cell[cell.len() - 4] != b'.' {
                let fraction = flag(FRACTION, number.value != number.value as i64 as f64);
                return Self(FILLED | DIGITS | padded | fraction | PROVEN | OTHER << 8);
            }
        }
        let point = number::read(cell, b'.');
        let is_long_fraction = memchr::memrchr(b'.', cell).is_some_and(|at| {
            cell.get(at + 1..at + 5).is_some_and(|digits| digits.iter().all(u8::is_ascii_digit))
        });
        let comma = if is_long_fraction { Reading::Other } else { number::read(cell, b',') };
        let shared = match (point, comma) {
            (Reading::Number(a), Reading::Number(b)) if a.value != b.value => {
                DIGITS | if a.has_mark { EITHER_POINT } else { EITHER_COMMA }
            }
            (Reading::Number(number), _) | (_, Reading::Number(number)) => {
                DIGITS | flag(SPACED, number.spaced)
            }
            (Reading::NullMark, _) => NULL_MARK,
            _ => 0,
        };
        let marked = under_one_mark(point, comma) | under_one_mark(comma, point) << 8;
        Self(flag(FILLED, !cell.is_empty()) | shared | marked)
    }

    fn has(self, bits: u32) -> bool {
        self.0 & bits != 0
    }

    /// Whether there are numbers, and nothing else but missing values, under one mark or the other.
    pub fn is_number(self) -> bool {
        self.has(DIGITS) && !(self.has(OTHER) && self.has(OTHER << 8))
    }

    /// Whether there is text that is no number under either mark. No more cells can change that.
    pub fn is_text(self) -> bool {
        self.has(OTHER) && self.has(OTHER << 8)
    }

    /// The mark that some cell shows. Points alone between thousands count only beside semicolons, since
    /// an address such as 192.168.100.200 looks the same.
    fn shown_decimal(self, semicolons: bool) -> Option<u8> {
        let comma = self.has(PROVEN << 8) || (semicolons && self.has(IMPLIED << 8));
        if self.has(PROVEN | IMPLIED) { Some(b'.') } else { comma.then_some(b',') }
    }

    /// Whether one cell is text in a column that has these marks for null.
    pub fn is_odd(self, own_marks: bool) -> bool {
        self.is_text() || (own_marks && self.has(NULL_MARK))
    }

    /// A point before three digits is a decimal point, unless the file has semicolons.
    pub fn verdict(self, context: Context) -> Verdict {
        let is_open = self.has(EITHER_COMMA) || (context.semicolons && self.has(EITHER_POINT));
        let shown = context.known.or(self.shown_decimal(context.semicolons));
        let assumed = shown.is_none() && !is_open && self.has(EITHER_POINT);
        let decimal = shown.or(if is_open { context.borrowed } else { assumed.then_some(b'.') });
        let own = Self(if decimal == Some(b',') { self.0 >> 8 } else { self.0 });
        let wide = own.has(BIG) && !own.has(FRACTION | PAST_INT64);
        // Digits in groups may be a telephone number, unless some cell has a point or a comma.
        let is_code = self.has(SPACED)
            && !self.has(PROVEN | IMPLIED | (PROVEN | IMPLIED) << 8 | EITHER_POINT | EITHER_COMMA);
        let is_text = !self.has(DIGITS)
            || own.has(OTHER | PADDED)
            || (own.has(ROUNDED) && !wide)
            || (context.own_marks && self.has(NULL_MARK))
            || is_code;
        let kind = match () {
            () if !self.has(FILLED) => Kind::Empty,
            () if is_text => Kind::Text,
            () if wide => Kind::Integer,
            () => Kind::Float,
        };
        // Cells such as 1.234.567 are text by themselves. As numbers, they can only have a decimal comma.
        let is_implied = shown.is_none() && self.has(IMPLIED << 8) && context.borrowed == Some(b',');
        Verdict {
            kind,
            wide: wide || (is_implied && self.has(BIG << 8) && !self.has((FRACTION | PAST_INT64) << 8)),
            has_numbers: self.has(DIGITS),
            decimal: if is_implied { context.borrowed } else { decimal },
            ambiguous: decimal.is_none() && is_open,
            assumed: assumed && !is_implied,
        }
    }
}
