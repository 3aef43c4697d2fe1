//! Elementary functions of whole slices, with short cuts for the arguments that are commonest.

use super::loops::CHUNK;
use super::{exp, exp_m1, ln, ln_1p};
use crate::control::for_chunks;

/// Below this size, eight terms of either Taylor series are exact to rounding. Neighbours in a
/// sorted sample are nearly always that close, relative to their size.
const SMALL: f64 = 1.0 / 96.0;

/// x + c₀x² + … + c₆x⁸.
#[inline(always)]
fn taylor(x: f64, c: [f64; 7]) -> f64 {
    let (x2, x4) = (x * x, (x * x) * (x * x));
    let low = (c[0] + x * c[1]) + x2 * (c[2] + x * c[3]);
    x + x2 * (low + x4 * ((c[4] + x * c[5]) + x2 * c[6]))
}

/// Applies `function`, or its series to a small value. A value's result does not depend on its
/// neighbours, but a block of small values never computes `function`.
fn with_series(values: &mut [f64], series: [f64; 7], function: impl Fn(f64) -> f64 + Sync + Copy) {
    for_chunks(values, CHUNK, |_, chunk| {
        vectorized!(for block in chunk.chunks_mut(64) {
            let local = series;
            if block.iter().map(|x| u64::from(x.abs() < SMALL)).sum::<u64>() == block.len() as u64 {
                for x in block {
                    *x = taylor(*x, local);
                }
            } else {
                for x in block {
                    let (near, far) = (taylor(*x, local), function(*x));
                    *x = if x.abs() < SMALL { near } else { far };
                }
            }
        })
    });
}

pub fn ln_1p_all(values: &mut [f64]) {
    with_series(values, [-2.0, 3.0, -4.0, 5.0, -6.0, 7.0, -8.0].map(f64::recip), ln_1p);
}

pub fn exp_m1_all(values: &mut [f64]) {
    with_series(values, [2.0, 6.0, 24.0, 120.0, 720.0, 5040.0, 40320.0].map(f64::recip), exp_m1);
}

/// Whether [`raise`] needs no logarithm for this power.
pub fn is_plain(power: f64) -> bool {
    [0.5, 1.0, 2.0].contains(&power.abs())
}

/// Raises values that are not negative to `power`.
pub fn raise(values: &mut [f64], power: f64) {
    if !is_plain(power) {
        // Two short loops run faster than one long chain of dependent operations.
        update!(values, |x| ln(x));
        return update!(values, |log| exp(power * log));
    }
    if power < 0.0 {
        update!(values, |x| 1.0 / x.abs());
    }
    if power.abs() == 0.5 {
        update!(values, |x| x.sqrt());
    } else if power.abs() == 2.0 {
        update!(values, |x| x * x);
    }
}
