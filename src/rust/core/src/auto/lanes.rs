//! Arithmetic on many parents or draws side by side, in single precision.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

pub const LANES: usize = 64;

pub type Lanes = [f32; LANES];

/// [`each_lane!`] for these wider lanes: `lanes!(|lane| a[lane] + b[lane])` adds two rows.
macro_rules! lanes {
    (|$lane:ident| $value:expr) => {{
        let mut out = [0.0; $crate::auto::lanes::LANES];
        for ($lane, slot) in out.iter_mut().enumerate() {
            *slot = $value;
        }
        out
    }};
}

/// The sum of the rows, each times its factor, as far as both go.
#[inline(always)]
pub fn combine(factors: &[f32], rows: &[Lanes]) -> Lanes {
    let mut total = [0.0; LANES];
    for (factor, row) in factors.iter().zip(rows) {
        total = lanes!(|lane| total[lane] + factor * row[lane]);
    }
    total
}

/// Joins the lanes into one number, always in the same order.
#[inline(always)]
pub fn fold(row: &Lanes, join: impl Fn(f32, f32) -> f32) -> f32 {
    let (mut row, mut half) = (*row, LANES / 2);
    while half > 0 {
        for lane in 0..half {
            row[lane] = join(row[lane], row[lane + half]);
        }
        half /= 2;
    }
    row[0]
}

/// Unlike `f32::min` and `f32::max`, these are one instruction.
#[inline(always)]
pub fn lesser(a: f32, b: f32) -> f32 {
    if a < b {
        a
    } else {
        b
    }
}

#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b {
        a
    } else {
        b
    }
}

/// e^x to five digits, with x held between −60 and 60.
#[inline(always)]
pub fn short_exp(x: f32) -> f32 {
    /// Adding this rounds a small number to an integer and leaves it in the low bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let x = lesser(greater(x, -60.0), 60.0);
    let rounded = x * LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * LN_2;
    let series = 1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0 + r / 120.0))));
    f32::from_bits(rounded.to_bits().wrapping_add(127) << 23) * series
}

/// ln u to six digits, given also u − 1, which the caller may know more precisely. It is NaN unless
/// u is positive and finite.
#[inline(always)]
pub fn short_ln_of_sum(u: f32, u_minus_1: f32) -> f32 {
    let power = (u.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) as i32) >> 23;
    let rest = f32::from_bits(u.to_bits().wrapping_sub((power << 23) as u32));
    let f = if power == 0 { u_minus_1 } else { rest - 1.0 };
    let s = f / (2.0 + f);
    let z = s * s;
    let log = power as f32 * LN_2 + s * (2.0 + z * (2.0 / 3.0 + z * (2.0 / 5.0 + z * (2.0 / 7.0))));
    if u > 0.0 && u < f32::INFINITY {
        log
    } else {
        f32::NAN
    }
}

#[inline(always)]
pub fn short_ln(u: f32) -> f32 {
    short_ln_of_sum(u, u - 1.0)
}
