//! Work cut into tasks, and shared among the threads.
//!
//! The calling thread works beside the pool's, so a job of one task never wakes it, and a kernel is
//! back on the JavaScript thread between its passes, where it may allocate results.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicI32, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::pool::{fan_out, lock, pool};
pub use crate::pool::{set_default_threads, set_threads, threads};
use crate::{Result, fail};

/// Rows in one task of a light pass: enough to outweigh waking a thread, few enough to stay in cache.
pub const CHUNK: usize = 1 << 16;

thread_local! {
    static STOP: Cell<Option<&'static AtomicI32>> = const { Cell::new(None) };
}

/// Makes this thread's jobs fail at their next task once `flag` is not zero.
pub fn watch(flag: Option<&'static AtomicI32>) {
    STOP.set(flag);
}

#[inline]
fn is_set(flag: Option<&AtomicI32>) -> bool {
    flag.is_some_and(|flag| flag.load(Ordering::Relaxed) != 0)
}

/// Tasks waiting for a thread. Each thread works through a stretch of its own, and then takes half of the
/// longest one left. Threads on neighbouring tasks would fault in the same huge page, and both clear it.
struct Queue<T> {
    tasks: Vec<Option<T>>,
    stretches: Vec<Range<usize>>,
}

impl<T> Queue<T> {
    fn next(&mut self, own: usize) -> Option<(usize, T)> {
        if self.stretches[own].is_empty() {
            let longest = self.stretches.iter_mut().max_by_key(|stretch| stretch.len())?;
            let middle = longest.start + longest.len() / 2;
            self.stretches[own] = middle..std::mem::replace(&mut longest.end, middle);
        }
        let at = self.stretches[own].next()?;
        Some((at, self.tasks[at].take()?))
    }

    /// Drops the tasks after one that failed. Those before it still run, since they may fail too.
    fn cut(&mut self, end: usize) {
        self.stretches.iter_mut().for_each(|stretch| *stretch = stretch.start.min(end)..stretch.end.min(end));
    }
}

/// Gives `f` of each task, in order, or the error of the first task that fails.
///
/// Each thread makes one `S` and lends it to all the tasks that it runs.
pub fn try_map_with<T: Send, S: Default, R: Send>(
    tasks: impl ExactSizeIterator<Item = T> + Send,
    f: impl Fn(&mut S, T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let (count, stop) = (tasks.len(), STOP.get());
    let f = |state: &mut S, task: T| {
        if is_set(stop) { fail!(Internal, "the call was aborted") } else { f(state, task) }
    };
    if count <= 1 {
        return tasks.map(|task| f(&mut S::default(), task)).collect();
    }
    let workers = threads().min(count);
    let stretches = (0..workers).map(|at| count * at / workers..count * (at + 1) / workers).collect();
    let queue = Mutex::new(Queue { tasks: tasks.map(Some).collect(), stretches });
    let (results, joined) = (Mutex::new((0..count).map(|_| None).collect::<Vec<_>>()), AtomicUsize::new(0));
    fan_out(workers, &|| {
        let (mut state, own) = (S::default(), joined.fetch_add(1, Ordering::Relaxed));
        let next = || lock(&queue).next(own);
        while let Some((at, task)) = next() {
            let result = f(&mut state, task);
            if result.is_err() {
                lock(&queue).cut(at);
            }
            lock(&results)[at] = Some(result);
        }
    });
    results.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().flatten().collect()
}

/// Gives `f` of each task, in order, or the error of the first task that fails.
pub fn try_map<T: Send, R: Send>(
    tasks: impl ExactSizeIterator<Item = T> + Send,
    f: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    try_map_with(tasks, |(), task| f(task))
}

/// Gives `f` of each task, in order.
pub fn map<T: Send, R: Send>(
    tasks: impl ExactSizeIterator<Item = T> + Send,
    f: impl Fn(T) -> R + Sync,
) -> Result<Vec<R>> {
    try_map(tasks, |task| Ok(f(task)))
}

/// Runs `f` on each task.
pub fn each<T: Send>(tasks: impl ExactSizeIterator<Item = T> + Send, f: impl Fn(T) + Sync) -> Result<()> {
    map(tasks, f).map(drop)
}

/// Sets each item of `out` to `f` of its position.
pub fn fill<T: Send>(out: &mut [T], f: impl Fn(usize) -> T + Sync) -> Result<()> {
    each(chunks(out, CHUNK), |(start, chunk)| {
        for (at, item) in (start..).zip(chunk) {
            *item = f(at);
        }
    })
}

/// Sorts without allocating. Only a large slice goes to the pool.
pub fn sort<T: Send>(items: &mut [T], compare: impl Fn(&T, &T) -> std::cmp::Ordering + Sync) {
    use rayon::slice::ParallelSliceMut;
    let stop = STOP.get();
    // A sort has no tasks to stop between, so it unwinds.
    let compare = |a: &T, b: &T| {
        if is_set(stop) { std::panic::resume_unwind(Box::new("aborted")) } else { compare(a, b) }
    };
    match (items.len() > CHUNK / 4).then(pool).flatten() {
        Some(pool) => pool.install(|| items.par_sort_unstable_by(compare)),
        None => items.sort_unstable_by(compare),
    }
}

/// Cuts `0..len` into ranges of `size`.
pub fn ranges(len: usize, size: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Send + Clone {
    blocks(0..len, size)
}

/// Cuts a range into ranges of `size`.
#[inline]
pub fn blocks(
    range: Range<usize>,
    size: usize,
) -> impl ExactSizeIterator<Item = Range<usize>> + Send + Clone {
    let (size, end) = (size.max(1), range.end);
    range.step_by(size).map(move |start| start..end.min(start + size))
}

/// Cuts a slice into pieces of `size`, each with its start.
#[inline]
pub fn chunks<T: Send>(
    items: &mut [T],
    size: usize,
) -> impl ExactSizeIterator<Item = (usize, &mut [T])> + Send {
    let size = size.max(1);
    items.chunks_mut(size).enumerate().map(move |(at, chunk)| (at * size, chunk))
}

/// Cuts a slice into pieces of the given lengths.
pub fn split<T>(
    mut items: &mut [T],
    lengths: impl ExactSizeIterator<Item = usize>,
) -> impl ExactSizeIterator<Item = &mut [T]> {
    lengths.map(move |len| items.split_off_mut(..len).expect("the pieces fit the slice"))
}

/// A slice that several threads write at scattered positions.
#[derive(Clone, Copy)]
pub struct Scatter<'a, T>(&'a [Cell<T>]);

// SAFETY: the only access is `set`, whose callers promise not to race.
unsafe impl<T: Send> Sync for Scatter<'_, T> {}

impl<'a, T: Copy> Scatter<'a, T> {
    pub fn new(items: &'a mut [T]) -> Self {
        Self(Cell::from_mut(items).as_slice_of_cells())
    }

    /// Asks for the cache line of a position that is about to be written.
    #[inline(always)]
    pub fn prefetch(&self, at: usize) {
        crate::simd::prefetch(self.0, at);
    }

    /// Writes one item, checking its bounds.
    ///
    /// # Safety
    /// No other thread may write the same position.
    #[inline(always)]
    pub unsafe fn set(&self, at: usize, item: T) {
        self.0[at].set(item);
    }
}

#[cfg(test)]
mod tests {
    use crate::{Result, fail};

    #[test]
    fn the_first_failing_task_gives_the_error() {
        let result: Result<Vec<usize>> =
            super::try_map(0..1000, |task| if task % 100 == 37 { fail!(Range, "{task}") } else { Ok(task) });
        assert_eq!(result.unwrap_err().message, "37");
    }
}
