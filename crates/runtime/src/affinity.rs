//! Giving each of the pool's threads a processor of its own, where `DECKLE_AFFINITY=1` asks for that.
//!
//! After a quiet spell Linux may wake two threads on one processor, above all in a virtual machine, and take
//! some milliseconds to part them. Pinning prevents that, but is harmful beside other busy processes.

/// Called by each of the pool's threads as it starts.
pub fn pin_if_asked(thread: usize) {
    if std::env::var_os("DECKLE_AFFINITY").is_some_and(|value| value == "1") {
        pin(thread);
    }
}

#[cfg(target_os = "linux")]
fn pin(thread: usize) {
    const BITS: usize = libc::c_ulong::BITS as usize;
    let mut mask = [0 as libc::c_ulong; 1024 / BITS];
    let size = size_of_val(&mask);
    // SAFETY: the mask is as long as the call is told.
    unsafe { libc::sched_getaffinity(0, size, mask.as_mut_ptr().cast()) };
    let allowed: Vec<usize> = (0..8 * size).filter(|at| mask[at / BITS] >> (at % BITS) & 1 == 1).collect();
    let Some(&own) = allowed.get(thread % allowed.len().max(1)) else { return };
    mask.fill(0);
    mask[own / BITS] = 1 << (own % BITS);
    // SAFETY: as above. A refusal changes nothing.
    unsafe { libc::sched_setaffinity(0, size, mask.as_ptr().cast()) };
}

#[cfg(not(target_os = "linux"))]
fn pin(_: usize) {}
