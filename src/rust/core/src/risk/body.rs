//! The empirical distribution below the threshold, where the fitted tail says nothing.

use crate::sample::{Level, SortedSample};

/// The Kaplan–Meier probability of exceeding X_{k+1}, and Greenwood's variance of its logarithm.
/// Without censoring they are k/n and 1/k − 1/n.
pub fn kaplan_meier(sample: &SortedSample, k: Level) -> (f64, f64) {
    let n = sample.size();
    if !sample.is_censored() {
        return (k as f64 / n as f64, 1.0 / k as f64 - 1.0 / n as f64);
    }
    let events = (k + 1..=n).filter(|&rank| sample.is_event(rank)).map(|rank| rank as f64);
    events.fold((1.0, 0.0), |(survival, variance), at_risk| {
        (survival * (1.0 - 1.0 / at_risk), variance + 1.0 / (at_risk * (at_risk - 1.0)))
    })
}

/// The probability of exceeding X_{j+1}, for j = 0..=n, where X_{n+1} is −∞.
pub fn survival_steps(sample: &SortedSample) -> Vec<f64> {
    let n = sample.size();
    if !sample.is_censored() {
        return (0..=n).map(|j| j as f64 / n as f64).collect();
    }
    let mut steps = vec![1.0; n + 1];
    for rank in (1..=n).rev() {
        let hazard = if sample.is_event(rank) { 1.0 / rank as f64 } else { 0.0 };
        steps[rank - 1] = steps[rank] * (1.0 - hazard);
    }
    steps
}

pub struct Body<'a> {
    values: &'a [f64],
    survival: Vec<f64>,
}

impl<'a> Body<'a> {
    pub fn new(sample: &'a SortedSample) -> Self {
        Self { values: sample.values(), survival: survival_steps(sample) }
    }

    /// The least value that is exceeded with probability at most p.
    pub fn quantile(&self, p: f64) -> f64 {
        let within = self.survival.partition_point(|&survival| survival <= p * (1.0 + 1e-12));
        self.values[within.clamp(1, self.values.len()) - 1]
    }

    pub fn probability(&self, value: f64) -> f64 {
        self.survival[self.values.partition_point(|&x| x > value)]
    }

    /// The integral of [`Self::probability`] from `from` to `to`.
    pub fn layer(&self, from: f64, to: f64) -> f64 {
        let above = |value: f64| self.values.partition_point(|&x| x > value);
        let (mut top, mut area) = (to, 0.0);
        for j in above(to)..above(from) {
            area += self.survival[j] * (top - self.values[j]);
            top = self.values[j];
        }
        area + self.probability(from) * (top - from)
    }
}
