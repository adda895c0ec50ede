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
        Reading::Missing => 0,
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
            (Reading::Number(_), _) | (_, Reading::Number(_)) => DIGITS,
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

    /// Whether there is text that is no number under either mark, so that no more cells can change the verdict.
    pub fn is_settled(self) -> bool {
        self.has(OTHER) && self.has(OTHER << 8)
    }

    /// The mark that some cell shows. Points alone between thousands count only beside semicolons, since
    /// an address such as 192.168.100.200 looks the same.
    fn shown_decimal(self, semicolons: bool) -> Option<u8> {
        let comma = self.has(PROVEN << 8) || (semicolons && self.has(IMPLIED << 8));
        if self.has(PROVEN | IMPLIED) { Some(b'.') } else { comma.then_some(b',') }
    }

    /// The decimal mark of a column of plain numbers that shows it.
    pub fn proven_decimal(self, semicolons: bool) -> Option<u8> {
        self.shown_decimal(semicolons).filter(|&mark| self.verdict(Some(mark), semicolons).kind != Kind::Text)
    }

    /// `known` is the mark that the user gave or that other cells showed. A point before three digits is a
    /// decimal point unless the file has `semicolons`, as it does where the comma is the decimal mark.
    pub fn verdict(self, known: Option<u8>, semicolons: bool) -> Verdict {
        let decimal = known.or(self.shown_decimal(semicolons));
        let is_open = self.has(EITHER_COMMA) || (semicolons && self.has(EITHER_POINT));
        let ambiguous = decimal.is_none() && is_open;
        let decimal = decimal.or((!is_open && self.has(EITHER_POINT)).then_some(b'.'));
        let own = Self(if decimal == Some(b',') { self.0 >> 8 } else { self.0 });
        let wide = own.has(BIG) && !own.has(FRACTION | PAST_INT64);
        let kind = if !self.has(FILLED) {
            Kind::Empty
        } else if !self.has(DIGITS) || own.has(OTHER | PADDED) || (own.has(ROUNDED) && !wide) {
            Kind::Text
        } else if wide {
            Kind::Integer
        } else {
            Kind::Float
        };
        Verdict { kind, wide, has_numbers: self.has(DIGITS), decimal, ambiguous }
    }
}
