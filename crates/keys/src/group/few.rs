//! Few groups: each thread numbers a stretch of rows with a table of its own, and the tables are merged.

use std::sync::atomic::{AtomicBool, Ordering};

use deckle_array::{Heap, Id};
use deckle_runtime::{Result, parallel, simd};

use super::Groups;
use crate::numbering::Numbering;
use crate::table::Spread;
use crate::words::{BLOCK, Word, Words};

/// Rows that every thread numbers first. Where they show every group, no id needs changing afterwards.
const PREFIX: usize = 8 * BLOCK;
/// Only the slots in use take room in the cache, so a table can be sparse enough for probes never to collide.
const SLOTS: usize = 1 << 14;

/// Past this a table leaves the cache for good, and partitions are quicker.
const MOST_GROUPS: usize = 1 << 20;

/// The tables are merged on one thread, so each must stand for at least this many rows of every group.
const ROWS_PER_GROUP: usize = 4;

/// The distinct words in the order seen, and the row where each was.
struct Seen<W> {
    numbering: Numbering<W>,
    rows: Vec<i32>,
    most: usize,
}

impl<W: Word> Seen<W> {
    fn new(source: &dyn Words<W>, most: usize) -> Result<Self> {
        let spread = Spread::new(source.bits(), (4 * source.count()).min(most.max(4 * SLOTS)));
        Ok(Self { numbering: Numbering::new(spread, SLOTS.min(6 * source.count()))?, rows: Vec::new(), most })
    }

    /// Writes the ids of some words. Gives whether they are still few enough.
    fn add<I: Id>(&mut self, words: &[W], row: impl Fn(usize) -> i32, ids: &mut [I]) -> Result<bool> {
        let numbers = self.numbering.intern(words, |at| self.rows.push(row(at)))?;
        simd::map(numbers, ids, |number| I::new(number - 1));
        Ok(self.rows.len() <= self.most)
    }

    fn scan<I: Id>(
        &mut self,
        source: &dyn Words<W>,
        start: usize,
        ids: &mut [I],
        full: &AtomicBool,
    ) -> Result<()> {
        let mut words = [W::default(); BLOCK];
        for (at, ids) in parallel::chunks(ids, BLOCK).take_while(|_| !full.load(Ordering::Relaxed)) {
            let words = &mut words[..ids.len()];
            source.fill(start + at, words, None);
            if !self.add(words, |place| (start + at + place) as i32, ids)? {
                full.store(true, Ordering::Relaxed);
            }
        }
        Ok(())
    }

    /// Adds what another has seen, and gives the id here of each of its groups.
    fn merge<I: Id>(&mut self, other: &Self) -> Result<Vec<I>> {
        let mut labels = vec![I::default(); other.rows.len()];
        for (at, labels) in parallel::chunks(&mut labels, BLOCK) {
            self.add(
                &other.numbering.words()[at..at + labels.len()],
                |place| other.rows[at + place],
                labels,
            )?;
        }
        Ok(labels)
    }
}

/// The groups, unless there are more than `I` can number, or too many for a table of each thread to pay.
pub fn number<'h, W: Word, I: Id>(source: &dyn Words<W>, heap: &'h dyn Heap) -> Result<Option<Groups<'h>>> {
    let (len, full) = (source.count(), AtomicBool::new(false));
    let tables = parallel::threads().max(2);
    let most = match I::CAPACITY > MOST_GROUPS {
        true => MOST_GROUPS.min(len / (ROWS_PER_GROUP * tables)),
        false => I::CAPACITY,
    };
    let (mut all, mut head) =
        (Seen::new(source, most)?, vec![I::default(); len.min(PREFIX).min(source.task())]);
    all.scan(source, 0, &mut head, &full)?;
    // Among `most` equally likely groups, a prefix would have about this many repeats.
    let fewest_repeats = (PREFIX * PREFIX / 2 / most.max(1 << 16)).max(24);
    if full.load(Ordering::Relaxed)
        || len > 2 * most && head.len() == PREFIX && all.rows.len() > PREFIX - fewest_repeats
    {
        return Ok(None);
    }
    let ids = heap.unfilled::<I>(len)?;
    let (start, rest) = ids.split_at_mut(head.len());
    start.copy_from_slice(&head);
    let part = rest.len().div_ceil(parallel::threads()).max(source.task());
    let parts = parallel::try_map(parallel::chunks(rest, part), |(at, ids)| {
        let mut seen = Seen::new(source, most)?;
        seen.merge::<I>(&all)?;
        seen.scan(source, head.len() + at, ids, &full)?;
        Ok((seen, ids))
    })?;
    let mut renumbered = Vec::new();
    for (seen, ids) in parts {
        if full.load(Ordering::Relaxed) {
            return Ok(None);
        }
        let labels = all.merge::<I>(&seen)?;
        if all.rows.len() > most {
            return Ok(None);
        }
        if labels.iter().enumerate().any(|(id, label)| label.index() != id) {
            renumbered.push((labels, ids));
        }
    }
    let tasks = renumbered
        .iter_mut()
        .flat_map(|(labels, ids)| ids.chunks_mut(parallel::CHUNK).map(|ids| (&*labels, ids)));
    parallel::each(tasks.collect::<Vec<_>>().into_iter(), |(labels, ids)| {
        ids.iter_mut().for_each(|id| *id = labels[id.index()])
    })?;
    let first = heap.zeroed(all.rows.len())?;
    first.copy_from_slice(&all.rows);
    Ok(Some(Groups { ids: I::data(ids), first }))
}
