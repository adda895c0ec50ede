//! A hash table from words to rows or ids, filled and probed a block at a time.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use deckle_runtime::{Result, Scratch, simd};

use crate::words::{BLOCK, Word};

/// A table that uses up to this much of the cache is found there without being asked for ahead.
const CACHED_BYTES: usize = 256 << 10;
/// Up to here a table is kept a third full, which spares mispredicted branches; past it, memory counts.
const SPARSE_UP_TO: usize = 1 << 16;
/// A table with this many words is taken to be on its way to all that it expects.
const JUMP_FROM: usize = 1 << 13;
/// How far ahead of a probe its slot is asked for.
const AHEAD: usize = 24;

static SEED: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(0));

/// How words are spread over a table. The high half of a hash picks the slot, and the low half is free.
#[derive(Clone, Copy)]
pub enum Spread {
    /// Each word of this many bits has a slot of its own.
    Direct(u32),
    Mixed(u64),
}

impl Spread {
    /// Direct if that takes at most `slots`.
    pub fn new(bits: u32, slots: usize) -> Self {
        if bits < 31 && 1 << bits <= slots { Self::Direct(bits.max(1)) } else { Self::mixed() }
    }

    pub fn mixed() -> Self {
        Self::Mixed(*SEED)
    }

    pub fn seed() -> u64 {
        *SEED
    }

    #[inline(always)]
    pub fn hash<W: Word>(self, word: W) -> u64 {
        let stir = |bits: u64, odd: u64| (bits ^ bits >> 32).wrapping_mul(odd);
        match self {
            Self::Direct(bits) => word.low() << (64 - bits),
            Self::Mixed(seed) => {
                let mut hash = stir(word.low() ^ seed, 0x9e37_79b9_7f4a_7c15);
                if W::BITS > 64 {
                    hash = stir(stir(hash, 0xd6e8_feb8_6659_fd93) ^ word.high(), 0x9e37_79b9_7f4a_7c15);
                }
                stir(hash, 0xd6e8_feb8_6659_fd93)
            }
        }
    }

    pub fn hash_all<'h, W: Word>(self, words: &[W], hashes: &'h mut [u64]) -> &'h [u64] {
        match self {
            Self::Direct(bits) => simd::map(words, hashes, move |word| Self::Direct(bits).hash(word)),
            Self::Mixed(seed) => simd::map(words, hashes, move |word| Self::Mixed(seed).hash(word)),
        }
        &hashes[..words.len()]
    }
}

/// Scales the high half of a hash to `0..len`.
#[inline(always)]
pub fn home(hash: u64, len: usize) -> usize {
    (((hash >> 32) * len as u64) >> 32) as usize
}

/// Open addressing with linear probing. A slot is a word and one more than its value, or zeros.
pub struct Table<W> {
    slots: Scratch<[W; 2]>,
    spread: Spread,
    len: usize,
    /// A large table grows to hold this many words in one step.
    expected: usize,
}

impl<W: Word> Table<W> {
    pub fn new(spread: Spread, slots: usize, expected: usize) -> Result<Self> {
        let slots = if let Spread::Direct(bits) = spread { 1 << bits } else { slots.max(2) };
        Ok(Self { slots: Scratch::zeroed(slots)?, spread, len: 0, expected })
    }

    /// Gives `visit` the value of each of up to [`BLOCK`] words, with its place among them. A word not
    /// yet in the table gets the value that `new` gives for its place.
    #[inline(always)]
    pub fn intern(
        &mut self,
        words: &[W],
        mut new: impl FnMut(usize) -> u32,
        mut visit: impl FnMut(usize, u32),
    ) -> Result<()> {
        self.reserve(self.len + words.len())?;
        let (mut homes, far) = ([0; BLOCK + AHEAD], self.len * 64 > CACHED_BYTES);
        let slots = &mut self.slots[..];
        Self::homes(self.spread, slots.len(), words, &mut homes);
        let mut added = 0;
        let mut intern = |slots: &mut [[W; 2]], place: usize, word: W, home: u32| {
            let [held, mut value] = slots[home as usize];
            if held != word || value == W::default() {
                let at = seek(slots, word, home as usize);
                if slots[at][1] == W::default() {
                    slots[at] = [word, W::new(u64::from(new(place)) + 1)];
                    added += 1;
                }
                value = slots[at][1];
            }
            visit(place, value.low() as u32 - 1);
        };
        if far {
            homes[..AHEAD].iter().for_each(|&home| simd::prefetch(slots, home as usize));
            for (place, (&word, (&home, &later))) in
                words.iter().zip(homes.iter().zip(&homes[AHEAD..])).enumerate()
            {
                simd::prefetch(slots, later as usize);
                intern(slots, place, word, home);
            }
        } else {
            words
                .iter()
                .zip(&homes)
                .enumerate()
                .for_each(|(place, (&word, &home))| intern(slots, place, word, home));
        }
        self.len += added;
        Ok(())
    }

    #[inline(never)]
    fn homes(spread: Spread, len: usize, words: &[W], out: &mut [u32]) {
        let len = len as u32 as usize;
        match spread {
            Spread::Direct(_) => simd::map(words, out, |word| word.low() as u32),
            Spread::Mixed(seed) => {
                simd::map(words, out, move |word| home(Spread::Mixed(seed).hash(word), len) as u32)
            }
        }
    }

    /// The value of a word, or -1.
    #[inline(always)]
    pub fn get(&self, word: W, hash: u64) -> i32 {
        let slots = &self.slots[..];
        (slots[seek(slots, word, home(hash, slots.len()))][1].low() as i32).wrapping_sub(1)
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        simd::prefetch(&self.slots, home(hash, self.slots.len()));
    }

    #[inline]
    fn reserve(&mut self, len: usize) -> Result<()> {
        let needed = if len <= SPARSE_UP_TO { 3 * len } else { len + len / 3 };
        if needed > self.slots.len() && matches!(self.spread, Spread::Mixed(_)) {
            self.grow(len)
        } else {
            Ok(())
        }
    }

    fn grow(&mut self, len: usize) -> Result<()> {
        let size = match len {
            ..=SPARSE_UP_TO if len < JUMP_FROM || self.expected <= 3 * SPARSE_UP_TO => 6 * len,
            _ if len <= self.expected => 2 * self.expected,
            _ => 3 * len,
        };
        let mut grown = Scratch::zeroed(size.min(u32::MAX as usize))?;
        let slots = &mut grown[..];
        for &slot in self.slots.iter().filter(|slot| slot[1] != W::default()) {
            slots[seek(slots, slot[0], home(self.spread.hash(slot[0]), slots.len()))] = slot;
        }
        self.slots = grown;
        Ok(())
    }
}

/// The slot that holds a word, or the empty one where it belongs.
#[inline(always)]
fn seek<W: Word>(slots: &[[W; 2]], word: W, mut at: usize) -> usize {
    while (slots[at][0] != word) & (slots[at][1] != W::default()) {
        at = if at + 1 == slots.len() { 0 } else { at + 1 };
    }
    at
}
