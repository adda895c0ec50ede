//! Many groups: words are partitioned by hash, so that each partition's table fits the cache.

use std::sync::Mutex;

use deckle_array::{Data, Heap};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, simd};

use super::{Distinct, Groups};
use crate::leaders::Leaders;
use crate::order::radix;
use crate::partition::{MOST_PARTITIONS, Partitioned};
use crate::words::{BLOCK, Word, Words};

/// Even if they are all distinct, this many words make a table within the second-level cache.
const PARTITION_ROWS: usize = 1 << 15;
/// How far ahead of a scattered read its cache line is asked for.
const AHEAD: usize = 32;

fn partition<W: Word>(source: &dyn Words<W>) -> Result<Partitioned<W>> {
    Partitioned::by_hash(source, source.count().div_ceil(PARTITION_ROWS).clamp(1, MOST_PARTITIONS), false)
}

pub fn number<'h, W: Word>(source: &dyn Words<W>, heap: &'h dyn Heap) -> Result<Groups<'h>> {
    let mut partitioned = partition(source)?;
    parallel::try_map_with(partitioned.parts(), |leaders: &mut Leaders<W>, mut part| {
        leaders.answer(&mut part)
    })?;
    let (ids, span) = (heap.unfilled::<i32>(source.count())?, partitioned.span);
    let mut ranks = Scratch::<[u32; 2]>::reused(ids.len().div_ceil(32))?;
    let tasks = partitioned.restorers().zip(parallel::chunks(ids, span)).zip(ranks.chunks_mut(span / 32));
    let counts = parallel::map(tasks, |((restore, (start, leaders)), ranks)| {
        restore(leaders);
        mark_leaders(start, leaders, ranks)
    })?;
    drop(partitioned);
    let first = heap.unfilled::<i32>(counts.iter().sum())?;
    list_leaders(&mut ranks, span, &counts, first)?;
    parallel::each(ids.chunks_mut(CHUNK), |ids| rank_leaders(&ranks, ids))?;
    Ok(Groups { ids: Data::I32(ids), first })
}

/// Sets a bit for each row that is its own leader, and gives their number.
fn mark_leaders(start: usize, leaders: &[i32], ranks: &mut [[u32; 2]]) -> usize {
    simd::widest(
        #[inline(always)]
        || {
            let own = |line: usize, rows: &[i32]| {
                let origin = (start + 32 * line) as i32;
                (0..rows.len()).fold(0, |bits, bit| {
                    bits | u32::from(rows[bit] == origin.wrapping_add(bit as i32)) << bit
                })
            };
            let (lines, rest) = leaders.as_chunks::<32>();
            for (line, (rank, rows)) in ranks.iter_mut().zip(lines).enumerate() {
                rank[0] = own(line, rows);
            }
            if let Some(rank) = ranks.get_mut(lines.len()) {
                rank[0] = own(lines.len(), rest);
            }
            ranks.iter().map(|rank| rank[0].count_ones() as usize).sum()
        },
    )
}

/// Lists the rows whose bits are set, and notes beside each word of bits how many come before it.
pub fn list_leaders(ranks: &mut [[u32; 2]], span: usize, counts: &[usize], first: &mut [i32]) -> Result<()> {
    let bases: Vec<_> =
        counts.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))).collect();
    let tasks =
        parallel::chunks(ranks, span / 32).zip(parallel::split(first, counts.iter().copied())).zip(bases);
    parallel::each(tasks, |(((start, ranks), first), base)| {
        let mut count = 0;
        for (at, [bits, before]) in (start..).zip(ranks) {
            *before = (base + count) as u32;
            let mut rest = *bits;
            while rest != 0 {
                first[count] = (32 * at) as i32 + rest.trailing_zeros() as i32;
                (count, rest) = (count + 1, rest & (rest - 1));
            }
        }
    })
}

/// Replaces each leader with the number of leaders before it.
fn rank_leaders(ranks: &[[u32; 2]], ids: &mut [i32]) {
    let mut found = [[0; 2]; BLOCK];
    for start in (0..ids.len()).step_by(BLOCK) {
        let rest = &mut ids[start..];
        for (at, (found, &id)) in found.iter_mut().zip(&*rest).enumerate() {
            rest.get(at + 2 * AHEAD).inspect(|&&later| simd::prefetch(ranks, later as usize / 32));
            *found = ranks[id as usize / 32];
        }
        simd::widest(
            #[inline(always)]
            || {
                for (id, [bits, before]) in rest.iter_mut().zip(&found) {
                    *id = (before + (bits & ((1 << (*id & 31)) - 1)).count_ones()) as i32;
                }
            },
        );
    }
}

/// Counts each distinct word where it lies, so that no row needs an id.
pub fn count<'h, W: Word>(source: &dyn Words<W>, sorted: bool, heap: &'h dyn Heap) -> Result<Distinct<'h>> {
    let (mut partitioned, len) = (partition(source)?, source.count());
    // Only as much of these is touched as there are distinct words.
    let (mut words, mut tallies) = (Scratch::<W>::reused(len)?, Scratch::<[i32; 2]>::reused(len)?);
    let room = Mutex::new((&mut words[..], &mut tallies[..]));
    let sizes = parallel::try_map_with(partitioned.parts(), |leaders: &mut Leaders<W>, mut part| {
        let (found, counted) = leaders.count(&mut part)?;
        let taken = room.lock().ok().and_then(|mut room| {
            room.0.split_off_mut(..found.len()).zip(room.1.split_off_mut(..found.len()))
        });
        let (words, tallies) = taken.expect("there are no more distinct words than rows");
        tallies.copy_from_slice(counted);
        match sorted {
            true => words.copy_from_slice(found),
            false => simd::map(counted, words, |[row, _]| W::new(row as u64)),
        }
        Ok(found.len())
    })?;
    drop(partitioned);
    let len = sizes.iter().sum();
    let (first, counts, tallies) = (heap.unfilled::<i32>(len)?, heap.unfilled::<i32>(len)?, &tallies[..]);
    parallel::fill(first, |at| at as i32)?;
    radix::sort(&mut words[..len], first)?;
    parallel::each(first.chunks_mut(CHUNK).zip(counts.chunks_mut(CHUNK)), |(first, counts)| {
        for at in 0..first.len() {
            first.get(at + AHEAD).inspect(|&&later| simd::prefetch(tallies, later as usize));
            [first[at], counts[at]] = tallies[first[at] as usize];
        }
    })?;
    Ok(Distinct { first, counts, is_sorted: sorted })
}
