//! Running sums: compensated for floats, exact for 64-bit integers.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use deckle_array::{Bounds, DType, Data, Element, Heap, bits};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, fail, simd};

use crate::reduce::by_run::batches;
use crate::reduce::fold::{BLOCK, Reader};
use crate::reduce::sum::{Compensated, Wide, fit};
use crate::reduce::{Groups, Values};

/// The fewest rows in a piece of a long run, which keeps the pieces' sums far smaller than the values.
const PIECE_ROWS: usize = 256;
/// Fewer values are done before vectors could be set up.
const SHORT_BLOCK: usize = 256;

trait Running {
    type In: Element;
    type Out: Element;
    type Sum: Pod + Send + Sync;
    fn add(sum: &mut Self::Sum, value: Self::In);
    fn merge(sum: &mut Self::Sum, later: &Self::Sum);
    fn total(sum: &Self::Sum) -> Result<Self::Out>;

    /// Adds a block of one column, and writes each total unless `out` is empty.
    fn add_block(sum: &mut Self::Sum, values: &[Self::In], out: &mut [Self::Out]) -> Result<()> {
        let mut own = *sum;
        values[out.len()..].iter().for_each(|&value| Self::add(&mut own, value));
        for (out, &value) in out.iter_mut().zip(values) {
            Self::add(&mut own, value);
            *out = Self::total(&own)?;
        }
        *sum = own;
        Ok(())
    }
}

struct Floats<T>(PhantomData<T>);

impl<T: Element> Running for Floats<T> {
    type In = f64;
    type Out = T;
    type Sum = Compensated;

    #[inline(always)]
    fn add(sum: &mut Compensated, value: f64) {
        sum.add(value);
    }

    fn merge(sum: &mut Compensated, later: &Compensated) {
        sum.merge(later);
    }

    #[inline(always)]
    fn total(sum: &Compensated) -> Result<T> {
        Ok(T::from_number(sum.total().number()))
    }

    fn add_block(sum: &mut Compensated, values: &[f64], out: &mut [T]) -> Result<()> {
        if out.is_empty() {
            simd::widest(
                #[inline(always)]
                || sum.add_all(values, |value| value),
            );
        } else if T::DTYPE == DType::F64 {
            sum.scan(values, bytemuck::cast_slice_mut(out));
        } else {
            let mut totals = [0.0; BLOCK];
            sum.scan(values, &mut totals);
            simd::map(&totals, out, |total| T::from_number(total.number()));
        }
        Ok(())
    }
}

struct Integers<T>(PhantomData<T>);

impl<T: Wide> Running for Integers<T> {
    type In = T;
    type Out = T;
    type Sum = i128;

    #[inline(always)]
    fn add(sum: &mut i128, value: T) {
        *sum += value.into();
    }

    fn merge(sum: &mut i128, later: &i128) {
        *sum += later;
    }

    #[inline(always)]
    fn total(sum: &i128) -> Result<T> {
        fit(*sum)
    }
}

/// For each value, the sum of its group's column up to it. A null, or a NaN that is skipped, adds nothing.
///
/// The groups cover every row, and the values are real. Fails if a sum of 64-bit integers does not fit.
pub fn cumsum<'h>(groups: Groups<'_>, values: Values<'_>, heap: &'h dyn Heap) -> Result<Data<'h>> {
    match values.data.dtype() {
        DType::I64 => accumulate::<Integers<i64>>(groups, values, heap),
        DType::U64 => accumulate::<Integers<u64>>(groups, values, heap),
        DType::F32 => accumulate::<Floats<f32>>(groups, values, heap),
        _ => accumulate::<Floats<f64>>(groups, values, heap),
    }
}

fn accumulate<'h, R: Running>(
    groups: Groups<'_>,
    values: Values<'_>,
    heap: &'h dyn Heap,
) -> Result<Data<'h>> {
    let out = heap.unfilled::<R::Out>(values.data.len())?;
    match groups {
        _ if out.is_empty() => {}
        Groups::Runs { bounds, count } => by_run::<R>(bounds, count, &values, out)?,
        Groups::Ids { ids: Data::I32(ids), count } if values.width == 1 => {
            by_id::<R>(ids, count, &values, out)?
        }
        Groups::Ids { .. } => fail!(Internal, "running sums by id take int32 ids and one column"),
    }
    Ok(R::Out::data(out))
}

#[inline(always)]
fn term<T: Element>(values: &Values<'_>, value: T, at: usize) -> T {
    let skipped = !bits::is_valid(values.validity, at) | (values.skip_nan & value.number().is_nan());
    if skipped { T::default() } else { value }
}

/// Adds some rows to the sums of their columns, and writes each total unless `out` is empty.
#[inline(always)]
fn scan<R: Running>(
    values: &Values<'_>,
    reader: &mut Reader<'_, R::In>,
    rows: Range<usize>,
    sums: &mut [R::Sum],
    out: &mut [R::Out],
) -> Result<()> {
    let (first, mut column, mut single) = (rows.start * values.width, 0, sums[0]);
    let is_plain = values.width == 1 && values.validity.is_none() && !values.skip_nan;
    for block in parallel::blocks(first..rows.end * values.width, BLOCK) {
        let out = out.get_mut(block.start - first..block.end - first).unwrap_or_default();
        if is_plain && block.len() >= SHORT_BLOCK {
            R::add_block(&mut single, reader.get(block), out)?;
            continue;
        }
        for (place, (at, &value)) in block.clone().zip(reader.get(block)).enumerate() {
            let sum = if values.width == 1 {
                R::add(&mut single, term(values, value, at));
                single
            } else {
                let own = column;
                column = if column + 1 == sums.len() { 0 } else { column + 1 };
                R::add(&mut sums[own], term(values, value, at));
                sums[own]
            };
            if let Some(out) = out.get_mut(place) {
                *out = R::total(&sum)?;
            }
        }
    }
    if values.width == 1 {
        sums[0] = single;
    }
    Ok(())
}

/// A long run is cut in pieces: one pass sums each, and another runs through each from the sum before it.
fn by_run<R: Running>(
    bounds: Bounds<'_>,
    count: usize,
    values: &Values<'_>,
    out: &mut [R::Out],
) -> Result<()> {
    let width = values.width;
    let piece = (CHUNK / width).max(PIECE_ROWS);
    let batches = batches(bounds, count, (CHUNK / width).max(1));
    let sizes = batches.iter().map(|runs| (bounds.start(runs.end) - bounds.start(runs.start)) * width);
    let tasks = batches.iter().cloned().zip(parallel::split(out, sizes));
    let long = parallel::try_map_with(tasks, |sums: &mut Scratch<R::Sum>, (runs, mut rest)| {
        sums.reserve(width)?;
        let (sums, mut reader, mut long) = (&mut sums[..width], Reader::new(values.data), Vec::new());
        for rows in runs.map(|run| bounds.range(run)) {
            let out = rest.split_off_mut(..rows.len() * width).expect("the runs fill the batch");
            if rows.len() > 2 * piece {
                long.push((rows, out));
            } else {
                sums.fill(R::Sum::zeroed());
                scan::<R>(values, &mut reader, rows, sums, out)?;
            }
        }
        Ok(long)
    })?;
    for (rows, out) in long.into_iter().flatten() {
        let pieces = parallel::blocks(rows, piece);
        let mut starts = Scratch::<R::Sum>::zeroed(pieces.len() * width)?;
        parallel::try_map(pieces.clone().zip(starts[width..].chunks_mut(width)), |(rows, sums)| {
            scan::<R>(values, &mut Reader::new(values.data), rows, sums, &mut [])
        })?;
        let starts = &mut starts[..];
        for at in width..starts.len() {
            let own = starts[at];
            starts[at] = starts[at - width];
            R::merge(&mut starts[at], &own);
        }
        let tasks = pieces.zip(starts.chunks_mut(width)).zip(out.chunks_mut(piece * width));
        parallel::try_map(tasks, |((rows, sums), out)| {
            scan::<R>(values, &mut Reader::new(values.data), rows, sums, out)
        })?;
    }
    Ok(())
}

/// One thread makes the pass: the groups interleave so finely that others would share its cache lines.
fn by_id<R: Running>(ids: &[i32], count: usize, values: &Values<'_>, out: &mut [R::Out]) -> Result<()> {
    let (mut sums, mut reader) = (Scratch::<R::Sum>::zeroed(count)?, Reader::<R::In>::new(values.data));
    let sums = &mut sums[..];
    for block in parallel::ranges(out.len(), BLOCK) {
        for (at, &value) in block.clone().zip(reader.get(block)) {
            let sum = &mut sums[ids[at] as usize];
            R::add(sum, term(values, value, at));
            out[at] = R::total(sum)?;
        }
    }
    Ok(())
}
