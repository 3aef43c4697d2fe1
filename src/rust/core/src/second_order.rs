//! The second-order parameters ρ (Fraga Alves, Gomes, de Haan 2003) and β (Gomes, Martins 2002).

use crate::context::{ranks, Context};
use crate::error::count;
use crate::numeric::slices::exp_m1_all;
use crate::numeric::{exp, exp_m1, ln, median};
use crate::sample::Level;
use crate::{Error, Result};
use std::ops::RangeInclusive;

/// The fewest positive values from which ρ and β are estimated.
const FEWEST: usize = 5;

/// The level k1 at which ρ and β are estimated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HighLevel {
    Power(f64),
    LogLog,
    Given(Level),
}

/// How to get ρ and β. `None` means "from the data".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SecondOrderSpec {
    pub tau: Option<f64>,
    pub k1: HighLevel,
    pub rho: Option<f64>,
    pub beta: Option<f64>,
}

impl Default for SecondOrderSpec {
    fn default() -> Self {
        Self { tau: None, k1: HighLevel::Power(0.999), rho: None, beta: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SecondOrder {
    pub rho: f64,
    pub beta: f64,
    /// Absent where ρ was given.
    pub tau: Option<f64>,
    /// Absent where both were given.
    pub k1: Option<Level>,
}

impl SecondOrder {
    /// s = β(m/k)^ρ, the relative departure from a Pareto tail at level k.
    pub fn departure(&self, m: usize, k: Level) -> f64 {
        self.beta * (m as f64 / k as f64).powf(self.rho)
    }
}

impl HighLevel {
    fn resolve(self, m: usize) -> Result<Level> {
        let size = m as f64;
        let k1 = match self {
            Self::Power(power) => size.powf(power) as usize,
            Self::LogLog => (2.0 * size / size.ln().ln()) as usize,
            Self::Given(k1) if k1 < m => k1,
            Self::Given(k1) => {
                let (last, k1) = (count(m - 1), count(k1));
                return Err(Error::new(format!(
                    "`k1` must be a whole number from 2 to {last}, not {k1}."
                )));
            }
        };
        Ok(k1.clamp(2, m - 1))
    }
}

/// Called through [`Context::second_order`], which keeps the answer.
pub(crate) fn estimate(cx: &mut Context, spec: &SecondOrderSpec) -> Result<SecondOrder> {
    let m = cx.sample.positive();
    if let (Some(rho), Some(beta)) = (spec.rho, spec.beta) {
        return Ok(SecondOrder { rho, beta, tau: None, k1: None });
    }
    if m < FEWEST {
        return Err(Error::new(format!(
            "Estimating rho and beta needs at least {FEWEST} positive values, and `x` has {m}."
        ))
        .hint("Fix `rho` and `beta`, or give `k` to an estimator that needs neither."));
    }
    let k1 = spec.k1.resolve(m)?;
    let (rho, tau) = match spec.rho {
        Some(rho) => (rho, None),
        None => estimate_rho(cx, spec.tau, k1),
    };
    let beta = spec.beta.unwrap_or_else(|| estimate_beta(cx, rho, k1));
    if !(rho < 0.0 && rho.is_finite() && beta.is_finite()) {
        return Err(Error::new(format!("rho and beta cannot be estimated at k1 = {}.", count(k1)))
            .hint(
                "The top values may be tied. Try another `k1` or `tau`, or fix `rho` and `beta`.",
            ));
    }
    Ok(SecondOrder { rho, beta, tau, k1: Some(k1) })
}

/// With g_j = (M_j/j!)^{1/j}: ln(g₁/g₂) and ln(g₂/g₃) at consecutive levels, from which ρ̂ follows
/// for every τ.
pub struct MomentRatios {
    first: Vec<f64>,
    second: Vec<f64>,
}

impl MomentRatios {
    pub fn new(cx: &mut Context, levels: RangeInclusive<Level>) -> Self {
        let (skipped, spacings) = (levels.start() - 1, cx.sample.log_spacings());
        let depths = cx.depths();
        let (top, deepest) = (&depths[..skipped], depths[skipped]);
        let [mut s1, mut s2, mut s3] = sums!(top, top, |_, depth, _| {
            let v = deepest - depth;
            [v, v * v, v * v * v]
        });
        let ratios = spacings[skipped..*levels.end()].iter().zip(levels).map(|(&d, k)| {
            // Lowering the threshold adds d to every V. All terms are positive, so nothing cancels.
            let (k, u) = (k as f64, k as f64 * d);
            s3 += d * (3.0 * s2 + d * (3.0 * s1 + u));
            s2 += d * (2.0 * s1 + u);
            s1 += u;
            (2.0 * s1 * s1 / (k * s2), 4.5 * s2 * s2 * s2 / (k * s3 * s3))
        });
        let (mut first, mut second): (Vec<f64>, Vec<f64>) = ratios.unzip();
        update!(&mut first, |ratio| ln(ratio) / 2.0);
        update!(&mut second, |ratio| ln(ratio) / 6.0);
        Self { first, second }
    }

    /// ρ̂ = −|3(T − 1)/(T − 3)| at the first `out.len()` levels.
    pub fn rho(&self, tau: f64, out: &mut [f64]) {
        #[inline(always)]
        fn from_ratio(above: f64, below: f64) -> f64 {
            -(3.0 * (above - below) / (above - 3.0 * below)).abs()
        }
        if tau == 0.0 {
            update!(out, &self.first, &self.second, |_, a, b| from_ratio(a, b));
        } else {
            update!(out, &self.first, &self.second, |_, a, b| {
                from_ratio(exp_m1(tau * a), -exp_m1(-tau * b))
            });
        }
    }
}

/// ρ̂ at k1, and its τ: the given one, or whichever of 0 and 1 is steadier at high levels.
fn estimate_rho(cx: &mut Context, tau: Option<f64>, k1: Level) -> (f64, Option<f64>) {
    let m = cx.sample.positive();
    let level = |power: f64| ((m as f64).powf(power) as usize).min(m - 1);
    let (low, high) = if tau.is_some() { (k1, k1) } else { (level(0.995), level(0.999)) };
    let first = low.min(k1);
    let ratios = MomentRatios::new(cx, first..=high.max(k1));
    let mut path = vec![0.0; ratios.first.len()];
    let mut try_tau = |tau: f64| {
        ratios.rho(tau, &mut path);
        let mut window = path[low - first..=high - first].to_vec();
        let centre = median(&mut window);
        let squares: f64 = window.iter().map(|rho| (rho - centre).powi(2)).sum();
        (squares, (path[k1 - first], Some(tau)))
    };
    if let Some(tau) = tau {
        return try_tau(tau).1;
    }
    let (zero, one) = (try_tau(0.0), try_tau(1.0));
    if one.0 < zero.0 {
        one.1
    } else {
        zero.1
    }
}

/// The sums over i ≤ k of w, U, wU and w²U, for weights w proportional to i^{−ρ}.
#[derive(Clone, Copy, Debug, Default)]
pub struct WeightedSums {
    pub w: f64,
    pub u: f64,
    pub wu: f64,
    pub wwu: f64,
}

impl WeightedSums {
    /// β̂ if w = (i/m)^{−ρ}; β̂(m/k)^ρ if w = (i/k)^{−ρ}.
    #[inline]
    pub fn slope(&self, k: f64) -> f64 {
        (self.w * self.u - k * self.wu) / (self.w * self.wu - k * self.wwu)
    }
}

fn estimate_beta(cx: &mut Context, rho: f64, k1: Level) -> f64 {
    let spacings = &cx.sample.log_spacings()[..k1];
    let [w, u, wu, wwu] = sums!(spacings, cx.powers(rho), |i, d, w| {
        let u = i * d;
        [w, u, w * u, w * w * u]
    });
    WeightedSums { w, u, wu, wwu }.slope(k1 as f64)
}

/// Writes ((k − 1)/k)^power for k = 1, 2, …, which turns a weight (i/(k − 1))^power into
/// (i/k)^power. Sums rescaled this way cannot overflow.
pub fn rescalings(cx: &mut Context, power: f64, out: &mut [f64]) {
    let ln_ranks = cx.ln_ranks(out.len());
    out[0] = 0.0;
    // 1 + (e^x − 1) would lose the precision of a tiny factor, and those all come first.
    let (head, rest) = out[1..].split_at_mut((power as usize).min(ln_ranks.len() - 1));
    update!(head, ln_ranks, &ln_ranks[1..], |_, before, now| exp(power * (before - now)));
    let ln_ranks = &ln_ranks[head.len()..];
    update!(rest, ln_ranks, &ln_ranks[1..], |_, before, now| power * (before - now));
    exp_m1_all(rest);
    update!(rest, |change| 1.0 + change);
}

/// Writes `f(k, sums)` for k = 1, 2, …, with w = (i/k)^{−ρ}.
pub fn scan_sums(
    cx: &mut Context,
    rho: f64,
    out: &mut [f64],
    f: impl Fn(f64, &WeightedSums) -> f64,
) {
    rescalings(cx, -rho, out);
    let mut sums = WeightedSums::default();
    for ((k, d), slot) in ranks().zip(cx.sample.log_spacings()).zip(out) {
        let (r, u) = (*slot, k * d);
        sums = WeightedSums {
            w: sums.w * r + 1.0,
            u: sums.u + u,
            wu: sums.wu * r + u,
            wwu: sums.wwu * (r * r) + u,
        };
        *slot = f(k, &sums);
    }
}

/// ρ̂(k) for k = 1..=`out.len()`.
pub fn rho_path(cx: &mut Context, tau: f64, out: &mut [f64]) {
    MomentRatios::new(cx, 1..=out.len()).rho(tau, out);
}

/// β̂(k) for k = 1..=`out.len()`, all at the one `rho`.
pub fn beta_path(cx: &mut Context, rho: f64, out: &mut [f64]) {
    scan_sums(cx, rho, out, |k, sums| sums.slope(k));
    update!(out, cx.powers(rho), |slope, power| slope / power);
}
