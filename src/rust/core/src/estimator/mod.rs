//! Estimators of γ. Each is defined once, by a [`Method`] in its family's file and a row of the
//! [`registry`]; intervals, levels, efficiencies and studies derive from that.

pub mod custom;

mod geometric;
pub mod hill;
mod jackknife;
mod joint_fit;
mod kernel;
mod moment;
mod mop;
mod pickands;
mod port;
pub mod registry;
mod request;
mod settings;
mod theory;

pub use request::{spread_levels, Levels, Request};
pub use settings::{Settings, Value};
pub use theory::{Spread, Tail};

use crate::context::Context;
use crate::error::count;
use crate::sample::{Level, Side, SortedSample};
use crate::second_order::SecondOrderSpec;
use crate::{Error, Result};
use std::ops::RangeInclusive;

/// The most levels in the default path of an estimator whose cost at one level grows with k.
pub const MOST_LEVELS: usize = 1000;

/// The weight K(u) on U_i at u = i/k to which an estimator is equivalent at first order.
pub type Weights = Box<dyn Fn(f64) -> f64>;

/// One estimator's definition: its path over k, and γ̂ ≈ γ + σZ/√k + bA(n/k).
pub trait Method: Send + Sync {
    fn path(&self, cx: &mut Context, request: Request) -> Result<()>;

    /// σ as a function of γ, in a tail with this ρ.
    fn spread(&self, rho: f64) -> Spread;

    /// b.
    fn bias(&self, tail: &Tail) -> f64;

    /// Up to a factor. Without it there are no intervals for dependent data.
    fn weights(&self, _gamma: f64, _rho: f64) -> Option<Weights> {
        None
    }

    /// The ρ of this sample, for the methods whose spread and weights depend on it.
    fn sample_rho(&self, _cx: &mut Context) -> Result<f64> {
        Ok(f64::NAN)
    }

    /// The levels that exist among `size` usable values.
    fn levels(&self, size: usize) -> RangeInclusive<Level> {
        1..=size.saturating_sub(1)
    }

    /// What stands for k in σ/√k.
    fn effective_size(&self, k: Level) -> usize {
        k
    }

    /// Settings that the method tunes for itself, in a tail with this ρ.
    fn tuning(&self, _rho: f64) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    /// The γ whose likelihood-ratio statistic at level k is at most z².
    fn profile_interval(&self, _cx: &mut Context, _k: Level, _z: f64) -> Option<(f64, f64)> {
        None
    }
}

/// What the rest of the crate needs to know about a method.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// It estimates γ of either sign.
    pub signed: bool,
    /// It takes no logarithms: it uses all n values and ignores their location.
    pub location_free: bool,
    /// Its cost at one level grows with k.
    pub pointwise: bool,
    /// Its risk measures carry the second-order term.
    pub reduced_bias: bool,
    /// It fits a generalized Pareto scale too.
    pub has_scale: bool,
}

pub struct Estimator {
    pub name: &'static str,
    pub method: Box<dyn Method>,
    pub traits: Traits,
    /// How it, and the rules that choose its k, get ρ and β.
    pub second: SecondOrderSpec,
}

impl Estimator {
    pub fn is_auto(&self) -> bool {
        self.name == registry::AUTO
    }

    fn usable(&self, sample: &SortedSample) -> usize {
        if self.traits.location_free {
            sample.size()
        } else {
            sample.positive()
        }
    }

    /// The valid levels, or why the sample has none.
    pub fn levels(&self, sample: &SortedSample) -> Result<RangeInclusive<Level>> {
        let usable = self.usable(sample);
        let levels = self.method.levels(usable);
        if levels.is_empty() {
            let enough = |size: &usize| !self.method.levels(*size).is_empty();
            return Err(self.too_few(sample, (usable..).find(enough).unwrap_or(usize::MAX)));
        }
        let values = &sample.values()[..usable];
        let top = sample.tied_at_top();
        if top == usable || usable > 2 && values[top] == values[usable - 1] {
            let distinct = if top == usable { "one value" } else { "two values" };
            return Err(Error::new(format!(
                "`x` is all ties: its {} usable observations take only {distinct}.",
                count(usable)
            ))
            .hint("Tied values carry no information on the tail. It needs 3 distinct values."));
        }
        Ok(levels)
    }

    /// The error for a sample with fewer usable values than `needed`.
    pub fn too_few(&self, sample: &SortedSample, needed: usize) -> Error {
        let (usable, needed) = (self.usable(sample), count(needed));
        let kind = match sample.side() {
            _ if self.traits.location_free => "",
            Side::Upper => "positive ",
            Side::Lower => "negative ",
            Side::Absolute => "non-zero ",
        };
        let error = Error::new(format!(
            "\"{}\" needs at least {needed} {kind}values, and `x` has {}.",
            self.name,
            count(usable)
        ));
        let opposite =
            !self.traits.location_free && sample.values().last().is_some_and(|&least| least < 0.0);
        match sample.side() {
            Side::Upper if opposite => {
                error.hint("For the tail of the negative values, use `tail = \"lower\"`.")
            }
            Side::Lower if opposite => {
                error.hint("For the tail of the positive values, use `tail = \"upper\"`.")
            }
            _ => error,
        }
    }

    /// The error for a level `k`, as the user wrote it, that is not valid.
    pub fn invalid_level(&self, sample: &SortedSample, k: f64) -> Error {
        let levels = self.method.levels(self.usable(sample));
        let (first, last) = (count(*levels.start()), count(*levels.end()));
        let k = if k.is_nan() { "NA".to_string() } else { k.to_string() };
        let error =
            Error::new(format!("`k` must be a whole number from {first} to {last}, not {k}."));
        if self.usable(sample) == sample.size() {
            return error;
        }
        let (m, n) = (count(sample.positive()), count(sample.size()));
        let kind = if sample.side() == Side::Lower { "negative" } else { "positive" };
        error.hint(format!("Only {m} of the {n} values are {kind}."))
    }

    /// The levels of a path for which none were named, where that is not all of them.
    pub fn thinned(&self, levels: &RangeInclusive<Level>) -> Option<Vec<Level>> {
        self.traits.pointwise.then(|| spread_levels(levels, MOST_LEVELS))
    }

    /// Writes the estimate at each of `levels`, and the fitted scale if `scales` is not empty. A
    /// level that is not valid, or holds no information, gives NaN.
    pub fn path(
        &self,
        cx: &mut Context,
        levels: Levels,
        estimates: &mut [f64],
        scales: &mut [f64],
    ) -> Result<()> {
        let sample = cx.sample;
        let all = self.levels(sample)?;
        let valid = sample.tied_at_top().max(*all.start())..=*all.end();
        let request = Request { levels, valid: valid.clone(), estimates, scales };
        self.method.path(cx, request)?;
        cx.control.check()?;
        if sample.is_censored() {
            for values in [&mut *estimates, scales] {
                for (k, value) in levels.iter().zip(values).filter(|item| valid.contains(&item.0)) {
                    *value /= sample.uncensored_share(k);
                }
            }
        }
        // Where γ must be positive, an exact 0 comes from ties alone.
        let least = if self.traits.signed { -1.0 } else { 0.0 };
        update!(estimates, |estimate| {
            let size = estimate.abs();
            if size > least && size < f64::INFINITY {
                estimate
            } else {
                f64::NAN
            }
        });
        Ok(())
    }

    /// The estimate and the scale at one level.
    pub fn at(&self, cx: &mut Context, k: Level) -> Result<(f64, f64)> {
        let (mut estimate, mut scale) = ([f64::NAN], [f64::NAN]);
        self.path(cx, Levels::Listed(&[k]), &mut estimate, &mut scale)?;
        Ok((estimate[0], scale[0]))
    }

    /// Why the path is NaN at level k.
    pub fn why_missing(&self, sample: &SortedSample, k: Level) -> &'static str {
        if !self.method.levels(self.usable(sample)).contains(&k) {
            "the level is outside the estimator's range"
        } else if k < sample.tied_at_top() {
            "the largest values are tied"
        } else if sample.uncensored_share(k) == 0.0 {
            "the largest values are all censored"
        } else if self.traits.has_scale {
            "the likelihood has no interior maximum"
        } else if self.name == custom::NAME {
            "the function gave no finite value"
        } else {
            "tied values leave the estimate undefined"
        }
    }
}
