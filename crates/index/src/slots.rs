//! The hash table: open addressing with linear probing, at most half full.
//!
//! A slot has a key's hash in its high half, and one more than the key's first row in its low half. An empty
//! one is zero. Every match of hashes is confirmed against the key.

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use deckle_array::{Array, Data, Element, Owned};
use deckle_keys::{BLOCK, confirm_each, equal};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, fail, simd};

use crate::hash::Seed;

/// No key lies this far from its home, so no probe is longer, whatever the slots hold. By chance, a table that
/// is half full has such a run at a given slot less than once in 10^40.
const LONGEST_PROBE: usize = 512;
/// The slots that a batch looks at together, with no branch. Most probes end among them.
const WINDOW: usize = 4;
/// A table with up to this many keys is only a quarter full, which spares mispredicted branches.
const SPARSE_UP_TO: usize = 1 << 16;
const ATTEMPTS: usize = 8;
/// How far ahead of a probe its slot is prefetched.
const AHEAD: usize = 32;

pub struct Slots {
    pub seed: Seed,
    /// The slots where a probe can start. A few more follow, so that none wraps round.
    pub homes: usize,
    pub words: Owned,
}

enum Claim {
    Won,
    /// The slot that holds the key already, and its row.
    Met(usize, usize),
    TooFar,
}

#[inline(always)]
fn home(hash: u64, homes: usize) -> usize {
    ((hash * homes as u64) >> 32) as usize
}

#[inline(always)]
fn word_of(hash: u64, row: usize) -> u64 {
    hash << 32 | (row as u64 + 1)
}

#[inline(always)]
fn row_of(word: u64) -> usize {
    (word as u32).wrapping_sub(1) as usize
}

/// The keys in one task, which are fewer if they are long.
fn task_of(keys: &Array<'_>) -> usize {
    (8 * CHUNK / (keys.weight() / keys.len.max(1)).max(32)).max(1)
}

/// Calls `visit` with the place and the value of each hash, once its slot has been prefetched.
#[inline(always)]
fn each_prefetched<T>(slots: &[T], homes: usize, hashes: &[u64], mut visit: impl FnMut(usize, u64)) {
    let prefetch = |hash: u64| {
        simd::prefetch(slots, home(hash, homes));
        simd::prefetch(slots, home(hash, homes) + WINDOW - 1);
    };
    hashes.iter().take(AHEAD).for_each(|&hash| prefetch(hash));
    for (at, &hash) in hashes.iter().enumerate() {
        prefetch(hashes[(at + AHEAD).min(hashes.len() - 1)]);
        visit(at, hash);
    }
}

/// A table that several threads fill at once. A slot that is taken keeps its key, and only its row may fall.
struct Draft {
    homes: usize,
    words: Scratch<u64>,
}

#[derive(Clone, Copy)]
struct Filling<'a> {
    homes: usize,
    slots: &'a [AtomicU64],
}

impl Draft {
    fn new(keys: usize) -> Result<Self> {
        let homes = if keys <= SPARSE_UP_TO { 4 * keys } else { 2 * keys };
        Ok(Self { homes, words: Scratch::zeroed(homes + keys.min(LONGEST_PROBE))? })
    }

    fn filling(&mut self) -> Filling<'_> {
        // SAFETY: `AtomicU64` has the size of `u64`, and on 64-bit targets its alignment. The borrow is exclusive.
        let slots = unsafe { &*(std::ptr::from_mut::<[u64]>(&mut self.words) as *const [AtomicU64]) };
        Filling { homes: self.homes, slots }
    }

    /// The same keys in a table that fits their number, unless one would lie too far from its home there.
    fn shrunk(self, distinct: usize) -> Result<Self> {
        let mut smaller = Self::new(distinct)?;
        let filling = smaller.filling();
        let fits = parallel::map(self.words.chunks(CHUNK), |words| {
            let mut taken = words.iter().filter(|&&word| word != 0);
            taken.all(|&word| matches!(filling.claim(word >> 32, row_of(word), |_| false), Claim::Won))
        })?;
        Ok(if fits.contains(&false) { self } else { smaller })
    }
}

impl Filling<'_> {
    #[inline(always)]
    fn claim(self, hash: u64, row: usize, is_same: impl Fn(usize) -> bool) -> Claim {
        let start = home(hash, self.homes);
        for (at, slot) in (start..).zip(&self.slots[start..]).take(LONGEST_PROBE) {
            let held = match slot.load(Relaxed) {
                0 => match slot.compare_exchange(0, word_of(hash, row), Relaxed, Relaxed) {
                    Ok(_) => return Claim::Won,
                    Err(held) => held,
                },
                held => held,
            };
            if held >> 32 == hash && is_same(row_of(held)) {
                return Claim::Met(at, row_of(held));
            }
        }
        Claim::TooFar
    }

    /// Adds the keys from `start` on, which have these hashes. Gives how many were new, unless one did not fit.
    fn add(self, keys: &Array<'_>, start: usize, hashes: &[u64]) -> Option<usize> {
        let (mut pairs, mut places, mut met) = ([[0; 2]; BLOCK], [0; BLOCK], 0);
        let (mut won, mut fits) = (0, true);
        let mut settle = |claim: Claim, hash: u64, row: usize| match claim {
            Claim::Won => won += 1,
            Claim::Met(place, held) if row < held => {
                _ = self.slots[place].fetch_min(word_of(hash, row), Relaxed)
            }
            Claim::Met(..) => {}
            Claim::TooFar => fits = false,
        };
        each_prefetched(self.slots, self.homes, hashes, |at, hash| {
            match self.claim(hash, start + at, |_| true) {
                Claim::Met(place, held) => {
                    (pairs[met], places[at]) = ([(start + at) as u32, held as u32], place);
                    met += 1;
                }
                claim => settle(claim, hash, start + at),
            }
        });
        confirm_each(keys, keys, &pairs[..met], |[row, held], is_equal| {
            let (row, hash) = (row as usize, hashes[row as usize - start]);
            let claim = match is_equal {
                true => Claim::Met(places[row - start], held as usize),
                false => self.claim(hash, row, |held| equal(keys, row, keys, held)),
            };
            settle(claim, hash, row);
        });
        fits.then_some(won)
    }
}

impl Slots {
    /// The table of some keys, and how many of them are distinct.
    pub fn new(keys: &Array<'_>) -> Result<(Self, usize)> {
        for _ in 0..ATTEMPTS {
            let (seed, mut draft) = (Seed::random(), Draft::new(keys.len)?);
            let filling = draft.filling();
            let counts = parallel::map(parallel::ranges(keys.len, task_of(keys)), |rows| {
                let mut hashes = [0; BLOCK];
                let added = parallel::blocks(rows, BLOCK).map(|rows| {
                    seed.hash(keys, rows.start, &mut hashes[..rows.len()]);
                    filling.add(keys, rows.start, &hashes[..rows.len()])
                });
                added.sum::<Option<usize>>()
            })?;
            let Some(distinct) = counts.into_iter().sum::<Option<usize>>() else { continue };
            let Draft { homes, words } =
                if distinct < keys.len / 2 { draft.shrunk(distinct)? } else { draft };
            let words = Owned::over(words, |words, _| Ok(Array::numbers(Data::U64(words))))?;
            return Ok((Self { seed, homes, words }, distinct));
        }
        fail!(Limit, "over {LONGEST_PROBE} distinct keys have the same hash, whatever its seed")
    }

    fn slots(&self) -> &[u64] {
        self.words.get().data().and_then(u64::slice).expect("slots are uint64")
    }

    /// The first row with this hash that passes a test.
    #[inline(always)]
    fn seek(&self, slots: &[u64], hash: u64, rows: usize, is_same: impl Fn(usize) -> bool) -> Option<usize> {
        let run = slots[home(hash, self.homes)..].iter().take(LONGEST_PROBE).take_while(|&&word| word != 0);
        run.filter(|&&word| word >> 32 == hash).map(|&word| row_of(word)).find(|&row| {
            assert!(row < rows, "a slot names no row");
            is_same(row)
        })
    }

    /// One more than some row with this hash, or 0.
    #[inline(always)]
    fn candidate(&self, slots: &[u64], hash: u64, rows: usize) -> u32 {
        if let Some(window) = slots[home(hash, self.homes)..].first_chunk::<WINDOW>() {
            let pick = |row: u32, &word: &u64| select_unpredictable(word >> 32 == hash, word as u32, row);
            let row = window.iter().fold(0, pick);
            assert!(row as usize <= rows, "a slot names no row");
            if window.iter().fold(row != 0, |ends, &word| ends | (word == 0)) {
                return row;
            }
        }
        self.seek(slots, hash, rows, |_| true).map_or(0, |row| row as u32 + 1)
    }

    /// The first row of the first query.
    pub fn find(&self, keys: &Array<'_>, query: &Array<'_>) -> Option<usize> {
        let mut hash = [0];
        self.seed.hash(query, 0, &mut hash);
        self.seek(self.slots(), hash[0], keys.len, |row| {
            keys.prefetch(row);
            equal(query, 0, keys, row)
        })
    }

    /// Writes the first row of each query, or -1.
    pub fn find_each(&self, keys: &Array<'_>, queries: &Array<'_>, out: &mut [i32]) -> Result<()> {
        let slots = self.slots();
        parallel::each(parallel::chunks(out, task_of(queries)), |(first, out)| {
            let (mut hashes, mut pairs) = ([0; BLOCK], [[0; 2]; BLOCK]);
            for (start, out) in parallel::chunks(out, BLOCK) {
                let (start, hashes, mut met) = (first + start, &mut hashes[..out.len()], 0);
                self.seed.hash(queries, start, hashes);
                each_prefetched(slots, self.homes, hashes, |at, hash| {
                    let row = self.candidate(slots, hash, keys.len);
                    pairs[met % BLOCK] = [(start + at) as u32, row.wrapping_sub(1)];
                    met += usize::from(row != 0);
                });
                out.fill(-1);
                confirm_each(queries, keys, &pairs[..met], |[query, row], is_equal| {
                    let (query, at) = (query as usize, query as usize - start);
                    let again =
                        || self.seek(slots, hashes[at], keys.len, |row| equal(queries, query, keys, row));
                    out[at] = if is_equal { row as i32 } else { again().map_or(-1, |row| row as i32) };
                });
            }
        })
    }
}
