//! What a fit knows of the tail: one distribution, and the others that the data allow.

use crate::numeric::Interval;
use crate::{Error, Fault, Result};

/// A distribution above a threshold. Values are on the scale of the sorted sample, and p is a
/// probability of exceeding. A law is asked only about its own tail, but for the little by which a
/// [`Region`] moves its mass.
pub trait Law {
    fn threshold(&self) -> f64;

    /// The probability of exceeding the threshold.
    fn mass(&self) -> f64;

    fn gamma(&self) -> f64;

    fn quantile(&self, p: f64) -> f64;

    fn probability(&self, value: f64) -> f64;

    /// The mean of the values above the quantile at p.
    fn shortfall(&self, p: f64) -> f64;

    /// The mean of min((X − retention)₊, limit).
    fn premium(&self, retention: f64, limit: f64) -> f64;

    fn endpoint(&self) -> f64 {
        f64::INFINITY
    }
}

/// Any figure that a law gives.
pub type Functional<'a> = &'a dyn Fn(&dyn Law) -> f64;

/// The laws that the data allow at one confidence level.
pub trait Region {
    /// The least and the greatest value of `f` among them.
    fn extremes(&self, f: Functional) -> Interval;
}

pub trait FittedTail: Send + Sync {
    /// The law that gives the estimates.
    fn law(&self) -> &dyn Law;

    /// `z` is the normal quantile of the confidence level.
    fn region(&self, z: f64) -> Box<dyn Region + '_>;

    fn stored(&self) -> Stored;

    /// Why it cannot answer, if it cannot.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Whether it is Weissman's law, for which the direct expectile has a published formula.
    fn is_weissman(&self) -> bool {
        false
    }
}

/// A fitted tail as a saved fit holds it. What a family once stored, it must always read.
#[derive(Clone, Debug)]
pub struct Stored {
    pub family: String,
    /// The threshold and the mass come first.
    pub parameters: Vec<f64>,
    pub covariance: Vec<f64>,
}

impl Stored {
    pub fn damaged() -> Error {
        Fault::Damaged.because("`fit` is damaged: its fitted tail is incomplete.")
    }

    pub fn parameters<const N: usize>(&self) -> Result<[f64; N]> {
        self.parameters[..].try_into().map_err(|_| Self::damaged())
    }

    pub fn matrix(&self) -> Result<[[f64; 3]; 3]> {
        let entries: [f64; 9] = self.covariance[..].try_into().map_err(|_| Self::damaged())?;
        Ok([0, 1, 2].map(|row| [0, 1, 2].map(|column| entries[3 * row + column])))
    }
}
