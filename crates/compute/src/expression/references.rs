//! Strings in a block. Each lane holds a reference: the number of a source, and then a position there.
//!
//! A source is an operand, or the buffer of a routine, which the next block overwrites.

use std::ops::Range;

use deckle_array::{Bounds, Strings, Texts};
use deckle_runtime::simd;

use super::job::{Operand, Values};
use super::kernels::Padded;

/// A reference to no string, which reads as the empty one.
pub const NO_TEXT: u64 = u64::MAX;
/// The source number of the first routine.
const MADE: usize = 1 << 30;

pub fn text_reference(operand: usize, position: usize) -> u64 {
    (operand as u64) << 32 | position as u64
}

/// The reference to the first string that a routine made.
pub fn made_reference(routine: usize) -> u64 {
    text_reference(MADE + routine, 0)
}

#[derive(Clone, Copy)]
pub struct Sources<'s> {
    pub operands: &'s [Operand<'s>],
    pub made: &'s [Texts],
}

/// The strings of a block.
#[derive(Clone, Copy)]
pub enum Lanes<'s> {
    /// They lie end to end.
    Run(Strings<'s>),
    Same(&'s [u8]),
    Scattered(Sources<'s>, &'s [u64]),
}

impl<'s> Sources<'s> {
    #[inline(always)]
    fn source(self, reference: u64) -> Option<Strings<'s>> {
        let number = (reference >> 32) as usize;
        match self.operands.get(number).map(|operand| operand.values) {
            Some(Values::Texts { bytes, offsets }) => Some(Strings { bytes, offsets }),
            _ => self.made.get(number.wrapping_sub(MADE)).map(Texts::strings),
        }
    }

    /// The bytes of a source, and the range of the string that a reference stands for.
    #[inline(always)]
    pub fn span(self, reference: u64) -> (&'s [u8], Range<usize>) {
        match self.source(reference) {
            Some(Strings { bytes, offsets }) => {
                (bytes, Bounds::Offsets(offsets).range(reference as u32 as usize))
            }
            None => (&[], 0..0),
        }
    }

    #[inline(always)]
    pub fn get(self, reference: u64) -> &'s [u8] {
        let (bytes, range) = self.span(reference);
        &bytes[range]
    }

    /// Finds out once how the strings of a block lie, so that a loop over them need not.
    pub fn lanes(self, references: &'s [u64]) -> Lanes<'s> {
        let Some(&first) = references.first() else { return Lanes::Same(&[]) };
        let step = u64::from(references.last() != Some(&first));
        let is_even = simd::widest(
            #[inline(always)]
            || {
                references
                    .iter()
                    .zip(&references[1..])
                    .fold(true, |all, (a, b)| all & (b.wrapping_sub(*a) == step))
            },
        );
        match self.source(first) {
            _ if is_even && step == 0 => Lanes::Same(self.get(first)),
            Some(Strings { bytes, offsets }) if is_even => {
                Lanes::Run(Strings { bytes, offsets: &offsets[first as u32 as usize..][..=references.len()] })
            }
            _ => Lanes::Scattered(self, references),
        }
    }
}

impl<'s> Lanes<'s> {
    #[inline(always)]
    pub fn get(self, lane: usize) -> &'s [u8] {
        match self {
            Self::Run(strings) => strings.get(lane),
            Self::Same(text) => text,
            Self::Scattered(sources, references) => sources.get(references[lane]),
        }
    }

    #[inline(always)]
    pub fn padded(self, lane: usize) -> Padded<'s> {
        let (bytes, range) = match self {
            Self::Run(Strings { bytes, offsets }) => {
                (bytes, offsets[lane] as usize..offsets[lane + 1] as usize)
            }
            Self::Same(text) => (text, 0..text.len()),
            Self::Scattered(sources, references) => sources.span(references[lane]),
        };
        Padded::new(bytes, range)
    }

    /// The bytes of all the strings and their offsets, if they lie end to end.
    pub fn run(self) -> Option<(&'s [u8], &'s [i32])> {
        let Self::Run(Strings { bytes, offsets }) = self else { return None };
        Some((&bytes[offsets[0] as usize..offsets[offsets.len() - 1] as usize], offsets))
    }

    /// Whether it can be told at once that each byte is a code point.
    pub fn are_ascii(self) -> bool {
        if let Self::Same(text) = self {
            text.is_ascii()
        } else {
            self.run().is_some_and(|run| run.0.is_ascii())
        }
    }

    /// As [`Self::map`], with the widest vectors.
    #[inline(always)]
    pub fn map_wide<T: Copy>(self, out: &mut [T], f: impl Fn(Padded<'s>) -> T) {
        simd::widest(
            #[inline(always)]
            || {
                self.map(
                    out,
                    #[inline(always)]
                    |bytes, range| f(Padded::new(bytes, range)),
                )
            },
        );
    }

    /// Writes `f` of each string, which it is given as a range of some bytes.
    #[inline(always)]
    pub fn map<T: Copy>(self, out: &mut [T], mut f: impl FnMut(&'s [u8], Range<usize>) -> T) {
        match self {
            Self::Run(Strings { bytes, offsets }) => {
                for (out, ends) in out.iter_mut().zip(offsets.windows(2)) {
                    *out = f(bytes, ends[0] as usize..ends[1] as usize);
                }
            }
            Self::Same(text) => out.fill(f(text, 0..text.len())),
            Self::Scattered(sources, references) => {
                for (out, &reference) in out.iter_mut().zip(references) {
                    let (bytes, range) = sources.span(reference);
                    *out = f(bytes, range);
                }
            }
        }
    }
}
