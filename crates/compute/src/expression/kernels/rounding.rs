//! Rounding to a number of decimal digits, with a half going to the even side.

use super::Kernel;

/// From here every `float64` is whole.
const WHOLE_FROM: f64 = (1u64 << 52) as f64;

/// Ten to the size of a number of digits.
pub const SCALE: Kernel = serial!(|digits: f64| match digits.abs() {
    // These powers are exact, and so is each product on the way to them.
    size @ ..=22.0 => (0..size as u32).fold(1.0, |power, _| power * 10.0),
    size => libm::pow(10.0, size),
});

/// As in NumPy, which scales, rounds and scales back. A value with no digits to lose is left as it is.
pub const FLOATS: Kernel = kernel!(|value: f64, scale: f64, digits: f64| {
    let (up, down) = if digits < 0.0 { (1.0, scale) } else { (scale, 1.0) };
    let scaled = value * up / down;
    let whole = scaled.round_ties_even();
    let rounded = if whole == 0.0 { whole } else { whole * down / up };
    if scaled.abs() < WHOLE_FROM { rounded } else { value }
});

fn round(value: i128, digits: f64) -> i128 {
    if digits >= 0.0 {
        return value;
    }
    let step = 10i128.pow((-digits as u32).min(21));
    let (quotient, rest) = (value.div_euclid(step), value.rem_euclid(step));
    (quotient + i128::from(2 * rest + (quotient & 1) > step)) * step
}

/// For 64-bit integers, exactly.
pub fn integers(is_unsigned: bool) -> Kernel {
    match is_unsigned {
        true => serial!(|value: u64, digits: f64| round(value.into(), digits) as u64),
        false => serial!(|value: i64, digits: f64| round(value.into(), digits) as i64),
    }
}
