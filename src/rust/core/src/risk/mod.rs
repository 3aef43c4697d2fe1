//! Quantiles, probabilities, shortfalls and premiums of a fitted tail, with intervals.

mod body;
mod law;

pub use body::{kaplan_meier, survival_steps};
pub use law::{Family, Law};

use crate::control::Control;
use crate::sample::SortedSample;
use crate::{Error, Result};
use body::Body;
use std::cell::OnceCell;

#[derive(Clone, Copy, Debug)]
pub struct FittedTail {
    pub law: Law,
    /// Of the coordinates of [`Law::moved`].
    pub covariance: [[f64; 3]; 3],
}

/// A question about the tail. Values are on the scale of the data.
#[derive(Clone, Copy, Debug)]
pub enum Measure {
    Quantile { p: f64 },
    Probability { value: f64 },
    Shortfall { p: f64 },
    Premium { retention: f64, limit: f64 },
}

#[derive(Clone, Copy, Debug)]
pub struct Answer {
    pub estimate: f64,
    pub lower: f64,
    pub upper: f64,
    /// The question reaches below the threshold, so the sample answers it, with no interval.
    pub in_body: bool,
}

impl FittedTail {
    fn check(&self) -> Result<()> {
        let Law { family, gamma, s, .. } = self.law;
        if gamma.is_nan() {
            return Err(Error::new("`fit` has no estimate, so there is no tail to extrapolate."));
        }
        if family != Family::GeneralizedPareto && (gamma <= 0.0 || self.law.threshold <= 0.0) {
            return Err(Error::new("A Pareto tail needs gamma and the threshold to be above 0.")
                .hint("Fit \"port_ml\", whose risk measures hold for any gamma and threshold."));
        }
        if s <= -1.0 {
            return Err(Error::new(
                "The bias correction of `fit` is too large to give rising quantiles.",
            )
            .hint("Choose a smaller `k`."));
        }
        Ok(())
    }

    /// The least (`sign` = −1) or greatest value of `f` on the parameters' Wald ellipsoid.
    ///
    /// For a measure that is linear in the parameters, after any transformation, this is the delta
    /// method on that scale. So bounds keep to the measure's range, and those of a probability are
    /// the inverse of those of the quantile.
    fn extreme(&self, f: &impl Fn(&Law) -> f64, z: f64, sign: f64) -> f64 {
        let towards = |slope: [f64; 3]| {
            let size = slope.iter().fold(0.0, |size: f64, part| size.max(part.abs()));
            let dot = |row: [f64; 3]| (0..3).map(|j| row[j] * slope[j] / size).sum::<f64>();
            let pull = self.covariance.map(dot);
            let step = pull.map(|part| sign * z * part / dot(pull).sqrt());
            step.iter().all(|part| part.is_finite()).then_some(step)
        };
        let at = |step: [f64; 3]| f(&self.law.moved(step));
        // The end of γ's own interval comes first: it shows whether the measure can be infinite.
        let Some(mut step) = towards([1.0, 0.0, 0.0]) else { return f64::NAN };
        let mut best = (sign * at(step)).max(sign * f(&self.law));
        if f(&self.law).is_finite() {
            step = [0.0; 3];
        }
        for _ in 0..6 {
            let slope = [0, 1, 2].map(|j| {
                let (mut up, mut down) = (step, step);
                up[j] += 1e-6;
                down[j] -= 1e-6;
                at(up) - at(down)
            });
            let Some(next) = towards(slope) else { break };
            step = next;
            best = best.max(sign * at(step));
        }
        sign * best
    }

    fn with_interval(&self, z: f64, f: impl Fn(&Law) -> f64) -> Answer {
        let (lower, upper) = (self.extreme(&f, z, -1.0), self.extreme(&f, z, 1.0));
        Answer { estimate: f(&self.law), lower, upper, in_body: false }
    }

    /// `sample` is the one that was fitted, and `z` the normal quantile of the intervals.
    pub fn answers(
        &self,
        sample: &SortedSample,
        measures: &[Measure],
        z: f64,
        control: &Control,
    ) -> Result<Vec<Answer>> {
        self.check()?;
        let (law, cell) = (&self.law, OnceCell::new());
        let body = || cell.get_or_init(|| Body::new(sample));
        let bare = |estimate| Answer { estimate, lower: f64::NAN, upper: f64::NAN, in_body: true };
        let in_tail = |p: f64| p <= law.mass * (1.0 + 1e-12);
        // The threshold itself belongs to the tail, whatever rounding a shift has done to it.
        let beyond =
            |value: f64| sample.sign() * (value - sample.to_data_scale(law.threshold)) >= 0.0;
        let inward = |value: f64| sample.to_sample_scale(value).max(law.threshold);
        let spliced = |from: f64, limit: f64| {
            let rest = limit - (law.threshold - from);
            let tail = if rest > 0.0 { law.premium(law.threshold, rest) } else { 0.0 };
            body().layer(from, law.threshold.min(from + limit)) + tail
        };
        let outward = |answer: Answer| {
            let [estimate, a, b] =
                [answer.estimate, answer.lower, answer.upper].map(|v| sample.to_data_scale(v));
            Answer { estimate, lower: a.min(b), upper: a.max(b), ..answer }
        };
        let answer = |measure: &Measure| match *measure {
            Measure::Quantile { p } if in_tail(p) => {
                outward(self.with_interval(z, |law| law.quantile(p)))
            }
            Measure::Quantile { p } => outward(bare(body().quantile(p))),
            Measure::Shortfall { p } if in_tail(p) => {
                outward(self.with_interval(z, |law| law.shortfall(p)))
            }
            Measure::Shortfall { p } => {
                let quantile = body().quantile(p);
                outward(bare(quantile + spliced(quantile, f64::INFINITY) / p))
            }
            Measure::Probability { value } if beyond(value) => {
                self.with_interval(z, |law| law.probability(inward(value)))
            }
            Measure::Probability { value } => {
                bare(body().probability(sample.to_sample_scale(value)))
            }
            Measure::Premium { retention, limit } if beyond(retention) => {
                self.with_interval(z, |law| law.premium(inward(retention), limit))
            }
            Measure::Premium { retention, limit } => {
                bare(spliced(sample.to_sample_scale(retention), limit))
            }
        };
        measures.iter().map(|measure| control.check().map(|()| answer(measure))).collect()
    }
}
