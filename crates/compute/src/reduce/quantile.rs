//! Quantiles, by selection in a copy of each group's values.

use deckle_array::{Arena, Bounds, Buckets, Data, Dealer, Element, Id, with_data, with_ids};
use deckle_runtime::parallel::{self, CHUNK, Scatter};
use deckle_runtime::{Result, Scratch, fail, simd};

use super::fold::Job;
use super::{Groups, Reduced, Values, bracket, by_run};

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
        Groups::Ids { ids, .. } if width == 1 => return with_ids!(ids, ids => by_id(job, ids, q)),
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
                if let Some(result) =
                    (width == 1).then(|| bracket::quantile(&values, rows.clone(), q)).transpose()?.flatten()
                {
                    // SAFETY: each group belongs to one task.
                    unsafe { results.set(group, Some(result)) };
                    continue;
                }
                kept.reserve(rows.len())?;
                for column in (task % tiles * tile..width).take(tile) {
                    let kept = &mut kept[..rows.len()];
                    let result = match with_data!(Data, values.data, data => {
                        gather(data, &values, order, rows.start, column, kept)
                    }) {
                        None => Some(f64::NAN),
                        Some(0) => None,
                        Some(len) => Some(select(&mut kept[..len], len, q)),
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

/// Single values are dealt to their groups as they are read, which spares a scattered read of each.
fn by_id<'h, I: Id>(job: Job<'_, 'h>, ids: &[I], q: f64) -> Result<Reduced<'h>> {
    // No number has either of these as its key.
    const SKIPPED: i64 = i64::MAX;
    const NAN: i64 = i64::MIN;
    let (arena, values, count) = (Arena::default(), job.values, job.groups.count());
    let floats = match values.data {
        Data::F64(floats) => floats,
        data => f64::slice(data.cast(deckle_array::DType::F64, &arena)?).unwrap_or_default(),
    };
    let dealer = Dealer::new(ids, count, &arena)?;
    let bounds = Bounds::Offsets(dealer.offsets);
    let mut keys = Scratch::<i64>::reused(bounds.start(count))?;
    let out = Scatter::new(&mut keys);
    dealer.deal(|place, row| {
        let value = floats[row];
        let key = if value.is_nan() { NAN } else { ordered(value.to_bits() as i64) };
        // SAFETY: group ids are the library's own and do not change, so each place is dealt once.
        unsafe { out.set(place, if values.keeps(value, row) { key } else { SKIPPED }) };
        out.prefetch(place + 8);
    })?;
    let batches = by_run::batches(bounds, count, CHUNK / 4);
    let sizes = batches.iter().map(|groups| bounds.start(groups.end) - bounds.start(groups.start));
    job.collect(|results| {
        parallel::each(
            batches.iter().cloned().zip(parallel::split(&mut keys, sizes)),
            |(groups, mut rest)| {
                for group in groups {
                    let own = rest.split_off_mut(..bounds.range(group).len()).unwrap_or_default();
                    let (len, has_nan) = own.iter().fold((0, false), |(len, any), &key| {
                        (len + usize::from(key != SKIPPED), any | (key == NAN))
                    });
                    let result =
                        if has_nan { Some(f64::NAN) } else { (len > 0).then(|| select(own, len, q)) };
                    // SAFETY: each group belongs to one task.
                    unsafe { results.set(group, result) };
                }
            },
        )
    })
}

/// Maps the bits of floats to integers in the same order, and back.
#[inline(always)]
pub(super) fn ordered(bits: i64) -> i64 {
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

/// The rank that a quantile of `len` values starts at, and how far it lies towards the next.
pub(super) fn rank_of(len: usize, q: f64) -> (usize, f64) {
    let place = q * (len - 1) as f64;
    (place as usize, place - (place as usize) as f64)
}

/// The quantile of the least `len` keys.
fn select(keys: &mut [i64], len: usize, q: f64) -> f64 {
    let (rank, fraction) = rank_of(len, q);
    let (_, &mut low, above) = keys.select_nth_unstable(rank);
    between(low, above.iter().filter(|_| fraction > 0.0).copied().min().unwrap_or(low), fraction)
}

pub(super) fn between(low: i64, high: i64, fraction: f64) -> f64 {
    let [low, high] = [low, high].map(|key| f64::from_bits(ordered(key) as u64));
    if fraction == 0.0 {
        return low;
    }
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
