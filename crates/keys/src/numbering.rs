//! Distinct words, numbered from 1 in the order seen, in a table that is meant to stay in the cache.
//!
//! A block is looked up in passes that have no branch. Only the words that are not in their first slot,
//! being new or displaced, are then taken one by one, so the slots are kept sparse.

use deckle_runtime::{Result, Scratch, simd};

use crate::table::Spread;
use crate::words::{BLOCK, Word};

/// Slots for each word, up to the number that the second-level cache holds. Past it, two.
const SPARSENESS: usize = 6;
const CACHED_SLOTS: usize = 1 << 17;

pub struct Numbering<W> {
    known: Known<W>,
    block: Box<Block<W>>,
}

struct Known<W> {
    spread: Spread,
    /// The number of a word, or 0. Their count is a power of two.
    slots: Scratch<u32>,
    /// By number, with room to spare. The first is unused.
    words: Scratch<W>,
    len: usize,
}

/// What the passes over a block leave for each other.
pub struct Block<W> {
    homes: [u32; BLOCK],
    numbers: [u32; BLOCK],
    held: [W; BLOCK],
    flags: [[u8; 8]; BLOCK / 8],
    open: [u16; BLOCK + 8],
}

impl<W: Word> Default for Block<W> {
    fn default() -> Self {
        let (held, flags) = ([W::default(); BLOCK], [[0; 8]; BLOCK / 8]);
        Self { homes: [0; BLOCK], numbers: [0; BLOCK], held, flags, open: [0; BLOCK + 8] }
    }
}

impl<W: Word> Numbering<W> {
    pub fn new(spread: Spread, slots: usize) -> Result<Self> {
        let slots =
            if let Spread::Direct(bits) = spread { 1 << bits } else { slots.max(2).next_power_of_two() };
        let known = Known { spread, slots: Scratch::zeroed(slots)?, words: Scratch::zeroed(1)?, len: 0 };
        Ok(Self { known, block: Box::default() })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.known.slots) + size_of_val(&*self.known.words)
    }

    /// An empty numbering in `place`, which keeps the memory of the last one there.
    pub fn renew(place: &mut Option<Self>) -> Result<&mut Self> {
        let Some(numbering) = place else {
            return Ok(place.insert(Self::new(Spread::mixed(), CACHED_SLOTS / 8)?));
        };
        numbering.known.slots.fill(0);
        numbering.known.len = 0;
        Ok(numbering)
    }

    /// The words, from that of number 1 on.
    pub fn words(&self) -> &[W] {
        &self.known.words[1..=self.known.len]
    }

    /// The numbers of up to [`BLOCK`] words. `new` is told the place of each that is seen for the first time.
    #[inline(always)]
    pub fn intern(&mut self, words: &[W], mut new: impl FnMut(usize)) -> Result<&[u32]> {
        self.known.reserve(self.known.len + words.len())?;
        let count = self.known.guess(&mut self.block, words, true);
        let (slots, known, block) = (&mut self.known.slots[..], &mut self.known.words[..], &mut *self.block);
        let mut len = self.known.len;
        for at in block.open[..count].iter().map(|&at| usize::from(at) % BLOCK) {
            let slot = seek(slots, known, words[at], block.homes[at] as usize);
            if slots[slot] == 0 {
                len += 1;
                known[len] = words[at];
                slots[slot] = len as u32;
                new(at);
            }
            block.numbers[at] = slots[slot];
        }
        self.known.len = len;
        Ok(&block.numbers[..words.len()])
    }

    /// The numbers of up to [`BLOCK`] words, with 0 for those never seen.
    pub fn find(&mut self, words: &[W]) -> &[u32] {
        self.known.find(&mut self.block, words)
    }

    /// The same, for several threads at once.
    pub fn find_in<'b>(&self, block: &'b mut Block<W>, words: &[W]) -> &'b [u32] {
        self.known.find(block, words)
    }

    /// Calls `visit` with the place and the number of each of up to [`BLOCK`] words that has one.
    #[inline(always)]
    pub fn each_found(&mut self, words: &[W], mut visit: impl FnMut(usize, usize)) {
        self.find(words);
        let Block { numbers, flags, open, .. } = &mut *self.block;
        simd::map(&numbers[..words.len()], flags.as_flattened_mut(), |number| u8::from(number != 0));
        for &at in simd::positions(&flags[..words.len().div_ceil(8)], open) {
            visit(usize::from(at), numbers[usize::from(at) % BLOCK] as usize);
        }
    }
}

impl<W: Word> Known<W> {
    fn find<'b>(&self, block: &'b mut Block<W>, words: &[W]) -> &'b [u32] {
        let count = self.guess(block, words, false);
        let (slots, known) = (&self.slots[..], &self.words[..]);
        for at in block.open[..count].iter().map(|&at| usize::from(at) % BLOCK) {
            block.numbers[at] = slots[seek(slots, known, words[at], block.homes[at] as usize + 1)];
        }
        &block.numbers[..words.len()]
    }

    /// Takes the number in each word's first slot, and lists the words for which that is another's, or with
    /// `and_empty` nobody's. Gives how many those are.
    #[inline(never)]
    fn guess(&self, block: &mut Block<W>, words: &[W], and_empty: bool) -> usize {
        let (slots, known, len) = (&self.slots[..], &self.words[..], words.len());
        let Block { homes, numbers, held, flags, open } = block;
        homes_of(self.spread, slots.len(), words, homes);
        homes[len..len.next_multiple_of(8)].fill(0);
        if self.len > CACHED_SLOTS / 2 {
            homes[..len].iter().for_each(|&home| simd::prefetch(slots, home as usize));
        }
        let lines = homes
            .as_chunks::<8>()
            .0
            .iter()
            .zip(numbers.as_chunks_mut::<8>().0)
            .zip(held.as_chunks_mut::<8>().0);
        for ((homes, numbers), held) in lines.take(len.div_ceil(8)) {
            for lane in 0..8 {
                // SAFETY: each home was just masked by the count of slots. A slot holds 0 or the place of a
                // word, which was written before it, and the words never shrink.
                unsafe {
                    let number = *slots.get_unchecked(homes[lane] as usize);
                    (numbers[lane], held[lane]) = (number, *known.get_unchecked(number as usize));
                }
            }
        }
        let flags = &mut flags[..len.div_ceil(8)];
        flags.last_mut().map(std::mem::take);
        let bytes = flags.as_flattened_mut();
        let any = simd::widest(
            #[inline(always)]
            move || {
                let mut any = 0;
                for ((flag, &word), (&number, &held)) in
                    bytes.iter_mut().zip(words).zip(numbers.iter().zip(&*held))
                {
                    // Written as a choice, this would load under a mask, which is slow.
                    *flag = u8::from((number == 0) & and_empty | (number != 0) & (held != word));
                    any |= *flag;
                }
                any
            },
        );
        if any == 0 { 0 } else { simd::positions(flags, open).len() }
    }

    #[inline(never)]
    fn reserve(&mut self, len: usize) -> Result<()> {
        self.words.reserve(len + 1)?;
        let wanted = (SPARSENESS * len).min(CACHED_SLOTS).max(2 * len);
        if wanted <= self.slots.len() || matches!(self.spread, Spread::Direct(_)) {
            return Ok(());
        }
        let mut grown = Scratch::zeroed(wanted.next_power_of_two())?;
        let (slots, known, homes) = (&mut grown[..], &self.words[..=self.len], &mut [0; BLOCK]);
        for (first, words) in (1..).step_by(BLOCK).zip(known[1..].chunks(BLOCK)) {
            homes_of(self.spread, slots.len(), words, homes);
            for ((&word, &home), number) in words.iter().zip(&*homes).zip(first..) {
                slots[seek(slots, known, word, home as usize)] = number;
            }
        }
        self.slots = grown;
        Ok(())
    }
}

fn homes_of<W: Word>(spread: Spread, slots: usize, words: &[W], out: &mut [u32]) {
    let (mask, shift) = ((slots - 1) as u32, u32::BITS - slots.ilog2());
    match spread {
        Spread::Direct(_) => simd::map(words, out, move |word| word.low() as u32 & mask),
        Spread::Mixed(seed) if W::BITS == 32 => simd::map(words, out, move |word| {
            let stir = |bits: u32, odd: u32| (bits ^ bits >> 16).wrapping_mul(odd);
            stir(stir((word.low() ^ seed) as u32, 0x9e37_79b1), 0x85eb_ca6b) >> shift & mask
        }),
        Spread::Mixed(seed) => {
            simd::map(words, out, move |word| (Spread::Mixed(seed).hash(word) >> 32) as u32 >> shift & mask)
        }
    }
}

/// The slot, from `at` on, that numbers a word, or the empty one where it belongs.
#[inline(always)]
fn seek<W: Word>(slots: &[u32], known: &[W], word: W, mut at: usize) -> usize {
    loop {
        at &= slots.len() - 1;
        if slots[at] == 0 || known[slots[at] as usize] == word {
            return at;
        }
        at += 1;
    }
}
