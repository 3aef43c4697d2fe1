//! The average over models, each a curve and the last bin that follows it.

use super::bins::Bin;
use super::curves::{self, Regression};
use crate::numeric::{exp, ln, ln_1p};

/// The scale of the step from the tail into the body, where a splice can change the index at once.
const JUMP: f64 = 1.0;
/// The scale of a step within the body, as a share of its expected rise.
const ROUGHNESS: f64 = 0.2;

pub struct Posterior {
    pub ln_gamma: f64,
    /// The mean square distance of the true ln γ from that.
    pub variance: f64,
    /// The mean of the models' own precisions.
    pub precision: f64,
    /// The geometric mean.
    pub rho: f64,
}

struct Model {
    /// Its logarithm, until the models are normalised.
    weight: f64,
    mean: f64,
    variance: f64,
    ln_minus_rho: f64,
}

pub fn over_models(bins: &[Bin]) -> Posterior {
    let models = weighed(bins);
    let mean = |f: &dyn Fn(&Model) -> f64| models.iter().map(|m| m.weight * f(m)).sum::<f64>();
    // This minimises the squared error over each model's own standard deviation. The plain mean
    // would let vague models spoil the answer on samples that a precise one fits.
    let ln_gamma = mean(&|m| m.mean / m.variance.sqrt()) / mean(&|m| 1.0 / m.variance.sqrt());
    Posterior {
        ln_gamma,
        variance: mean(&|m| m.variance + (m.mean - ln_gamma).powi(2)),
        precision: mean(&|m| 1.0 / m.variance),
        rho: -exp(mean(&|m| m.ln_minus_rho)),
    }
}

/// Every model with its posterior probability.
fn weighed(bins: &[Bin]) -> Vec<Model> {
    let (exits, mut models) = (ln_exits(bins), Vec::new());
    for curve in curves::all() {
        let (mut fit, ln_minus_rho) = (Regression::new(curve, &bins[0]), ln(-curve.rho));
        let mut record = |fit: &Regression, ln_rest: f64| {
            let (mean, variance) = fit.ln_gamma();
            let weight = curve.ln_weight + fit.ln_evidence + ln_rest;
            models.push(Model { weight, mean, variance, ln_minus_rho });
        };
        let ln_leaving = ln(curve.leaving);
        for (bin, exit) in bins[1..].iter().zip(&exits) {
            record(&fit, ln_leaving + exit);
            fit.add(bin);
        }
        record(&fit, 0.0);
    }
    let most = models.iter().fold(f64::NEG_INFINITY, |most, model| most.max(model.weight));
    // The floor keeps products clear of subnormal numbers, which are slow.
    models.iter_mut().for_each(|model| model.weight = exp((model.weight - most).max(-300.0)));
    let total: f64 = models.iter().map(|model| model.weight).sum();
    models.iter_mut().for_each(|model| model.weight /= total);
    models
}

/// For each bin but the last, the log-weight of leaving any curve after it: the root of its reach,
/// times the density of the bins beyond.
///
/// Those are a random walk that drifts up like a typical body, Burr's with ρ = −1/2. Its steps are
/// Student's t with 2 degrees of freedom, so that no feature of the body counts for much.
fn ln_exits(bins: &[Bin]) -> Vec<f64> {
    let (mut exits, mut beyond) = (vec![0.0; bins.len() - 1], 0.0);
    for (exit, pair) in exits.iter_mut().zip(bins.windows(2)).rev() {
        let (upper, lower) = (pair[0], pair[1]);
        let rise = ln_1p(-upper.u.sqrt()) - ln_1p(-lower.u.sqrt());
        let ln_density = |scale: f64| {
            let square = upper.variance + lower.variance + scale * scale;
            -0.5 * ln(square) - 1.5 * ln(2.0 + (lower.y - upper.y - rise).powi(2) / square)
        };
        *exit = 0.5 * ln(upper.reach) + ln_density(JUMP) + beyond;
        beyond += ln_density(ROUGHNESS * rise);
    }
    exits
}
