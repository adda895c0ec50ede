//! Dates and times as text. One with no zone is in UTC.

use std::io::Write;

use super::civil;

pub const DAY: i64 = 86_400_000;
/// The years that are written.
const YEARS: std::ops::RangeInclusive<i32> = -262_143..=262_142;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Which comes first in a date such as 01/02/2024.
#[derive(Clone, Copy, PartialEq)]
pub enum DayOrder {
    DayFirst,
    MonthFirst,
    /// Such dates are refused.
    Unknown,
}

struct Cursor<'a>(&'a [u8]);

/// A run of digits with its length, or the name of a month.
#[derive(Clone, Copy)]
enum Part {
    Digits(u32, usize),
    Month(u32),
}

impl<'a> Cursor<'a> {
    fn run(&mut self, belongs: impl Fn(&u8) -> bool) -> &'a [u8] {
        let run;
        (run, self.0) = self.0.split_at(self.0.iter().take_while(|byte| belongs(byte)).count());
        run
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
        self.0 = &self.0[if found { word.len() } else { 0 }..];
        found
    }

    fn digits(&mut self, most: usize) -> Option<(u32, usize)> {
        let run = self.run(u8::is_ascii_digit);
        let value = || run.iter().fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0'));
        (1..=most).contains(&run.len()).then(|| (value(), run.len()))
    }

    fn part(&mut self) -> Option<Part> {
        let word = self.run(u8::is_ascii_alphabetic);
        if word.is_empty() {
            return self.digits(4).map(|(value, len)| Part::Digits(value, len));
        }
        let starts =
            |name: &&str| name.as_bytes().get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
        Some(Part::Month(MONTHS.iter().position(starts).filter(|_| word.len() >= 3)? as u32 + 1))
    }

    /// Days since 1970.
    fn day(&mut self, order: DayOrder) -> Option<i32> {
        use Part::{Digits, Month};
        let is_gap = |byte: &u8| b"-/., ".contains(byte);
        let (a, gap, b, next, c) =
            (self.part()?, self.run(is_gap), self.part()?, self.run(is_gap), self.part()?);
        let is_even = gap == next && matches!(gap, b"-" | b"/" | b"." | b". ");
        let (year, month, day) = match (a, b, c) {
            (Digits(year, 4), Digits(month, ..=2), Digits(day, ..=2)) if is_even => ((year, 4), month, day),
            (Digits(year, 4), Month(month), Digits(day, ..=2)) => ((year, 4), month, day),
            (Digits(day, ..=2), Month(month), Digits(year, len))
            | (Month(month), Digits(day, ..=2), Digits(year, len)) => ((year, len), month, day),
            // 1.2.10 is a version.
            (Digits(_, a), Digits(_, b), Digits(_, 2)) if gap == b"." && a + b < 4 => return None,
            (Digits(a, ..=2), Digits(b, ..=2), Digits(year, len)) if is_even => match order {
                DayOrder::DayFirst => ((year, len), b, a),
                DayOrder::MonthFirst => ((year, len), a, b),
                DayOrder::Unknown => return None,
            },
            _ => return None,
        };
        let year = match year {
            (year, 4) => year,
            (year @ ..69, 2) => 2000 + year,
            (year, 2) => 1900 + year,
            _ => return None,
        };
        civil::checked_days(year as i32, month, day)
    }

    /// Milliseconds from midnight in UTC, and nanoseconds past that. Digits finer still must be zeros.
    fn time(&mut self) -> Option<(i64, u32)> {
        let (mut hour, _) = self.digits(2)?;
        let (minute, _) = self.eat(":").then(|| self.digits(2))??;
        let (second, _) = if self.eat(":") { self.digits(2)? } else { (0, 0) };
        let fraction = if self.eat(".") || self.eat(",") { self.run(u8::is_ascii_digit) } else { &[] };
        let nanos =
            (0..9).fold(0, |sum, at| 10 * sum + fraction.get(at).map_or(0, |it| u32::from(it - b'0')));
        self.eat(" ");
        let afternoon = self.eat("pm");
        if afternoon || self.eat("am") {
            hour = (1..=12).contains(&hour).then_some(hour % 12 + 12 * u32::from(afternoon))?;
        }
        let _ = self.eat("z") || self.eat("utc") || self.eat("gmt");
        let (east, mut zone) = (self.eat("+"), 0);
        if east || self.eat("-") {
            let minutes = match self.digits(4)? {
                (both, 4) => both / 100 * 60 + both % 100,
                (hours @ ..24, _) => 60 * hours + if self.eat(":") { self.digits(2)?.0 } else { 0 },
                _ => return None,
            };
            zone = if east { i64::from(minutes) } else { -i64::from(minutes) };
        }
        let fits = hour < 24 && minute < 60 && second < 60 && fraction.iter().skip(9).all(|&it| it == b'0');
        let millis =
            || i64::from(((hour * 60 + minute) * 60 + second) * 1000 + nanos / 1_000_000) - zone * 60_000;
        fits.then(|| (millis(), nanos % 1_000_000))
    }
}

/// The number that some digits spell.
#[inline(always)]
fn decimal<const N: usize>(digits: [u8; N]) -> Option<u32> {
    let value = digits.iter().fold(0, |sum, digit| 10 * sum + u32::from(digit & 15));
    digits.iter().all(u8::is_ascii_digit).then_some(value)
}

/// The milliseconds of a cell in the commonest forms of ISO 8601, whose fields lie at fixed places.
#[inline(always)]
fn read_iso(cell: &[u8]) -> Option<i64> {
    let [y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2, ref time @ ..] = *cell else { return None };
    let days =
        civil::checked_days(decimal([y1, y2, y3, y4])? as i32, decimal([m1, m2])?, decimal([d1, d2])?)?;
    let millis = match *time {
        [] => 0,
        [b'T' | b' ', h1, h2, b':', m1, m2, b':', s1, s2, ref rest @ ..] => {
            let fraction = match *rest {
                [] | [b'Z'] => 0,
                [b'.', a, b, c] | [b'.', a, b, c, b'Z'] => decimal([a, b, c])?,
                _ => return None,
            };
            let (hour, minute, second) = (decimal([h1, h2])?, decimal([m1, m2])?, decimal([s1, s2])?);
            (hour < 24 && minute < 60 && second < 60)
                .then_some(((hour * 60 + minute) * 60 + second) * 1000 + fraction)?
        }
        _ => return None,
    };
    Some(i64::from(days) * DAY + i64::from(millis))
}

/// A cell as milliseconds since 1970, and nanoseconds past that.
#[inline]
pub fn read_instant(cell: &[u8], order: DayOrder) -> Option<(i64, u32)> {
    read_iso(cell).map(|millis| (millis, 0)).or_else(|| read_any(cell, order))
}

fn read_any(cell: &[u8], order: DayOrder) -> Option<(i64, u32)> {
    let mut cursor = Cursor(cell.trim_ascii());
    let midnight = i64::from(cursor.day(order)?) * DAY;
    let (time, nanos) =
        if cursor.eat("T") || cursor.eat(", ") || cursor.eat(" ") { cursor.time()? } else { (0, 0) };
    cursor.0.is_empty().then_some((midnight + time, nanos))
}

/// Adds an instant as ISO 8601 has it, with `nanos` past its millisecond. Tells whether it is in range.
pub fn push_date(millis: i64, nanos: u32, with_time: bool, out: &mut Vec<u8>) -> bool {
    let Ok(days @ -100_000_000..=100_000_000) = i32::try_from(millis.div_euclid(DAY)) else { return false };
    let (year, month, day) = civil::from_days(days);
    if !YEARS.contains(&year) {
        return false;
    }
    if !(0..=9999).contains(&year) {
        let _ = write!(out, "{}{:02}", if year < 0 { '-' } else { '+' }, year.abs() / 10_000);
    }
    let (year, time) = (year.unsigned_abs(), millis.rem_euclid(DAY) as u32);
    let mut text = *b"0000-00-00T00:00:00.000";
    let mut put = |at: usize, value: u32| {
        text[at..at + 2].copy_from_slice(&[b'0' + (value / 10) as u8, b'0' + (value % 10) as u8]);
    };
    put(0, year / 100 % 100);
    put(2, year % 100);
    put(5, month);
    put(8, day);
    if !with_time {
        out.extend_from_slice(&text[..10]);
        return true;
    }
    put(11, time / 3_600_000);
    put(14, time / 60_000 % 60);
    put(17, time / 1000 % 60);
    put(20, time / 10 % 100);
    text[22] += (time % 10) as u8;
    out.extend_from_slice(&text);
    let _ = match (nanos / 1000, nanos % 1000) {
        (0, 0) => Ok(()),
        (micros, 0) => write!(out, "{micros:03}"),
        _ => write!(out, "{nanos:06}"),
    };
    out.push(b'Z');
    true
}

/// Adds a date, without its time if that is midnight and not asked for. Tells whether it could.
pub fn push_millis(millis: f64, with_time: bool, out: &mut Vec<u8>) -> bool {
    millis.is_finite() && push_date(millis as i64, 0, with_time || millis as i64 % DAY != 0, out)
}
