//! The clusters of a record's largest values, which say what θ is at a return level.
//!
//! Clusters often shrink as the level rises, and a season bunches the values of a low threshold. So
//! θ is measured as high as leaves a few dozen clusters, with a run that is short beside the wait
//! between them. Past the run a wait is exponential, which gives the clusters' rate free of those
//! that met by chance.

use super::calendar::MONTH;
use super::record::{Kind, Record};
use crate::numeric::memory::collected;
use crate::numeric::square;
use crate::sample::{Data, SortedSample};

/// A record's values in time order, turned so that larger is more extreme.
pub struct Timeline {
    heights: Vec<f64>,
    /// Of a list of events, in days. A series counts its rows.
    times: Option<Vec<f64>>,
    /// The time that was observed, and the longest gap within a cluster.
    length: f64,
    run: f64,
    /// The number of clusters from which θ is measured.
    wanted: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct TopClusters {
    pub theta: f64,
    /// The standard error of ln θ.
    pub error: f64,
    /// E(S²)/E(S) for the size S of a cluster: the factor on the variance of a count of values.
    pub inflation: f64,
}

impl TopClusters {
    pub fn known(theta: f64) -> Self {
        Self { theta, error: 0.0, inflation: 1.0 }
    }
}

impl Timeline {
    pub fn new(data: &Data, times: Option<&[f64]>, record: Option<&Record>) -> Self {
        let mut rows = collected((0..data.values.len()).filter(|&row| data.copies(row) > 0));
        if let Some(times) = times {
            rows.sort_unstable_by(|&a, &b| times[a].total_cmp(&times[b]).then(a.cmp(&b)));
        }
        let heights = collected(rows.iter().map(|&row| data.side.apply(data.values[row])));
        let size = rows.len() as f64;
        let events = record.filter(|record| record.kind == Kind::Events);
        // A list of large values is as long as the daily series that it may have been taken from.
        let steps = size * events.map_or(1.0, |record| record.step.max(1.0));
        let wanted = (steps.sqrt() / 3.0).clamp(10.0, 50.0).min(size / 4.0).ceil();
        let run_in = |length: f64| length / (20.0 * wanted);
        let (times, length, run) = match (times, events) {
            (Some(times), Some(record)) => {
                let (times, length) = (rows.iter().map(|&row| times[row]), size * record.step);
                (Some(collected(times)), length, run_in(length).min(MONTH))
            }
            _ => {
                let sure = record.filter(|record| record.doubt.is_none());
                let month = sure.map_or(f64::INFINITY, |record| MONTH / record.step);
                (None, size, run_in(size).max(2.0).min(month).max(1.0).floor())
            }
        };
        Self { heights, times, length, run, wanted: wanted as usize }
    }

    /// The sizes of the clusters above a height, and the time that lies within a run of them.
    fn clusters(&self, height: f64) -> (Vec<usize>, f64) {
        let place = |at: usize| self.times.as_ref().map_or(at as f64, |times| times[at]);
        let above = (0..self.heights.len()).filter(|&at| self.heights[at] > height);
        let places = collected(above.map(place));
        let clusters = || places.chunk_by(|a, b| b - a <= self.run);
        let taken = clusters().map(|one| one[one.len() - 1] - one[0] + self.run).sum();
        (collected(clusters().map(<[f64]>::len)), taken)
    }

    pub fn clusters_above(&self, height: f64) -> usize {
        self.clusters(height).0.len()
    }

    /// Whether the rows are in order of size, perhaps within each of a few groups.
    fn is_sorted(&self) -> bool {
        let steps = |test: fn(&[f64]) -> bool| self.heights.windows(2).filter(|p| test(p)).count();
        let (up, down) = (steps(|pair| pair[1] > pair[0]), steps(|pair| pair[1] < pair[0]));
        self.times.is_none() && 50 * up.min(down) < up + down
    }

    /// None where the order of the rows shows too few clusters, as it does once they are sorted.
    pub fn top_clusters(&self, sample: &SortedSample) -> Option<TopClusters> {
        if self.is_sorted() {
            return None;
        }
        let levels = std::iter::successors(Some(self.wanted), |k| Some(k + k.div_ceil(5)));
        let height = |k: usize| sample.sign() * sample.threshold(k);
        let mut best: Option<(Vec<usize>, f64)> = None;
        for k in levels.take_while(|&k| 2 * k <= sample.count() && k < sample.size()) {
            let found = self.clusters(height(k));
            let enough = found.0.len() >= self.wanted;
            if best.as_ref().map_or(true, |best| found.0.len() > best.0.len()) {
                best = Some(found);
            }
            if enough {
                break;
            }
        }
        let (sizes, taken) = best.filter(|best| best.0.len() >= 5)?;
        let sizes = || sizes.iter().map(|&size| size as f64);
        let (count, values) = (sizes().len() as f64, sizes().sum::<f64>());
        let theta = (count / values / (1.0 - taken / self.length).max(0.5)).min(1.0);
        let spread: f64 = sizes().map(|size| square(size - values / count)).sum();
        Some(TopClusters {
            theta,
            error: (spread * count / (count - 1.0)).sqrt() / values,
            // Clusters that met by chance have made the sizes larger by this factor.
            inflation: sizes().map(square).sum::<f64>() / values * square(count / values / theta),
        })
    }
}
