//! Folding single values into more states than the cache holds.
//!
//! Each span of rows is sorted by the range of states that they belong to. One task then takes one range's piece of
//! every span, so each group sees its rows in their order, and the work does not grow with the threads.

use deckle_array::{Data, Element, Id};
use deckle_runtime::{Result, Scratch, parallel, simd};

use super::Values;
use super::fold::{At, BLOCK, Fold, Reader};

const SPAN: usize = 1 << 15;
/// The rows that are dealt at a time, at least.
const ROUND: usize = 1 << 21;
/// The states of one task stay in its core's own cache.
const RANGE_BYTES: usize = 1 << 18;
const FEWEST_RANGES: usize = 32;
const MOST_RANGES: usize = 512;
/// How far ahead of an update its state is asked for.
const AHEAD: usize = 16;

/// Some rows, sorted by range within each span. Rows that count for nothing are in one more range.
struct Spans<T> {
    /// A range has two to this power of states.
    shift: u32,
    ranges: usize,
    /// The id of each row, and the row.
    entries: Scratch<[u32; 2]>,
    values: Scratch<T>,
    /// For each span, where each range ends.
    ends: Scratch<u32>,
}

impl<T: Element> Spans<T> {
    fn deal(
        &mut self,
        ids: Data<'_>,
        values: &Values<'_>,
        count: usize,
        rows: std::ops::Range<usize>,
    ) -> Result<()> {
        let (shift, ranges) = (self.shift, self.ranges);
        let outputs = self
            .entries
            .chunks_mut(SPAN)
            .zip(self.values.chunks_mut(SPAN))
            .zip(self.ends.chunks_mut(ranges + 1));
        let tasks = parallel::blocks(rows, SPAN).zip(outputs);
        let done = parallel::try_map_with(tasks, |parts: &mut Vec<u16>, (rows, ((entries, out), ends))| {
            let (mut id_reader, mut reader) = (Reader::<i32>::new(ids), Reader::<T>::new(values.data));
            let mut cursors = [0u32; 2 * MOST_RANGES];
            parts.resize(rows.len(), 0);
            for (rows, parts) in parallel::blocks(rows.clone(), BLOCK).zip(parts.chunks_mut(BLOCK)) {
                let part =
                    move |id: i32| if id.index() < count { id.index() >> shift } else { ranges } as u16;
                simd::map(id_reader.get(rows.clone()), parts, part);
                if values.skips_any() {
                    for ((row, part), &value) in rows.clone().zip(&mut *parts).zip(reader.get(rows)) {
                        *part =
                            std::hint::select_unpredictable(values.keeps(value, row), *part, ranges as u16);
                    }
                }
                parts.iter().for_each(|&part| cursors[usize::from(part) % cursors.len()] += 1);
            }
            cursors[..=ranges].iter_mut().fold(0, |total, cursor| total + std::mem::replace(cursor, total));
            for (rows, parts) in parallel::blocks(rows, BLOCK).zip(parts.chunks(BLOCK)) {
                let given = id_reader.get(rows.clone()).iter().zip(reader.get(rows.clone()));
                for ((row, &part), (&id, &value)) in rows.zip(parts).zip(given) {
                    let cursor = &mut cursors[usize::from(part) % (2 * MOST_RANGES)];
                    let at = std::mem::replace(cursor, *cursor + 1) as usize;
                    (entries[at], out[at]) = ([id as u32, row as u32], value);
                }
            }
            ends.copy_from_slice(&cursors[..=ranges]);
            Ok(())
        });
        done.map(drop)
    }
}

/// Adds each value to the state of its group.
pub fn fold<F: Fold>(fold: F, ids: Data<'_>, values: &Values<'_>, states: &mut [F::State]) -> Result<()> {
    let count = states.len();
    let size = (RANGE_BYTES / size_of::<F::State>())
        .min(count / FEWEST_RANGES)
        .max(count.div_ceil(MOST_RANGES))
        .max(1)
        .next_power_of_two();
    let (round, ranges) = (ROUND.max(2 * count).min(ids.len()), count.div_ceil(size));
    let (entries, ends) = (Scratch::reused(round)?, Scratch::zeroed(round.div_ceil(SPAN) * (ranges + 1))?);
    let mut spans =
        Spans::<F::In> { shift: size.ilog2(), ranges, entries, values: Scratch::reused(round)?, ends };
    for rows in parallel::ranges(ids.len(), round) {
        spans.deal(ids, values, count, rows.clone())?;
        let (entries, dealt, ends) = (&spans.entries[..], &spans.values[..], &spans.ends[..]);
        parallel::each(parallel::chunks(states, size), |(first, states)| {
            let range = first / size;
            let piece = |span: usize| {
                let ends = &ends[span * (ranges + 1)..];
                span * SPAN + range.checked_sub(1).map_or(0, |before| ends[before] as usize)
                    ..span * SPAN + ends[range] as usize
            };
            let last = rows.len().div_ceil(SPAN) - 1;
            for span in 0..=last {
                let (own, next) = (piece(span), piece((span + 1).min(last)));
                let next = next.start..next.end.min(next.start + 128);
                simd::prefetch_all(&entries[next.clone()]);
                simd::prefetch_all(&dealt[next]);
                for (at, (&[id, row], &value)) in
                    own.clone().zip(entries[own.clone()].iter().zip(&dealt[own]))
                {
                    simd::prefetch(
                        states,
                        (entries.get(at + AHEAD).map_or(id, |it| it[0]) as usize).wrapping_sub(first),
                    );
                    let (slot, row) = (id as usize, row as usize);
                    fold.push(&mut states[slot - first], value, At { row, index: row, slot });
                }
            }
        })?;
    }
    Ok(())
}
