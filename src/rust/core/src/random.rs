//! Random streams addressed by a key, so that any one can be opened again alone.
//!
//! Draws are made a slice at a time, so that their logarithms vectorise.

use crate::numeric::elementary::ln_of_sum;
use crate::numeric::slices::{is_plain, raise};
use crate::numeric::{exp_m1, ln};
use rand::{Rng, RngCore, SeedableRng};
use rand_distr::Open01;
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub type Stream = Xoshiro256PlusPlus;

/// The stream at `key` under `seed`.
pub fn stream(seed: u64, key: &[usize]) -> Stream {
    let scramble = |state: u64| SplitMix64::seed_from_u64(state).next_u64();
    let state = key.iter().fold(scramble(seed), |state, &part| scramble(state ^ part as u64));
    Stream::seed_from_u64(state)
}

/// The state for a generator outside this crate.
pub fn seed_words(stream: &mut Stream) -> [u32; 6] {
    std::array::from_fn(|_| stream.next_u32())
}

/// Standard exponentials.
pub fn exponentials(stream: &mut Stream, out: &mut [f64]) {
    // A local copy, which stays in registers.
    let mut local = stream.clone();
    out.fill_with(|| local.sample(Open01));
    *stream = local;
    update!(out, |u| -ln_of_sum(u, u - 1.0));
}

/// Student's t by Bailey's polar method: for (u, v) uniform in the unit disc and w = u² + v², it is
/// u·√(ν(w^{−2/ν} − 1)/w).
pub fn students(df: f64, stream: &mut Stream, out: &mut [f64]) {
    const BLOCK: usize = 256;
    let (mut local, mut squares) = (stream.clone(), [0.0; BLOCK]);
    for block in out.chunks_mut(BLOCK) {
        let mut filled = 0;
        while filled < block.len() {
            let [u, v] = [(); 2].map(|()| 2.0 * local.sample::<f64, _>(Open01) - 1.0);
            (block[filled], squares[filled]) = (u, u * u + v * v);
            filled += usize::from(squares[filled] < 1.0);
        }
        let (mut radii, power) = (squares, -2.0 / df);
        let radii = &mut radii[..block.len()];
        if is_plain(power) {
            raise(radii, power);
            update!(radii, |raised| raised - 1.0);
        } else {
            update!(radii, |w| power * ln(w));
            update!(radii, |log| exp_m1(log));
        }
        update!(radii, &squares, |radius, w| df * radius / w);
        update!(block, radii, |u, square| u * square.sqrt());
    }
    *stream = local;
}
