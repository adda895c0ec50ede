//! Laying lists over one another, aligned at their starts: how an outer axis of ragged data is reduced.

use std::sync::atomic::Ordering::Relaxed;

use deckle_array::{Heap, spans};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch};

use super::Level;

/// Lays list `i` on pile `piles[i]`, of `count` piles.
///
/// Gives the offsets of the piles, each as long as its longest list, and the place of each item among them.
pub fn overlay<'h>(
    offsets: &[i32],
    piles: &[i32],
    count: usize,
    heap: &'h dyn Heap,
) -> Result<[&'h [i32]; 2]> {
    let level = Level { bounds: deckle_array::Bounds::Offsets(offsets), len: piles.len(), validity: None };
    let mut longest = Scratch::<u32>::zeroed(count)?;
    let shared = longest.atomic();
    parallel::each(parallel::ranges(level.len, CHUNK), |lists| {
        for list in lists {
            let (longest, len) = (&shared[piles[list] as usize], level.range(list).len() as u32);
            // Most lists are not the longest so far, and a load does not contend.
            if longest.load(Relaxed) < len {
                longest.fetch_max(len, Relaxed);
            }
        }
    })?;
    let longest = &longest[..];
    let starts = spans::from_lengths(count, "items", heap, |pile| longest[pile] as usize)?;
    let places = heap.zeroed::<i32>(level.items().len())?;
    spans::fill(offsets, places, |list, within, piece| {
        let first = starts[piles[list] as usize] + within.start as i32;
        piece.iter_mut().zip(first..).for_each(|(place, at)| *place = at);
    })?;
    Ok([starts, places])
}
