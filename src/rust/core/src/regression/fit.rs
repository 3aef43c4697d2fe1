//! The two likelihoods of a regression, and the joint covariance of their estimates.

use super::matrix::{dot, Matrix};
use super::newton::{Likelihood, Term};
use super::{fit_chances, Chances, Exceedances, Model, Response};
use crate::control::Control;
use crate::numeric::memory::{collected, filled, zeros};
use crate::numeric::{exp, ln, powi};
use crate::{Error, Fault, Result};

/// A model matrix with a row for each observation.
pub struct Design {
    pub matrix: Matrix,
    pub names: Vec<String>,
}

pub struct Problem<'a> {
    pub response: Response<'a>,
    pub exceedances: Exceedances,
    /// For ln γ.
    pub index: Design,
    pub offset: &'a [f64],
    /// For the chance of passing the threshold, which a comparison of models can do without.
    pub mass: Option<Design>,
    /// Sampling weights.
    pub weights: Option<&'a [f64]>,
    /// The length of the blocks within which rows may be dependent.
    pub block_length: Option<usize>,
}

pub struct Regression {
    pub model: Model,
    /// Of the log-excesses.
    pub log_likelihood: f64,
}

/// One of the two fits, in coordinates in which its design is well conditioned.
struct Part {
    /// From these coordinates to the user's.
    basis: Matrix,
    /// With a row for each observation.
    design: Matrix,
    coefficients: Vec<f64>,
    information: Matrix,
    /// Each observation's score in its linear predictor.
    scores: Vec<f64>,
}

impl Design {
    pub(crate) fn aliased(&self, column: usize, among: &str) -> Error {
        let name = &self.names[column];
        Fault::Data.because(format!(
            "The covariates are collinear {among}: `{name}` is a combination of the terms before it."
        ))
    }
}

fn no_maximum() -> Error {
    Fault::NoEstimate
        .because("The likelihood has no maximum: the exceedances do not fix every coefficient.")
        .hint("Drop a term, or choose a larger `k`.")
}

/// γ at this linear predictor, kept within a range whose squares exist.
pub(crate) fn index_at(link: f64) -> f64 {
    exp(link.clamp(-100.0, 100.0))
}

impl Problem<'_> {
    pub fn solve(&self, control: &Control) -> Result<Regression> {
        let weights = self.scaled_weights();
        let (index, log_likelihood) = self.fit_index(&weights, control)?;
        let bread = index.information.inverse().ok_or_else(no_maximum)?;
        let coefficients = index.basis.apply(&index.coefficients);
        let Some(design) = &self.mass else {
            let meat = self.score_variance(&[&index]).unwrap_or(index.information);
            let covariance = index.basis.times(&bread).around(&meat);
            let model = Model { index: coefficients, mass: Vec::new(), covariance };
            return Ok(Regression { model, log_likelihood });
        };
        let (mass, pull) = self.fit_mass(design, &index, &weights, control)?;
        let inverse = mass.information.inverse().ok_or_else(no_maximum)?;
        // The error of b reaches a too, because the logit is divided by γ.
        let carried = inverse.times(&pull).times(&bread);
        let bread = Matrix::triangle(&bread, Some(&carried), &inverse);
        let meat = self
            .score_variance(&[&index, &mass])
            .unwrap_or_else(|| Matrix::triangle(&index.information, None, &mass.information));
        let basis = Matrix::triangle(&index.basis, None, &mass.basis);
        let model = Model {
            index: coefficients,
            mass: mass.basis.apply(&mass.coefficients),
            covariance: basis.around(&bread.around(&meat)),
        };
        Ok(Regression { model, log_likelihood })
    }

    /// The weights, with mean 1 over the exceedances.
    fn scaled_weights(&self) -> Vec<f64> {
        let Some(weights) = self.weights else { return filled(self.response.values.len(), 1.0) };
        let rows = &self.exceedances.rows;
        let mean: f64 = rows.iter().map(|&row| weights[row] / rows.len() as f64).sum();
        collected(weights.iter().map(|weight| weight / mean))
    }

    fn fit_index(&self, weights: &[f64], control: &Control) -> Result<(Part, f64)> {
        let Exceedances { rows, log_excesses, shares } = &self.exceedances;
        let weights = collected(rows.iter().zip(shares).map(|(&row, share)| weights[row] * share));
        let is_event = |at: usize| f64::from(u8::from(self.response.is_event(rows[at])));
        let events = collected((0..rows.len()).map(|at| weights[at] * is_event(at)));
        let basis = self.index.matrix.take_rows(rows).orthonormal_basis(&events).map_err(|at| {
            self.index.aliased(at, "among the exceedances").hint("Drop it, or choose a larger `k`.")
        })?;
        let design = self.index.matrix.times(&basis);
        let top = design.take_rows(rows);
        let term = |at: usize, linear: f64| {
            let link = linear + self.offset[rows[at]];
            let curvature = weights[at] * log_excesses[at] * exp(-link);
            Term {
                height: -events[at] * link - curvature,
                slope: curvature - events[at],
                curvature,
            }
        };
        // From the model that is nearest to Hill's estimate.
        let hill = ln(dot(&weights, log_excesses) / events.iter().sum::<f64>());
        let start =
            collected(rows.iter().zip(&events).map(|(&row, w)| w * (hill - self.offset[row])));
        let likelihood = Likelihood { design: &top, term, ridge: 0.0 };
        let best = likelihood.maximum(top.project(&start), control)?.ok_or_else(no_maximum)?;
        let mut scores = zeros(design.rows);
        rows.iter().zip(&best.slopes).for_each(|(&row, &slope)| scores[row] = slope);
        let information = top.cross(&events, &top);
        Ok((
            Part { basis, design, coefficients: best.coefficients, information, scores },
            best.height,
        ))
    }

    /// The logistic fit, and the derivative of its score in the coefficients of `index`.
    fn fit_mass(
        &self,
        given: &Design,
        index: &Part,
        weights: &[f64],
        control: &Control,
    ) -> Result<(Part, Matrix)> {
        let mut passes = zeros(weights.len());
        let Exceedances { rows, shares, .. } = &self.exceedances;
        rows.iter().zip(shares).for_each(|(&row, &share)| passes[row] = share);
        let mut gammas = index.design.apply(&index.coefficients);
        update!(&mut gammas, self.offset, |linear, offset| index_at(linear + offset));
        let Chances { basis, design, coefficients, information, scores, curvatures } =
            fit_chances(given, &self.response, weights, &passes, Some(&gammas), control)?;
        let mut leverage = design.apply(&coefficients);
        update!(&mut leverage, &curvatures, |logit, curvature| logit * curvature);
        let pull = design.cross(&leverage, &index.design);
        Ok((Part { basis, design, coefficients, information, scores }, pull))
    }

    /// The variance of the parts' scores as the data show it, where the model cannot give it.
    fn score_variance(&self, parts: &[&Part]) -> Option<Matrix> {
        if self.weights.is_none() && self.block_length.is_none() {
            return None;
        }
        let unit = |row: usize| row / self.block_length.unwrap_or(1);
        let units = unit(self.response.values.len() - 1) + 1;
        let columns =
            parts.iter().flat_map(|part| (0..part.design.columns).map(move |at| (part, at)));
        let mut totals = Matrix::zeros(units, columns.clone().count());
        for (column, (part, at)) in columns.enumerate() {
            for (row, (value, score)) in part.design.column(at).iter().zip(&part.scores).enumerate()
            {
                totals[(unit(row), column)] += value * score;
            }
        }
        let factors = match self.block_length {
            Some(length) => {
                let (design, rows) = (&parts[0].design, &self.exceedances.rows);
                let column = |at: usize| rows.iter().map(move |&row| design[(row, at)]);
                block_factors((0..design.columns).map(column), rows, length, units)
            }
            None => filled(units, 1.0),
        };
        Some(totals.cross(&factors, &totals))
    }
}

/// The fit leans towards a block that holds many exceedances, which hides that block's noise. As in
/// a jackknife, its square is divided by (1 − leverage)², up to a limit. `columns` are those of an
/// orthogonal design, at `rows`.
pub(crate) fn block_factors(
    columns: impl Iterator<Item = impl Iterator<Item = f64> + Clone>,
    rows: &[usize],
    length: usize,
    blocks: usize,
) -> Vec<f64> {
    const MOST_LEVERAGE: f64 = 0.5;
    let mut leverages = zeros(blocks);
    for squares in columns.map(|column| column.map(|value| value * value)) {
        let whole: f64 = squares.clone().sum();
        rows.iter()
            .zip(squares)
            .for_each(|(row, square)| leverages[row / length] += square / whole);
    }
    update!(&mut leverages, |leverage| powi(1.0 - leverage.min(MOST_LEVERAGE), -2));
    leverages
}
