//! Many fits at once, each to its own stretch of the data.

use crate::analysis::examined_fit;
use crate::context::{Context, Workspace};
use crate::control::{for_chunks, Control};
use crate::finding::{Concern, Finding};
use crate::fit::{Estimate, Fit, Fitter, Plan};
use crate::numeric::memory::{collected, filled};
use crate::risk::{answers, Answer, Measure};
use crate::sample::{Data, SortedSample};
use crate::series::sliding::SlidingWindow;
use crate::{Error, Result};
use std::ops::Range;

/// What is asked of every sample.
pub struct Task<'a> {
    pub fitter: &'a dyn Fitter,
    pub plan: Plan,
    /// The probabilities at which a quantile and a shortfall are wanted.
    pub risks: &'a [f64],
    /// Whether those need their intervals, which cost more than the fit.
    pub risk_intervals: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Risk {
    pub quantile: Answer,
    pub shortfall: Answer,
}

/// What is kept of each fit.
#[derive(Clone, Debug)]
pub struct Row {
    pub estimate: Estimate,
    pub threshold: f64,
    /// One for each probability, or none if the fit has no tail, which a finding then says.
    pub risks: Vec<Risk>,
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
        let risks = self.risks_of(&fit, cx).unwrap_or_else(|error| {
            fit.findings.push(
                Concern::NoTail
                    .because(format!("There is no quantile or shortfall. {}", error.message)),
            );
            Vec::new()
        });
        Ok(Row { estimate: fit.estimate, threshold: fit.threshold, risks, findings: fit.findings })
    }

    fn risks_of(&self, fit: &Fit, cx: &Context) -> Result<Vec<Risk>> {
        if self.risks.is_empty() || fit.estimate.gamma.is_nan() {
            return Ok(Vec::new());
        }
        let both = |&p: &f64| [Measure::Quantile { p }, Measure::Shortfall { p }];
        let measures = collected(self.risks.iter().flat_map(both));
        let z = self.risk_intervals.then_some(self.plan.z);
        let found = answers(&*fit.tail, cx.sample, &measures, z, cx.control)?;
        Ok(collected(found.chunks(2).map(|pair| Risk { quantile: pair[0], shortfall: pair[1] })))
    }
}
