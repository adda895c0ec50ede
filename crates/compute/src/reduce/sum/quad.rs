//! Four float64 lanes: one AVX2 vector, or two NEON ones. Both give the same bits.

#[cfg(target_arch = "x86_64")]
pub use avx2::*;
#[cfg(target_arch = "aarch64")]
pub use neon::*;

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    pub use std::arch::x86_64::{
        __m256d as Quad, _mm256_add_pd as add, _mm256_sub_pd as subtract, _mm256_unpackhi_pd as odds,
        _mm256_unpacklo_pd as evens,
    };

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn lows(a: Quad, b: Quad) -> Quad {
        _mm256_permute2f128_pd::<0x20>(a, b)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn highs(a: Quad, b: Quad) -> Quad {
        _mm256_permute2f128_pd::<0x31>(a, b)
    }

    /// The values from `start` on whose masks are negative, and zeros for the others.
    ///
    /// # Safety
    /// Each value with a negative mask can be read.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub unsafe fn load(start: *const f64, masks: [i64; 4]) -> Quad {
        // SAFETY: the caller's promise.
        unsafe { _mm256_maskload_pd(start, bytemuck::cast(masks)) }
    }
}

#[cfg(target_arch = "aarch64")]
mod neon {
    use std::arch::aarch64::*;

    pub type Quad = [float64x2_t; 2];

    macro_rules! by_halves {
        ($($name:ident $instruction:ident),*) => {$(
            #[inline(always)]
            pub fn $name(a: Quad, b: Quad) -> Quad {
                // SAFETY: this touches only registers, and NEON is part of AArch64.
                unsafe { [$instruction(a[0], b[0]), $instruction(a[1], b[1])] }
            }
        )*};
    }

    by_halves!(add vaddq_f64, subtract vsubq_f64, evens vzip1q_f64, odds vzip2q_f64);

    #[inline(always)]
    pub fn lows(a: Quad, b: Quad) -> Quad {
        [a[0], b[0]]
    }

    #[inline(always)]
    pub fn highs(a: Quad, b: Quad) -> Quad {
        [a[1], b[1]]
    }

    /// The values from `start` on whose masks are negative, and zeros for the others. NEON has no masked
    /// load, so each lane picks its address instead, with no branch.
    ///
    /// # Safety
    /// Each value with a negative mask can be read.
    #[inline(always)]
    pub unsafe fn load(start: *const f64, masks: [i64; 4]) -> Quad {
        bytemuck::cast(std::array::from_fn::<f64, 4, _>(|at| {
            let address = std::hint::select_unpredictable(masks[at] < 0, start.wrapping_add(at), &0.0);
            // SAFETY: this is the zero, or else a value that the caller has promised.
            unsafe { *address }
        }))
    }
}
