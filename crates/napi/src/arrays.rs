//! Converting, copying and picking the buffers of a layout.

use deckle_array::picking::{self, Flat};
use deckle_array::{Bounds, DType, Heap, Strided, bits, convert, spans, take};
use deckle_runtime::{advise_huge_pages, parallel};
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::{Bytes, Float64s, Int32s, Typed};

/// The dtype with this number, in the order of the enum.
pub(crate) fn dtype(code: u32) -> DType {
    use DType::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    [I8, U8, I16, U16, I32, U32, I64, U64, F32, F64][code as usize]
}

fn bounds(offsets: Option<Int32s<'_>>, size: i64) -> Bounds<'_> {
    offsets.map_or(Bounds::Fixed(size as usize), |offsets| Bounds::Offsets(offsets.values()))
}

/// Fails unless this much memory can be had. Nothing is kept, or touched.
#[napi]
pub fn check_room(env: &Env, bytes: f64) -> Result<()> {
    call(env, |_| deckle_runtime::Scratch::<u8>::zeroed(bytes as usize).map(drop))
}

/// Prepares a large new array for its first write.
#[napi]
pub fn advise(array: Typed<'_>) {
    advise_huge_pages(array.data.bytes());
}

#[napi]
pub fn convert<'env>(env: &'env Env, source: Typed<'_>, to: u32) -> Result<Typed<'env>> {
    call(env, |heap| {
        let mut target = heap.room(dtype(to), source.data.len())?;
        convert::assign(source.data, target.reborrow())?;
        heap.typed(target.freeze())
    })
}

#[napi]
pub fn truth<'env>(env: &'env Env, source: Typed<'_>) -> Result<Bytes<'env>> {
    call(env, |heap| {
        let target = <dyn Heap>::zeroed(heap, source.data.len())?;
        convert::truth(source.data, target)?;
        heap.slice(target)
    })
}

/// The first valid position where the arrays differ in exact value, or -1.
#[napi]
pub fn first_change(
    env: &Env,
    before: Typed<'_>,
    after: Typed<'_>,
    validity: Option<Bytes<'_>>,
) -> Result<i64> {
    call(env, |_| {
        Ok(convert::first_change(before.data, after.data, validity.as_deref())?.map_or(-1, |at| at as i64))
    })
}

#[napi]
pub fn ramp<'env>(env: &'env Env, start: f64, step: f64, length: i64) -> Result<Float64s<'env>> {
    call(env, |heap| {
        let target = <dyn Heap>::zeroed(heap, length as usize)?;
        convert::ramp(start, step, target)?;
        heap.slice(target)
    })
}

#[napi]
pub fn sequence<'env>(env: &'env Env, start: i32, step: i32, length: i64) -> Result<Int32s<'env>> {
    call(env, |heap| {
        let target = <dyn Heap>::zeroed(heap, length as usize)?;
        parallel::fill(target, |at| start + at as i32 * step)?;
        heap.slice(target)
    })
}

#[napi]
pub fn contiguous<'env>(
    env: &'env Env,
    data: Typed<'_>,
    offset: i64,
    shape: Vec<i64>,
    strides: Vec<i64>,
) -> Result<Typed<'env>> {
    let shape = shape.into_iter().map(|len| len as usize).collect();
    let strides = strides.into_iter().map(|stride| stride as isize).collect();
    call(env, |heap| {
        heap.typed(Strided { data: data.data, offset: offset as usize, shape, strides }.contiguous(heap)?)
    })
}

#[napi]
pub fn take_rows<'env>(
    env: &'env Env,
    data: Typed<'_>,
    width: i64,
    positions: Int32s<'_>,
) -> Result<Typed<'env>> {
    call(env, |heap| heap.typed(take::rows(data.data, width as usize, &positions, heap)?))
}

#[napi]
pub fn take_columns<'env>(
    env: &'env Env,
    data: Typed<'_>,
    lists: i64,
    width: i64,
    positions: Int32s<'_>,
) -> Result<Typed<'env>> {
    call(env, |heap| heap.typed(take::columns(data.data, lists as usize, width as usize, &positions, heap)?))
}

#[napi]
pub fn take_validity<'env>(
    env: &'env Env,
    validity: Option<Bytes<'_>>,
    positions: Int32s<'_>,
) -> Result<Option<Bytes<'env>>> {
    call(env, |heap| {
        take::validity(validity.as_deref(), &positions, heap)?.map(|taken| heap.slice(taken)).transpose()
    })
}

/// The offsets of the picked lists, which `offsets` bounds, or else `size`.
#[napi]
pub fn take_offsets<'env>(
    env: &'env Env,
    offsets: Option<Int32s<'_>>,
    size: i64,
    positions: Int32s<'_>,
) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(spans::take_offsets(bounds(offsets, size), &positions, heap)?))
}

#[napi]
pub fn take_items<'env>(
    env: &'env Env,
    offsets: Option<Int32s<'_>>,
    size: i64,
    positions: Int32s<'_>,
    taken: Int32s<'_>,
) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(spans::take_items(bounds(offsets, size), &positions, &taken, heap)?))
}

/// The offsets and the values of the picked lists. `unit` names the values in an error.
#[napi]
pub fn take_lists<'env>(
    env: &'env Env,
    data: Typed<'_>,
    offsets: Int32s<'_>,
    positions: Int32s<'_>,
    unit: String,
) -> Result<(Int32s<'env>, Typed<'env>)> {
    call(env, |heap| {
        let lists = Flat { data: data.data, offsets: Some(&offsets) };
        let picked = picking::pick(&[lists], &positions, &unit, heap)?.0[0];
        Ok((heap.slice(picked.offsets.unwrap_or_default())?, heap.typed(picked.data)?))
    })
}

/// The positions where `values` is, or is not, equal to `value`.
#[napi]
pub fn positions_where<'env>(
    env: &'env Env,
    values: Int32s<'_>,
    value: i32,
    equal: bool,
) -> Result<Int32s<'env>> {
    let values = values.values();
    call(env, |heap| heap.slice(take::positions(values.len(), heap, |at| (values[at] == value) == equal)?))
}

#[napi]
pub fn first_offset_fault(env: &Env, offsets: Int32s<'_>, limit: i64) -> Result<i64> {
    call(env, |_| Ok(spans::first_fault(&offsets, limit as usize)?.map_or(-1, |at| at as i64)))
}

/// For each item, the position of the list that holds it.
#[napi]
pub fn owners<'env>(env: &'env Env, offsets: Int32s<'_>) -> Result<Int32s<'env>> {
    call(env, |heap| heap.slice(spans::owners(&offsets, heap)?))
}

/// Joins bitmaps, each read from bit `starts[i]` for `lengths[i]` bits. A null bitmap is all set.
#[napi]
pub fn concatenate_bits<'env>(
    env: &'env Env,
    bitmaps: Vec<Option<Bytes<'_>>>,
    starts: Vec<i64>,
    lengths: Vec<i64>,
) -> Result<Bytes<'env>> {
    let ranges = starts.into_iter().zip(lengths);
    let parts: Vec<_> = bitmaps
        .iter()
        .zip(ranges)
        .map(|(bitmap, (start, len))| (bitmap.as_deref(), start as usize, len as usize))
        .collect();
    call(env, |heap| heap.slice(bits::concatenate(&parts, heap)?))
}

#[napi]
pub fn count_bits(env: &Env, bitmap: Bytes<'_>, length: i64) -> Result<i64> {
    call(env, |_| Ok(bits::count(&bitmap, length as usize) as i64))
}
