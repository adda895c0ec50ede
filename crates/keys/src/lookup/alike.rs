//! Confirms a block of matches a field at a time, so that each layout is looked at once and not for each key.

use deckle_array::{Array, Bounds, Data, Element, Layout, simd, with_data};

/// Up to this many bytes, strings are compared as one word.
const SHORT: usize = 16;

#[inline(always)]
fn same_text(a: &[u8], i: usize, b: &[u8], j: usize, len: usize) -> bool {
    match (a[i..].first_chunk::<SHORT>(), b[j..].first_chunk::<SHORT>()) {
        (Some(&a), Some(&b)) if len <= SHORT => {
            (u128::from_le_bytes(a) ^ u128::from_le_bytes(b)).trailing_zeros() as usize >= 8 * len
        }
        _ => a[i..][..len] == b[j..][..len],
    }
}

fn keep_same_numbers<T: Element>(a: &[T], b: Data<'_>, hits: &[[u32; 2]], alike: &mut [bool]) -> bool {
    let Some(b) = T::slice(b) else { return false };
    hits.iter().zip(alike).for_each(|(&[i, j], alike)| *alike &= a[i as usize] == b[j as usize]);
    true
}

/// Clears the flag of each `[probing row, indexed row]` that is not stored alike. That proves nothing, and
/// nor does a result of false, which means that the layouts have no quick test.
pub fn keep_alike(probing: &Array<'_>, indexed: &Array<'_>, hits: &[[u32; 2]], alike: &mut [bool]) -> bool {
    let rows = || hits.iter().map(|hit| (hit[0] as usize, hit[1] as usize));
    match (&probing.layout, &indexed.layout) {
        (Layout::Fields(a), Layout::Fields(b)) if a.len() == b.len() => {
            if !a.iter().zip(b).all(|(a, b)| keep_alike(a, b, hits, alike)) {
                return false;
            }
        }
        (&Layout::Strings { bytes: a, offsets: x }, &Layout::Strings { bytes: b, offsets: y }) => {
            rows().for_each(|(_, j)| simd::prefetch(b, y[j] as usize));
            for ((i, j), alike) in rows().zip(&mut *alike) {
                let (i, j) = (Bounds::Offsets(x).range(i), Bounds::Offsets(y).range(j));
                *alike &= i.len() == j.len() && same_text(a, i.start, b, j.start, i.len());
            }
        }
        (&Layout::Numbers(a), &Layout::Numbers(b)) => with_data!(Data, a, a => {
            if !keep_same_numbers(a, b, hits, alike) {
                return false;
            }
        }),
        _ => return false,
    }
    if probing.validity.is_some() || indexed.validity.is_some() {
        rows().zip(alike).for_each(|((i, j), alike)| *alike &= probing.is_valid(i) && indexed.is_valid(j));
    }
    true
}
