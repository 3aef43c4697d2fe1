//! The sample as the diagnostic plots draw it: its quantile plot, and its mean excess function.

use crate::control::Control;
use crate::numeric::loops::CHUNK;
use crate::numeric::memory::{collected, push};
use crate::numeric::square;
use crate::sample::{Level, SortedSample};
use crate::{Fault, Result};

/// Where a quantile plot puts each rank, or NaN where it has no point.
///
/// Nothing is known within a band, so a band has one point, at its lower edge and its last rank.
/// Where bands overlap there are no such edges, and each value stands where the sample placed it.
pub fn plotted_values(sample: &SortedSample) -> Vec<f64> {
    let (values, n) = (sample.values(), sample.size());
    let band = |rank: usize| sample.observation(rank).band;
    let is_cut = |k: Level| k < n && sample.cut(k) == k;
    let splits_band = |k: Level| sample.is_event(k + 1) && sample.edge(k) < band(k + 1).upper;
    let by_edges = sample.is_banded() && !(1..n).any(|k| is_cut(k) && splits_band(k));
    collected((1..n + 1).map(|rank| {
        let (own, is_event) = (band(rank), sample.is_event(rank));
        if !by_edges || own.lower == own.upper {
            return if is_event { values[rank - 1] } else { f64::NAN };
        }
        // An open top band is censored, but its edge is as well known as the others.
        let tops_band = || sample.edge(rank) == own.lower && band(rank + 1).lower < own.lower;
        if is_cut(rank) && (is_event || tops_band()) {
            own.lower
        } else {
            f64::NAN
        }
    }))
}

/// The mean excess of the top k over what they exceed.
#[derive(Clone, Copy, Debug)]
pub struct MeanExcess {
    pub k: Level,
    pub estimate: f64,
    pub se: f64,
}

/// A weighted mean of descending values, kept as its distance above the point that has been
/// reached, because raw power sums cancel on shifted data.
#[derive(Default)]
struct RunningMean {
    mass: f64,
    height: f64,
    /// Σp², Σp²(x − mean) and Σp²(x − mean)².
    squares: [f64; 3],
}

impl RunningMean {
    /// Adds a value at the point that has been reached, which brings the mass to `mass`.
    fn add(&mut self, mass: f64) {
        let (own, [plain, linear, second]) = (mass - self.mass, self.squares);
        let fall = self.height * own / mass;
        (self.mass, self.height) = (mass, self.height - fall);
        self.squares = [
            plain + own * own,
            linear + fall * plain - own * own * self.height,
            second + fall * (2.0 * linear + fall * plain) + square(own * self.height),
        ];
    }
}

/// One for each k that splits no tie and no band. Each value has the mass that the sample's
/// survival function gives it, which allows for weights and deductibles.
///
/// The variance is that of a weighted mean. While a deductible lies above the threshold the masses
/// are estimates too, and Greenwood's formula takes over if it gives more.
pub fn mean_excesses(sample: &SortedSample, control: &Control) -> Result<Vec<MeanExcess>> {
    let (values, n) = (sample.values(), sample.size());
    if sample.events_in_top(n) < n {
        return Err(Fault::Data
            .because(
                "The mean excess cannot be combined with `censored` values or an open top band.",
            )
            .hint("It needs the full size of every excess. `tail_qq()` does not."));
    }
    // In units of the range, so that the squares neither overflow nor vanish.
    let unit = values.first().zip(values.last()).map_or(1.0, |(high, low)| high - low);
    let (mut found, mut mean) = (Vec::new(), RunningMean::default());
    let (mut greenwood, mut deductible) = (0.0, f64::NEG_INFINITY);
    for k in 1..n {
        if k % CHUNK == 0 {
            control.check()?;
        }
        if mean.height > 0.0 {
            greenwood += square(mean.height * mean.mass) * sample.hazard_variance(k);
        }
        deductible = deductible.max(sample.observation(k).deductible);
        mean.add(sample.survival(k).max(f64::MIN_POSITIVE));
        if values[k - 1] > values[k] && (!sample.is_banded() || sample.cut(k) == k) {
            let edge = sample.edge(k);
            let spread = mean.squares[2].max(if deductible > edge { greenwood } else { 0.0 });
            let se = (spread * k as f64 / (k - 1) as f64).sqrt() / mean.mass * unit;
            let estimate = mean.height * unit + (values[k - 1] - edge);
            push(&mut found, MeanExcess { k, estimate, se });
        }
        mean.height += (values[k - 1] - values[k]) / unit;
    }
    Ok(found)
}

/// The plotting position i/(n + 1), or its product-limit counterpart.
pub fn plotting_position(sample: &SortedSample, rank: usize) -> f64 {
    sample.survival(rank) * (sample.size() as f64 / (sample.size() + 1) as f64)
}

/// Each of the top k is passed with a probability that has a beta law, whose mean is its plotting
/// position. These are the laws' shapes. Under weights, a rank is the number of equally weighted
/// values that the values down to it are worth.
pub fn beta_shapes(sample: &SortedSample, k: Level) -> Vec<[f64; 2]> {
    let (mut before, mut squares) = (0.0, 0.0);
    collected((1..=k.min(sample.size())).map(|rank| {
        let p = plotting_position(sample, rank);
        (before, squares) = (p, squares + square(p - before));
        let worth = if sample.is_weighted() { (p * p / squares).max(1.0) } else { rank as f64 };
        [worth, worth * (1.0 - p) / p]
    }))
}
