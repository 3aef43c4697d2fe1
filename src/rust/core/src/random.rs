//! Random streams addressed by a key, so that any one can be opened again alone.

use rand::{Rng, RngCore, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub type Stream = Xoshiro256PlusPlus;

/// The stream at `key` under `seed`.
pub fn stream(seed: u64, key: &[usize]) -> Stream {
    let scramble = |state: u64| SplitMix64::seed_from_u64(state).next_u64();
    let state = key.iter().fold(scramble(seed), |state, &part| scramble(state ^ part as u64));
    Stream::seed_from_u64(state)
}

#[inline]
pub fn exponential(stream: &mut Stream) -> f64 {
    stream.sample(Exp1)
}

/// The state for a generator outside this crate.
pub fn seed_words(stream: &mut Stream) -> [u32; 6] {
    std::array::from_fn(|_| stream.next_u32())
}
