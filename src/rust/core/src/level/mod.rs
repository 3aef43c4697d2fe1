//! The choice of k.

mod bootstrap;
mod distance;
mod path;

use crate::asymptotics::{hall_level, Expansion};
use crate::auto::{self, AutoFit};
use crate::context::{Context, Workspace};
use crate::error::choose;
use crate::estimator::{hill, Estimator, Tail};
use crate::sample::{Level, SortedSample};
use crate::second_order::SecondOrderSpec;
use crate::{Error, Result};
use std::ops::RangeInclusive;

pub use bootstrap::Resampling;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// As the user wrote it, not yet checked.
    Given(f64),
    Auto,
    Hall,
    Amse,
    Caeiro,
    Median,
    Bootstrap,
    Stability,
    Ks,
    QuantileDistance,
}

pub const RULES: [(&str, Rule); 9] = [
    ("auto", Rule::Auto),
    ("hall", Rule::Hall),
    ("amse", Rule::Amse),
    ("caeiro", Rule::Caeiro),
    ("median", Rule::Median),
    ("bootstrap", Rule::Bootstrap),
    ("stability", Rule::Stability),
    ("ks", Rule::Ks),
    ("quantile_distance", Rule::QuantileDistance),
];

impl Rule {
    /// `argument` is what the user knows the rule by.
    pub fn named(argument: &str, name: &str) -> Result<Self> {
        choose(argument, name, &RULES)
    }
}

/// A level and the estimate that goes with it.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub k: Level,
    pub estimate: f64,
    pub scale: f64,
    /// The levels over which the rule "median" looked.
    pub window: Option<(Level, Level)>,
    /// Present where the default method made the estimate.
    pub auto: Option<AutoFit>,
}

/// `k` rounded down and clamped.
fn clamp(k: f64, levels: &RangeInclusive<Level>) -> Level {
    // The nudge keeps a formula that is a whole number, but for rounding, from losing 1.
    ((k * (1.0 + 1e-13)) as Level).max(*levels.start()).min(*levels.end())
}

pub fn select(
    estimator: &Estimator,
    cx: &mut Context,
    rule: Rule,
    resampling: Resampling,
) -> Result<Choice> {
    let (sample, spec) = (cx.sample, &estimator.second);
    if rule == Rule::Auto && estimator.is_auto() {
        let fit = auto::estimate(estimator, sample)?;
        let (k, estimate) = (fit.k, fit.gamma);
        return Ok(Choice { k, estimate, scale: f64::NAN, window: None, auto: Some(fit) });
    }
    let valid = estimator.levels(sample)?;
    // A tie at the top holds nothing to estimate from, so a rule takes as many values again.
    let levels = (2 * sample.tied_at_top()).clamp(*valid.start(), *valid.end())..=*valid.end();
    let m = sample.positive();
    let k = match rule {
        Rule::Given(k) if k.fract() == 0.0 && valid.contains(&(k as Level)) => k,
        Rule::Given(k) => return Err(estimator.invalid_level(sample, k)),
        Rule::Auto if estimator.traits.location_free => hall_above_median(cx, spec)?,
        Rule::Auto | Rule::Hall => hall_level(&cx.second_order(spec)?, m),
        Rule::Amse => {
            let pilot = pilot(cx, spec)?;
            let k = Expansion::of(estimator, &pilot).optimal_level(&pilot, m as f64);
            if k.is_finite() {
                k
            } else {
                hall_level(&cx.second_order(spec)?, m)
            }
        }
        Rule::Caeiro => {
            let rho = cx.rho(spec)?;
            (m as f64).powf(-4.0 * rho / (1.0 - 4.0 * rho)) * (-1.0 / (1.0 - rho)).exp()
        }
        Rule::Median => return path::median(estimator, cx, &levels),
        Rule::Bootstrap => bootstrap::level(estimator, cx, resampling)?,
        Rule::Stability => path::stable_level(estimator, cx, &levels)? as f64,
        Rule::Ks => distance::kolmogorov(cx, &levels)? as f64,
        Rule::QuantileDistance => distance::quantiles(cx, &levels)? as f64,
    };
    let k = clamp(k, if let Rule::Given(_) = rule { &valid } else { &levels });
    let (estimate, scale) = estimator.at(cx, k)?;
    Ok(Choice { k, estimate, scale, window: None, auto: None })
}

/// ρ̂ and β̂, with the corrected Hill at Hall's level for γ.
fn pilot(cx: &mut Context, spec: &SecondOrderSpec) -> Result<Tail> {
    let (sample, second) = (cx.sample, cx.second_order(spec)?);
    let m = sample.positive();
    if m < 2 {
        return Err(Error::new("This rule for `k` needs at least 2 positive values."));
    }
    let k = clamp(hall_level(&second, m), &(sample.tied_at_top()..=m - 1));
    let gamma = hill::at(sample, k) * (1.0 - second.departure(m, k) * hill::bias(second.rho));
    Ok(Tail { gamma, rho: second.rho, beta: second.beta })
}

/// Hall's level for the excesses over the median, which no change of location can move.
fn hall_above_median(cx: &mut Context, spec: &SecondOrderSpec) -> Result<f64> {
    let values = cx.sample.values();
    let (half, mut excesses) = (values.len() / 2, SortedSample::default());
    excesses.refill(half, |out| {
        let median = values[half];
        update!(out, values, |_, value| value - median);
        Ok(())
    })?;
    let second = Context::new(&excesses, &mut Workspace::default(), cx.control).second_order(spec);
    let second = second.map_err(|_| {
        Error::new(
            "Choosing `k` for this estimator needs at least 5 distinct values above the median.",
        )
        .hint("Give `k` as a whole number.")
    })?;
    Ok(hall_level(&second, excesses.positive()))
}
