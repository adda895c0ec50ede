//! Sines, tangents and their inverses with no branch and no table, so that they vectorise.
//!
//! Each is within one unit in the last place, and gives NaN outside the range that it covers. The
//! coefficients of the sine and cosine are the minimax ones published with Sun's fdlibm.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_4, SQRT_2};

use super::pairs::{
    Pair, SHIFTER, add, divide, multiply, negative, odd_reciprocals, only_if, polynomial, rounded, series,
    sqrt, sum,
};

/// Below this an angle is fewer than 2^20 quarter turns.
const LARGEST_ANGLE: f64 = 1e6;

/// The whole quarter turns in an angle, in the low bits, then the sine and the cosine of the rest.
#[inline(always)]
fn reduce(x: f64) -> (u64, Pair, Pair) {
    /// π/2 in parts. The first three have 33 bits, so their products with up to 2^20 are exact.
    const QUARTER: [f64; 4] =
        [1.5707963267341256, 6.077100506303966e-11, 2.0222662487111665e-21, 8.4784276603689e-32];
    const SINE: [f64; 5] = [
        0.00833333333332249,
        -0.0001984126982985795,
        2.7557313707070068e-6,
        -2.5050760253406863e-8,
        1.58969099521155e-10,
    ];
    const COSINE: [f64; 6] = [
        0.0416666666666666,
        -0.001388888888887411,
        2.480158728947673e-5,
        -2.7557314351390663e-7,
        2.087572321298175e-9,
        -1.1359647557788195e-11,
    ];
    let shifted = x * FRAC_2_PI + SHIFTER;
    let turns = shifted - SHIFTER;
    let (rough, lost) = sum(x - turns * QUARTER[0], -turns * QUARTER[1]);
    let (angle, tail) = sum(rough, lost - turns * QUARTER[2] - turns * QUARTER[3]);
    let square = angle * angle;
    let cube = square * angle;
    let sag = (square * (0.5 * tail - cube * polynomial(square, SINE)) - tail) + cube * 0.16666666666666632;
    let level = 1.0 - 0.5 * square;
    let lift =
        ((1.0 - level) - 0.5 * square) + (square * (square * polynomial(square, COSINE)) - angle * tail);
    (shifted.to_bits(), (angle, -sag), (level, lift))
}

/// The sine of `x` plus some quarter turns.
#[inline(always)]
fn sine(x: f64, quarters: u64) -> f64 {
    let (turns, sine, cosine) = reduce(x);
    let quadrant = turns.wrapping_add(quarters);
    let size = if quadrant & 1 == 0 { rounded(sine) } else { rounded(cosine) };
    only_if(x.abs() < LARGEST_ANGLE, f64::from_bits(size.to_bits() ^ (quadrant & 2) << 62))
}

#[inline(always)]
pub fn sin(x: f64) -> f64 {
    let value = sine(x, 0);
    if x == 0.0 { x } else { value }
}

#[inline(always)]
pub fn cos(x: f64) -> f64 {
    sine(x, 1)
}

#[inline(always)]
pub fn tan(x: f64) -> f64 {
    let (turns, sine, cosine) = reduce(x);
    let (sine, cosine) = (sum(sine.0, sine.1), sum(cosine.0, cosine.1));
    let (rise, run) = if turns & 1 == 0 { (sine, cosine) } else { (negative(cosine), sine) };
    let value = only_if(x.abs() < LARGEST_ANGLE, rounded(divide(rise, run)));
    if x == 0.0 { x } else { value }
}

/// The angle of a point that is `rise` above the axis, and `run` to its right or left. Neither is negative.
#[inline(always)]
fn angle(rise: Pair, run: Pair, is_left: bool) -> f64 {
    const EIGHTH: Pair = (FRAC_PI_4, 3.061616997868383e-17);
    const TAYLOR: [f64; 20] = odd_reciprocals(-1.0, 3, -1.0);
    // Turning back by the nearest eighth leaves a slope of at most √2 - 1.
    let (is_flat, is_steep) = (rise.0 < run.0 * (SQRT_2 - 1.0), run.0 < rise.0 * (SQRT_2 - 1.0));
    let turned = (1.0, add(rise, negative(run)), add(rise, run));
    let turned = if is_steep { (2.0, negative(run), rise) } else { turned };
    let (eighths, rise, run) = if is_flat { (0.0, rise, run) } else { turned };
    let (slope, tail) = divide(rise, run);
    let square = slope * slope;
    let rest = (slope, (slope * square).mul_add(series(square, TAYLOR), tail * (1.0 - square)));
    let (eighths, rest) = if is_left { (4.0 - eighths, negative(rest)) } else { (eighths, rest) };
    // The last three bits of π/4 are zero, so these products are exact.
    add((eighths * EIGHTH.0, eighths * EIGHTH.1), rest).0
}

#[inline(always)]
pub fn atan2(y: f64, x: f64) -> f64 {
    let is_ordinary = (1e-280..1e280).contains(&(x.abs() + y.abs()));
    only_if(is_ordinary, angle((y.abs(), 0.0), (x.abs(), 0.0), x < 0.0).copysign(y))
}

/// The square root of 1 - x².
#[inline(always)]
fn other_side(x: f64) -> Pair {
    sqrt(add((1.0, 0.0), multiply((-x, 0.0), (x, 0.0))))
}

#[inline(always)]
pub fn asin(x: f64) -> f64 {
    angle((x.abs(), 0.0), other_side(x), false).copysign(x)
}

#[inline(always)]
pub fn acos(x: f64) -> f64 {
    angle(other_side(x), (x.abs(), 0.0), x < 0.0)
}
