//! Columns to Arrow arrays of a given type, which must hold every value exactly.

use std::sync::Arc;

use arrow_array::types::Float16Type;
use arrow_array::{ArrayRef, ArrowPrimitiveType, BinaryViewArray, StringViewArray, make_array};
use arrow_buffer::{BooleanBuffer, Buffer, i256};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, FieldRef, TimeUnit};
use deckle_array::{Arena, Array, Bounds, DType, Data, Element, Family, Heap, Layout, Texts};
use deckle_runtime::{Error, Result, error};

use super::spelling::{self, NANOS_PER_DAY, NANOS_PER_MILLI, nanos_per};
use crate::Column;
use crate::cells::column::texts;
use crate::cells::{DayOrder, Digits, Signature, Type, read_instant};

const NUMBERS: [(DType, DataType); 10] = [
    (DType::I8, DataType::Int8),
    (DType::U8, DataType::UInt8),
    (DType::I16, DataType::Int16),
    (DType::U16, DataType::UInt16),
    (DType::I32, DataType::Int32),
    (DType::U32, DataType::UInt32),
    (DType::I64, DataType::Int64),
    (DType::U64, DataType::UInt64),
    (DType::F32, DataType::Float32),
    (DType::F64, DataType::Float64),
];

pub fn dtype_of(data_type: &DataType) -> Option<DType> {
    NUMBERS.iter().find(|it| it.1 == *data_type).map(|it| it.0)
}

fn of_leaf(leaf: &Type) -> DataType {
    match leaf {
        Type::Real(dtype) => {
            NUMBERS.into_iter().find(|it| it.0 == *dtype).map_or(DataType::Float64, |it| it.1)
        }
        Type::Bool => DataType::Boolean,
        Type::Date => DataType::Timestamp(TimeUnit::Millisecond, Some("UTC".into())),
        Type::Complex => struct_of(["re", "im"].map(|name| (name, DataType::Float64))),
        // Values of several kinds are written as text.
        _ => DataType::Utf8,
    }
}

fn struct_of<'a>(fields: impl IntoIterator<Item = (&'a str, DataType)>) -> DataType {
    DataType::Struct(fields.into_iter().map(|(name, data_type)| Field::new(name, data_type, true)).collect())
}

fn items_of(data_type: DataType) -> FieldRef {
    Arc::new(Field::new_list_field(data_type, true))
}

pub fn of_signature(signature: &Signature) -> DataType {
    match signature {
        Signature::Null | Signature::Whole => DataType::Float64,
        Signature::Leaf(leaf) => of_leaf(leaf),
        Signature::List(items) => DataType::List(items_of(of_signature(items))),
        Signature::Record(fields) => {
            struct_of(fields.iter().map(|(name, field)| (&**name, of_signature(field))))
        }
    }
}

/// The type that some values are written with, unless another is stated. It is `Null` where they do not show one.
pub fn natural(array: &Array<'_>) -> DataType {
    match (Type::of(array), array.as_lists()) {
        (_, Some((Bounds::Fixed(size), items))) => {
            DataType::FixedSizeList(items_of(natural(items)), size as i32)
        }
        (_, Some((_, items))) => DataType::List(items_of(natural(items))),
        (Type::Record, _) => {
            struct_of(array.names().iter().map(String::as_str).zip(array.fields().iter().map(natural)))
        }
        (Type::FLOAT, _) if array.is_blank() => DataType::Null,
        (Type::Any, _) => {
            let arena = Arena::default();
            let settled = array.unmixed(&arena).ok().filter(|it| it.family() != Family::Mixed);
            settled.map_or(DataType::Utf8, |it| natural(&it))
        }
        (leaf, _) => of_leaf(&leaf),
    }
}

/// A type, with what it does not show taken from another.
pub fn completed(model: &DataType, other: &DataType) -> DataType {
    use DataType::{FixedSizeList, List, Null, Struct};
    let part = |own: &FieldRef, other: Option<&FieldRef>| {
        let data_type = completed(own.data_type(), other.map_or(&Null, |it| it.data_type()));
        Arc::new(Field::clone(own).with_data_type(data_type))
    };
    match (model, other) {
        (Null, _) => other.clone(),
        (List(own), List(other) | FixedSizeList(other, _)) => List(part(own, Some(other))),
        (FixedSizeList(own, size), List(other) | FixedSizeList(other, _)) => {
            FixedSizeList(part(own, Some(other)), *size)
        }
        (Struct(own), Struct(others)) => {
            Struct(own.iter().map(|it| part(it, others.find(it.name()).map(|it| it.1))).collect())
        }
        _ => model.clone(),
    }
}

/// A type with float64 wherever no value has shown one.
pub fn settled(model: &DataType) -> DataType {
    let part = |own: &FieldRef| Arc::new(Field::clone(own).with_data_type(settled(own.data_type())));
    match model {
        DataType::Null => DataType::Float64,
        DataType::List(items) => DataType::List(part(items)),
        DataType::FixedSizeList(items, size) => DataType::FixedSizeList(part(items), *size),
        DataType::Struct(fields) => DataType::Struct(fields.iter().map(part).collect()),
        _ => model.clone(),
    }
}

fn unfit(array: &Array<'_>, data_type: &DataType) -> Error {
    error!(Type, "{data_type} does not hold the values that start with {}", array.show_first())
}

/// One value of a fixed size for each row. `value` gives `None` for one that does not fit.
fn fixed(array: &Array<'_>, size: usize, value: impl Fn(usize) -> Option<i256>) -> Option<Buffer> {
    let mut bytes = Vec::with_capacity(array.len * size);
    for row in 0..array.len {
        let whole = if array.is_valid(row) { value(row)? } else { i256::ZERO };
        let spare = (8 * (32 - size)) as u8;
        (whole << spare >> spare == whole).then(|| bytes.extend_from_slice(&whole.to_le_bytes()[..size]))?;
    }
    Some(Buffer::from_slice_ref(bytes))
}

fn ticks(
    array: &Array<'_>,
    size: usize,
    per_tick: i128,
    nanos: impl Fn(usize) -> Option<i128>,
) -> Option<Buffer> {
    fixed(array, size, |row| {
        nanos(row).filter(|it| it % per_tick == 0).map(|it| i256::from_i128(it / per_tick))
    })
}

fn instants(array: &Array<'_>, size: usize, per_tick: i128) -> Option<Buffer> {
    ticks(array, size, per_tick, |row| {
        let (millis, nanos) = match (array.family(), array.data()) {
            (Family::Date, Some(Data::F64(dates))) => (dates[row] as i64, 0),
            _ => read_instant(array.strings().ok()?.get(row), DayOrder::Unknown)?,
        };
        Some(i128::from(millis) * NANOS_PER_MILLI + i128::from(nanos))
    })
}

fn decimal(cell: &[u8], precision: u8, scale: i8) -> Option<i256> {
    let Digits { is_negative, digits, exponent } = Digits::read(cell, b'.')?;
    let places =
        if digits.is_empty() { 0 } else { usize::try_from(exponent.checked_add(scale.into())?).ok()? };
    let padded = digits.iter().map(|digit| digit - b'0').chain(std::iter::repeat(0)).take(places);
    let size = || {
        padded.fold(i256::ZERO, |sum, digit| {
            sum.wrapping_mul(i256::from(10)).wrapping_add(i256::from(i32::from(digit)))
        })
    };
    (digits.len()..=precision.into())
        .contains(&places)
        .then(size)
        .map(|size| if is_negative { -size } else { size })
}

fn offsets(bounds: Bounds<'_>, len: usize, is_large: bool) -> Buffer {
    let starts = (0..=len).map(|row| bounds.start(row) - bounds.start(0));
    if is_large { starts.map(|at| at as i64).collect() } else { starts.map(|at| at as i32).collect() }
}

/// The buffers of strings or of bytes.
fn bytes(array: &Array<'_>, data_type: &DataType, heap: &dyn Heap) -> Result<Option<Vec<Buffer>>> {
    use DataType::{Binary, BinaryView, FixedSizeBinary, LargeBinary, LargeUtf8, Utf8View};
    let (cells, len, mut raw) = (texts(array, heap)?, array.len, Texts::default());
    let mut strings = cells.strings()?;
    if matches!(data_type, Binary | LargeBinary | BinaryView | FixedSizeBinary(_)) {
        for row in 0..len {
            match *data_type {
                FixedSizeBinary(size) if !cells.is_valid(row) => {
                    raw.bytes.resize(raw.bytes.len() + size as usize, 0)
                }
                _ => spelling::push_raw(strings.get(row), &mut raw.bytes),
            }
            raw.close();
        }
        strings = raw.strings();
    }
    let content =
        Buffer::from_slice_ref(&strings.bytes[strings.offsets[0] as usize..strings.offsets[len] as usize]);
    let each = (0..len).map(|row| strings.get(row));
    Ok(match *data_type {
        FixedSizeBinary(size) => each.into_iter().all(|it| it.len() == size as usize).then(|| vec![content]),
        BinaryView => Some(ArrayData::from(BinaryViewArray::from_iter_values(each)).buffers().to_vec()),
        Utf8View => Some(
            ArrayData::from(StringViewArray::from_iter_values(each.map(String::from_utf8_lossy)))
                .buffers()
                .to_vec(),
        ),
        _ => Some(vec![
            offsets(Bounds::Offsets(strings.offsets), len, matches!(data_type, LargeUtf8 | LargeBinary)),
            content,
        ]),
    })
}

/// The buffers of a type that has no children, or `None` if some value does not fit.
fn leaves(array: &Array<'_>, data_type: &DataType, heap: &dyn Heap) -> Result<Option<Vec<Buffer>>> {
    use DataType::*;
    let (len, size) = (array.len, data_type.primitive_width().unwrap_or(0));
    let numbers = array.data().filter(|_| array.family() == Family::Number);
    let buffer = match (data_type, numbers) {
        (Utf8 | LargeUtf8 | Utf8View | Binary | LargeBinary | BinaryView | FixedSizeBinary(_), _) => {
            return bytes(array, data_type, heap);
        }
        (Boolean, _) => (array.data().and_then(u8::slice).filter(|_| array.family() == Family::Bool))
            .map(|values| BooleanBuffer::collect_bool(len, |row| values[row] != 0).into_inner()),
        (Date32, _) => instants(array, size, NANOS_PER_DAY),
        (Date64, _) => instants(array, size, NANOS_PER_MILLI),
        (Timestamp(TimeUnit::Millisecond, _), _) if array.family() == Family::Date => {
            array.data().and_then(f64::slice).map(|dates| dates.iter().map(|&date| date as i64).collect())
        }
        (Timestamp(unit, _), _) => instants(array, size, nanos_per(*unit)),
        (Time32(unit) | Time64(unit), _) => {
            ticks(array, size, nanos_per(*unit), |row| spelling::read_time(array.strings().ok()?.get(row)))
        }
        (
            &(Decimal32(digits, scale)
            | Decimal64(digits, scale)
            | Decimal128(digits, scale)
            | Decimal256(digits, scale)),
            _,
        ) => {
            let strings = texts(array, heap)?.strings()?;
            fixed(array, size, |row| decimal(strings.get(row), digits, scale))
        }
        (Float16, Some(data)) => {
            let values = f64::slice(data.cast(DType::F64, heap)?).unwrap_or_default();
            let halves: Vec<_> = values
                .iter()
                .map(|&value| <Float16Type as ArrowPrimitiveType>::Native::from_f64(value))
                .collect();
            let is_same = |row: usize| {
                !array.is_valid(row) || values[row].is_nan() || halves[row].to_f64() == values[row]
            };
            (0..len).all(is_same).then(|| Buffer::from_slice_ref(&halves))
        }
        (_, Some(data)) => {
            match dtype_of(data_type).or(matches!(data_type, Duration(_)).then_some(DType::I64)) {
                Some(dtype) if dtype == data.dtype() => Some(Buffer::from_slice_ref(data.bytes())),
                Some(dtype) if array.first_misfit(dtype)?.is_none() => {
                    Some(Buffer::from_slice_ref(data.cast(dtype, heap)?.bytes()))
                }
                _ => None,
            }
        }
        _ => None,
    };
    Ok(buffer.map(|buffer| vec![buffer]))
}

/// The members of records, or of complex numbers, in the order of some fields.
fn members<'h>(array: &Array<'h>, fields: &[FieldRef], heap: &'h dyn Heap) -> Result<Option<Vec<Array<'h>>>> {
    if let (Family::Complex, Layout::Lists { items, .. }) = (array.family(), &array.layout) {
        let part = |at: i32| items.take(heap.collect(array.len, |row| 2 * row as i32 + at)?, heap);
        return members(
            &Array::records(array.len, ["re".into(), "im".into()], vec![part(0)?, part(1)?]),
            fields,
            heap,
        );
    }
    let (names, wanted) = (
        array.names(),
        crate::names::distinct(&fields.iter().map(|it| it.name().clone()).collect::<Vec<_>>()),
    );
    let finder = crate::names::Finder::new(&names);
    if !matches!(array.layout, Layout::Fields(_))
        || wanted.iter().filter_map(|name| finder.exactly(name)).count() < names.len()
    {
        return Ok(None);
    }
    let member = |name: &String| {
        finder
            .exactly(name)
            .map_or_else(|| Array::nulls(array.len, heap), |at| Ok(array.fields()[at].clone()))
    };
    wanted.iter().map(member).collect::<Result<_>>().map(Some)
}

fn build<'h>(given: &Array<'h>, data_type: &DataType, heap: &'h dyn Heap) -> Result<ArrayData> {
    use DataType::{Dictionary, FixedSizeList, LargeList, List, Map, Struct};
    let (array, len) = (&given.unmixed(heap)?, given.len);
    if array.is_blank() {
        return Ok(ArrayData::new_null(data_type, len));
    }
    let refused = || unfit(array, data_type);
    let validity = match (array.family(), array.data()) {
        (Family::Date, Some(Data::F64(dates))) if !dates.iter().all(|date| date.is_finite()) => {
            let kept = heap.collect(len, |row| if dates[row].is_finite() { row as i32 } else { -1 })?;
            return build(&array.take(kept, heap)?, data_type, heap);
        }
        (Family::Mixed, _) => Some(BooleanBuffer::collect_bool(len, |row| !array.is_null(row)).into_inner()),
        _ => array.validity.map(Buffer::from_slice_ref),
    };
    let (buffers, children) = match data_type {
        List(field) | LargeList(field) | Map(field, _) => {
            let (bounds, items) = array.trimmed(heap)?.ok_or_else(refused)?;
            (
                vec![offsets(bounds, len, matches!(data_type, LargeList(_)))],
                vec![build(&items, field.data_type(), heap)?],
            )
        }
        &FixedSizeList(ref field, size) => {
            let (size, (bounds, items)) = (size as usize, array.trimmed(heap)?.ok_or_else(refused)?);
            if !(0..len).all(|row| !array.is_valid(row) || bounds.range(row).len() == size) {
                return Err(refused());
            }
            let place = |at: usize| {
                if array.is_valid(at / size) { (bounds.start(at / size) + at % size) as i32 } else { -1 }
            };
            let items = if items.len == len * size && matches!(bounds, Bounds::Fixed(_)) {
                items
            } else {
                items.take(heap.collect(len * size, place)?, heap)?
            };
            (vec![], vec![build(&items, field.data_type(), heap)?])
        }
        Struct(fields) => {
            let members = members(array, fields, heap)?.ok_or_else(refused)?;
            (
                vec![],
                members
                    .iter()
                    .zip(fields)
                    .map(|(it, field)| build(it, field.data_type(), heap))
                    .collect::<Result<_>>()?,
            )
        }
        Dictionary(keys, values) => {
            let filled =
                array.take(deckle_array::take::positions(len, heap, |row| array.is_valid(row))?, heap)?;
            let groups = deckle_keys::group(&filled, heap)?;
            let mut ids = (0..filled.len).map(|at| groups.ids.get(at));
            let codes = heap.collect(len, |row| {
                array.is_valid(row).then(|| ids.next()).flatten().map_or(0, i64::from_number)
            })?;
            let buffers = leaves(&Array::numbers(Data::I64(codes)), keys, heap)?.ok_or_else(refused)?;
            (buffers, vec![build(&filled.take(groups.first, heap)?, values, heap)?])
        }
        _ => (leaves(array, data_type, heap)?.ok_or_else(refused)?, vec![]),
    };
    ArrayData::try_new(data_type.clone(), len, validity, 0, buffers, children)
        .map_err(|cause| error!(Type, "{cause}"))
}

/// A column as an Arrow array of a type. It is a `TYPE` error if some value does not fit.
pub fn export(column: &Column, data_type: &DataType) -> Result<ArrayRef> {
    match column {
        Column::Stored(array) if array.data_type() == data_type => Ok(Arc::clone(array)),
        _ => build(column.values()?.get(), data_type, &Arena::default()).map(make_array),
    }
}
