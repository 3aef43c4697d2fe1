//! The average over models, each a curve and the last bin that follows it.

use super::bins::Bin;
use super::curves::{self, Regression};
use crate::numeric::{exp, ln, ln_1p};

/// A model's weight grows with these powers of its reach, and of its efficiency: the share of
/// Hill's precision on the same values that its curve keeps. The evidence alone would let a flexible
/// curve explain the top of a spliced tail as bias.
const REACH_POWER: f64 = 1.5;
const EFFICIENCY_POWER: f64 = 3.5;

/// How fast a typical body rises, against that of Burr's law with ρ = −1/2.
const DRIFT: f64 = 0.9;
/// The scale of the step from the tail into the body.
const JUMP: f64 = 0.07;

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
    reach: f64,
    ln_minus_rho: f64,
}

pub fn over_models(bins: &[Bin]) -> Posterior {
    let models = weighed(bins);
    let mean = |f: &dyn Fn(&Model) -> f64| models.iter().map(|m| m.weight * f(m)).sum::<f64>();
    // The plain mean would let vague models spoil the answer on samples that a precise one fits.
    let say = |m: &Model| 1.0 / (m.variance * m.reach.sqrt());
    let ln_gamma = mean(&|m| say(m) * m.mean) / mean(&say);
    Posterior {
        ln_gamma,
        variance: mean(&|m| m.variance + (m.mean - ln_gamma).powi(2)),
        precision: mean(&|m| 1.0 / m.variance),
        rho: -exp(mean(&|m| m.ln_minus_rho)),
    }
}

/// Every model, with weights that sum to 1.
fn weighed(bins: &[Bin]) -> Vec<Model> {
    let (bodies, mut models) = (ln_bodies(bins), Vec::new());
    for curve in curves::all() {
        let (mut fit, ln_minus_rho) = (Regression::new(curve, &bins[0]), ln(-curve.rho));
        for (at, bin) in bins.iter().enumerate() {
            if at > 0 {
                fit.add(bin);
            }
            let (mean, variance) = fit.ln_gamma();
            let ln_rest = bodies.get(at).map_or(0.0, |body| curve.ln_leaving + body);
            let ln_merit =
                REACH_POWER * ln(bin.reach) - EFFICIENCY_POWER * ln(bin.events_so_far * variance);
            let weight = curve.ln_weight + fit.ln_evidence + ln_rest + ln_merit;
            models.push(Model { weight, mean, variance, reach: bin.reach, ln_minus_rho });
        }
    }
    let most = models.iter().fold(f64::NEG_INFINITY, |most, model| most.max(model.weight));
    // The floor keeps products clear of subnormal numbers, which are slow.
    models.iter_mut().for_each(|model| model.weight = exp((model.weight - most).max(-300.0)));
    let total: f64 = models.iter().map(|model| model.weight).sum();
    models.iter_mut().for_each(|model| model.weight /= total);
    models
}

/// For each bin but the last, the log-density of the bins beyond it if they belong to the body.
///
/// The body is a random walk that drifts upwards. Its steps are Student's t with 2 degrees of
/// freedom, so that no feature of the body counts for much.
fn ln_bodies(bins: &[Bin]) -> Vec<f64> {
    let (mut bodies, mut beyond) = (vec![0.0; bins.len() - 1], 0.0);
    for (body, pair) in bodies.iter_mut().zip(bins.windows(2)).rev() {
        let (upper, lower) = (pair[0], pair[1]);
        let rise = DRIFT * (ln_1p(-upper.u.sqrt()) - ln_1p(-lower.u.sqrt()));
        let ln_density = |scale: f64| {
            let square = upper.variance + lower.variance + scale * scale;
            -0.5 * ln(square) - 1.5 * ln(2.0 + (lower.y - upper.y - rise).powi(2) / square)
        };
        *body = ln_density(JUMP) + beyond;
        beyond += ln_density(0.0);
    }
    bodies
}
