//! Random streams addressed by a key, so that any one can be opened again alone.
//!
//! Draws are made a slice at a time, so that their logarithms vectorise.

use crate::numeric::lanes::{Lanes, LANES, ROWS};
use crate::numeric::slices::{exp_m1_of_multiples, is_plain, multiples_of_ln, raise};
use crate::{Fault, Result};
use rand::{Rng, RngCore, SeedableRng};
use rand_distr::{Binomial, Distribution, Open01};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub type Stream = Xoshiro256PlusPlus;

/// The stream at `key` under `seed`.
pub fn stream(seed: u64, key: &[usize]) -> Stream {
    open(address(seed, key))
}

/// A seed and a key in one word.
pub fn address(seed: u64, key: &[usize]) -> u64 {
    let scramble = |state: u64| SplitMix64::seed_from_u64(state).next_u64();
    key.iter().fold(scramble(seed), |state, &part| scramble(state ^ part as u64))
}

pub fn open(address: u64) -> Stream {
    Stream::seed_from_u64(address)
}

/// Streams side by side. Each lane draws what the [`Stream`] at its address does.
pub struct Streams([[u64; LANES]; 4]);

/// One of them.
pub struct Lane<'a>(&'a mut Streams, usize);

/// One step of xoshiro256++.
#[inline(always)]
fn step([a, b, c, d]: &mut [u64; 4]) -> u64 {
    let (word, shifted) = (a.wrapping_add(*d).rotate_left(23).wrapping_add(*a), *b << 17);
    *c ^= *a;
    *d ^= *b;
    *b ^= *c;
    *a ^= *d;
    *c ^= shifted;
    *d = d.rotate_left(45);
    word
}

impl Streams {
    pub fn new(addresses: [u64; LANES]) -> Self {
        let mut seeders = addresses.map(SplitMix64::seed_from_u64);
        Self([(); 4].map(|()| seeders.each_mut().map(RngCore::next_u64)))
    }

    pub fn lane(&mut self, lane: usize) -> Lane<'_> {
        Lane(self, lane)
    }

    /// Lends `work` the state of one lane.
    #[inline(always)]
    fn with_state<T>(&mut self, lane: usize, work: impl FnOnce(&mut [u64; 4]) -> T) -> T {
        let [a, b, c, d] = &mut self.0;
        let mut state = [a[lane], b[lane], c[lane], d[lane]];
        let result = work(&mut state);
        [a[lane], b[lane], c[lane], d[lane]] = state;
        result
    }

    /// What [`Open01`] draws.
    pub fn uniforms(&mut self, out: &mut [Lanes; ROWS]) {
        vectorized!({
            let mut local = Self(self.0);
            // With fewer steps in it, the compiler unrolls the loop over the lanes and does not
            // vectorise it.
            for rows in out.chunks_exact_mut(4) {
                for lane in 0..LANES {
                    local.with_state(
                        lane,
                        #[inline(always)]
                        |state| {
                            for row in &mut rows[..4] {
                                let above_1 = f64::from_bits(1f64.to_bits() | (step(state) >> 12));
                                row[lane] = above_1 - (1.0 - f64::EPSILON / 2.0);
                            }
                        },
                    );
                }
            }
            *self = local;
        });
    }
}

impl RngCore for Lane<'_> {
    fn next_u32(&mut self) -> u32 {
        (self.next_u64() >> 32) as u32
    }

    fn next_u64(&mut self) -> u64 {
        self.0.with_state(self.1, step)
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        rand::rand_core::impls::fill_bytes_via_next(self, bytes);
    }
}

/// Turns uniforms into standard exponentials.
pub fn to_exponentials(uniforms: &mut [f64]) {
    multiples_of_ln(uniforms, -1.0);
}

/// How many of n values with a symmetric distribution are positive.
pub fn positive_count(n: usize, stream: &mut dyn RngCore) -> Result<usize> {
    let signs =
        Binomial::new(n as u64, 0.5).map_err(|error| Fault::Internal.because(error.to_string()))?;
    Ok(signs.sample(stream) as usize)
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
    to_exponentials(out);
}

/// Student's t by Bailey's polar method: for (u, v) uniform in the unit disc and w = u² + v², it is
/// u·√(ν(w^{−2/ν} − 1)/w).
pub fn students(df: f64, stream: &mut Stream, out: &mut [f64]) {
    const BLOCK: usize = 256;
    let (mut local, mut squares, mut radii) = (stream.clone(), [0.0; BLOCK], [0.0; BLOCK]);
    for block in out.chunks_mut(BLOCK) {
        let mut filled = 0;
        while filled < block.len() {
            let [u, v] = [(); 2].map(|()| 2.0 * local.sample::<f64, _>(Open01) - 1.0);
            (block[filled], squares[filled]) = (u, u * u + v * v);
            filled += usize::from(squares[filled] < 1.0);
        }
        to_students(df, block, &squares[..block.len()], &mut radii[..block.len()]);
    }
    *stream = local;
}

/// Turns each u into Student's t, given its w. `radii` is a buffer of the same length.
pub fn to_students(df: f64, values: &mut [f64], squares: &[f64], radii: &mut [f64]) {
    let power = -2.0 / df;
    update!(radii, squares, |_, w| w);
    let one = if is_plain(power) {
        raise(radii, power);
        1.0
    } else {
        multiples_of_ln(radii, power);
        exp_m1_of_multiples(radii, 1.0);
        0.0
    };
    update!(values, radii, squares, |u, radius, w| u * (df * (radius - one) / w).sqrt());
}
