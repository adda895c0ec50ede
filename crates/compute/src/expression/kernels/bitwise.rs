//! Functions of the bits of whole numbers, in two's complement.

use super::Kernel;
use crate::expression::syntax::Function::{self, BitAnd, BitOr, ShiftLeft, ShiftRight};

/// 1 where a `float64` is not one of the integers that it can count through.
pub const IS_UNSAFE: Kernel = kernel!(|a: f64| u8::from((a.trunc() != a) | (a.abs() >= (1u64 << 53) as f64)));

/// On 64-bit integers. A shift by 64 or more leaves none of the bits.
pub fn integers(function: Function, is_unsigned: bool) -> Kernel {
    match function {
        BitAnd => kernel!(|a: u64, b: u64| a & b),
        BitOr => kernel!(|a: u64, b: u64| a | b),
        ShiftLeft => kernel!(|a: u64, b: u64| if b < 64 { a << b } else { 0 }),
        ShiftRight if is_unsigned => kernel!(|a: u64, b: u64| if b < 64 { a >> b } else { 0 }),
        ShiftRight => kernel!(|a: i64, b: u64| a >> b.min(63)),
        _ => kernel!(|a: u64, b: u64| a ^ b),
    }
}

/// Shifts a whole `float64` to the left, which loses no bits.
pub const DOUBLE: Kernel = kernel!(|a: f64, count: u64| {
    let power = f64::from_bits((count.min(1024) + 1023) << 52);
    if a == 0.0 { 0.0 } else { a * power }
});
