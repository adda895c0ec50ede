//! Sharing a pass so that each thread meets the same part of a vector as it did in the pass before.
//!
//! A solver makes short passes over the same few vectors. Taken from one queue, half of every pass is in
//! another core's cache: between cores that share none, two threads were slower than one.

use std::sync::Mutex;

use deckle_array::{Result, parallel};

/// Runs `f` on each task. Each thread starts on its own run of tasks, then helps from the far end of the others.
pub fn each<T: Send>(tasks: impl Iterator<Item = T>, f: impl Fn(T) + Sync) -> Result<()> {
    let mut tasks: Vec<T> = tasks.collect();
    let (total, count) = (tasks.len(), parallel::threads().min(tasks.len()));
    let from_last =
        (0..count).rev().map(|band| Mutex::new(tasks.split_off(band * total / count).into_iter()));
    let bands: Vec<_> = from_last.collect();
    parallel::each(0..count, |own| {
        for step in 0..count {
            let band = &bands[(own + step) % count];
            let next = || {
                band.lock().ok().and_then(|mut band| if step == 0 { band.next() } else { band.next_back() })
            };
            while let Some(task) = next() {
                f(task);
            }
        }
    })
}
