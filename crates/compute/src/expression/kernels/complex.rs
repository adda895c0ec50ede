//! Functions of complex numbers. The sign of a zero picks the side of a branch cut, as in C and NumPy.
//!
//! `num_complex` gives the type and the ring. Its quotient, roots and inverse functions overflow or
//! cancel early, so those follow Smith's and Kahan's formulas here.

use std::f64::consts::{LN_2, LN_10};

use num_complex::Complex64 as C;

use super::Kernel;
use crate::expression::syntax::Function::{self, *};

pub const FROM_REAL: Kernel = kernel!(|a: f64| C::new(a, 0.0));
pub const REAL: Kernel = kernel!(|z: C| z.re);
pub const IMAGINARY: Kernel = kernel!(|z: C| z.im);
/// Multiplies by a real number, which keeps an infinite part from making the other NaN.
pub const SCALE: Kernel = kernel!(|z: C, a: f64| z * a);
pub const SHRINK: Kernel = kernel!(|z: C, a: f64| z / a);

/// The kernel of a function from complex numbers to a complex number.
pub fn kernel(function: Function) -> Option<Kernel> {
    Some(match function {
        Add => kernel!(|z: C, w: C| z + w),
        Subtract => kernel!(|z: C, w: C| z - w),
        Multiply => kernel!(|z: C, w: C| z * w),
        Divide => kernel!(|z: C, w: C| divide(z, w)),
        Power => serial!(|z: C, w: C| power(z, w)),
        Negative => kernel!(|z: C| -z),
        Conj => kernel!(|z: C| z.conj()),
        Round => kernel!(|z: C| C::new(z.re.round_ties_even(), z.im.round_ties_even())),
        Sign => serial!(|z: C| sign(z)),
        Sqrt => serial!(|z: C| sqrt(z)),
        Exp => serial!(|z: C| exp(z)),
        Expm1 => serial!(|z: C| expm1(z)),
        Log => serial!(|z: C| log(z)),
        Log1p => serial!(|z: C| log1p(z)),
        Log2 => serial!(|z: C| log(z) / LN_2),
        Log10 => serial!(|z: C| log(z) / LN_10),
        Sin => serial!(|z: C| turn_back(sinh(turn(z)))),
        Cos => serial!(|z: C| cosh(turn(z))),
        Tan => serial!(|z: C| turn_back(tanh(turn(z)))),
        Asin => serial!(|z: C| asin(z)),
        Acos => serial!(|z: C| acos(z)),
        Atan => serial!(|z: C| turn_back(atanh(turn(z)))),
        Sinh => serial!(|z: C| sinh(z)),
        Cosh => serial!(|z: C| cosh(z)),
        Tanh => serial!(|z: C| tanh(z)),
        _ => return None,
    })
}

/// Times i.
fn turn(z: C) -> C {
    C::new(-z.im, z.re)
}

/// Divided by i.
fn turn_back(z: C) -> C {
    C::new(z.im, -z.re)
}

/// A product in which zero wins over infinity.
fn times(size: f64, factor: f64) -> f64 {
    if factor == 0.0 { factor * 1f64.copysign(size) } else { size * factor }
}

#[inline(always)]
fn divide(z: C, w: C) -> C {
    let is_flat = w.re.abs() >= w.im.abs();
    let (large, small) = if is_flat { (w.re, w.im) } else { (w.im, w.re) };
    let ratio = small / large;
    let scale = large + small * ratio;
    let flat = C::new(z.re + z.im * ratio, z.im - z.re * ratio);
    let steep = C::new(z.re * ratio + z.im, z.im * ratio - z.re);
    let (top, scale) = if large == 0.0 { (z, 0.0) } else { (if is_flat { flat } else { steep }, scale) };
    top / scale
}

fn power(z: C, w: C) -> C {
    if w.im == 0.0 && w.re.fract() == 0.0 && w.re.abs() < 100.0 {
        let product = z.powu(w.re.abs() as u32);
        return if w.re < 0.0 { divide(C::ONE, product) } else { product };
    }
    if z == C::ZERO {
        return if w.re > 0.0 { C::ZERO } else { C::new(f64::NAN, f64::NAN) };
    }
    exp(w * log(z))
}

fn sign(z: C) -> C {
    match (z.re.is_infinite(), z.im.is_infinite()) {
        (true, false) => C::new(z.re.signum(), 0.0),
        (false, true) => C::new(0.0, z.im.signum()),
        _ if z == C::ZERO => C::ZERO,
        _ => z / z.norm(),
    }
}

fn sqrt(z: C) -> C {
    if z.im.is_infinite() || z == C::ZERO {
        return C::new(z.im.abs(), z.im);
    }
    let root = match z.re.abs().max(z.im.abs()) {
        1e300.. => 2.0 * ((z.re.abs() / 4.0 + (z / 4.0).norm()) / 2.0).sqrt(),
        ..1e-300 => {
            ((z.re.abs() * 2f64.powi(200) + (z * 2f64.powi(200)).norm()) / 2.0).sqrt() / 2f64.powi(100)
        }
        _ => ((z.re.abs() + z.norm()) / 2.0).sqrt(),
    };
    let other = z.im / (2.0 * root);
    if z.re >= 0.0 { C::new(root, other) } else { C::new(other.abs(), root.copysign(z.im)) }
}

fn exp(z: C) -> C {
    let (size, (sin, cos)) = (z.re.exp(), z.im.sin_cos());
    if z.re == f64::NEG_INFINITY && !z.im.is_finite() {
        C::ZERO
    } else {
        C::new(size * cos, times(size, sin))
    }
}

fn expm1(z: C) -> C {
    let half = (z.im / 2.0).sin();
    C::new(z.re.exp_m1() * z.im.cos() - 2.0 * half * half, times(z.re.exp(), z.im.sin()))
}

fn log(z: C) -> C {
    let (large, small) = (z.re.abs().max(z.im.abs()), z.re.abs().min(z.im.abs()));
    let size = match z.norm() {
        0.75..1.5 => ((large - 1.0) * (large + 1.0) + small * small).ln_1p() / 2.0,
        f64::INFINITY => (z / 2.0).norm().ln() + LN_2,
        norm => norm.ln(),
    };
    C::new(size, z.arg())
}

fn log1p(z: C) -> C {
    let sum = C::new(1.0 + z.re, z.im);
    if z.norm() < 0.5 {
        C::new((z.re * (2.0 + z.re) + z.im * z.im).ln_1p() / 2.0, sum.arg())
    } else {
        log(sum)
    }
}

fn sinh(z: C) -> C {
    C::new(z.re.sinh() * z.im.cos(), times(z.re.cosh(), z.im.sin()))
}

fn cosh(z: C) -> C {
    C::new(z.re.cosh() * z.im.cos(), times(z.re.sinh(), z.im.sin()))
}

fn tanh(z: C) -> C {
    if z.re.abs() > 22.0 {
        return C::new(z.re.signum(), 2.0 * (2.0 * z.im).sin() * (-2.0 * z.re.abs()).exp());
    }
    let (tan, sinh) = (z.im.tan(), z.re.sinh());
    let secant_squared = 1.0 + tan * tan;
    C::new(secant_squared * z.re.cosh() * sinh, tan) / (1.0 + secant_squared * sinh * sinh)
}

/// The square roots of 1 - z and of 1 + z.
fn roots(z: C) -> (C, C) {
    (sqrt(C::new(1.0 - z.re, -z.im)), sqrt(C::new(1.0 + z.re, z.im)))
}

fn asin(z: C) -> C {
    let (below, above) = roots(z);
    C::new(z.re.atan2((below * above).re), (below.conj() * above).im.asinh())
}

fn acos(z: C) -> C {
    let (below, above) = roots(z);
    C::new(2.0 * below.re.atan2(above.re), (above.conj() * below).im.asinh())
}

fn atanh(z: C) -> C {
    let (x, y) = (z.re.abs(), z.im);
    if z.norm() > 1e150 {
        let inverse = if z.is_finite() { divide(C::ONE, z).re } else { 0.0 };
        return C::new(inverse.copysign(z.re), std::f64::consts::FRAC_PI_2.copysign(y));
    }
    let size = (4.0 * x / ((1.0 - x) * (1.0 - x) + y * y)).ln_1p() / 4.0;
    C::new(size.copysign(z.re), (2.0 * y).atan2((1.0 - x) * (1.0 + x) - y * y) / 2.0)
}
