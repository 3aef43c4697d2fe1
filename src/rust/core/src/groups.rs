//! Many fits at once, each to its own stretch of the data.

use crate::context::{Context, Workspace};
use crate::control::{for_chunks, Control};
use crate::estimator::Estimator;
use crate::fit::{Fit, Plan};
use crate::sample::{Data, Level, SortedSample};
use crate::{Error, Result};
use std::ops::Range;

/// What is kept of each fit.
#[derive(Clone, Debug)]
pub struct Row {
    pub size: usize,
    pub k: Level,
    pub threshold: f64,
    pub estimate: f64,
    pub se: f64,
    pub interval: (f64, f64),
    pub warnings: Vec<String>,
}

impl From<Fit> for Row {
    fn from(fit: Fit) -> Self {
        let Fit { estimate, size, threshold, warnings, .. } = fit;
        let (choice, se, interval) = (estimate.choice, estimate.se, estimate.interval);
        Self { size, k: choice.k, threshold, estimate: choice.estimate, se, interval, warnings }
    }
}

/// One result for each of `spans`; a failure in one touches no other.
pub fn fit_each(
    estimator: &Estimator,
    data: &Data,
    spans: &[Range<usize>],
    plan: &Plan,
    control: &Control,
) -> Vec<Result<Row>> {
    let mut rows = vec![Err(Error::new("")); spans.len()];
    for_chunks(&mut rows, (spans.len() / 64).clamp(1, 64), |start, chunk| {
        let (mut sample, mut work) = (SortedSample::default(), Workspace::default());
        for (span, row) in spans[start..].iter().zip(chunk) {
            let censored = data.censored.map(|flags| &flags[span.clone()]);
            let part = Data { values: &data.values[span.clone()], censored, ..*data };
            *row = control.check().and_then(|()| sample.load(&part, control)).and_then(|()| {
                Fit::new(estimator, &mut Context::new(&sample, &mut work, control), plan)
                    .map(Row::from)
            });
        }
    });
    rows
}
