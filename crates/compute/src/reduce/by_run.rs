//! Folding runs of consecutive rows: ragged lists, and the axes of an array.

use std::ops::Range;

use bytemuck::Zeroable;
use deckle_array::parallel::{self, CHUNK};
use deckle_array::{Bounds, Result};

use super::Values;
use super::fold::{At, BLOCK, Fold, Reader, Results};

/// Columns folded together: their states stay in the first-level cache.
const TILE: usize = 1024;
/// The fewest rows in a piece of a long run, which keeps the pieces' states far smaller than the values.
const PIECE_ROWS: usize = 512;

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

/// Writes the results of each run. Long runs are set aside, and then shared among the threads in pieces.
pub fn fold<F: Fold, T: Copy + Send>(
    fold: F,
    bounds: Bounds<'_>,
    count: usize,
    values: &Values<'_>,
    finish: &(impl Fn(&F::State, usize) -> Result<Option<T>> + Sync),
    results: &Results<'_, T>,
) -> Result<()> {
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
        let (runs, column) = (batches[task / tiles].clone(), task % tiles * TILE);
        let columns = column..width.min(column + TILE);
        let (mut reader, mut long) = (Reader::new(values.data), Vec::new());
        let mut states = vec![F::State::zeroed(); columns.len()];
        for run in runs {
            let rows = bounds.range(run);
            if width == 1 && rows.len() <= BLOCK {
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
        fold_tile(fold, values, &mut Reader::new(values.data), *run, rows, columns.start, &mut states);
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
    reader: &mut Reader<'_, F::In>,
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
