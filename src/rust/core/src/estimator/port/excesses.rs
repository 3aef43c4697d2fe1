//! The excesses at one level, condensed so that the likelihood costs the same at any k.
//!
//! With w = W/W₁ and x = aW₁, the likelihood needs means of ln(1 + xw) and xw/(1 + xw). The w are
//! cut into bins within which both w and 1 − w vary by a factor of 2 at most. About a bin's centre
//! c, 1 + xw = (1 + xc)(1 + zη) with |η| ≤ 1 and |z| ≤ 1/3 for every x > −1. So the sums over a bin
//! are power series in z whose coefficients, the moments of η, are computed once.

use crate::numeric::elementary::ln_of_sum;
use crate::numeric::memory::resize;
use crate::numeric::{exp, exp_m1};

/// Terms of each series. The rest is below 3^−24 of a bin's weight.
const ORDER: usize = 24;
/// Bins evaluated side by side.
const LANES: usize = 8;

type Lanes = [f64; LANES];

#[inline(always)]
fn plus(a: Lanes, b: Lanes) -> Lanes {
    std::array::from_fn(|lane| a[lane] + b[lane])
}

#[inline(always)]
fn times(a: Lanes, b: Lanes) -> Lanes {
    std::array::from_fn(|lane| a[lane] * b[lane])
}

/// In pairs, so that few additions wait for another.
#[inline(always)]
fn total([a, b, c, d, e, f, g, h]: Lanes) -> f64 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// The moments Σpη^j of some bins, for one set of weights p.
#[derive(Clone, Copy, Default)]
struct Moments([Lanes; ORDER]);

#[derive(Clone, Copy, Default)]
struct Bins {
    centre: Lanes,
    radius: Lanes,
}

#[derive(Default)]
pub struct Excesses {
    /// k.
    pub count: f64,
    /// W₁.
    pub largest: f64,
    /// The least w above 0.
    pub least: f64,
    pub heaviest_weight: f64,
    scaled: Vec<f64>,
    bins: Vec<Bins>,
    plain: Vec<Moments>,
    /// Empty where all weights are 1.
    weighted: Vec<Moments>,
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

impl Excesses {
    /// `top` holds X₁, …, X_{k+1}, of which the first exceeds the last.
    pub fn load(&mut self, top: &[f64], weights: Option<&[f64]>) {
        let k = top.len() - 1;
        // Halved, as the difference of two finite numbers can overflow.
        let (floor, span) = (top[k] / 2.0, top[0] / 2.0 - top[k] / 2.0);
        resize(&mut self.scaled, k);
        update!(&mut self.scaled, top, |_, value| (value / 2.0 - floor) / span);
        let scaled = &self.scaled[..self.scaled.partition_point(|&w| w > 0.0)];
        (self.count, self.largest) = (k as f64, 2.0 * span);
        self.least = scaled.last().copied().unwrap_or(f64::NAN);
        // The weights are monotone in the rank.
        self.heaviest_weight = weights.map_or(1.0, |p| p[0].max(p[k - 1]));
        self.bins.clear();
        self.plain.clear();
        self.weighted.clear();
        let (mut start, mut lane) = (0, 0);
        while let Some(&high) = scaled.get(start) {
            let bound = (high / 2.0).max(2.0 * high - 1.0);
            let end = start + scaled[start..].partition_point(|&w| w >= bound);
            let (centre, radius) = ((high + scaled[end - 1]) / 2.0, (high - scaled[end - 1]) / 2.0);
            if lane == 0 {
                self.bins.push(Bins::default());
                self.plain.push(Moments::default());
                self.weighted.extend(weights.map(|_| Moments::default()));
            }
            let (at, members) = (self.bins.len() - 1, &scaled[start..end]);
            (self.bins[at].centre[lane], self.bins[at].radius[lane]) = (centre, radius);
            self.plain[at].set(lane, members, centre, radius, None);
            if let Some(weights) = weights {
                self.weighted[at].set(lane, members, centre, radius, Some(&weights[start..end]));
            }
            (start, lane) = (end, (lane + 1) % LANES);
        }
    }

    /// The means at x = e^t − 1.
    pub fn means(&self, t: f64) -> Means {
        let (x, one_plus_x) = (exp_m1(t), exp(t));
        let mut sums = [[0.0; LANES]; 4];
        vectorized!(for (at, bins) in self.bins.iter().enumerate() {
            let mut here = Expansion::default();
            for lane in 0..LANES {
                let c = bins.centre[lane];
                // Not 1 + xc, which cancels for the largest excess as x nears −1.
                let base = (1.0 - c) + one_plus_x * c;
                here.product[lane] = x * c;
                here.inverse[lane] = 1.0 / base;
                here.log[lane] = ln_of_sum(base, x * c);
                here.minus_z[lane] = -x * bins.radius[lane] * here.inverse[lane];
            }
            let [log, ratio, weighted_log, weighted_ratio] = &mut sums;
            self.plain[at].add(&here, log, ratio);
            if let Some(weighted) = self.weighted.get(at) {
                weighted.add(&here, weighted_log, weighted_ratio);
            }
        });
        let [log, ratio, weighted_log, weighted_ratio] =
            sums.map(|lanes| total(lanes) / self.count);
        if self.weighted.is_empty() {
            return Means { x, log, ratio, weighted_log: log, weighted_ratio: ratio };
        }
        Means { x, log, ratio, weighted_log, weighted_ratio }
    }
}

/// For some bins at one x: xc, 1/(1 + xc), ln(1 + xc) and −z.
#[derive(Default)]
struct Expansion {
    product: Lanes,
    inverse: Lanes,
    log: Lanes,
    minus_z: Lanes,
}

impl Moments {
    fn set(
        &mut self,
        lane: usize,
        members: &[f64],
        centre: f64,
        radius: f64,
        weights: Option<&[f64]>,
    ) {
        let stretch = if radius > f64::MIN_POSITIVE { 1.0 / radius } else { 0.0 };
        vectorized!({
            let mut sums = [[0.0; LANES]; ORDER];
            for (row, members) in members.chunks(LANES).enumerate() {
                // A short last row is filled up with members of no weight.
                let (mut eta, mut power) = ([0.0; LANES], [0.0; LANES]);
                let weights = weights.map_or(&[1.0; LANES][..], |all| &all[row * LANES..]);
                for (at, (w, p)) in (0..LANES).zip(members.iter().zip(weights)) {
                    (eta[at], power[at]) = ((w - centre) * stretch, *p);
                }
                for sum in &mut sums {
                    *sum = plus(*sum, power);
                    power = times(power, eta);
                }
            }
            for (lanes, sum) in self.0.iter_mut().zip(sums) {
                lanes[lane] = total(sum);
            }
        });
    }

    /// Adds these bins' Σp ln(1 + xw) and Σp xw/(1 + xw).
    #[inline(always)]
    fn add(&self, here: &Expansion, log: &mut Lanes, ratio: &mut Lanes) {
        let (mut power, mut of_log, mut of_ratio) = (here.minus_z, [0.0; LANES], [0.0; LANES]);
        for (moments, reciprocal) in self.0[1..].iter().zip(&RECIPROCALS[1..]) {
            let term = times(*moments, power);
            of_log = plus(of_log, times(term, [*reciprocal; LANES]));
            of_ratio = plus(of_ratio, term);
            power = times(power, here.minus_z);
        }
        for lane in 0..LANES {
            let weight = self.0[0][lane];
            log[lane] += weight * here.log[lane] - of_log[lane];
            ratio[lane] += (weight * here.product[lane] - of_ratio[lane]) * here.inverse[lane];
        }
    }
}

static RECIPROCALS: [f64; ORDER] = {
    let mut table = [0.0; ORDER];
    let mut j = 1;
    while j < ORDER {
        table[j] = 1.0 / j as f64;
        j += 1;
    }
    table
};
