//! What can be asked of one partition of words. A word's leader is the first row that has it.

use deckle_runtime::{Result, Scratch};

use crate::numbering::Numbering;
use crate::partition::Part;
use crate::words::Word;

/// A thread's memory, which it keeps from one partition to the next.
#[derive(Default)]
pub struct Leaders<W> {
    numbering: Option<Numbering<W>>,
    /// A row and a count for each word, by its number. Number 0, which stands for no word, has the row -1.
    tallies: Scratch<[i32; 2]>,
}

/// Numbers a block of words, and starts a tally for each new one.
#[inline(always)]
fn number<'n, W: Word>(
    numbering: &'n mut Numbering<W>,
    tallies: &mut Scratch<[i32; 2]>,
    words: &[W],
    rows: &[u32],
) -> Result<&'n [u32]> {
    let mut last = numbering.words().len();
    tallies.reserve(last + words.len() + 1)?;
    let tallies = &mut tallies[..];
    numbering.intern(words, |at| {
        last += 1;
        tallies[last] = [rows[at] as i32, 0];
    })
}

#[inline(never)]
fn write_rows<W: Word>(tallies: &[[i32; 2]], numbers: &[u32], out: &mut [W]) {
    out.iter_mut().zip(numbers).for_each(|(out, &number)| *out = W::new(tallies[number as usize][0] as u64));
}

impl<W: Word> Leaders<W> {
    fn renew(&mut self) -> Result<(&mut Numbering<W>, &mut Scratch<[i32; 2]>)> {
        self.tallies.reserve(1)?;
        self.tallies[0] = [-1, 0];
        Ok((Numbering::renew(&mut self.numbering)?, &mut self.tallies))
    }

    /// Answers each word with its leader.
    pub fn answer(&mut self, part: &mut Part<'_, W>) -> Result<()> {
        let (numbering, tallies) = self.renew()?;
        part.answer(|words, rows| {
            let numbers = number(numbering, tallies, words, rows)?;
            write_rows(tallies, numbers, words);
            Ok(())
        })
    }

    /// Answers each word of `part` with its leader, and each of `other` with its leader in `part`, or -1.
    pub fn answer_both(&mut self, part: &mut Part<'_, W>, other: &mut Part<'_, W>) -> Result<()> {
        self.answer(part)?;
        let (numbering, tallies) = (self.numbering.as_mut().expect("made by answering"), &self.tallies);
        other.answer(|words, _| {
            write_rows(tallies, numbering.find(words), words);
            Ok(())
        })
    }

    /// Answers each word of `part` with its leader in `other`, or -1.
    pub fn answer_from(&mut self, part: &mut Part<'_, W>, other: &mut Part<'_, W>) -> Result<()> {
        let (numbering, tallies) = self.renew()?;
        part.answer(|words, _| {
            let numbers = numbering.intern(words, drop)?;
            words.iter_mut().zip(numbers).for_each(|(word, &number)| *word = W::new(number.into()));
            Ok(())
        })?;
        tallies.reserve(numbering.words().len() + 1)?;
        let tallies = &mut tallies[..=numbering.words().len()];
        tallies.fill([-1, 0]);
        other.read(|words, rows| {
            numbering.each_found(words, |at, number| {
                tallies[number][0] = rows[at].min(tallies[number][0] as u32) as i32;
            });
            Ok(())
        })?;
        part.answer(|numbers, _| {
            numbers.iter_mut().for_each(|number| *number = W::new(tallies[number.low() as usize][0] as u64));
            Ok(())
        })
    }

    /// The distinct words, each with its leader and its number of rows.
    pub fn count(&mut self, part: &mut Part<'_, W>) -> Result<(&[W], &[[i32; 2]])> {
        let (numbering, tallies) = self.renew()?;
        part.read(|words, rows| {
            let (numbers, tallies) = (number(numbering, tallies, words, rows)?, &mut tallies[..]);
            numbers.iter().for_each(|&number| tallies[number as usize][1] += 1);
            Ok(())
        })?;
        Ok((numbering.words(), &tallies[1..=numbering.words().len()]))
    }
}
