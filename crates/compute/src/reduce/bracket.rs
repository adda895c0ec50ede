//! A quantile of a long run in one pass, as in the method of Floyd and Rivest.
//!
//! A sample gives two values that almost surely bracket it. The pass counts the values on each side, and copies
//! only the few in between.

use std::ops::Range;

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

use super::Values;
use super::fold::{BLOCK, Reader};
use super::quantile::{between, ordered, rank_of};

const SHORTEST: usize = 2 * CHUNK;
const MOST_SAMPLED: usize = 1 << 15;
/// Stands for a value that is skipped. It lies above every number.
const SKIPPED: i64 = i64::MAX;

/// How many values lie below the bracket, up to its start, up to its end, and at all.
#[derive(Default)]
struct Census {
    counts: [usize; 4],
    has_nan: bool,
    inside: Vec<i64>,
}

#[inline(always)]
fn key_of(value: f64) -> i64 {
    ordered(value.to_bits() as i64)
}

fn census(values: &Values<'_>, rows: Range<usize>, [low, high]: [i64; 2]) -> Census {
    let (mut found, mut reader) = (Census::default(), Reader::<f64>::new(values.data));
    let (mut spare, mut flags, mut places) = ([0.0; BLOCK], [[0; 8]; BLOCK / 8], [0; BLOCK + 8]);
    for rows in parallel::blocks(rows, BLOCK) {
        let mut block = reader.get(rows.clone());
        if values.skips_any() {
            let mut len = 0;
            for (row, &value) in rows.zip(block) {
                spare[len] = value;
                len += usize::from(values.keeps(value, row));
            }
            block = &spare[..len];
        }
        let flat = flags.as_flattened_mut();
        flat[block.len()..].fill(0);
        let sums = simd::widest(
            #[inline(always)]
            || {
                flat.iter_mut().zip(block).fold([0u64; 4], |[below, started, ended, nans], (flag, &value)| {
                    let key = key_of(value);
                    *flag = u8::from((key > low) & (key < high));
                    [
                        below + u64::from(key < low),
                        started + u64::from(key <= low),
                        ended + u64::from(key <= high),
                        nans | u64::from(value.is_nan()),
                    ]
                })
            },
        );
        let own = [sums[0] as usize, sums[1] as usize, sums[2] as usize, block.len()];
        found.counts.iter_mut().zip(own).for_each(|(count, own)| *count += own);
        found.has_nan |= sums[3] != 0;
        found
            .inside
            .extend(simd::positions(&flags, &mut places).iter().map(|&at| key_of(block[usize::from(at)])));
    }
    found
}

/// The quantile of some rows of one column, or `None` if they are few, or the sample misleads.
pub fn quantile(values: &Values<'_>, rows: Range<usize>, q: f64) -> Result<Option<f64>> {
    if rows.len() < SHORTEST {
        return Ok(None);
    }
    let step = rows.len() / (rows.len() / 64).min(MOST_SAMPLED);
    let draw = |at: usize| {
        // Each is from a scattered place in its stretch, so that no period in the data can bias the sample.
        let row =
            rows.start + at * step + ((at as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize % step;
        let value = <f64 as deckle_array::Element>::from_number(values.data.get(row));
        if values.keeps(value, row) { key_of(value) } else { SKIPPED }
    };
    let mut sample = vec![0; rows.len() / step];
    parallel::each(parallel::chunks(&mut sample, 1 << 12), |(start, keys)| {
        keys.iter_mut().zip(start..).for_each(|(key, at)| *key = draw(at))
    })?;
    sample.retain(|&key| key != SKIPPED);
    if sample.len() < 256 {
        return Ok(None);
    }
    // That is at least four standard deviations of the quantile's rank in the sample.
    let (middle, margin) = (rank_of(sample.len(), q).0, 2 * sample.len().isqrt());
    let mut nth = |rank: Option<usize>| {
        rank.filter(|&rank| rank < sample.len()).map(|rank| *sample.select_nth_unstable(rank).1)
    };
    let [low, high] =
        [nth(middle.checked_sub(margin)).unwrap_or(i64::MIN), nth(Some(middle + margin)).unwrap_or(i64::MAX)];

    let parts = parallel::map(parallel::blocks(rows, 2 * CHUNK), |rows| census(values, rows, [low, high]))?;
    if parts.iter().any(|part| part.has_nan) {
        return Ok(Some(f64::NAN));
    }
    let [below, started, ended, len] =
        [0, 1, 2, 3].map(|at| parts.iter().map(|part| part.counts[at]).sum::<usize>());
    let (mut inside, (rank, fraction)) =
        (parts.iter().map(|part| &part.inside[..]).collect::<Vec<_>>().concat(), rank_of(len.max(1), q));
    let mut key_at = |rank: usize| match rank {
        _ if rank < below || rank >= ended => None,
        _ if rank < started => Some(low),
        _ if rank - started < inside.len() => Some(*inside.select_nth_unstable(rank - started).1),
        _ => Some(high),
    };
    Ok(key_at(rank)
        .zip(key_at(rank + usize::from(fraction > 0.0)))
        .map(|(low, high)| between(low, high, fraction)))
}
