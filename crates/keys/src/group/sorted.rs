//! Words that are already in order, as times and serial numbers often are: each group is a run of rows.

use std::sync::atomic::{AtomicBool, Ordering};

use deckle_array::{Data, Heap};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, simd};

use super::many::list_leaders;
use super::{Distinct, Groups};
use crate::words::{BLOCK, Word, Words};

pub struct Runs<'h> {
    /// For each 32 rows, a bit for those that start a run, and how many runs start before them.
    ranks: Scratch<[u32; 2]>,
    first: &'h [i32],
    len: usize,
}

/// Marks the rows from `start` on that begin a run, and counts them. `None` if some word falls.
fn mark<W: Word>(source: &dyn Words<W>, start: usize, ranks: &mut [[u32; 2]]) -> Option<usize> {
    let (mut words, mut count) = ([W::default(); 1 + BLOCK], 0);
    source.fill(start.saturating_sub(1), &mut words[BLOCK..], None);
    for (line, ranks) in parallel::chunks(ranks, BLOCK / 32) {
        let row = start + 32 * line;
        let len = BLOCK.min(source.count() - row);
        words[0] = words[BLOCK];
        source.fill(row, &mut words[1..=len], None);
        let last = words[len];
        words[len..].fill(last);
        let falls = simd::widest(
            #[inline(always)]
            || {
                let (before, after) = (&words[..BLOCK], &words[1..]);
                let lines = before.as_chunks::<32>().0.iter().zip(after.as_chunks::<32>().0);
                for (rank, (before, after)) in ranks.iter_mut().zip(lines) {
                    rank[0] = (0..32).fold(0, |bits, bit| bits | u32::from(before[bit] != after[bit]) << bit);
                }
                ranks[0][0] |= u32::from(row == 0);
                count += ranks.iter().map(|rank| rank[0].count_ones() as usize).sum::<usize>();
                before.iter().zip(after).fold(false, |falls, (before, after)| falls | (before > after))
            },
        );
        if falls {
            return None;
        }
    }
    Some(count)
}

impl<'h> Runs<'h> {
    /// `None` unless the words ascend. Words in no order show that in their first block.
    pub fn find<W: Word>(source: &dyn Words<W>, heap: &'h dyn Heap) -> Result<Option<Self>> {
        let (len, fell) = (source.count(), AtomicBool::new(false));
        if len == 0 || mark(source, 0, &mut [[0; 2]]).is_none() {
            return Ok(None);
        }
        let mut ranks = Scratch::reused(len.div_ceil(32))?;
        let counts = parallel::map(parallel::chunks(&mut ranks, CHUNK / 32), |(line, ranks)| {
            let count = if fell.load(Ordering::Relaxed) { None } else { mark(source, 32 * line, ranks) };
            fell.fetch_or(count.is_none(), Ordering::Relaxed);
            count
        })?;
        let Some(counts) = counts.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
        let first = heap.zeroed(counts.iter().sum())?;
        list_leaders(&mut ranks, CHUNK, &counts, first)?;
        Ok(Some(Self { ranks, first, len }))
    }

    pub fn number(&self, heap: &'h dyn Heap) -> Result<Groups<'h>> {
        let ids = heap.zeroed::<i32>(self.len)?;
        parallel::each(ids.chunks_mut(CHUNK).zip(self.ranks.chunks(CHUNK / 32)), |(ids, ranks)| {
            for (ids, &[bits, before]) in ids.chunks_mut(32).zip(ranks) {
                let mut id = before as i32 - 1;
                for (bit, out) in ids.iter_mut().enumerate() {
                    id += (bits >> bit & 1) as i32;
                    *out = id;
                }
            }
        })?;
        Ok(Groups { ids: Data::I32(ids), first: self.first })
    }

    pub fn count(&self, is_sorted: bool, heap: &'h dyn Heap) -> Result<Distinct<'h>> {
        let (first, end) = (self.first, self.len as i32);
        let counts = heap.zeroed(first.len())?;
        parallel::fill(counts, |at| first.get(at + 1).unwrap_or(&end) - first[at])?;
        Ok(Distinct { first, counts, is_sorted })
    }
}
