//! What one call is given, and what it gives back.

use deckle_array::Data;

use super::syntax::Script;
use super::types::Type;
use super::walk::{Frame, Walk};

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
    /// Where each value is a list of strings, the offsets of those lists. The validity is then theirs.
    pub lists: Option<&'h [i32]>,
    pub validity: Option<&'h [u8]>,
}
