//! Words dealt into partitions, so that the work on each fits the cache.
//!
//! Each span of rows is sorted by partition within its own place, so no write lands far from the last, and a
//! row's position in its span needs only 16 bits. A word can be replaced by an answer, and the answers put
//! back in the order of the rows.

use std::marker::PhantomData;
use std::ops::Range;

use deckle_runtime::{Result, Scratch, parallel, simd};

use crate::table::Spread;
use crate::words::{BLOCK, Word, Words};

/// With more, a span's piece of a partition would be under a few cache lines.
pub const MOST_PARTITIONS: usize = 1020;
const CURSORS: usize = 1024;
/// The cache lines of words that are asked for ahead of a piece. The processor finds the rest of a long one.
const LINES_AHEAD: usize = 48;

/// Writes the words of up to [`BLOCK`] rows from a start on, and the partition of each.
pub type Classify<'a, W> = dyn Fn(usize, &mut [W], &mut [u16]) + Sync + 'a;

pub struct Partitioned<W> {
    count: usize,
    pub span: usize,
    words: Scratch<W>,
    /// Where each word was in its span.
    places: Scratch<u16>,
    /// For each span, where each partition starts, and then the span's length.
    bounds: Scratch<u32>,
}

impl<W: Word> Partitioned<W> {
    /// Deals words by their hashes. With `sift`, those that the source marks as misses go to one more partition.
    pub fn by_hash(source: &dyn Words<W>, count: usize, sift: bool) -> Result<Self> {
        let (seed, scale) = (Spread::seed(), count as u32);
        Self::new(source.count(), count + usize::from(sift), &|start, words, parts| {
            let mut misses = [false; BLOCK];
            source.fill(start, words, sift.then_some(&mut misses));
            simd::widest(
                #[inline(always)]
                move || {
                    for ((part, &word), &miss) in parts.iter_mut().zip(&*words).zip(&misses) {
                        let own = ((Spread::Mixed(seed).hash(word) as u32 >> 16) * scale) >> 16;
                        *part = if miss { scale } else { own } as u16;
                    }
                },
            );
        })
    }

    pub fn new(len: usize, count: usize, classify: &Classify<'_, W>) -> Result<Self> {
        // A short span stays in the cache while it is sorted, and a long one gives longer pieces.
        let span = if count <= CURSORS / 4 { 1 << 15 } else { 1 << 16 };
        let (mut words, mut places) = (Scratch::reused(len)?, Scratch::reused(len)?);
        let mut bounds = Scratch::zeroed(len.div_ceil(span) * (count + 1))?;
        let tasks =
            parallel::chunks(&mut words, span).zip(places.chunks_mut(span)).zip(bounds.chunks_mut(count + 1));
        parallel::try_map_with(
            tasks,
            |(unsorted, parts): &mut (Vec<W>, Vec<u16>), (((start, words), places), bounds)| {
                unsorted.resize(words.len(), W::default());
                parts.resize(words.len(), 0);
                let mut cursors = [0; CURSORS];
                for ((at, block), parts) in parallel::chunks(unsorted, BLOCK).zip(parts.chunks_mut(BLOCK)) {
                    classify(start + at, block, parts);
                    tally(parts, &mut cursors, &words[at..], &places[at..]);
                }
                for part in 0..count {
                    bounds[part + 1] = bounds[part] + std::mem::replace(&mut cursors[part], bounds[part]);
                }
                deal(unsorted, parts, &mut cursors, words, places);
                Ok(())
            },
        )?;
        Ok(Self { count, span, words, places, bounds })
    }

    /// Each partition, for one thread to work on.
    pub fn parts(&mut self) -> impl ExactSizeIterator<Item = Part<'_, W>> + Send {
        let whole = Part {
            index: 0,
            stride: self.count + 1,
            span: self.span,
            words: self.words.as_mut_ptr(),
            places: &self.places,
            bounds: &self.bounds,
            owner: PhantomData,
        };
        (0..self.count).map(move |index| whole.numbered(index))
    }

    /// For each span, a function that writes its answers in the order of its rows.
    pub fn restorers(&self) -> impl ExactSizeIterator<Item = impl Fn(&mut [i32]) + Send> + Send {
        self.words.chunks(self.span).zip(self.places.chunks(self.span)).map(|(answers, places)| {
            move |out: &mut [i32]| {
                simd::prefetch_all(out);
                for (&answer, &place) in answers.iter().zip(places) {
                    out[usize::from(place)] = answer.low() as i32;
                }
            }
        })
    }

    /// Writes the answer of each row.
    pub fn restore(&self, out: &mut [i32]) -> Result<()> {
        parallel::each(self.restorers().zip(out.chunks_mut(self.span)), |(restore, out)| restore(out))
    }
}

/// Counts a block's rows by partition, and meanwhile asks for as much of the memory that they will be dealt to.
#[inline(never)]
fn tally<W>(parts: &[u16], counts: &mut [u32; CURSORS], words: &[W], places: &[u16]) {
    let (lines, rest) = parts.as_chunks::<8>();
    for (line, parts) in lines.iter().enumerate() {
        (0..size_of::<W>().div_ceil(8)).for_each(|half| simd::prefetch(words, 8 * line + 4 * half));
        simd::prefetch(places, 8 * line);
        parts.iter().for_each(|&part| counts[usize::from(part) % CURSORS] += 1);
    }
    rest.iter().for_each(|&part| counts[usize::from(part) % CURSORS] += 1);
}

#[inline(never)]
fn deal<W: Word>(
    from: &[W],
    parts: &[u16],
    cursors: &mut [u32; CURSORS],
    words: &mut [W],
    places: &mut [u16],
) {
    let places = &mut places[..words.len()];
    let mut put = |place: usize, word: W, part: u16| {
        let cursor = &mut cursors[usize::from(part) % CURSORS];
        let at = std::mem::replace(cursor, *cursor + 1) as usize;
        (words[at], places[at]) = (word, place as u16);
    };
    let lines = from.as_chunks::<4>().0;
    for (line, (from, parts)) in lines.iter().zip(parts.as_chunks::<4>().0).enumerate() {
        (0..4).for_each(|lane| put(4 * line + lane, from[lane], parts[lane]));
    }
    (4 * lines.len()..from.len()).for_each(|place| put(place, from[place], parts[place]));
}

/// One partition: a piece of each span.
pub struct Part<'a, W> {
    pub index: usize,
    stride: usize,
    span: usize,
    words: *mut W,
    places: &'a [u16],
    bounds: &'a [u32],
    owner: PhantomData<&'a mut [W]>,
}

// SAFETY: a part reaches only its own pieces of the words, and no two parts have the same index.
unsafe impl<W: Send> Send for Part<'_, W> {}

impl<W: Word> Part<'_, W> {
    fn numbered(&self, index: usize) -> Self {
        Self { index, ..*self }
    }

    pub fn count(&self) -> usize {
        (0..).map_while(|span| self.piece(span)).map(|piece| piece.len()).sum()
    }

    /// Gives `visit` the words and their rows, in the order of the rows, up to [`BLOCK`] at a time.
    pub fn read(&mut self, mut visit: impl FnMut(&[W], &[u32]) -> Result<()>) -> Result<()> {
        self.blocks(false, &mut |words, rows| visit(words, rows))
    }

    /// As [`Self::read`], and keeps what `visit` leaves in place of each word as its answer.
    pub fn answer(&mut self, mut visit: impl FnMut(&mut [W], &[u32]) -> Result<()>) -> Result<()> {
        self.blocks(true, &mut visit)
    }

    /// Gives every word the same answer.
    pub fn fill(&mut self, answer: i32) -> Result<()> {
        self.answer(|words, _| {
            words.fill(W::new(answer as u64));
            Ok(())
        })
    }

    fn piece(&self, span: usize) -> Option<Range<usize>> {
        let &[start, end] = self.bounds.get(span * self.stride + self.index..)?.first_chunk()?;
        Some(span * self.span + start as usize..span * self.span + end as usize)
    }

    /// The words in a stretch of one of this part's pieces.
    fn own(&mut self, stretch: Range<usize>) -> &mut [W] {
        let len = self.places[stretch.clone()].len();
        // SAFETY: there are as many words as places, so the stretch lies among them. The bounds of a span
        // ascend, so no other part's piece overlaps it.
        unsafe { std::slice::from_raw_parts_mut(self.words.add(stretch.start), len) }
    }

    fn blocks(&mut self, keeps: bool, visit: &mut Visit<'_, W>) -> Result<()> {
        let (mut words, mut rows, mut stretches) = ([W::default(); BLOCK], [0; BLOCK], Vec::new());
        let (mut next, mut rest) = (0, 0..0);
        loop {
            let mut len = 0;
            while len < BLOCK {
                if rest.is_empty() {
                    let Some(piece) = self.piece(next) else { break };
                    if let Some(later) = self.piece(next + 2) {
                        let end = later.end.min(later.start + LINES_AHEAD * 64 / size_of::<W>());
                        simd::prefetch_all(self.own(later.start..end));
                        simd::prefetch_all(&self.places[later.start..end]);
                    }
                    simd::prefetch(self.bounds, (next + 8) * self.stride + self.index);
                    (next, rest) = (next + 1, piece);
                }
                let stretch = rest.start..rest.end.min(rest.start + BLOCK - len);
                let origin = ((next - 1) * self.span) as u32;
                words[len..][..stretch.len()].copy_from_slice(self.own(stretch.clone()));
                simd::map(&self.places[stretch.clone()], &mut rows[len..], move |place| {
                    origin + u32::from(place)
                });
                (len, rest.start) = (len + stretch.len(), stretch.end);
                stretches.push(stretch);
            }
            if len == 0 {
                return Ok(());
            }
            visit(&mut words[..len], &rows[..len])?;
            let mut answers = &words[..];
            for stretch in stretches.drain(..).filter(|_| keeps) {
                let (given, later) = answers.split_at(stretch.len());
                self.own(stretch).copy_from_slice(given);
                answers = later;
            }
        }
    }
}

type Visit<'a, W> = dyn FnMut(&mut [W], &[u32]) -> Result<()> + 'a;
