//! Finding the keys of one array among those of another, whichever way they are encoded.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use deckle_array::Array;
use deckle_runtime::{Result, Scratch, parallel, simd};

use super::Wanted;
use super::directory::Directory;
use super::packed_index;
use super::partitioned::{self, PARTITIONED_FROM};
use super::sieve::Sieved;
use crate::alike::{confirm_each, confirm_leaders};
use crate::words::{Hashed, Hasher, Plan, Purpose, Word, Words, with_word};

/// The most rows whose numbering stays in the cache.
const MOST_PACKED: usize = 1 << 17;

type Probe<'a> = dyn Fn(Range<usize>, &mut dyn FnMut(&[[u32; 2]])) + Sync + 'a;

/// Indexes one array, and looks another up in it.
pub fn answer(indexed: &Array<'_>, probing: &Array<'_>, mut wanted: Wanted<'_>) -> Result<()> {
    let plan = Plan::new(indexed, Purpose::Equality)?;
    let Some(words) = plan.apply(probing) else {
        return answer_hashed(indexed, probing, wanted);
    };
    if let Wanted::Leaders { indexed: own, probing: out } = &mut wanted
        && indexed.len <= MOST_PACKED.min(probing.len / 4)
        && probing.len >= parallel::CHUNK
    {
        // Such an index is built on one thread, and answers with no branch.
        let index = packed_index::of_plan(&plan)?;
        own.iter_mut().try_for_each(|own| index.indices(indexed, own).map(drop))?;
        return index.indices(probing, out).map(drop);
    }
    // Words of few bits make a small table, however many rows have them.
    with_word!(plan.bits, W => match indexed.len >= PARTITIONED_FROM && plan.bits > PARTITIONED_FROM.ilog2() {
        true => partitioned::answer::<W>(&plan.words(), &words, wanted),
        false => ask(&Directory::<W>::new(&plan.words())?, &words, None, wanted),
    })
}

/// For keys that fit no word, or that are laid out differently on the two sides.
fn answer_hashed(indexed: &Array<'_>, probing: &Array<'_>, wanted: Wanted<'_>) -> Result<()> {
    let (hasher, directory) = Hasher::settle(|hasher| {
        let words = Hashed { hasher: &hasher, keys: indexed, guide: indexed };
        let directory = Directory::new(&words)?;
        let leaders = &directory.leaders[..];
        Ok(confirm_leaders(indexed, words.task(), |row| leaders[row] as usize)?
            .then_some((hasher, directory)))
    })?;
    let hashed = Hashed { hasher: &hasher, keys: probing, guide: indexed };
    let sieved = Sieved::new(hashed)?;
    let words: &dyn Words<u64> = if let Some(sieved) = &sieved { sieved } else { &hashed };
    ask(&directory, words, Some([indexed, probing]), wanted)
}

/// One array indexed, and another ready to be looked up in it.
struct Matcher<'a> {
    /// For each indexed row, the first one equal to it.
    leaders: &'a [i32],
    probe: &'a Probe<'a>,
    len: usize,
    task: usize,
    /// The indexed and the probing keys, where a match of words is only a match of hashes.
    unconfirmed: Option<[&'a Array<'a>; 2]>,
}

impl Matcher<'_> {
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
    fn leaders_of_probing(&self, out: &mut [i32]) -> Result<()> {
        parallel::each(parallel::chunks(out, self.task), |(start, out)| {
            out.fill(-1);
            self.scan(start..start + out.len(), drop, |row, leader| {
                out[row as usize - start] = leader as i32
            });
        })
    }

    /// Writes, for each indexed row, the first probing row that equals it, or -1.
    fn first_matches(&self, out: &mut [i32]) -> Result<()> {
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

fn ask<W: Word>(
    directory: &Directory<W>,
    words: &dyn Words<W>,
    unconfirmed: Option<[&Array<'_>; 2]>,
    wanted: Wanted<'_>,
) -> Result<()> {
    let probe: &Probe<'_> = &|rows, visit| directory.probe(words, rows, visit);
    let matcher =
        Matcher { leaders: &directory.leaders, probe, len: words.count(), task: words.task(), unconfirmed };
    match wanted {
        Wanted::FirstMatches(out) => matcher.first_matches(out),
        Wanted::Leaders { indexed, probing } => {
            indexed.into_iter().for_each(|out| out.copy_from_slice(matcher.leaders));
            matcher.leaders_of_probing(probing)
        }
    }
}
