//! The posterior of one figure, kept as a few of its quantiles.

use super::draws::DRAWS;
use crate::numeric::special::normal_tail;
use crate::numeric::{exp, ln};
use std::ops::Range;

/// The normal quantiles of those that are kept: the median, and the bounds at 68%, 95% and 99%.
pub const SCORES: [f64; 7] = [-2.576, -1.96, -1.0, 0.0, 1.0, 1.96, 2.576];
pub const MIDDLE: usize = SCORES.len() / 2;

/// A bound is the posterior quantile at a multiple of its normal quantile. The upper ones are moved
/// out, as a parent that the prior lacks more often proves heavier than it looks than lighter.
const BELOW: f64 = 0.95;
const ABOVE: f64 = 1.04;

#[derive(Clone, Copy, Debug)]
pub struct Quantiles(pub [f64; SCORES.len()]);

/// So many figures are sorted side by side.
pub const ABREAST: usize = 16;

/// One draw of each figure, as a [`key`].
pub type Row = [i32; ABREAST];

/// An integer in the same order as the numbers, which a processor sorts more quickly.
#[inline(always)]
pub fn key(draw: f32) -> i32 {
    flip(draw.to_bits() as i32)
}

#[inline(always)]
fn draw(key: i32) -> f64 {
    f64::from(f32::from_bits(flip(key) as u32))
}

#[inline(always)]
fn flip(bits: i32) -> i32 {
    bits ^ ((bits >> 31) & i32::MAX)
}

/// The ranks whose mean stands for each quantile. It is steadier than a single draw.
fn windows(count: usize) -> [Range<usize>; SCORES.len()] {
    SCORES.map(|z| {
        let p = normal_tail(z.abs() * if z > 0.0 { ABOVE } else { BELOW });
        let rank = |sign: f64| ((p + sign * (p / 2.0).min(0.08)) * count as f64).round() as usize;
        let (from, to) = (rank(-1.0), rank(1.0).max(rank(-1.0) + 1));
        if z > 0.0 {
            count - to..count - from
        } else {
            from..to
        }
    })
}

impl Quantiles {
    pub fn of(draws: Vec<f32>) -> Self {
        let mut draws: Vec<i32> = draws.into_iter().map(key).collect();
        draws.sort_unstable();
        let mean =
            |part: &[i32]| part.iter().map(|&key| draw(key)).sum::<f64>() / part.len() as f64;
        Self(windows(draws.len()).map(|window| mean(&draws[window])))
    }

    /// That of each column, by Batcher's bitonic network, which sorts them all at once.
    pub fn of_columns(rows: &mut [Row]) -> [Self; ABREAST] {
        #[inline(always)]
        fn order(low: &mut Row, high: &mut Row) {
            let (a, b) = (*low, *high);
            for at in 0..ABREAST {
                (low[at], high[at]) = (a[at].min(b[at]), a[at].max(b[at]));
            }
        }
        let mut found = [Self([0.0; SCORES.len()]); ABREAST];
        vectorized!({
            for stage in 0..DRAWS.ilog2() {
                for run in rows.chunks_exact_mut(2 << stage) {
                    let (low, high) = run.split_at_mut(1 << stage);
                    low.iter_mut().zip(high.iter_mut().rev()).for_each(|(a, b)| order(a, b));
                }
                for step in (0..stage).rev() {
                    for run in rows.chunks_exact_mut(2 << step) {
                        let (low, high) = run.split_at_mut(1 << step);
                        low.iter_mut().zip(high).for_each(|(a, b)| order(a, b));
                    }
                }
            }
            for (kept, window) in windows(DRAWS).into_iter().enumerate() {
                let (mut totals, count) = ([0.0; ABREAST], window.len() as f64);
                for row in &rows[window] {
                    totals.iter_mut().zip(row).for_each(|(total, &key)| *total += draw(key));
                }
                found.iter_mut().zip(totals).for_each(|(own, total)| own.0[kept] = total / count);
            }
        });
        found
    }

    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self(self.0.map(f))
    }

    pub fn median(&self) -> f64 {
        self.0[MIDDLE]
    }

    /// The bound at any normal quantile. Past the outer ones it moves away from the median in
    /// proportion.
    pub fn at(&self, z: f64) -> f64 {
        let next = SCORES.partition_point(|&kept| kept <= z);
        let (near, far) = match next {
            0 => (MIDDLE, 0),
            _ if next == SCORES.len() => (MIDDLE, next - 1),
            _ => (next - 1, next),
        };
        let share = (z - SCORES[near]) / (SCORES[far] - SCORES[near]);
        self.0[near] + share * (self.0[far] - self.0[near])
    }

    /// The same on a logarithmic scale, where the quantiles on that side are positive.
    pub fn scaled_at(&self, z: f64) -> f64 {
        let median = self.median();
        if z < 0.0 && self.0[..MIDDLE] == [0.0; MIDDLE] {
            return 0.0;
        }
        if (if z < 0.0 { self.0[0] } else { median }) <= 0.0 {
            return self.at(z);
        }
        median * exp(self.map(|own| ln(own / median)).at(z))
    }
}
