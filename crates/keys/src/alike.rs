//! Confirms a block of matches a field at a time, so that each layout is looked at once and not for each key.

use deckle_array::{Array, Bounds, Data, Element, Layout, with_data};
use deckle_runtime::{Result, parallel, simd};

use crate::compare::equal;
use crate::words::BLOCK;

/// Up to this many bytes, strings are compared as one word.
const SHORT: usize = 16;
/// How far ahead of a comparison its key is asked for.
const AHEAD: usize = 16;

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

/// The numbers in each item and all the numbers, if the items are rectangles with no null inside.
pub fn flat_rows<'a>(array: &Array<'a>) -> Option<(usize, Data<'a>)> {
    match &array.layout {
        Layout::Numbers(data) => Some((1, *data)),
        Layout::Lists { bounds: Bounds::Fixed(size), items } if items.validity.is_none() => {
            flat_rows(items).map(|(width, data)| (size * width, data))
        }
        _ => None,
    }
}

fn same_shape(a: &Array<'_>, b: &Array<'_>) -> bool {
    match (&a.layout, &b.layout) {
        (Layout::Lists { bounds: x, items: a }, Layout::Lists { bounds: y, items: b }) => {
            x.start(1) == y.start(1) && same_shape(a, b)
        }
        (a, b) => matches!((a, b), (Layout::Numbers(_), Layout::Numbers(_))),
    }
}

fn keep_same_rows(a: &[u8], b: &[u8], size: usize, hits: &[[u32; 2]], alike: &mut [bool]) {
    for (at, (&[i, j], alike)) in hits.iter().zip(alike).enumerate() {
        if let Some(later) = hits.get(at + AHEAD) {
            simd::prefetch(b, later[1] as usize * size);
            simd::prefetch(b, (later[1] as usize + 1) * size);
        }
        let (a, b) = (&a[i as usize * size..][..size], &b[j as usize * size..][..size]);
        // Two overlapping words cover a short row, with no call.
        *alike &= match size {
            SHORT..=32 => {
                (a[..SHORT] == b[..SHORT]) & (a[size - SHORT..][..SHORT] == b[size - SHORT..][..SHORT])
            }
            _ => a == b,
        };
    }
}

/// Clears the flag of each `[probing row, indexed row]` that is not stored alike. That proves nothing, and
/// nor does a result of false, which means that the layouts have no quick test.
fn keep_alike(probing: &Array<'_>, indexed: &Array<'_>, hits: &[[u32; 2]], alike: &mut [bool]) -> bool {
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
        (Layout::Lists { .. }, Layout::Lists { .. }) => {
            let Some(((size, a), (other, b))) = flat_rows(probing).zip(flat_rows(indexed)) else {
                return false;
            };
            if size != other || a.dtype() != b.dtype() || !same_shape(probing, indexed) {
                return false;
            }
            keep_same_rows(a.bytes(), b.bytes(), size * a.dtype().size(), hits, alike);
        }
        _ => return false,
    }
    if probing.validity.is_some() || indexed.validity.is_some() {
        rows().zip(alike).for_each(|((i, j), alike)| *alike &= probing.is_valid(i) && indexed.is_valid(j));
    }
    true
}

/// Calls `visit` on each of up to [`BLOCK`] pairs of a probing row and an indexed row, with whether their keys are equal.
#[inline(always)]
pub fn confirm_each(
    probing: &Array<'_>,
    indexed: &Array<'_>,
    hits: &[[u32; 2]],
    mut visit: impl FnMut([u32; 2], bool),
) {
    let mut alike = [true; BLOCK];
    let is_tested = keep_alike(probing, indexed, hits, &mut alike);
    for (at, (&hit, alike)) in hits.iter().zip(alike).enumerate() {
        if !is_tested && let Some(later) = hits.get(at + AHEAD) {
            indexed.prefetch(later[1] as usize);
        }
        visit(hit, is_tested && alike || equal(probing, hit[0] as usize, indexed, hit[1] as usize));
    }
}

/// Whether every key equals its leader, the first key with its hash.
pub fn confirm_leaders(
    keys: &Array<'_>,
    task: usize,
    leader: impl Fn(usize) -> usize + Sync,
) -> Result<bool> {
    let parts = parallel::map(parallel::ranges(keys.len, task), |rows| {
        let (mut repeats, mut confirmed) = ([[0; 2]; BLOCK], true);
        parallel::blocks(rows, BLOCK).all(|rows| {
            let mut count = 0;
            // Reading all the leaders first lets their cache misses overlap.
            repeats
                .iter_mut()
                .zip(rows.clone())
                .for_each(|(pair, row)| *pair = [row as u32, leader(row) as u32]);
            for at in 0..rows.len() {
                let pair = repeats[at];
                repeats[count] = pair;
                count += usize::from(pair[0] != pair[1]);
            }
            confirm_each(keys, keys, &repeats[..count], |_, is_equal| confirmed &= is_equal);
            confirmed
        })
    })?;
    Ok(parts.into_iter().all(|confirmed| confirmed))
}
