//! Folding rows that are scattered among their groups.

use std::ops::Range;

use deckle_array::{Data, Element, Id};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, simd};

use super::Values;
use super::fold::{At, BLOCK, Fold, Reader};

/// A table of states up to this size stays in the cache, so each task can have one.
const PRIVATE_TABLE_BYTES: usize = 4 << 20;
/// Rows that a task folds for each group, at least, so that clearing and merging its table costs little.
const ROWS_PER_GROUP: usize = 16;
const MOST_TABLES: usize = 64;
/// How far ahead of an update its state is asked for.
const AHEAD: usize = 32;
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
            scan(fold, ids, rows, values, 0..count, &mut table, Table::Private);
            Ok(table)
        })?;
        for table in tables {
            states.iter_mut().zip(table.iter()).for_each(|(state, later)| fold.merge(state, later));
        }
        return Ok(());
    }
    // Each thread reads every id and folds only its own groups, so each group sees its rows in order.
    let owners = parallel::threads().min(rows * width / CHUNK).max(1);
    let sift = owners > 1 || size_of_val(states) > PRIVATE_TABLE_BYTES / 4;
    parallel::each(parallel::chunks(states, count.div_ceil(owners) * width), |(slot, states)| {
        let owned = slot / width..(slot + states.len()) / width;
        scan(fold, ids, 0..rows, values, owned, states, if sift { Table::Sifted } else { Table::Whole });
    })
}

/// The states that a scan writes.
#[derive(Clone, Copy, PartialEq)]
enum Table {
    /// A task's own copy of them all.
    Private,
    Whole,
    /// Some of them, or too many for the cache: their rows are picked out first, and the states prefetched.
    Sifted,
}

/// Folds those of `rows` whose group is `owned`.
fn scan<F: Fold>(
    fold: F,
    ids: Data<'_>,
    rows: Range<usize>,
    values: &Values<'_>,
    owned: Range<usize>,
    states: &mut [F::State],
    table: Table,
) {
    let (sift, is_private) = (table == Table::Sifted, table == Table::Private);
    let (mut id_reader, mut reader) = (Reader::<i32>::new(ids), Reader::<F::In>::new(values.data));
    let mut picked = vec![(0u32, 0u32); if sift { BLOCK + AHEAD } else { 0 }];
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
        } else if sift {
            // In sorted input most blocks are wholly another thread's. In any other, the first few ids tell.
            let is_owned = |id: &i32| id.index().wrapping_sub(first) < states.len();
            if !ids.chunks(32).any(|ids| ids.iter().fold(false, |any, id| any | is_owned(id))) {
                continue;
            }
            let mut kept = 0;
            for (row, id) in ids.iter().enumerate() {
                let local = id.index().wrapping_sub(first);
                picked[kept] = (row as u32, local as u32);
                kept += usize::from(local < states.len());
            }
            let block = if kept > 0 { reader.get(rows.clone()) } else { &[] };
            if values.skips_any() {
                let mut left = 0;
                for at in 0..kept {
                    let row = picked[at].0 as usize;
                    picked[left] = picked[at];
                    left += usize::from(values.keeps(block[row], rows.start + row));
                }
                kept = left;
            }
            push_picked(fold, states, &picked[..kept + AHEAD], block, at(0, first));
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

/// Pushes the rows that were picked, each with its place among `states`. The last [`AHEAD`] are only padding.
#[inline(never)]
fn push_picked<F: Fold>(fold: F, states: &mut [F::State], picked: &[(u32, u32)], block: &[F::In], first: At) {
    picked[..AHEAD].iter().for_each(|&(_, local)| simd::prefetch(states, local as usize));
    for (&(row, local), &(_, later)) in picked.iter().zip(&picked[AHEAD..]) {
        simd::prefetch(states, later as usize);
        let at = At { slot: first.slot + local as usize, ..first.down(row as usize) };
        fold.push(&mut states[local as usize], block[row as usize], at);
    }
}
