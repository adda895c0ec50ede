//! Matching two arrays of exact words, when even the smaller is too large for one table in the cache.

use deckle_runtime::{Result, parallel};

use super::Wanted;
use crate::leaders::Leaders;
use crate::partition::{MOST_PARTITIONS, Part, Partitioned};
use crate::words::{Word, Words};

/// Below this a directory and its filter stay in the cache, and the larger side need not be moved.
pub const PARTITIONED_FROM: usize = 1 << 18;
const PARTITION_ROWS: usize = 1 << 13;

pub fn answer<W: Word>(indexed: &dyn Words<W>, probing: &dyn Words<W>, wanted: Wanted<'_>) -> Result<()> {
    let count = indexed.count().div_ceil(PARTITION_ROWS).min(MOST_PARTITIONS);
    let mut small = Partitioned::by_hash(indexed, count, false)?;
    let mut large = Partitioned::by_hash(probing, count, true)?;
    let mut each_pair = |ask: Ask<W>| {
        let pairs = small.parts().zip(large.parts());
        parallel::try_map_with(pairs, |leaders, (mut small, mut large)| ask(leaders, &mut small, &mut large))
    };
    match wanted {
        Wanted::FirstMatches(out) => {
            each_pair(Leaders::answer_from)?;
            small.restore(out)
        }
        Wanted::Leaders { indexed, probing } => {
            each_pair(Leaders::answer_both)?;
            large.parts().skip(count).try_for_each(|mut misses| misses.fill(-1))?;
            indexed.map_or(Ok(()), |out| small.restore(out))?;
            large.restore(probing)
        }
    }
}

type Ask<W> = fn(&mut Leaders<W>, &mut Part<'_, W>, &mut Part<'_, W>) -> Result<()>;
