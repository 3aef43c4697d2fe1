//! Descending sort of floats as integer keys, which compare twice as fast.

use super::simd::CHUNK;
use crate::control::{join, threads, Control};

/// Maps a float to bits that ascend as the float descends. It is its own inverse.
#[inline(always)]
pub fn flip(value: f64) -> f64 {
    let bits = value.to_bits();
    let positive = !((bits as i64) >> 63) as u64;
    f64::from_bits(bits ^ (positive >> 1))
}

pub fn sort_descending(values: &mut [f64], control: &Control) {
    update!(values, |value| flip(value));
    sort_keys(values, threads(), control);
    update!(values, |key| flip(key));
}

fn sort_keys(keys: &mut [f64], threads: usize, control: &Control) {
    // Longer pieces are split even on one thread, so that a cancellation is soon noticed.
    let longest = if threads > 1 { CHUNK } else { 1 << 23 };
    if control.is_cancelled() {
        return;
    }
    if keys.len() <= longest {
        return keys.sort_unstable_by_key(|key| key.to_bits());
    }
    let (low, _, high) = keys.select_nth_unstable_by_key(keys.len() / 2, |key| key.to_bits());
    let each = threads.div_ceil(2);
    join(|| sort_keys(low, each, control), || sort_keys(high, each, control));
}
