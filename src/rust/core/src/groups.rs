//! Many fits at once, each to its own stretch of the data.

use crate::analysis::examined_fit;
use crate::context::{Context, Workspace};
use crate::control::{for_chunks, Control};
use crate::finding::{Concern, Finding};
use crate::fit::{Estimate, Fit, Fitter, Plan};
use crate::numeric::memory::filled;
use crate::risk::{answers, Answer, Measure};
use crate::sample::{Data, SortedSample};
use crate::series::sliding::SlidingWindow;
use crate::{Error, Result};
use std::ops::Range;

/// What is asked of every sample.
pub struct Task<'a> {
    pub fitter: &'a dyn Fitter,
    pub plan: Plan,
    pub measures: &'a [Measure],
    /// The normal quantile of their intervals, if those are wanted. They cost more than the fit.
    pub z: Option<f64>,
}

/// What is kept of each fit.
#[derive(Clone, Debug)]
pub struct Row {
    pub estimate: Estimate,
    pub threshold: f64,
    /// One for each measure, or none if the fit has no tail, which a finding then says.
    pub answers: Vec<Answer>,
    pub findings: Vec<Finding>,
}

impl Task<'_> {
    /// One result for each of `spans`; a failure in one touches no other.
    pub fn fit_each(
        &self,
        data: &Data,
        spans: &[Range<usize>],
        control: &Control,
    ) -> Vec<Result<Row>> {
        let mut rows = filled(spans.len(), Err(Error::new("")));
        for_chunks(&mut rows, (spans.len() / 64).clamp(1, 256), |start, chunk| {
            let (mut sample, mut work) = (SortedSample::default(), Workspace::default());
            let mut window = SlidingWindow::default();
            for (span, row) in spans[start..].iter().zip(chunk) {
                if control.is_cancelled() {
                    return;
                }
                let part = data.rows(span.clone());
                let slid = data.is_plain().then(|| window.slide(data.values, data.side, span));
                let loaded = match slid.flatten() {
                    Some(sorted) => sample.load_sorted(&part, sorted),
                    None => sample.load(&part, control),
                };
                *row =
                    loaded.and_then(|()| self.row(&mut Context::new(&sample, &mut work, control)));
            }
        });
        rows
    }

    fn row(&self, cx: &mut Context) -> Result<Row> {
        let mut fit = examined_fit(self.fitter, cx, &self.plan)?;
        let answers = self.answers_of(&fit, cx).unwrap_or_else(|error| {
            fit.findings.push(
                Concern::NoTail.because(format!("There are no risk measures. {}", error.message)),
            );
            Vec::new()
        });
        Ok(Row {
            estimate: fit.estimate,
            threshold: fit.threshold,
            answers,
            findings: fit.findings,
        })
    }

    fn answers_of(&self, fit: &Fit, cx: &Context) -> Result<Vec<Answer>> {
        if self.measures.is_empty() || fit.estimate.gamma.is_nan() {
            return Ok(Vec::new());
        }
        answers(&*fit.tail, cx.sample, self.measures, self.z, cx.control)
    }
}
