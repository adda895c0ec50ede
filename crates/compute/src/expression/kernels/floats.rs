//! Functions of real numbers, with NumPy's answers at zeros, infinities and NaN.

use super::pairs::{multiply, rounded};
use super::{Kernel, angles, exponentials, patch, patch_singles, singles};
use crate::expression::syntax::Function::{self, *};

/// A kernel from a formula that vectorises, and the function for the lanes where that gives NaN.
macro_rules! patched {
    (|$a:ident| $quick:expr, $exact:expr) => {
        |[a, ..], out| patch(kernel!(|$a: f64| $quick), |$a, _| $exact, [a, a], out)
    };
    (|$a:ident, $b:ident| $quick:expr, $exact:expr) => {
        |[a, b, _], out| patch(kernel!(|$a: f64, $b: f64| $quick), |$a, $b| $exact, [a, b], out)
    };
}

/// The functions that both widths of float have kernels for. -0 is below 0, as in `Math.min`.
macro_rules! basic {
    ($T:ident, $function:expr) => {
        Some(match $function {
            Add => kernel!(|a: $T, b: $T| a + b),
            Subtract => kernel!(|a: $T, b: $T| a - b),
            Divide => kernel!(|a: $T, b: $T| a / b),
            Minimum => kernel!(|a: $T, b: $T| {
                let least = if (a < b) | a.is_nan() { a } else { b };
                if a == b { $T::from_bits(a.to_bits() | b.to_bits()) } else { least }
            }),
            Maximum => kernel!(|a: $T, b: $T| {
                let most = if (a > b) | a.is_nan() { a } else { b };
                if a == b { $T::from_bits(a.to_bits() & b.to_bits()) } else { most }
            }),
            Negative => kernel!(|a: $T| -a),
            Abs => kernel!(|a: $T| a.abs()),
            Sqrt => kernel!(|a: $T| a.sqrt()),
            _ => return None,
        })
    };
}

/// A static has one address, by which a product is recognised.
pub static MULTIPLY: Kernel = kernel!(|a: f64, b: f64| a * b);
pub const IS_FINITE: Kernel = kernel!(|a: f64| u8::from(a.is_finite()));

/// The `float32` kernel of a function, if it has one. The others are worked out in `float64` and rounded.
pub fn single(function: Function) -> Option<Kernel> {
    fn exact(function: Function) -> Kernel {
        double(function).expect("a function of floats")
    }
    Some(match function {
        Multiply => kernel!(|a: f32, b: f32| a * b),
        Exp => kernel!(|a: f32| singles::exp(a)),
        Log => |[a, ..], out| patch_singles(kernel!(|a: f32| singles::log(a)), exact(Log), [a, a], out),
        Sin => |[a, ..], out| patch_singles(kernel!(|a: f32| singles::sin(a)), exact(Sin), [a, a], out),
        Cos => |[a, ..], out| patch_singles(kernel!(|a: f32| singles::cos(a)), exact(Cos), [a, a], out),
        Power => |[a, b, _], out| {
            patch_singles(kernel!(|a: f32, b: f32| singles::power(a, b)), exact(Power), [a, b], out)
        },
        Floor => kernel!(|a: f32| a.floor()),
        Ceil => kernel!(|a: f32| a.ceil()),
        Round => kernel!(|a: f32| a.round_ties_even()),
        Trunc => kernel!(|a: f32| a.trunc()),
        _ => return basic!(f32, function),
    })
}

/// The `float64` kernel of a function from numbers to a number.
pub fn double(function: Function) -> Option<Kernel> {
    Some(match function {
        Multiply => MULTIPLY,
        FloorDivide => patched!(|a, b| floor_divide(a, b, remainder(a, b)), floor_divide(a, b, a % b)),
        Mod => patched!(|a, b| modulo(b, remainder(a, b)), modulo(b, a % b)),
        Remainder => patched!(|a, b| remainder(a, b), a % b),
        Power => patched!(|a, b| power(a, b), a.powf(b)),
        Hypot => patched!(|a, b| exponentials::hypot(a, b), a.hypot(b)),
        Atan2 => patched!(|a, b| angles::atan2(a, b), a.atan2(b)),
        Sign => kernel!(|a: f64| if a.abs() > 0.0 { 1f64.copysign(a) } else { a.abs() }),
        Exp => patched!(|a| exponentials::exp(a), a.exp()),
        Expm1 => patched!(|a| exponentials::expm1(a), a.exp_m1()),
        Log => patched!(|a| exponentials::log(a), a.ln()),
        Log1p => patched!(|a| exponentials::log1p(a), a.ln_1p()),
        Log2 => patched!(|a| exponentials::log2(a), a.log2()),
        Log10 => patched!(|a| exponentials::log10(a), a.log10()),
        Sin => patched!(|a| angles::sin(a), a.sin()),
        Cos => patched!(|a| angles::cos(a), a.cos()),
        Tan => patched!(|a| angles::tan(a), a.tan()),
        Asin => patched!(|a| angles::asin(a), a.asin()),
        Acos => patched!(|a| angles::acos(a), a.acos()),
        // Given a constant 1, the compiler would branch on it, and not vectorise.
        Atan => patched!(|a| angles::atan2(a, 0.0 * a + 1.0), a.atan()),
        Sinh => patched!(|a| exponentials::sinh(a), a.sinh()),
        Cosh => patched!(|a| exponentials::cosh(a), a.cosh()),
        Tanh => patched!(|a| exponentials::tanh(a), a.tanh()),
        Asinh => serial!(|a: f64| libm::asinh(a)),
        Acosh => serial!(|a: f64| if a < 1.0 { f64::NAN } else { libm::acosh(a) }),
        Atanh => serial!(|a: f64| libm::atanh(a)),
        Erf => serial!(|a: f64| libm::erf(a)),
        Floor => kernel!(|a: f64| a.floor()),
        Ceil => kernel!(|a: f64| a.ceil()),
        Round => kernel!(|a: f64| a.round_ties_even()),
        Trunc => kernel!(|a: f64| a.trunc()),
        _ => return basic!(f64, function),
    })
}

/// Adds or subtracts a product in one step, which saves a trip through a register. The product is still
/// rounded, so the result is that of the two steps.
pub fn with_product(function: Function, is_product_first: bool) -> Option<Kernel> {
    Some(match function {
        Add => kernel!(|a: f64, b: f64, c: f64| a * b + c),
        Subtract if is_product_first => kernel!(|a: f64, b: f64, c: f64| a * b - c),
        Subtract => kernel!(|a: f64, b: f64, c: f64| c - a * b),
        _ => return None,
    })
}

/// A quicker kernel for a fixed exponent, with the same results as the general one.
pub fn fixed_power(exponent: f64) -> Option<Kernel> {
    Some(match exponent {
        3.0 => patched!(|a| cube(a), a.powf(3.0)),
        4.0 => patched!(|a| fourth(a), a.powf(4.0)),
        0.5 => kernel!(|a: f64| root(a)),
        -1.0 => kernel!(|a: f64| 1.0 / a),
        _ => return None,
    })
}

#[inline(always)]
fn cube(base: f64) -> f64 {
    rounded(multiply(multiply((base, 0.0), (base, 0.0)), (base, 0.0))).copysign(base)
}

#[inline(always)]
fn fourth(base: f64) -> f64 {
    let square = multiply((base, 0.0), (base, 0.0));
    rounded(multiply(square, square))
}

/// The power ½, which differs from the square root at -0 and at -∞.
#[inline(always)]
fn root(base: f64) -> f64 {
    if base == f64::NEG_INFINITY { f64::INFINITY } else { (base + 0.0).sqrt() }
}

#[inline(always)]
fn power(base: f64, exponent: f64) -> f64 {
    let value = exponentials::power(base, exponent);
    let value = if exponent == 2.0 { base * base } else { value };
    let value = if exponent == 3.0 { cube(base) } else { value };
    let value = if exponent == 4.0 { fourth(base) } else { value };
    let value = if exponent == 0.5 { root(base) } else { value };
    if exponent == -1.0 { 1.0 / base } else { value }
}

/// `a % b`, exactly, or NaN where the quotient is too large for this way.
#[inline(always)]
fn remainder(a: f64, b: f64) -> f64 {
    let (size, step) = (a.abs(), b.abs());
    // Rounding can leave the quotient one too large, and the fused product is exact either way.
    let quotient = (size / step).trunc();
    let rest = (-quotient).mul_add(step, size);
    let rest = if rest < 0.0 { rest + step } else { rest };
    if quotient < (1u64 << 52) as f64 { rest.copysign(a) } else { f64::NAN }
}

/// The remainder with the sign of the divisor, from the one with the sign of the dividend.
#[inline(always)]
fn modulo(b: f64, rest: f64) -> f64 {
    let moved = if (rest < 0.0) != (b < 0.0) { rest + b } else { rest };
    if rest == 0.0 { 0f64.copysign(b) } else { moved }
}

/// The quotient that goes with [`modulo`].
#[inline(always)]
fn floor_divide(a: f64, b: f64, rest: f64) -> f64 {
    let is_over = (rest != 0.0) & ((rest < 0.0) != (b < 0.0));
    let near = (a - rest) / b - if is_over { 1.0 } else { 0.0 };
    let whole = near.floor() + if near - near.floor() > 0.5 { 1.0 } else { 0.0 };
    if b == 0.0 { a / b } else { whole.copysign(a / b) }
}
