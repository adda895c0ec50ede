//! Keys indexed by their exact words, so that a match needs no confirming.

use deckle_array::Array;
use deckle_runtime::{Result, Scratch, parallel};

use crate::numbering::{Block, Numbering};
use crate::table::Spread;
use crate::words::{BLOCK, Plan, Purpose, Word, Words, with_word};

pub trait PackedIndex: Send + Sync {
    fn bytes(&self) -> usize;

    /// Writes the first position of each query, or -1. Gives false if the queries are laid out unlike the keys.
    fn indices(&self, queries: &Array<'_>, out: &mut [i32]) -> Result<bool>;
}

struct Index<W> {
    plan: Plan<'static>,
    numbering: Numbering<W>,
    /// The first row of each word, by its number. Unless some key repeats, that is one less than the number.
    rows: Option<Scratch<i32>>,
}

/// `None` if the keys fit no word.
pub fn new(keys: &Array<'_>) -> Result<Option<Box<dyn PackedIndex>>> {
    let plan = Plan::new(keys, Purpose::Equality)?;
    plan.exact.then(|| of_plan(&plan)).transpose()
}

/// The plan must be exact.
pub fn of_plan(plan: &Plan<'_>) -> Result<Box<dyn PackedIndex>> {
    with_word!(plan.bits, W => Index::<W>::boxed(plan))
}

impl<W: Word> Index<W> {
    fn boxed(plan: &Plan<'_>) -> Result<Box<dyn PackedIndex>> {
        let source: &dyn Words<W> = &plan.words();
        let len = source.count();
        let mut numbering = Numbering::new(Spread::new(source.bits(), 4 * len), 4 * len)?;
        let (mut rows, mut words, mut last) = (Scratch::zeroed(len + 1)?, [W::default(); BLOCK], 0);
        rows[0] = -1;
        for block in parallel::ranges(len, BLOCK) {
            source.fill(block.start, &mut words[..block.len()], None);
            numbering.intern(&words[..block.len()], |at| {
                last += 1;
                rows[last] = (block.start + at) as i32;
            })?;
        }
        Ok(Box::new(Self { plan: plan.detached(), numbering, rows: (last < len).then_some(rows) }))
    }
}

impl<W: Word> PackedIndex for Index<W> {
    fn bytes(&self) -> usize {
        self.numbering.bytes() + self.rows.as_deref().map_or(0, size_of_val)
    }

    fn indices(&self, queries: &Array<'_>, out: &mut [i32]) -> Result<bool> {
        let Some(source) = self.plan.apply(queries) else { return Ok(false) };
        let (source, rows): (&dyn Words<W>, _) = (&source, self.rows.as_deref());
        parallel::each(parallel::chunks(out, source.task() / 2), |(start, out)| {
            let (mut words, mut block) = ([W::default(); BLOCK], Block::default());
            for (at, out) in parallel::chunks(out, BLOCK) {
                let (words, mut misses) = (&mut words[..out.len()], [false; BLOCK]);
                source.fill(start + at, words, Some(&mut misses));
                let found = out.iter_mut().zip(self.numbering.find_in(&mut block, words)).zip(misses);
                match rows {
                    Some(rows) => found
                        .for_each(|((out, &number), miss)| *out = rows[number as usize] | -i32::from(miss)),
                    None => {
                        found.for_each(|((out, &number), miss)| *out = (number as i32 - 1) | -i32::from(miss))
                    }
                }
            }
        })?;
        Ok(true)
    }
}
