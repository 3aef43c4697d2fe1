//! The default method's fitted tail: the posterior of the quantile at a few dozen depths.
//!
//! The depth is ln(mass/p), and the *height* is ln(Q/threshold). Heights are linear between the
//! depths and beyond the last, so every risk measure has a closed form.

use super::bins::ln_ratio;
use super::ladder::{Ladder, MIDDLE, RUNGS};
use crate::numeric::{box_cox, exp, square, Interval};
use crate::risk::{Family, FittedTail, Functional, Law, Region, Stored};
use crate::Result;

/// The quantiles of a bounded law rise by this, so that they rise at all.
pub const LEAST_SLOPE: f64 = 1e-12;
/// A law is bounded if its slope falls to this share of that at the threshold. That of a normal law
/// falls to about a hundredth.
const BOUNDED: f64 = 1e-3;
/// No probability in double precision lies deeper.
const DEEPEST: f64 = 750.0;

pub struct PosteriorTail {
    pub gamma: Ladder,
    /// The slope beyond the last depth. It is γ, unless the tail is light or cut off.
    slope: Ladder,
    heights: Vec<Ladder>,
    median: Polyline,
}

impl PosteriorTail {
    /// The depths rise from 0.
    pub fn new(
        start: Start,
        gamma: Ladder,
        slope: Ladder,
        depths: Vec<f64>,
        heights: Vec<Ladder>,
    ) -> Self {
        let median =
            Polyline::new(start, depths, heights.iter().map(Ladder::median), slope.median());
        Self { gamma, slope, heights, median }
    }

    pub fn restore(stored: &Stored) -> Result<Self> {
        let start = Start { threshold: stored.number("threshold")?, mass: stored.number("mass")? };
        let (gamma, slope) = (Ladder(stored.array("gamma")?), Ladder(stored.array("slope")?));
        let (depths, heights) = (stored.vector("depths")?, stored.vector("heights")?);
        let sound = stored.parameters.iter().flat_map(|(_, values)| values).all(|x| x.is_finite())
            && [start.threshold, start.mass].iter().chain(&slope.0).all(|&number| number > 0.0)
            && depths.len() > 1
            && depths.windows(2).all(|pair| pair[0] < pair[1])
            && heights.len() == depths.len() * RUNGS.len();
        let ladders = heights.chunks(RUNGS.len()).flat_map(|rungs| rungs.try_into().map(Ladder));
        let tail = || Self::new(start, gamma, slope, depths.to_vec(), ladders.collect());
        sound.then(tail).ok_or_else(Stored::damaged)
    }

    fn bound(&self, z: f64) -> Polyline {
        let heights = self.heights.iter().map(|ladder| ladder.at(z));
        Polyline::new(
            self.median.start,
            self.median.depths.clone(),
            heights,
            self.slope.scaled_at(z),
        )
    }
}

/// Widens the bounds for an error of this variance that all the depths share.
pub fn blur(heights: &mut [Ladder], depths: &[f64], variance: f64) {
    for at in 0..depths.len() {
        let next = (at + 1).min(depths.len() - 1);
        let rise = heights[next].median() - heights[next - 1].median();
        let (slope, median) = (rise / (depths[next] - depths[next - 1]), heights[at].median());
        for (rung, z) in heights[at].0.iter_mut().zip(RUNGS) {
            let reach = square(*rung - median) + square(z * slope) * variance;
            *rung = median + reach.sqrt().copysign(z);
        }
    }
}

/// Takes the median through the threshold itself, where the sample's own quantiles end, and keeps
/// it rising and between its bounds.
pub fn pin(heights: &mut [Ladder]) {
    let (mut pinned, mut before) = (0.0, heights[0].median());
    for (at, ladder) in heights.iter_mut().enumerate() {
        let own = ladder.median();
        if at > 0 {
            pinned = own.max(pinned + (own - before) / 4.0);
        }
        before = own;
        ladder.0[..=MIDDLE].iter_mut().for_each(|rung| *rung = rung.min(pinned));
        ladder.0[MIDDLE..].iter_mut().for_each(|rung| *rung = rung.max(pinned));
    }
}

impl FittedTail for PosteriorTail {
    fn law(&self) -> &dyn Law {
        &self.median
    }

    fn region(&self, z: f64) -> Box<dyn Region + '_> {
        Box::new(Band { lower: self.bound(-z), median: &self.median, upper: self.bound(z) })
    }

    fn stored(&self) -> Stored {
        Stored::new(Family::Posterior, self.median.start.threshold, self.median.start.mass)
            .with("gamma", self.gamma.0)
            .with("slope", self.slope.0)
            .with("depths", self.median.depths.clone())
            .with("heights", self.heights.iter().flat_map(|ladder| ladder.0))
    }
}

/// Every risk measure rises with the quantiles, so the two outer curves bound it.
struct Band<'a> {
    lower: Polyline,
    median: &'a Polyline,
    upper: Polyline,
}

impl Region for Band<'_> {
    fn extremes(&self, f: Functional) -> Interval {
        Interval::between(f(&self.lower), f(&self.upper)).hull(Interval::point(f(self.median)))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub threshold: f64,
    pub mass: f64,
}

struct Polyline {
    start: Start,
    depths: Vec<f64>,
    heights: Vec<f64>,
    /// From each depth on. The first also holds before it.
    slopes: Vec<f64>,
}

impl Polyline {
    fn new(start: Start, depths: Vec<f64>, heights: impl Iterator<Item = f64>, last: f64) -> Self {
        let (mut heights, mut slopes): (Vec<f64>, _) = (heights.collect(), Vec::new());
        for at in 1..depths.len() {
            let step = depths[at] - depths[at - 1];
            let slope = ((heights[at] - heights[at - 1]) / step).max(LEAST_SLOPE);
            heights[at] = heights[at - 1] + slope * step;
            slopes.push(slope);
        }
        slopes.push(if last < BOUNDED * slopes[0] { LEAST_SLOPE } else { last.max(LEAST_SLOPE) });
        Self { start, depths, heights, slopes }
    }

    fn piece(&self, depth: f64) -> usize {
        self.depths.partition_point(|&knot| knot <= depth).max(1) - 1
    }

    fn height(&self, depth: f64) -> f64 {
        let at = self.piece(depth);
        self.heights[at] + self.slopes[at] * (depth - self.depths[at])
    }

    /// In two halves, as the threshold may be tiny and its factor too large to hold.
    fn value(&self, height: f64) -> f64 {
        let half = exp(height / 2.0);
        self.start.threshold * half * half
    }

    fn depth_of_chance(&self, p: f64) -> f64 {
        libm::log(self.start.mass) - libm::log(p)
    }

    fn depth_of_value(&self, value: f64) -> f64 {
        let height = ln_ratio(value, self.start.threshold);
        let at = self.heights.partition_point(|&knot| knot <= height).max(1) - 1;
        self.depths[at] + (height - self.heights[at]) / self.slopes[at]
    }

    /// ∫e^{`origin` − ℓ} dQ(ℓ) over the depths `from`..`to`.
    fn layer(&self, origin: f64, from: f64, to: f64) -> f64 {
        let (mut total, mut depth) = (0.0, from);
        for at in self.piece(from)..self.slopes.len() {
            let (slope, end) =
                (self.slopes[at], self.depths.get(at + 1).map_or(to, |end| end.min(to)));
            if end > depth {
                let (width, first) =
                    (box_cox(slope - 1.0, end - depth), self.height(depth) + origin - depth);
                total += if width.is_finite() { slope * width * self.value(first) } else { width };
                depth = end;
            }
        }
        total
    }
}

impl Law for Polyline {
    fn threshold(&self) -> f64 {
        self.start.threshold
    }

    fn mass(&self) -> f64 {
        self.probability(self.start.threshold)
    }

    fn gamma(&self) -> f64 {
        self.slopes[self.slopes.len() - 1]
    }

    fn quantile(&self, p: f64) -> f64 {
        self.value(self.height(self.depth_of_chance(p)))
    }

    fn probability(&self, value: f64) -> f64 {
        (self.start.mass * exp(-self.depth_of_value(value))).min(1.0)
    }

    fn shortfall(&self, p: f64) -> f64 {
        let depth = self.depth_of_chance(p);
        self.quantile(p) + self.layer(depth, depth, f64::INFINITY)
    }

    fn premium(&self, retention: f64, limit: f64) -> f64 {
        // An upper curve can be sure to pass the retention, and then pays in full up to there.
        let (origin, top) = (libm::log(self.start.mass), retention + limit);
        let (from, to) = (self.depth_of_value(retention), self.depth_of_value(top));
        let sure = if from < origin { self.quantile(1.0).min(top) - retention } else { 0.0 };
        sure + self.layer(origin, from.max(origin), to)
    }

    fn endpoint(&self) -> f64 {
        if self.gamma() == LEAST_SLOPE {
            self.value(self.height(DEEPEST))
        } else {
            f64::INFINITY
        }
    }
}
