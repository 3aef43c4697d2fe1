//! The sample itself, as the diagnostic plots draw it.

use crate::convert::Record;
use crate::job::{respond, LARGE};
use crate::output::{columns, doubles, findings, integers, logicals};
use extendr_api::prelude::*;
use tailindex_core::excess::{beta_shapes, mean_excesses, plotted_values, plotting_position};
use tailindex_core::sample::SortedSample;
use tailindex_core::screening;

/// The sample from its extreme inwards. `event` says which ranks have a point in a plot.
#[extendr]
fn ordered(data: Robj, threads: i32) -> Robj {
    respond(threads, |job| {
        let record = Record::new(&data);
        let data = record.data()?;
        let (sample, plotted) = job.run(data.size() > LARGE, |control| {
            let sample = SortedSample::new(&data, control)?;
            let plotted = plotted_values(&sample);
            Ok((sample, plotted))
        })?;
        let n = sample.size();
        let size = |(&at, &value): (&f64, &f64)| if at.is_nan() { value } else { at };
        let sizes = || plotted.iter().zip(sample.values()).map(size);
        Ok(list!(
            value = doubles(sizes().map(|size| sample.to_data_scale(size))),
            size = doubles(sizes()),
            survival = doubles((1..n + 1).map(|rank| plotting_position(&sample, rank))),
            event = logicals(plotted.iter().map(|at| !at.is_nan())),
            origin = sample.to_data_scale(0.0)
        )
        .into())
    })
}

#[extendr]
fn envelope_shapes(data: Robj, k: f64, threads: i32) -> Robj {
    respond(threads, |job| {
        let record = Record::new(&data);
        let data = record.data()?;
        let shapes = job.run(data.size() > LARGE, |control| {
            Ok(beta_shapes(&SortedSample::new(&data, control)?, k as usize))
        })?;
        Ok(columns!(shapes, |shape| first = shape[0], second = shape[1]))
    })
}

#[extendr]
fn mean_excess(data: Robj, threads: i32) -> Robj {
    respond(threads, |job| {
        let record = Record::new(&data);
        let data = record.data()?;
        let (sample, rows) = job.run(data.size() > LARGE, |control| {
            let sample = SortedSample::new(&data, control)?;
            let rows = mean_excesses(&sample, control)?;
            Ok((sample, rows))
        })?;
        Ok(list!(
            n = sample.size() as f64,
            k = integers(rows.iter().map(|row| row.k)),
            threshold = doubles(rows.iter().map(|row| sample.threshold(row.k))),
            estimate = doubles(rows.iter().map(|row| row.estimate)),
            se = doubles(rows.iter().map(|row| row.se))
        )
        .into())
    })
}

/// The findings that need no fit. `top` may hold a `threshold`.
#[extendr]
fn screen(data: Robj, top: Robj, threads: i32) -> Robj {
    respond(threads, |job| {
        let record = Record::new(&data);
        let (data, threshold) = (record.data()?, Record::new(&top).optional_number("threshold")?);
        let found = job.run(data.size() > LARGE, |control| {
            Ok(screening::findings(&SortedSample::new(&data, control)?, threshold))
        })?;
        Ok(findings(&found).into())
    })
}

extendr_module! {
    mod diagnostics;
    fn ordered;
    fn envelope_shapes;
    fn mean_excess;
    fn screen;
}
