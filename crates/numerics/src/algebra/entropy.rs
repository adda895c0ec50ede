//! The proximals of the Kullback-Leibler cross entropy and of its conjugate.
//!
//! Both are Lambert's W of an exponential, which overflows from about 710. Wright's ω(z) = W(exp z) does not.

use deckle_runtime::{Result, parallel};

use super::{Real, check_len};

/// Values in one task: each costs several logarithms.
const TASK: usize = 4096;
/// Beyond this, 1 + exp(-|z|) rounds to 1.
const FLAT: f64 = 37.0;

/// The `w` with `w + ln w = z`.
fn omega(z: f64) -> f64 {
    if z < -FLAT {
        return z.exp();
    }
    if z > 1e18 {
        return z;
    }
    // Winitzki's estimate is within 2%, and each of Fritsch's steps is of fourth order.
    let soft = if z > FLAT { z } else { z.exp().ln_1p() };
    let mut w = soft * (1.0 - soft.ln_1p() / (2.0 + soft));
    for _ in 0..2 {
        let residual = z - w - w.ln();
        let q = 2.0 * (1.0 + w) * (1.0 + w + residual * (2.0 / 3.0));
        w *= 1.0 + residual / (1.0 + w) * (q - residual) / (q - 2.0 * residual);
    }
    w
}

/// The `p` with `p + sigma ln(p / prior) = x`, given `ln(prior / sigma)`.
fn primal(x: f64, sigma: f64, log_ratio: f64) -> f64 {
    match x / sigma {
        _ if log_ratio == f64::NEG_INFINITY && !x.is_nan() => 0.0,
        f64::INFINITY => x,
        scaled => sigma * omega(scaled + log_ratio),
    }
}

/// The `q` with `q + sigma prior exp(q) = y`, given `ln(sigma prior)`.
fn dual(y: f64, log_product: f64) -> f64 {
    let w = omega(y + log_product);
    // The two are equal, but `y - w` cancels when `y` is large.
    if w > 1.0 { w.ln() - log_product } else { y - w }
}

/// Writes the proximal with step `sigma` at each `x`. The prior is 1 where there is none.
pub fn proximal<T: Real>(
    x: &[T],
    prior: Option<&[T]>,
    sigma: f64,
    conjugate: bool,
    out: &mut [T],
) -> Result<()> {
    check_len(x, out.len())?;
    prior.map_or(Ok(()), |prior| check_len(prior, out.len()))?;
    let log_sigma = sigma.ln();
    parallel::each(parallel::chunks(out, TASK), |(start, out)| {
        for (at, out) in (start..).zip(out) {
            let (x, log_prior) = (x[at].wide(), prior.map_or(0.0, |prior| prior[at].wide().ln()));
            let value = if conjugate {
                dual(x, log_prior + log_sigma)
            } else {
                primal(x, sigma, log_prior - log_sigma)
            };
            *out = T::narrow(value);
        }
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn omega_solves_its_equation_over_the_whole_range() {
        let small = (-7000..7000).map(|step| f64::from(step) / 10.0);
        for z in small.chain((3..308).map(|power| 10f64.powi(power))) {
            let w = super::omega(z);
            assert!((w + w.ln() - z).abs() <= 1e-15 * z.abs().max(1.0), "omega({z}) = {w}");
        }
    }
}
