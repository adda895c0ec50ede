//! Conversions between dtypes.

use bytemuck::{cast_slice, cast_slice_mut};
use deckle_array::{DType, Element, convert, with_dtype};

use super::Kernel;

/// Rounds and limits a `float64` as assigning to a `Uint8ClampedArray` does.
pub const CLAMP: Kernel = kernel!(|a: f64| {
    // Adding 2^52 rounds to even, and leaves the whole number in the low bits.
    (if a > 0.0 { a.min(255.0) } else { 0.0 } + (1u64 << 52) as f64).to_bits() as u8
});

/// Converts as assigning to a typed array does.
pub fn assign(from: DType, to: DType) -> Kernel {
    fn cast<A: Element, B: Element>([a, ..]: [&[u8]; 3], out: &mut [u8]) {
        // The array crate has compiled every pair, so this adds no loops of its own.
        convert::assign(A::data(cast_slice(a)), B::data_mut(cast_slice_mut(out)))
            .expect("one block is one task");
    }
    with_dtype!(from, A => with_dtype!(to, B => cast::<A, B>))
}

/// 1 where `float64` would change a 64-bit integer: where its set bits span more than 53 places.
pub fn rounds(from: DType) -> Kernel {
    #[inline(always)]
    fn is_long(size: u64) -> u8 {
        u8::from(size != 0 && size >> 53 >= size & size.wrapping_neg())
    }
    match from {
        DType::I64 => kernel!(|a: i64| is_long(a.unsigned_abs())),
        _ => kernel!(|a: u64| is_long(a)),
    }
}
