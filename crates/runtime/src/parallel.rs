//! Work cut into tasks, which rayon shares among the threads.
//!
//! A job of one task runs where it is called. A kernel is back on the calling thread between its passes,
//! where it may allocate results.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rayon::prelude::{IndexedParallelIterator, IntoParallelRefMutIterator, ParallelIterator};

use crate::pool::{install, pool};
pub use crate::pool::{set_default_threads, set_threads, threads};
use crate::{Result, fail};

/// Rows in one task of a light pass: enough to outweigh waking a thread, few enough to stay in cache.
pub const CHUNK: usize = 1 << 16;

/// Stops the work of the threads that watch it, once it is set.
pub type Stop = Arc<AtomicBool>;

thread_local! {
    static STOP: RefCell<Option<Stop>> = const { RefCell::new(None) };
}

/// Makes this thread's jobs fail at their next task once `flag` is set.
pub fn watch(flag: Option<Stop>) {
    STOP.set(flag);
}

/// The flag that this thread watches.
pub fn watched() -> Option<Stop> {
    STOP.with_borrow(Clone::clone)
}

/// Fails if the flag is set.
#[inline]
pub fn check(flag: &Option<Stop>) -> Result<()> {
    if flag.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
        fail!(Internal, "the call was aborted");
    }
    Ok(())
}

/// A task whose type is erased, so that rayon's machinery is compiled once and not for every kernel.
type Task<'a> = &'a mut (dyn FnMut() + Send);

/// rayon halves the tasks again and again, so each thread works through a stretch of its own. Threads on
/// neighbouring tasks would fault in the same huge page, and both clear it.
fn run_all(tasks: &mut [Task<'_>]) {
    if !install(&mut || tasks.par_iter_mut().with_max_len(1).for_each(|task| task())) {
        tasks.iter_mut().for_each(|task| task());
    }
}

/// Gives `f` of each task, in order, or the error of the first task that fails.
///
/// Each thread makes one `S` and lends it to all the tasks that it runs.
pub fn try_map_with<T: Send, S: Default + Send, R: Send>(
    tasks: impl ExactSizeIterator<Item = T> + Send,
    f: impl Fn(&mut S, T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let stop = watched();
    let f = |state: &mut S, task: T| check(&stop).and_then(|()| f(state, task));
    if tasks.len() <= 1 {
        return tasks.map(|task| f(&mut S::default(), task)).collect();
    }
    let states: Vec<Mutex<Option<S>>> =
        (0..if size_of::<S>() == 0 { 0 } else { threads() }).map(|_| Mutex::default()).collect();
    // The tasks before one that failed still run, since they may fail too.
    let failed = AtomicUsize::new(usize::MAX);
    let run = &|at: usize, task: T| {
        let own = states.get(rayon::current_thread_index().unwrap_or(0)).and_then(|it| it.try_lock().ok());
        let result = match own {
            Some(mut state) => f(state.get_or_insert_default(), task),
            None => f(&mut S::default(), task),
        };
        result.inspect_err(|_| _ = failed.fetch_min(at, Relaxed))
    };
    let failed = &failed;
    let mut results: Vec<Option<Result<R>>> = (0..tasks.len()).map(|_| None).collect();
    let mut jobs: Vec<_> = (tasks.map(Some).zip(&mut results).enumerate())
        .map(|(at, (mut task, result))| {
            move || *result = task.take().filter(|_| at < failed.load(Relaxed)).map(|task| run(at, task))
        })
        .collect();
    run_all(&mut jobs.iter_mut().map(|job| job as Task<'_>).collect::<Vec<_>>());
    drop(jobs);
    results.into_iter().flatten().collect()
}

/// Runs `work` on the pool, and meanwhile `own` on this thread, which may wait for input or output.
pub fn beside<A, B: Send>(own: impl FnOnce() -> A, work: impl FnOnce() -> B + Send) -> (A, B) {
    let Some(pool) = pool() else { return (own(), work()) };
    let mut done = None;
    let own = pool.in_place_scope(|scope| {
        scope.spawn(|_| done = Some(work()));
        own()
    });
    (own, done.expect("a scope waits for its work"))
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
    let stop = watched();
    // A sort has no tasks to stop between, so it unwinds.
    let compare = |a: &T, b: &T| {
        if check(&stop).is_err() { std::panic::resume_unwind(Box::new("aborted")) } else { compare(a, b) }
    };
    if items.len() <= CHUNK / 4 || !install(&mut || items.par_sort_unstable_by(compare)) {
        items.sort_unstable_by(compare);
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

/// The same values, for several threads to write at once. A relaxed store costs what a plain one does.
pub fn atomic(values: &mut [i32]) -> &[std::sync::atomic::AtomicI32] {
    // SAFETY: `AtomicI32` has the size and alignment of `i32`, and the borrow is exclusive.
    unsafe { &*(std::ptr::from_mut(values) as *const [std::sync::atomic::AtomicI32]) }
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

    #[test]
    fn a_panic_on_a_pool_thread_reaches_the_caller() {
        super::set_threads(2).unwrap();
        assert!(std::panic::catch_unwind(|| super::each(0..100, |task| assert_ne!(task, 99))).is_err());
    }
}
