//! The threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Result, affinity, fail};

/// Zero until it is set or first needed.
static COUNT: AtomicUsize = AtomicUsize::new(0);
static POOL: Mutex<Option<Arc<ThreadPool>>> = Mutex::new(None);

/// Locks a mutex, though a thread panicked while it held it. Such a panic is reported where it happens.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn build(count: usize) -> Option<Arc<ThreadPool>> {
    let builder = ThreadPoolBuilder::new().num_threads(count).thread_name(|at| format!("deckle-{at}"));
    builder.start_handler(affinity::pin_if_asked).build().ok().map(Arc::new)
}

/// The number of threads in use. The default respects CPU affinity and a container's quota.
pub fn threads() -> usize {
    if COUNT.load(Relaxed) == 0 {
        set_default_threads(std::thread::available_parallelism().map_or(1, usize::from));
    }
    COUNT.load(Relaxed)
}

/// Sets the number of threads for the whole process. Work under way finishes on the old pool.
pub fn set_threads(count: usize) -> Result<()> {
    if count != threads() {
        let pool = if count > 1 { build(count) } else { None };
        if count > 1 && pool.is_none() {
            fail!(Memory, "the system could not start {count} threads");
        }
        let mut current = lock(&POOL);
        COUNT.store(count, Relaxed);
        *current = pool;
    }
    Ok(())
}

/// Sets the number of threads unless it was already set or used.
pub fn set_default_threads(count: usize) {
    let _ = COUNT.compare_exchange(0, count, Relaxed, Relaxed);
}

/// The pool, or `None` when there is one thread or the system will not start more.
pub fn pool() -> Option<Arc<ThreadPool>> {
    let mut pool = lock(&POOL);
    if pool.is_none() && threads() > 1 {
        *pool = build(threads());
    }
    pool.clone()
}

/// Runs rayon's parallel work on the pool, and tells whether there is one.
pub fn install(work: &mut (dyn FnMut() + Send)) -> bool {
    if rayon::current_thread_index().is_some() {
        work();
        return true;
    }
    pool().map(|pool| pool.install(work)).is_some()
}
