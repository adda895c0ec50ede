//! Sums that round nothing, for a block of values of similar size, which is nearly every block.
//!
//! Each value is cut at one binary place into a high part and a low one, both so short that any sum of them
//! fits a float. They can then be added in any order, with one plain addition of a pair for each value, where
//! a compensated sum takes seven.

use std::hint::black_box;

use bytemuck::{cast, cast_slice, cast_slice_mut};
use deckle_runtime::simd;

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
/// The values in a cache line, and how far ahead of one they are asked for.
const LINE: usize = 2 * WAYS;
const AHEAD: usize = 512;

type Line = [[f64; WAYS]; 2];
type Parts = [f64; 2];

/// In each way, the least size among values that are not zero, and the greatest.
///
/// Only the upper half of a size's bits counts, since AVX2 has no least or greatest of 64-bit integers.
#[derive(Clone, Copy)]
struct Sizes {
    least: [u32; 2 * WAYS],
    most: [u32; 2 * WAYS],
}

impl Sizes {
    const NONE: Self = Self { least: [u32::MAX; 2 * WAYS], most: [0; 2 * WAYS] };

    #[inline(always)]
    fn include(&mut self, values: [f64; WAYS]) {
        let sizes = values.map(|value| value.abs().to_bits());
        let [below, sizes]: [[u32; 2 * WAYS]; 2] =
            [cast(sizes.map(|size| size.wrapping_sub(1))), cast(sizes)];
        for half in 0..2 * WAYS {
            self.least[half] = self.least[half].min(below[half]);
            self.most[half] = self.most[half].max(sizes[half]);
        }
    }

    #[inline(always)]
    fn exponents(self) -> Exponents {
        let [least, most]: [[u64; WAYS]; 2] = cast([self.least, self.most]);
        Exponents(least.into_iter().fold(u64::MAX, u64::min) >> 52, most.into_iter().fold(0, u64::max) >> 52)
    }
}

/// The least and the greatest.
#[derive(Clone, Copy)]
struct Exponents(u64, u64);

impl Exponents {
    /// A cut with `room` for values that many binary orders larger. `None` if some value is not finite, or if
    /// they lie too far apart.
    fn cut(self, room: u64) -> Option<Cut> {
        let exponent = self.1 + room + GROWTH;
        Some(Cut(f64::from_bits(exponent << 52 | 1 << 51))).filter(|&cut| exponent < 2045 && self.suit(cut))
    }

    fn suit(self, cut: Cut) -> bool {
        let greatest = (cut.0.to_bits() >> 52) - GROWTH;
        self.1 <= greatest && greatest <= self.0 + WIDEST_RANGE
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
}

/// Runs `sum` with a cut guessed from the first values. It measures them all as it goes, so that memory is read
/// once, and runs again if the guess was wrong. Gives false if the values have no cut.
fn with_cut(values: &[f64], mut sum: impl FnMut(Cut) -> Exponents) -> bool {
    let sizes = values.iter().take(SAMPLE).map(|value| value.abs().to_bits());
    let (least, most) =
        sizes.fold((u64::MAX, 0), |(least, most), size| (least.min(size.wrapping_sub(1)), most.max(size)));
    let sample = Exponents(least >> 52, most >> 52);
    let Some(guess) = sample.cut(ROOM).or(sample.cut(0)).filter(|_| values.len() <= BLOCK) else {
        return false;
    };
    let all = sum(guess);
    all.suit(guess) || all.cut(0).is_some_and(|cut| sum(cut).suit(cut))
}

/// The whole lines of some values, and the rest of them, if any, padded with zeros.
#[inline(always)]
fn lines_of(values: &[f64]) -> (&[Line], Option<Line>) {
    let (lines, rest) = values.as_chunks::<LINE>();
    let last = || cast::<[f64; LINE], _>(std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0.0)));
    (cast_slice(lines), (!rest.is_empty()).then(last))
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
    with_cut(values, |cut| sum_runs(cut, values, ends, sums))
}

#[inline(never)]
fn sum_runs(cut: Cut, values: &[f64], ends: &[u32], sums: &mut [Compensated]) -> Exponents {
    simd::widest(
        #[inline(always)]
        move || {
            // Each is the sum of every fourth part so far, so any four in a row add up to the sum of all.
            let mut history = Aligned([[0.0; LINE + STRETCH]; 2]);
            let ([highs, lows], mut done, mut before) = (&mut history.0, 0, [0.0; 2]);
            let mut running = Running { ways: [[0.0; WAYS]; 2], sizes: Sizes::NONE };
            for (start, stretch) in (0..).step_by(STRETCH).zip(values.chunks(STRETCH)) {
                highs[WAYS..LINE].copy_from_slice(&running.ways[0]);
                lows[WAYS..LINE].copy_from_slice(&running.ways[1]);
                let (high, low) = (cast_slice_mut(&mut highs[LINE..]), cast_slice_mut(&mut lows[LINE..]));
                let (lines, last) = lines_of(stretch);
                running.add(cut, lines, high, low);
                if let Some(last) = last {
                    running.add(cut, &[last], &mut high[lines.len()..], &mut low[lines.len()..]);
                }
                for (sum, &end) in sums[done..].iter_mut().zip(&ends[done + 1..]) {
                    let at = (end as usize).wrapping_sub(start);
                    if at > STRETCH {
                        break;
                    }
                    let parts = |way: usize| [highs[at + WAYS + way], lows[at + WAYS + way]];
                    let all = add(add(parts(0), parts(2)), add(parts(1), parts(3)));
                    *sum = Compensated { sum: all[0] - before[0], error: all[1] - before[1] };
                    (done, before) = (done + 1, all);
                }
            }
            sums[done..].fill(Compensated::default());
            running.sizes.exponents()
        },
    )
}

/// What is carried from one line of values to the next, in vector registers.
#[derive(Clone, Copy)]
struct Running {
    /// The sums of the high parts, and of the low ones.
    ways: [[f64; WAYS]; 2],
    sizes: Sizes,
}

impl Running {
    #[inline(always)]
    fn add(&mut self, cut: Cut, lines: &[Line], highs: &mut [Line], lows: &mut [Line]) {
        // Left to itself the optimiser follows what is done with the lanes afterwards, and keeps them scalar.
        let Self { ways: [mut high, mut low], mut sizes } = *black_box(&*self);
        for ((line, highs), lows) in lines.iter().zip(highs).zip(lows) {
            simd::prefetch(line.as_flattened(), AHEAD);
            for (half, values) in (*line).into_iter().enumerate() {
                sizes.include(values);
                for way in 0..WAYS {
                    [high[way], low[way]] = add([high[way], low[way]], cut.parts(values[way]));
                }
                (highs[half], lows[half]) = (high, low);
            }
        }
        *self = Self { ways: [high, low], sizes };
        black_box(self);
    }
}

/// Two sums for each group. The padding keeps them from looking alike to the processor's store buffer.
type GroupSums = [[Parts; 256 + 4]; 2];

/// The sum of each of `count` groups, where value `i` belongs to `ids[i]`, or false if the values have no cut.
pub fn by_id(values: &[f64], ids: &[u8], count: usize, mut visit: impl FnMut(usize, Compensated)) -> bool {
    let (mut sums, mut is_used) = (Aligned([[[0.0; 2]; 256 + 4]; 2]), false);
    let has_cut = with_cut(values, |cut| {
        if std::mem::replace(&mut is_used, true) {
            sums.0.as_flattened_mut().fill([0.0; 2]);
        }
        sum_groups(cut, values, ids, &mut sums.0)
    });
    simd::widest(
        #[inline(always)]
        move || {
            for group in 0..if has_cut { count.min(256) } else { 0 } {
                let [sum, error] = add(sums.0[0][group], sums.0[1][group]);
                visit(group, Compensated { sum, error });
            }
        },
    );
    has_cut
}

#[inline(never)]
fn sum_groups(cut: Cut, values: &[f64], ids: &[u8], sums: &mut GroupSums) -> Exponents {
    simd::widest(
        #[inline(always)]
        move || {
            let ((lines, last), (ids, rest)) = (lines_of(values), ids[..values.len()].as_chunks::<LINE>());
            let mut sizes = Sizes::NONE;
            add_each(cut, lines, ids, sums, &mut sizes);
            if let Some(last) = last {
                let ids = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
                add_each(cut, &[last], &[ids], sums, &mut sizes);
            }
            sizes.exponents()
        },
    )
}

#[inline(always)]
fn add_each(cut: Cut, lines: &[Line], ids: &[[u8; LINE]], sums: &mut GroupSums, all: &mut Sizes) {
    let mut sizes = *black_box(&*all);
    for (line, ids) in lines.iter().zip(ids) {
        simd::prefetch(line.as_flattened(), AHEAD);
        for (half, values) in (*line).into_iter().enumerate() {
            sizes.include(values);
            for way in 0..WAYS {
                let sum = &mut sums[way % 2][usize::from(ids[WAYS * half + way])];
                *sum = add(*sum, cut.parts(values[way]));
            }
        }
    }
    *all = sizes;
    black_box(all);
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
