//! Clusters of extremes and backtests.

use crate::convert::Record;
use crate::job::{respond, Job, LARGE};
use crate::output::columns;
use extendr_api::prelude::*;
use tailindex_core::numeric::memory::{collected, try_collected};
use tailindex_core::sample::SortedSample;
use tailindex_core::series::backtest::{Pattern, Tests};
use tailindex_core::series::exceedances::{Cut, Exceedances};
use tailindex_core::series::extremal::{ExtremalIndex, Method};
use tailindex_core::Result;

/// `read` of the exceedances at each `k`, or else at each `threshold`, that `question` holds. It is
/// also given the question's `method` and `run`.
fn at_each_cut<T: Send>(
    job: &Job,
    data: &Robj,
    question: &Robj,
    read: impl Fn(&Exceedances, Method, Option<usize>) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (record, question) = (Record::new(data), Record::new(question));
    let (data, method) = (record.data()?, Method::named(question.text("method")?)?);
    let run = question.optional_number("run")?.map(|run| run as usize);
    let cuts = match question.numbers("k") {
        Ok(k) => collected(k.iter().map(|&k| Cut::Top(k as usize))),
        Err(_) => collected(question.numbers("threshold")?.iter().copied().map(Cut::Threshold)),
    };
    job.run(data.values.len() * cuts.len() > LARGE, |control| {
        let sample = SortedSample::new(&data, control)?;
        try_collected(cuts.iter().map(|&cut| {
            control.check()?;
            read(&Exceedances::new(data.values, &sample, cut)?, method, run)
        }))
    })
}

#[extendr]
fn extremal_index(data: Robj, question: Robj, z: f64, threads: i32) -> Robj {
    struct Row {
        k: usize,
        threshold: f64,
        one_spell: bool,
        index: ExtremalIndex,
    }
    respond(threads, |job| {
        let rows = at_each_cut(job, &data, &question, |found, method, run| {
            let index = ExtremalIndex::new(found, method, run, z)?;
            let one_spell = found.is_one_spell();
            Ok(Row { k: found.count(), threshold: found.threshold, one_spell, index })
        })?;
        Ok(columns!(
            rows,
            |row| k = row.k as f64,
            threshold = row.threshold,
            run = row.index.run as f64,
            clusters = row.index.clusters as f64,
            estimate = row.index.estimate,
            lower = row.index.lower,
            upper = row.index.upper,
            one_spell = f64::from(row.one_spell),
            longer_run = row.index.longer_run.map_or(f64::NAN, |run| run as f64),
        ))
    })
}

/// The clusters at one cut. Places count from 1.
#[extendr]
fn decluster(data: Robj, question: Robj, threads: i32) -> Robj {
    respond(threads, |job| {
        let mut found = at_each_cut(job, &data, &question, |found, method, run| {
            Ok(found.clusters(method.run(found, run)))
        })?;
        let clusters = found.pop().unwrap_or_default();
        Ok(columns!(
            clusters,
            |cluster| start = cluster.start as f64 + 1.0,
            end = cluster.end as f64 + 1.0,
            peak = cluster.peak as f64 + 1.0,
            size = cluster.size as f64,
        ))
    })
}

/// For each test, its statistic and then its exact p-value, which is NA if there is no need of it.
#[extendr]
fn backtest_tests(exceeded: Robj, p: f64, threads: i32) -> Robj {
    respond(threads, |job| {
        let exceeded = Record::of("exceeded", exceeded);
        let exceeded = exceeded.integers("exceeded")?;
        let pattern = Pattern::of(exceeded);
        let exact =
            job.run(exceeded.len() > LARGE, |control| pattern.exact_p_values(p, control))?;
        let none = Tests { kupiec: f64::NAN, independence: f64::NAN, christoffersen: f64::NAN };
        let figures = [pattern.statistics(p), exact.unwrap_or(none)];
        Ok(columns!(
            figures,
            |tests| kupiec = tests.kupiec,
            independence = tests.independence,
            christoffersen = tests.christoffersen,
        ))
    })
}

extendr_module! {
    mod series;
    fn extremal_index;
    fn decluster;
    fn backtest_tests;
}
