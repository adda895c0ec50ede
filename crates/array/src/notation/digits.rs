//! Writing numbers.

use crate::{Data, Element, Number, Texts, bits, with_data};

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
