//! Vector width chosen at run time.

/// Runs `kernel` compiled for the widest vectors that the processor has.
///
/// Only code inlined into the closure is widened: mark it, and what it calls, `#[inline(always)]`.
#[inline(always)]
pub fn widest<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

/// Whether `widest` uses AVX-512.
pub fn is_512_bits() -> bool {
    #[cfg(target_arch = "x86_64")]
    return matches!(pulp::Arch::new(), pulp::Arch::V4(_));
    #[cfg(not(target_arch = "x86_64"))]
    false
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
    prefetch_at(values.as_ptr().wrapping_add(at));
}

/// Asks for the cache line of any address.
#[inline(always)]
pub fn prefetch_at<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that cannot fault, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch is a hint that cannot fault.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}

/// Asks for every cache line of some values.
#[inline(always)]
pub fn prefetch_all<T>(values: &[T]) {
    (0..values.len()).step_by((64 / size_of::<T>()).max(1)).for_each(|at| prefetch(values, at));
}

/// For each byte, the positions of its set bits, and how many they are.
static SET_BITS: ([[u16; 8]; 256], [u8; 256]) = {
    let (mut positions, mut counts, mut at) = ([[0; 8]; 256], [0; 256], 0);
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            positions[byte][counts[byte] as usize] = bit as u16;
            counts[byte] += 1;
        }
        at += 1;
    }
    (positions, counts)
};

/// Eight flags, each 0 or 1, as bits. The product gathers the low bit of each byte in its top byte.
#[inline(always)]
pub fn packed(flags: [u8; 8]) -> u8 {
    (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// The positions of the bits that are set, with no branch on any. `out` has room for them all and 8 more.
pub fn set_bits(bytes: impl Iterator<Item = u8>, out: &mut [u16]) -> &[u16] {
    let (mut count, mut base) = (0, [0u16; 8]);
    for byte in bytes.map(usize::from) {
        let found: [u16; 8] = std::array::from_fn(|at| SET_BITS.0[byte][at] + base[at]);
        out[count..count + 8].copy_from_slice(&found);
        (count, base) = (count + usize::from(SET_BITS.1[byte]), base.map(|at| at.wrapping_add(8)));
    }
    &out[..count]
}

/// As [`set_bits`], for flags that are 0 or 1.
pub fn positions<'o>(flags: &[[u8; 8]], out: &'o mut [u16]) -> &'o [u16] {
    set_bits(flags.iter().copied().map(packed), out)
}
