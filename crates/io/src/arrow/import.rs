//! Arrow arrays to values.

use arrow_array::cast::AsArray;
use arrow_array::types::Float16Type;
use arrow_array::{Array, GenericListArray, OffsetSizeTrait};
use arrow_schema::{DataType, TimeUnit};
use deckle_array::{Array as Values, Bounds, Element, Heap, Strings, bits, show_text};
use deckle_runtime::{Code, Error, Result, check_rows, fail};

use super::spelling;

pub const LEAVE_OUT: &str = "leave it out with the option `columns`";

/// The first buffer of an array of fixed-size values.
pub fn values<T: arrow_buffer::ArrowNativeType>(array: &dyn Array) -> arrow_buffer::ScalarBuffer<T> {
    let data = array.to_data();
    arrow_buffer::ScalarBuffer::new(data.buffers()[0].clone(), data.offset(), data.len())
}

fn numbers<'h, T: Element + arrow_buffer::ArrowNativeType>(
    array: &dyn Array,
    heap: &'h dyn Heap,
) -> Result<Values<'h>> {
    Ok(Values::numbers(T::data(heap.copy(&values::<T>(array))?)))
}

/// Offsets that start at 0, and the range of items that they cover.
fn rebased<'h, O: OffsetSizeTrait>(offsets: &[O], heap: &'h dyn Heap) -> Result<(&'h [i32], usize, usize)> {
    let start = offsets[0].as_usize();
    let len = check_rows((offsets[offsets.len() - 1].as_usize() - start) as u64, "items in one batch")?;
    Ok((heap.collect(offsets.len(), |at| (offsets[at].as_usize() - start) as i32)?, start, len))
}

fn strings<'h, O: OffsetSizeTrait>(array: &dyn Array, heap: &'h dyn Heap) -> Result<Values<'h>> {
    let array = array.as_string::<O>();
    let (offsets, start, len) = rebased(array.value_offsets(), heap)?;
    Ok(Values::from_strings(Strings { bytes: heap.copy(&array.value_data()[start..][..len])?, offsets }))
}

fn lists<'h, O: OffsetSizeTrait>(
    offsets: &[O],
    items: &dyn Array,
    int96: &[bool],
    heap: &'h dyn Heap,
) -> Result<Values<'h>> {
    let (offsets, start, len) = rebased(offsets, heap)?;
    Ok(Values::lists(
        offsets.len() - 1,
        Bounds::Offsets(offsets),
        import(&items.slice(start, len), int96, heap)?,
    ))
}

fn list_array<'h, O: OffsetSizeTrait>(
    array: &GenericListArray<O>,
    int96: &[bool],
    heap: &'h dyn Heap,
) -> Result<Values<'h>> {
    lists(array.value_offsets(), array.values(), int96, heap)
}

/// Whether what an array of this type becomes does not depend on its values. Records do, once they are plain.
pub fn is_uniform(data_type: &DataType) -> bool {
    use DataType::{Decimal64, Decimal128, Decimal256, FixedSizeList, LargeList, List};
    match data_type {
        DataType::Timestamp(unit, _) => matches!(unit, TimeUnit::Second | TimeUnit::Millisecond),
        Decimal64(digits, _) | Decimal128(digits, _) | Decimal256(digits, _) => *digits <= 15,
        List(items) | LargeList(items) | FixedSizeList(items, _) => is_uniform(items.data_type()),
        DataType::Dictionary(_, values) => is_uniform(values),
        other => !other.is_nested(),
    }
}

/// How many columns Parquet stores a type in.
fn leaves_of(data_type: &DataType) -> usize {
    use DataType::{FixedSizeList, LargeList, List, Map, Struct};
    match data_type {
        List(items) | LargeList(items) | FixedSizeList(items, _) | Map(items, _) => {
            leaves_of(items.data_type())
        }
        Struct(fields) => fields.iter().map(|field| leaves_of(field.data_type())).sum(),
        _ => 1,
    }
}

/// `int96` says which of the array's leaves, depth first, hold the bytes of Parquet's INT96. It may be empty.
pub fn import<'h>(array: &dyn Array, mut int96: &[bool], heap: &'h dyn Heap) -> Result<Values<'h>> {
    let len = check_rows(array.len() as u64, "rows in one batch")?;
    let node = match array.data_type() {
        DataType::Null => Values::numbers(f64::data(heap.zeroed(len)?)),
        DataType::Boolean => Values::bools(heap.collect(len, |at| array.as_boolean().value(at).into())?),
        DataType::Int8 => numbers::<i8>(array, heap)?,
        DataType::Int16 => numbers::<i16>(array, heap)?,
        DataType::Int32 => numbers::<i32>(array, heap)?,
        DataType::Int64 | DataType::Duration(_) => numbers::<i64>(array, heap)?,
        DataType::UInt8 => numbers::<u8>(array, heap)?,
        DataType::UInt16 => numbers::<u16>(array, heap)?,
        DataType::UInt32 => numbers::<u32>(array, heap)?,
        DataType::UInt64 => numbers::<u64>(array, heap)?,
        DataType::Float32 => numbers::<f32>(array, heap)?,
        DataType::Float64 => numbers::<f64>(array, heap)?,
        DataType::Float16 => {
            let halves = array.as_primitive::<Float16Type>();
            Values::numbers(f32::data(heap.collect(len, |at| halves.value(at).to_f32())?))
        }
        DataType::Utf8 => strings::<i32>(array, heap)?,
        DataType::LargeUtf8 => strings::<i64>(array, heap)?,
        DataType::List(_) => list_array(array.as_list::<i32>(), int96, heap)?,
        DataType::LargeList(_) => list_array(array.as_list::<i64>(), int96, heap)?,
        DataType::Map(..) => lists(array.as_map().value_offsets(), array.as_map().entries(), int96, heap)?,
        DataType::FixedSizeList(_, size) => Values::lists(
            len,
            Bounds::Fixed(*size as usize),
            import(array.as_fixed_size_list().values(), int96, heap)?,
        ),
        DataType::Struct(fields) => {
            let members = fields.iter().zip(array.as_struct().columns()).map(|(field, column)| {
                let named = |error: Error| error.prefixed(&format!("column {}: ", show_text(field.name())));
                let own = int96.split_off(..leaves_of(field.data_type())).unwrap_or_default();
                import(column, own, heap).map_err(named)
            });
            // Records become objects, which cannot hold two fields of one name.
            let names =
                crate::names::distinct(&fields.iter().map(|it| it.name().clone()).collect::<Vec<_>>());
            Values::records(len, names, members.collect::<Result<_>>()?)
        }
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let taken = arrow_select::take::take(dictionary.values(), dictionary.keys(), None);
            return import(&taken.map_err(|it| Error::new(Code::Parse, it.to_string()))?, int96, heap);
        }
        DataType::FixedSizeBinary(spelling::INT96_BYTES) if int96 == [true] => spelling::int96(array, heap)?,
        other => match spelling::import(array, heap)? {
            Some(node) => node,
            None => fail!(Type, "the type {other} cannot be read; {LEAVE_OUT}"),
        },
    };
    let validity = match array.logical_nulls().filter(|nulls| nulls.null_count() > 0) {
        Some(nulls) => Some(bits::concatenate(&[(Some(nulls.validity()), nulls.offset(), len)], heap)?),
        None => None,
    };
    Ok(node.with_validity(validity))
}
