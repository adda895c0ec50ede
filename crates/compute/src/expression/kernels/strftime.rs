//! Dates as text in a format such as `%d/%m/%Y`.

use std::sync::Arc;

use jiff::Timestamp;
use jiff::civil::{DateTime, datetime};
use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};
use jiff::tz::{TimeZone, TimeZoneDatabase};

use super::fixed_format::FixedFormat;
use super::routine::make_each;
use super::zones::Zone;
use super::{FAILED, Routine, wtf8};

const EPOCH: DateTime = datetime(1970, 1, 1, 0, 0, 0, 0);
/// A format is tried on this instant, 2001-11-23T14:35:46.789Z.
const SAMPLE: f64 = 1_006_526_146_789.0;
/// No byte of a format gives more bytes than this, whatever width it asks for.
const EXPANSION: usize = 64;

pub struct Format {
    text: String,
    zone: Option<Arc<Zone>>,
}

fn millis(instant: Timestamp) -> f64 {
    instant.as_nanosecond().div_euclid(1_000_000) as f64
}

impl Format {
    /// The format, or what is wrong with it.
    pub fn new(text: &str, zone: Option<Arc<Zone>>) -> Result<Self, String> {
        if !text.contains('%') {
            return Err("it has no field such as %Y".into());
        }
        let format = Self { text: text.into(), zone };
        format
            .push(SAMPLE, &mut Vec::new())
            .map_err(|error| error.to_string().replace("strftime formatting failed: ", ""))?;
        Ok(format)
    }

    fn push(&self, time: f64, out: &mut Vec<u8>) -> Result<(), jiff::Error> {
        let time = if time.is_nan() { i64::MAX } else { time as i64 };
        let rules = self.zone.as_ref().map_or(TimeZone::UTC, |zone| zone.rules.clone());
        // The library finds the offset of a fraction before 1970 by the next second.
        let mut fields =
            BrokenDownTime::from(&Timestamp::from_second(time.div_euclid(1000))?.to_zoned(rules));
        fields.set_subsec_nanosecond(Some(time.rem_euclid(1000) as i32 * 1_000_000))?;
        fields.format_with_config(&Config::new().custom(PosixCustom::new()), &self.text, out)
    }

    fn read(&self, text: &[u8]) -> Option<f64> {
        let mut fields = BrokenDownTime::parse(&self.text, text).ok()?;
        if fields.timestamp().is_some() {
            return fields.to_timestamp().ok().map(millis);
        }
        let weeks = [fields.iso_week(), fields.sunday_based_week(), fields.monday_based_week()];
        if fields.day().is_none() && fields.day_of_year().is_none() && weeks == [None; 3] {
            fields.set_day(Some(1)).ok()?;
            fields.set_month(fields.month().or(Some(1))).ok()?;
        }
        let clock = fields.to_datetime().ok()?;
        let time = clock.duration_since(EPOCH).as_nanos().div_euclid(1_000_000) as f64;
        Some(match (fields.offset(), fields.iana_time_zone()) {
            (Some(offset), _) => time - f64::from(offset.seconds()) * 1000.0,
            (_, Some(name)) => millis(TimeZoneDatabase::bundled().get(name).ok()?.to_timestamp(clock).ok()?),
            _ => self.in_zone(time),
        })
    }

    /// The instant of a time on the zone's clock.
    fn in_zone(&self, time: f64) -> f64 {
        self.zone.as_ref().map_or(time, |zone| zone.instant(time))
    }

    /// Fails if the format cannot read what it writes.
    pub fn reader(self) -> Result<Routine, String> {
        let mut sample = Vec::new();
        if self.push(SAMPLE, &mut sample).is_err() || self.read(&sample).is_none() {
            return Err("no date can be read by it; it needs a year, and cannot have %Z".into());
        }
        let fixed = FixedFormat::new(&self.text);
        Ok(Routine::values(move |block, out: &mut [f64]| {
            let read = |text: &[u8]| match fixed.as_ref().and_then(|fixed| fixed.read(text)) {
                Some(time) => Some(self.in_zone(time)),
                // An error of the library's may quote the text, so it is given nothing vast.
                None if text.is_empty() || text.len() > 1 << 16 => None,
                None => self.read(text),
            };
            block.texts(0).map(out, |bytes, range| read(&bytes[range]).unwrap_or(FAILED));
        }))
    }

    pub fn writer(self) -> Routine {
        Routine::texts(move |block, made, references| {
            make_each(made, references, |lane, out| {
                wtf8::reserve(out, EXPANSION * self.text.len())?;
                Ok(self.push(block.values(0)[lane], out).is_ok())
            })
        })
    }
}
