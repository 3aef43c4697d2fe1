//! kᵃ for k = 1..n, with its own a in each lane.
//!
//! Only a prime needs an exponential, as (jk)ᵃ = jᵃkᵃ.

use crate::numeric::lanes::{times, Lanes, Rows, LANES, ROWS};
use crate::numeric::memory::{collected, filled, push};
use crate::numeric::slices::{exp_of_multiples, ln_all};

#[derive(Default)]
pub struct Powers {
    /// ln k, at place k − 1 like everything else here.
    pub ln_ranks: Vec<f64>,
    /// 1/k.
    pub reciprocals: Vec<f64>,
    primes: Vec<u32>,
    /// The places of two factors of k. Those of a prime are 1 and its place after the n ranks.
    factors: Vec<[u32; 2]>,
    /// The a that `table` holds.
    exponents: Option<Lanes>,
    /// The powers of the ranks, and then those of the primes, which are found first.
    pub table: Rows,
}

impl Powers {
    pub fn prepare(&mut self, n: usize) {
        self.exponents = None;
        if self.factors.len() == n {
            return;
        }
        self.ln_ranks = collected((1..=n).map(|k| k as f64));
        ln_all(&mut self.ln_ranks);
        self.reciprocals = collected((1..=n).map(|k| 1.0 / k as f64));
        self.factors = filled(n, [0, 0]);
        self.primes.clear();
        for k in 2..=n {
            if self.factors[k - 1][0] > 0 {
                continue;
            }
            self.factors[k - 1] = [0, (n + self.primes.len()) as u32];
            push(&mut self.primes, k as u32 - 1);
            for other in (k..=n / k).map(|other| other as u32) {
                let slot = &mut self.factors[k * other as usize - 1];
                if slot[0] == 0 {
                    *slot = [k as u32 - 1, other - 1];
                }
            }
        }
    }

    /// Whether kᵃ and its square stay well within the range of a float.
    pub fn allows(&self, exponent: f64) -> bool {
        exponent.abs() * self.ln_ranks[self.ln_ranks.len() - 1] < 300.0
    }

    /// Makes `table` hold these powers, up to `len`, which is the same for a whole batch.
    pub fn raise(&mut self, exponents: Lanes, len: usize) {
        if self.exponents.replace(exponents) == Some(exponents) {
            return;
        }
        self.table.resize(self.factors.len() + self.primes.len());
        let table = &mut self.table[..];
        table[0] = [1.0; LANES];
        let primes = &self.primes[..self.primes.partition_point(|&at| (at as usize) < len)];
        let raised = &mut table[self.factors.len()..][..primes.len()];
        for (rows, primes) in raised.chunks_mut(ROWS).zip(primes.chunks(ROWS)) {
            for (row, &at) in rows.iter_mut().zip(primes) {
                *row = times(exponents, [self.ln_ranks[at as usize]; LANES]);
            }
            exp_of_multiples(rows.as_flattened_mut(), 1.0);
        }
        vectorized!(for (at, &[a, b]) in self.factors[..len].iter().enumerate() {
            table[at] = times(table[a as usize], table[b as usize]);
        });
    }
}
