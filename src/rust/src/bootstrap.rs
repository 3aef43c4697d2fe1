//! Bootstrap intervals for a fit and its risk measures.

use crate::convert::{self, Record};
use crate::job::respond;
use crate::output::{doubles, strings};
use extendr_api::prelude::*;
use tailindex_core::bootstrap::{Figures, Procedure, Rate};
use tailindex_core::level::Resampling;
use tailindex_core::volatility::Model;

/// `question` has the `resamples`, `seed` and `z`. With no `measures` it asks for the parameters,
/// and with `per_year` and its `error` the measures are by the year.
#[extendr]
fn bootstrap_intervals(fit: Robj, estimator: Robj, question: Robj, threads: i32) -> Robj {
    respond(threads, |job| {
        let [fit, question] = [&fit, &question].map(Record::new);
        let (record, filter) =
            (Record::new(fit.field("data")?), fit.get("volatility").map(Record::new));
        let volatility = match &filter {
            Some(own) => Some((Model::named(own.text("model")?)?, own.numbers("x")?)),
            None => None,
        };
        let (fitter, plan) =
            (convert::fitter(&estimator, job)?, Record::new(fit.field("plan")?).plan()?);
        let procedure = Procedure { fitter: &*fitter, plan, data: record.data()?, volatility };
        let measures = question.get("measures").map(|_| question.measures()).transpose()?;
        let figures = match (&measures, question.optional_number("per_year")?) {
            (None, _) => Figures::Parameters,
            (Some(measures), None) => Figures::Measures(measures),
            (Some(measures), Some(per_year)) => {
                Figures::Yearly(measures, Rate { per_year, error: question.number("error")? })
            }
        };
        let (resamples, seed) =
            (question.number("resamples")? as usize, question.number("seed")? as i64 as u64);
        let (resampling, z) = (Resampling { resamples, seed }, question.number("z")?);
        let found =
            job.run(true, |control| procedure.intervals(figures, resampling, z, control))?;
        let findings = list!(
            kind = strings(found.findings.iter().map(|finding| finding.kind.name())),
            message = strings(found.findings.iter().map(|finding| &finding.message))
        );
        Ok(list!(
            lower = doubles(found.intervals.iter().map(|interval| interval.lower)),
            upper = doubles(found.intervals.iter().map(|interval| interval.upper)),
            failed = found.failed as i32,
            findings = findings
        )
        .into())
    })
}

extendr_module! {
    mod bootstrap;
    fn bootstrap_intervals;
}
