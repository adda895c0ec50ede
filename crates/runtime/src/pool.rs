//! The threads, and how a caller borrows them.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::placement::Placement;
use crate::{Result, fail};

/// How long a caller watches for the last task to end before it sleeps. Waking takes about as long.
const PATIENCE: Duration = Duration::from_micros(60);

struct Threads {
    /// Zero until it is set or first needed.
    count: usize,
    pool: Option<Arc<Pool>>,
}

static THREADS: Mutex<Threads> = Mutex::new(Threads { count: 0, pool: None });

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Pool {
    threads: ThreadPool,
    placement: Arc<Placement>,
}

impl Pool {
    /// Runs rayon's own parallel work, while the caller waits.
    pub fn install(&self, work: impl FnOnce() + Send) {
        self.placement.arrange(false);
        self.threads.install(work);
    }
}

fn build(count: usize) -> Option<Arc<Pool>> {
    let placement = Arc::<Placement>::default();
    let shared = Arc::clone(&placement);
    let builder = ThreadPoolBuilder::new().num_threads(count).thread_name(|at| format!("deckle-{at}"));
    let threads = builder.start_handler(move |_| shared.enrol()).build().ok()?;
    Some(Arc::new(Pool { threads, placement }))
}

/// The number of threads in use. The default respects CPU affinity and a container's quota.
pub fn threads() -> usize {
    let mut threads = lock(&THREADS);
    if threads.count == 0 {
        threads.count = std::thread::available_parallelism().map_or(1, usize::from);
    }
    threads.count
}

/// Sets the number of threads for the whole process. Work under way finishes on the old pool.
pub fn set_threads(count: usize) -> Result<()> {
    if count != threads() {
        let pool = if count > 1 { build(count) } else { None };
        if count > 1 && pool.is_none() {
            fail!(Memory, "the system could not start {count} threads");
        }
        *lock(&THREADS) = Threads { count, pool };
    }
    Ok(())
}

/// Sets the number of threads unless it was already set or used.
pub fn set_default_threads(count: usize) {
    let mut threads = lock(&THREADS);
    if threads.count == 0 {
        threads.count = count;
    }
}

/// The pool, or `None` when there is one thread or the system will not start more.
pub fn pool() -> Option<Arc<Pool>> {
    threads();
    let mut threads = lock(&THREADS);
    if threads.pool.is_none() && threads.count > 1 {
        threads.pool = build(threads.count);
    }
    threads.pool.clone()
}

/// Work that pool threads may join. Each holds a read lock meanwhile, so the write lock waits for them all.
struct Invitation {
    worker: RwLock<Option<&'static (dyn Fn() + Sync)>>,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Invitation {
    fn accept(&self) {
        if let Ok(worker) = self.worker.try_read()
            && let Some(worker) = *worker
            && let Err(panic) = catch_unwind(AssertUnwindSafe(worker))
        {
            *lock(&self.panic) = Some(panic);
        }
    }

    fn withdraw(&self) {
        let start = Instant::now();
        while self.worker.try_write().is_err() && start.elapsed() < PATIENCE {
            std::thread::yield_now();
        }
        *self.worker.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// Runs `worker` on the calling thread, and on up to `workers - 1` others if they come before it is done.
///
/// A rayon scope would wait for each of them to wake and find nothing left, which on a busy machine takes
/// longer than a small job.
pub fn fan_out(workers: usize, worker: &(dyn Fn() + Sync)) {
    let Some(pool) = pool() else { return worker() };
    // SAFETY: the reference is used only under the invitation's read lock, and is withdrawn under its write
    // lock before this function returns or unwinds.
    let lent = unsafe { std::mem::transmute::<&(dyn Fn() + Sync), &'static (dyn Fn() + Sync)>(worker) };
    let invitation = Arc::new(Invitation { worker: RwLock::new(Some(lent)), panic: Mutex::new(None) });
    let own = catch_unwind(AssertUnwindSafe(|| {
        pool.placement.arrange(true);
        for _ in 1..workers.min(pool.threads.current_num_threads()) {
            let invitation = Arc::clone(&invitation);
            pool.threads.spawn(move || invitation.accept());
        }
        worker();
    }));
    invitation.withdraw();
    if let Some(panic) = own.err().or_else(|| lock(&invitation.panic).take()) {
        resume_unwind(panic);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    #[test]
    fn a_panic_on_a_pool_thread_reaches_the_caller() {
        super::set_threads(2).unwrap();
        let (caller, both) = (std::thread::current().id(), Barrier::new(2));
        let outcome = std::panic::catch_unwind(|| {
            super::fan_out(2, &|| {
                both.wait();
                assert_eq!(std::thread::current().id(), caller);
            });
        });
        assert!(outcome.is_err());
    }
}
