//! The types of values, and how two of them promote.

use deckle_array::DType::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Real(DType),
    Complex,
    Date,
    /// In a block, a string is a [reference](super::references).
    Text,
    /// Nothing but nulls, which take the type of whatever they meet.
    Null,
}

impl Type {
    pub const FLOAT: Self = Self::Real(F64);

    /// In the order of `COLUMN_DTYPES` in TypeScript, which passes a type as its position.
    pub const ALL: [Self; 15] = {
        use Type::{Bool, Complex, Date, Null, Real, Text};
        [
            Bool,
            Real(I8),
            Real(U8),
            Real(I16),
            Real(U16),
            Real(I32),
            Real(U32),
            Real(I64),
            Real(U64),
            Real(F32),
            Real(F64),
            Complex,
            Date,
            Text,
            Null,
        ]
    };

    pub fn storage(self) -> DType {
        match self {
            Self::Bool => U8,
            Self::Real(dtype) => dtype,
            Self::Text => U64,
            Self::Complex | Self::Date | Self::Null => F64,
        }
    }

    /// The bytes of one value.
    pub fn width(self) -> usize {
        if self == Self::Complex { 16 } else { self.storage().size() }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Bool | Self::Real(_) | Self::Complex)
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Real(dtype) if !dtype.is_float())
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Real(F32 | F64))
    }

    pub fn is_wide(self) -> bool {
        matches!(self, Self::Real(I64 | U64))
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Self::Real(U8 | U16 | U32 | U64))
    }

    /// Whether the type holds this number exactly.
    pub fn holds(self, value: f64) -> bool {
        let values = (1u128 << (8 * self.storage().size())) as f64;
        let range = if self.is_unsigned() { 0.0..values } else { -values / 2.0..values / 2.0 };
        match self {
            Self::Real(F32) => f64::from(value as f32) == value,
            Self::Real(F64) | Self::Complex => true,
            _ => self.is_integer() && value.fract() == 0.0 && range.contains(&value),
        }
    }

    /// The type that two arrays of numbers give together, as in NumPy 2.
    pub fn promote(self, other: Self) -> Self {
        match (self, other) {
            (Self::Bool, any) | (any, Self::Bool) => any,
            (Self::Real(a), Self::Real(b)) => Self::Real(a.promote(b)),
            _ => Self::Complex,
        }
    }

    /// What an operand of this type holds, for messages.
    pub fn plural(self) -> &'static str {
        match self {
            Self::Bool => "booleans",
            Self::Real(_) => "numbers",
            Self::Complex => "complex numbers",
            Self::Date => "dates",
            Self::Text => "strings",
            Self::Null => "nulls",
        }
    }
}
