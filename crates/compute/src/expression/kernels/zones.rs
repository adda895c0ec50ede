//! Time zones, from a database that is built in, so that no result depends on the host.

use std::ops::Range;
use std::sync::Arc;

use deckle_array::notation::DAY;
use deckle_array::notation::civil::ERA_DAYS;
use jiff::Timestamp;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::{TimeZone, TimeZoneDatabase};

use super::Routine;
use crate::expression::recent::Recent;

/// The table of offsets covers 1900 to 2109, in periods of 2^30 milliseconds, which is about 12 days.
const PERIOD_BITS: u32 = 30;
const PERIODS: Range<i64> = -2048..4096;
/// No zone's rules have changed before this many eras from 1970, or will change after.
const STEADY_ERAS: i64 = 4;

/// The offsets before and from the one change of the clock in a period.
#[derive(Clone, Copy)]
struct Period {
    change: i64,
    offsets: [i32; 2],
}

pub struct Zone {
    pub rules: TimeZone,
    /// `None` where the clock changes twice.
    periods: Vec<Option<Period>>,
}

/// The offset in milliseconds. A time that the library cannot hold is moved by whole eras.
fn look_up(rules: &TimeZone, time: i64) -> i32 {
    let era = i64::from(ERA_DAYS) * DAY;
    let time =
        if (time / era).abs() > STEADY_ERAS { time % era + time.signum() * STEADY_ERAS * era } else { time };
    // Whole seconds, since the library rounds a fraction before 1970 toward the next change.
    Timestamp::from_second(time.div_euclid(1000)).map_or(0, |at| rules.to_offset(at).seconds() * 1000)
}

impl Zone {
    /// The zone with an IANA name, or with an offset such as `+05:30`.
    pub fn named(name: &str) -> Option<Arc<Self>> {
        static RECENT: Recent<Zone> = Recent::new();
        let make = || {
            let database = TimeZoneDatabase::bundled();
            let rules = match name.starts_with(['+', '-']) {
                true => DateTimeParser::new().parse_time_zone_with(&database, name),
                false => database.get(name),
            };
            rules.ok().filter(|rules| !rules.is_unknown()).map(Self::new).ok_or(())
        };
        RECENT.get_or_make(name.as_bytes(), make).ok()
    }

    fn new(rules: TimeZone) -> Self {
        let start =
            Timestamp::from_second((PERIODS.start << PERIOD_BITS).div_euclid(1000)).expect("it is in 1900");
        let mut changes = rules.following(start).peekable();
        let mut offset = look_up(&rules, start.as_millisecond());
        let periods = PERIODS.map(|period| {
            let (before, mut change, mut count) = (offset, 0, 0);
            while let Some(found) =
                changes.next_if(|it| it.timestamp().as_millisecond() < (period + 1) << PERIOD_BITS)
            {
                (change, offset) = (found.timestamp().as_millisecond(), found.offset().seconds() * 1000);
                count += 1;
            }
            (count <= 1).then_some(Period { change, offsets: [before, offset] })
        });
        Self { periods: periods.collect(), rules: rules.clone() }
    }

    /// How many milliseconds the clock is ahead of UTC at an instant.
    #[inline(always)]
    fn offset(&self, instant: f64) -> f64 {
        let time = instant as i64;
        f64::from(match self.periods.get(((time >> PERIOD_BITS) - PERIODS.start) as usize) {
            Some(Some(period)) => period.offsets[usize::from(time >= period.change)],
            _ => look_up(&self.rules, time),
        })
    }

    /// The instant at which the clock shows a time. As in Temporal, it is the first if there are two, and
    /// a time that the clock skips is moved forward by as much as was skipped.
    pub fn instant(&self, time: f64) -> f64 {
        let [before, after] = [-DAY, DAY].map(|shift| self.offset(time + shift as f64));
        let fits = |offset: f64| self.offset(time - offset) == offset;
        time - if before != after && !fits(before) && fits(after) { after } else { before }
    }

    /// What the clock shows at each instant.
    pub fn clock_times(self: Arc<Self>) -> Routine {
        Routine::values(move |block, out: &mut [f64]| {
            out.iter_mut().zip(block.values::<f64>(0)).for_each(|(out, &at)| *out = at + self.offset(at));
        })
    }

    pub fn instants(self: Arc<Self>) -> Routine {
        Routine::values(move |block, out: &mut [f64]| {
            out.iter_mut().zip(block.values::<f64>(0)).for_each(|(out, &time)| *out = self.instant(time));
        })
    }

    /// As [`Self::instants`], but a time that comes twice takes the offset of the instant in the second argument.
    pub fn instants_near(self: Arc<Self>) -> Routine {
        Routine::values(move |block, out: &mut [f64]| {
            for ((out, &time), &near) in
                out.iter_mut().zip(block.values::<f64>(0)).zip(block.values::<f64>(1))
            {
                let offset = self.offset(near);
                *out = if self.offset(time - offset) == offset { time - offset } else { self.instant(time) };
            }
        })
    }
}
