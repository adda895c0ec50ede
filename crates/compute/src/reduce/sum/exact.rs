//! Sums that round nothing, for a block of values of similar size, which is nearly every block.
//!
//! Each value is cut at one binary place into a high part and a low one, both so short that any sum of them
//! fits a float. They can then be added in any order, with one plain addition of a pair for each value, where
//! a compensated sum takes seven.

use deckle_array::simd;

use super::Compensated;
use crate::reduce::fold::BLOCK;

/// The bits that a sum can grow by in a block.
const GROWTH: u64 = BLOCK.ilog2() as u64;
/// How far the exponents of a block may lie apart, for the sums of both parts to fit 53 bits.
const WIDEST_RANGE: u64 = 54 - 2 * GROWTH;
/// A cut is guessed from this many values, with room for others this many binary orders larger.
const SAMPLE: usize = 32;
const ROOM: u64 = 4;
/// Values cut at a time. Their parts stay in the first-level cache.
const STRETCH: usize = 256;
/// Running sums kept side by side, so that an addition need not wait for the one before it.
const WAYS: usize = 4;
const LINE: usize = 2 * WAYS;

type Parts = [f64; 2];

/// The least and the greatest size among values that are not zero, as bits with the sign shifted out.
#[derive(Clone, Copy)]
struct Sizes(u64, u64);

impl Sizes {
    const NONE: Self = Self(u64::MAX, 0);

    #[inline(always)]
    fn with(self, value: f64) -> Self {
        let size = value.to_bits() << 1;
        Self(self.0.min(size.wrapping_sub(1)), self.1.max(size))
    }

    #[inline(always)]
    fn of(values: &[f64]) -> Self {
        values.iter().fold(Self::NONE, |sizes, &value| sizes.with(value))
    }

    /// A cut with `room` for values that many binary orders larger. `None` if some value is not finite, or if
    /// they lie too far apart.
    #[inline(always)]
    fn cut(self, room: u64) -> Option<Cut> {
        let exponent = (self.1 >> 53) + room + GROWTH;
        Some(Cut(f64::from_bits(exponent << 52 | 1 << 51))).filter(|&cut| exponent < 2045 && self.suit(cut))
    }

    #[inline(always)]
    fn suit(self, cut: Cut) -> bool {
        let greatest = (cut.0.to_bits() >> 52) - GROWTH;
        self.1 >> 53 <= greatest && greatest <= (self.0 >> 53) + WIDEST_RANGE
    }
}

/// Adding this to a value rounds its low part away.
#[derive(Clone, Copy)]
struct Cut(f64);

impl Cut {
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
    let sample = Sizes::of(&values[..values.len().min(SAMPLE)]);
    let Some(guess) = sample.cut(ROOM).or(sample.cut(0)).filter(|_| values.len() <= BLOCK) else {
        return false;
    };
    let sizes = sum_runs(guess, values, ends, sums);
    sizes.suit(guess) || sizes.cut(0).is_some_and(|cut| sum_runs(cut, values, ends, sums).suit(cut))
}

/// Measures the values as it goes, so that memory is read at an even pace, once.
#[inline(never)]
fn sum_runs(cut: Cut, values: &[f64], ends: &[u32], sums: &mut [Compensated]) -> Sizes {
    simd::widest(
        #[inline(always)]
        move || {
            // Each is the sum of every fourth value so far, so any four in a row add up to the sum of all.
            let mut running = Aligned([[0.0; 2]; WAYS + STRETCH]);
            let (running, mut done, mut before) = (&mut running.0, 0, [0.0; 2]);
            let mut lanes = Lanes { ways: [0.0; 2 * WAYS], least: [u64::MAX; LINE], most: [0; LINE] };
            for (start, stretch) in (0..).step_by(STRETCH).zip(values.chunks(STRETCH)) {
                running[..WAYS].as_flattened_mut().copy_from_slice(&lanes.ways);
                let out = running[WAYS..].as_flattened_mut().as_chunks_mut().0;
                let (lines, rest) = stretch.as_chunks::<LINE>();
                lanes.add(cut, lines, out);
                if !rest.is_empty() {
                    let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0.0));
                    lanes.add(cut, &[last], &mut out[lines.len()..]);
                }
                for (sum, &end) in sums[done..].iter_mut().zip(&ends[done + 1..]) {
                    let window =
                        running.get((end as usize).wrapping_sub(start)..).and_then(<[_]>::first_chunk);
                    let Some(&[a, b, c, d]) = window else { break };
                    let all = add(add(a, b), add(c, d));
                    *sum = Compensated { sum: before[0] - all[0], error: all[1] - before[1] };
                    (done, before) = (done + 1, all);
                }
            }
            sums[done..].fill(Compensated::default());
            Sizes(lanes.least.into_iter().fold(u64::MAX, u64::min), lanes.most.into_iter().fold(0, u64::max))
        },
    )
}

/// What is carried from one line of values to the next, in vector registers.
#[derive(Clone, Copy)]
struct Lanes {
    ways: [f64; 2 * WAYS],
    least: [u64; LINE],
    most: [u64; LINE],
}

impl Lanes {
    #[inline(always)]
    fn add(&mut self, cut: Cut, lines: &[[f64; LINE]], out: &mut [[f64; 2 * LINE]]) {
        // Left to itself the optimiser follows what is done with the lanes afterwards, and keeps them scalar.
        let Self { mut ways, mut least, mut most } = *std::hint::black_box(&*self);
        for (&line, out) in lines.iter().zip(out) {
            for lane in 0..LINE {
                Sizes(least[lane], most[lane]) = Sizes(least[lane], most[lane]).with(line[lane]);
            }
            for half in 0..2 {
                for lane in 0..2 * WAYS {
                    // The same steps in every lane give the negated high part in one, and the low part in the next.
                    let value = line[WAYS * half + lane / 2];
                    let kept = f64::from_bits(value.to_bits() & (lane as u64 % 2).wrapping_neg());
                    ways[lane] += kept - cut.parts(value)[0];
                }
                out[2 * WAYS * half..][..2 * WAYS].copy_from_slice(&ways);
            }
        }
        *self = Self { ways, least, most };
        std::hint::black_box(self);
    }
}

/// The sum of each of `count` groups, where value `i` belongs to `ids[i]`, or false if the values have no cut.
pub fn by_id(values: &[f64], ids: &[u8], count: usize, mut visit: impl FnMut(usize, Compensated)) -> bool {
    simd::widest(
        #[inline(always)]
        move || {
            let Some(cut) = Sizes::of(values).cut(0).filter(|_| values.len() <= BLOCK) else { return false };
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
