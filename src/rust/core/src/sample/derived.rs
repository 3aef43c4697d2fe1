//! Samples made from another: at a given threshold, with its ties undone, or as plain values.

use super::{Blocks, Level, Side, SortedSample};
use crate::error::figure;
use crate::numeric::loops::share_out;
use crate::numeric::memory::{copied, with_capacity};
use crate::numeric::{exp, ln};
use crate::{Error, Fault, Result};

impl SortedSample {
    /// No values, but the way to the scale of data that have no shift.
    pub fn unread(side: Side) -> Self {
        Self { side, ..Self::default() }
    }

    /// A copy with other values in the same order.
    fn with_values(&self, values: Vec<f64>) -> Result<Self> {
        let copy = |blocks: &Blocks| Blocks { of_rank: copied(&blocks.of_rank), ..*blocks };
        let mut sample = Self {
            values,
            log_spacings: Vec::new(),
            exposures: Default::default(),
            sets: self.sets.copy(),
            bands: self.bands.as_ref().map(|bands| bands.copy()),
            blocks: self.blocks.as_ref().map(copy),
            ..*self
        };
        sample.take_logs()?;
        Ok(sample)
    }

    /// The sample with a threshold on the scale of the data in the place of X_{k+1}, where k values
    /// exceed it. Every estimator then measures its excesses from there.
    pub fn anchored(&self, threshold: f64) -> Result<(Self, Level)> {
        let asked = self.to_sample_scale(threshold);
        let edge = self.bands.as_ref().map_or(asked, |bands| bands.snap(asked));
        let edge = self.sets.floor.map_or(edge, |floor| edge.max(floor));
        let k = self.count_above(edge);
        if k == 0 {
            return Err(self.nothing_beyond(threshold));
        }
        let mut values = with_capacity(self.size() + 1);
        values.extend_from_slice(&self.values[..k]);
        values.push(edge);
        values.extend(self.values.iter().skip(k + 1));
        Ok((Self { anchor: Some(k), ..self.with_values(values)? }, k))
    }

    fn nothing_beyond(&self, threshold: f64) -> Error {
        let (side, end) =
            if self.sign() < 0.0 { ("below", "smallest") } else { ("above", "largest") };
        let error = Fault::Data
            .because(format!("No value of `x` lies {side} `threshold` = {}.", figure(threshold)));
        match self.values.first() {
            Some(&top) => error.hint(format!(
                "The {end} is {}. The threshold is on the scale of the data.",
                figure(self.to_data_scale(top))
            )),
            None => error,
        }
    }

    /// What the sample might have been without its ties, to judge how much they matter.
    ///
    /// A tie is spread up to halfway to its neighbours. One at the very top has no neighbour above,
    /// and may be a cap, so a Pareto tail takes its place, with the index of the ranks under it down
    /// to k. Censored values stay where they are.
    pub fn untied(&self, k: Level) -> Result<Self> {
        let (old, mut values, mut start) = (&self.values, copied(&self.values), 0);
        for run in old.chunk_by(|a, b| a == b) {
            let (value, end) = (run[0], start + run.len());
            let first = end - (self.events_in_top(end) - self.events_in_top(start));
            let halfway = |index: usize| old.get(index).map_or(value, |x| x / 2.0 + value / 2.0);
            let high = if first == start { halfway(start.wrapping_sub(1)) } else { value };
            let low = if end < old.len() { halfway(end) } else { value.min(2.0 * value - high) };
            // Positive values stay positive, and the others do not become so.
            let (low, high) =
                if value > 0.0 { (low.max(value / 2.0), high) } else { (low, high.min(0.0)) };
            if end - first > 1 {
                // On the scale of ln rank, as a Pareto tail would lie.
                let depth = |rank: f64| ln(rank / (first as f64 + 0.5));
                let whole = depth(end as f64 + 0.5);
                for (rank, slot) in (first + 1..).zip(&mut values[first..end]) {
                    let share = depth(rank as f64) / whole;
                    *slot = if low > 0.0 {
                        (high * exp(share * ln(low / high))).clamp(low, high)
                    } else {
                        high + share * (low - high)
                    };
                }
            }
            start = end;
        }
        let top = self.tied_at_top();
        let last = k.max(2 * top).max(top + 20).min(self.positive.saturating_sub(1));
        if top > 1 && top < last && self.events_in_top(top) == top {
            let index = self.stretch(top, last).index();
            for rank in (1..=top).rev().filter(|_| index > 0.0 && index.is_finite()) {
                values[rank - 1] = (values[rank] * exp(index / rank as f64)).min(f64::MAX);
            }
        }
        self.with_values(values)
    }

    /// A plain sample that has the same distribution, for the rules that choose k. Its size is the
    /// number of equally weighted values that would be as informative.
    pub fn equivalent(&self) -> Result<Self> {
        let n = self.count();
        let size = ((n * n) as f64 / self.sets.squared_weight(n)).round() as usize;
        // What censoring leaves above the largest value is a Pareto tail.
        let (hidden, events) = (self.survival(0), self.events_in_top(n));
        let near = (1..self.positive).find(|&k| self.events_in_top(k) >= events.min(50) / 2);
        let index = near.map_or(0.0, |k| self.stretch(0, k).index());
        let share = move |rank: usize| (rank as f64 + 0.5) / size as f64;
        let fill = |start: usize, out: &mut [f64]| {
            let mut k = self.level_at(share(start));
            for (p, slot) in (start..).map(share).zip(out) {
                k = self.sets.level_from(k, p * (1.0 + 1e-12), n);
                *slot = self.values[k.min(n - 1)];
                if p < hidden && index > 0.0 {
                    *slot *= exp(index * ln(hidden / p));
                }
            }
        };
        let mut sample = Self::default();
        sample.refill(size, |out| {
            share_out(out, &fill);
            Ok(())
        })?;
        Ok(sample)
    }
}
