//! The excesses at one level, condensed so that the likelihood costs about the same at any k.
//!
//! With w = W/W₁ and x = aW₁, the likelihood needs means of ln(1 + xw) and xw/(1 + xw). In a bin,
//! w = c + rη. Let G be the geometric mean of 1 + xw at its two ends, D = (1 + xc + G)/2 and
//! y = −xr/2D. Then
//!
//! ln(1 + xw) = ln D − 2Σy^jT_j(η)/j and 1/(1 + xw) = (1 + 2Σy^jT_j(η))/G,
//!
//! with |y| ≤ 0.27 for every x > −1. So the sums over a bin need only its moments.

use super::bins::{extend, half_gap, moments, Bin, Moments, ORDER};
use super::weighting::{WeightedBins, Weighting};
use crate::estimator::Point;
use crate::numeric::elementary::ln_of_sum;
use crate::numeric::lanes::{plus, times, total, Lanes, LANES};
use crate::numeric::{exp, exp_m1};

/// Where some bins lie. A lane with no bin lies at w = 0, where both functions are 0.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Places {
    centre: Lanes,
    radius: Lanes,
    /// 1 − c, which would lose its digits next to the largest excess.
    complement: Lanes,
}

/// The coefficients of the two series, for some bins and one set of weights.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Series {
    weight: Lanes,
    of_log: [Lanes; ORDER],
    of_ratio: [Lanes; ORDER],
}

pub struct Excesses<'a> {
    /// k.
    pub count: f64,
    /// W₁.
    pub largest: f64,
    /// The least w above 0.
    pub least: f64,
    values: &'a [f64],
    /// How often each value was seen, if not once.
    counts: Option<&'a [f64]>,
    bins: Vec<Bin>,
    weighted_bins: Option<WeightedBins<'a>>,
    places: Vec<Places>,
    plain: Vec<Series>,
    /// Empty where all weights are 1.
    weighted: Vec<Series>,
}

/// Means over the excesses at one x.
#[derive(Clone, Copy, Debug)]
pub struct Means {
    pub x: f64,
    /// Of ln(1 + xw) and xw/(1 + xw).
    pub log: f64,
    pub ratio: f64,
    /// The same with the weights. The first is the estimate γ(a).
    pub weighted_log: f64,
    pub weighted_ratio: f64,
}

impl<'a> Excesses<'a> {
    /// `values` descend.
    pub fn new(values: &'a [f64], weighting: Option<Weighting<'a>>) -> Self {
        Self {
            count: 0.0,
            largest: f64::NAN,
            least: f64::NAN,
            values,
            counts: None,
            bins: Vec::new(),
            weighted_bins: weighting.map(WeightedBins::new),
            places: Vec::new(),
            plain: Vec::new(),
            weighted: Vec::new(),
        }
    }

    /// Its levels count the rows, and not their copies.
    pub fn counted(values: &'a [f64], counts: &'a [f64]) -> Self {
        Self { counts: Some(counts), ..Self::new(values, None) }
    }

    pub fn heaviest_weight(&self) -> f64 {
        self.weighted_bins.as_ref().map_or(1.0, |bins| bins.heaviest)
    }

    /// Moves on to the first of the levels `ahead`, which ascend and are above any loaded before.
    pub fn load(&mut self, ahead: &[Point]) {
        let top = &self.values[..=ahead[0].k];
        let kept = extend(&mut self.bins, top);
        self.place(top);
        self.plain.resize_with(self.places.len(), Series::default);
        for (at, bin) in self.bins.iter().enumerate().skip(kept) {
            let counts = self.counts.map(|all| &all[bin.members.clone()]);
            self.plain[at / LANES].set(at % LANES, &moments(&top[bin.members.clone()], counts));
        }
        let Some(weighted_bins) = &mut self.weighted_bins else { return };
        weighted_bins.load(top, &self.bins, ahead);
        self.weighted.clear();
        self.weighted.resize_with(self.places.len(), Series::default);
        for (at, moments) in weighted_bins.moments.iter().enumerate() {
            self.weighted[at / LANES].set(at % LANES, moments);
        }
    }

    fn place(&mut self, top: &[f64]) {
        let k = top.len() - 1;
        let span = half_gap(top[0], top[k]);
        let scaled = move |a: f64, b: f64| half_gap(a, b) / span;
        let count = self.counts.map_or(k as f64, |all| all[..k].iter().sum());
        (self.count, self.largest) = (count, 2.0 * span);
        self.least =
            self.bins.last().map_or(f64::NAN, |bin| scaled(top[bin.members.end - 1], top[k]));
        self.places.clear();
        for bins in self.bins.chunks(LANES) {
            let (mut high, mut low) = ([top[k]; LANES], [top[k]; LANES]);
            for (lane, Bin { members, .. }) in bins.iter().enumerate() {
                (high[lane], low[lane]) = (top[members.start], top[members.end - 1]);
            }
            let radius: Lanes = std::array::from_fn(|lane| scaled(high[lane], low[lane]) / 2.0);
            self.places.push(Places {
                centre: plus(low.map(|low| scaled(low, top[k])), radius),
                complement: plus(high.map(|high| scaled(top[0], high)), radius),
                radius,
            });
        }
    }

    /// The means at x = e^t − 1.
    pub fn means(&self, t: f64) -> Means {
        self.means_to::<ORDER>(t)
    }

    /// The same to a relative error of 3e-5.
    pub fn rough_means(&self, t: f64) -> Means {
        self.means_to::<8>(t)
    }

    #[inline(never)]
    fn means_to<const TERMS: usize>(&self, t: f64) -> Means {
        let (x, one_plus_x) = (exp_m1(t), exp(t));
        let (mut plain, mut weighted) = (Sums::default(), Sums::default());
        vectorized!(for (at, places) in self.places.iter().enumerate() {
            let here = Expansion::new(places, x, one_plus_x);
            self.plain[at].add::<TERMS>(&here, &mut plain);
            if let Some(series) = self.weighted.get(at) {
                series.add::<TERMS>(&here, &mut weighted);
            }
        });
        let unit = 1.0 / self.count;
        let mean = |lanes: Lanes| total(lanes) * unit;
        let (log, ratio) = (mean(plain.log), mean(plain.ratio));
        if self.weighted.is_empty() {
            return Means { x, log, ratio, weighted_log: log, weighted_ratio: ratio };
        }
        Means {
            x,
            log,
            ratio,
            weighted_log: mean(weighted.log),
            weighted_ratio: mean(weighted.ratio),
        }
    }
}

/// Σp ln(1 + xw) and Σp xw/(1 + xw).
#[derive(Default)]
struct Sums {
    log: Lanes,
    ratio: Lanes,
}

/// For some bins at one x: y, ln D, G − 1 and 1/G.
#[derive(Default)]
struct Expansion {
    y: Lanes,
    log: Lanes,
    growth: Lanes,
    inverse: Lanes,
}

impl Expansion {
    #[inline(always)]
    fn new(places: &Places, x: f64, one_plus_x: f64) -> Self {
        let mut here = Self::default();
        for lane in 0..LANES {
            let (product, reach) = (x * places.centre[lane], x * places.radius[lane]);
            // Not 1 + xc, which cancels for the largest excess as x nears −1.
            let base = places.complement[lane] + one_plus_x * places.centre[lane];
            let geometric = (base + reach).sqrt() * (base - reach).sqrt();
            let y = -reach / (base + geometric);
            here.y[lane] = y;
            here.log[lane] = ln_of_sum((base + geometric) / 2.0, product + reach * y / 2.0);
            here.growth[lane] = product + reach * y;
            here.inverse[lane] = 1.0 / geometric;
        }
        here
    }
}

impl Series {
    /// The coefficient of y^j goes to place j − 1.
    fn set(&mut self, lane: usize, moments: &Moments) {
        self.weight[lane] = moments[0];
        for (j, moment) in moments.iter().enumerate().skip(1) {
            self.of_log[j - 1][lane] = moment * (2.0 / j as f64);
            self.of_ratio[j - 1][lane] = moment * 2.0;
        }
    }

    #[inline(always)]
    fn add<const TERMS: usize>(&self, here: &Expansion, sums: &mut Sums) {
        let (of_log, of_ratio) = (
            polynomial(&self.of_log[..TERMS], here.y),
            polynomial(&self.of_ratio[..TERMS], here.y),
        );
        for lane in 0..LANES {
            let (weight, y) = (self.weight[lane], here.y[lane]);
            sums.log[lane] += weight * here.log[lane] - y * of_log[lane];
            sums.ratio[lane] +=
                (weight * here.growth[lane] - y * of_ratio[lane]) * here.inverse[lane];
        }
    }
}

/// Horner's rule in y⁴, so that four short chains run side by side.
#[inline(always)]
fn polynomial(coefficients: &[Lanes], y: Lanes) -> Lanes {
    let last = coefficients.len() - 4;
    let square = times(y, y);
    let fourth = times(square, square);
    let mut chains: [Lanes; 4] = std::array::from_fn(|at| coefficients[last + at]);
    for four in coefficients[..last].chunks_exact(4).rev() {
        for (chain, coefficient) in chains.iter_mut().zip(four) {
            *chain = plus(times(*chain, fourth), *coefficient);
        }
    }
    let [a, b, c, d] = chains;
    plus(plus(a, times(b, y)), times(plus(c, times(d, y)), square))
}
