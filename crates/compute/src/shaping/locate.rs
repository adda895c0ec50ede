//! Between positions along axes and positions among the items of a level.

use deckle_array::{Heap, bits, spans};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, check_rows, fail, simd};

use super::Level;

/// Whether every position is in `0..len`.
pub fn all_within(positions: &[i32], len: usize) -> Result<bool> {
    let highest = parallel::map(positions.chunks(4 * CHUNK), |chunk| {
        simd::widest(
            #[inline(always)]
            || chunk.iter().fold(0, |most, &position| most.max(position as u32)),
        )
    })?;
    Ok(highest.into_iter().all(|most| (most as usize) < len.min(1 << 31)))
}

/// The positions asked for along one axis. They start again for as long as more are needed.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub positions: &'a [i32],
    pub validity: Option<&'a [u8]>,
    pub axis: usize,
}

/// Steps down one level: from each of `lists`, taken `repeat` times, to its item at the next wanted position.
///
/// A negative position counts from the end. A null position or list, or a list of -1, gives -1.
pub fn descend<'h>(
    level: Level<'_>,
    lists: &[i32],
    repeat: usize,
    wanted: Wanted<'_>,
    heap: &'h dyn Heap,
) -> Result<&'h [i32]> {
    let Wanted { positions, validity, axis } = wanted;
    let out = heap.zeroed::<i32>(check_rows(lists.len() as u64 * repeat as u64, "items")?)?;
    parallel::try_map(parallel::chunks(out, CHUNK), |(start, chunk)| {
        let (mut from, mut repeated, mut at) = (start / repeat, start % repeat, start % positions.len());
        for item in chunk {
            let (list, position) = (lists[from], i64::from(positions[at]));
            *item = if list >= 0 && level.is_valid(list as usize) && bits::is_valid(validity, at) {
                let range = level.range(list as usize);
                let len = range.len() as i64;
                if !(-len..len).contains(&position) {
                    fail!(Range, "position {position} is outside axis {axis}, of length {len}");
                }
                let item = range.start as i64 + position + if position < 0 { len } else { 0 };
                let Ok(item) = i32::try_from(item) else {
                    fail!(
                        Limit,
                        "position {position} of axis {axis} is item {item}; the limit is {}",
                        i32::MAX
                    );
                };
                item
            } else {
                -1
            };
            at = if at + 1 == positions.len() { 0 } else { at + 1 };
            (from, repeated) = if repeated + 1 == repeat { (from + 1, 0) } else { (from, repeated + 1) };
        }
        Ok(())
    })?;
    Ok(out)
}

/// For each of the innermost `items`, its position along the first `axes` of `levels`. An item of -1 gives -1.
pub fn coordinates<'h>(
    levels: &[Level<'_>],
    axes: usize,
    items: &[i32],
    heap: &'h dyn Heap,
) -> Result<&'h [i32]> {
    let out = heap.zeroed::<i32>(items.len() * axes)?;
    parallel::each(out.chunks_mut(CHUNK * axes).zip(items.chunks(CHUNK)), |(out, items)| {
        let mut holders = vec![0; levels.len()];
        for (row, &item) in out.chunks_exact_mut(axes).zip(items) {
            let Ok(mut item) = usize::try_from(item) else {
                row.fill(-1);
                continue;
            };
            for (axis, (level, holder)) in levels.iter().zip(&mut holders).enumerate().rev() {
                if !level.range(*holder).contains(&item) {
                    *holder = level.holder(item, *holder);
                }
                if let Some(position) = row.get_mut(axis) {
                    *position = (item - level.bounds.start(*holder)) as i32;
                }
                item = *holder;
            }
        }
    })?;
    Ok(out)
}

/// The first list whose length differs between two levels.
pub fn first_mismatch(a: Level<'_>, b: Level<'_>) -> Result<Option<usize>> {
    let found = parallel::map(parallel::ranges(a.len, CHUNK), |mut lists| {
        lists.find(|&list| a.range(list).len() != b.range(list).len())
    })?;
    Ok(found.into_iter().flatten().next())
}

/// Lists with one more item at `index`, as offsets, and positions among the old items followed by the new
/// ones, of which each list has its own. A null list stays empty.
pub fn insertion<'h>(
    level: Level<'_>,
    index: i64,
    axis: usize,
    heap: &'h dyn Heap,
) -> Result<[&'h [i32]; 2]> {
    let fits = |list: usize| level.range(list).len() as u64 >= index.unsigned_abs();
    if let Some(list) = (0..level.len).find(|&list| level.is_valid(list) && !fits(list)) {
        fail!(Range, "index {index} is outside axis {axis}, of length {}", level.range(list).len());
    }
    let old = level.items().end;
    check_rows((old + level.len) as u64, "items")?;
    let offsets = spans::from_lengths(level.len, "items", heap, |list| {
        if level.is_valid(list) { level.range(list).len() + 1 } else { 0 }
    })?;
    let positions = heap.zeroed::<i32>(offsets[level.len] as usize)?;
    spans::fill(offsets, positions, |list, within, piece| {
        let range = level.range(list);
        let cut = (index + if index < 0 { range.len() as i64 } else { 0 }) as usize;
        for (position, at) in piece.iter_mut().zip(within) {
            *position =
                (if at == cut { old + list } else { range.start + at - usize::from(at > cut) }) as i32;
        }
    })?;
    Ok([offsets, positions])
}
