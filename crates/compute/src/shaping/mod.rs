//! Rearranging arrays, and the work along an axis that is not a reduction.

pub mod cumsum;
pub mod join;
pub mod locate;
pub mod mask;
pub mod overlay;
pub mod sort_each;
pub mod triangle;

use std::ops::Range;

use deckle_array::{Array, Bounds, Data, Layout, bits};
use deckle_runtime::{Result, fail};

/// One level of lists, without their items.
#[derive(Clone, Copy)]
pub struct Level<'a> {
    pub bounds: Bounds<'a>,
    pub len: usize,
    pub validity: Option<&'a [u8]>,
}

impl<'a> Level<'a> {
    /// The outer lists of an array, and their items.
    pub fn split<'b>(array: &'b Array<'a>) -> Result<(Self, &'b Array<'a>)> {
        let Layout::Lists { bounds, items } = &array.layout else { fail!(Internal, "expected lists") };
        Ok((Self { bounds: *bounds, len: array.len, validity: array.validity }, items))
    }

    /// The outer lists of an array.
    pub fn of(array: &Array<'a>) -> Result<Self> {
        Ok(Self::split(array)?.0)
    }

    #[inline(always)]
    pub fn range(self, list: usize) -> Range<usize> {
        self.bounds.range(list)
    }

    /// The items of all the lists.
    pub fn items(self) -> Range<usize> {
        self.bounds.start(0)..self.bounds.start(self.len)
    }

    #[inline(always)]
    pub fn is_valid(self, list: usize) -> bool {
        bits::is_valid(self.validity, list)
    }

    /// The list that holds an item. `near` is tried first, and the few after it.
    #[inline]
    pub fn holder(self, item: usize, near: usize) -> usize {
        match self.bounds {
            Bounds::Fixed(size) => item / size,
            Bounds::Offsets(offsets) => (near..self.len.min(near + 4))
                .find(|&list| self.range(list).contains(&item))
                .unwrap_or_else(|| offsets.partition_point(|&offset| offset as usize <= item) - 1),
        }
    }
}

/// The values of a flat array of numbers.
pub fn numbers<'a>(array: &Array<'a>) -> Result<Data<'a>> {
    let Layout::Numbers(data) = array.layout else { fail!(Internal, "expected numbers") };
    Ok(data)
}
