//! Conversions between dtypes.

use bytemuck::{cast_slice, cast_slice_mut};
use deckle_array::{DType, Element, convert, with_dtype};
use deckle_runtime::simd;

use super::Kernel;
use super::pairs::SHIFTER;

/// Rounds and limits a `float64` as assigning to a `Uint8ClampedArray` does.
pub const CLAMP: Kernel =
    kernel!(|a: f64| { (if a > 0.0 { a.min(255.0) } else { 0.0 } + SHIFTER).to_bits() as u8 });

/// The low 64 bits of the whole part of a `float64`.
pub const WHOLE: Kernel = |blocks, out| {
    let is_small = simd::widest(
        #[inline(always)]
        || cast_slice::<u8, f64>(blocks[0]).iter().fold(true, |all, a| all & (a.abs() < (1u64 << 51) as f64)),
    );
    let small: Kernel = kernel!(|a: f64| (a.trunc() + SHIFTER).to_bits().wrapping_sub(SHIFTER.to_bits()));
    if is_small { small(blocks, out) } else { cast::<f64, i64>(blocks, out) }
};

fn cast<A: Element, B: Element>([a, ..]: [&[u8]; 3], out: &mut [u8]) {
    // The array crate has compiled every pair, so this adds no loops of its own.
    convert::assign(A::data(cast_slice(a)), B::data_mut(cast_slice_mut(out))).expect("one block is one task");
}

/// Converts as assigning to a typed array does.
pub fn assign(from: DType, to: DType) -> Kernel {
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
