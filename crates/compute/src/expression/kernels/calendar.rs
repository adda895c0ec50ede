//! The fields and the starts of times, which are milliseconds on some clock.

use deckle_array::notation::civil;

use super::pairs::SHIFTER;
use super::{FAILED, Kernel};
use crate::expression::syntax::Function;

const SECOND: f64 = 1000.0;
const MINUTE: f64 = 60.0 * SECOND;
const HOUR: f64 = 60.0 * MINUTE;
const DAY: f64 = 24.0 * HOUR;
/// How far from 1970 a `Date` reaches.
const REACH: f64 = 1e8 * DAY;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Unit {
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Quarter,
    Year,
}

pub const UNITS: [(&str, Unit); 8] = [
    ("year", Unit::Year),
    ("quarter", Unit::Quarter),
    ("month", Unit::Month),
    ("week", Unit::Week),
    ("day", Unit::Day),
    ("hour", Unit::Hour),
    ("minute", Unit::Minute),
    ("second", Unit::Second),
];

/// A whole number as an integer. `as` would saturate, which does not vectorise.
#[inline(always)]
fn integer(whole: f64) -> i32 {
    (whole + SHIFTER).to_bits() as i32
}

#[inline(always)]
fn floor_to(time: f64, unit: f64) -> f64 {
    (time / unit).floor() * unit
}

/// How many of `unit` have passed since the last `cycle` began.
#[inline(always)]
fn within(time: f64, unit: f64, cycle: f64) -> i32 {
    integer(((time - floor_to(time, cycle)) / unit).floor())
}

#[inline(always)]
fn days(time: f64) -> i32 {
    integer((time / DAY).floor())
}

/// The year, the month and the day.
#[inline(always)]
fn civil(time: f64) -> (i32, u32, u32) {
    civil::from_days(days(time))
}

#[inline(always)]
fn midnight(year: i32, month: u32, day: u32) -> f64 {
    f64::from(civil::to_days(year, month, day)) * DAY
}

/// From 0 for Monday.
#[inline(always)]
fn weekday(time: f64) -> u32 {
    civil::weekday(days(time))
}

/// 1 where a `Date` could hold a time.
pub const IS_DATE: Kernel = kernel!(|time: f64| u8::from(time.abs() <= REACH));
pub const IS_YEAR: Kernel =
    kernel!(|year: f64| u8::from((year.trunc() == year) & (-271_820.0..=275_759.0).contains(&year)));
pub const IS_MONTH: Kernel =
    kernel!(|month: f64| u8::from((month.trunc() == month) & (1.0..=12.0).contains(&month)));

/// The start of a day, or [`FAILED`] if its month has no such day.
pub const MAKE_DATE: Kernel = kernel!(|year: f64, month: f64, day: f64| {
    let time = midnight(integer(year), integer(month).clamp(1, 12) as u32, integer(day).clamp(1, 31) as u32);
    if f64::from(civil(time).2) == day { time } else { FAILED }
});

/// One field of a time, as `int32`.
pub fn field(function: Function) -> Kernel {
    match function {
        Function::Year => kernel!(|time: f64| civil(time).0),
        Function::Month => kernel!(|time: f64| civil(time).1),
        Function::Day => kernel!(|time: f64| civil(time).2),
        Function::Weekday => kernel!(|time: f64| weekday(time) + 1),
        Function::Hour => kernel!(|time: f64| within(time, HOUR, DAY)),
        Function::Minute => kernel!(|time: f64| within(time, MINUTE, HOUR)),
        _ => kernel!(|time: f64| within(time, SECOND, MINUTE)),
    }
}

/// The start of the unit that a time is in.
pub fn truncate(unit: Unit) -> Kernel {
    #[inline(always)]
    fn to_months(time: f64, months: u32) -> f64 {
        let (year, month, _) = civil(time);
        midnight(year, (month - 1) / months * months + 1, 1)
    }
    match unit {
        Unit::Second => kernel!(|time: f64| floor_to(time, SECOND)),
        Unit::Minute => kernel!(|time: f64| floor_to(time, MINUTE)),
        Unit::Hour => kernel!(|time: f64| floor_to(time, HOUR)),
        Unit::Day => kernel!(|time: f64| floor_to(time, DAY)),
        Unit::Week => kernel!(|time: f64| floor_to(time, DAY) - f64::from(weekday(time)) * DAY),
        Unit::Month => kernel!(|time: f64| to_months(time, 1)),
        Unit::Quarter => kernel!(|time: f64| to_months(time, 3)),
        Unit::Year => kernel!(|time: f64| to_months(time, 12)),
    }
}
