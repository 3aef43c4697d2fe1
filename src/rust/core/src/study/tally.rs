//! Running totals over the runs of a study. Their size does not depend on the number of runs.

use crate::estimator::Spread;
use crate::{Error, Result};
use ndarray::Array2;

/// For each column: how many runs gave a value, the sums of their errors and squared errors, and
/// how many intervals covered. Tallies of separate runs add element by element.
#[derive(Clone, Debug)]
pub struct Tally(pub Array2<f64>);

const TOTALS: usize = 4;

/// What a column of a tally amounts to.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    pub runs: f64,
    pub mean: f64,
    pub bias: f64,
    pub mse: f64,
    pub coverage: f64,
}

/// What errors are measured from: the true value, or 0 where there is none.
fn centre(truth: f64) -> f64 {
    if truth.is_finite() {
        truth
    } else {
        0.0
    }
}

impl Tally {
    pub fn new(columns: usize) -> Self {
        Self(Array2::zeros((TOTALS, columns)))
    }

    pub fn from_totals(totals: &[f64], columns: usize) -> Result<Self> {
        let shaped = Array2::from_shape_vec((TOTALS, columns), totals.to_vec());
        shaped.map(Self).map_err(|_| Error::new("The stored totals do not belong to this study."))
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.0 += &other.0;
        self
    }

    pub fn add(&mut self, column: usize, value: f64, truth: f64, covers: bool) {
        if value.is_finite() {
            let error = value - centre(truth);
            let terms = [1.0, error, error * error, f64::from(u8::from(covers))];
            self.0
                .column_mut(column)
                .iter_mut()
                .zip(terms)
                .for_each(|(total, term)| *total += term);
        }
    }

    /// Adds a path from column `first` on. Wald's interval has the half-width `widths`·σ(estimate).
    pub fn add_path(
        &mut self,
        first: usize,
        path: &[f64],
        truth: f64,
        widths: &[f64],
        spread: Spread,
    ) {
        let (len, centre) = (path.len(), centre(truth));
        let mut rows = self.0.rows_mut().into_iter().filter_map(|row| row.into_slice());
        let mut row = || &mut rows.next().unwrap_or_default()[first..first + len];
        let (runs, errors, squares, covered) = (row(), row(), row(), row());
        vectorized!({
            let totals = runs.iter_mut().zip(errors).zip(squares);
            for (((runs, errors), squares), value) in totals.zip(path) {
                let (one, error) =
                    if value.is_finite() { (1.0, value - centre) } else { (0.0, 0.0) };
                *runs += one;
                *errors += error;
                *squares += error * error;
            }
        });
        // One loop for each common spread, so that the choice among them is outside it.
        macro_rules! cover {
            ($spread:expr) => {
                update!(covered, path, widths, |total, value, width| {
                    total + if $spread.covers(value, width, truth) { 1.0 } else { 0.0 }
                })
            };
        }
        match spread {
            Spread::Proportional(factor) => cover!(Spread::Proportional(factor)),
            Spread::Mop(p) => cover!(Spread::Mop(p)),
            Spread::Unknown => {}
            other => cover!(other),
        }
    }

    pub fn figures(&self, column: usize, truth: f64, has_interval: bool) -> Figures {
        let [runs, errors, squares, covered] = [0, 1, 2, 3].map(|row| self.0[[row, column]]);
        let known = |total: f64, known: bool| {
            if known && truth.is_finite() {
                total / runs
            } else {
                f64::NAN
            }
        };
        Figures {
            runs,
            mean: centre(truth) + errors / runs,
            bias: known(errors, true),
            mse: known(squares, true),
            coverage: known(covered, has_interval),
        }
    }
}
