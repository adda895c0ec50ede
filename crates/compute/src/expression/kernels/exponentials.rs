//! Exponentials, logarithms and powers with no branch and no table, so that they vectorise.
//!
//! Each is within one unit in the last place, and gives NaN outside the range that it covers. The
//! coefficients of `exp` and `log` are the minimax ones published with Sun's fdlibm, which `Math` also uses.

use std::f64::consts::{LOG2_E, LOG10_E};

use super::pairs::{
    self, Pair, SHIFTER, add, divide, multiply, odd_reciprocals, only_if, polynomial, rounded, series, sum,
};

/// ln 2 in two parts. The first has 32 bits, so its product with any exponent is exact.
const LN_2: Pair = (0.6931471803691238, 1.9082149292705877e-10);
/// Up to here an exponential is a normal number.
const LARGEST_EXPONENT: f64 = 708.0;

#[inline(always)]
pub fn exp(x: f64) -> f64 {
    const SERIES: [f64; 5] = [
        0.16666666666666602,
        -0.0027777777777015593,
        6.613756321437934e-5,
        -1.6533902205465252e-6,
        4.1381367970572385e-8,
    ];
    let shifted = x * LOG2_E + SHIFTER;
    let doublings = shifted - SHIFTER;
    let (high, low) = (x - doublings * LN_2.0, doublings * LN_2.1);
    let rest = high - low;
    let curve = rest - rest * rest * polynomial(rest * rest, SERIES);
    let near_one = 1.0 - ((low - rest * curve / (2.0 - curve)) - high);
    let scaled = f64::from_bits(near_one.to_bits().wrapping_add(shifted.to_bits() << 52));
    // At 1 this is a unit off, where everyone expects the constant.
    only_if((x.abs() < LARGEST_EXPONENT) & (x != 1.0), scaled)
}

/// `(scale, growth)`, where e^x is `scale * (1 + growth)` and the scale is a power of two.
#[inline(always)]
fn exp_parts(x: Pair) -> (f64, Pair) {
    /// 1/3!, 1/4! and so on.
    const TAYLOR: [f64; 12] = {
        let (mut terms, mut factorial, mut at) = ([0.0; 12], 2.0, 0);
        while at < terms.len() {
            factorial *= (at + 3) as f64;
            terms[at] = 1.0 / factorial;
            at += 1;
        }
        terms
    };
    let shifted = x.0.mul_add(LOG2_E, SHIFTER);
    let doublings = shifted - SHIFTER;
    let (rest, tail) = sum((-doublings).mul_add(LN_2.0, x.0), (-doublings).mul_add(LN_2.1, x.1));
    let half_square = multiply((0.5 * rest, 0.0), (rest, 0.0));
    let later =
        (2.0 * half_square.0 * rest).mul_add(series(rest, TAYLOR), tail * (1.0 + rest + half_square.0));
    let scale = f64::from_bits(1f64.to_bits().wrapping_add(shifted.to_bits() << 52));
    (scale, add((rest, later), half_square))
}

/// e^x - 1.
#[inline(always)]
fn growth(x: f64) -> Pair {
    let (scale, growth) = exp_parts((x, 0.0));
    add(sum(scale, -1.0), (scale * growth.0, scale * growth.1))
}

#[inline(always)]
pub fn expm1(x: f64) -> f64 {
    only_if(x.abs() < LARGEST_EXPONENT, growth(x).0.copysign(x))
}

#[inline(always)]
pub fn sinh(x: f64) -> f64 {
    let growth = growth(x.abs());
    let twice = add(growth, divide(growth, add(growth, (1.0, 0.0))));
    only_if(x.abs() < LARGEST_EXPONENT, (0.5 * twice.0).copysign(x))
}

#[inline(always)]
pub fn cosh(x: f64) -> f64 {
    let size = add(growth(x.abs()), (1.0, 0.0));
    only_if(x.abs() < LARGEST_EXPONENT, 0.5 * add(size, divide((1.0, 0.0), size)).0)
}

#[inline(always)]
pub fn tanh(x: f64) -> f64 {
    // From 20 on, the answer rounds to 1.
    let growth = growth(if x.abs() > 20.0 { 40.0 } else { 2.0 * x.abs() });
    rounded(divide(growth, add(growth, (2.0, 0.0)))).copysign(x)
}

#[inline(always)]
fn is_normal(x: f64) -> bool {
    (f64::MIN_POSITIVE..f64::INFINITY).contains(&x)
}

/// `(doublings, rest)`, where x is `2^doublings * (1 + rest)` and `1 + rest` is from √½ to √2.
#[inline(always)]
fn split(x: f64) -> (f64, f64) {
    const LEAST: u64 = 0x3fe6_a09c << 32;
    let moved = x.to_bits().wrapping_add(1f64.to_bits() - LEAST);
    let doublings = f64::from_bits(SHIFTER.to_bits() + (moved >> 52)) - (SHIFTER + 1023.0);
    (doublings, f64::from_bits((moved & ((1 << 52) - 1)) + LEAST) - 1.0)
}

#[inline(always)]
pub fn log(x: f64) -> f64 {
    const ODD: [f64; 4] = [0.6666666666666735, 0.2857142874366239, 0.1818357216161805, 0.14798198605116586];
    const EVEN: [f64; 3] = [0.3999999999940942, 0.22222198432149784, 0.15313837699209373];
    let (doublings, rest) = split(x);
    let ratio = rest / (2.0 + rest);
    let square = ratio * ratio;
    let fourth = square * square;
    let series = square * polynomial(fourth, ODD) + fourth * polynomial(fourth, EVEN);
    let (half_square, low) = (0.5 * rest * rest, doublings * LN_2.1);
    let far = half_square - (ratio * (half_square + series) + low);
    let near = ratio * (rest - series) - low;
    let shortfall = if (-0.29..=0.38).contains(&rest) { near } else { far };
    only_if(is_normal(x), doublings * LN_2.0 - (shortfall - rest))
}

/// The logarithm to about 65 bits, as twice the inverse hyperbolic tangent of `rest / (2 + rest)`.
#[inline(always)]
fn long_log(x: f64) -> Pair {
    const TWO_THIRDS: Pair = (2.0 / 3.0, f64::EPSILON / 6.0);
    const LATER: [f64; 11] = odd_reciprocals(2.0, 5, 1.0);
    let (doublings, rest) = split(x);
    let ratio = divide((rest, 0.0), sum(2.0, rest));
    let square = multiply(ratio, ratio);
    let factor = add(TWO_THIRDS, (square.0 * series(square.0, LATER), 0.0));
    let own = add((2.0 * ratio.0, 2.0 * ratio.1), multiply(multiply(square, ratio), factor));
    add((doublings * LN_2.0, doublings * LN_2.1), own)
}

#[inline(always)]
pub fn log1p(x: f64) -> f64 {
    let (one_more, lost) = sum(1.0, x);
    let (high, low) = long_log(one_more);
    only_if(is_normal(one_more), (high + (low + lost / one_more)).copysign(x))
}

#[inline(always)]
pub fn log2(x: f64) -> f64 {
    only_if(is_normal(x), rounded(multiply(long_log(x), (LOG2_E, 2.0355273740931033e-17))))
}

#[inline(always)]
pub fn log10(x: f64) -> f64 {
    only_if(is_normal(x), rounded(multiply(long_log(x), (LOG10_E, 1.098319650216765e-17))))
}

#[inline(always)]
pub fn power(base: f64, exponent: f64) -> f64 {
    let log = multiply(long_log(base.abs()), (exponent, 0.0));
    let (scale, growth) = exp_parts(log);
    let size = scale * add((1.0, 0.0), growth).0;
    let is_even = (0.5 * exponent).trunc() == 0.5 * exponent;
    let is_real = (base > 0.0) | (exponent.trunc() == exponent);
    let applies = is_normal(base.abs()) & is_real & (log.0.abs() < LARGEST_EXPONENT);
    only_if(applies, if is_even { size } else { size.copysign(base) })
}

#[inline(always)]
pub fn hypot(a: f64, b: f64) -> f64 {
    let square = add(multiply((a, 0.0), (a, 0.0)), multiply((b, 0.0), (b, 0.0)));
    only_if((1e-280..1e300).contains(&square.0), rounded(pairs::sqrt(square)))
}
