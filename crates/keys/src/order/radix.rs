//! A stable radix sort of words and their rows, from the most significant digit down.

use deckle_runtime::parallel::{self, CHUNK, Scatter};
use deckle_runtime::{Result, Scratch};

use crate::words::Word;

/// A pass writes to at most two to this power of places at once, so that they all stay in cache.
const DIGIT_BITS: u32 = 11;
const PARALLEL_DIGIT_BITS: u32 = 9;
const INSERTION_UP_TO: usize = 24;

/// Words with their rows.
struct Pairs<'a, W> {
    words: &'a mut [W],
    rows: &'a mut [i32],
}

impl<W: Word> Pairs<'_, W> {
    fn take(&mut self, len: usize) -> Self {
        let fits = "the digit counts add up to the length";
        Self {
            words: self.words.split_off_mut(..len).expect(fits),
            rows: self.rows.split_off_mut(..len).expect(fits),
        }
    }

    fn copy_from(&mut self, other: &Pairs<'_, W>) {
        self.words.copy_from_slice(other.words);
        self.rows.copy_from_slice(other.rows);
    }

    fn insertion_sort(&mut self) {
        let (words, rows) = (&mut *self.words, &mut *self.rows);
        for next in 1..words.len() {
            let (word, row, mut at) = (words[next], rows[next], next);
            while at > 0 && words[at - 1] > word {
                (words[at], rows[at]) = (words[at - 1], rows[at - 1]);
                at -= 1;
            }
            (words[at], rows[at]) = (word, row);
        }
    }
}

/// The top bits of a word's distance from the least one.
#[derive(Clone, Copy)]
pub(super) struct Digit<W> {
    min: W,
    pub shift: u32,
    pub count: usize,
}

impl<W: Word> Digit<W> {
    pub fn new((min, max): (W, W), bits: u32) -> Self {
        let shift = (max - min).width().saturating_sub(bits);
        Self { min, shift, count: ((max - min) >> shift).low() as usize + 1 }
    }

    #[inline(always)]
    pub fn of(self, word: W) -> usize {
        ((word - self.min) >> self.shift).low() as usize
    }

    fn histogram(self, words: &[W]) -> Vec<u32> {
        let mut counts = vec![0; self.count];
        words.iter().for_each(|&word| counts[self.of(word)] += 1);
        counts
    }
}

pub(super) fn extremes<W: Word>(words: &[W]) -> (W, W) {
    deckle_runtime::simd::widest(
        #[inline(always)]
        || words.iter().fold((words[0], words[0]), |(min, max), &word| (min.min(word), max.max(word))),
    )
}

/// Sorts `words`, and moves `rows` with them.
pub fn sort<W: Word>(words: &mut [W], rows: &mut [i32]) -> Result<()> {
    let (mut spare_words, mut spare_rows) = (Scratch::reused(words.len())?, Scratch::reused(words.len())?);
    shared(Pairs { words, rows }, Pairs { words: &mut spare_words, rows: &mut spare_rows }, false)
}

/// Sorts on every thread. The result is left in `spare` if `across`, and otherwise in `pairs`.
fn shared<'a, W: Word>(mut pairs: Pairs<'a, W>, mut spare: Pairs<'a, W>, across: bool) -> Result<()> {
    let len = pairs.words.len();
    if len <= CHUNK || pairs.words.is_sorted() {
        serial(&mut pairs, &mut spare, across);
        return Ok(());
    }
    let part = CHUNK.max(len / 256);
    let ends = parallel::map(pairs.words.chunks(part), |words| <[W; 2]>::from(extremes(words)))?;
    let digit = Digit::new(extremes(ends.as_flattened()), PARALLEL_DIGIT_BITS);
    let mut cursors = parallel::map(pairs.words.chunks(part), |words| digit.histogram(words))?;
    let (mut sizes, mut total) = (Vec::new(), 0);
    for value in 0..digit.count {
        let start = total;
        cursors.iter_mut().for_each(|cursors| total += std::mem::replace(&mut cursors[value], total));
        sizes.push((total - start) as usize);
    }
    let (words_out, rows_out) = (Scatter::new(spare.words), Scatter::new(spare.rows));
    parallel::each(
        pairs.words.chunks(part).zip(pairs.rows.chunks(part)).zip(cursors),
        |((words, rows), mut cursors)| {
            for (&word, &row) in words.iter().zip(rows) {
                let cursor = &mut cursors[digit.of(word)];
                // SAFETY: each part owns the range that its own count reserved for each digit.
                unsafe {
                    words_out.set(*cursor as usize, word);
                    rows_out.set(*cursor as usize, row);
                }
                *cursor += 1;
            }
        },
    )?;
    let buckets = sizes.into_iter().map(|size| (spare.take(size), pairs.take(size)));
    let (large, small): (Vec<_>, Vec<_>) = buckets.partition(|bucket| bucket.0.words.len() > len / 8);
    parallel::each(small.into_iter(), |(mut bucket, mut spare)| serial(&mut bucket, &mut spare, !across))?;
    large.into_iter().try_for_each(|(bucket, spare)| shared(bucket, spare, !across))
}

fn serial<W: Word>(pairs: &mut Pairs<'_, W>, spare: &mut Pairs<'_, W>, across: bool) {
    let len = pairs.words.len();
    if len <= INSERTION_UP_TO || pairs.words.is_sorted() {
        pairs.insertion_sort();
        return if across {
            spare.copy_from(pairs)
        };
    }
    let digit = Digit::new(extremes(pairs.words), (len.ilog2() + 1).min(DIGIT_BITS));
    let mut cursors = digit.histogram(pairs.words);
    cursors.iter_mut().fold(0, |total, cursor| total + std::mem::replace(cursor, total));
    for (&word, &row) in pairs.words.iter().zip(&*pairs.rows) {
        let cursor = &mut cursors[digit.of(word)];
        (spare.words[*cursor as usize], spare.rows[*cursor as usize]) = (word, row);
        *cursor += 1;
    }
    if digit.shift > 0 {
        let mut start = 0;
        for end in cursors.into_iter().map(|end| end as usize) {
            if end - start > INSERTION_UP_TO {
                let bucket =
                    &mut Pairs { words: &mut spare.words[start..end], rows: &mut spare.rows[start..end] };
                serial(
                    bucket,
                    &mut Pairs { words: &mut pairs.words[start..end], rows: &mut pairs.rows[start..end] },
                    false,
                );
            }
            start = end;
        }
        // One pass finishes all the short buckets, since no word leaves its own.
        spare.insertion_sort();
    }
    if !across {
        pairs.copy_from(spare);
    }
}
