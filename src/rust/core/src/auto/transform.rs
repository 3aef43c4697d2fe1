//! The scales on which a tail may be exponential.
//!
//! A transformation is z = ∫dx/s(x), where s is linear in x, with the slope `shape`. If z rises by h
//! for each unit of −ln survival, x has a generalized Pareto tail with γ = `shape`·h. That *local
//! index* h is what the bins estimate. With s = x, z is ln x and h is Hill's local index.

use super::bins::{ln_ratio, Bins};
use super::lanes::{short_ln, short_ln_of_sum, Lanes, LANES};
use crate::numeric::{exp_m1, ln};

/// [`LANES`] transformations of the top bins.
pub struct Transforms {
    pub shape: Lanes,
    /// ln s at the highest value and at the threshold, less the `ln_scale` of the top bin.
    pub ln_top: Lanes,
    pub ln_threshold: Lanes,
    /// The rise of z over each spacing.
    pub rises: Vec<Lanes>,
    /// Each bin's estimate of ln h.
    pub estimates: Vec<Lanes>,
    /// For the top 1, 2, … bins, what turns a log-density of those into one of the bins' `ln_scale`.
    pub ln_jacobians: Vec<Lanes>,
}

impl Transforms {
    /// z = ln(x − `origin`) in every lane, on the top `count` bins.
    pub fn logarithm(bins: &Bins, count: usize, origin: f64) -> Self {
        let ln_s = |x: f64| libm::log(x / 2.0 - origin / 2.0) + ln(2.0) - bins[0].ln_scale;
        let spacings = &bins.spacings[..bins[count - 1].spacings.end];
        let rises =
            spacings.iter().map(|own| [ln_ratio(own.upper, own.lower, origin) as f32; LANES]);
        let threshold = [ln_s(bins[count - 1].lower) as f32; LANES];
        Self::new(bins, count, [1.0; LANES], threshold, rises.collect())
    }

    /// Those that make the top `count` bins generalized Pareto. Each is scaled so that h is near 1,
    /// and so γ is near its `shape`, which is not 0.
    #[inline(always)]
    pub fn generalized(bins: &Bins, count: usize, shape: Lanes) -> Self {
        let spacings = &bins.spacings[..bins[count - 1].spacings.end];
        let hazard: f64 = spacings.iter().map(|own| own.hazard).sum();
        let threshold = bins[count - 1].lower / 2.0;
        let range = bins.highest() / 2.0 - threshold;
        let (mut theta, mut ln_threshold) = ([0.0; LANES], [0.0; LANES]);
        let ln_range = libm::log(range) + ln(2.0) - bins[0].ln_scale;
        for ((theta, ln_s), &shape) in theta.iter_mut().zip(&mut ln_threshold).zip(&shape) {
            *theta = exp_m1((f64::from(shape) * hazard).clamp(-30.0, 600.0));
            *ln_s = (ln_range + ln(f64::from(shape) / *theta)) as f32;
        }
        let mut rises = Vec::with_capacity(spacings.len());
        for own in spacings {
            let excess = (own.lower / 2.0 - threshold) / range;
            let gap = (own.upper / 2.0 - own.lower / 2.0) / range;
            rises.push(lanes!(|lane| {
                let gain = theta[lane] * gap / (1.0 + theta[lane] * excess);
                short_ln_of_sum((1.0 + gain) as f32, gain as f32) / shape[lane]
            }));
        }
        Self::new(bins, count, shape, ln_threshold, rises)
    }

    #[inline(always)]
    fn new(
        bins: &Bins,
        count: usize,
        shape: Lanes,
        ln_threshold: Lanes,
        rises: Vec<Lanes>,
    ) -> Self {
        let mut estimates = vec![[0.0; LANES]; count];
        let (mut ln_jacobians, mut ln_s) = (estimates.clone(), ln_threshold);
        for (at, bin) in bins[..count].iter().enumerate().rev() {
            let (mut index, mut ln_slopes) = ([0.0; LANES], [0.0; LANES]);
            for spacing in bin.spacings.clone().rev() {
                let (own, rise) = (&bins.spacings[spacing], &rises[spacing]);
                let factor = (own.weight / own.hazard) as f32;
                index = lanes!(|lane| index[lane] + factor * rise[lane]);
                ln_s = lanes!(|lane| ln_s[lane] + shape[lane] * rise[lane]);
                ln_slopes = lanes!(|lane| ln_slopes[lane] - ln_s[lane]);
            }
            let ln_index = lanes!(|lane| short_ln(index[lane]));
            let (size, own) = (bin.spacings.len() as f32, (bin.ln_scale - bins[0].ln_scale) as f32);
            estimates[at] = lanes!(|lane| ln_index[lane] - bin.bias as f32);
            ln_jacobians[at] = lanes!(|lane| ln_slopes[lane] + size * (own - ln_index[lane]));
        }
        for at in 1..count {
            ln_jacobians[at] = lanes!(|lane| ln_jacobians[at][lane] + ln_jacobians[at - 1][lane]);
        }
        Self { shape, ln_top: ln_s, ln_threshold, rises, estimates, ln_jacobians }
    }
}
