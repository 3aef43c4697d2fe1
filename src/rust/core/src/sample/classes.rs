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
            // Where nothing is censored, the bands can be read as they are.
            let events = self.events_in_top(self.count) == self.count;
            end = start
                + match &self.bands {
                    Some(bands) if events => {
                        bands.edges[start..].iter().take_while(|&&own| own == band).count()
                    }
                    _ => (start + 1..=self.count)
                        .take_while(|&rank| self.observation(rank).band == band)
                        .count(),
                }
                .max(1);
            let censored = band.upper.is_infinite();
            let band = if censored { Interval::point(band.lower) } else { band };
            Some(Class { band, censored, count: end - start, end })
        })
    }
}
