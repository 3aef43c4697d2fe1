//! The vocabulary in which an estimator states its asymptotic behaviour.

use crate::second_order::SecondOrderSpec;
use std::f64::consts::LN_2;

/// A tail with index γ and A(t) = γβt^ρ.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    pub gamma: f64,
    pub rho: f64,
    pub beta: f64,
}

impl Tail {
    /// The bias left by a correction that removes `removed(ρ)`·A(n/k) from `plain`·A(n/k), if it
    /// takes its ρ and β from `spec`. A fixed ρ below the true one gives a correction that
    /// vanishes too fast to matter; one above gives a bias of larger order than A, which has no b.
    pub fn bias_after(&self, spec: &SecondOrderSpec, plain: f64, removed: f64) -> f64 {
        let rho = spec.rho.unwrap_or(self.rho);
        if spec.beta == Some(0.0) || rho < self.rho {
            plain
        } else if rho > self.rho {
            f64::NAN
        } else {
            plain - spec.beta.map_or(1.0, |beta| beta / self.beta) * removed
        }
    }
}

/// σ as a function of γ. It is data and not a closure so that a loop over a path can inline it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spread {
    /// That multiple of γ.
    Proportional(f64),
    /// Of the mean of order p.
    Mop(f64),
    Likelihood,
    Moment,
    MixedMoment,
    GeneralizedHill,
    Pickands,
    Unknown,
}

/// a and b in σ = a/√b.
#[inline(always)]
fn mop_spread(p: f64, gamma: f64) -> (f64, f64) {
    (gamma.abs() * (1.0 - p * gamma), 1.0 - 2.0 * p * gamma)
}

impl Spread {
    /// Whether `truth` is within `width`·σ of `estimate`.
    #[inline(always)]
    pub fn covers(self, estimate: f64, width: f64, truth: f64) -> bool {
        let error = estimate - truth;
        if let Self::Mop(p) = self {
            // Squared, to spare a study a root and a division at every level.
            let (above, below) = mop_spread(p, estimate);
            return (below > 0.0) & (error * error * below <= (width * above).powi(2));
        }
        error.abs() <= width * self.at(estimate)
    }

    /// NaN where the estimator is not asymptotically normal.
    #[inline(always)]
    pub fn at(self, gamma: f64) -> f64 {
        match self {
            Self::Proportional(factor) => factor * gamma.abs(),
            Self::Mop(p) if p * gamma < 0.5 => {
                let (above, below) = mop_spread(p, gamma);
                above / below.sqrt()
            }
            Self::Likelihood if gamma > -0.5 => 1.0 + gamma,
            Self::MixedMoment if gamma >= 0.0 => 1.0 + gamma,
            Self::Moment | Self::GeneralizedHill if gamma >= 0.0 => (1.0 + gamma * gamma).sqrt(),
            // For γ < 0: Dekkers, Einmahl, de Haan (1989) and Beirlant, Dierckx, Guillou (2005).
            Self::Moment | Self::MixedMoment => {
                let above = (1.0 - 2.0 * gamma) * (1.0 - gamma + 6.0 * gamma * gamma);
                (1.0 - gamma) * (above / ((1.0 - 3.0 * gamma) * (1.0 - 4.0 * gamma))).sqrt()
            }
            Self::GeneralizedHill => {
                ((1.0 - gamma) * (1.0 + gamma + 2.0 * gamma * gamma) / (1.0 - 2.0 * gamma)).sqrt()
            }
            // Twice the usual figure, which is for the rate √(k/4).
            Self::Pickands => {
                ((2.0 * gamma + 1.0).exp2() + 1.0).sqrt()
                    / (crate::numeric::box_cox(gamma, LN_2) * LN_2)
            }
            Self::Mop(_) | Self::Likelihood | Self::Unknown => f64::NAN,
        }
    }

    /// Why [`Self::at`] can be NaN.
    pub fn limit(self) -> &'static str {
        match self {
            Self::Mop(_) => "the mean of order p is asymptotically normal only for p < 1/(2 gamma)",
            Self::Likelihood => "maximum likelihood is asymptotically normal only for gamma > -1/2",
            _ => "the estimator's variance is not known",
        }
    }
}
