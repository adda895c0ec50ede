//! The largest values of each group.

use std::cmp::Ordering;

use deckle_array::{Arena, Array, Buckets, Data, Heap, spans};
use deckle_runtime::{Result, parallel};

use crate::compare::compare;

/// The rows of each group's `count` largest values, largest first. Nulls are left out, and NaN comes last.
pub fn top_rows<'h>(
    ids: Data<'_>,
    groups: usize,
    values: &Array<'_>,
    count: usize,
    heap: &'h dyn Heap,
) -> Result<Buckets<'h>> {
    let arena = Arena::default();
    let all = Buckets::new(ids, groups, &arena)?;
    let present =
        |group: usize| all.get(group as i32).iter().copied().filter(|&row| !values.is_null(row as usize));
    let offsets = spans::from_lengths(groups, "values", heap, |group| present(group).take(count).count())?;
    let rows = heap.zeroed::<i32>(offsets[groups] as usize)?;
    let order =
        |&a: &i32, &b: &i32| compare(values.item(a as usize), values.item(b as usize), true).then(a.cmp(&b));

    let tasks = parallel::ranges(groups, (groups * parallel::CHUNK).div_ceil(values.len.max(1)));
    let sizes = tasks.clone().map(|own| (offsets[own.end] - offsets[own.start]) as usize);
    parallel::each(tasks.zip(parallel::split(rows, sizes)), |(own, mut out)| {
        let mut best = Vec::new();
        for group in own.filter(|&group| offsets[group] < offsets[group + 1]) {
            let (size, mut least) = ((offsets[group + 1] - offsets[group]) as usize, None);
            best.clear();
            // Candidates are cut back now and then, and the last that stays is the one to beat.
            for row in present(group) {
                if least.is_none_or(|least| order(&row, &least) == Ordering::Less) {
                    best.push(row);
                }
                if best.len() >= 2 * size + 4 {
                    least = Some(*best.select_nth_unstable_by(size - 1, order).1);
                    best.truncate(size);
                }
            }
            best.sort_unstable_by(order);
            out.split_off_mut(..size).expect("the sizes add up").copy_from_slice(&best[..size]);
        }
    })?;
    Ok(Buckets { offsets, rows })
}
