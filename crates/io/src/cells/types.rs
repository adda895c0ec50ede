//! The types that a column can be read as, and the one type that several batches share.

use std::fmt;

use deckle_array::{Array, DType, Family};
use deckle_runtime::Result;

/// What a column is read as. These are the `ColumnType`s of TypeScript.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// Text cells become numbers if all are plain ones.
    Auto,
    /// float64, or int64 where the cells need it.
    Number,
    /// Text with one spelling for each number or date.
    Canonical(Precision),
    Any,
    Record,
    Text,
    Bool,
    Date,
    Complex,
    Real(DType),
    List(Box<Type>),
}

/// How many of a number's digits tell it from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    Double,
    Single,
    Exact,
}

const DTYPES: [DType; 10] = {
    use DType::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    [I8, U8, I16, U16, I32, U32, I64, U64, F32, F64]
};

const NAMES: [(&str, Type); 9] = [
    ("auto", Type::Auto),
    ("number", Type::Number),
    ("canonical", Type::Canonical(Precision::Double)),
    ("any", Type::Any),
    ("record", Type::Record),
    ("string", Type::Text),
    ("bool", Type::Bool),
    ("date", Type::Date),
    ("complex128", Type::Complex),
];

impl Type {
    pub const FLOAT: Self = Self::Real(DType::F64);

    pub fn named(name: &str) -> Option<Self> {
        if let Some(items) = name.strip_suffix("[]") {
            return Some(Self::List(Self::named(items)?.into()));
        }
        let real = DTYPES.into_iter().find(|dtype| dtype.name() == name).map(Self::Real);
        real.or_else(|| NAMES.into_iter().find(|it| it.0 == name).map(|it| it.1))
    }

    /// The type of an array as it is stored.
    pub fn of(array: &Array<'_>) -> Self {
        match (array.family(), array.as_lists(), array.data()) {
            (_, Some((_, items)), _) => Self::List(Self::of(items).into()),
            (Family::Number, _, Some(data)) => Self::Real(data.dtype()),
            (Family::Bool, ..) => Self::Bool,
            (Family::Date, ..) => Self::Date,
            (Family::Complex, ..) => Self::Complex,
            (Family::Text, ..) => Self::Text,
            (Family::Mixed, ..) => Self::Any,
            _ => Self::Record,
        }
    }

    pub fn innermost(&self) -> &Self {
        if let Self::List(items) = self { items.innermost() } else { self }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::List(items) => write!(out, "{items}[]"),
            Self::Real(dtype) => out.write_str(dtype.name()),
            _ => out.write_str(NAMES.iter().find(|it| it.1 == *self).map_or("canonical", |it| it.0)),
        }
    }
}

/// A type with what joining batches needs besides.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Signature {
    /// There are no values yet.
    #[default]
    Null,
    /// float64 that int64 could hold.
    Whole,
    Leaf(Type),
    List(Box<Signature>),
    Record(Vec<(String, Signature)>),
}

impl Signature {
    pub fn of(array: &Array<'_>) -> Result<Self> {
        Ok(match (Type::of(array), array.as_lists()) {
            (_, Some((_, items))) => Self::List(Self::of(items)?.into()),
            (Type::Record, _) => {
                let fields = array.fields().iter().map(Self::of).collect::<Result<Vec<_>>>()?;
                Self::Record(array.names().iter().cloned().zip(fields).collect())
            }
            (Type::Real(DType::F64), _) if array.is_blank() => Self::Null,
            (Type::Real(DType::F64), _) if array.first_misfit(DType::I64)?.is_none() => Self::Whole,
            (leaf, _) => Self::Leaf(leaf),
        })
    }

    /// `clash` stands for values of unlike kinds.
    pub fn join(self, other: Self, clash: &Type) -> Self {
        match (self, other) {
            (a, Self::Null) | (Self::Null, a) => a,
            (a, b) if a == b => a,
            (Self::List(a), Self::List(b)) => Self::List(a.join(*b, clash).into()),
            (Self::Whole, Self::Leaf(leaf @ Type::Real(DType::F64 | DType::I64)))
            | (Self::Leaf(leaf @ Type::Real(DType::F64 | DType::I64)), Self::Whole) => Self::Leaf(leaf),
            (Self::Record(mut fields), Self::Record(others)) => {
                for (likely, (name, other)) in others.into_iter().enumerate() {
                    let is_it = |field: &(String, Self)| field.0 == name;
                    match fields
                        .get(likely)
                        .is_some_and(is_it)
                        .then_some(likely)
                        .or_else(|| fields.iter().position(is_it))
                    {
                        Some(at) => fields[at].1 = std::mem::take(&mut fields[at].1).join(other, clash),
                        None => fields.push((name, other)),
                    }
                }
                Self::Record(fields)
            }
            (Self::Record(_), _) | (_, Self::Record(_)) => Self::Leaf(Type::Any),
            _ => Self::Leaf(clash.clone()),
        }
    }

    /// Whether no value has shown yet, at any depth of lists.
    pub fn is_blank(&self) -> bool {
        if let Self::List(items) = self { items.is_blank() } else { *self == Self::Null }
    }

    pub fn to_type(&self) -> Type {
        match self {
            Self::Null | Self::Whole => Type::FLOAT,
            Self::Leaf(leaf) => leaf.clone(),
            Self::Record(_) => Type::Record,
            Self::List(items) => match items.to_type() {
                Type::Any => Type::Any,
                items => Type::List(items.into()),
            },
        }
    }
}
