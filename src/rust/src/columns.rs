//! Summaries by which R checks a long argument in one pass, and with no copy.

use crate::convert::Record;
use crate::job::respond;
use crate::output::doubles;
use extendr_api::prelude::*;
use tailindex_core::numeric::extent;
use tailindex_core::sample::grid_misfit;

/// The least and the greatest entry, which are NA if any is.
#[extendr]
fn column_range(column: Robj) -> Robj {
    respond(1, |_| {
        let range = extent(Record::of("column", column).numbers("column")?);
        Ok(doubles([range.lower, range.upper]))
    })
}

/// The size of the largest exact value, and the most by which one is off the grid, both in steps.
#[extendr]
fn rounding_misfit(data: Robj, step: f64) -> Robj {
    respond(1, |_| Ok(doubles(grid_misfit(&Record::new(&data).data()?, step))))
}

extendr_module! {
    mod columns;
    fn column_range;
    fn rounding_misfit;
}
