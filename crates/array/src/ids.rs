//! Dense group ids, and the rows of each.

use std::sync::atomic::Ordering::Relaxed;

use crate::{Data, Element, Heap};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, simd};

/// A group's number, stored as narrowly as the number of groups allows. An `i32` of -1 is no group.
pub trait Id: Element {
    /// How many groups this type can number.
    const CAPACITY: usize;
    fn new(index: u32) -> Self;
    fn index(self) -> usize;
}

macro_rules! ids {
    ($($type:ty),*) => {$(
        impl Id for $type {
            const CAPACITY: usize = <$type>::MAX as usize + 1;
            #[inline(always)]
            fn new(index: u32) -> Self { index as Self }
            #[inline(always)]
            fn index(self) -> usize { self as u32 as usize }
        }
    )*};
}

ids!(u8, u16, i32);

/// Runs one body for whichever slice of [`Id`]s a [`Data`] holds.
#[macro_export]
macro_rules! with_ids {
    ($data:expr, $ids:ident => $body:expr) => {
        match $data {
            $crate::Data::U8($ids) => $body,
            $crate::Data::U16($ids) => $body,
            $crate::Data::I32($ids) => $body,
            other => deckle_runtime::fail!(Internal, "group ids cannot be {}", other.dtype().name()),
        }
    };
}

/// The rows of group `g`, ascending, are `rows[offsets[g]..offsets[g + 1]]`.
#[derive(Clone, Copy)]
pub struct Buckets<'a> {
    pub offsets: &'a [i32],
    pub rows: &'a [i32],
}

/// How far ahead of a scattered access its cache line is asked for.
const AHEAD: usize = 24;

impl<'a> Buckets<'a> {
    /// Sorts the rows by id, with a counting sort. Rows of no group are left out.
    pub fn new(ids: Data<'_>, groups: usize, heap: &'a dyn Heap) -> Result<Self> {
        with_ids!(ids, ids => Self::sort(ids, groups, heap))
    }

    /// The rows of a group; none for -1.
    #[inline]
    pub fn get(&self, group: i32) -> &'a [i32] {
        let Ok(group) = usize::try_from(group) else { return &[] };
        &self.rows[self.offsets[group] as usize..self.offsets[group + 1] as usize]
    }

    fn sort<I: Id>(ids: &[I], groups: usize, heap: &'a dyn Heap) -> Result<Self> {
        let dealer = Dealer::new(ids, groups, heap)?;
        let (offsets, rows) = (dealer.offsets, heap.unfilled::<i32>(dealer.offsets[groups] as usize)?);
        // Ids that another thread changes between the two passes could send two parts to one place.
        let out = parallel::atomic(rows);
        dealer.deal(|place, row| {
            out[place].store(row as i32, Relaxed);
            simd::prefetch(out, place + 16);
        })?;
        Ok(Self { offsets, rows })
    }

    /// How many rows each group has.
    pub fn sizes(ids: Data<'_>, groups: usize, heap: &'a dyn Heap) -> Result<&'a [i32]> {
        let (_, tables) = with_ids!(ids, ids => histograms(ids, groups)?);
        let sizes = heap.zeroed::<i32>(groups)?;
        parallel::fill(sizes, |group| tables.iter().map(|table| table[group] as i32).sum())?;
        Ok(sizes)
    }
}

/// A counting sort by id, once the rows have been counted.
pub struct Dealer<'a, 'h, I> {
    ids: &'a [I],
    part: usize,
    cursors: Vec<Scratch<u32>>,
    /// Where each group starts.
    pub offsets: &'h [i32],
}

impl<'a, 'h, I: Id> Dealer<'a, 'h, I> {
    pub fn new(ids: &'a [I], groups: usize, heap: &'h dyn Heap) -> Result<Self> {
        let (part, mut cursors) = histograms(ids, groups)?;
        let (offsets, mut total) = (heap.zeroed::<i32>(groups + 1)?, 0);
        let mut tables: Vec<&mut [u32]> = cursors.iter_mut().map(|table| &mut table[..]).collect();
        for group in 0..groups {
            for table in &mut tables {
                total += std::mem::replace(&mut table[group], total);
            }
            offsets[group + 1] = total as i32;
        }
        Ok(Self { ids, part, cursors, offsets })
    }

    /// Calls `put` with the place of each row, and the row.
    #[inline]
    pub fn deal(mut self, put: impl Fn(usize, usize) + Sync) -> Result<()> {
        let (part, is_far) = (self.part, self.offsets.len() > CHUNK);
        parallel::each(self.ids.chunks(part).zip(&mut self.cursors).enumerate(), |(at, (ids, cursors))| {
            let cursors = &mut cursors[..];
            for (row, id) in ids.iter().enumerate() {
                if is_far && let Some(later) = ids.get(row + AHEAD) {
                    simd::prefetch(cursors, later.index());
                }
                if let Some(cursor) = cursors.get_mut(id.index()) {
                    put(std::mem::replace(cursor, *cursor + 1) as usize, at * part + row);
                }
            }
        })
    }
}

/// Counts ids in as many parts as there are threads, while the tables stay near the size of the ids.
fn histograms<I: Id>(ids: &[I], groups: usize) -> Result<(usize, Vec<Scratch<u32>>)> {
    let parts = parallel::threads().min(2 * ids.len() / groups.max(1)).max(1);
    let part = ids.len().div_ceil(parts).max(CHUNK);
    let tables = parallel::try_map(ids.chunks(part), |ids| {
        let mut table = Scratch::<u32>::zeroed(groups)?;
        let counts = &mut table[..];
        for id in ids {
            if let Some(count) = counts.get_mut(id.index()) {
                *count += 1;
            }
        }
        Ok(table)
    })?;
    Ok((part, tables))
}
