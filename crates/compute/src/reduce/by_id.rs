//! Folding rows that are scattered among their groups.

use std::ops::Range;

use deckle_array::{Data, Element, Id};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, simd};

use super::fold::{At, BLOCK, Fold, Reader};
use super::{Values, dealt};

/// A table of states up to this size stays in the cache, so each task can have one.
const PRIVATE_TABLE_BYTES: usize = 4 << 20;
/// Rows that a task folds for each group, at least, so that clearing and merging its table costs little.
const ROWS_PER_GROUP: usize = 16;
const MOST_TABLES: usize = 64;
const STREAM_AHEAD: usize = 256;

/// Adds the rows to `states`, which hold a row of states for each of `count` groups.
pub fn fold<F: Fold>(
    fold: F,
    ids: Data<'_>,
    count: usize,
    values: &Values<'_>,
    states: &mut [F::State],
) -> Result<()> {
    let (rows, width) = (ids.len(), values.width);
    let part = (CHUNK / width).max(rows / MOST_TABLES).max(ROWS_PER_GROUP * count).next_multiple_of(8);
    if size_of_val(states) <= PRIVATE_TABLE_BYTES && rows >= 2 * part {
        let slots = states.len();
        let tables = parallel::try_map(parallel::ranges(rows, part), |rows| {
            let mut table = Scratch::zeroed(slots)?;
            scan(fold, ids, rows, values, 0..count, &mut table, true);
            Ok(table)
        })?;
        for table in tables {
            states.iter_mut().zip(table.iter()).for_each(|(state, later)| fold.merge(state, later));
        }
        return Ok(());
    }
    if width == 1 && (2 * CHUNK..=u32::MAX as usize).contains(&rows) && count > 0 {
        return dealt::fold(fold, ids, values, states);
    }
    // Each thread reads every id and folds the rows of its own groups. Wider rows repay more threads.
    let owners = parallel::threads().min(2 * width - 1).min(rows * width / CHUNK).max(1);
    parallel::each(parallel::chunks(states, count.div_ceil(owners) * width), |(slot, states)| {
        let owned = slot / width..(slot + states.len()) / width;
        scan(fold, ids, 0..rows, values, owned, states, false);
    })
}

/// Folds those of `rows` whose group is `owned`. `is_private` says that the states are a task's own copy of them all.
fn scan<F: Fold>(
    fold: F,
    ids: Data<'_>,
    rows: Range<usize>,
    values: &Values<'_>,
    owned: Range<usize>,
    states: &mut [F::State],
    is_private: bool,
) {
    let (mut id_reader, mut reader) = (Reader::<i32>::new(ids), Reader::<F::In>::new(values.data));
    let (width, first) = (values.width, owned.start);
    // Which way a block is added decides how it rounds, so this must not depend on the number of owners.
    let bytes = u8::slice(ids).filter(|_| is_private && width == 1 && !values.skips_any());
    for rows in parallel::blocks(rows, BLOCK) {
        if let Some(ids) = bytes.map(|ids| &ids[rows.clone()])
            && (ids[0] != ids[ids.len() - 1] || ids.iter().fold(0, |any, id| any | (id ^ ids[0])) != 0)
            && fold.few_groups(states, ids, reader.get(rows.clone()))
        {
            continue;
        }
        let ids = id_reader.get(rows.clone());
        let at = |row: usize, slot: usize| At { row: rows.start + row, index: rows.start + row, slot };
        if width > 1 {
            for (row, id) in rows.clone().zip(ids).filter(|(_, id)| owned.contains(&id.index())) {
                let states = &mut states[(id.index() - first) * width..][..width];
                for (column, states) in parallel::chunks(states, BLOCK) {
                    let at = At { row, index: row * width + column, slot: id.index() * width + column };
                    values.push_across(fold, states, reader.get(at.index..at.index + states.len()), at);
                }
            }
        } else if ids[0] == ids[ids.len() - 1] && ids.iter().fold(true, |same, id| same & (*id == ids[0])) {
            // Sorted input would otherwise wait on one state in memory for every row.
            if let Some(state) = states.get_mut(ids[0].index().wrapping_sub(first)) {
                values.push_down(fold, state, reader.get(rows.clone()), at(0, ids[0].index()));
            }
        } else {
            let block = reader.get(rows.clone());
            if values.skips_any() {
                for (row, (id, &value)) in ids.iter().zip(block).enumerate() {
                    if let Some(state) =
                        states.get_mut(id.index()).filter(|_| values.keeps(value, rows.start + row))
                    {
                        fold.push(state, value, at(row, id.index()));
                    }
                }
            } else {
                push_each(fold, states, ids, block, rows.start);
            }
        }
    }
}

/// The loop that few groups spend their time in. On its own, it keeps everything in registers.
#[inline(never)]
fn push_each<F: Fold>(fold: F, states: &mut [F::State], ids: &[i32], block: &[F::In], start: usize) {
    let mut push = |row: usize, id: i32, value: F::In| {
        if let Some(state) = states.get_mut(id.index()) {
            fold.push(state, value, At { row: start + row, index: start + row, slot: id.index() });
        }
    };
    let (lines, _) = block.as_chunks::<8>();
    for (line, (ids, values)) in ids.as_chunks::<8>().0.iter().zip(lines).enumerate() {
        // The processor's own prefetching stops at the end of each page.
        simd::prefetch(block, 8 * line + STREAM_AHEAD);
        for lane in 0..8 {
            push(8 * line + lane, ids[lane], values[lane]);
        }
    }
    (8 * lines.len()..block.len()).for_each(|row| push(row, ids[row], block[row]));
}
