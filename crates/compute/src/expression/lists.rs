//! Lines up one level of several operands' lists.

use deckle_array::{Bounds, Heap, bits, spans};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

/// The items of one operand at a level where some operand has lists.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    /// None where the items are values.
    pub bounds: Option<Bounds<'a>>,
    pub validity: Option<&'a [u8]>,
    /// Whether a null here makes the result's list null. Otherwise it stands for a list of nulls.
    pub is_strict: bool,
}

impl Part<'_> {
    #[inline]
    fn length(&self, at: usize) -> Option<usize> {
        self.bounds.filter(|_| bits::is_valid(self.validity, at)).map(|bounds| bounds.range(at).len())
    }
}

/// The length of the result's list, or None if it is null.
#[inline]
fn length(parts: &[Part<'_>], at: usize) -> Option<usize> {
    let is_null = parts.iter().any(|part| part.is_strict && !bits::is_valid(part.validity, at));
    if is_null { None } else { parts.iter().find_map(|part| part.length(at)) }
}

/// The first of `len` positions where two lists differ in length, and the result is not null.
pub fn first_mismatch(parts: &[Part<'_>], len: usize) -> Result<Option<usize>> {
    let lead = parts.iter().find_map(|part| part.bounds);
    let found = parallel::map(parallel::ranges(len, CHUNK), |mut range| {
        let is_parallel = |other: Bounds<'_>| match (lead, other) {
            (Some(Bounds::Fixed(a)), Bounds::Fixed(b)) => a == b,
            (Some(Bounds::Offsets(a)), Bounds::Offsets(b)) => {
                let (a, b) = (&a[range.start..=range.end], &b[range.start..=range.end]);
                let shift = a[0].wrapping_sub(b[0]);
                simd::widest(
                    #[inline(always)]
                    || a.iter().zip(b).fold(true, |all, (a, b)| all & (a.wrapping_sub(*b) == shift)),
                )
            }
            _ => false,
        };
        if parts.iter().filter_map(|part| part.bounds).all(is_parallel) {
            return None;
        }
        range.find(|&at| {
            length(parts, at)
                .is_some_and(|len| parts.iter().any(|part| part.length(at).is_some_and(|own| own != len)))
        })
    })?;
    Ok(found.into_iter().flatten().next())
}

/// The offsets and the validity of the result's lists. Its null lists are empty.
pub fn merge<'h>(parts: &[Part<'_>], len: usize, heap: &'h dyn Heap) -> Result<(&'h [i32], &'h [u8])> {
    let offsets = spans::from_lengths(len, "values", heap, |at| length(parts, at).unwrap_or(0))?;
    Ok((offsets, bits::collect(len, heap, |at| length(parts, at).is_some())?))
}

/// For each item under the merged `offsets`, its position among a part's items, or -1 below a null list.
pub fn positions<'h>(
    bounds: Bounds<'_>,
    validity: Option<&[u8]>,
    offsets: &[i32],
    heap: &'h dyn Heap,
) -> Result<&'h [i32]> {
    let positions = heap.zeroed::<i32>(offsets[offsets.len() - 1] as usize)?;
    spans::fill(offsets, positions, |list, within, piece| {
        if bits::is_valid(validity, list) {
            piece.iter_mut().zip(within).for_each(|(out, at)| *out = (bounds.start(list) + at) as i32);
        } else {
            piece.fill(-1);
        }
    })?;
    Ok(positions)
}
