//! Trees to Arrow arrays.

use std::sync::Arc;

use arrow_buffer::{BooleanBuffer, Buffer};
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType, Field, TimeUnit};
use deckle_array::{Bounds, DType};

use crate::{Node, Tree};

fn data_type(dtype: DType) -> DataType {
    match dtype {
        DType::I8 => DataType::Int8,
        DType::U8 => DataType::UInt8,
        DType::I16 => DataType::Int16,
        DType::U16 => DataType::UInt16,
        DType::I32 => DataType::Int32,
        DType::U32 => DataType::UInt32,
        DType::I64 => DataType::Int64,
        DType::U64 => DataType::UInt64,
        DType::F32 => DataType::Float32,
        DType::F64 => DataType::Float64,
    }
}

fn bitmap(len: usize, is_set: impl FnMut(usize) -> bool) -> Buffer {
    BooleanBuffer::collect_bool(len, is_set).into_inner()
}

/// A copy of an array, checked by Arrow. Its offsets start at 0.
pub fn export(tree: &Tree<'_>) -> Result<ArrayData, ArrowError> {
    let len = tree.len;
    let mut validity = tree.validity.map(Buffer::from_slice_ref);
    let (data_type, buffers, children) = match &tree.node {
        Node::Numbers(data) => (data_type(data.dtype()), vec![Buffer::from_slice_ref(data.bytes())], vec![]),
        Node::Bools(values) => (DataType::Boolean, vec![bitmap(len, |at| values[at] != 0)], vec![]),
        Node::Dates(dates) => {
            validity = Some(bitmap(len, |at| tree.is_valid(at) && dates[at].is_finite()));
            let millis = Buffer::from_vec(dates.iter().map(|&date| date as i64).collect());
            (DataType::Timestamp(TimeUnit::Millisecond, Some("UTC".into())), vec![millis], vec![])
        }
        Node::Strings(strings) => {
            let (start, end) = (strings.offsets[0], strings.offsets[len]);
            let offsets = Buffer::from_vec(strings.offsets.iter().map(|offset| offset - start).collect());
            let bytes = Buffer::from_slice_ref(&strings.bytes[start as usize..end as usize]);
            (DataType::Utf8, vec![offsets, bytes], vec![])
        }
        Node::Lists(bounds, items) => {
            let items = export(items)?;
            let field = Arc::new(Field::new_list_field(items.data_type().clone(), true));
            match *bounds {
                Bounds::Fixed(size) => (DataType::FixedSizeList(field, size as i32), vec![], vec![items]),
                Bounds::Offsets(offsets) => {
                    (DataType::List(field), vec![Buffer::from_slice_ref(offsets)], vec![items])
                }
            }
        }
        Node::Fields(fields) => {
            let children = fields.iter().map(|(_, field)| export(field)).collect::<Result<Vec<_>, _>>()?;
            let named = fields
                .iter()
                .zip(&children)
                .map(|(it, child)| Field::new(&it.0, child.data_type().clone(), true));
            (DataType::Struct(named.collect()), vec![], children)
        }
        Node::Mixed { .. } => {
            return Err(ArrowError::InvalidArgumentError("a column has values of several kinds".into()));
        }
    };
    ArrayData::try_new(data_type, len, validity, 0, buffers, children)
}
