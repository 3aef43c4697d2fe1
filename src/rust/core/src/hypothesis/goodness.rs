//! The Anderson–Darling test of a fitted tail, by parametric bootstrap.

use super::{twice_the_root, Needs};
use crate::analysis;
use crate::context::{Context, Workspace};
use crate::control::{for_chunks, Control};
use crate::error::count;
use crate::estimator::{custom, Domain, Fits, SecondOrderUse};
use crate::fit::{Fit, Fitter, Plan};
use crate::level::Rule;
use crate::numeric::memory::filled;
use crate::numeric::{exp, ln, ln_1p, square};
use crate::random::{exponentials, stream};
use crate::risk::Law;
use crate::sample::{Level, SortedSample};
use crate::tables::ranks;
use crate::{Fault, Result};

const FEWEST: Level = 5;

pub const NEEDS: Needs = Needs {
    domain: Domain { name: "fit", location_free: true },
    fewest: FEWEST,
    usual: twice_the_root,
};

#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub statistic: f64,
    pub p_value: f64,
    pub k: Level,
    pub threshold: f64,
    pub gamma: f64,
    /// How many resamples gave a fit.
    pub resamples: usize,
    /// Whether undoing the ties would move the statistic by much of its null spread.
    pub ties_matter: bool,
}

/// The chance that an exceedance passes `value`. A fit may end at the largest value or short of
/// it, which the resamples must be able to repeat with a finite statistic.
fn chance(law: &dyn Law, value: f64) -> f64 {
    (law.probability(value) / law.mass()).clamp(1e-12, 1.0 - 1e-12)
}

/// A², for values in descending order.
fn anderson_darling(law: &dyn Law, top: &[f64]) -> f64 {
    let k = top.len() as f64;
    let term = |(rank, &value): (f64, &f64)| {
        let beyond = chance(law, value);
        (2.0 * rank - 1.0) * ln(beyond) + (2.0 * (k - rank) + 1.0) * ln_1p(-beyond)
    };
    -k - ranks().zip(top).map(term).sum::<f64>() / k
}

/// The same weighted distance for whole numbers, taken at the middle of each step.
fn stepwise(law: &dyn Law, top: &[f64]) -> f64 {
    let (k, mut above) = (top.len() as f64, 0.0);
    let term = |tie: &[f64]| {
        let fitted = (chance(law, tie[0]) + chance(law, tie[0] - 1.0)) / 2.0;
        let (size, seen) = (tie.len() as f64, (above + tie.len() as f64 / 2.0) / k);
        above += size;
        // The observed share keeps one far value from outweighing all the others.
        size * square(seen - fitted) / (seen * (1.0 - seen))
    };
    top.chunk_by(|a, b| a == b).map(term).sum()
}

fn statistic(fitter: &dyn Fitter, fit: &Fit, sample: &SortedSample) -> f64 {
    let law = fit.tail.law();
    if !fit.estimate.gamma.is_finite() || fit.tail.check().is_err() {
        return f64::NAN;
    }
    let top = &sample.values()[..sample.count_above(law.threshold())];
    if fitter.traits().fits == Fits::Discrete {
        stepwise(law, top)
    } else {
        anderson_darling(law, top)
    }
}

struct Bootstrap<'a> {
    fitter: &'a dyn Fitter,
    fit: &'a Fit,
    plan: Plan,
    k: Level,
    /// What stays under the new top values.
    body: &'a [f64],
}

impl Bootstrap<'_> {
    fn draw(&self, index: usize, sample: &mut SortedSample) -> Result<()> {
        let (law, k) = (self.fit.tail.law(), self.k);
        sample.refill(k + self.body.len().max(1), |values| {
            let (top, rest) = values.split_at_mut(k);
            exponentials(&mut stream(self.plan.resampling.seed, &[index]), top);
            // Rényi's representation gives them in order.
            let (mut cumhaz, mut value) = (0.0, law.threshold());
            for (rank, slot) in top.iter_mut().enumerate().rev() {
                cumhaz += *slot / (rank + 1) as f64;
                value = law.quantile(law.mass() * exp(-cumhaz)).max(value);
                *slot = value;
            }
            rest[..self.body.len()].copy_from_slice(self.body);
            rest[0] = law.threshold();
            Ok(())
        })
    }

    /// NaN where a resample has no fit.
    fn statistics(&self, control: &Control) -> Vec<f64> {
        let mut statistics = filled(self.plan.resampling.resamples, f64::NAN);
        for_chunks(&mut statistics, 16, |start, chunk| {
            let (mut sample, mut work) = (SortedSample::default(), Workspace::default());
            for (index, slot) in (start..).zip(chunk) {
                let fit =
                    control.check().and_then(|()| self.draw(index, &mut sample)).and_then(|()| {
                        let cx = &mut Context::new(&sample, &mut work, control);
                        analysis::fit(self.fitter, cx, &self.plan)
                    });
                *slot = fit.map_or(f64::NAN, |fit| statistic(self.fitter, &fit, &sample));
            }
        });
        statistics
    }
}

/// How many of the values under the top k a fitter reads.
fn body_size(fitter: &dyn Fitter, sample: &SortedSample, k: Level) -> usize {
    let all = sample.size() - k;
    let reads_top =
        |name: &str| name != custom::NAME && fitter.traits().second_order == SecondOrderUse::Unused;
    let Some(estimator) = fitter.as_estimator().filter(|e| reads_top(e.name)) else { return all };
    (2..all).find(|&size| estimator.method.levels(k + size).contains(&k)).unwrap_or(all)
}

/// A value that ties with the threshold has no excess, which no continuous law allows. An
/// estimator is therefore fitted again to the values above that tie.
fn fit_above_ties(fitter: &dyn Fitter, cx: &mut Context, plan: &Plan) -> Result<Fit> {
    let fit = analysis::fit(fitter, cx, plan)?;
    let k = cx.sample.count_above(fit.tail.law().threshold());
    if k < FEWEST {
        return Err(Fault::Data
            .because(format!(
                "This test needs at least {FEWEST} values beyond the threshold, and there are {k}."
            ))
            .hint("Choose a larger `k`."));
    }
    let fit = match fitter.as_estimator() {
        Some(_) if k < fit.estimate.k => {
            analysis::fit(fitter, cx, &Plan { rule: Rule::Given(k as f64), ..*plan })?
        }
        _ => fit,
    };
    if !fit.estimate.gamma.is_finite() {
        let why = fitter.why_missing(cx.sample, k);
        return Err(Fault::NoEstimate
            .because(format!("There is no fit to test at k = {}: {why}.", count(k))));
    }
    fit.tail.check().map(|()| fit)
}

/// Each resample keeps the values under the threshold, draws the others from the fitted tail, and
/// is fitted as the sample was. An estimator keeps its k, while the default method chooses anew.
pub fn run(fitter: &dyn Fitter, cx: &mut Context, plan: &Plan) -> Result<Outcome> {
    let (sample, fit) = (cx.sample, fit_above_ties(fitter, cx, plan)?);
    let (observed, threshold) = (statistic(fitter, &fit, sample), fit.tail.law().threshold());
    let k = sample.count_above(threshold);
    let rule = match fitter.as_estimator() {
        Some(_) if fitter.traits().fits == Fits::Discrete => Rule::Threshold(threshold),
        Some(_) => Rule::Given(k as f64),
        None if matches!(plan.rule, Rule::Threshold(_)) => Rule::Threshold(threshold),
        None => plan.rule,
    };
    let body = &sample.values()[k..][..body_size(fitter, sample, k)];
    let bootstrap = Bootstrap { fitter, fit: &fit, plan: Plan { rule, ..*plan }, k, body };
    let statistics = bootstrap.statistics(cx.control);
    cx.control.check()?;
    let resamples = statistics.iter().filter(|statistic| !statistic.is_nan()).count();
    if 2 * resamples < statistics.len() {
        return Err(Fault::NoEstimate
            .because("Most samples from the fitted tail have no fit of their own.")
            .hint("Choose a larger `k`, or another estimator."));
    }
    let p_value = |observed: f64| {
        let larger = statistics.iter().filter(|&&statistic| statistic >= observed).count();
        (larger + 1) as f64 / (resamples + 1) as f64
    };
    let tied =
        sample.values()[..sample.size().min(k + 2)].windows(2).any(|pair| pair[0] == pair[1]);
    let ties_matter =
        tied && fitter.traits().fits != Fits::Discrete && p_value(observed) < 0.1 && {
            let (untied, mut work) = (sample.untied(k)?, Workspace::default());
            let rule = if fitter.as_estimator().is_some() { rule } else { plan.rule };
            let cx = &mut Context::new(&untied, &mut work, cx.control);
            let again = analysis::fit(fitter, cx, &Plan { rule, ..*plan });
            again.is_ok_and(|fit| {
                p_value(statistic(fitter, &fit, &untied)) > 3.0 * p_value(observed)
            })
        };
    Ok(Outcome {
        statistic: observed,
        p_value: p_value(observed),
        k,
        threshold: fit.threshold,
        gamma: fit.estimate.gamma,
        resamples,
        ties_matter,
    })
}
