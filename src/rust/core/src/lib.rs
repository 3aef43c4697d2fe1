//! The mathematics of tailindex. This crate knows nothing of R.
//!
//! Data flows one way, through the layers that docs/architecture.md lists.
//!
//! X₁ ≥ X₂ ≥ … is the sample, m the number of positive values, and X_{k+1} the threshold at
//! level k. A figure that does not exist is NaN.

#[macro_use]
pub mod numeric;

pub mod analysis;
pub mod asymptotics;
pub mod auto;
pub mod bootstrap;
pub mod context;
pub mod control;
pub mod dependence;
pub mod diagnostics;
pub mod error;
pub mod estimator;
pub mod excess;
pub mod extreme_value;
pub mod finding;
pub mod fit;
pub mod groups;
pub mod hypothesis;
pub mod interval;
pub mod level;
pub mod likelihood;
pub mod model;
pub mod random;
pub mod regression;
pub mod risk;
pub mod sample;
pub mod screening;
pub mod second_order;
pub mod series;
pub mod study;
pub mod tables;
pub mod volatility;

pub use error::{Error, Fault, Result};
