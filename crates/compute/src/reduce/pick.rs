//! Reducers that pick one of the values: the least, the greatest, the first or the last.

use std::marker::PhantomData;

use bytemuck::cast;
use deckle_array::{DType, Element};
use deckle_runtime::{Result, check_rows};

use super::Reduced;
use super::fold::{At, Fold, Job, LANES, each_run, prefetch_after, push_all};

pub const LEAST: u8 = 0;
pub const GREATEST: u8 = 1;
pub const FIRST: u8 = 2;
pub const LAST: u8 = 3;

#[derive(Clone, Copy)]
struct Pick<T, const RULE: u8>(PhantomData<T>);

impl<T: Element, const RULE: u8> Pick<T, RULE> {
    #[inline(always)]
    fn beyond(value: T, held: T) -> bool {
        if RULE == LEAST { value < held } else { value > held }
    }

    /// The first NaN is both the least and the greatest.
    #[inline(always)]
    fn replaces(value: T, held: T) -> bool {
        match RULE {
            FIRST => false,
            LAST => true,
            _ => Self::beyond(value, held) | (value.number().is_nan() & !held.number().is_nan()),
        }
    }
}

impl<T: Element, const RULE: u8> Fold for Pick<T, RULE> {
    type In = T;
    /// The value's bits, and one more than its row.
    type State = [u64; 2];

    #[inline(always)]
    fn push(self, state: &mut [u64; 2], value: T, at: At) {
        // Among many groups a new extreme is too frequent, and too irregular, for a branch.
        let is_better = (state[1] == 0) | Self::replaces(value, cast(state[0]));
        let choose = |new: u64, held: u64| std::hint::select_unpredictable(is_better, new, held);
        *state = [choose(cast(value), state[0]), choose(at.row as u64 + 1, state[1])];
    }

    fn merge(self, state: &mut [u64; 2], later: &[u64; 2]) {
        if later[1] != 0 && (state[1] == 0 || Self::replaces(cast(later[0]), cast(state[0]))) {
            *state = *later;
        }
    }

    #[inline(always)]
    fn run(self, state: &mut [u64; 2], values: &[T], at: At) {
        if RULE == FIRST || RULE == LAST {
            let row = if RULE == FIRST { 0 } else { values.len() - 1 };
            return self.push(state, values[row], at.down(row));
        }
        let better = |held: T, value: T| if Self::beyond(value, held) { value } else { held };
        let (rows, rest) = values.as_chunks::<LANES>();
        let (mut lanes, mut nans) = ([values[0]; LANES], [0u64; LANES]);
        for row in rows {
            prefetch_after(row);
            for lane in 0..LANES {
                lanes[lane] = better(lanes[lane], row[lane]);
                nans[lane] |= u64::from(row[lane].number().is_nan());
            }
        }
        if std::hint::black_box(nans) != [0; LANES] || rest.iter().any(|value| value.number().is_nan()) {
            return push_all(self, state, values, at);
        }
        let best = std::hint::black_box(lanes).iter().chain(rest).copied().fold(values[0], better);
        if state[1] == 0 || Self::replaces(best, cast(state[0])) {
            let row = values.iter().position(|&value| value == best).unwrap_or(0);
            self.push(state, values[row], at.down(row));
        }
    }

    /// In a short run a new extreme is too frequent, and too irregular, for a branch.
    fn short_runs(self, states: &mut [[u64; 2]], values: &[T], ends: &[u32], at: At) {
        each_run(states, values, ends, at, |state, run, at| {
            let Some(&first) = run.first() else { return };
            let (mut best, mut row, mut any_nan) = (first, 0, false);
            for (place, &value) in run.iter().enumerate() {
                let is_better = RULE == LAST || RULE != FIRST && Self::beyond(value, best);
                row = std::hint::select_unpredictable(is_better, place, row);
                best = if is_better { value } else { best };
                any_nan |= value.number().is_nan();
            }
            if any_nan { push_all(self, state, run, at) } else { self.push(state, best, at.down(row)) }
        });
    }
}

/// Runs a body with `$T` naming the 64-bit type that holds a job's values exactly.
macro_rules! with_exact_type {
    ($job:ident, $T:ident => $body:expr) => {
        with_exact_type!(@ $job, $T, $body, DType::I64 => i64, DType::U64 => u64, _ => f64)
    };
    (@ $job:ident, $T:ident, $body:expr, $($dtype:pat => $type:ty),*) => {
        match $job.values.data.dtype() { $($dtype => { type $T = $type; $body })* }
    };
}

pub fn values<'h, const RULE: u8>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    with_exact_type!(job, T => job.fold(Pick::<T, RULE>(PhantomData), |&[bits, row], _| {
        Ok((row != 0).then(|| cast::<u64, T>(bits)))
    }))
}

/// The row of each value picked, or -1.
pub fn positions<'h, const RULE: u8>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    with_exact_type!(job, T => job.fold(Pick::<T, RULE>(PhantomData), |&[_, row], origin| {
        Ok(Some(check_rows(row.saturating_sub(origin as u64), "positions")? as i32 - 1))
    }))
}
