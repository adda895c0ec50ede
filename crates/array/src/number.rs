//! A number of any dtype, compared exactly.

use std::cmp::Ordering;
use std::fmt;

/// Inlining folds the enum away wherever the dtype is known.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    Int(i64),
    Uint(u64),
    Float(f64),
}

impl Number {
    #[inline(always)]
    pub fn is_nan(self) -> bool {
        matches!(self, Self::Float(value) if value.is_nan())
    }

    /// The order of keys: by exact value, with `0 == -0`, and NaN last and equal to itself.
    #[inline(always)]
    pub fn compare(self, other: Self) -> Ordering {
        use Number::{Float, Int, Uint};
        match (self, other) {
            (Int(a), Int(b)) => a.cmp(&b),
            (Uint(a), Uint(b)) => a.cmp(&b),
            (Int(a), Uint(b)) => i128::from(a).cmp(&b.into()),
            (Uint(a), Int(b)) => i128::from(a).cmp(&b.into()),
            (Float(a), Float(b)) => a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan())),
            (Int(a), Float(b)) => compare_mixed(a as f64, a.into(), b),
            (Uint(a), Float(b)) => compare_mixed(a as f64, a.into(), b),
            (Float(a), Int(b)) => compare_mixed(b as f64, b.into(), a).reverse(),
            (Float(a), Uint(b)) => compare_mixed(b as f64, b.into(), a).reverse(),
        }
    }

    /// The low 64 bits of the whole part, as a typed array stores it. NaN and infinities give 0.
    #[inline(always)]
    pub(crate) fn wrapped(self) -> i64 {
        match self {
            Self::Int(value) => value,
            Self::Uint(value) => value as i64,
            Self::Float(value) if value.abs() < i64::MAX as f64 => value as i64,
            // From 2^116 up the low 64 bits are zero, so saturation at 2^127 is never reached.
            Self::Float(value) if value.abs() < (1u128 << 116) as f64 => value as i128 as i64,
            Self::Float(_) => 0,
        }
    }
}

/// Rounding keeps order, so only a tie between the rounded integer and the float needs a second look.
#[inline(always)]
fn compare_mixed(rounded: f64, integer: i128, float: f64) -> Ordering {
    match rounded.partial_cmp(&float) {
        Some(Ordering::Equal) if float.abs() >= (1u64 << 53) as f64 => integer.cmp(&(float as i128)),
        order => order.unwrap_or(Ordering::Less),
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => value.fmt(out),
            Self::Uint(value) => value.fmt(out),
            Self::Float(value) if value.abs() < 1e21 => value.fmt(out),
            Self::Float(value) => write!(out, "{value:e}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Number::{Float, Int, Uint};

    #[test]
    fn numbers_order_exactly_across_dtypes() {
        let ascending = [
            Float(f64::NEG_INFINITY),
            Int(i64::MIN),
            Float(-0.5),
            Uint(0),
            Float(9007199254740992.0),
            Int((1 << 53) + 1),
            Int(i64::MAX),
            Float(9223372036854775808.0),
            Uint(u64::MAX),
            Float(18446744073709551616.0),
            Float(f64::NAN),
        ];
        for (i, a) in ascending.iter().enumerate() {
            for (j, b) in ascending.iter().enumerate() {
                assert_eq!(a.compare(*b), i.cmp(&j), "{a} against {b}");
            }
        }
    }

    #[test]
    fn floats_wrap_as_in_typed_arrays() {
        assert_eq!(Float(-1.9).wrapped(), -1);
        assert_eq!(Float(1e19).wrapped() as u64, 10_000_000_000_000_000_000);
        assert_eq!(Float(f64::INFINITY).wrapped(), 0);
        assert_eq!(Float(f64::NAN).wrapped(), 0);
    }
}
