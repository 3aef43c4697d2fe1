//! Tests of hypotheses about a tail.

use crate::convert::{self, Record};
use crate::job::{respond, LARGE};
use crate::output::or_na;
use extendr_api::prelude::*;
use tailindex_core::context::{Context, Workspace};
use tailindex_core::hypothesis::equal::Series;
use tailindex_core::hypothesis::shape::Test;
use tailindex_core::hypothesis::{change, equal, goodness, location, Top};
use tailindex_core::numeric::memory::collected;
use tailindex_core::sample::SortedSample;
use tailindex_core::Result;

/// From a list that holds `k`, `threshold` or neither.
fn read_top(top: &Robj) -> Result<Top> {
    let record = Record::new(top);
    let given = record.optional_number("k")?.map(Top::Given);
    Ok(record.optional_number("threshold")?.map(Top::Threshold).or(given).unwrap_or(Top::Usual))
}

#[extendr]
fn test_shape(data: Robj, method: &str, top: Robj, threads: i32) -> Robj {
    respond(threads, |job| {
        let (record, test, top) = (Record::new(&data), Test::named(method)?, read_top(&top)?);
        let data = record.data()?;
        let (found, positive) = job.run(data.size() > LARGE, |control| {
            let sample = SortedSample::new(&data, control)?;
            Ok((test.run(&sample, top, control)?, sample.positive()))
        })?;
        Ok(list!(
            statistic = found.verdict.statistic,
            p_value = found.verdict.p_value,
            gamma = or_na(found.verdict.gamma),
            inflation = found.verdict.inflation,
            k = found.k as i32,
            positive = positive as i32,
            threshold = found.threshold,
            lognormal = found.lognormal.plain,
            shifted_lognormal = found.lognormal.shifted,
            truncated_lognormal = found.lognormal.truncated,
            ties_matter = found.ties_matter
        )
        .into())
    })
}

/// The default k of the test `name`, which compares or examines fits.
#[extendr]
fn test_level(data: Robj, name: &str, threads: i32) -> Robj {
    respond(threads, |job| {
        let record = Record::new(&data);
        let data = record.data()?;
        let needs = match (name, data.block_length) {
            ("fit", _) => goodness::NEEDS,
            (_, None) => equal::NEEDS,
            (_, Some(_)) => equal::NEEDS_IN_BLOCKS,
        };
        let k = job.run(data.size() > LARGE, |control| {
            needs.level(&SortedSample::new(&data, control)?, Top::Usual)
        })?;
        Ok((k as f64).into())
    })
}

#[extendr]
fn test_fit(data: Robj, estimator: Robj, plan: Robj, threads: i32) -> Robj {
    respond(threads, |job| {
        let (record, fitter) = (Record::new(&data), convert::fitter(&estimator, job)?);
        let (data, plan) = (record.data()?, Record::new(&plan).plan()?);
        let found = job.run(true, |control| {
            let (sample, mut work) = (SortedSample::new(&data, control)?, Workspace::default());
            goodness::run(&*fitter, &mut Context::new(&sample, &mut work, control), &plan)
        })?;
        Ok(list!(
            statistic = found.statistic,
            p_value = found.p_value,
            gamma = found.gamma,
            k = found.k as i32,
            threshold = found.threshold,
            resamples = found.resamples as i32,
            ties_matter = found.ties_matter
        )
        .into())
    })
}

#[extendr]
fn test_change(data: Robj, top: Robj, threads: i32) -> Robj {
    respond(threads, |job| {
        let (record, top) = (Record::new(&data), read_top(&top)?);
        let data = record.data()?;
        let (found, centred) = job.run(data.size() > LARGE, |control| {
            let sample = SortedSample::new(&data, control)?;
            let found = change::run(&data, &sample, top, control)?;
            let centred = (found.p_value <= 0.05)
                .then(|| location::centred_p_value(&data, &sample, &found, control));
            Ok((found, centred.transpose()?.flatten()))
        })?;
        Ok(list!(
            statistic = found.statistic,
            p_value = found.p_value,
            k = found.k as i32,
            centred_p_value = or_na(centred.unwrap_or(f64::NAN)),
            change_point = found.change_point as i32,
            before = or_na(found.before),
            after = or_na(found.after),
            inflation = found.inflation
        )
        .into())
    })
}

/// `fits` holds each `estimate`, `se` and `k`. Where the samples were seen at the same times,
/// `series` holds the data of each with its `rows`, and `fits` may hold a `block_length` and the
/// number of `blocks`. `logs` asks
/// for the logarithms of the estimates to be compared.
#[extendr]
fn test_equal(fits: Robj, series: List, logs: bool, threads: i32) -> Robj {
    respond(threads, |job| {
        let fits = Record::new(&fits);
        let records: Vec<Record> = series.values().map(|data| Record::new(&data)).collect();
        let mut series = Vec::new();
        for (record, &k) in records.iter().zip(fits.numbers("k")?) {
            let times = collected(record.numbers("rows")?.iter().map(|&row| row as usize - 1));
            series.push(Series { data: record.data()?, k: k as usize, times });
        }
        let block_length = fits.optional_number("block_length")?.map(|length| length as usize);
        let (estimates, errors) = (fits.numbers("estimate")?, fits.numbers("se")?);
        let size: usize = series.iter().map(|series| series.times.len()).sum();
        let found = job.run(size > LARGE, |control| {
            let paired = (size > 0).then(|| equal::correlations(&series, block_length, control));
            let run = if logs { equal::run_on_logs } else { equal::run };
            run(estimates, errors, paired.transpose()?.as_ref())
        })?;
        let hotelling =
            |blocks| equal::hotelling(found.statistic, estimates.len(), blocks as usize);
        let f = fits.optional_number("blocks")?.map(hotelling).transpose()?;
        let f = f.map_or(().into(), |(ratio, df)| Robj::from(list!(ratio = ratio, df = df)));
        Ok(list!(statistic = found.statistic, common = found.common, f = f).into())
    })
}

extendr_module! {
    mod hypothesis;
    fn test_shape;
    fn test_level;
    fn test_fit;
    fn test_change;
    fn test_equal;
}
