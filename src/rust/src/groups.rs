//! Many fits at once.

use crate::convert::{self, Record};
use crate::estimate::answer_columns;
use crate::job::respond;
use crate::output::{columns, strings};
use extendr_api::prelude::*;
use tailindex_core::groups::{Row, Task};
use tailindex_core::numeric::memory::collected;
use tailindex_core::risk::Answer;
use tailindex_core::Result;

/// `spans` holds the samples' `starts`, from 1, and their `sizes`. The answers to `question`
/// come for one sample after another.
#[extendr]
fn fit_groups(
    data: Robj,
    spans: Robj,
    estimator: Robj,
    plan: Robj,
    question: Robj,
    threads: i32,
) -> Robj {
    respond(threads, |job| {
        let [record, spans, question] = [&data, &spans, &question].map(Record::new);
        let (data, fitter) = (record.data()?, convert::fitter(&estimator, job)?);
        let task = Task {
            fitter: &*fitter,
            plan: Record::new(&plan).plan()?,
            measures: &question.measures()?,
            z: question.optional_number("z")?,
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
        let each = task.measures.len();
        let answer = |at: usize| rows[at / each].as_ref().ok()?.answers.get(at % each);
        let answers =
            collected((0..rows.len() * each).map(|at| *answer(at).unwrap_or(&Answer::NONE)));
        let (figures, answers) = (figures(&rows), answer_columns(&answers));
        Ok(list!(figures = figures, answers = answers, notes = strings(notes)).into())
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

extendr_module! {
    mod groups;
    fn fit_groups;
}
