//! The chance of passing the threshold, by logistic regression on all the rows.

use super::matrix::Matrix;
use super::newton::{Likelihood, Term};
use super::{Design, Response};
use crate::control::Control;
use crate::numeric::memory::zeros;
use crate::numeric::{exp, ln_1p};
use crate::{Fault, Result};

/// Keeps the logit finite where every row of a group passes the threshold.
const RIDGE: f64 = 1e-9;

/// In coordinates in which the design is well conditioned.
pub(crate) struct Chances {
    /// From these coordinates to the user's.
    pub basis: Matrix,
    pub design: Matrix,
    pub coefficients: Vec<f64>,
    pub information: Matrix,
    /// Each row's score in its logit, and minus the derivative of that.
    pub scores: Vec<f64>,
    pub curvatures: Vec<f64>,
}

/// `passes` is each row's share in the exceedances. Its logit is divided by its entry of `divisors`.
pub(crate) fn fit_chances(
    given: &Design,
    response: &Response,
    weights: &[f64],
    passes: &[f64],
    divisors: Option<&[f64]>,
    control: &Control,
) -> Result<Chances> {
    let weights = response.redistributed(weights, passes);
    let basis = given.matrix.orthonormal_basis(&weights).map_err(|at| {
        given.aliased(at, "in the model of passing the threshold").hint("Change `exceedance`.")
    })?;
    let mut design = given.matrix.times(&basis);
    if let Some(divisors) = divisors {
        for at in 0..design.columns {
            update!(design.column_mut(at), divisors, |value, divisor| value / divisor);
        }
    }
    let term = |row: usize, logit: f64| {
        let Logistic { ln_chance, chance, against } = Logistic::at(logit);
        let (weight, passed) = (weights[row], passes[row]);
        Term {
            height: weight * (ln_chance - (1.0 - passed) * logit),
            slope: weight * (passed * against - (1.0 - passed) * chance),
            curvature: weight * chance * against,
        }
    };
    let likelihood = Likelihood { design: &design, term, ridge: RIDGE };
    let best = likelihood.maximum(zeros(design.columns), control)?.ok_or_else(|| {
        Fault::NoEstimate
            .because("The chance of passing the threshold cannot be fitted to these covariates.")
            .hint("Look for outlying covariates, or give a simpler `exceedance`, such as `~ 1`.")
    })?;
    let information = likelihood.information(&best);
    let (coefficients, scores, curvatures) = (best.coefficients, best.slopes, best.curvatures);
    Ok(Chances { basis, design, coefficients, information, scores, curvatures })
}

/// A chance from its logit, with no cancellation at either end.
pub(crate) struct Logistic {
    pub ln_chance: f64,
    pub chance: f64,
    /// 1 − chance.
    pub against: f64,
}

impl Logistic {
    pub fn at(logit: f64) -> Self {
        let odds = exp(-logit.abs());
        let (less, more) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
        let (chance, against) = if logit < 0.0 { (less, more) } else { (more, less) };
        Self { ln_chance: logit.min(0.0) - ln_1p(odds), chance, against }
    }
}
