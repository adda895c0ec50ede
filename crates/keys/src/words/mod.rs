//! Keys as machine words.
//!
//! Fields whose ranges fit are packed into one word, which stands for the key exactly and sorts as it
//! does. Anything else is hashed, and each match of hashes is then confirmed against the keys.

mod fields;
mod hashed;
mod interleaved;
mod packed;
mod plan;

use std::ops::{Add, BitOr, Shl, Shr, Sub};

use bytemuck::Pod;

pub use hashed::{Hashed, Hasher, canonical};
pub use plan::{Plan, Purpose};

/// Keys encoded at a time: their words and hashes stay in the first-level cache.
pub const BLOCK: usize = 512;

pub trait Word:
    Pod
    + Ord
    + Default
    + Send
    + Sync
    + BitOr<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const BITS: u32;
    /// Keeps the bits that fit.
    fn new(value: u64) -> Self;
    fn low(self) -> u64;
    fn high(self) -> u64;
    /// The position of the highest set bit, counted from one.
    fn width(self) -> u32;
}

macro_rules! words {
    ($($type:ty),*) => {$(
        impl Word for $type {
            const BITS: u32 = <$type>::BITS;
            #[inline(always)]
            fn new(value: u64) -> Self { value as Self }
            #[inline(always)]
            fn low(self) -> u64 { self as u64 }
            #[inline(always)]
            fn high(self) -> u64 { (u128::from(self) >> 64) as u64 }
            #[inline(always)]
            fn width(self) -> u32 { Self::BITS - self.leading_zeros() }
        }
    )*};
}

words!(u32, u64, u128);

/// Runs one body with `$W` naming the narrowest [`Word`] of at least `$bits` bits.
macro_rules! with_word {
    ($bits:expr, $W:ident => $body:expr) => {
        match $bits {
            0..=32 => {
                type $W = u32;
                $body
            }
            33..=64 => {
                type $W = u64;
                $body
            }
            _ => {
                type $W = u128;
                $body
            }
        }
    };
}
pub(crate) use with_word;

/// The word of each key of an array, made a block at a time so that none need be stored.
pub trait Words<W>: Sync {
    fn count(&self) -> usize;

    /// Every word is below two to this power.
    fn bits(&self) -> u32;

    /// Keys in one task of a parallel pass.
    fn task(&self) -> usize;

    /// Writes the words of up to [`BLOCK`] keys from `start` on. Where `misses` is given, it is set for
    /// each key that the encoding cannot spell, and which therefore equals none that it was made for.
    fn fill(&self, start: usize, out: &mut [W], misses: Option<&mut [bool]>);
}
