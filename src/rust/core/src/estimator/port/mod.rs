//! Generalized Pareto fits to the excesses over X_{k+1}: PORT-ML, and PORT-MP with its weights
//! (Gomes, Henriques Rodrigues 2008).

mod excesses;
mod profile;

use super::hill::excess_weight;
use super::{Method, Request, Spread, Tail, Weights};
use crate::context::Context;
use crate::numeric::box_cox;
use crate::numeric::memory::resize;
use crate::numeric::solve::integral;
use crate::sample::{Level, SortedSample};
use crate::second_order::{SecondOrder, SecondOrderSpec};
use crate::Result;
use excesses::Excesses;
use std::ops::RangeInclusive;

pub(super) enum Port {
    Likelihood,
    Modified { second: SecondOrderSpec, reversed: bool },
}

pub(super) fn likelihood_bias(tail: &Tail) -> f64 {
    let Tail { gamma, rho, .. } = *tail;
    (1.0 + gamma) * (gamma + rho) / (gamma * (1.0 - rho) * (1.0 + gamma - rho))
}

pub(super) fn likelihood_weights(gamma: f64) -> Option<Weights> {
    Some(Box::new(move |u| -1.0 - (1.0 + 2.0 * gamma) * box_cox(gamma, u.ln())))
}

/// What the weights p_i of PORT-MP are made from.
struct Weighting<'a> {
    second: SecondOrder,
    reversed: bool,
    ln_ranks: &'a [f64],
}

#[derive(Default)]
struct Buffers {
    weights: Vec<f64>,
    excesses: Excesses,
}

impl Buffers {
    fn load(
        &mut self,
        sample: &SortedSample,
        k: Level,
        weighting: Option<&Weighting>,
    ) -> &Excesses {
        let weights = weighting.map(|Weighting { second, reversed, ln_ranks }| {
            let (s, rho, ln_k) =
                (second.departure(sample.positive(), k), second.rho, ln_ranks[k - 1]);
            resize(&mut self.weights, k);
            update!(&mut self.weights, ln_ranks, |_, ln_i| excess_weight(s, rho * (ln_k - ln_i)));
            if *reversed {
                self.weights.reverse();
            }
            &self.weights[..]
        });
        self.excesses.load(&sample.values()[..=k], weights);
        &self.excesses
    }
}

impl Port {
    fn weighting<'a>(&self, cx: &'a mut Context) -> Result<Option<Weighting<'a>>> {
        let Self::Modified { second, reversed } = self else { return Ok(None) };
        let (second, m) = (cx.second_order(second)?, cx.sample.positive());
        Ok(Some(Weighting { second, reversed: *reversed, ln_ranks: cx.ln_ranks(m) }))
    }
}

impl Method for Port {
    fn path(&self, cx: &mut Context, request: Request) -> Result<()> {
        let (sample, control) = (cx.sample, cx.control);
        let weighting = self.weighting(cx)?;
        request.pointwise(control, |k, buffers: &mut Buffers| {
            let peak = profile::maximum(buffers.load(sample, k, weighting.as_ref()));
            peak.map_or((f64::NAN, f64::NAN), |peak| (peak.gamma, peak.scale))
        })
    }

    fn spread(&self, _rho: f64) -> Spread {
        Spread::Likelihood
    }

    fn bias(&self, tail: &Tail) -> f64 {
        let (Tail { gamma, rho, .. }, plain) = (*tail, likelihood_bias(tail));
        let Self::Modified { second, reversed } = self else { return plain };
        // The means of ψ·ln(1/u) and ψ(1 − u^γ), through which the weights move γ̂ and â.
        let (on_logs, on_score) = if *reversed {
            let psi = |u: f64| box_cox(-rho * (-u).ln_1p(), 1.0);
            (integral(|u| -psi(u) * u.ln()), integral(|u| psi(u) * (1.0 - u.powf(gamma))))
        } else {
            (1.0 / (1.0 - rho), -(-gamma * rho / (1.0 + gamma - rho)).ln_1p() / rho)
        };
        let gain = (1.0 + 2.0 * gamma) / gamma.powi(3);
        let removed = on_logs - gain * ((1.0 + gamma) * on_score - gamma * on_logs);
        tail.bias_after(second, plain, removed)
    }

    fn weights(&self, gamma: f64, _rho: f64) -> Option<Weights> {
        likelihood_weights(gamma)
    }

    fn levels(&self, size: usize) -> RangeInclusive<Level> {
        3..=size.saturating_sub(1)
    }

    fn profile_interval(&self, cx: &mut Context, k: Level, z: f64) -> Option<(f64, f64)> {
        let sample = cx.sample;
        let weighting = self.weighting(cx).ok()?;
        profile::interval(Buffers::default().load(sample, k, weighting.as_ref()), z)
    }
}
