//! A sample sorted once, with the log-spacings that every estimator reads.

use crate::control::Control;
use crate::error::{choose, count};
use crate::numeric::memory::resize;
use crate::numeric::slices::ln_1p_all;
use crate::numeric::sort::{flip, sort_into};
use crate::{Error, Result};

/// A number of top values. The threshold at level k is X_{k+1}.
pub type Level = usize;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Side {
    #[default]
    Upper,
    Lower,
    Absolute,
}

impl Side {
    pub fn named(name: &str) -> Result<Self> {
        let sides = [("upper", Self::Upper), ("lower", Self::Lower), ("absolute", Self::Absolute)];
        choose("tail", name, &sides)
    }

    /// Never −0, so that all zeros tie.
    #[inline(always)]
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Upper => 0.0 + value,
            Self::Lower => 0.0 - value,
            Self::Absolute => value.abs(),
        }
    }
}

/// Observations in their own order, and how to read them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Data<'a> {
    pub values: &'a [f64],
    pub side: Side,
    /// The order of the sample quantile to subtract.
    pub shift: Option<f64>,
    /// Non-zero where a value is right-censored.
    pub censored: Option<&'a [i32]>,
    /// The length of the blocks within which values may be dependent; 0 asks for ⌊√n⌋.
    pub block_length: Option<usize>,
}

/// Which block of consecutive observations each sorted value came from.
#[derive(Clone, Debug)]
pub struct Blocks {
    pub length: usize,
    pub of_rank: Vec<u32>,
}

/// The buffers are kept from one sample to the next.
#[derive(Clone, Debug, Default)]
pub struct SortedSample {
    values: Vec<f64>,
    log_spacings: Vec<f64>,
    positive: usize,
    side: Side,
    origin: f64,
    /// The number of uncensored values among the top 1, 2, …; empty without censoring.
    events: Vec<u32>,
    blocks: Option<Blocks>,
}

impl SortedSample {
    pub fn new(data: &Data, control: &Control) -> Result<Self> {
        let mut sample = Self::default();
        sample.load(data, control)?;
        Ok(sample)
    }

    pub fn load(&mut self, data: &Data, control: &Control) -> Result<()> {
        let (side, n) = (data.side, data.values.len());
        resize(&mut self.values, n);
        self.side = side;
        self.events.clear();
        self.blocks = None;
        if data.censored.is_some() || data.block_length.is_some() {
            self.sort_with_positions(data);
        } else {
            sort_into(data.values, move |value| side.apply(value), &mut self.values, control);
        }
        control.check()?;
        self.check_finite()?;
        self.origin = match data.shift {
            Some(q) if n > 0 => {
                // The nudge keeps 100 × 0.29 from being rounded down to 28.
                let below = ((n as f64 * q * (1.0 + 1e-14)) as usize).min(n - 1);
                let origin = self.values[n - 1 - below];
                update!(&mut self.values, |value| value - origin);
                origin
            }
            _ => 0.0,
        };
        self.take_logs()
    }

    /// Replaces the values by `n` that `fill` writes in descending order.
    pub fn refill(&mut self, n: usize, fill: impl FnOnce(&mut [f64]) -> Result<()>) -> Result<()> {
        resize(&mut self.values, n);
        fill(&mut self.values)?;
        self.take_logs()
    }

    fn sort_with_positions(&mut self, data: &Data) {
        let observed = |at: usize| data.censored.map_or(true, |flags| flags[at] == 0);
        // Among ties a censored value ranks higher, as it is known to be larger.
        let key = |(at, &value): (usize, &f64)| {
            (flip(data.side.apply(value)).to_bits(), observed(at), at as u32)
        };
        let mut order: Vec<(u64, bool, u32)> = data.values.iter().enumerate().map(key).collect();
        order.sort_unstable();
        for (value, item) in self.values.iter_mut().zip(&order) {
            *value = flip(f64::from_bits(item.0));
        }
        if data.censored.is_some() {
            self.events.extend(order.iter().scan(0, |events, item| {
                *events += u32::from(item.1);
                Some(*events)
            }));
        }
        self.blocks = data.block_length.map(|asked| {
            let length =
                if asked > 0 { asked } else { (order.len().max(1) as f64).sqrt() as usize };
            Blocks { length, of_rank: order.iter().map(|item| item.2 / length as u32).collect() }
        });
    }

    /// Infinities and NaN sort to the ends.
    fn check_finite(&self) -> Result<()> {
        let ends = self.values.first().into_iter().chain(self.values.last());
        if ends.into_iter().all(|value| value.is_finite()) {
            return Ok(());
        }
        let how_many = |bad: fn(&&f64) -> bool| self.values.iter().filter(bad).count();
        let values = |n: usize| if n == 1 { "value" } else { "values" };
        Err(match (how_many(|v| v.is_nan()), how_many(|v| v.is_infinite())) {
            (0, n) => Error::new(format!("`x` has {} infinite {}.", count(n), values(n)))
                .hint("Remove them, or mark their known lower bounds as `censored`."),
            (n, _) => Error::new(format!("`x` has {} missing {}.", count(n), values(n)))
                .hint("Set `na.rm = TRUE` to leave them out."),
        })
    }

    fn take_logs(&mut self) -> Result<()> {
        self.check_finite()?;
        let values = &self.values;
        self.positive = values.partition_point(|&value| value > 0.0);
        resize(&mut self.log_spacings, self.positive.saturating_sub(1));
        if self.positive < 2 {
            return Ok(());
        }
        // From the relative gap, because a difference of logarithms cancels on shifted data.
        update!(&mut self.log_spacings, values, &values[1..], |_, high, low| (high - low) / low);
        ln_1p_all(&mut self.log_spacings);
        if (values[0] / values[self.positive - 1]).is_infinite() {
            for (spacing, pair) in self.log_spacings.iter_mut().zip(values.windows(2)) {
                if spacing.is_infinite() {
                    *spacing = pair[0].ln() - pair[1].ln();
                }
            }
        }
        Ok(())
    }

    /// X₁ ≥ X₂ ≥ …, after the choice of side and the shift.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// n.
    pub fn size(&self) -> usize {
        self.values.len()
    }

    /// m.
    pub fn positive(&self) -> usize {
        self.positive
    }

    /// ln X_i − ln X_{i+1} for i = 1..m − 1. U_i is i times that.
    pub fn log_spacings(&self) -> &[f64] {
        &self.log_spacings
    }

    /// How many values equal X₁.
    pub fn tied_at_top(&self) -> usize {
        self.values.partition_point(|&value| value == self.values[0])
    }

    pub fn side(&self) -> Side {
        self.side
    }

    /// −1 where the sample was negated, else 1.
    pub fn sign(&self) -> f64 {
        if self.side == Side::Lower {
            -1.0
        } else {
            1.0
        }
    }

    /// A value on the scale of [`Self::values`], put back on the scale of the data.
    pub fn to_data_scale(&self, value: f64) -> f64 {
        self.sign() * (value + self.origin)
    }

    pub fn to_sample_scale(&self, value: f64) -> f64 {
        self.sign() * value - self.origin
    }

    /// X_{k+1} on the scale of the data.
    pub fn threshold(&self, k: Level) -> f64 {
        self.to_data_scale(self.values[k])
    }

    pub fn is_censored(&self) -> bool {
        !self.events.is_empty()
    }

    /// How many of the top k are not censored.
    pub fn events_in_top(&self, k: Level) -> usize {
        self.events.get(k.wrapping_sub(1)).map_or(k, |&events| events as usize)
    }

    pub fn uncensored_share(&self, k: Level) -> f64 {
        self.events_in_top(k) as f64 / k as f64
    }

    /// Whether X_rank is observed and not censored.
    pub fn is_event(&self, rank: usize) -> bool {
        self.events_in_top(rank) > self.events_in_top(rank - 1)
    }

    pub fn blocks(&self) -> Option<&Blocks> {
        self.blocks.as_ref()
    }
}
