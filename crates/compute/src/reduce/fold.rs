//! What a reducer must say about itself, and how its values reach it.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use bytemuck::Pod;
use deckle_array::{DType, Data, Element, Heap, bits};
use deckle_runtime::parallel::{self, Scatter};
use deckle_runtime::{Result, Scratch, simd};

use super::{Groups, Reduced, Values, by_id, by_run, converted};

/// The most values read at once: their float64 copies stay in the first-level cache.
pub const BLOCK: usize = 2048;
/// Independent accumulators in a vectorised run. Fixed, so that sums agree between processors.
pub const LANES: usize = 16;
/// The most short runs folded together.
pub const BUNDLE: usize = 256;
/// Rows of a wide array that are folded together.
pub const BAND: usize = 4;
/// Shorter runs are done before the lanes could be merged.
const SHORT_RUN: usize = 4 * LANES;

/// Where a value is, and where its result goes.
#[derive(Clone, Copy)]
pub struct At {
    pub row: usize,
    /// Among all the values.
    pub index: usize,
    /// Among all the results.
    pub slot: usize,
}

impl At {
    /// `rows` further down a single column.
    #[inline(always)]
    pub fn down(self, rows: usize) -> Self {
        Self { row: self.row + rows, index: self.index + rows, ..self }
    }

    #[inline(always)]
    fn across(self, columns: usize) -> Self {
        Self { index: self.index + columns, slot: self.slot + columns, ..self }
    }
}

/// A reduction that takes one value at a time. A zeroed state has seen none.
pub trait Fold: Copy + Sync {
    /// What values are converted to as they are loaded.
    type In: Element;
    type State: Pod + Send + Sync;
    /// Runs shorter than this go to [`Fold::short_runs`].
    const SHORT: usize = SHORT_RUN;
    /// Whether a zero changes nothing. Skipped values are then read as zeros, which needs no branch.
    const IGNORES_ZERO: bool = false;

    fn push(self, state: &mut Self::State, value: Self::In, at: At);

    /// Adds the state of the rows that follow.
    fn merge(self, state: &mut Self::State, later: &Self::State);

    /// Pushes a long run of one column. Worth overriding where lanes can work side by side.
    #[inline(always)]
    fn run(self, state: &mut Self::State, values: &[Self::In], at: At) {
        push_all(self, state, values, at);
    }

    /// Writes the states of up to [`BUNDLE`] short runs that follow one another: run `i` is
    /// `values[ends[i]..ends[i + 1]]`. Worth overriding where runs can work side by side.
    #[inline(always)]
    fn short_runs(self, states: &mut [Self::State], values: &[Self::In], ends: &[u32], at: At) {
        each_run(states, values, ends, at, |state, run, at| push_all(self, state, run, at));
    }

    /// Adds a block whose groups are numbered by bytes, if there is a quicker way than pushing each value.
    fn few_groups(self, _states: &mut [Self::State], _ids: &[u8], _values: &[Self::In]) -> bool {
        false
    }
}

/// Asks for the lanes that follow these by a page, since the processor's own prefetching stops at the end of each.
#[inline(always)]
pub fn prefetch_after<T>(lanes: &[T; LANES]) {
    (0..LANES).step_by(64 / size_of::<T>()).for_each(|at| simd::prefetch(lanes, at + 4096 / size_of::<T>()));
}

/// Calls `fold` with a zeroed state for each of some short runs.
#[inline(always)]
pub fn each_run<S: Pod, T>(
    states: &mut [S],
    values: &[T],
    ends: &[u32],
    at: At,
    fold: impl Fn(&mut S, &[T], At),
) {
    for (run, (state, ends)) in states.iter_mut().zip(ends.windows(2)).enumerate() {
        let (start, end) = (ends[0] as usize, ends[1] as usize);
        *state = S::zeroed();
        fold(state, &values[start..end], At { slot: at.slot + run, ..at.down(start) });
    }
}

#[inline(always)]
pub fn push_all<F: Fold>(fold: F, state: &mut F::State, values: &[F::In], at: At) {
    let mut local = *state;
    for (rows, &value) in values.iter().enumerate() {
        fold.push(&mut local, value, at.down(rows));
    }
    *state = local;
}

/// Gives blocks of values as `T`, converting a window at a time so that short reads share the cost.
pub struct Reader<'a, T> {
    data: Data<'a>,
    native: Option<&'a [T]>,
    window: Vec<T>,
    start: usize,
}

impl<'a, T: Element> Reader<'a, T> {
    pub fn new(data: Data<'a>) -> Self {
        Self { data, native: T::slice(data), window: Vec::new(), start: 0 }
    }

    /// At most [`BLOCK`] values.
    #[inline(always)]
    pub fn get(&mut self, range: Range<usize>) -> &[T] {
        if let Some(values) = self.native {
            return &values[range];
        }
        if range.start < self.start || range.end > self.start + self.window.len() {
            self.start = range.start;
            self.window.resize(BLOCK.min(self.data.len() - range.start), T::default());
            self.data.load(range.start, &mut self.window);
        }
        &self.window[range.start - self.start..range.end - self.start]
    }
}

impl Values<'_> {
    #[inline(always)]
    pub(super) fn skips_any(&self) -> bool {
        self.skip_nan || self.validity.is_some()
    }

    #[inline(always)]
    pub(super) fn keeps<T: Element>(&self, value: T, index: usize) -> bool {
        bits::is_valid(self.validity, index) && !(self.skip_nan && value.number().is_nan())
    }

    /// Pushes consecutive rows of a single column.
    #[inline(always)]
    pub(super) fn push_down<F: Fold>(&self, fold: F, state: &mut F::State, block: &[F::In], at: At) {
        if self.skips_any() {
            for (rows, &value) in block.iter().enumerate() {
                if self.keeps(value, at.index + rows) {
                    fold.push(state, value, at.down(rows));
                }
            }
        } else if block.len() < SHORT_RUN {
            push_all(fold, state, block, at);
        } else {
            *state = long_run(fold, *state, block, at);
        }
    }

    /// Pushes part of a row, each value to its own state.
    #[inline(always)]
    pub(super) fn push_across<F: Fold>(&self, fold: F, states: &mut [F::State], block: &[F::In], at: At) {
        if block.len() >= LANES && !self.skips_any() {
            return wide_row(fold, states, block, at);
        }
        for (columns, (state, &value)) in states.iter_mut().zip(block).enumerate() {
            if self.keeps(value, at.index + columns) {
                fold.push(state, value, at.across(columns));
            }
        }
    }
}

#[inline(never)]
fn long_run<F: Fold>(fold: F, mut state: F::State, block: &[F::In], at: At) -> F::State {
    simd::widest(
        #[inline(always)]
        move || {
            fold.run(&mut state, block, at);
            state
        },
    )
}

#[inline(never)]
fn wide_row<F: Fold>(fold: F, states: &mut [F::State], block: &[F::In], at: At) {
    simd::widest(
        #[inline(always)]
        move || {
            for (columns, (state, &value)) in states.iter_mut().zip(block).enumerate() {
                fold.push(state, value, at.across(columns));
            }
        },
    );
}

/// Pushes the same part of [`BAND`] rows, `width` apart, so that each state is loaded and stored once for all.
#[inline(never)]
pub(super) fn wide_band<F: Fold>(fold: F, states: &mut [F::State], values: &[F::In], width: usize, at: At) {
    simd::widest(
        #[inline(always)]
        move || {
            let count = states.len();
            let rows: [_; BAND] = std::array::from_fn(|row| &values[at.index + row * width..][..count]);
            for (columns, state) in states.iter_mut().enumerate() {
                let (mut local, at) = (*state, at.across(columns));
                for (down, row) in rows.iter().enumerate() {
                    let at = At { row: at.row + down, index: at.index + down * width, ..at };
                    fold.push(&mut local, row[columns], at);
                }
                *state = local;
            }
        },
    );
}

/// A reduction to run, and the dtype of its results.
#[derive(Clone, Copy)]
pub struct Job<'a, 'h> {
    pub groups: Groups<'a>,
    pub values: Values<'a>,
    pub dtype: DType,
    pub heap: &'h dyn Heap,
}

/// The results of a job, as the threads write them.
pub struct Results<'a, T> {
    out: &'a [Cell<T>],
    empty: Scatter<'a, u8>,
    any_empty: &'a AtomicBool,
}

// SAFETY: the cells are written only through methods whose callers promise not to race.
unsafe impl<T: Send> Sync for Results<'_, T> {}

impl<T: Copy> Results<'_, T> {
    /// Writes a result, or marks it as the result of nothing.
    ///
    /// # Safety
    /// No other thread may write the same slot.
    #[inline(always)]
    pub unsafe fn set(&self, slot: usize, result: Option<T>) {
        match result {
            Some(value) => self.out[slot].set(value),
            None => {
                // SAFETY: the caller owns the slot.
                unsafe { self.empty.set(slot, 1) };
                if !self.any_empty.load(Ordering::Relaxed) {
                    self.any_empty.store(true, Ordering::Relaxed);
                }
            }
        }
    }

    /// Writes the results of the slots from `first` on, in a loop that can be vectorised.
    ///
    /// # Safety
    /// No other thread may write the same slots.
    #[inline(always)]
    pub unsafe fn set_all(
        &self,
        first: usize,
        results: impl ExactSizeIterator<Item = Result<Option<T>>>,
    ) -> Result<()> {
        for (at, (cell, result)) in self.out[first..first + results.len()].iter().zip(results).enumerate() {
            match result? {
                Some(value) => cell.set(value),
                // SAFETY: the caller owns the slot.
                None => unsafe { self.set(first + at, None) },
            }
        }
        Ok(())
    }
}

impl<'h> Job<'_, 'h> {
    pub fn slots(&self) -> usize {
        self.groups.count().saturating_mul(self.values.width)
    }

    /// Allocates the results for `fill` to write.
    pub fn collect<T: Element>(
        self,
        fill: impl FnOnce(&Results<'_, T>) -> Result<()>,
    ) -> Result<Reduced<'h>> {
        let (mut empty, any_empty) = (Scratch::<u8>::zeroed(self.slots())?, AtomicBool::new(false));
        let data = converted(self.dtype, self.slots(), self.heap, |out| match out.len() {
            0 => Ok(()),
            _ => fill(&Results {
                out: Cell::from_mut(out).as_slice_of_cells(),
                empty: Scatter::new(&mut empty),
                any_empty: &any_empty,
            }),
        })?;
        let empty = &empty[..];
        let validity = match any_empty.into_inner() {
            true => Some(&*bits::collect(empty.len(), self.heap, |slot| empty[slot] == 0)?),
            false => None,
        };
        Ok(Reduced { data, validity })
    }

    /// Runs a fold. `finish` gets each state with the row from which its positions count.
    pub fn fold<F: Fold, T: Element>(
        self,
        fold: F,
        finish: impl Fn(&F::State, usize) -> Result<Option<T>> + Sync,
    ) -> Result<Reduced<'h>> {
        let Self { groups, values, .. } = self;
        self.collect(|results| match groups {
            Groups::Runs { bounds, count } => by_run::fold(fold, bounds, count, &values, &finish, results),
            Groups::Ids { ids, count } => {
                let mut states = Scratch::<F::State>::zeroed(self.slots())?;
                by_id::fold(fold, ids, count, &values, &mut states)?;
                let tasks = parallel::chunks(&mut states, parallel::CHUNK);
                let finished = parallel::try_map(tasks, |(start, states)| {
                    for (slot, state) in (start..).zip(states) {
                        let result = finish(state, 0)?;
                        // SAFETY: each task has its own range of slots.
                        unsafe { results.set(slot, result) };
                    }
                    Ok(())
                });
                finished.map(drop)
            }
        })
    }
}
