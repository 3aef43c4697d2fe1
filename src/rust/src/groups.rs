//! Many fits at once.

use crate::convert::{self, Record};
use crate::job::respond;
use crate::output::{columns, strings};
use extendr_api::prelude::*;
use tailindex_core::groups::{Risk, Row, Task};
use tailindex_core::numeric::memory::collected;
use tailindex_core::Result;

/// `spans` holds the samples' `starts`, from 1, and their `sizes`. `risk` holds the probabilities
/// `p`, and `bounds` if their intervals are wanted.
#[extendr]
fn fit_groups(
    data: Robj,
    spans: Robj,
    estimator: Robj,
    plan: Robj,
    risk: Robj,
    threads: i32,
) -> Robj {
    respond(threads, |job| {
        let (record, spans, risk) = (Record::new(&data), Record::new(&spans), Record::new(&risk));
        let (data, fitter) = (record.data()?, convert::fitter(&estimator, job)?);
        let task = Task {
            fitter: &*fitter,
            plan: Record::new(&plan).plan()?,
            risks: risk.numbers("p")?,
            risk_intervals: risk.get("bounds").is_some(),
        };
        let span = |(&start, &size): (&f64, &f64)| start as usize - 1..(start + size) as usize - 1;
        let spans =
            collected(spans.numbers("starts")?.iter().zip(spans.numbers("sizes")?).map(span));
        let rows = job.run(true, |control| {
            let rows = task.fit_each(&data, &spans, control);
            control.check().map(|()| rows)
        })?;
        let notes = rows.iter().map(|row| match row {
            Ok(row) => {
                row.findings.iter().map(|found| &*found.message).collect::<Vec<_>>().join(" ")
            }
            Err(error) => error.message.clone(),
        });
        let (figures, risk) = (figures(&rows), risks(&rows, task.risks.len()));
        Ok(list!(figures = figures, risk = risk, notes = strings(notes)).into())
    })
}

fn figures(rows: &[Result<Row>]) -> Robj {
    let of = |row: &Result<Row>, part: fn(&Row) -> f64| row.as_ref().map_or(f64::NAN, part);
    columns!(
        rows,
        |row| k = of(row, |row| row.estimate.k as f64),
        threshold = of(row, |row| row.threshold),
        estimate = of(row, |row| row.estimate.gamma),
        se = of(row, |row| row.estimate.se),
        lower = of(row, |row| row.estimate.interval.lower),
        upper = of(row, |row| row.estimate.interval.upper),
    )
}

/// `each` entries for every row.
fn risks(rows: &[Result<Row>], each: usize) -> Robj {
    let entry = |at: usize| rows[at / each].as_ref().ok()?.risks.get(at % each);
    let entries = collected((0..rows.len() * each).map(entry));
    let of = |risk: &Option<&Risk>, part: fn(&Risk) -> f64| risk.map_or(f64::NAN, part);
    columns!(
        entries,
        |risk| quantile = of(risk, |risk| risk.quantile.estimate),
        quantile_lower = of(risk, |risk| risk.quantile.interval.lower),
        quantile_upper = of(risk, |risk| risk.quantile.interval.upper),
        shortfall = of(risk, |risk| risk.shortfall.estimate),
        shortfall_lower = of(risk, |risk| risk.shortfall.interval.lower),
        shortfall_upper = of(risk, |risk| risk.shortfall.interval.upper),
    )
}

extendr_module! {
    mod groups;
    fn fit_groups;
}
