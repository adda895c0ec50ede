//! Any value as the text of a cell.

use deckle_array::{Array, Data, Element, Layout, Logical, Number, Texts, bits, with_data};

use super::date::{DAY, push_date};
use crate::json::Writer;

/// Most floats that people write have no more decimals than this.
const SHORT_SCALE: f64 = 1e6;

/// Adds an integer. A copy of constant size is one move, where a call would cost more than the digits.
#[inline(always)]
fn push_integer(value: i64, out: &mut Vec<u8>) {
    if !(0..100_000_000).contains(&value) {
        return out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }
    let digits = eight_digits(value as u32);
    let skipped = (digits | 1 << 56).trailing_zeros() / 8;
    let end = out.len() + 8 - skipped as usize;
    out.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * skipped)).to_le_bytes());
    out.truncate(end);
}

/// The decimal digits of a number below 10^8, a byte each, with the first in the lowest.
#[inline(always)]
fn eight_digits(value: u32) -> u64 {
    let fours = u64::from(value / 10_000) | u64::from(value % 10_000) << 32;
    let high = (fours * 10_486) >> 20 & 0x0000_007F_0000_007F;
    let twos = high | (fours - 100 * high) << 16;
    let high = (twos * 103) >> 10 & 0x000F_000F_000F_000F;
    high | (twos - 10 * high) << 8
}

/// Adds a float as JavaScript prints it, but for integers that fit 64 bits, which keep every digit.
#[inline(always)]
pub fn push_float(value: f64, out: &mut Vec<u8>) {
    let whole = value as i64;
    if whole as f64 == value && whole != i64::MAX {
        return push_integer(whole, out);
    }
    // Up to 15 digits that read back as the value are its shortest spelling, once their last zeros are gone.
    let scaled = (value.abs() * SHORT_SCALE + 0.5) as i64;
    if scaled >= 100_000_000_000_000 || scaled as f64 / SHORT_SCALE != value.abs() {
        return out.extend_from_slice(ryu_js::Buffer::new().format(value).as_bytes());
    }
    if value < 0.0 {
        out.push(b'-');
    }
    push_integer(scaled / SHORT_SCALE as i64, out);
    let digits = eight_digits((scaled % SHORT_SCALE as i64) as u32) >> 8;
    let end = out.len() + 8 - digits.leading_zeros() as usize / 8;
    out.extend_from_slice(&(digits | 0x3030_3030_3030_3000 | u64::from(b'.')).to_le_bytes());
    out.truncate(end);
}

/// Adds the shortest text that reads back as the same number of its dtype.
#[inline(always)]
fn push_element<T: Element>(value: T, out: &mut Vec<u8>) {
    match value.number() {
        Number::Float(value) if size_of::<T>() == 4 => {
            out.extend_from_slice(ryu_js::Buffer::new().format(value as f32).as_bytes());
        }
        Number::Float(value) => push_float(value, out),
        Number::Int(value) => push_integer(value, out),
        Number::Uint(value) => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
    }
}

#[inline]
pub fn push_number(data: Data<'_>, at: usize, out: &mut Vec<u8>) {
    with_data!(Data, data, values => push_element(values[at], out));
}

/// Adds a string for each number, which is empty for a null.
pub fn push_numbers(data: Data<'_>, validity: Option<&[u8]>, out: &mut Texts) {
    let bytes = &mut out.bytes;
    bytes.reserve(8 * data.len() + 8);
    with_data!(Data, data, values => out.offsets.extend(values.iter().enumerate().map(|(row, &value)| {
        if bits::is_valid(validity, row) {
            push_element(value, bytes);
        }
        bytes.len() as i32
    })));
}

/// Whether some date in an array, at any depth, is not at midnight. `None` if it holds no date.
pub fn has_times(array: &Array<'_>) -> Option<bool> {
    match (&array.layout, &array.logical) {
        (Layout::Numbers(Data::F64(dates)), Logical::Date) if !array.is_blank() => {
            Some((0..array.len).any(|at| array.is_valid(at) && dates[at] as i64 % DAY != 0))
        }
        (Layout::Lists { items, .. }, _) => has_times(items),
        (Layout::Fields(parts) | Layout::Mixed { variants: parts, .. }, _) => {
            parts.iter().filter_map(has_times).max()
        }
        _ => None,
    }
}

/// Adds a date, without its time if that is midnight and not asked for. Tells whether it could.
pub fn push_millis(millis: f64, with_time: bool, out: &mut Vec<u8>) -> bool {
    millis.is_finite() && push_date(millis as i64, 0, with_time || millis as i64 % DAY != 0, out)
}

/// Gives the items of an array as text. Lists and records are written as JSON.
pub struct Formatter<'a> {
    array: &'a Array<'a>,
    with_time: bool,
    variants: Vec<Self>,
    nested: Option<Writer<'a>>,
}

impl<'a> Formatter<'a> {
    /// `with_time` says that dates at midnight are written with their time too.
    pub fn new(array: &'a Array<'a>, with_time: bool) -> Self {
        let mut formatter = Self { array, with_time, variants: Vec::new(), nested: None };
        match &array.layout {
            Layout::Mixed { variants, .. } => {
                formatter.variants = variants.iter().map(|it| Self::new(it, with_time)).collect()
            }
            Layout::Lists { .. } | Layout::Fields(_) => {
                formatter.nested = Some(Writer::new(array, with_time))
            }
            Layout::Numbers(_) | Layout::Strings { .. } => {}
        }
        formatter
    }

    /// The text of an item, which may be put in `spare`, or `None` for null.
    #[inline(always)]
    pub fn text<'t>(&'t self, at: usize, decimal: u8, spare: &'t mut Vec<u8>) -> Option<&'t [u8]> {
        match self.array.layout {
            _ if !self.array.is_valid(at) => None,
            Layout::Strings { bytes, offsets } => {
                Some(&bytes[offsets[at] as usize..offsets[at + 1] as usize])
            }
            _ => self.spell(at, decimal, spare),
        }
    }

    fn spell<'t>(&'t self, at: usize, decimal: u8, spare: &'t mut Vec<u8>) -> Option<&'t [u8]> {
        spare.clear();
        match (&self.array.layout, &self.array.logical) {
            (Layout::Numbers(Data::U8(values)), Logical::Bool) => {
                return Some(if values[at] == 0 { b"false" } else { b"true" });
            }
            (Layout::Numbers(Data::F64(dates)), Logical::Date) => {
                push_millis(dates[at], self.with_time, spare).then_some(())?
            }
            (Layout::Numbers(data), _) => {
                push_number(*data, at, spare);
                if decimal != b'.' {
                    spare.iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = decimal);
                }
            }
            (Layout::Mixed { tags, positions, .. }, _) => {
                let position = usize::try_from(positions[at]).ok()?;
                return self.variants[usize::from(tags[at])].text(position, decimal, spare);
            }
            _ => self.nested.as_ref()?.push(at, spare),
        }
        Some(spare)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn floats_are_spelled_as_the_general_algorithm_spells_them() {
        let mut state = 1u64;
        for _ in 0..300_000 {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            let value =
                (state as i64 >> (12 + (state >> 20) % 52)) as f64 / 10f64.powi((state >> 30) as i32 & 7);
            let mut out = Vec::new();
            super::push_float(value, &mut out);
            assert_eq!(str::from_utf8(&out).unwrap(), ryu_js::Buffer::new().format(value));
        }
    }
}
