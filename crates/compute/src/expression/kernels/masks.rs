//! Comparisons, logic and selection. A mask has a byte for each lane, which is 0 or 1.

use std::cmp::Ordering;

use deckle_array::{DType, Number, with_dtype};

use super::Kernel;

pub const AND: Kernel = kernel!(|a: u8, b: u8| a & b);
pub const OR: Kernel = kernel!(|a: u8, b: u8| a | b);
pub const XOR: Kernel = kernel!(|a: u8, b: u8| a ^ b);
pub const NOT: Kernel = kernel!(|a: u8| a ^ 1);
/// Makes a mask of stored booleans, whose bytes the user can set to anything.
pub const NONZERO: Kernel = kernel!(|a: u8| u8::from(a != 0));

pub fn select(width: usize) -> Kernel {
    match width {
        1 => kernel!(|mask: u8, a: u8, b: u8| if mask != 0 { a } else { b }),
        2 => kernel!(|mask: u8, a: u16, b: u16| if mask != 0 { a } else { b }),
        4 => kernel!(|mask: u8, a: u32, b: u32| if mask != 0 { a } else { b }),
        8 => kernel!(|mask: u8, a: u64, b: u64| if mask != 0 { a } else { b }),
        _ => kernel!(|mask: u8, a: [u64; 2], b: [u64; 2]| if mask != 0 { a } else { b }),
    }
}

pub fn equal(dtype: DType) -> Kernel {
    match (dtype.is_float(), dtype.size()) {
        (true, 4) => kernel!(|a: f32, b: f32| u8::from(a == b)),
        (true, _) => kernel!(|a: f64, b: f64| u8::from(a == b)),
        (_, 1) => kernel!(|a: u8, b: u8| u8::from(a == b)),
        (_, 2) => kernel!(|a: u16, b: u16| u8::from(a == b)),
        (_, 4) => kernel!(|a: u32, b: u32| u8::from(a == b)),
        _ => kernel!(|a: u64, b: u64| u8::from(a == b)),
    }
}

pub fn less(dtype: DType) -> Kernel {
    with_dtype!(dtype, T => kernel!(|a: T, b: T| u8::from(a < b)))
}

/// For floats, where it is not the opposite of `less`.
pub fn less_equal(dtype: DType) -> Kernel {
    match dtype {
        DType::F32 => kernel!(|a: f32, b: f32| u8::from(a <= b)),
        _ => kernel!(|a: f64, b: f64| u8::from(a <= b)),
    }
}

/// -1, 0, 1 or NaN as a `float32`, by the exact order of a 64-bit integer and a `uint64` or a `float64`.
pub fn exact_order(a: DType, b: DType) -> Kernel {
    #[inline(always)]
    fn order(a: Number, b: Number) -> f32 {
        match a.compare(b) {
            _ if b.is_nan() => f32::NAN,
            Ordering::Less => -1.0,
            Ordering::Equal => 0.0,
            Ordering::Greater => 1.0,
        }
    }
    match (a, b) {
        (DType::I64, DType::U64) => kernel!(|a: i64, b: u64| order(Number::Int(a), Number::Uint(b))),
        (DType::I64, _) => serial!(|a: i64, b: f64| order(Number::Int(a), Number::Float(b))),
        _ => serial!(|a: u64, b: f64| order(Number::Uint(a), Number::Float(b))),
    }
}
