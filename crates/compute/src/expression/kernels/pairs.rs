//! Numbers held as the sum of two floats, for the steps of a formula where one would lose the last bit.

/// A float, and a far smaller correction.
pub type Pair = (f64, f64);

/// Adding this rounds a number to a whole one, and leaves that in the low bits.
pub const SHIFTER: f64 = (3u64 << 51) as f64;

/// The rounded sum, and what the rounding lost.
#[inline(always)]
pub fn sum(a: f64, b: f64) -> Pair {
    let rounded = a + b;
    let part = rounded - a;
    (rounded, (a - (rounded - part)) + (b - part))
}

#[inline(always)]
pub fn add(a: Pair, b: Pair) -> Pair {
    let (rounded, lost) = sum(a.0, b.0);
    let rest = lost + a.1 + b.1;
    let high = rounded + rest;
    (high, rest - (high - rounded))
}

#[inline(always)]
pub fn multiply(a: Pair, b: Pair) -> Pair {
    let rounded = a.0 * b.0;
    (rounded, a.0.mul_add(b.1, a.1.mul_add(b.0, a.0.mul_add(b.0, -rounded))))
}

#[inline(always)]
pub fn divide(a: Pair, b: Pair) -> Pair {
    let inverse = 1.0 / b.0;
    let rough = a.0 * inverse;
    (rough, (-rough).mul_add(b.1, (-rough).mul_add(b.0, a.0) + a.1) * inverse)
}

#[inline(always)]
pub fn sqrt(a: Pair) -> Pair {
    let root = a.0.sqrt();
    (root, ((-root).mul_add(root, a.0) + a.1) / (2.0 * root))
}

#[inline(always)]
pub fn negative(a: Pair) -> Pair {
    (-a.0, -a.1)
}

#[inline(always)]
pub fn rounded(a: Pair) -> f64 {
    a.0 + a.1
}

/// The polynomial with these coefficients, the constant one first, with each step rounded once.
#[inline(always)]
pub fn series<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let mut total = coefficients[N - 1];
    for at in (0..N - 1).rev() {
        total = total.mul_add(x, coefficients[at]);
    }
    total
}

/// The polynomial with these coefficients, the constant one first, rounded as `Math` rounds its own.
#[inline(always)]
pub fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let mut total = coefficients[N - 1];
    for at in (0..N - 1).rev() {
        total = coefficients[at] + x * total;
    }
    total
}

/// `scale / first`, `scale / (first + 2)` and so on, each times `sign` once more than the one before.
pub const fn odd_reciprocals<const N: usize>(mut scale: f64, first: usize, sign: f64) -> [f64; N] {
    let (mut terms, mut at) = ([0.0; N], 0);
    while at < N {
        terms[at] = scale / (first + 2 * at) as f64;
        (scale, at) = (scale * sign, at + 1);
    }
    terms
}

/// NaN marks a lane that the formula does not cover.
#[inline(always)]
pub fn only_if(applies: bool, value: f64) -> f64 {
    if applies { value } else { f64::NAN }
}
