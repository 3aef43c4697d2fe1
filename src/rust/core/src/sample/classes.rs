//! The sample as a frequency table: its distinct values or bands, from the top down.

use super::{Level, SortedSample};
use crate::numeric::Interval;

/// Consecutive ranks that were recorded alike.
#[derive(Clone, Copy, Debug)]
pub struct Class {
    /// A point for an exact or a censored value.
    pub band: Interval,
    pub censored: bool,
    pub count: usize,
    /// Its last rank.
    pub end: Level,
}

impl SortedSample {
    pub fn classes(&self) -> impl Iterator<Item = Class> + '_ {
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = end;
            let band = (start < self.count).then(|| self.observation(start + 1).band)?;
            end = (start + 1..self.count)
                .find(|&above| self.observation(above + 1).band != band)
                .unwrap_or(self.count);
            let censored = band.upper.is_infinite();
            let band = if censored { Interval::point(band.lower) } else { band };
            Some(Class { band, censored, count: end - start, end })
        })
    }
}
