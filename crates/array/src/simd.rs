//! Vector width chosen at run time.

/// Runs `kernel` compiled for the widest vectors that the processor has.
///
/// Only code inlined into the closure is widened: mark it, and what it calls, `#[inline(always)]`.
#[inline(always)]
pub fn widest<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

/// Writes `f` of each input to `out`.
#[inline]
pub fn map<A: Copy, B>(input: &[A], out: &mut [B], f: impl Fn(A) -> B) {
    widest(
        #[inline(always)]
        move || {
            for (out, &value) in out.iter_mut().zip(input) {
                *out = f(value);
            }
        },
    );
}

/// Asks for the cache line of `values[at]`. Any `at` is allowed.
#[inline(always)]
pub fn prefetch<T>(values: &[T], at: usize) {
    let address = values.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that cannot fault, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
