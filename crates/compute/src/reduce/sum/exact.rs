//! Sums that round nothing, for a block of values of similar size, which is nearly every block.
//!
//! Each value is cut at one binary place into a high part and a low one, both so short that any sum of them
//! fits a float. They can then be added in any order, with one plain addition of a pair for each value, where
//! a compensated sum takes seven.

use deckle_array::simd;

use super::Compensated;
use crate::reduce::fold::BLOCK;

/// How far the exponents of a block may lie apart: the 53 bits of two floats, less those of one value and
/// those that each sum can grow by.
const WIDEST_RANGE: u64 = 54 - 2 * BLOCK.ilog2() as u64;
/// Values cut at a time. Their parts stay in the first-level cache.
const STRETCH: usize = 256;
/// Running sums kept side by side, so that an addition need not wait for the one before it.
const WAYS: usize = 4;

type Parts = [f64; 2];

/// Adding this to a value rounds its low part away.
#[derive(Clone, Copy)]
struct Cut(f64);

impl Cut {
    /// `None` if some value is not finite, or if they lie too far apart.
    #[inline(always)]
    fn of(values: &[f64]) -> Option<Self> {
        let (least, most) = values.iter().fold((u64::MAX, 0), |(least, most), value| {
            let size = value.to_bits() << 1;
            (least.min(size.wrapping_sub(1)), most.max(size))
        });
        let (least, most) = (least >> 53, most >> 53);
        let exponent = most + u64::from(BLOCK.ilog2());
        (values.len() <= BLOCK && most <= least + WIDEST_RANGE && exponent < 2045)
            .then(|| Self(f64::from_bits(exponent << 52 | 1 << 51)))
    }

    #[inline(always)]
    fn parts(self, value: f64) -> Parts {
        let high = (value + self.0) - self.0;
        [high, value - high]
    }

    #[inline(always)]
    fn all(self, values: &[f64], out: &mut [Parts]) {
        out.iter_mut().zip(values).for_each(|(out, &value)| *out = self.parts(value));
    }
}

#[inline(always)]
fn add(a: Parts, b: Parts) -> Parts {
    [a[0] + b[0], a[1] + b[1]]
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned<T>(T);

/// Writes the sum of each run, `values[ends[i]..ends[i + 1]]`, as the difference of two running sums. No run
/// has a loop of its own, so there is no guessing where it ends. Gives false if the values have no cut.
pub fn by_run(values: &[f64], ends: &[u32], sums: &mut [Compensated]) -> bool {
    simd::widest(
        #[inline(always)]
        move || {
            let Some(cut) = Cut::of(values) else { return false };
            // Each is the sum of every fourth value so far, so any four in a row add up to the sum of all.
            let mut running = Aligned([[0.0; 2]; WAYS + STRETCH]);
            let (running, mut done, mut before) = (&mut running.0, 0, [0.0; 2]);
            let mut ways = [0.0; 2 * WAYS];
            for (start, stretch) in (0..).step_by(STRETCH).zip(values.chunks(STRETCH)) {
                running[..WAYS].as_flattened_mut().copy_from_slice(&ways);
                cut.all(stretch, &mut running[WAYS..]);
                let lines = running[WAYS..].as_flattened_mut().as_chunks_mut::<{ 4 * WAYS }>().0;
                for (at, line) in lines.iter_mut().take(stretch.len().div_ceil(2 * WAYS)).enumerate() {
                    simd::prefetch(values, BLOCK + start + 2 * WAYS * at);
                    for half in line.as_chunks_mut::<{ 2 * WAYS }>().0 {
                        (0..2 * WAYS).for_each(|lane| ways[lane] += half[lane]);
                        *half = ways;
                    }
                }
                for (sum, &end) in sums[done..].iter_mut().zip(&ends[done + 1..]) {
                    let Some(&[a, b, c, d]) =
                        running.get(end as usize - start..).and_then(<[_]>::first_chunk)
                    else {
                        break;
                    };
                    let all = add(add(a, b), add(c, d));
                    *sum = Compensated { sum: all[0] - before[0], error: all[1] - before[1] };
                    (done, before) = (done + 1, all);
                }
            }
            sums[done..].fill(Compensated::default());
            true
        },
    )
}

/// The sum of each of `count` groups, where value `i` belongs to `ids[i]`, or false if the values have no cut.
pub fn by_id(values: &[f64], ids: &[u8], count: usize, mut visit: impl FnMut(usize, Compensated)) -> bool {
    simd::widest(
        #[inline(always)]
        move || {
            let Some(cut) = Cut::of(values) else { return false };
            // The padding keeps one group's sums from looking alike to the processor's store buffer.
            let mut sums = Aligned([[[0.0; 2]; 256 + 4]; 2]);
            let mut parts = Aligned([[0.0; 2]; STRETCH]);
            for (start, (stretch, ids)) in
                (0..).step_by(STRETCH).zip(values.chunks(STRETCH).zip(ids.chunks(STRETCH)))
            {
                cut.all(stretch, &mut parts.0);
                add_each(&mut sums.0, ids, &parts.0, values, BLOCK + start);
            }
            for group in 0..count.min(256) {
                let [sum, error] = add(sums.0[0][group], sums.0[1][group]);
                visit(group, Compensated { sum, error });
            }
            true
        },
    )
}

#[inline(always)]
fn add_each(sums: &mut [[Parts; 260]; 2], ids: &[u8], parts: &[Parts], values: &[f64], later: usize) {
    let mut push = |way: usize, id: u8, parts: Parts| {
        let sum = &mut sums[way][usize::from(id)];
        *sum = add(*sum, parts);
    };
    let lines = ids.as_chunks::<8>().0;
    for (line, (ids, parts)) in lines.iter().zip(parts.as_chunks::<8>().0).enumerate() {
        simd::prefetch(values, later + 8 * line);
        (0..8).for_each(|lane| push(lane % 2, ids[lane], parts[lane]));
    }
    (8 * lines.len()..ids.len()).for_each(|at| push(0, ids[at], parts[at]));
}

#[cfg(test)]
mod tests {
    use super::{BLOCK, Compensated, WIDEST_RANGE, by_id, by_run};

    /// Whole multiples of 2^-52 with every bit in use, from 1 up to the widest range that has a cut.
    fn values(seed: u64, signed: bool) -> Vec<f64> {
        let states = std::iter::successors(Some(seed), |state| {
            Some(state.wrapping_mul(6364136223846793005).wrapping_add(1))
        });
        let value = |state: u64| {
            let exponent = 1023 + [0, WIDEST_RANGE, WIDEST_RANGE, state >> 59][(state >> 57) as usize % 4];
            f64::from_bits((state >> 56 & u64::from(signed)) << 63 | exponent << 52 | state >> 12 | 1)
        };
        states.skip(9).take(BLOCK).map(value).collect()
    }

    fn units(value: f64) -> i128 {
        (value * 2f64.powi(52)) as i128
    }

    #[test]
    fn sums_are_exact_at_the_widest_range() {
        for seed in 0..200 {
            let values = values(seed, seed % 2 == 0);
            let ends = [0, 0, 1, 256, 256, 257 + seed as u32, 2045, 2048, 2048];
            let mut sums = [Compensated::default(); 8];
            assert!(by_run(&values, &ends, &mut sums));
            for (sum, run) in sums.iter().zip(ends.windows(2)) {
                let expected: i128 =
                    values[run[0] as usize..run[1] as usize].iter().map(|&it| units(it)).sum();
                assert_eq!(units(sum.sum) + units(sum.error), expected);
            }
            let ids: Vec<u8> = (0..BLOCK).map(|at| u8::from(at % 100 == 7)).collect();
            assert!(by_id(&values, &ids, 2, |group, sum| {
                let own = values.iter().zip(&ids).filter(|(_, id)| usize::from(**id) == group);
                assert_eq!(units(sum.sum) + units(sum.error), own.map(|(&it, _)| units(it)).sum());
            }));
        }
    }

    #[test]
    fn values_too_far_apart_or_not_finite_have_no_cut() {
        for odd in [2f64.powi(WIDEST_RANGE as i32 + 1), 1e-300, f64::NAN, f64::INFINITY, f64::MAX] {
            assert!(!by_run(&[1.5, odd], &[0, 2], &mut [Compensated::default()]));
        }
    }
}
