//! The first row of each distinct word, built once and probed many times.

use std::ops::Range;

use deckle_runtime::parallel::{self, CHUNK, Scatter};
use deckle_runtime::{Result, Scratch, simd};

use crate::table::{Spread, Table, home};
use crate::words::{BLOCK, Word, Words};

/// A table starts with room for up to this many words, since growing to that costs more than the unused slots.
const PRESIZED: usize = 1 << 14;

pub struct Directory<W> {
    spread: Spread,
    shards: Vec<Table<W>>,
    /// A Bloom filter for each shard, end to end, of about a byte a word. It answers from the cache for
    /// most absent words, with no branch.
    filter: Scratch<u64>,
    /// For each row, the first row with the same word.
    pub leaders: Scratch<i32>,
}

#[inline(always)]
fn shard_of(hash: u64, shards: usize) -> usize {
    ((hash as u32 >> 18) as usize * shards) >> 14
}

/// A bit for each word of a block that belongs to one shard. The thread that builds the shard reads only those.
type Share = [u64; BLOCK / 64];

/// The share of each shard in each block.
fn share_out<W: Word>(words: &[W], spread: Spread, shards: usize) -> Result<Scratch<Share>> {
    let mut shares = Scratch::<Share>::zeroed(words.len().div_ceil(BLOCK) * shards)?;
    parallel::each(words.chunks(CHUNK).zip(shares.chunks_mut(CHUNK / BLOCK * shards)), |(words, shares)| {
        let mut hashes = [0; BLOCK];
        for (words, shares) in words.chunks(BLOCK).zip(shares.chunks_mut(shards)) {
            let hashes = spread.hash_all(words, &mut hashes);
            // Each step sets a bit of another word than the last, so that none waits for a store.
            for bit in 0..words.len().min(64) {
                for (line, &hash) in hashes[bit..].iter().step_by(64).enumerate() {
                    shares[shard_of(hash, shards)][line % (BLOCK / 64)] |= 1 << bit;
                }
            }
        }
    })?;
    Ok(shares)
}

#[inline(always)]
fn filter_bits(hash: u64) -> u64 {
    1 << (hash & 63) | 1 << (hash >> 6 & 63) | 1 << (hash >> 12 & 63)
}

impl<W: Word> Directory<W> {
    pub fn new(source: &dyn Words<W>) -> Result<Self> {
        let len = source.count();
        let spread = Spread::new(source.bits(), (2 * len).max(256));
        let is_direct = matches!(spread, Spread::Direct(_));
        let shards = if is_direct { 1 } else { parallel::threads().min(len.div_ceil(CHUNK / 2)).max(1) };
        let (mut words, mut leaders) = (Scratch::reused(len)?, Scratch::reused(len)?);
        let task = source.task();
        parallel::each(
            parallel::chunks(&mut words, task).zip(leaders.chunks_mut(task)),
            |((start, words), leaders)| {
                parallel::chunks(words, BLOCK).for_each(|(at, block)| source.fill(start + at, block, None));
                leaders.iter_mut().zip(start..).for_each(|(leader, row)| *leader = row as i32);
            },
        )?;
        let shares = share_out(&words, spread, shards)?;
        let filter_len = if is_direct { 1 } else { (len / shards / 6).max(64) };
        let mut filter = Scratch::zeroed(shards * filter_len)?;
        let repeats = Scatter::new(&mut leaders);
        let tables = parallel::try_map(filter.chunks_mut(filter_len).enumerate(), |(shard, filter)| {
            let mut table = Table::new(spread, 4 * len.min(PRESIZED), len / shards + len / 64)?;
            let (mut hashes, mut own, mut rows) = ([0; BLOCK], [W::default(); BLOCK], [0; BLOCK]);
            let mut all =
                shares.iter().skip(shard).step_by(shards).flatten().zip((0..).step_by(64)).peekable();
            while all.peek().is_some() {
                let mut count = 0;
                while let Some((&bits, first)) = all.next_if(|_| count + 64 <= BLOCK) {
                    let mut rest = bits;
                    while rest != 0 {
                        let row: u32 = first + rest.trailing_zeros();
                        (own[count % BLOCK], rows[count % BLOCK]) = (words[row as usize], row);
                        (count, rest) = (count + 1, rest & (rest - 1));
                    }
                }
                for &hash in spread.hash_all(&own[..count], &mut hashes) {
                    filter[home(hash, filter_len)] |= filter_bits(hash);
                }
                table.intern(
                    &own[..count],
                    |at| rows[at],
                    |at, leader| {
                        if leader != rows[at] {
                            // SAFETY: each row belongs to one shard.
                            unsafe { repeats.set(rows[at] as usize, leader as i32) };
                        }
                    },
                )?;
            }
            Ok(table)
        })?;
        Ok(Self { spread, shards: tables, filter, leaders })
    }

    /// Looks up some rows of `source`. For each block, `visit` gets the rows that were found, each with
    /// its first row here.
    pub fn probe(&self, source: &dyn Words<W>, rows: Range<usize>, visit: &mut dyn FnMut(&[[u32; 2]])) {
        let (filter, shards) = (&self.filter[..], self.shards.len());
        let filter_len = filter.len() / shards;
        let (mut words, mut hashes, mut hits) = ([W::default(); BLOCK], [0; BLOCK], [[0; 2]; BLOCK]);
        let (mut places, mut passed) = ([0u32; BLOCK], [0u16; BLOCK]);
        for rows in parallel::blocks(rows, BLOCK) {
            let (words, mut misses) = (&mut words[..rows.len()], [false; BLOCK]);
            source.fill(rows.start, words, Some(&mut misses));
            let hashes = self.spread.hash_all(words, &mut hashes);
            simd::map(hashes, &mut places, move |hash| {
                (shard_of(hash, shards) * filter_len + home(hash, filter_len)) as u32
            });
            let mut count = 0;
            simd::widest(
                #[inline(always)]
                || {
                    for ((miss, &hash), &place) in misses.iter_mut().zip(hashes).zip(&places) {
                        *miss |= filter_bits(hash) & !filter[place as usize] != 0;
                    }
                    for (at, &miss) in misses[..hashes.len()].iter().enumerate() {
                        passed[count % BLOCK] = at as u16;
                        count += usize::from(!miss);
                    }
                },
            );
            let shard =
                |at: u16| (&self.shards[shard_of(hashes[usize::from(at)], shards)], hashes[usize::from(at)]);
            passed[..count].iter().map(|&at| shard(at)).for_each(|(table, hash)| table.prefetch(hash));
            let mut found = 0;
            for &at in &passed[..count] {
                let (table, hash) = shard(at);
                let leader = table.get(words[usize::from(at)], hash);
                hits[found % BLOCK] = [(rows.start + usize::from(at)) as u32, leader as u32];
                found += usize::from(leader >= 0);
            }
            visit(&hits[..found]);
        }
    }
}
