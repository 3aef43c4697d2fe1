//! Pickands's (1975) estimator, from three order statistics.

use super::{Method, Request, Spread, Tail};
use crate::context::Context;
use crate::numeric::{box_cox, ln};
use crate::sample::Level;
use crate::Result;
use std::f64::consts::LN_2;
use std::ops::RangeInclusive;

pub(super) struct Pickands;

impl Method for Pickands {
    fn path(&self, cx: &mut Context, request: Request) -> Result<()> {
        request.running(cx, |cx, out| {
            let x = |rank: usize| cx.sample.values()[rank - 1];
            for (j, four) in (1..).zip(out[3..].chunks_mut(4)) {
                four.fill(ln((x(j) - x(2 * j)) / (x(2 * j) - x(4 * j))) / LN_2);
            }
            Ok(())
        })
    }

    fn spread(&self, _rho: f64) -> Spread {
        Spread::Pickands
    }

    fn bias(&self, tail: &Tail) -> f64 {
        let Tail { gamma, rho, .. } = *tail;
        box_cox(rho, LN_2) / LN_2 * ((gamma + rho) * LN_2).exp_m1() / (gamma * LN_2).exp_m1()
    }

    fn levels(&self, size: usize) -> RangeInclusive<Level> {
        4..=size.saturating_sub(1)
    }

    fn effective_size(&self, k: Level) -> usize {
        k - k % 4
    }
}
