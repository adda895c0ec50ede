//! Reads dates in a format whose fields are all numbers of full width, such as `%d/%m/%Y %H:%M`.
//!
//! Each field then lies at a known place. Whatever this cannot read is left to the general parser.

use deckle_array::notation::{DAY, civil};

const FIELDS: &[u8; 6] = b"YmdHMS";

pub struct FixedFormat {
    /// For each byte of a text, the byte that it must be, or `None` for a digit.
    template: Vec<Option<u8>>,
    /// Where each of [`FIELDS`] starts.
    places: [Option<usize>; 6],
}

impl FixedFormat {
    pub fn new(format: &str) -> Option<Self> {
        let format = format.replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S");
        let (mut template, mut places, mut bytes) = (Vec::new(), [None; 6], format.bytes());
        while let Some(byte) = bytes.next() {
            if byte != b'%' {
                template.push(Some(byte));
                continue;
            }
            let letter = bytes.next()?;
            let field = FIELDS.iter().position(|&it| it == letter).filter(|&it| places[it].is_none())?;
            places[field] = Some(template.len());
            template.resize(template.len() + if field == 0 { 4 } else { 2 }, None);
        }
        Some(Self { template, places })
    }

    /// The time on the clock, in milliseconds.
    #[inline]
    pub fn read(&self, text: &[u8]) -> Option<f64> {
        let fits =
            |(wanted, byte): (&Option<u8>, &u8)| wanted.map_or(byte.is_ascii_digit(), |it| it == *byte);
        if text.len() != self.template.len() || !self.template.iter().zip(text).all(fits) {
            return None;
        }
        let pair = |at: usize| u32::from(10 * (text[at] & 15) + (text[at + 1] & 15));
        let field = |index: usize, absent| self.places[index].map_or(absent, pair);
        let year = self.places[0].map(|at| 100 * pair(at) + pair(at + 2))?;
        let days = civil::checked_days(year as i32, field(1, 1), field(2, 1))?;
        let (hour, minute, second) = (field(3, 0), field(4, 0), field(5, 0));
        let time = i64::from(days) * DAY + i64::from((hour * 60 + minute) * 60 + second) * 1000;
        (hour < 24 && minute < 60 && second < 60).then_some(time as f64)
    }
}
