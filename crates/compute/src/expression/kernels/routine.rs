//! Steps that a plain kernel cannot be: they read or make strings, or hold something prepared, such as a pattern.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use deckle_array::Texts;
use deckle_runtime::{Result, simd};

use crate::expression::references::{Lanes, NO_TEXT, Sources, made_reference};

/// The `float64` of a lane that has no answer. No arithmetic and no text gives this NaN.
pub const FAILED: f64 = f64::from_bits(0x7ffa_11ed_0000_0001);

/// The arguments of a routine in one block.
#[derive(Clone, Copy)]
pub struct Block<'b> {
    pub arguments: [&'b [u8]; 3],
    pub sources: Sources<'b>,
}

type Fill = dyn Fn(Block<'_>, &mut [u8]) + Send + Sync;
type Make = dyn Fn(Block<'_>, &mut Texts, &mut [u64]) -> Result<()> + Send + Sync;

/// It runs on every lane, those that are null or in a branch not taken too, so only a lack of memory may fail it.
pub enum Routine {
    Values(Box<Fill>),
    /// It adds one string for each lane, and puts `NO_TEXT` in the lanes that have no answer.
    Texts(Box<Make>),
}

impl<'b> Block<'b> {
    pub fn values<T: Pod>(self, argument: usize) -> &'b [T] {
        cast_slice(self.arguments[argument])
    }

    pub fn texts(self, argument: usize) -> Lanes<'b> {
        self.sources.lanes(self.values(argument))
    }
}

/// Makes a string for each lane. `push` adds its bytes, and tells whether there is an answer.
#[inline(always)]
pub fn make_each(
    made: &mut Texts,
    references: &mut [u64],
    mut push: impl FnMut(usize, &mut Vec<u8>) -> Result<bool>,
) -> Result<()> {
    for (lane, reference) in references.iter_mut().enumerate() {
        if !push(lane, &mut made.bytes)? {
            *reference = NO_TEXT;
        }
        made.close();
    }
    Ok(())
}

/// As [`make_each`], with the widest vectors, for a `push` that is marked `#[inline(always)]` and never misses.
#[inline(always)]
pub fn make_wide(
    made: &mut Texts,
    lanes: usize,
    mut push: impl FnMut(usize, &mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    simd::widest(
        #[inline(always)]
        || {
            for lane in 0..lanes {
                push(lane, &mut made.bytes)?;
                made.close();
            }
            Ok(())
        },
    )
}

impl Routine {
    pub fn values<T: Pod>(fill: impl Fn(Block<'_>, &mut [T]) + Send + Sync + 'static) -> Self {
        Self::Values(Box::new(move |block, out| fill(block, cast_slice_mut(out))))
    }

    pub fn texts(
        make: impl Fn(Block<'_>, &mut Texts, &mut [u64]) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self::Texts(Box::new(make))
    }

    /// Runs the routine with this index, whose buffer is `made`.
    pub fn run(&self, block: Block<'_>, index: usize, made: &mut Texts, out: &mut [u8]) -> Result<()> {
        match self {
            Self::Values(fill) => fill(block, out),
            Self::Texts(make) => {
                let (references, first): (&mut [u64], _) = (cast_slice_mut(out), made_reference(index));
                references.iter_mut().enumerate().for_each(|(lane, out)| *out = first + lane as u64);
                made.truncate(0);
                make(block, made, references)?;
            }
        }
        Ok(())
    }
}
