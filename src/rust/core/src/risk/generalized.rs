//! The generalized Pareto law, for γ of either sign.

use super::curve::{Curve, Start};
use super::{Family, Parametric, Stored};
use crate::numeric::solve::first_crossing;
use crate::numeric::{box_cox, box_cox_inverse, exp};
use crate::{Fault, Result};

#[derive(Clone, Copy, Debug)]
pub struct Generalized {
    pub start: Start,
    pub scale: f64,
    /// The second-order term of PORT-MP's weights, by which its cumulative hazards are stretched.
    pub s: f64,
    pub rho: f64,
}

impl Generalized {
    pub fn plain(start: Start, scale: f64) -> Self {
        Self { start, scale, s: 0.0, rho: -1.0 }
    }

    /// ψ = (e^{ρℓ} − 1)/(ρℓ), which falls from 1 to 0.
    #[inline(always)]
    fn psi(&self, cumhaz: f64) -> f64 {
        box_cox(self.rho * cumhaz, 1.0)
    }

    /// PORT-MP takes e^{−sψ}·ln(1 + aW)/γ to be the cumulative hazard ℓ of an excess W. This is
    /// its inverse.
    #[inline(always)]
    fn stretched(&self, cumhaz: f64) -> f64 {
        if self.s == 0.0 {
            return cumhaz;
        }
        cumhaz * exp(self.s * self.psi(cumhaz))
    }
}

impl Curve for Generalized {
    fn start(&self) -> Start {
        self.start
    }

    fn value(&self, cumhaz: f64) -> f64 {
        self.start.threshold + self.scale * box_cox(self.start.gamma, self.stretched(cumhaz))
    }

    fn cumhaz(&self, value: f64) -> f64 {
        let plain = box_cox_inverse(self.start.gamma, (value - self.start.threshold) / self.scale);
        if self.s == 0.0 || plain == 0.0 || plain.is_infinite() {
            return plain;
        }
        let excess = |cumhaz: f64| self.stretched(cumhaz) - plain;
        first_crossing(excess, 0.0, plain, 256.0 * plain).unwrap_or(f64::NAN)
    }

    #[inline(always)]
    fn slope(&self, cumhaz: f64) -> f64 {
        if self.s == 0.0 {
            return self.scale;
        }
        let psi = self.psi(cumhaz);
        let bend = exp(self.start.gamma * (self.stretched(cumhaz) - cumhaz) + self.s * psi);
        self.scale * bend * (1.0 + self.s * (exp(self.rho * cumhaz) - psi))
    }

    fn is_straight(&self) -> bool {
        self.s == 0.0
    }
}

impl Parametric for Generalized {
    /// The coordinates are γ, ln scale and ln mass.
    fn moved(&self, step: [f64; 3]) -> Self {
        let Start { threshold, mass, gamma } = self.start;
        let start = Start { threshold, mass: mass * exp(step[2]), gamma: gamma + step[0] };
        Self { start, scale: self.scale * exp(step[1]), ..*self }
    }

    fn stored(&self) -> Stored {
        let plain = Stored::from_start(Family::Generalized, self.start).with("scale", [self.scale]);
        plain.with("s", [self.s]).with("rho", [self.rho])
    }

    fn restore(stored: &Stored) -> Result<Self> {
        let (s, rho) = (stored.number("s")?, stored.number("rho")?);
        Ok(Self { start: stored.start()?, scale: stored.number("scale")?, s, rho })
    }

    fn check(&self) -> Result<()> {
        // Past 3.3 the stretched cumulative hazard would no longer rise.
        if self.s.abs() > 3.0 {
            return Err(Fault::NoEstimate
                .because("The bias correction of `fit` is too large to give quantiles.")
                .hint("Choose a smaller `k`, or fit \"port_ml\"."));
        }
        if !(self.scale > 0.0 && self.scale.is_finite()) {
            return Err(Fault::NoEstimate
                .because("Ties leave `fit` with no scale, so it has no quantiles."));
        }
        Ok(())
    }
}
