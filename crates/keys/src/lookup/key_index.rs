//! An index that outlives a call.

use deckle_array::Array;
use deckle_runtime::Result;

use super::Wanted;
use super::directory::Directory;
use super::matcher::ask;
use super::packed_index::{self, PackedIndex};
use super::sieve::Sieved;
use crate::alike::confirm_leaders;
use crate::compare::equal;
use crate::words::{Hashed, Hasher, Words};

/// A batch this long, and at least as long as the keys, repays a second index on the spot.
const PACKED_FROM: usize = 1 << 14;
/// With more keys that index would leave the cache, and take much memory.
const PACKED_UP_TO: usize = 1 << 20;

/// It is hashed, so it answers queries of any layout. It holds no key:
/// each method must be given the keys that it was built on.
pub struct KeyIndex {
    hasher: Hasher,
    directory: Directory<u64>,
    /// A quicker index for long batches, once one has come, if the keys allow it.
    packed: Option<Option<Box<dyn PackedIndex>>>,
}

impl KeyIndex {
    pub fn new(keys: &Array<'_>) -> Result<Self> {
        Hasher::settle(|hasher| {
            let words = Hashed { hasher: &hasher, keys, guide: keys };
            let directory = Directory::new(&words)?;
            let leaders = &directory.leaders[..];
            Ok(confirm_leaders(keys, words.task(), |row| leaders[row] as usize)?.then_some(Self {
                hasher,
                directory,
                packed: None,
            }))
        })
    }

    pub fn bytes(&self) -> usize {
        self.directory.bytes() + self.packed.iter().flatten().map(|packed| packed.bytes()).sum::<usize>()
    }

    /// For each key, the first one equal to it.
    pub fn leaders(&self) -> &[i32] {
        &self.directory.leaders
    }

    /// The first position of the first query, or -1.
    pub fn first(&self, keys: &Array<'_>, query: &Array<'_>) -> i32 {
        let row = self.directory.get(self.hasher.key(query, 0, keys));
        if row >= 0 && equal(query, 0, keys, row as usize) { row } else { -1 }
    }

    /// Writes the first position of each query, or -1.
    pub fn indices(&mut self, keys: &Array<'_>, queries: &Array<'_>, out: &mut [i32]) -> Result<()> {
        if self.packed.is_none()
            && (1..=PACKED_UP_TO).contains(&keys.len)
            && queries.len >= keys.len.max(PACKED_FROM)
        {
            self.packed = Some(packed_index::new(keys)?);
        }
        if let Some(Some(packed)) = &self.packed
            && packed.indices(queries, out)?
        {
            return Ok(());
        }
        self.answer(keys, queries, Wanted::Leaders { indexed: None, probing: out })
    }

    pub(super) fn answer(&self, keys: &Array<'_>, queries: &Array<'_>, wanted: Wanted<'_>) -> Result<()> {
        let hashed = Hashed { hasher: &self.hasher, keys: queries, guide: keys };
        let sieved = Sieved::new(hashed)?;
        let words: &dyn Words<u64> = if let Some(sieved) = &sieved { sieved } else { &hashed };
        ask(&self.directory, words, Some([keys, queries]), wanted)
    }
}
