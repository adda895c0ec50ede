//! Folding runs of consecutive rows: ragged lists, and the axes of an array.

use std::ops::Range;

use bytemuck::Zeroable;
use deckle_array::{Bounds, Element};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

use super::Values;
use super::fold::{At, BAND, BLOCK, BUNDLE, Fold, LANES, Reader, Results, wide_band};

/// Columns folded together: their states stay in the first-level cache.
const TILE: usize = 1024;
/// The fewest rows in a piece of a long run, which keeps the pieces' states far smaller than the values.
const PIECE_ROWS: usize = 512;

/// Reads blocks of values. Those that `zeroed` would skip are read as zeros.
struct Source<'a, T> {
    reader: Reader<'a, T>,
    zeroed: Option<&'a Values<'a>>,
    block: Vec<T>,
}

impl<'a, T: Element> Source<'a, T> {
    #[inline(always)]
    fn get(&mut self, range: Range<usize>) -> &[T] {
        let values = self.reader.get(range.clone());
        let Some(zeroed) = self.zeroed else { return values };
        self.block.clear();
        self.block.extend_from_slice(values);
        zero_skipped(zeroed, range.start, &mut self.block);
        &self.block
    }
}

#[inline(never)]
fn zero_skipped<T: Element>(values: &Values<'_>, start: usize, block: &mut [T]) {
    simd::widest(
        #[inline(always)]
        move || {
            if values.skip_nan {
                block
                    .iter_mut()
                    .for_each(|value| *value = if value.number().is_nan() { T::default() } else { *value });
            }
            let Some(bitmap) = values.validity else { return };
            for (from, chunk) in (start..).step_by(32).zip(block.chunks_mut(32)) {
                let bytes = &bitmap[from / 8..(from + chunk.len()).div_ceil(8)];
                let valid =
                    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)) >> (from % 8);
                for (bit, value) in chunk.iter_mut().enumerate() {
                    *value = if valid >> bit & 1 == 0 { T::default() } else { *value };
                }
            }
        },
    );
}

/// Cuts `count` runs into ranges of about `weight` rows, counting each run as one more.
pub fn batches(bounds: Bounds<'_>, count: usize, weight: usize) -> Vec<Range<usize>> {
    let (mut batches, mut start) = (Vec::new(), 0);
    while start < count {
        let limit = bounds.start(start) + start + weight;
        let (mut low, mut high) = (start + 1, count);
        while low < high {
            let middle = low.midpoint(high);
            if bounds.start(middle) + middle < limit { low = middle + 1 } else { high = middle }
        }
        batches.push(start..low);
        start = low;
    }
    batches
}

/// Counts the runs shorter than `short` that `runs` starts with, as far as they fit a block, and notes where
/// each ends.
#[inline(never)]
fn bundle(bounds: Bounds<'_>, runs: Range<usize>, short: usize, ends: &mut [u32; BUNDLE + 1]) -> usize {
    let ends = &mut ends[1..=runs.len().min(BUNDLE)];
    match bounds {
        Bounds::Fixed(size) => {
            ends.iter_mut().zip(1..).for_each(|(end, run)| *end = run * size as u32);
            ends.len().min(BLOCK / size.max(1))
        }
        Bounds::Offsets(offsets) => {
            let offsets = &offsets[runs.start..=runs.start + ends.len()];
            let is_long = move |start: &i32, end: &i32| end.wrapping_sub(*start) as u32 >= short as u32;
            let origin = offsets[0];
            simd::map(&offsets[1..], ends, move |end| end.wrapping_sub(origin) as u32);
            let any_long = simd::widest(
                #[inline(always)]
                move || {
                    offsets
                        .iter()
                        .zip(&offsets[1..])
                        .fold(false, |any, (start, end)| any | is_long(start, end))
                },
            );
            let first_long =
                || offsets.iter().zip(&offsets[1..]).position(|(start, end)| is_long(start, end));
            let count = any_long.then(first_long).flatten().unwrap_or(ends.len());
            ends[..count].partition_point(|&end| end as usize <= BLOCK)
        }
    }
}

/// Writes the results of each run. Long runs are set aside, and then shared among the threads in pieces.
pub fn fold<F: Fold, T: Copy + Send>(
    fold: F,
    bounds: Bounds<'_>,
    count: usize,
    values: &Values<'_>,
    finish: &(impl Fn(&F::State, usize) -> Result<Option<T>> + Sync),
    results: &Results<'_, T>,
) -> Result<()> {
    let zeroed = Some(values).filter(|values| F::IGNORES_ZERO && values.skips_any());
    let source = || Source { reader: Reader::new(values.data), zeroed, block: Vec::new() };
    let values =
        &if zeroed.is_some() { Values { validity: None, skip_nan: false, ..*values } } else { *values };
    let width = values.width;
    let task_rows = CHUNK / width.min(TILE);
    let piece = task_rows.max(PIECE_ROWS);
    let write = |run: usize, column: usize, state: &F::State, origin: usize| {
        let result = finish(state, origin)?;
        // SAFETY: each tile of each run is finished by one task.
        unsafe { results.set(run * width + column, result) };
        Ok(())
    };
    let write_tile = |run: usize, columns: Range<usize>, states: &[F::State]| {
        columns.zip(states).try_for_each(|(column, state)| write(run, column, state, bounds.start(run)))
    };

    let batches = batches(bounds, count, task_rows);
    let tiles = width.div_ceil(TILE);
    let long = parallel::try_map(0..batches.len() * tiles, |task| {
        let (mut runs, column) = (batches[task / tiles].clone(), task % tiles * TILE);
        let columns = column..width.min(column + TILE);
        let (mut reader, mut long) = (source(), Vec::new());
        let mut states = vec![F::State::zeroed(); columns.len()];
        let bundles = width == 1 && !values.skips_any();
        let (mut ends, mut bundle_states) = ([0; BUNDLE + 1], Vec::new());
        while let Some(run) = runs.next() {
            let rows = bounds.range(run);
            if bundles && rows.len() < F::SHORT {
                let count = bundle(bounds, run..runs.end, F::SHORT, &mut ends).max(1);
                let at = At { row: rows.start, index: rows.start, slot: run };
                bundle_states.resize(count, F::State::zeroed());
                let block = reader.get(at.row..at.row + ends[count] as usize);
                fold.short_runs(&mut bundle_states, block, &ends[..=count], at);
                let finished = bundle_states
                    .iter()
                    .zip(&ends)
                    .map(|(state, &start)| finish(state, at.row + start as usize));
                simd::widest(
                    #[inline(always)]
                    // SAFETY: the runs of a batch belong to one task.
                    move || unsafe { results.set_all(run, finished) },
                )?;
                runs.start = run + count;
            } else if width == 1 && rows.len() <= BLOCK {
                let (mut state, at) =
                    (F::State::zeroed(), At { row: rows.start, index: rows.start, slot: run });
                values.push_down(fold, &mut state, reader.get(rows), at);
                write(run, 0, &state, at.row)?;
            } else if rows.len() > piece {
                long.push((run, columns.clone()));
            } else {
                states.fill(F::State::zeroed());
                fold_tile(fold, values, &mut reader, run, rows, column, &mut states);
                write_tile(run, columns.clone(), &states)?;
            }
        }
        Ok(long)
    })?
    .concat();

    let pieces_of = |run: usize| parallel::blocks(bounds.range(run), piece);
    let pieces: Vec<_> =
        long.iter().flat_map(|tile| pieces_of(tile.0).map(move |rows| (tile, rows))).collect();
    let partials = parallel::map(pieces.into_iter(), |((run, columns), rows)| {
        let mut states = vec![F::State::zeroed(); columns.len()];
        fold_tile(fold, values, &mut source(), *run, rows, columns.start, &mut states);
        states
    })?;
    let mut partials = partials.into_iter();
    for (run, columns) in long {
        let mut states = vec![F::State::zeroed(); columns.len()];
        for partial in partials.by_ref().take(pieces_of(run).len()) {
            states.iter_mut().zip(&partial).for_each(|(state, later)| fold.merge(state, later));
        }
        write_tile(run, columns, &states)?;
    }
    Ok(())
}

/// Folds some rows of a run into the states of the columns from `column` on.
#[inline(never)]
fn fold_tile<F: Fold>(
    fold: F,
    values: &Values<'_>,
    reader: &mut Source<'_, F::In>,
    run: usize,
    mut rows: Range<usize>,
    column: usize,
    states: &mut [F::State],
) {
    let width = values.width;
    let at = |row: usize| At { row, index: row * width + column, slot: run * width + column };
    if width == 1 {
        for rows in parallel::blocks(rows, BLOCK) {
            values.push_down(fold, &mut states[0], reader.get(rows.clone()), at(rows.start));
        }
    } else {
        let in_place = F::In::slice(values.data).filter(|_| !values.skips_any() && reader.zeroed.is_none());
        if let Some(all) = in_place.filter(|_| states.len() >= LANES) {
            while rows.len() >= BAND {
                wide_band(fold, states, all, width, at(rows.start));
                rows.start += BAND;
            }
        }
        for at in rows.map(at) {
            values.push_across(fold, states, reader.get(at.index..at.index + states.len()), at);
        }
    }
}
