//! Quantiles, by selection in a copy of each group's values.

use deckle_array::{Arena, Bounds, Buckets, Element, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, fail, simd};

use super::fold::Job;
use super::{Groups, Reduced, Values, by_run};

/// How far ahead of a scattered read its cache line is asked for.
const AHEAD: usize = 16;

/// Interpolates linearly between the two nearest values, as NumPy does by default.
pub fn quantile<'h>(job: Job<'_, 'h>, q: f64) -> Result<Reduced<'h>> {
    if !(0.0..=1.0).contains(&q) {
        fail!(Range, "q is {q}; expected a number from 0 to 1");
    }
    let (arena, values, width) = (Arena::default(), job.values, job.values.width);
    let (bounds, order) = match job.groups {
        Groups::Runs { bounds, .. } => (bounds, None),
        Groups::Ids { ids, count } => {
            let buckets = Buckets::new(ids, count, &arena)?;
            (Bounds::Offsets(buckets.offsets), Some(buckets.rows))
        }
    };
    let count = job.groups.count();
    job.collect(|results| {
        // Eight float64 columns share a cache line.
        let tile =
            (CHUNK * count / (bounds.start(count) - bounds.start(0) + count)).clamp(8, 1024).min(width);
        let (batches, tiles) = (by_run::batches(bounds, count, CHUNK / 4 / tile), width.div_ceil(tile));
        let done = parallel::try_map_with(0..batches.len() * tiles, |kept: &mut Scratch<i64>, task| {
            for group in batches[task / tiles].clone() {
                let rows = bounds.range(group);
                kept.reserve(rows.len())?;
                for column in (task % tiles * tile..width).take(tile) {
                    let kept = &mut kept[..rows.len()];
                    let result = match with_data!(Data, values.data, data => {
                        gather(data, &values, order, rows.start, column, kept)
                    }) {
                        None => Some(f64::NAN),
                        Some(0) => None,
                        Some(len) => Some(select(&mut kept[..len], q)),
                    };
                    // SAFETY: each column of each group belongs to one task.
                    unsafe { results.set(group * width + column, result) };
                }
            }
            Ok(())
        });
        done.map(drop)
    })
}

/// Maps the bits of floats to integers in the same order, and back.
#[inline(always)]
fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

/// Copies the values that count, as ordered integers. Gives how many, or `None` if one is NaN.
fn gather<T: Element>(
    data: &[T],
    values: &Values<'_>,
    order: Option<&[i32]>,
    start: usize,
    column: usize,
    kept: &mut [i64],
) -> Option<usize> {
    let (mut len, mut any_nan) = (0, false);
    for place in start..start + kept.len() {
        if let Some(&later) = order.and_then(|rows| rows.get(place + AHEAD)) {
            simd::prefetch(data, later as usize * values.width + column);
        }
        let index = order.map_or(place, |rows| rows[place] as usize) * values.width + column;
        let value = f64::from_number(data[index].number());
        let keeps = values.keeps(value, index);
        kept[len] = ordered(value.to_bits() as i64);
        len += usize::from(keeps);
        any_nan |= keeps & value.is_nan();
    }
    (!any_nan).then_some(len)
}

fn select(keys: &mut [i64], q: f64) -> f64 {
    let value = |key: i64| f64::from_bits(ordered(key) as u64);
    let place = q * (keys.len() - 1) as f64;
    let fraction = place - (place as usize) as f64;
    let (_, &mut low, above) = keys.select_nth_unstable(place as usize);
    let (low, high) = match above.iter().min() {
        Some(&high) if fraction > 0.0 => (value(low), value(high)),
        _ => return value(low),
    };
    let gap = high - low;
    if !gap.is_finite() || fraction == 0.5 && (low + high).is_infinite() {
        low * (1.0 - fraction) + high * fraction
    } else if fraction == 0.5 {
        (low + high) / 2.0
    } else if fraction < 0.5 {
        low + gap * fraction
    } else {
        high - gap * (1.0 - fraction)
    }
}
