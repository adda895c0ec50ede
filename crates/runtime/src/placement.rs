//! Keeping the pool's threads off their caller's processor.
//!
//! After a quiet spell Linux may wake a thread on the processor of the one that woke it, above all in a
//! virtual machine, and take 10 ms to move it. A job of 19 ms then took 15 on two threads, and takes 10 this way.

use std::sync::Mutex;

use crate::pool::lock;

#[derive(Default)]
pub struct Placement(Mutex<State>);

#[derive(Default)]
struct State {
    threads: Vec<i32>,
    /// The processor that all of them are kept off.
    avoided: Option<usize>,
    /// Whether a thread has started since that was set.
    is_stale: bool,
}

impl Placement {
    /// Called by each of the pool's threads as it starts.
    pub fn enrol(&self) {
        let mut state = lock(&self.0);
        state.threads.extend(system::thread());
        state.is_stale = true;
    }

    /// Lets the threads run wherever the caller may, but not where it is now if it `works` beside them.
    pub fn arrange(&self, works: bool) {
        let Ok(mut state) = self.0.try_lock() else { return };
        let avoided = system::processor().filter(|_| works);
        if !state.threads.is_empty() && (state.is_stale || state.avoided != avoided) {
            system::confine(&state.threads, avoided);
            (state.avoided, state.is_stale) = (avoided, false);
        }
    }
}

#[cfg(target_os = "linux")]
mod system {
    /// This thread's id, unless system calls are filtered: a filter may end the process for moving a thread.
    pub fn thread() -> Option<i32> {
        let status = std::fs::read_to_string("/proc/thread-self/status").ok()?;
        let field = |name| status.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
        // SAFETY: the call has no arguments, and cannot fail.
        (field("Seccomp:") == Some("0")).then(|| unsafe { libc::syscall(libc::SYS_gettid) } as i32)
    }

    pub fn processor() -> Option<usize> {
        // SAFETY: the call has no arguments, and gives -1 if it fails.
        usize::try_from(unsafe { libc::sched_getcpu() }).ok()
    }

    pub fn confine(threads: &[i32], avoided: Option<usize>) {
        let mut mask = [0 as libc::c_ulong; 1024 / libc::c_ulong::BITS as usize];
        let (size, bits) = (size_of_val(&mask), libc::c_ulong::BITS as usize);
        // SAFETY: the mask is as long as the call is told.
        if unsafe { libc::sched_getaffinity(0, size, mask.as_mut_ptr().cast()) } != 0 {
            return;
        }
        let has_room =
            mask.iter().map(|word| word.count_ones() as usize).sum::<usize>() >= threads.len().max(2);
        if let Some(avoided) = avoided.filter(|&at| has_room && at < 8 * size) {
            mask[avoided / bits] &= !(1 << (avoided % bits));
        }
        for &thread in threads {
            // SAFETY: as above. The threads live as long as the pool, and a refusal changes nothing.
            unsafe { libc::sched_setaffinity(thread, size, mask.as_ptr().cast()) };
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn thread() -> Option<i32> {
        None
    }

    pub fn processor() -> Option<usize> {
        None
    }

    pub fn confine(_: &[i32], _: Option<usize>) {}
}
