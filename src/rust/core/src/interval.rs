//! Standard errors and confidence intervals for γ.

use crate::asymptotics::SameOrder;
use crate::context::Context;
use crate::control::for_chunks;
use crate::dependence::Clustering;
use crate::error::{choose, count};
use crate::estimator::{spread_levels, Estimator, Spread, MOST_LEVELS};
use crate::numeric::solve::first_crossing;
use crate::sample::{Level, SortedSample};
use crate::{Error, Result};

/// The fewest blocks from which a variance is estimated.
const FEWEST_BLOCKS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Wald,
    Score,
    Profile,
    /// Wald, with the corrected Hill's variance at q = k/k1.
    Adjusted,
}

impl Kind {
    pub fn named(name: &str) -> Result<Self> {
        use Kind::*;
        let kinds =
            [("wald", Wald), ("score", Score), ("profile", Profile), ("adjusted", Adjusted)];
        choose("type", name, &kinds)
    }
}

/// Everything that sets the standard error at one level.
#[derive(Clone, Copy, Debug)]
pub struct Noise {
    pub spread: Spread,
    pub k: f64,
    effective_size: f64,
    /// The uncensored share of the top k.
    pub share: f64,
    pub clustering: Clustering,
}

/// An estimator's σ(γ) on this sample, with the ρ that it depends on.
pub fn sample_spread(estimator: &Estimator, cx: &mut Context) -> Result<(Spread, f64)> {
    let rho = estimator.method.sample_rho(cx)?;
    Ok((estimator.method.spread(rho), rho))
}

/// Refuses blocks where they cannot give this estimator a variance.
pub fn check_blocks(estimator: &Estimator, sample: &SortedSample) -> Result<()> {
    let Some(blocks) = sample.blocks() else { return Ok(()) };
    if sample.size() / blocks.length < FEWEST_BLOCKS {
        return Err(Error::new(format!(
            "`dependence = \"blocks\"` needs at least {FEWEST_BLOCKS} blocks, and {} values give {}.",
            count(sample.size()),
            sample.size() / blocks.length
        ))
        .hint("Choose a smaller `block_length`."));
    }
    estimator.method.weights(1.0, -1.0).map(drop).ok_or_else(|| {
        let name = estimator.name;
        Error::new(format!(
            "`dependence = \"blocks\"` is not available for the \"{name}\" estimator."
        ))
        .hint("Its variance under dependence is not known here. Choose another estimator.")
    })
}

fn clustering(
    estimator: &Estimator,
    sample: &SortedSample,
    rho: f64,
    (k, gamma): (Level, f64),
) -> Result<Clustering> {
    check_blocks(estimator, sample)?;
    let measure =
        |blocks| Some(Clustering::measure(blocks, &estimator.method.weights(gamma, rho)?, k));
    Ok(sample.blocks().and_then(measure).unwrap_or(Clustering::NONE))
}

impl Noise {
    pub fn new(estimator: &Estimator, cx: &mut Context, k: Level, gamma: f64) -> Result<Self> {
        let (spread, rho) = sample_spread(estimator, cx)?;
        let clustering = clustering(estimator, cx.sample, rho, (k, gamma))?;
        Ok(Self { clustering, ..Self::independent(estimator, cx.sample, spread, k) })
    }

    fn independent(estimator: &Estimator, sample: &SortedSample, spread: Spread, k: Level) -> Self {
        Self {
            spread,
            k: k as f64,
            effective_size: estimator.method.effective_size(k) as f64,
            share: sample.uncensored_share(k),
            clustering: Clustering::NONE,
        }
    }

    /// The variance of the logarithm of the uncensored share.
    pub fn share_variance(&self) -> f64 {
        (1.0 - self.share) / (self.share * self.k)
    }

    /// The standard error of γ̂, from that of the estimate that ignores censoring and dependence
    /// (Einmahl, Fils-Villetard, Guillou 2008).
    fn widen(&self, plain: f64, gamma: f64) -> f64 {
        let variance = (plain / self.share).powi(2) + gamma * gamma * self.share_variance();
        (variance * self.clustering.estimate).sqrt()
    }

    /// The standard error if the index were `gamma`.
    pub fn se(&self, gamma: f64) -> f64 {
        self.widen(self.spread.at(self.share * gamma) / self.effective_size.sqrt(), gamma)
    }

    /// The γ around the estimate with |γ̂ − γ| ≤ z·se(γ).
    fn score(&self, estimate: f64, z: f64) -> (f64, f64) {
        let step = z * self.se(estimate);
        if let Spread::Proportional(_) = self.spread {
            return proportional_score(estimate, step);
        }
        if step.is_nan() {
            return (f64::NAN, f64::NAN);
        }
        // A γ with no σ counts as outside, unless σ grew without bound on the way to it.
        let outside = |gamma: f64| match (self.se(gamma), self.spread) {
            (se, Spread::Mop(_)) if se.is_nan() => -1.0,
            (se, _) if se.is_nan() => 1.0,
            (se, _) => (estimate - gamma).abs() - z * se,
        };
        let bound = |step: f64| {
            let crossing = first_crossing(outside, estimate, step / 2.0, 1e6 * step.abs());
            crossing.unwrap_or(step * f64::INFINITY)
        };
        (bound(-step), bound(step))
    }
}

/// The score interval where σ is proportional to γ, from the half-width of Wald's.
pub fn proportional_score(estimate: f64, half_width: f64) -> (f64, f64) {
    let ratio = half_width / estimate.abs();
    let (near, far) = (estimate / (1.0 + ratio), estimate / (1.0 - ratio).max(0.0));
    (near.min(far), near.max(far))
}

/// γ̂ ± z·se, or the same on the scale of ln γ.
pub fn around(estimate: f64, se: f64, z: f64, log_scale: bool) -> (f64, f64) {
    if log_scale {
        let factor = (z * se / estimate).exp();
        (estimate / factor, estimate * factor)
    } else {
        (estimate - z * se, estimate + z * se)
    }
}

/// The variance inflation at each level. On a long path it is measured at some levels and
/// interpolated, as each costs O(k).
fn inflations(
    estimator: &Estimator,
    cx: &Context,
    rho: f64,
    points: &[(Level, f64)],
) -> Result<Vec<f64>> {
    let mut sorted: Vec<(Level, f64)> =
        points.iter().copied().filter(|p| p.1.is_finite()).collect();
    sorted.sort_by_key(|point| point.0);
    sorted.dedup_by_key(|point| point.0);
    let mut knots = Vec::new();
    for position in spread_levels(&(1..=sorted.len()), MOST_LEVELS) {
        cx.control.check()?;
        let point = sorted[position - 1];
        knots.push((point.0, clustering(estimator, cx.sample, rho, point)?.estimate));
    }
    let between = |k: Level| {
        let after = knots.partition_point(|knot| knot.0 < k);
        let (high, low) = (knots.get(after)?, knots[after.saturating_sub(1)]);
        let share = (high.0 - k) as f64 / (high.0 - low.0).max(1) as f64;
        Some(high.1 + share * (low.1 - high.1))
    };
    Ok(points.iter().map(|point| between(point.0).unwrap_or(f64::NAN)).collect())
}

/// An interval for each pair of a level and its estimate. `z` is the normal quantile.
pub fn bounds(
    estimator: &Estimator,
    cx: &mut Context,
    points: &[(Level, f64)],
    kind: Kind,
    z: f64,
) -> Result<Vec<(f64, f64)>> {
    const NONE: (f64, f64) = (f64::NAN, f64::NAN);
    let (sample, valid) = (cx.sample, estimator.levels(cx.sample)?);
    let exists = |&(k, estimate): &(Level, f64)| valid.contains(&k) && estimate.is_finite();
    if kind == Kind::Profile {
        let interval = |point: &(Level, f64)| {
            cx.control.check()?;
            let found = exists(point).then(|| estimator.method.profile_interval(cx, point.0, z));
            Ok(found.flatten().unwrap_or(NONE))
        };
        return points.iter().map(interval).collect();
    }
    let (spread, rho) = sample_spread(estimator, cx)?;
    let inflations = sample.blocks().map(|_| inflations(estimator, cx, rho, points)).transpose()?;
    let second =
        (kind == Kind::Adjusted).then(|| cx.second_order(&estimator.second)).transpose()?;
    let mut bounds = vec![NONE; points.len()];
    for_chunks(&mut bounds, 4096, |start, chunk| {
        let wanted = |item: &(usize, &mut (f64, f64))| exists(&points[item.0]);
        for (at, slot) in (start..).zip(chunk).filter(wanted) {
            let (k, estimate) = points[at];
            let mut noise = Noise::independent(estimator, sample, spread, k);
            noise.clustering.estimate = inflations.as_ref().map_or(1.0, |factors| factors[at]);
            // With ρ given there is no ρ̂ to add noise.
            if let Some((k1, rho)) = second.and_then(|s| s.tau.and(s.k1).zip(Some(s.rho))) {
                noise.spread =
                    Spread::Proportional(SameOrder { q: k as f64 / k1 as f64, rho }.deviation());
            }
            *slot = match kind {
                Kind::Score => noise.score(estimate, z),
                _ => around(estimate, noise.se(estimate), z, false),
            };
        }
    });
    Ok(bounds)
}
