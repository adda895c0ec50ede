//! Linear combinations of one or two vectors.
//!
//! Solvers spend much of their time here. On 512 × 512 values this took 0.4 of the expression evaluator's time.

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

use super::{Real, check_len};

/// A vector times a complex factor.
#[derive(Clone, Copy)]
pub struct Term<'a, T> {
    /// The real and imaginary parts. Unless the second is zero, the vector is complex.
    pub factor: [f64; 2],
    /// `None` stands for what the output holds.
    pub values: Option<&'a [T]>,
}

/// Sets `out` to the sum of the terms.
pub fn combine<T: Real>(out: &mut [T], first: Term<'_, T>, second: Option<Term<'_, T>>) -> Result<()> {
    for values in [Some(first), second].iter().flatten().filter_map(|term| term.values) {
        check_len(values, out.len())?;
    }
    let is_complex = [Some(first), second].iter().flatten().any(|term| term.factor[1] != 0.0);
    parallel::each(parallel::chunks(out, CHUNK), |(start, out)| {
        let (a, x) = (first.factor, first.values.map(|values| &values[start..]));
        let (b, y) = second.map_or(([0.0; 2], x), |term| (term.factor, term.values.map(|all| &all[start..])));
        let wide = |pair: [T; 2]| pair.map(T::wide);
        simd::widest(
            #[inline(always)]
            || match (is_complex, second.is_some()) {
                (false, false) => zip(out, x, x, |x, _| T::narrow(a[0] * x.wide())),
                (false, true) => zip(out, x, y, |x, y| T::narrow(a[0] * x.wide() + b[0] * y.wide())),
                (true, has_second) => zip(out.as_chunks_mut().0, pairs(x), pairs(y), |x, y| {
                    let (p, q) = (times(a, wide(x)), if has_second { times(b, wide(y)) } else { [0.0; 2] });
                    [T::narrow(p[0] + q[0]), T::narrow(p[1] + q[1])]
                }),
            },
        );
    })
}

#[inline(always)]
fn pairs<T>(values: Option<&[T]>) -> Option<&[[T; 2]]> {
    values.map(|values| values.as_chunks().0)
}

#[inline(always)]
fn times(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}

/// Writes `f` of two inputs, either of which may be the output itself.
#[inline(always)]
fn zip<V: Copy>(out: &mut [V], x: Option<&[V]>, y: Option<&[V]>, f: impl Fn(V, V) -> V) {
    match (x, y) {
        (Some(x), Some(y)) => {
            for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
                *out = f(x, y);
            }
        }
        (Some(x), None) => {
            for (out, &x) in out.iter_mut().zip(x) {
                *out = f(x, *out);
            }
        }
        (None, Some(y)) => {
            for (out, &y) in out.iter_mut().zip(y) {
                *out = f(*out, y);
            }
        }
        (None, None) => {
            for out in out {
                *out = f(*out, *out);
            }
        }
    }
}
