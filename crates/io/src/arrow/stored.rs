//! What a query does to a column in one of Arrow's types, without turning it into values.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int32Type;
use arrow_array::{Array as _, ArrayRef, Int32Array, new_null_array};
use arrow_buffer::NullBuffer;
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType};
use deckle_array::{Array, Data, Element, Heap, Owned, Strings, bits, with_dtype};
use deckle_runtime::contain::guarded;
use deckle_runtime::{Error, Result, error};

use super::export::dtype_of;
use super::import::import;
use crate::Column;

fn too_large(cause: ArrowError) -> Error {
    error!(Limit, "a column cannot be held in its Arrow type: {cause}")
}

fn validity<'h>(nulls: Option<&'h NullBuffer>, heap: &'h dyn Heap) -> Result<Option<&'h [u8]>> {
    Ok(match nulls.filter(|nulls| nulls.null_count() > 0) {
        Some(nulls) if nulls.offset() == 0 => Some(nulls.validity()),
        Some(nulls) => {
            Some(bits::concatenate(&[(Some(nulls.validity()), nulls.offset(), nulls.len())], heap)?)
        }
        None => None,
    })
}

fn buffer<T: Element>(data: &ArrayData, len: usize) -> &[T] {
    let bytes = &data.buffers()[0][data.offset() * size_of::<T>()..][..len * size_of::<T>()];
    if len == 0 { &[] } else { bytemuck::cast_slice(bytes) }
}

/// Shares the buffers of an array whose layout is ours too.
fn shared(array: &dyn arrow_array::Array, view: for<'h> fn(&'h ArrayData) -> Array<'h>) -> Result<Owned> {
    Owned::over(array.to_data(), |data, heap| Ok(view(data).with_validity(validity(data.nulls(), heap)?)))
}

fn numbers(data: &ArrayData) -> Array<'_> {
    let dtype = dtype_of(data.data_type()).expect("only arrays of numbers come here");
    Array::numbers(with_dtype!(dtype, T => T::data(buffer(data, data.len()))))
}

fn strings(data: &ArrayData) -> Array<'_> {
    let offsets = if data.is_empty() { &[0] } else { buffer(data, data.len() + 1) };
    Array::from_strings(Strings { bytes: &data.buffers()[1], offsets })
}

/// An array as a column. `is_coded` says that a dictionary is only how its strings were read.
pub fn column_of(array: ArrayRef, is_coded: bool) -> Result<Column> {
    Ok(match array.data_type() {
        DataType::Dictionary(..) if is_coded => {
            let dictionary = array.as_dictionary::<Int32Type>();
            Column::Coded {
                codes: shared(dictionary.keys(), numbers)?,
                strings: shared(dictionary.values(), strings)?,
            }
        }
        DataType::Utf8 => shared(&array, strings)?.into(),
        DataType::Boolean => values(&array)?.into(),
        other if dtype_of(other).is_some() => shared(&array, numbers)?.into(),
        _ => Column::Stored(array),
    })
}

pub fn values(array: &ArrayRef) -> Result<Owned> {
    guarded(|| Owned::build(|heap| import(array, &[], heap)))
}

pub fn presence(array: &ArrayRef) -> Result<Owned> {
    Owned::over(array.logical_nulls(), |nulls, heap| {
        Ok(Array::tuples(array.len(), Vec::new()).with_validity(validity(nulls.as_ref(), heap)?))
    })
}

pub fn exact(array: &ArrayRef) -> Result<Option<Owned>> {
    if let Some(dictionary) = array.as_any_dictionary_opt() {
        return exact(
            &arrow_select::take::take(dictionary.values(), dictionary.keys(), None).map_err(too_large)?,
        );
    }
    let data_type = array.data_type();
    let is_ordered =
        data_type.is_decimal() || (data_type.is_temporal() && !matches!(data_type, DataType::Interval(_)));
    let Some(size) = data_type.primitive_width().filter(|_| is_ordered) else { return Ok(None) };
    let integers = Owned::over(array.to_data(), |data, heap| {
        let (len, bytes) = (data.len(), &data.buffers()[0][data.offset() * size..]);
        let word =
            |row: usize, at: usize| bytemuck::pod_read_unaligned::<u64>(&bytes[row * size + 8 * at..][..8]);
        let integers = match size / 8 {
            0 => Array::numbers(Data::I32(buffer(data, len))),
            1 => Array::numbers(Data::I64(buffer(data, len))),
            words => {
                let mut parts =
                    vec![Array::numbers(Data::I64(heap.collect(len, |row| word(row, words - 1) as i64)?))];
                for at in (0..words - 1).rev() {
                    parts.push(Array::numbers(Data::U64(heap.collect(len, |row| word(row, at))?)));
                }
                Array::tuples(len, parts)
            }
        };
        Ok(integers.with_validity(validity(data.nulls(), heap)?))
    });
    integers.map(Some)
}

pub fn weight(array: &ArrayRef) -> usize {
    let each = |items: &ArrayRef| weight(items).div_ceil(items.len().max(1));
    match array.data_type() {
        DataType::Dictionary(..) => array.len() * each(array.as_any_dictionary().values()),
        DataType::List(_) => {
            let (lists, len) = (array.as_list::<i32>(), array.len());
            (lists.offsets()[len] - lists.offsets()[0]) as usize * each(lists.values()) + 4 * len
        }
        DataType::Utf8View => array.as_string_view().lengths().map(|len| len as usize + 4).sum(),
        DataType::BinaryView => array.as_binary_view().lengths().map(|len| len as usize + 4).sum(),
        _ => array.to_data().get_slice_memory_size().unwrap_or(0),
    }
}

pub fn take(array: &ArrayRef, positions: &[i32]) -> Result<ArrayRef> {
    if array.is_empty() {
        return Ok(new_null_array(array.data_type(), positions.len()));
    }
    let nulls = positions.iter().any(|&at| at < 0).then(|| positions.iter().map(|&at| at >= 0).collect());
    let indices = Int32Array::new(positions.iter().map(|&at| at.max(0)).collect(), nulls);
    arrow_select::take::take(array, &indices, None).map_err(too_large)
}

/// `None` unless some part is stored, and each other is stored alike or is nothing but nulls.
pub fn concatenate(parts: &[Column]) -> Result<Option<ArrayRef>> {
    let stored =
        parts.iter().find_map(|part| if let Column::Stored(array) = part { Some(array) } else { None });
    let Some(data_type) = stored.map(|array| array.data_type()) else { return Ok(None) };
    let arrays = parts.iter().map(|part| match part {
        Column::Stored(array) => (array.data_type() == data_type).then(|| Arc::clone(array)),
        Column::Values(values) if values.get().is_blank() => Some(new_null_array(data_type, part.rows())),
        _ => None,
    });
    let Some(arrays) = arrays.collect::<Option<Vec<_>>>() else { return Ok(None) };
    join(&arrays).map(Some)
}

pub fn join(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    arrow_select::concat::concat(&arrays.iter().map(|it| &**it).collect::<Vec<_>>()).map_err(too_large)
}
