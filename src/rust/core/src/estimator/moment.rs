//! Hill's estimator plus a term for negative γ: moment, mixed moment and generalized Hill.

use super::geometric::scan_scatter;
use super::{hill, port, Method, Request, Spread, Tail, Weights};
use crate::context::{ranks, Context};
use crate::numeric::{exp_m1, ln};
use crate::sample::{Level, SortedSample};
use crate::Result;
use std::ops::RangeInclusive;

#[derive(Clone, Copy)]
pub(super) enum Moment {
    /// Dekkers, Einmahl, de Haan (1989).
    Plain,
    /// Fraga Alves, Gomes, de Haan, Neves (2009).
    Mixed,
    /// Beirlant, Vynckier, Teugels (1996).
    GeneralizedHill,
}

/// Keeps Σ(1 − e^{−V}) and Σ(V − 1 + e^{−V}) apart: H − l would cancel on shifted data.
fn mixed_path(sample: &SortedSample, out: &mut [f64]) {
    let spacings = sample.log_spacings();
    update!(out, spacings, |_, d| -exp_m1(-d));
    let (mut l, mut rest) = (0.0, 0.0);
    for ((k, &d), slot) in ranks().zip(spacings).zip(out) {
        let a = *slot;
        let series = d * d * (1.0 / 2.0 - d * (1.0 / 6.0 - d * (1.0 / 24.0 - d / 120.0)));
        rest += k * if d < 1e-3 { series } else { d - a } + a * l;
        l = k * a + (1.0 - a) * l;
        let f = k * rest / (l * l) - 1.0;
        *slot = f / (1.0 + 2.0 * f.min(0.0));
    }
}

/// The mean of ln Z_j − ln Z_{k+1}, with Z_j = X_{j+1}H(j). Where the largest values tie, Z_j is
/// 0, and the mean is over the other j.
fn generalized_path(cx: &mut Context, out: &mut [f64]) {
    let (sample, skipped) = (cx.sample, cx.sample.tied_at_top() - 1);
    cx.with_buffer(out.len() + 1, |_, ln_hill| {
        hill::path(sample, ln_hill);
        update!(ln_hill, |hill| ln(hill));
        let steps = ln_hill[skipped..].windows(2).zip(&sample.log_spacings()[skipped + 1..]);
        let mut sum = 0.0;
        for ((terms, (pair, d)), slot) in ranks().zip(steps).zip(&mut out[skipped..]) {
            sum += terms * (d + pair[0] - pair[1]);
            *slot = sum / terms;
        }
    });
}

impl Method for Moment {
    fn path(&self, cx: &mut Context, request: Request) -> Result<()> {
        request.running(cx, |cx, out| {
            match self {
                // M₂ is H² plus the variance of the V_i.
                Self::Plain => {
                    scan_scatter(cx, out, |s| s.hill + 0.5 - 0.5 * s.k * s.hill * s.hill / s.data)
                }
                Self::Mixed => mixed_path(cx.sample, out),
                Self::GeneralizedHill => generalized_path(cx, out),
            }
            Ok(())
        })
    }

    fn spread(&self, _rho: f64) -> Spread {
        match self {
            Self::Plain => Spread::Moment,
            Self::Mixed => Spread::MixedMoment,
            Self::GeneralizedHill => Spread::GeneralizedHill,
        }
    }

    fn bias(&self, tail: &Tail) -> f64 {
        let Tail { gamma, rho, .. } = *tail;
        match self {
            Self::Mixed => port::likelihood_bias(tail),
            _ => (gamma - gamma * rho + rho) / (gamma * (1.0 - rho).powi(2)),
        }
    }

    fn weights(&self, gamma: f64, _rho: f64) -> Option<Weights> {
        let gamma = gamma.max(0.0);
        match self {
            Self::Mixed => port::likelihood_weights(gamma),
            _ => Some(Box::new(move |u| gamma - 1.0 - u.ln())),
        }
    }

    fn levels(&self, size: usize) -> RangeInclusive<Level> {
        match self {
            Self::Plain => 2..=size.saturating_sub(1),
            Self::Mixed => 1..=size.saturating_sub(1),
            Self::GeneralizedHill => 1..=size.saturating_sub(2),
        }
    }
}
