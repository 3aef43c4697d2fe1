//! The default estimate: the corrected Hill estimator at Hall's level.

use crate::asymptotics::hall_level;
use crate::context::Context;
use crate::estimator::hill;
use crate::sample::Level;
use crate::second_order::SecondOrderSpec;
use crate::Result;

/// A fitted tail: ln Q(p) = ln X_{k+1} + γL + a(e^{ρL} − 1)/ρ, with L = ln(k/(np)).
#[derive(Clone, Copy, Debug)]
pub struct AutoFit {
    pub k: Level,
    pub gamma: f64,
    /// The interval is γ·exp(∓z·se/γ).
    pub se: f64,
    pub rho: f64,
    pub a: f64,
    pub a_variance: f64,
    /// Of γ and a.
    pub covariance: f64,
}

pub fn estimate(cx: &mut Context) -> Result<AutoFit> {
    let (sample, second) = (cx.sample, cx.second_order(&SecondOrderSpec::default())?);
    let m = sample.positive();
    let k = (hall_level(&second, m) as usize).max(sample.tied_at_top()).min(m - 1);
    let s = second.departure(m, k);
    let gamma = hill::at(sample, k) * (1.0 - s * hill::bias(second.rho));
    let se = gamma / (k as f64).sqrt();
    let (a_variance, covariance) = ((s * se).powi(2), s * se * se);
    Ok(AutoFit { k, gamma, se, rho: second.rho, a: gamma * s, a_variance, covariance })
}
