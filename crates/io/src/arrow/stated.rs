//! The type that a Parquet or Arrow file states for a column.

use std::sync::Arc;

use arrow_array::new_empty_array;
use arrow_schema::{DataType, Field, FieldRef};
use deckle_runtime::Result;
use deckle_runtime::contain::guarded;

use super::export::{self, export};
use super::{import, stored};
use crate::Column;
use crate::cells::{Precision, Signature, Type};

#[derive(Clone)]
pub struct Stated(pub(super) FieldRef);

/// What the values of a column measure, where their dtype may be too coarse to tell them apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Instant,
    Number(Precision),
}

impl Stated {
    pub(super) fn of_type(data_type: DataType) -> Self {
        Self(Arc::new(Field::new("", data_type, true)))
    }

    /// The type that holds every batch of some JSON.
    pub fn of_signature(signature: &Signature) -> Self {
        Self::of_type(export::settled(&export::of_signature(signature)))
    }

    /// The type of a column that holds one of Arrow's own.
    pub fn of_column(column: &Column) -> Option<Self> {
        if let Column::Stored(array) = column { Some(Self::of_type(array.data_type().clone())) } else { None }
    }

    /// The same type, for a column that may have gained nulls.
    pub fn nullable(&self) -> Self {
        Self(Arc::new(Field::clone(&self.0).with_nullable(true)))
    }

    pub fn is_nullable(&self) -> bool {
        self.0.is_nullable()
    }

    /// Whether it is the type of a column that holds nothing but nulls.
    pub fn is_null(&self) -> bool {
        self.0.data_type().is_null()
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.0.data_type().equals_datatype(other.0.data_type())
    }

    /// A column of this type with no rows.
    pub fn empty(&self) -> Result<Column> {
        guarded(|| stored::column_of(new_empty_array(self.0.data_type()), false))
    }

    /// The type that its values have, where they are all exact in their dtype.
    pub fn value_type(&self) -> Option<Type> {
        guarded(|| self.empty()?.values()).ok().map(|values| Type::of(values.get()))
    }

    /// Fails if its values can only be passed on.
    pub fn check_readable(&self) -> Result<()> {
        guarded(|| self.empty()?.values()).map(drop)
    }

    pub(crate) fn is_readable(&self) -> bool {
        self.value_type().is_some()
    }

    /// Whether the dtype of its values does not depend on them.
    pub fn is_uniform(&self) -> bool {
        import::is_uniform(self.0.data_type())
    }

    /// Whether writing its values with no word of it would give the same type.
    pub fn is_implied(&self) -> bool {
        let natural =
            self.empty().and_then(|it| it.values()).map(|it| export::settled(&export::natural(it.get())));
        natural.is_ok_and(|it| it == *self.0.data_type())
            && self.0.is_nullable()
            && self.0.metadata().is_empty()
    }

    pub fn measure(&self) -> Option<Measure> {
        use DataType::{
            Date32, Date64, Decimal32, Decimal64, Decimal128, Decimal256, Float16, Float32, Timestamp,
        };
        let data_type = if let DataType::Dictionary(_, values) = self.0.data_type() {
            values
        } else {
            self.0.data_type()
        };
        match data_type {
            Date32 | Date64 | Timestamp(..) => Some(Measure::Instant),
            Decimal32(..) | Decimal64(..) | Decimal128(..) | Decimal256(..) => {
                Some(Measure::Number(if self.is_uniform() { Precision::Double } else { Precision::Exact }))
            }
            Float16 | Float32 => Some(Measure::Number(Precision::Single)),
            _ => None,
        }
    }

    /// A column in this type, if that holds every value of it exactly.
    pub fn restore(&self, column: &Column) -> Option<Column> {
        let array = export(column, self.0.data_type())
            .ok()
            .filter(|it| self.0.is_nullable() || it.null_count() == 0)?;
        stored::column_of(array, false).ok()
    }
}

impl std::fmt::Display for Stated {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.data_type().fmt(out)
    }
}
