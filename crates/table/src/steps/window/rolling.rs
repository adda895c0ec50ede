//! Reduces the frame of each row.
//!
//! A frame is a queue of two stacks: the newer rows have one running total, and each older row has the total from
//! itself on. Nothing is ever subtracted, so a huge value or a NaN leaves no trace once it is out of the frame, and
//! a row costs the same whatever the size of its frame.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use deckle_array::{Array, DType, Data, Element, Item, Logical, Number, Owned, bits, take};
use deckle_compute::reduce::Reducer;
use deckle_compute::reduce::running::Regrouping;
use deckle_io::Column;
use deckle_runtime::parallel::{self, Scatter};
use deckle_runtime::{Result, Scratch, fail};

use super::frames::Frames;
use crate::aggregates::{Accumulator, Input, Keeping, Reduction};
use crate::keys::int32s;

/// Stands for null among results. Arithmetic makes no NaN with these bits, which are those of a signalling one.
const NO_VALUE: u64 = 0x7FF0_0000_DEC0_DE01;

/// The rows of frames that are listed at a time, for the reducers that have no rolling form.
const LISTED_ROWS: usize = 1 << 18;

/// `leaf` is the total of one position, and `then` joins an older total with a newer. The results are by row, and
/// one that has no frame gets 0.
fn slide<S: Copy + Sync, R: Element>(
    frames: &Frames<'_>,
    empty: S,
    leaf: impl Fn(usize) -> S + Sync,
    then: impl Fn(S, S) -> S + Sync,
    finish: impl Fn(S) -> R + Sync,
) -> Result<Owned> {
    let (tasks, mut results) = (frames.tasks(), Scratch::<R>::reused(frames.places.len())?);
    let sizes: Vec<usize> = tasks.iter().map(|spans| spans.iter().map(|it| it.own.len()).sum()).collect();
    parallel::each(tasks.iter().zip(parallel::split(&mut results, sizes.into_iter())), |(spans, out)| {
        let (origin, mut older) = (spans[0].own.start, Vec::new());
        out.fill(R::default());
        for span in spans {
            // The older rows end at `middle`, and the newer ones at `end`.
            let (mut total, mut middle, mut end) = (empty, 0, 0);
            frames.each(
                span,
                #[inline(always)]
                |at, frame| {
                    if at == span.own.start {
                        (middle, end) = (frame.start, frame.start);
                    }
                    if frame.start > middle {
                        restack(&mut older, frame.clone(), empty, &leaf, &then);
                        (total, middle, end) = (empty, frame.end, frame.end);
                    }
                    while end < frame.end {
                        (total, end) = (then(total, leaf(end)), end + 1);
                    }
                    out[at - origin] = finish(if frame.start < middle {
                        then(older[middle - 1 - frame.start], total)
                    } else {
                        total
                    });
                },
            );
        }
    })?;
    Owned::build(|heap| take::rows(R::data(&results), 1, frames.places, heap).map(Array::numbers))
}

/// The totals from each position of a frame to its end, the last first.
#[inline(never)]
fn restack<S: Copy>(
    older: &mut Vec<S>,
    frame: Range<usize>,
    empty: S,
    leaf: impl Fn(usize) -> S,
    then: impl Fn(S, S) -> S,
) {
    older.resize(frame.len(), empty);
    let mut later = empty;
    for (out, at) in older.iter_mut().zip(frame.rev()) {
        later = then(leaf(at), later);
        *out = later;
    }
}

/// The values by position, with [`NO_VALUE`] for null.
fn arranged(array: &Array<'_>, data: Data<'_>, frames: &Frames<'_>) -> Result<Scratch<f64>> {
    let mut values = Scratch::reused(array.len)?;
    let out = Scatter::new(&mut values);
    parallel::each(parallel::ranges(array.len, (array.len / 64).max(parallel::CHUNK)), |rows| {
        let mut buffer = [0.0f64; 1024];
        for rows in parallel::blocks(rows, buffer.len()) {
            for ((row, &place), &value) in
                rows.clone().zip(&frames.places[rows.clone()]).zip(data.block(rows, &mut buffer))
            {
                // SAFETY: each row has a position of its own.
                unsafe {
                    out.set(
                        place as usize,
                        optional(if value.is_nan() { f64::NAN } else { value }, array.is_valid(row)),
                    )
                };
                out.prefetch(place as usize + 8);
            }
        }
    })?;
    Ok(values)
}

fn optional(value: f64, is_some: bool) -> f64 {
    if is_some { value } else { f64::from_bits(NO_VALUE) }
}

fn with_nulls(results: Owned) -> Result<Owned> {
    results.derive(|results, heap| {
        let values = results.data().and_then(f64::slice).unwrap_or_default();
        let is_null = |value: &f64| value.to_bits() == NO_VALUE;
        if !parallel::map(values.chunks(parallel::CHUNK), |part| {
            part.iter().fold(false, |any, it| any | is_null(it))
        })?
        .contains(&true)
        {
            return Ok(results.clone());
        }
        Ok(results
            .clone()
            .with_validity(Some(bits::collect(values.len(), heap, |row| !is_null(&values[row]))?)))
    })
}

/// A sum, what its rounding lost, and a count.
#[inline(always)]
fn add([a, a_lost, a_count]: [f64; 3], [b, b_lost, b_count]: [f64; 3]) -> [f64; 3] {
    let sum = a + b;
    let part = sum - a;
    [sum, (a_lost + b_lost) + ((a - (sum - part)) + (b - part)), a_count + b_count]
}

#[inline(always)]
fn total([sum, lost, _]: [f64; 3]) -> f64 {
    sum + if lost.is_finite() { lost } else { 0.0 }
}

/// A count, a value, the mean distance from that value, and the sum of the squared distances from the mean.
#[inline(always)]
fn spread(a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    if a[0] == 0.0 || b[0] == 0.0 {
        return if a[0] == 0.0 { b } else { a };
    }
    let (step, share) = ((b[1] - a[1]) + (b[2] - a[2]), b[0] / (a[0] + b[0]));
    [a[0] + b[0], a[1], a[2] + step * share, a[3] + b[3] + step * step * a[0] * share]
}

fn integer(number: Number) -> i128 {
    match number {
        Number::Int(value) => value.into(),
        Number::Uint(value) => value.into(),
        Number::Float(value) => value as i128,
    }
}

/// What the nearest float leaves of a 64-bit integer.
#[inline(never)]
fn left_over(data: Data<'_>, row: usize) -> f64 {
    let whole = integer(data.get(row));
    (whole - whole as f64 as i128) as f64
}

fn exact_sums<T: Element + TryFrom<i128>>(
    frames: &Frames<'_>,
    array: &Array<'_>,
    data: Data<'_>,
) -> Result<Owned> {
    let (overflows, rows) = (AtomicBool::new(false), frames.partition.rows()?);
    let leaf = |at| {
        Some(rows[at] as usize).filter(|&row| array.is_valid(row)).map_or(0, |row| integer(data.get(row)))
    };
    let sums = slide(
        frames,
        0,
        leaf,
        |a, b| a + b,
        |sum| T::try_from(sum).inspect_err(|_| overflows.store(true, Relaxed)).unwrap_or_default(),
    )?;
    if overflows.into_inner() {
        fail!(Range, "a sum does not fit {}; convert the values to float64", T::DTYPE.name());
    }
    Ok(sums)
}

fn on_numbers(
    reducer: Reducer,
    array: &Array<'_>,
    data: Data<'_>,
    frames: &Frames<'_>,
) -> Result<Option<Owned>> {
    let (values, is_wide) = (arranged(array, data, frames)?, data.dtype().is_wide());
    let (values, rows) = (&values[..], if is_wide { frames.partition.rows()? } else { &[] });
    let is_valid = |at: usize| values[at].to_bits() != NO_VALUE;
    let rest = |at: usize| if is_wide { left_over(data, rows[at] as usize) } else { 0.0 };
    let term = |at: usize| if is_valid(at) { [values[at], rest(at), 1.0] } else { [0.0; 3] };
    Ok(Some(match (reducer, data.dtype()) {
        (Reducer::Sum, DType::I64) => exact_sums::<i64>(frames, array, data)?,
        (Reducer::Sum, DType::U64) => exact_sums::<u64>(frames, array, data)?,
        (Reducer::Sum, _) => slide(frames, [0.0; 3], term, add, total)?,
        (Reducer::Mean, _) => with_nulls(slide(frames, [0.0; 3], term, add, |sum| {
            optional(total(sum) / sum[2], sum[2] > 0.0)
        })?)?,
        (Reducer::Prod, _) if !is_wide => {
            slide(frames, 1.0, |at| if is_valid(at) { values[at] } else { 1.0 }, |a, b| a * b, |it: f64| it)?
        }
        (Reducer::Variance { ddof } | Reducer::Std { ddof }, _) => {
            let leaf = |at: usize| {
                if is_valid(at) { [1.0, values[at], rest(at), values[at] * 0.0] } else { [0.0; 4] }
            };
            with_nulls(slide(frames, [0.0; 4], leaf, spread, |[count, _, _, squares]| {
                let variance = if count > ddof { squares.abs() / (count - ddof) } else { f64::NAN };
                optional(
                    if matches!(reducer, Reducer::Std { .. }) { variance.sqrt() } else { variance },
                    count > 0.0,
                )
            })?)?
        }
        (Reducer::Any | Reducer::All, _) => {
            let is_all = reducer == Reducer::All;
            let decides = |at: usize| is_valid(at) && (values[at] != 0.0) != is_all;
            let truths = slide(frames, false, decides, |a, b| a | b, |is| u8::from(is != is_all))?;
            truths.derive(|truths, _| Ok(Array { logical: Logical::Bool, ..truths.clone() }))?
        }
        _ => return Ok(None),
    }))
}

/// The row that decides each frame, or -1. Of equal ones that is the first, and a NaN wins, as in a group.
fn deciding(reducer: Reducer, array: &Array<'_>, frames: &Frames<'_>) -> Result<Owned> {
    let is_greatest = matches!(reducer, Reducer::Max | Reducer::ArgMax);
    let rows = frames.partition.rows()?;
    let leaf = |at: usize| if array.is_null(rows[at] as usize) { -1 } else { rows[at] };
    if let Some(data) =
        array.data().filter(|it| !it.dtype().is_wide() && !matches!(reducer, Reducer::First | Reducer::Last))
    {
        let (values, sign) = (arranged(array, data, frames)?, if is_greatest { -1.0 } else { 1.0 });
        let values = &values[..];
        let leaf =
            |at: usize| (values[at] * sign, if values[at].to_bits() == NO_VALUE { -1 } else { rows[at] });
        let then = |a: (f64, i32), b: (f64, i32)| {
            if (a.1 < 0) | ((b.1 >= 0) & ((b.0 < a.0) | (b.0.is_nan() & !a.0.is_nan()))) { b } else { a }
        };
        return slide(frames, (0.0, -1), leaf, then, |it| it.1);
    }
    let item = |row: i32| -> Item<'_> { array.item(row as usize) };
    let then = |a: i32, b: i32| match reducer {
        _ if a < 0 || b < 0 => a.max(b),
        Reducer::First => a,
        Reducer::Last => b,
        _ => {
            if deckle_keys::compare(item(b), item(a), is_greatest).is_lt() {
                b
            } else {
                a
            }
        }
    };
    slide(frames, -1, leaf, then, |row| row)
}

/// Lists the rows of each frame, and reduces them as a group.
fn listed(reduction: &Reduction, input: &Input, frames: &Frames<'_>) -> Result<Column> {
    let rows = frames.partition.rows()?;
    let reduce = |owners: &[i32], ids: &[i32], members: &[i32]| {
        let (count, mut totals) = (owners.len(), Accumulator::new(reduction));
        totals.add(reduction, input.take(members)?, ids, count, 0)?;
        totals.finish(reduction, Regrouping::unchanged(count))
    };
    let stop = parallel::watched();
    let parts = parallel::try_map(frames.tasks().into_iter(), |spans| {
        let (mut owners, mut done, mut ids, mut members, mut results) =
            (Vec::new(), 0, Vec::new(), Vec::new(), Ok(Vec::new()));
        for span in &spans {
            frames.each(span, |at, frame| {
                let Ok(columns) = &mut results else { return };
                ids.extend(std::iter::repeat_n((owners.len() - done) as i32, frame.len()));
                members.extend_from_slice(&rows[frame]);
                owners.push(rows[at]);
                if members.len() >= LISTED_ROWS {
                    match parallel::check(&stop)
                        .and_then(|()| deckle_runtime::check_headroom())
                        .and_then(|()| reduce(&owners[done..], &ids, &members))
                    {
                        Ok(column) => columns.push(column),
                        Err(error) => results = Err(error),
                    }
                    done = owners.len();
                    ids.clear();
                    members.clear();
                }
            });
        }
        let mut columns = results?;
        columns.push(reduce(&owners[done..], &ids, &members)?);
        Ok((owners, columns))
    })?;
    let (mut places, mut columns) = (vec![-1; rows.len()], vec![reduce(&[], &[], &[])?]);
    parts.iter().flat_map(|it| &it.0).zip(0..).for_each(|(&row, place)| places[row as usize] = place);
    columns.extend(parts.into_iter().flat_map(|it| it.1));
    Column::concatenate(&columns)?.take(&places)
}

pub fn reduce(reduction: &Reduction, input: &Input, frames: &Frames<'_>) -> Result<Column> {
    use Reducer::{ArgMax, ArgMin, CountValid, First, Last, Max, Min};
    let column = match (reduction.keeping, input) {
        (Keeping::Reducer(CountValid), Input::Rows) => {
            slide(frames, 0i32, |_| 1, |a, b| a + b, |count| count)?.into()
        }
        (Keeping::Reducer(CountValid), Input::Values(values, _)) => {
            let rows = frames.partition.rows()?;
            slide(
                frames,
                0,
                |at| i32::from(!values.get().is_null(rows[at] as usize)),
                |a, b| a + b,
                |count| count,
            )?
            .into()
        }
        (Keeping::Reducer(reducer @ (ArgMin | ArgMax)), Input::Values(values, _)) => {
            deciding(reducer, values.get(), frames)?.into()
        }
        (Keeping::Reducer(reducer @ (Min | Max | First | Last)), Input::Values(values, picked)) => picked
            .clone()
            .unwrap_or_else(|| values.clone().into())
            .take(int32s(&deciding(reducer, values.get(), frames)?))?,
        (Keeping::Reducer(reducer), Input::Values(values, _)) => {
            let rolled = values
                .get()
                .data()
                .map(|data| on_numbers(reducer, values.get(), data, frames))
                .transpose()?;
            rolled.flatten().map_or_else(|| listed(reduction, input, frames), |it| Ok(it.into()))?
        }
        _ => listed(reduction, input, frames)?,
    };
    let unframed = frames.unframed()?;
    if unframed.is_empty() {
        return Ok(column);
    }
    let mut rows: Vec<_> = (0..column.rows() as i32).collect();
    unframed.into_iter().for_each(|row| rows[row as usize] = -1);
    column.take(&rows)
}
