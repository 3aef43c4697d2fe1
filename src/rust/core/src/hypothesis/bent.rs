//! The laws that bend a power law: the lognormal, and the power law with an exponential cut-off.
//!
//! With v = ln(x/start), each has the density e^{−av − bt(v)} in v, where b ≥ 0 and t is convex.
//! The power law is b = 0, with a = 1/γ. Counts have probabilities in proportion to the same
//! density of x, so their power law is the zeta law. These are exponential families, whose
//! likelihood is highest where the means of v and t are the sample's.

use crate::numeric::solve::{first_crossing, root};
use crate::numeric::{exp, exp_m1, ln, ln_1p};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bend {
    /// t = v².
    Lognormal,
    /// t = e^v − 1 − v. Without the last term it would be nearly v itself in a narrow sample.
    Cutoff,
}

impl Bend {
    pub fn at(self, v: f64) -> f64 {
        match self {
            Self::Lognormal => v * v,
            Self::Cutoff if v < 1e-3 => {
                v * v * (0.5 + v * (1.0 / 6.0 + v * (1.0 / 24.0 + v / 120.0)))
            }
            Self::Cutoff => exp_m1(v) - v,
        }
    }

    /// The first two derivatives of t.
    fn slopes(self, v: f64) -> [f64; 2] {
        match self {
            Self::Lognormal => [2.0 * v, 2.0],
            Self::Cutoff => [exp_m1(v), exp(v)],
        }
    }

    /// The v at which t has this slope.
    fn with_slope(self, slope: f64) -> f64 {
        match self {
            Self::Lognormal => slope / 2.0,
            Self::Cutoff => ln_1p(slope),
        }
    }
}

/// The positive nodes of Gauss and Legendre's rule of eight points, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

/// A density this far under its peak, on the scale of logarithms, adds nothing.
const DEPTH: f64 = 45.0;

/// So many whole numbers are summed one by one, and the others as an integral.
const SUMMED: usize = 256;

/// The weights of the two whole numbers on each side of that seam, by Euler and Maclaurin.
const SEAM: [f64; 4] = {
    let (first, third) = (1.0 / 24.0, 17.0 / 5760.0);
    [1.0 + third, 1.0 - first - 3.0 * third, first + 3.0 * third, -third]
};

/// One family, with all that its likelihood reads of a sample.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub bend: Bend,
    /// For counts, the least whole number, which is where v is 0.
    pub first: Option<f64>,
    pub size: f64,
    pub mean_v: f64,
    pub mean_t: f64,
}

/// One law. Its moments are of v and t in units of their sample means, less 1.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub a: f64,
    pub b: f64,
    ln_total: f64,
    means: [f64; 2],
    /// The variance of v, the covariance, and the variance of t.
    spread: [f64; 3],
}

impl Family {
    fn t(&self, b: f64, v: f64) -> f64 {
        if b == 0.0 {
            0.0
        } else {
            self.bend.at(v)
        }
    }

    /// The logarithm of the density of v. Less ln x, it is that of x's density or probability.
    pub fn ln_density(&self, law: &Member, v: f64) -> f64 {
        -law.a * v - law.b * self.t(law.b, v) - law.ln_total
    }

    /// Its mean over the sample.
    pub fn height(&self, law: &Member) -> f64 {
        -law.a * self.mean_v - law.b * self.mean_t - law.ln_total
    }

    /// A stretch from v on which the rule of eight points is exact to rounding.
    fn stride(&self, a: f64, b: f64, v: f64) -> f64 {
        let [slope, curvature] = if b == 0.0 { [0.0; 2] } else { self.bend.slopes(v) };
        // The powers of e^v in the cut-off law's moments set a pace of their own.
        let pace = if b > 0.0 && self.bend == Bend::Cutoff { 2.0 } else { 0.0 };
        3.0 / ((a + b * slope).abs() + 2.0 * (b * curvature).sqrt() + pace)
    }

    fn member(&self, a: f64, b: f64) -> Member {
        const MOST_STRIDES: usize = 2000;
        let mode = if a < 0.0 { self.bend.with_slope(-a / b) } else { 0.0 };
        let peak = -a * mode - b * self.t(b, mode);
        let level = |v: f64, t: f64| -a * v - b * t - peak;
        let mut sums = [0.0; 6];
        let mut add = |v: f64, weight: f64| {
            let t = self.t(b, v);
            let (mass, dv, dt) =
                (weight * exp(level(v, t)), v / self.mean_v - 1.0, t / self.mean_t - 1.0);
            for (sum, term) in sums.iter_mut().zip([1.0, dv, dt, dv * dv, dv * dt, dt * dt]) {
                *sum += mass * term;
            }
        };
        let mut from = mode;
        for _ in 0..MOST_STRIDES {
            if from == 0.0 || level(from, self.t(b, from)) < -DEPTH {
                break;
            }
            from = (from - self.stride(a, b, from)).max(0.0);
        }
        if let Some(first) = self.first {
            let skipped = (first * exp_m1(from)).floor();
            let weights = std::iter::repeat(1.0).take(SUMMED - 2).chain(SEAM);
            for (offset, weight) in (0..).map(|j| skipped + f64::from(j)).zip(weights) {
                add(ln_1p(offset / first), weight / (first + offset));
            }
            from = ln_1p((skipped + SUMMED as f64 - 0.5) / first);
        }
        for _ in 0..MOST_STRIDES {
            let t = self.t(b, from);
            if from > mode && level(from, t) + 2.0 * ln((t / self.mean_t).max(1.0)) < -DEPTH {
                break;
            }
            let half = self.stride(a, b, from) / 2.0;
            for (node, weight) in GAUSS {
                add(from + half * (1.0 - node), half * weight);
                add(from + half * (1.0 + node), half * weight);
            }
            from += 2.0 * half;
        }
        let [_, v, t, vv, vt, tt] = sums.map(|sum| sum / sums[0]);
        let spread = [vv - v * v, vt - v * t, tt - t * t];
        Member { a, b, ln_total: peak + ln(sums[0]), means: [v, t], spread }
    }

    /// The best law at this b, where `a(s)` falls as s rises from 0 and is at first too large.
    fn best_along(&self, b: f64, a: impl Fn(f64) -> f64) -> Member {
        let excess = |s: f64| match self.member(a(s), b).means[0] {
            gap if gap.abs() < 1e-13 => f64::MIN_POSITIVE,
            gap => ln_1p(gap),
        };
        let s = if excess(0.0) < 0.0 { first_crossing(excess, 0.0, 1.0, 1e30) } else { Some(0.0) };
        self.member(a(s.unwrap_or(f64::NAN)), b)
    }

    /// The best power law. That of counts has a smaller a than that of measurements.
    pub fn power_law(&self) -> Member {
        self.best_along(0.0, |s| exp(-s) / self.mean_v)
    }

    /// The best law of all; `None` where that is the `power_law`, or cannot be told from it.
    pub fn best(&self, power_law: &Member) -> Option<Member> {
        // The unknown is the logarithm of the mean of bt.
        let at = |ln_bend: f64| {
            let bend = exp(ln_bend);
            self.best_along(bend / self.mean_t, |s| power_law.a - s * bend / self.mean_v)
        };
        let shortfall = |ln_bend: f64| -ln_1p(at(ln_bend).means[1]);
        let point = |ln_bend: f64| (ln_bend, shortfall(ln_bend));
        // A bend under this one cannot raise the likelihood by more than about 1e-6.
        let mut low = point(ln(1e-6 / self.size));
        if low.1 >= 0.0 {
            return None;
        }
        let mut high = point(-ln(self.size));
        while high.1 < 0.0 && high.0 < 40.0 {
            (low, high) = (high, point(high.0 + 2.0));
        }
        let settled = |gap: f64| if gap.abs() < 1e-11 { 0.0 } else { gap };
        let best = at(root(|ln_bend| settled(shortfall(ln_bend)), low, high));
        let gain = self.height(&best) - self.height(power_law);
        (gain.is_nan() || gain > 1e-6 / self.size + 1e-14).then_some(best)
    }

    /// Barndorff-Nielsen's r* for b = 0, from the root r of twice the log-likelihood ratio.
    ///
    /// The root itself is far from normal, as t is skewed and may have no variance under the power
    /// law. This reads its variance only under the bent law, where it has one.
    pub fn saddlepoint_score(&self, power_law: &Member, best: &Member, r: f64) -> f64 {
        let [vv, vt, tt] = best.spread;
        let information = self.size * (vv * tt - vt * vt) / power_law.spread[0];
        let wald = best.b * self.mean_t * information.sqrt();
        // The skew can only lower it. Rounding could raise it where r is next to 0.
        (r + ln(wald / r) / r).min(r)
    }
}
