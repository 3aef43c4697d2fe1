//! The normal and gamma laws, and sums of powers.

use super::{box_cox, exp, exp_m1, ln, ln_1p};
use std::f64::consts::FRAC_1_SQRT_2;

/// The probability that a standard normal value exceeds z.
pub fn normal_tail(z: f64) -> f64 {
    libm::erfc(z * FRAC_1_SQRT_2) / 2.0
}

/// The signed root of a Poisson count's deviance, which is close to standard normal.
pub fn poisson_deviate(count: f64, mean: f64) -> f64 {
    (2.0 * (count * ln(count / mean) - count + mean)).max(0.0).sqrt().copysign(count - mean)
}

/// The quantile of the gamma law with a whole `shape`, at the probability of the normal quantile z.
pub fn gamma_quantile(shape: usize, z: f64) -> f64 {
    let (k, z2) = (shape as f64, z * z);
    // The Cornish–Fisher expansion, in powers of 1/√k.
    let terms = [
        (z2 - 1.0) / 3.0,
        z * (z2 - 7.0) / 36.0,
        -((3.0 * z2 + 7.0) * z2 - 16.0) / 810.0,
        z * ((9.0 * z2 + 256.0) * z2 - 433.0) / 38_880.0,
        (((12.0 * z2 - 243.0) * z2 - 923.0) * z2 + 1472.0) / 204_120.0,
    ];
    let step = 1.0 / k.sqrt();
    let series = k + z * k.sqrt() + terms.iter().rev().fold(0.0, |sum, term| term + step * sum);
    if k > 2000.0 * z2.max(1.0) {
        return series;
    }
    // Newton's method on the logarithms of x and of the smaller tail, which is a Poisson sum.
    let (target, mut x) = (ln(normal_tail(z.abs())), series.max(k / 20.0));
    for _ in 0..100 {
        let (mut term, mut sum, mut j) = (1.0, 0.0, k);
        while term > 1e-17 * sum {
            term *= if z > 0.0 { j / x } else { x / j };
            sum += term;
            j -= 1f64.copysign(z - f64::MIN_POSITIVE);
        }
        // The tail over x times the density.
        let ratio = if z > 0.0 { sum / k } else { sum / x };
        let ln_tail = k * ln(x) - x - libm::lgamma(k) + ln(ratio);
        let change = (ln_tail - target) * ratio * if z > 0.0 { 1.0 } else { -1.0 };
        x *= exp(change.clamp(-5.0, 1.0));
        if change.abs() < 1e-9 {
            break;
        }
    }
    x
}

/// The share of an exact value's information on an exponential rate that is kept if the value is
/// known only to lie in a band of this cumulative hazard.
#[inline(always)]
pub fn band_information(hazard: f64) -> f64 {
    match hazard {
        ..1e-8 => 1.0,
        700.0.. => 0.0,
        _ => hazard * hazard / (exp_m1(hazard) * -exp_m1(-hazard)),
    }
}

/// B₂/2!, B₄/4!, …, of the Euler–Maclaurin formula.
const BERNOULLI: [f64; 6] = [
    1.0 / 12.0,
    -1.0 / 720.0,
    1.0 / 30_240.0,
    -1.0 / 1_209_600.0,
    1.0 / 47_900_160.0,
    -691.0 / 1_307_674_368_000.0,
];

/// The sum of (j/`from`)^−`power` over j = `from`, `from` + 1, … and under `to`, which may be
/// infinite. It is then Hurwitz's zeta function in units of its first term.
pub fn power_sum(power: f64, from: f64, to: f64) -> f64 {
    let term = |j: f64| exp(-power * ln_1p((j - from) / from));
    let (mut sum, mut j) = (0.0, from);
    while j < to && j < 12.0 + 2.0 * power {
        let next = term(j);
        if next < 1e-18 * sum {
            return sum;
        }
        (sum, j) = (sum + next, j + 1.0);
    }
    if j >= to {
        return sum;
    }
    let end_terms = |at: f64| {
        let (mut derivative, mut total) = (power / at, 0.5);
        for (order, coefficient) in (1..).step_by(2).zip(BERNOULLI) {
            total += coefficient * derivative;
            derivative *= (power + f64::from(order)) * (power + f64::from(order + 1)) / (at * at);
        }
        total * term(at)
    };
    let integral = j * term(j) * box_cox(1.0 - power, ln_1p((to - j) / j));
    sum + integral + end_terms(j) - if to.is_finite() { end_terms(to) } else { 0.0 }
}

/// A variance is noisy where a few weights dominate. It is then widened as Student's t would widen
/// a 95% interval, on Satterthwaite's degrees of freedom, of which 30 count as enough. Each weight
/// comes with the number of values that have it.
pub fn small_sample_factor(weights: impl Iterator<Item = (f64, f64)>) -> f64 {
    let add = |(second, fourth), (w, count): (f64, f64)| {
        (second + count * w * w, fourth + count * super::square(w * w))
    };
    let (second, fourth) = weights.fold((0.0, 0.0), add);
    // Fisher's expansion of t/z in the reciprocal of the degrees of freedom.
    let ratio = |r: f64| 1.0 + r * (1.21 + r * (1.44 + r * 1.3));
    super::square(ratio(fourth / (second * second)) / ratio(1.0 / 30.0)).max(1.0)
}
