//! Integer arithmetic, which wraps. A lane that has no answer gives any value: the caller checks for those.

use super::Kernel;
use crate::expression::syntax::Function;

/// Adds, subtracts or multiplies. Wrapping makes these the same for signed and unsigned numbers.
pub fn wrapping(function: Function, width: usize) -> Kernel {
    macro_rules! of {
        ($T:ty) => {
            match function {
                Function::Add => kernel!(|a: $T, b: $T| a.wrapping_add(b)),
                Function::Subtract => kernel!(|a: $T, b: $T| a.wrapping_sub(b)),
                _ => kernel!(|a: $T, b: $T| a.wrapping_mul(b)),
            }
        };
    }
    match width {
        1 => of!(u8),
        2 => of!(u16),
        4 => of!(u32),
        _ => of!(u64),
    }
}

/// Divides, takes a remainder or raises to a power, in 64 bits.
pub fn wide(function: Function, is_unsigned: bool) -> Kernel {
    match (function, is_unsigned) {
        (Function::Power, _) => serial!(|a: u64, b: u64| power(a, b)),
        (Function::FloorDivide, true) => serial!(|a: u64, b: u64| a.checked_div(b).unwrap_or(0)),
        (_, true) => serial!(|a: u64, b: u64| a.checked_rem(b).unwrap_or(0)),
        (Function::FloorDivide, false) => serial!(|a: i64, b: i64| floored(a, b).0),
        (Function::Mod, false) => serial!(|a: i64, b: i64| floored(a, b).1),
        (_, false) => serial!(|a: i64, b: i64| a.checked_rem(b).unwrap_or(0)),
    }
}

/// The quotient rounded down, and a remainder with the sign of the divisor.
#[inline(always)]
fn floored(a: i64, b: i64) -> (i64, i64) {
    if b == 0 {
        return (0, 0);
    }
    let (quotient, rest) = (a.wrapping_div(b), a.wrapping_rem(b));
    let is_over = i64::from((rest != 0) & ((rest ^ b) < 0));
    (quotient - is_over, rest + is_over * b)
}

fn power(mut base: u64, mut exponent: u64) -> u64 {
    let mut result = 1u64;
    while exponent > 0 {
        result = result.wrapping_mul(if exponent & 1 == 1 { base } else { 1 });
        base = base.wrapping_mul(base);
        exponent >>= 1;
    }
    result
}
