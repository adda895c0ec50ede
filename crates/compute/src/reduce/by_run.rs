//! Folding runs of consecutive rows: ragged lists, and the axes of an array.

use std::ops::Range;

use bytemuck::Zeroable;
use deckle_array::parallel::{self, CHUNK};
use deckle_array::{Bounds, Element, Result, simd};

use super::Values;
use super::fold::{At, BLOCK, Fold, Reader, Results};

/// Columns folded together: their states stay in the first-level cache.
const TILE: usize = 1024;
/// The fewest rows in a piece of a long run, which keeps the pieces' states far smaller than the values.
const PIECE_ROWS: usize = 512;

/// The most short runs folded together, and the length from which a run is not short.
const BUNDLE: usize = 256;

/// Writes the states of short runs that follow one another: run `i` is `values[ends[i]..ends[i + 1]]`.
pub type Bundled<F> = fn(values: &[<F as Fold>::In], ends: &[u32], states: &mut [<F as Fold>::State]);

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

/// Counts the short runs that `runs` starts with, as far as they fit a block, and notes where each ends.
fn bundle(bounds: Bounds<'_>, runs: Range<usize>, ends: &mut [u32; BUNDLE + 1]) -> usize {
    let (origin, mut before, mut count) = (bounds.start(runs.start), 0, 0);
    for (noted, run) in ends[1..].iter_mut().zip(runs) {
        let end = bounds.start(run + 1).wrapping_sub(origin);
        if end.wrapping_sub(before) >= BUNDLE || end > BLOCK {
            break;
        }
        (*noted, before, count) = (end as u32, end, count + 1);
    }
    count
}

/// Writes the results of each run.
pub fn fold<F: Fold, T: Copy + Send>(
    fold: F,
    bounds: Bounds<'_>,
    count: usize,
    values: &Values<'_>,
    finish: &(impl Fn(&F::State, usize) -> Result<Option<T>> + Sync),
    results: &Results<'_, T>,
) -> Result<()> {
    fold_with(fold, None, bounds, count, values, finish, results)
}

/// As [`fold`]. Long runs are set aside, and then shared among the threads in pieces.
///
/// A sum may bring its own way with `bundled` short runs. It is then given zeros for the values that are
/// skipped, which keeps branches out of its loops.
#[inline(always)]
pub fn fold_with<F: Fold, T: Copy + Send>(
    fold: F,
    bundled: Option<Bundled<F>>,
    bounds: Bounds<'_>,
    count: usize,
    values: &Values<'_>,
    finish: &(impl Fn(&F::State, usize) -> Result<Option<T>> + Sync),
    results: &Results<'_, T>,
) -> Result<()> {
    let zeroed = Some(values).filter(|values| bundled.is_some() && values.skips_any());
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
        let bundled = bundled.filter(|_| width == 1);
        let (mut ends, mut bundle_states) = ([0; BUNDLE + 1], Vec::new());
        while let Some(run) = runs.next() {
            let rows = bounds.range(run);
            if let Some(bundled) = bundled.filter(|_| rows.len() < BUNDLE) {
                let count = bundle(bounds, run..runs.end, &mut ends).max(1);
                bundle_states.resize(count, F::State::zeroed());
                bundled(
                    reader.get(rows.start..rows.start + ends[count] as usize),
                    &ends[..=count],
                    &mut bundle_states,
                );
                for ((run, state), &start) in (run..).zip(&bundle_states).zip(&ends) {
                    write(run, 0, state, rows.start + start as usize)?;
                }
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
    rows: Range<usize>,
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
        for at in rows.map(at) {
            values.push_across(fold, states, reader.get(at.index..at.index + states.len()), at);
        }
    }
}
