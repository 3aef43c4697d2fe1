//! The fitted distribution above the threshold.
//!
//! A point in it is named by its depth ℓ = ln(mass/p), where p is the probability of exceeding it.

use crate::numeric::solve::{first_crossing, integral};
use crate::numeric::{box_cox, box_cox_inverse};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Weissman's quantile with the second-order term `s`, and noise on the scale of ln γ.
    Pareto,
    /// The same, with noise on the scale of γ, for estimators that can be negative.
    ParetoLinear,
    GeneralizedPareto,
}

#[derive(Clone, Copy, Debug)]
pub struct Law {
    pub family: Family,
    /// On the scale of the sorted sample.
    pub threshold: f64,
    /// The probability of exceeding the threshold.
    pub mass: f64,
    pub gamma: f64,
    /// γ/a, of the generalized Pareto family.
    pub scale: f64,
    /// β(m/k)^ρ, of the Pareto families.
    pub s: f64,
    pub rho: f64,
}

impl Law {
    /// The law moved by `step` in three coordinates: γ or ln γ; ln(H/γ) or ln scale; ln mass.
    ///
    /// H = γ(1 + s/(1 − ρ)) is the mean log-excess, which the data fix far better than γ or s. In
    /// these coordinates a constant H is a straight line, so an ellipsoid can follow it.
    pub fn moved(&self, step: [f64; 3]) -> Self {
        let mut law = Self { mass: self.mass * step[2].exp(), ..*self };
        law.gamma = match self.family {
            Family::Pareto => self.gamma * step[0].exp(),
            Family::ParetoLinear => (self.gamma + step[0]).max(1e-9),
            Family::GeneralizedPareto => self.gamma + step[0],
        };
        law.scale *= step[1].exp();
        // At s = −1 the quantile would stop rising.
        law.s = (self.s + self.s_slope() * step[1].exp_m1()).max(self.s.min(-0.99));
        law
    }

    /// The derivative of s in ln(H/γ).
    pub fn s_slope(&self) -> f64 {
        1.0 - self.rho + self.s
    }

    /// ln(Q/threshold) − γℓ in the Pareto families.
    fn departure(&self, depth: f64) -> f64 {
        self.gamma * self.s * box_cox(self.rho, depth)
    }

    fn value(&self, depth: f64) -> f64 {
        match self.family {
            Family::GeneralizedPareto => self.threshold + self.scale * box_cox(self.gamma, depth),
            _ => self.threshold * (self.gamma * depth + self.departure(depth)).exp(),
        }
    }

    /// The inverse of [`Self::value`], at or above the threshold.
    fn depth(&self, value: f64) -> f64 {
        if self.family == Family::GeneralizedPareto {
            return box_cox_inverse(self.gamma, (value - self.threshold) / self.scale);
        }
        let target = (value / self.threshold).ln();
        let plain = target / self.gamma;
        if self.s == 0.0 || plain == 0.0 || plain.is_infinite() {
            return plain;
        }
        let excess = |depth: f64| self.gamma * depth + self.departure(depth) - target;
        first_crossing(excess, 0.0, plain, 256.0 * plain).unwrap_or(f64::NAN)
    }

    /// ∫e^{−(ℓ − from)} dQ(ℓ) over `from`..`to`: the mean payment of that layer, once reached.
    fn layer(&self, from: f64, to: f64) -> f64 {
        // dQ/dℓ is e^{γℓ} times a bounded factor, which is averaged over the rest of the integrand.
        let rate = self.gamma - 1.0;
        let width = box_cox(rate, to - from);
        let factor =
            |depth: f64| (1.0 + self.s * (self.rho * depth).exp()) * self.departure(depth).exp();
        let mean = match self.family {
            Family::GeneralizedPareto => self.scale,
            _ if self.s == 0.0 || width.is_infinite() => self.threshold * self.gamma,
            _ => {
                let at = |share: f64| factor(from + box_cox_inverse(rate, share * width));
                self.threshold * self.gamma * integral(at)
            }
        };
        (self.gamma * from).exp() * width * mean
    }

    pub fn quantile(&self, p: f64) -> f64 {
        self.value((self.mass / p).ln())
    }

    pub fn probability(&self, value: f64) -> f64 {
        (self.mass * (-self.depth(value)).exp()).min(1.0)
    }

    /// The mean of the values above the quantile at p.
    pub fn shortfall(&self, p: f64) -> f64 {
        let depth = (self.mass / p).ln();
        self.value(depth) + self.layer(depth, f64::INFINITY)
    }

    /// The mean of min((X − retention)₊, limit), for a retention at or above the threshold.
    pub fn premium(&self, retention: f64, limit: f64) -> f64 {
        let from = self.depth(retention);
        if from.is_infinite() {
            return 0.0;
        }
        self.mass * (-from).exp() * self.layer(from, self.depth(retention + limit))
    }
}
