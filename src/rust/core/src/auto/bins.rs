//! The scaled log-spacings U_i, summed over bins of ranks.
//!
//! Under a Pareto tail the U_i are independent exponentials with mean γ (Rényi), so the logarithm
//! of a bin's sum is nearly normal, with a known offset from ln γ and a known variance.

use crate::error::count;
use crate::numeric::{exp, ln};
use crate::sample::{Level, SortedSample};
use crate::{Error, Result};

const FEWEST_EVENTS: usize = 6;

/// Bins end where the log-odds of k/m are 3, 2.5, 2, …. The grid reaches k = 1 for m up to 10¹⁰.
const LAST_LOG_ODDS: f64 = 3.0;
const STEP: f64 = 0.5;
const STEPS: i32 = 53;

/// No curve is trusted to fit a bin more closely than this, however large the sample.
const MISFIT: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub struct Bin {
    /// Its last rank.
    pub end: Level,
    /// That rank and its middle one, as shares of the positive values.
    pub reach: f64,
    pub u: f64,
    /// The number of values that are known exactly, and the sum of the U_i, down to its end.
    pub events_so_far: f64,
    pub total_so_far: f64,
    /// The logarithm of the local index, and the variance of that estimate.
    pub y: f64,
    pub variance: f64,
}

/// At least one bin, from the top of the sample down.
pub fn of(sample: &SortedSample) -> Result<Vec<Bin>> {
    let m = sample.positive();
    // A tie at the top may be a cap, so all but one of its values count as censored.
    let mut start = sample.tied_at_top() - 1;
    let ends = ends(sample, start);
    if ends.is_empty() {
        return Err(Error::new(format!(
            "Too many of the {} usable values of `x` are ties or censored.",
            count(m)
        ))
        .hint(format!(
            "The default method needs {FEWEST_EVENTS} uncensored values above the lowest 5%, \
             counting a tie at the top as one."
        )));
    }
    let (mut events_so_far, mut total_so_far) = (0.0, 0.0);
    let bin = |end: Level| {
        let (spacings, above) = (&sample.log_spacings()[start..end], start as f64);
        let [total] = sums!(spacings, spacings, |rank, spacing, _| [(above + rank) * spacing]);
        let events = (sample.events_in_top(end) - sample.events_in_top(start)) as f64;
        let (reach, u) = (end as f64 / m as f64, (start + 1 + end) as f64 / (2 * m) as f64);
        let (y, variance) = (ln(total) - digamma(events), trigamma(events) + MISFIT * MISFIT);
        (start, events_so_far, total_so_far) = (end, events_so_far + events, total_so_far + total);
        Bin { end, reach, u, events_so_far, total_so_far, y, variance }
    };
    Ok(ends.into_iter().map(bin).collect())
}

/// The last rank of each bin. None splits a tie, so every bin's sum is positive.
fn ends(sample: &SortedSample, start: Level) -> Vec<Level> {
    let (values, m) = (sample.values(), sample.positive() as f64);
    let (mut ends, mut end) = (Vec::with_capacity(STEPS as usize), 0);
    for step in (0..STEPS).rev() {
        let k = (m / (1.0 + exp(STEP * f64::from(step) - LAST_LOG_ODDS))) as Level;
        end = values[..k].partition_point(|&value| value > values[k]);
        let before = sample.events_in_top(*ends.last().unwrap_or(&start));
        if sample.events_in_top(end) >= before + FEWEST_EVENTS {
            ends.push(end);
        }
    }
    // What is too little for a bin of its own joins the last one.
    if let Some(last) = ends.last_mut() {
        *last = end;
    }
    ends
}

/// By its asymptotic series, which is within 1e-8 from `FEWEST_EVENTS` on.
fn digamma(x: f64) -> f64 {
    let z = 1.0 / (x * x);
    ln(x) - 0.5 / x - z * (1.0 / 12.0 - z * (1.0 / 120.0 - z / 252.0))
}

/// The derivative of [`digamma`].
fn trigamma(x: f64) -> f64 {
    let z = 1.0 / (x * x);
    (1.0 + 0.5 / x + z * (1.0 / 6.0 - z * (1.0 / 30.0 - z / 42.0))) / x
}
