//! Sorting keys, and searching sorted ones.

pub mod radix;
mod search;
mod search_numbers;
mod texts;
mod thresholds;
mod top;
mod values;

use std::sync::atomic::Ordering::Relaxed;

use deckle_array::{Array, Heap};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch};

use crate::compare::compare;
use crate::words::{BLOCK, Plan, Purpose, Word, Words, with_word};
pub use search::searchsorted;
pub use top::top_rows;
pub use values::sort_values;

/// The positions that would sort the keys, stably.
///
/// Keys are sorted by radix on as many leading fields as fit a word, and any ties then by comparison. Strings that
/// do not fit are first replaced by their ranks.
pub fn argsort<'h>(keys: &Array<'_>, descending: bool, heap: &'h dyn Heap) -> Result<&'h mut [i32]> {
    let (plan, arena) = (Plan::new(keys, Purpose::Order { descending })?, deckle_array::Arena::default());
    match (!plan.exact).then(|| texts::ranked(keys, &arena)).transpose()?.flatten() {
        Some(ranked) => {
            sorted(&ranked, &Plan::new(&ranked, Purpose::Order { descending })?, descending, heap)
        }
        None => sorted(keys, &plan, descending, heap),
    }
}

fn sorted<'h>(
    keys: &Array<'_>,
    plan: &Plan<'_>,
    descending: bool,
    heap: &'h dyn Heap,
) -> Result<&'h mut [i32]> {
    let rows = heap.unfilled(keys.len)?;
    with_word!(plan.bits, W => {
        let words = sort_words::<W>(&plan.words(), rows)?;
        if !plan.exact {
            break_ties(keys, descending, &words, rows)?;
        }
    });
    Ok(rows)
}

fn sort_words<W: Word>(source: &dyn Words<W>, rows: &mut [i32]) -> Result<Scratch<W>> {
    let mut words = Scratch::reused(rows.len())?;
    parallel::each(
        parallel::chunks(&mut words, CHUNK).zip(rows.chunks_mut(CHUNK)),
        |((start, words), rows)| {
            parallel::chunks(words, BLOCK).for_each(|(at, block)| source.fill(start + at, block, None));
            rows.iter_mut().zip(start..).for_each(|(out, row)| *out = row as i32);
        },
    )?;
    radix::sort(&mut words, rows)?;
    Ok(words)
}

fn break_ties<W: Word>(keys: &Array<'_>, descending: bool, words: &[W], rows: &mut [i32]) -> Result<()> {
    let order = |&a: &i32, &b: &i32| {
        compare(keys.item(a as usize), keys.item(b as usize), descending).then(a.cmp(&b))
    };
    let strings = keys.is_text().then(|| keys.strings()).transpose()?;
    // Tasks end where the word changes, so a long tie ends its task.
    let (mut lengths, mut start) = (Vec::new(), 0);
    while start < words.len() {
        let last = words[(start + CHUNK / 16).min(words.len() - 1)];
        lengths.push(words[start..].partition_point(|&word| word <= last));
        start += lengths[lengths.len() - 1];
    }
    let starts =
        lengths.iter().scan(0, |sum, len| Some(std::mem::replace(sum, *sum + len))).collect::<Vec<_>>();
    let long = parallel::map(parallel::split(rows, lengths.into_iter()).zip(starts), |(mut rest, start)| {
        for tie in words[start..start + rest.len()].chunk_by(W::eq) {
            let tie = rest.split_off_mut(..tie.len())?;
            if tie.len() > (CHUNK / 4).max(if strings.is_some() { words.len() / 4 } else { 0 }) {
                return Some(tie);
            }
            match strings {
                _ if tie.len() == 1 => {}
                Some(strings) if tie.iter().all(|&row| keys.is_valid(row as usize)) => {
                    texts::sort_tie(strings, tie, descending)
                }
                _ => tie.sort_unstable_by(order),
            }
        }
        None
    })?;
    long.into_iter().flatten().for_each(|tie| parallel::sort(tie, order));
    Ok(())
}

/// The inverse of a permutation.
pub fn invert<'h>(order: &[i32], heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let ranks = heap.zeroed(order.len())?;
    let out = parallel::atomic(ranks);
    parallel::each(parallel::ranges(order.len(), CHUNK), |range| {
        range.for_each(|rank| out[order[rank] as usize].store(rank as i32, Relaxed));
    })?;
    Ok(ranks)
}
