//! Arrow's types that have no dtype of their own. A value that the nearest dtype would change becomes text.

use std::io::Write;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_buffer::i256;
use arrow_schema::{DataType, TimeUnit};
use deckle_array::{Array as Values, Element, Heap};
use deckle_runtime::Result;

use super::import::values;
use crate::cells::column::spelled;
use crate::cells::push_date;

pub const NANOS_PER_MILLI: i128 = 1_000_000;
pub const NANOS_PER_DAY: i128 = 86_400_000 * NANOS_PER_MILLI;
const JULIAN_DAY_OF_1970: i128 = 2_440_588;
pub const INT96_BYTES: i32 = 12;
/// As far from 1970 as a date can be written.
const MOST_MILLIS: i128 = 8_000_000_000_000_000;

/// The integers of an array, whatever their size.
pub fn integers(array: &dyn Array) -> Vec<i256> {
    match array.data_type().primitive_width() {
        Some(4) => values::<i32>(array).iter().map(|&it| it.into()).collect(),
        Some(8) => values::<i64>(array).iter().map(|&it| it.into()).collect(),
        Some(16) => values::<i128>(array).iter().map(|&it| i256::from_i128(it)).collect(),
        _ => values::<i256>(array).to_vec(),
    }
}

fn nanos(array: &dyn Array, per_unit: i128) -> Vec<i128> {
    let valid = |(at, value): (usize, i256)| if array.is_valid(at) { value.as_i128() * per_unit } else { 0 };
    integers(array).into_iter().enumerate().map(valid).collect()
}

pub fn nanos_per(unit: TimeUnit) -> i128 {
    match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => NANOS_PER_MILLI,
        TimeUnit::Microsecond => 1000,
        TimeUnit::Nanosecond => 1,
    }
}

fn texts<'h>(
    array: &dyn Array,
    heap: &'h dyn Heap,
    push: &(dyn Fn(usize, &mut Vec<u8>) + Sync),
) -> Result<Values<'h>> {
    spelled(array.len(), heap, &|at, out, _| {
        if array.is_valid(at) {
            push(at, out);
        }
        true
    })
}

fn instants<'h>(array: &dyn Array, nanos: &[i128], heap: &'h dyn Heap) -> Result<Values<'h>> {
    let parts = |at: usize| (nanos[at].div_euclid(NANOS_PER_MILLI), nanos[at].rem_euclid(NANOS_PER_MILLI));
    if (0..nanos.len()).map(parts).all(|(millis, rest)| rest == 0 && millis.abs() < MOST_MILLIS) {
        return Ok(Values::dates(heap.collect(nanos.len(), |at| parts(at).0 as f64)?));
    }
    texts(array, heap, &|at, out| {
        let (millis, rest) = parts(at);
        if millis.abs() >= MOST_MILLIS || !push_date(millis as i64, rest as u32, true, out) {
            out.extend_from_slice(if millis < 0 { b"-infinity" } else { b"infinity" });
        }
    })
}

/// Parquet's old timestamps, which are the nanoseconds of the day and then the Julian day.
pub fn int96<'h>(array: &dyn Array, heap: &'h dyn Heap) -> Result<Values<'h>> {
    let instant = |bytes: &[u8]| {
        let time = i64::from_le_bytes(*bytes.first_chunk()?);
        let day = i32::from_le_bytes(*bytes.last_chunk()?);
        Some((i128::from(day) - JULIAN_DAY_OF_1970) * NANOS_PER_DAY + i128::from(time))
    };
    let nanos: Vec<i128> =
        array.as_fixed_size_binary().iter().map(|it| it.and_then(instant).unwrap_or(0)).collect();
    instants(array, &nanos, heap)
}

fn times<'h>(array: &dyn Array, unit: TimeUnit, heap: &'h dyn Heap) -> Result<Values<'h>> {
    let nanos = nanos(array, nanos_per(unit));
    texts(array, heap, &|at, out| {
        let (seconds, rest) = (nanos[at] / 1_000_000_000, nanos[at] % 1_000_000_000);
        let time = format!("{:02}:{:02}:{:02}.{rest:09}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        out.extend_from_slice(time.trim_end_matches('0').trim_end_matches('.').as_bytes());
    })
}

/// A float64 gives back any decimal of up to 15 digits.
fn decimals<'h>(array: &dyn Array, scale: i8, heap: &'h dyn Heap) -> Result<Values<'h>> {
    let digits = integers(array);
    let text = |at: usize| {
        let Ok(scale @ 1..) = usize::try_from(scale) else {
            return format!("{}{}", digits[at], "0".repeat(scale.unsigned_abs().into()));
        };
        let size = format!("{:0>1$}", digits[at].wrapping_abs().to_string(), scale + 1);
        let (whole, fraction) = size.split_at(size.len() - scale);
        format!("{}{whole}.{fraction}", if digits[at].is_negative() { "-" } else { "" })
    };
    let is_small = |at: usize| digits[at].to_i128().is_some_and(|it| it.unsigned_abs() < 10u128.pow(15));
    let is_short = |at: usize| scale > 0 && text(at).trim_matches(['-', '0', '.']).len() <= 15;
    if !(0..digits.len()).all(|at| array.is_null(at) || is_small(at) || is_short(at)) {
        return texts(array, heap, &|at, out| out.extend_from_slice(text(at).as_bytes()));
    }
    let value = |at: usize| match scale {
        0..=22 if is_small(at) => digits[at].as_i128() as f64 / 10i128.pow(scale as u32) as f64,
        _ => text(at).parse().unwrap_or(f64::NAN),
    };
    Ok(Values::numbers(f64::data(heap.collect(digits.len(), value)?)))
}

/// Bytes that are text stay text, as old Parquet files hold it. Others are spelled as PostgreSQL does.
fn push_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    if str::from_utf8(bytes).is_ok() && !bytes.contains(&0) && !bytes.starts_with(b"\\x") {
        return out.extend_from_slice(bytes);
    }
    out.extend_from_slice(b"\\x");
    bytes.iter().for_each(|byte| drop(write!(out, "{byte:02x}")));
}

/// Adds the bytes that [`push_bytes`] spelled.
pub fn push_raw(text: &[u8], out: &mut Vec<u8>) {
    let byte =
        |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).ok().filter(|it| it.len() == 2)?, 16).ok();
    let raw =
        text.strip_prefix(b"\\x").and_then(|digits| digits.chunks(2).map(byte).collect::<Option<Vec<_>>>());
    out.extend_from_slice(raw.as_deref().unwrap_or(text));
}

/// The nanoseconds of a time of day, as [`times`] spells it.
pub fn read_time(text: &[u8]) -> Option<i128> {
    let (millis, nanos) =
        crate::cells::read_instant(&[b"1970-01-01T", text].concat(), crate::cells::DayOrder::Unknown)?;
    Some(i128::from(millis) * NANOS_PER_MILLI + i128::from(nanos))
}

/// Dates and timestamps that are all whole milliseconds, which most are, without the cost of wider integers.
fn whole_millis<'h>(array: &dyn Array, per_unit: i128, heap: &'h dyn Heap) -> Result<Values<'h>> {
    let ticks: Vec<i64> = match array.data_type().primitive_width() {
        Some(4) => values::<i32>(array).iter().map(|&it| it.into()).collect(),
        _ => values::<i64>(array).to_vec(),
    };
    let (up, down) = ((per_unit / NANOS_PER_MILLI).max(1) as i64, (NANOS_PER_MILLI / per_unit).max(1) as i64);
    let (mut are_whole, nulls) = (true, array.nulls());
    let dates = heap.collect(ticks.len(), |at| {
        let tick = if nulls.is_none_or(|it| it.is_valid(at)) { ticks[at] } else { 0 };
        let millis = (tick / down).saturating_mul(up);
        are_whole &= tick % down == 0 && millis.unsigned_abs() < MOST_MILLIS as u64;
        millis as f64
    })?;
    if are_whole { Ok(Values::dates(dates)) } else { instants(array, &nanos(array, per_unit), heap) }
}

/// The values of an array, or `None` if its type is not one of these.
pub fn import<'h>(array: &dyn Array, heap: &'h dyn Heap) -> Result<Option<Values<'h>>> {
    use DataType::{Decimal32, Decimal64, Decimal128, Decimal256};
    let binary = |value: &(dyn Fn(usize) -> Vec<u8> + Sync)| {
        texts(array, heap, &|at, out| push_bytes(&value(at), out))
    };
    let node = match *array.data_type() {
        DataType::Date32 => whole_millis(array, NANOS_PER_DAY, heap),
        DataType::Date64 => whole_millis(array, NANOS_PER_MILLI, heap),
        DataType::Timestamp(unit, _) => whole_millis(array, nanos_per(unit), heap),
        DataType::Time32(unit) | DataType::Time64(unit) => times(array, unit, heap),
        Decimal32(_, scale) | Decimal64(_, scale) | Decimal128(_, scale) | Decimal256(_, scale) => {
            decimals(array, scale, heap)
        }
        DataType::Utf8View => {
            texts(array, heap, &|at, out| out.extend_from_slice(array.as_string_view().value(at).as_bytes()))
        }
        DataType::Binary => binary(&|at| array.as_binary::<i32>().value(at).to_vec()),
        DataType::LargeBinary => binary(&|at| array.as_binary::<i64>().value(at).to_vec()),
        DataType::BinaryView => binary(&|at| array.as_binary_view().value(at).to_vec()),
        DataType::FixedSizeBinary(_) => binary(&|at| array.as_fixed_size_binary().value(at).to_vec()),
        _ => return Ok(None),
    };
    node.map(Some)
}
