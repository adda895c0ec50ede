//! Finding the keys of one array among those of another, whichever way they are encoded.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use deckle_array::{Array, Result, Scratch, parallel, simd};

use super::directory::Directory;
use super::sieve::Sieved;
use crate::alike::{confirm_each, confirm_leaders};
use crate::compare::equal;
use crate::words::{Hashed, Hasher, Plan, Purpose, Word, Words, with_word};

type Probe<'a> = dyn Fn(Range<usize>, &mut dyn FnMut(&[[u32; 2]])) + Sync + 'a;

/// One array indexed, and another ready to be looked up in it.
pub struct Matcher<'a> {
    /// For each indexed row, the first one equal to it.
    pub leaders: &'a [i32],
    probe: &'a Probe<'a>,
    len: usize,
    task: usize,
    /// The indexed and the probing keys, where a match of words is only a match of hashes.
    unconfirmed: Option<[&'a Array<'a>; 2]>,
}

impl Matcher<'_> {
    /// Indexes `indexed`, and lends `run` a matcher for `probing`.
    pub fn with<R>(
        indexed: &Array<'_>,
        probing: &Array<'_>,
        run: impl FnOnce(&Matcher<'_>) -> Result<R>,
    ) -> Result<R> {
        let plan = Plan::new(indexed, Purpose::Equality)?;
        match plan.apply(probing) {
            Some(words) => {
                with_word!(plan.bits, W => lend(&Directory::<W>::new(&plan.words())?, &words, None, run))
            }
            None => KeyIndex::new(indexed)?.matcher(indexed, probing, run),
        }
    }

    /// Calls `found(row, leader)` for the probing rows of a range that equal an indexed one.
    /// `prefetch` may be told of the leader a little earlier.
    #[inline(always)]
    fn scan(&self, rows: Range<usize>, prefetch: impl Fn(usize), mut found: impl FnMut(u32, u32)) {
        (self.probe)(rows, &mut |hits| match self.unconfirmed {
            None => {
                hits.iter().for_each(|hit| prefetch(hit[1] as usize));
                hits.iter().for_each(|&[row, leader]| found(row, leader));
            }
            Some([indexed, probing]) => confirm_each(probing, indexed, hits, |[row, leader], is_equal| {
                if is_equal {
                    found(row, leader);
                }
            }),
        });
    }

    /// Writes, for each probing row, the first indexed row that equals it, or -1.
    pub fn leaders_of_probing(&self, out: &mut [i32]) -> Result<()> {
        parallel::each(parallel::chunks(out, self.task), |(start, out)| {
            out.fill(-1);
            self.scan(start..start + out.len(), drop, |row, leader| {
                out[row as usize - start] = leader as i32
            });
        })
    }

    /// Writes, for each indexed row, the first probing row that equals it, or -1.
    pub fn first_matches(&self, out: &mut [i32]) -> Result<()> {
        // Rows are stored inverted, so that zero is no row and the greatest is the first.
        let mut firsts = Scratch::<u32>::zeroed(out.len())?;
        let shared = firsts.atomic();
        parallel::each(parallel::ranges(self.len, self.task), |rows| {
            self.scan(
                rows,
                |leader| simd::prefetch(shared, leader),
                |row, leader| {
                    if !row > shared[leader as usize].load(Relaxed) {
                        shared[leader as usize].fetch_max(!row, Relaxed);
                    }
                },
            );
        })?;
        let (firsts, leaders) = (&firsts[..], self.leaders);
        parallel::fill(out, |row| !firsts[leaders[row] as usize] as i32)
    }
}

fn lend<W: Word, R>(
    directory: &Directory<W>,
    words: &dyn Words<W>,
    unconfirmed: Option<[&Array<'_>; 2]>,
    run: impl FnOnce(&Matcher<'_>) -> Result<R>,
) -> Result<R> {
    let probe: &Probe<'_> = &|rows, visit| directory.probe(words, rows, visit);
    run(&Matcher { leaders: &directory.leaders, probe, len: words.count(), task: words.task(), unconfirmed })
}

/// An index that outlives a call. It is hashed, so it answers queries of any layout. It holds no key:
/// each method must be given the keys that it was built on.
pub struct KeyIndex {
    hasher: Hasher,
    directory: Directory<u64>,
}

impl KeyIndex {
    pub fn new(keys: &Array<'_>) -> Result<Self> {
        Hasher::settle(|hasher| {
            let words = Hashed { hasher: &hasher, keys, guide: keys };
            let directory = Directory::new(&words)?;
            let leaders = &directory.leaders[..];
            Ok(confirm_leaders(keys, words.task(), |row| leaders[row] as usize)?
                .then_some(Self { hasher, directory }))
        })
    }

    pub fn bytes(&self) -> usize {
        self.directory.bytes()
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
    pub fn indices(&self, keys: &Array<'_>, queries: &Array<'_>, out: &mut [i32]) -> Result<()> {
        self.matcher(keys, queries, |matcher| matcher.leaders_of_probing(out))
    }

    fn matcher<R>(
        &self,
        keys: &Array<'_>,
        queries: &Array<'_>,
        run: impl FnOnce(&Matcher<'_>) -> Result<R>,
    ) -> Result<R> {
        let hashed = Hashed { hasher: &self.hasher, keys: queries, guide: keys };
        let sieved = Sieved::new(hashed)?;
        let words: &dyn Words<u64> = if let Some(sieved) = &sieved { sieved } else { &hashed };
        lend(&self.directory, words, Some([keys, queries]), run)
    }
}
