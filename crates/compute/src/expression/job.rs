//! What one call is given, and what it gives back.

use std::ops::Range;

use deckle_array::{Bounds, Data};

use super::syntax::Script;
use super::types::Type;
use super::walk::{Frame, Walk};

/// A reference to no string, which reads as the empty one.
pub const NO_TEXT: u64 = u64::MAX;

#[derive(Clone, Copy)]
pub enum Values<'a> {
    /// A JavaScript number.
    Number(f64),
    /// Values of the operand's type, end to end.
    Bytes(&'a [u8]),
    Texts {
        bytes: &'a [u8],
        offsets: &'a [i32],
    },
    /// The very values that the result replaces.
    InTarget,
}

#[derive(Clone)]
pub struct Operand<'a> {
    pub ty: Type,
    pub values: Values<'a>,
    pub validity: Option<&'a [u8]>,
    pub walk: Walk,
    /// A JavaScript scalar: one value, whose type gives way to an array's.
    pub is_scalar: bool,
}

/// The user's `out`.
pub struct Target<'a> {
    pub ty: Type,
    /// Whether it is a `Uint8ClampedArray`.
    pub is_clamped: bool,
    /// The result must be null in exactly these places.
    pub validity: Option<&'a [u8]>,
    /// Strided, and never twice at one value.
    pub walk: Walk,
}

pub struct Job<'a> {
    pub script: Script<'a>,
    /// The variables of the script, then its quoted strings.
    pub operands: Vec<Operand<'a>>,
    pub frame: Frame<'a>,
    /// The type to convert the result to.
    pub dtype: Option<Type>,
}

/// The values of a result, in row-major order.
pub struct Outcome<'h> {
    pub ty: Type,
    /// For strings, their bytes.
    pub data: Data<'h>,
    pub offsets: Option<&'h [i32]>,
    pub validity: Option<&'h [u8]>,
}

pub fn text_reference(operand: usize, position: usize) -> u64 {
    (operand as u64) << 32 | position as u64
}

/// The bytes of an operand's strings, and the range of the one that a reference stands for.
#[inline(always)]
pub fn text_span<'a>(operands: &[Operand<'a>], reference: u64) -> (&'a [u8], Range<usize>) {
    match operands.get((reference >> 32) as usize).map(|operand| operand.values) {
        Some(Values::Texts { bytes, offsets }) => {
            (bytes, Bounds::Offsets(offsets).range(reference as u32 as usize))
        }
        _ => (&[], 0..0),
    }
}
