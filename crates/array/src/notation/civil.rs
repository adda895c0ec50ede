//! The Gregorian calendar, extended to all of JavaScript's dates. Days are counted from 1970-01-01.
//!
//! The method is Howard Hinnant's, which has no branches and so vectorises.

/// The calendar repeats after 400 years, which have this many days.
pub const ERA_DAYS: u32 = 146_097;
/// Counting from this many eras before the year 0 keeps every date positive.
const ERAS: u32 = 700;
/// 1970-01-01, counted from the 1 March that starts the first of those eras.
const EPOCH: u32 = 719_468 + ERAS * ERA_DAYS;

/// The year, the month and the day. Beyond the reach of a `Date` they mean nothing.
#[inline(always)]
pub fn from_days(days: i32) -> (i32, u32, u32) {
    let number = EPOCH.wrapping_add_signed(days);
    let (era, in_era) = (number / ERA_DAYS, number % ERA_DAYS);
    let year = (in_era - in_era / 1460 + in_era / 36_524 - in_era / 146_096) / 365;
    let in_year = in_era - (365 * year + year / 4 - year / 100);
    let from_march = (5 * in_year + 2) / 153;
    let month = if from_march < 10 { from_march + 3 } else { from_march - 9 };
    let year = (year + 400 * era + u32::from(month <= 2)) as i32 - 400 * ERAS as i32;
    (year, month, in_year - (153 * from_march + 2) / 5 + 1)
}

/// The inverse of [`from_days`]. The month is from 1 to 12, and a day past its end runs into the next.
#[inline(always)]
pub fn to_days(year: i32, month: u32, day: u32) -> i32 {
    let year = (year.clamp(-279_000, 279_000) + 400 * ERAS as i32) as u32 - u32::from(month <= 2);
    let from_march = if month > 2 { month - 3 } else { month + 9 };
    let number = 365 * year + year / 4 - year / 100 + year / 400 + (153 * from_march + 2) / 5 + day - 1;
    number as i32 - EPOCH as i32
}

/// As [`to_days`], if the calendar has such a day.
#[inline(always)]
pub fn checked_days(year: i32, month: u32, day: u32) -> Option<i32> {
    const LONGEST: [u8; 12] = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let longest = *LONGEST.get(month.wrapping_sub(1) as usize)?;
    let is_leap = || year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let exists = (1..=longest.into()).contains(&day) && ((month, day) != (2, 29) || is_leap());
    exists.then(|| to_days(year, month, day))
}

/// From 0 for Monday.
#[inline(always)]
pub fn weekday(days: i32) -> u32 {
    EPOCH.wrapping_add_signed(days).wrapping_add(2) % 7
}
