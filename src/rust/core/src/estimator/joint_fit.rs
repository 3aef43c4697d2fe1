//! Likelihood estimators that fit the size of the bias at the same level as γ, given ρ. At first
//! order both equal the jackknife of least variance.

use super::jackknife::Pair;
use super::{Method, Request, Spread, Tail, Weights};
use crate::context::Context;
use crate::numeric::exp;
use crate::sample::Level;
use crate::second_order::{scan_sums, SecondOrderSpec};
use crate::Result;
use std::ops::RangeInclusive;

pub(super) enum Source {
    /// An exponential regression of the U_i (Gomes, Martins 2002).
    Spacings,
    /// The extended Pareto distribution of the V_i (Beirlant, Joossens, Segers 2009).
    Excesses,
}

pub(super) struct JointFit {
    pub source: Source,
    pub second: SecondOrderSpec,
}

impl JointFit {
    fn equivalent(&self, rho: f64) -> Pair {
        Pair::efficient(self.second.rho.unwrap_or(rho))
    }
}

impl Method for JointFit {
    fn path(&self, cx: &mut Context, request: Request) -> Result<()> {
        let (rho, control) = (self.sample_rho(cx)?, cx.control);
        if let Source::Spacings = self.source {
            return request.running(cx, |cx, out| {
                scan_sums(cx, rho, out, |k, sums| (sums.u - sums.slope(k) * sums.wu) / k);
                // Up to one non-zero spacing, the slope is 0/0 or takes out all of it.
                let tied = cx.sample.tied_at_top().min(out.len());
                out[..tied].fill(f64::NAN);
                Ok(())
            });
        }
        let depths = cx.depths();
        request.pointwise(control, |k, _: &mut ()| {
            let (top, deepest) = (&depths[..k], depths[k]);
            let hill = sum!(top, top, |depth, _| deepest - depth) / k as f64;
            let rate = rho / hill;
            let mean = sum!(top, top, |depth, _| exp(rate * (deepest - depth))) / k as f64;
            let factor = (1.0 - 2.0 * rho) * (1.0 - rho).powi(3) / rho.powi(4);
            let delta = hill * factor * (mean - 1.0 / (1.0 - rho));
            (hill - delta * rho / (1.0 - rho), f64::NAN)
        })
    }

    fn spread(&self, rho: f64) -> Spread {
        Spread::Proportional(self.equivalent(rho).deviation())
    }

    fn bias(&self, tail: &Tail) -> f64 {
        self.equivalent(tail.rho).bias(tail.rho)
    }

    fn weights(&self, _gamma: f64, rho: f64) -> Option<Weights> {
        self.equivalent(rho).weights()
    }

    fn sample_rho(&self, cx: &mut Context) -> Result<f64> {
        cx.rho(&self.second)
    }

    fn levels(&self, size: usize) -> RangeInclusive<Level> {
        let first = if matches!(self.source, Source::Spacings) { 2 } else { 1 };
        first..=size.saturating_sub(1)
    }
}
