//! The prior of the threshold, of the origin and of the limit law, and the model of the body.
//!
//! Weights are on the scale of those of the library's kinds.

use super::bins::Bins;
use super::lanes::short_ln;
use super::transform::Transforms;
use crate::numeric::{exp, ln, square};

/// How a tail shares its weight among the thresholds. The lowest has nearly all the values above it.
/// Any other has the weight `density`·u^`power` for each unit of the log-odds of u.
pub struct Thresholds {
    lowest: f64,
    density: f64,
    power: f64,
}

pub const LIMIT_THRESHOLDS: Thresholds = Thresholds { lowest: 1220.0, density: 235.0, power: 1.0 };

/// Only every second threshold is tried, so this density is twice theirs.
pub const REFERENCE_THRESHOLDS: Thresholds = Thresholds { lowest: 1.0, density: 0.27, power: 0.5 };

/// The factor on the weight of a symmetric parent, where the sample lies on both sides of 0.
pub const TWO_SIDED: f64 = 10.0;

/// The scales of the limit law's γ, under 0 and above it.
const GAMMA_SCALES: [f32; 2] = [0.33, 0.185];

/// The scale of the step in ln scale from the body to the limit law.
const JOIN: f32 = 0.5;

/// The origin 0 loses weight where the local index from there is under this.
const FAR: f64 = 0.1;

/// The body's ln scale drifts by this for each unit of hazard, give or take as much again. Its steps
/// also have this scale of their own, and this share of the bins' variances.
const DRIFT: f64 = 0.3;
const STEP: f64 = 0.15;
const NOISE: f64 = 0.8;

impl Thresholds {
    /// Of the lower end of the top `count` bins, where `lowest` bins could be used.
    pub fn ln_weight(&self, bins: &Bins, count: usize, lowest: usize) -> f64 {
        if count == lowest {
            return ln(self.lowest);
        }
        let [top, _, bottom] = bins[count - 1].survival;
        let width = (bins.logit(bottom) - bins.logit(top)).clamp(0.1, 1.0);
        ln(self.density * width) + self.power * ln(bottom / bins.base)
    }
}

/// The logarithm of the weight of 0 as the origin, given the logarithms from there. Values that lie
/// close together for their distance from 0, as temperatures in kelvin do, say nothing by it.
pub fn ln_origin(bins: &Bins, logarithm: &Transforms) -> f64 {
    let (mut total, mut information) = (0.0, 0.0);
    for (bin, estimate) in bins.iter().zip(&logarithm.estimates) {
        if information == 0.0 || bin.survival[1] < bins.base / 2.0 {
            total += f64::from(estimate[0]) / bin.variance;
            information += 1.0 / bin.variance;
        }
    }
    -3.0 * ln(1.0 + square(FAR / exp(total / information)))
}

/// The log-density of Student's law with 3 degrees of freedom.
#[inline(always)]
fn ln_student(x: f32, scale: f32) -> f32 {
    let widened = 1.0 + (x * x) / (3.0 * scale * scale);
    -1.0 - short_ln(scale * widened * widened)
}

/// The log-density of the limit law's γ, relative to that at 0.
#[inline(always)]
pub fn ln_gamma_density(gamma: f32) -> f32 {
    1.0 + ln_student(gamma / if gamma < 0.0 { GAMMA_SCALES[0] } else { GAMMA_SCALES[1] }, 1.0)
}

/// The log-density of the step in ln scale from the body to the limit law.
#[inline(always)]
pub fn ln_join(step: f32) -> f32 {
    ln_student(step, JOIN)
}

/// For each number of bins in the tail, the log-density of the `ln_scale` of the others. That is a
/// random walk with long-tailed steps, which any shape, gap or heap can follow.
pub fn ln_bodies(bins: &Bins) -> Vec<f64> {
    let mut totals = vec![0.0; bins.len() + 1];
    for (at, bin) in bins.iter().enumerate().rev() {
        let ln_density = bins.get(at + 1).map_or(ln_join(0.0), |under| {
            let step = (bin.ln_scale - bin.bias) - (under.ln_scale - under.bias);
            let drift = DRIFT * ln(under.survival[1] / bin.survival[1]);
            let squared = NOISE * (bin.variance + under.variance) + STEP * STEP + drift * drift;
            ln_student((step - drift) as f32, squared.sqrt() as f32)
        });
        totals[at] = totals[at + 1] + f64::from(ln_density);
    }
    totals
}
