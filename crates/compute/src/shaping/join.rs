//! Joining arrays end to end, or list by list.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use deckle_array::{Bounds, Data, Heap, spans, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, check_rows, fail};

use super::Level;

/// The offsets of lists that each join the lists at their position in `levels`.
pub fn joined_offsets<'h>(levels: &[Level<'_>], heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let count = levels.first().map_or(0, |level| level.len);
    spans::from_lengths(count, "items", heap, |list| levels.iter().map(|level| level.range(list).len()).sum())
}

/// The offsets of several arrays of lists, set end to end.
pub fn chained_offsets<'h>(parts: &[&[i32]], heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let held = |part: &[i32]| part[part.len() - 1].abs_diff(part[0]);
    check_rows(parts.iter().map(|part| u64::from(held(part))).sum(), "items")?;
    let out = heap.zeroed::<i32>(1 + parts.iter().map(|part| part.len() - 1).sum::<usize>())?;
    let (mut tasks, mut start) = (Vec::new(), 0);
    for (part, out) in
        parts.iter().zip(parallel::split(&mut out[1..], parts.iter().map(|part| part.len() - 1)))
    {
        let shift = start - part[0];
        tasks.extend(out.chunks_mut(CHUNK).zip(part[1..].chunks(CHUNK)).map(|pair| (pair, shift)));
        start += held(part) as i32;
    }
    parallel::each(tasks.into_iter(), |((out, ends), shift)| {
        out.iter_mut().zip(ends).for_each(|(out, end)| *out = end + shift);
    })?;
    Ok(out)
}

/// The first list of each part, then the second of each, and so on. The parts have one dtype and one length.
pub fn interleave<'h>(parts: &[(Level<'_>, Data<'_>)], heap: &'h dyn Heap) -> Result<Data<'h>> {
    let Some(&(_, model)) = parts.first() else { fail!(Internal, "there is nothing to join") };
    let total = parts.iter().map(|(level, _)| level.items().len()).sum();
    let mut joined = heap.room(model.dtype(), total)?;
    if total > 0 {
        let out: &mut [u8] = with_data!(DataMut, &mut joined, values => cast_slice_mut(values));
        match model.dtype().size() {
            1 => copy::<u8>(parts, out),
            2 => copy::<u16>(parts, out),
            4 => copy::<u32>(parts, out),
            _ => copy::<u64>(parts, out),
        }?;
    }
    Ok(joined.freeze())
}

/// Rows up to this many values are copied a part at a time, in blocks that stay in the cache.
const NARROW: usize = 64;

fn copy<T: Pod + Send + Sync>(parts: &[(Level<'_>, Data<'_>)], out: &mut [u8]) -> Result<()> {
    let out: &mut [T] = cast_slice_mut(out);
    let held = parts.iter().filter(|(level, _)| !level.items().is_empty());
    let parts: Vec<(Level<'_>, &[T])> =
        held.map(|&(level, data)| (level, cast_slice(data.bytes()))).collect();
    let count = parts[0].0.len;
    let width = out.len() / count;
    if width <= NARROW && parts.iter().all(|(level, _)| matches!(level.bounds, Bounds::Fixed(_))) {
        return parallel::each(parallel::chunks(out, CHUNK / 2 / width * width), |(start, out)| {
            let mut column = 0;
            for (level, values) in &parts {
                let size = level.range(0).len();
                let (rows, values) = (out.chunks_exact_mut(width), &values[start / width * size..]);
                match size {
                    1 => rows.zip(values).for_each(|(row, &value)| row[column] = value),
                    _ => rows.zip(values.chunks_exact(size)).for_each(|(row, values)| {
                        row[column..column + size].copy_from_slice(values);
                    }),
                }
                column += size;
            }
        });
    }
    let before = |list: usize| -> usize {
        parts.iter().map(|(level, _)| level.bounds.start(list) - level.bounds.start(0)).sum()
    };
    parallel::each(parallel::chunks(out, 2 * CHUNK), |(start, mut rest)| {
        let (mut first, mut end) = (0, count);
        while end - first > 1 {
            let middle = first.midpoint(end);
            if before(middle) <= start { first = middle } else { end = middle }
        }
        let mut skip = start - before(first);
        for list in first..count {
            for (level, values) in &parts {
                let run = &values[level.range(list)];
                let skipped = skip.min(run.len());
                let len = (run.len() - skipped).min(rest.len());
                let piece = rest.split_off_mut(..len).expect("no longer than the rest");
                piece.copy_from_slice(&run[skipped..skipped + len]);
                skip -= skipped;
                if rest.is_empty() {
                    return;
                }
            }
        }
    })
}
