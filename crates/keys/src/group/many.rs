//! Many groups: words are partitioned by hash, so that each partition's table fits the cache.
//!
//! Each chunk of rows is sorted by partition within its own place, so no write lands far from the last,
//! and a row's position in its chunk needs only 16 bits.

use deckle_array::parallel::{self, CHUNK, Scatter};
use deckle_array::{Data, Heap, Result, Scratch, simd};

use super::Groups;
use crate::table::{Spread, Table};
use crate::words::{BLOCK, Word, Words};

/// Even if they are all distinct, this many words make a table within the second-level cache.
const PARTITION_ROWS: usize = 1 << 15;
/// With more, a chunk's piece of a partition would be under a few cache lines.
const MOST_PARTITIONS: usize = 1024;

struct Partitioned<W> {
    partitions: usize,
    words: Scratch<W>,
    /// Where each word was in its chunk.
    places: Scratch<u16>,
    /// For each chunk, where each partition starts, and then the chunk's length.
    bounds: Scratch<u32>,
}

pub fn number<'h, W: Word>(source: &dyn Words<W>, heap: &'h dyn Heap) -> Result<Groups<'h>> {
    let partitioned = Partitioned::new(source)?;
    let ids = heap.zeroed::<i32>(source.count())?;
    partitioned.find_leaders(ids)?;
    let Partitioned { places, .. } = { partitioned };
    let mut ranks = Scratch::<[u32; 2]>::zeroed(ids.len().div_ceil(32))?;
    let counts = restore_order(ids, &places, &mut ranks)?;
    let first = heap.zeroed::<i32>(counts.iter().sum())?;
    list_leaders(&mut ranks, &counts, first)?;
    let ranks = &ranks[..];
    parallel::each(ids.chunks_mut(CHUNK), |ids| {
        simd::widest(
            #[inline(always)]
            || {
                for id in ids {
                    let [bits, before] = ranks[*id as usize / 32];
                    *id = (before + (bits & ((1 << (*id & 31)) - 1)).count_ones()) as i32;
                }
            },
        );
    })?;
    Ok(Groups { ids: Data::I32(ids), first })
}

impl<W: Word> Partitioned<W> {
    fn new(source: &dyn Words<W>) -> Result<Self> {
        let (len, spread) = (source.count(), Spread::mixed());
        let partitions = len.div_ceil(PARTITION_ROWS).clamp(1, MOST_PARTITIONS);
        let (mut words, mut places) = (Scratch::zeroed(len)?, Scratch::zeroed(len)?);
        let mut bounds = Scratch::zeroed(len.div_ceil(CHUNK) * (partitions + 1))?;
        let tasks = parallel::chunks(&mut words, CHUNK)
            .zip(places.chunks_mut(CHUNK))
            .zip(bounds.chunks_mut(partitions + 1));
        parallel::try_map_with(
            tasks,
            |(unsorted, parts): &mut (Vec<W>, Vec<u16>), (((start, words), places), bounds)| {
                unsorted.resize(words.len(), W::default());
                parts.resize(words.len(), 0);
                let mut cursors = [0u32; MOST_PARTITIONS];
                for ((at, block), parts) in parallel::chunks(unsorted, BLOCK).zip(parts.chunks_mut(BLOCK)) {
                    source.fill(start + at, block, None);
                    let Spread::Mixed(seed) = spread else { unreachable!("the spread was made mixed") };
                    let scale = partitions as u32;
                    simd::map(block, parts, move |word| {
                        (((Spread::Mixed(seed).hash(word) as u32 >> 16) * scale) >> 16) as u16
                    });
                    parts.iter().for_each(|&part| cursors[usize::from(part) % MOST_PARTITIONS] += 1);
                }
                for part in 0..partitions {
                    bounds[part + 1] = bounds[part] + std::mem::replace(&mut cursors[part], bounds[part]);
                }
                for (place, (&word, &part)) in unsorted.iter().zip(&*parts).enumerate() {
                    let cursor = &mut cursors[usize::from(part) % MOST_PARTITIONS];
                    (words[*cursor as usize], places[*cursor as usize]) = (word, place as u16);
                    *cursor += 1;
                }
                Ok(())
            },
        )?;
        Ok(Self { partitions, words, places, bounds })
    }

    /// Writes, at each word's sorted position, the first row that has the same word.
    fn find_leaders(&self, leaders: &mut [i32]) -> Result<()> {
        let (leaders, words, places) = (Scatter::new(leaders), &self.words[..], &self.places[..]);
        let done = parallel::try_map_with(0..self.partitions, |table: &mut Option<Table<W>>, part| {
            let table = match table {
                Some(table) => table,
                None => table.insert(Table::new(Spread::mixed(), PARTITION_ROWS, 0)?),
            };
            table.clear();
            let pieces = self.bounds.chunks(self.partitions + 1).zip((0..).step_by(CHUNK));
            let mut pieces = pieces
                .map(|(bounds, origin)| {
                    (origin, origin + bounds[part] as usize..origin + bounds[part + 1] as usize)
                })
                .peekable();
            while let Some((origin, piece)) = pieces.next() {
                if let Some((_, next)) = pieces.peek() {
                    next.clone()
                        .step_by(64 / size_of::<W>())
                        .take(32)
                        .for_each(|at| simd::prefetch(words, at));
                    next.clone().step_by(16).take(32).for_each(|at| {
                        simd::prefetch(places, at);
                        leaders.prefetch(at);
                    });
                }
                for block in parallel::blocks(piece, BLOCK) {
                    let start = block.start;
                    let row = |at: usize| (origin + usize::from(places[start + at])) as u32;
                    // SAFETY: the pieces of different partitions do not overlap.
                    table.intern(&words[block], row, |at, row| unsafe {
                        leaders.set(start + at, row as i32)
                    })?;
                }
            }
            Ok(())
        });
        done.map(drop)
    }
}

/// Puts the leaders back in row order, and sets a bit for each row that is its own. Gives their number by chunk.
fn restore_order(leaders: &mut [i32], places: &[u16], ranks: &mut [[u32; 2]]) -> Result<Vec<usize>> {
    let tasks = parallel::chunks(leaders, CHUNK).zip(places.chunks(CHUNK)).zip(ranks.chunks_mut(CHUNK / 32));
    parallel::try_map_with(tasks, |restored: &mut Vec<i32>, (((start, leaders), places), ranks)| {
        restored.resize(CHUNK, 0);
        let restored = &mut restored[..CHUNK];
        places.iter().zip(&*leaders).for_each(|(&place, &leader)| restored[usize::from(place)] = leader);
        leaders.copy_from_slice(&restored[..leaders.len()]);
        Ok(simd::widest(
            #[inline(always)]
            || {
                let mut count = 0;
                for (at, (rank, rows)) in ranks.iter_mut().zip(restored.as_chunks::<32>().0).enumerate() {
                    let origin = (start + 32 * at) as i32;
                    let bits = (0..32).fold(0, |bits, bit| {
                        bits | u32::from(rows[bit] == origin.wrapping_add(bit as i32)) << bit
                    });
                    // The buffer's tail is stale where the last chunk is short.
                    rank[0] = bits & u32::MAX >> (32 - (leaders.len() - 32 * at).min(32));
                    count += rank[0].count_ones() as usize;
                }
                count
            },
        ))
    })
}

/// Lists the rows whose bits are set, and notes beside each word of bits how many come before it.
fn list_leaders(ranks: &mut [[u32; 2]], counts: &[usize], first: &mut [i32]) -> Result<()> {
    let bases: Vec<_> =
        counts.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))).collect();
    let tasks =
        parallel::chunks(ranks, CHUNK / 32).zip(parallel::split(first, counts.iter().copied())).zip(bases);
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
