//! The figures that are read from the fit to each resample.

use crate::control::Control;
use crate::fit::Refit;
use crate::numeric::exp;
use crate::numeric::memory::collected;
use crate::random::Stream;
use crate::risk::{answers, Measure};
use crate::sample::SortedSample;
use crate::volatility::NextStep;
use crate::Result;
use rand::Rng;
use rand_distr::StandardNormal;

/// The independent values in a year.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    pub per_year: f64,
    /// The standard error of its logarithm. Each resample draws a rate of its own.
    pub error: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Figures<'a> {
    /// γ, the scale and the location. A fit that lacks the last two gives them as 0.
    Parameters,
    Measures(&'a [Measure]),
    /// A quantile's `p` is then a frequency by the year, and so is a probability or a premium.
    Yearly(&'a [Measure], Rate),
}

/// The fit to one resample.
pub(super) struct Resampled<'a> {
    pub fit: &'a Refit,
    pub sample: &'a SortedSample,
    pub next: Option<NextStep>,
}

impl Figures<'_> {
    pub fn count(self) -> usize {
        match self {
            Self::Parameters => 3,
            Self::Measures(measures) | Self::Yearly(measures, _) => measures.len(),
        }
    }

    pub(super) fn needs_tail(self) -> bool {
        !matches!(self, Self::Parameters)
    }

    /// `own` is the fit to the data themselves.
    pub(super) fn write(
        self,
        Resampled { fit, sample, next }: Resampled,
        own: &Refit,
        stream: &mut Stream,
        out: &mut [f64],
        control: &Control,
    ) -> Result<()> {
        let ask = |measures: &[Measure]| {
            let tail = fit.tail.as_deref().expect("a tail is fitted where it is needed");
            match next {
                Some(next) => next.answers(tail, sample, measures, None, control),
                None => answers(tail, sample, measures, None, control),
            }
        };
        match self {
            Self::Parameters => {
                // A generalized Pareto scale grows with the threshold, which each resample moves.
                let rise = own.threshold.zip(fit.threshold).map_or(0.0, |(own, its)| own - its);
                let scale = (fit.scale + fit.gamma * sample.sign() * rise).max(0.0);
                out.copy_from_slice(&[fit.gamma, scale, fit.location.unwrap_or(0.0)]);
            }
            Self::Measures(measures) => {
                out.iter_mut().zip(ask(measures)?).for_each(|(slot, found)| *slot = found.estimate);
            }
            Self::Yearly(measures, Rate { per_year, error }) => {
                let rate = per_year * exp(error * stream.sample::<f64, _>(StandardNormal));
                let each = collected(measures.iter().map(|&measure| match measure {
                    Measure::Quantile { p } => {
                        Measure::Quantile { p: (p / rate).min(1.0 - f64::EPSILON) }
                    }
                    other => other,
                }));
                for ((slot, found), measure) in out.iter_mut().zip(ask(&each)?).zip(measures) {
                    let is_level = matches!(measure, Measure::Quantile { .. });
                    *slot = found.estimate * if is_level { 1.0 } else { rate };
                }
            }
        }
        Ok(())
    }
}
