//! Running totals over the runs of a study. Their size does not depend on the number of runs.

use crate::estimator::Spread;
use crate::numeric::lanes::{to_columns, Aligned, Columns, Lanes, LANES, ROWS};
use crate::numeric::memory::zeros;
use crate::{Fault, Result};
use ndarray::Array2;

/// For each column: how many runs gave a value, the sums of their errors and squared errors, and
/// how many intervals covered. Tallies of separate runs add element by element.
#[derive(Debug)]
pub struct Tally {
    sums: Array2<f64>,
}

/// A tally that the caller has kept, or a sum of them.
pub struct Totals<'a> {
    values: &'a [f64],
    columns: usize,
}

/// What a column of a tally amounts to.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    pub runs: f64,
    pub mean: f64,
    pub bias: f64,
    pub mse: f64,
    pub coverage: f64,
}

impl Figures {
    pub const NONE: Self =
        Self { runs: 0.0, mean: f64::NAN, bias: f64::NAN, mse: f64::NAN, coverage: f64::NAN };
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
    pub const ROWS: usize = 4;

    pub fn new(columns: usize) -> Self {
        let sums = Array2::from_shape_vec((Self::ROWS, columns), zeros(Self::ROWS * columns));
        Self { sums: sums.expect("the shape has that many elements") }
    }

    /// Row by row, as [`Totals::new`] takes them.
    pub fn values(&self) -> impl ExactSizeIterator<Item = f64> + '_ {
        self.sums.iter().copied()
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.sums += &other.sums;
        self
    }

    pub fn add(&mut self, column: usize, value: f64, truth: f64, covers: bool) {
        if value.is_finite() {
            let error = value - centre(truth);
            let terms = [1.0, error, error * error, f64::from(u8::from(covers))];
            self.sums
                .column_mut(column)
                .iter_mut()
                .zip(terms)
                .for_each(|(total, term)| *total += term);
        }
    }

    /// Each total over `len` columns.
    fn span(&mut self, first: usize, len: usize) -> [&mut [f64]; Self::ROWS] {
        let mut rows = self.sums.rows_mut().into_iter().filter_map(|row| row.into_slice());
        [(); Self::ROWS].map(|()| &mut rows.next().unwrap_or_default()[first..first + len])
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
        // A k past the positive values has nothing to add.
        let len = path.iter().rposition(|value| !value.is_nan()).map_or(0, |at| at + 1);
        let (path, centre) = (&path[..len], centre(truth));
        let [runs, errors, squares, covered] = self.span(first, len);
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

    /// [`Self::add_path`] for the paths of several runs, whose spreads are all of one kind.
    pub fn add_paths(
        &mut self,
        first: usize,
        paths: &[Lanes],
        truth: f64,
        widths: &[f64],
        spreads: &[Spread; LANES],
    ) {
        let of = spreads.map(|spread| match spread {
            Spread::Proportional(value) | Spread::Mop(value) => value,
            Spread::Function(_) | Spread::Unknown => f64::NAN,
        });
        let columns = &mut Aligned([[0.0; ROWS]; LANES]).0;
        for (start, rows) in (0..).step_by(ROWS).zip(paths.chunks(ROWS)) {
            to_columns(rows, columns);
            let (totals, widths) = (self.span(first + start, rows.len()), &widths[start..]);
            if let Spread::Mop(_) = spreads[0] {
                add_columns(totals, columns, truth, widths, of, Spread::Mop);
            } else {
                add_columns(totals, columns, truth, widths, of, Spread::Proportional);
            }
        }
    }
}

/// The spread in each lane is `spread` of its `parameters`.
fn add_columns(
    [runs, errors, squares, covered]: [&mut [f64]; Tally::ROWS],
    paths: &Columns,
    truth: f64,
    widths: &[f64],
    parameters: Lanes,
    spread: impl Fn(f64) -> Spread,
) {
    /// One sum counts both the runs and, in this unit, those that cover.
    const HIT: f64 = 2.0 * LANES as f64;
    let centre = centre(truth);
    let totals = runs.iter_mut().zip(errors).zip(squares).zip(covered);
    vectorized!({
        let (centre, truth, parameters) = (centre, truth, parameters);
        for ((((runs, errors), squares), covered), (at, &width)) in
            totals.zip((0..ROWS).zip(widths))
        {
            let (mut count, mut sum, mut square) = (-0.0, -0.0, -0.0);
            for (path, &parameter) in paths.iter().zip(&parameters) {
                let value = path[at];
                let hit = if spread(parameter).covers(value, width, truth) { HIT } else { 0.0 };
                let exists = (value - centre).abs() < f64::INFINITY;
                let (one, error) = if exists { (1.0 + hit, value - centre) } else { (0.0, 0.0) };
                (count, sum, square) = (count + one, sum + error, square + error * error);
            }
            let hits = (count / HIT).floor();
            *runs += count - HIT * hits;
            *covered += hits;
            *errors += sum;
            *squares += square;
        }
    });
}

impl<'a> Totals<'a> {
    pub fn new(values: &'a [f64], columns: usize) -> Result<Self> {
        if values.len() != Tally::ROWS * columns {
            return Err(Fault::Damaged.because("The stored totals do not belong to this study."));
        }
        Ok(Self { values, columns })
    }

    pub fn figures(&self, column: usize, truth: f64, has_interval: bool) -> Figures {
        let [runs, errors, squares, covered] =
            [0, 1, 2, 3].map(|row| self.values[row * self.columns + column]);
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
