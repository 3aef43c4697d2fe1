//! One estimate of γ at one level, with its uncertainty, its fitted tail and its diagnostics.

use crate::auto::AutoFit;
use crate::context::Context;
use crate::diagnostics::{distorting_tie, looks_light};
use crate::error::count;
use crate::estimator::Estimator;
use crate::interval::{around, Noise};
use crate::level::{select, Choice, Resampling, Rule};
use crate::risk::{kaplan_meier, Family, FittedTail, Law};
use crate::second_order::SecondOrder;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub rule: Rule,
    pub resampling: Resampling,
    /// The normal quantile of the interval.
    pub z: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub choice: Choice,
    pub se: f64,
    pub interval: (f64, f64),
    pub noise: Noise,
}

impl Estimate {
    pub fn new(estimator: &Estimator, cx: &mut Context, plan: &Plan) -> Result<Self> {
        let choice = select(estimator, cx, plan.rule, plan.resampling)?;
        let gamma = choice.estimate;
        let noise = Noise::new(estimator, cx, choice.k, gamma)?;
        let inflated = |auto: AutoFit| auto.se * noise.clustering.estimate.sqrt();
        let se = choice.auto.map_or_else(|| noise.se(gamma), inflated);
        Ok(Self { choice, se, interval: around(gamma, se, plan.z, choice.auto.is_some()), noise })
    }
}

#[derive(Clone, Debug)]
pub struct Fit {
    pub estimate: Estimate,
    pub size: usize,
    pub positive: usize,
    pub threshold: f64,
    /// ρ and β, if the estimator or the rule used them.
    pub second: Option<SecondOrder>,
    pub tuning: Vec<(&'static str, f64)>,
    pub tail: FittedTail,
    /// What the user should be warned of.
    pub warnings: Vec<String>,
}

impl Fit {
    pub fn new(estimator: &Estimator, cx: &mut Context, plan: &Plan) -> Result<Self> {
        let (sample, estimate) = (cx.sample, Estimate::new(estimator, cx, plan)?);
        let Choice { k, estimate: gamma, .. } = estimate.choice;
        let mut warnings = Vec::new();
        if !gamma.is_finite() {
            let why = estimator.why_missing(sample, k);
            let message = format!("There is no estimate at k = {}: {why}.", count(k));
            // A likelihood with no maximum is a finding about the data, and not a fault in the call.
            if !estimator.traits.has_scale || k < sample.tied_at_top() {
                return Err(Error::new(message).hint("Choose a larger `k`."));
            }
            warnings.push(message);
        } else if estimate.se.is_nan() && estimator.name != crate::estimator::custom::NAME {
            warnings.push(format!("There is no interval: {}.", estimate.noise.spread.limit()));
        }
        if let Some(tied) = distorting_tie(sample, k) {
            warnings.push(format!(
                "Ties distort the estimate: {} values at or above the threshold are equal (k = {}). \
                 The data may be rounded or counted; values capped at a limit should be `censored`.",
                count(tied),
                count(k)
            ));
        }
        if !estimator.traits.signed && (gamma <= 0.0 || looks_light(sample)) {
            warnings.push(
                "The tail does not look heavy, and this estimator assumes that it is. \
                 \"port_ml\" and \"moment\" also allow gamma <= 0."
                    .to_string(),
            );
        }
        let tail = fitted_tail(estimator, cx, &estimate)?;
        Ok(Self {
            estimate,
            size: sample.size(),
            positive: sample.positive(),
            threshold: sample.threshold(k),
            second: cx.second_order_used(&estimator.second),
            tuning: estimator.method.tuning(estimator.method.sample_rho(cx)?),
            tail,
            warnings,
        })
    }
}

/// The tail above the threshold, and the covariance of [`Law::moved`]'s three coordinates.
fn fitted_tail(estimator: &Estimator, cx: &mut Context, estimate: &Estimate) -> Result<FittedTail> {
    let Estimate { choice, se, noise, .. } = *estimate;
    let (sample, traits) = (cx.sample, estimator.traits);
    let (k, gamma) = (choice.k, choice.estimate);
    let (mass, mass_variance) = kaplan_meier(sample, k);
    let mut law = Law {
        family: if traits.signed { Family::ParetoLinear } else { Family::Pareto },
        threshold: sample.values()[k],
        mass,
        gamma,
        scale: f64::NAN,
        s: 0.0,
        rho: -1.0,
    };
    let first = if traits.signed { se } else { se / gamma };
    // The second coordinate's variance, and its covariance with the first.
    let (mut second, mut cross) = (0.0, 0.0);
    let inflation = noise.clustering.estimate;
    if let Some(auto) = choice.auto {
        (law.s, law.rho) = (auto.a / auto.gamma, auto.rho);
        let (s, slope, unit) = (law.s, law.s_slope(), inflation / auto.gamma.powi(2));
        let spread = auto.a_variance - 2.0 * s * auto.covariance + (s * auto.se).powi(2);
        second = unit * spread / slope.powi(2);
        cross = unit * (auto.covariance - s * auto.se.powi(2)) / slope;
    } else if traits.has_scale {
        (law.family, law.scale) = (Family::GeneralizedPareto, choice.scale);
        let information = (1.0 + noise.share * gamma) / noise.k;
        second = inflation * (2.0 * information + noise.share_variance());
        cross = inflation * (gamma * noise.share_variance() - information / noise.share);
    } else if traits.reduced_bias {
        let order = cx.second_order(&estimator.second)?;
        (law.s, law.rho) = (order.departure(sample.positive(), k), order.rho);
    }
    let third = mass_variance * noise.clustering.count;
    // The count is tied to the second coordinate only through the first.
    let link = noise.clustering.correlation * third.sqrt() / first;
    let (with_first, with_second) = (link * first * first, link * cross);
    let covariance = [
        [first * first, cross, with_first],
        [cross, second, with_second],
        [with_first, with_second, third],
    ];
    Ok(FittedTail { law, covariance })
}
