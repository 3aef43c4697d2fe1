//! The curves that the bins may follow, y = ln γ + b·g(u) + c·u, and the fit of one of them.

use super::bins::Bin;
use crate::numeric::{exp, ln, ln_1p};
use std::f64::consts::{LN_2, TAU};
use std::ops::RangeInclusive;

/// The prior on ρ is even over −2^{j/2} for these j.
const HALF_OCTAVES: RangeInclusive<i32> = -5..=4;

#[derive(Clone, Copy, Debug)]
enum Shape {
    /// An exact Pareto tail.
    Flat,
    /// g = u^{−ρ}, Hall's second-order term.
    Power,
    /// g = −ln(1 − u^{−ρ}), which with b = 1 and c = 0 is Burr's law to all orders.
    Burr,
}

/// A shape with its priors: flat on ln γ, and normal on b and c.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    shape: Shape,
    pub rho: f64,
    /// The prior weight of following it through all the bins.
    pub ln_weight: f64,
    /// The odds of leaving it for the body after any one bin, against that.
    pub ln_leaving: f64,
    b_mean: f64,
    b_sd: f64,
    c_sd: f64,
}

pub fn all() -> impl Iterator<Item = Curve> {
    let share = 1.0 / HALF_OCTAVES.count() as f64;
    // Its ρ only says how fast a fitted quantile settles on γ.
    let flat = Curve {
        shape: Shape::Flat,
        rho: -1.0,
        ln_weight: ln(0.005),
        ln_leaving: ln(0.02),
        b_mean: 0.0,
        b_sd: 0.0,
        c_sd: 0.0,
    };
    let bent = move |j: i32| {
        let rho = -exp(f64::from(j) * LN_2 / 2.0);
        // Burr's curves rise into the body, so the powers are for those that fall.
        let power = Curve {
            shape: Shape::Power,
            rho,
            ln_weight: ln(0.25 * share),
            b_mean: 2.0 * rho,
            b_sd: -0.55 * rho,
            ..flat
        };
        let burr = Curve {
            shape: Shape::Burr,
            rho,
            ln_weight: ln(0.5 * share),
            ln_leaving: ln(0.4),
            b_mean: 1.0,
            b_sd: 0.2,
            c_sd: 1.0 / 3.0,
        };
        [power, burr]
    };
    std::iter::once(flat).chain(HALF_OCTAVES.flat_map(bent))
}

impl Curve {
    /// What multiplies ln γ, b and c.
    fn regressors(&self, u: f64) -> [f64; 3] {
        let power = || exp(-self.rho * ln(u));
        let g = match self.shape {
            Shape::Flat => 0.0,
            Shape::Power => power(),
            Shape::Burr => -ln_1p(-power()),
        };
        [1.0, g, u]
    }
}

/// The normal posterior of (ln γ, b, c) given the bins so far, by recursive least squares.
pub struct Regression {
    curve: Curve,
    mean: [f64; 3],
    covariance: [[f64; 3]; 3],
    /// The log-density of the later bins given the first.
    pub ln_evidence: f64,
}

impl Regression {
    /// Under a flat prior the first bin fixes ln γ + b·g + c·u, and says nothing of b or c.
    pub fn new(curve: Curve, first: &Bin) -> Self {
        let [_, g, u] = curve.regressors(first.u);
        let (of_b, of_c) = (curve.b_sd.powi(2), curve.c_sd.powi(2));
        let covariance = [
            [first.variance + g * g * of_b + u * u * of_c, -g * of_b, -u * of_c],
            [-g * of_b, of_b, 0.0],
            [-u * of_c, 0.0, of_c],
        ];
        let mean = [first.y - curve.b_mean * g, curve.b_mean, 0.0];
        Self { curve, mean, covariance, ln_evidence: 0.0 }
    }

    pub fn add(&mut self, bin: &Bin) {
        let x = self.curve.regressors(bin.u);
        let times_x = |row: [f64; 3]| row[0] * x[0] + row[1] * x[1] + row[2] * x[2];
        let pull = self.covariance.map(times_x);
        let (error, precision) = (bin.y - times_x(self.mean), 1.0 / (times_x(pull) + bin.variance));
        self.ln_evidence += 0.5 * (ln(precision / TAU) - error * error * precision);
        for ((mean, row), own) in self.mean.iter_mut().zip(&mut self.covariance).zip(pull) {
            *mean += own * precision * error;
            for (entry, other) in row.iter_mut().zip(pull) {
                *entry -= own * other * precision;
            }
        }
    }

    /// The mean and variance of ln γ.
    pub fn ln_gamma(&self) -> (f64, f64) {
        (self.mean[0], self.covariance[0][0])
    }
}
