//! What depends on the order and the times of the observations: records, clusters of extremes,
//! return levels, windows and backtests.

pub mod backtest;
pub mod calendar;
pub mod clock;
pub mod exceedances;
pub mod extremal;
pub mod forecasts;
pub mod rate;
pub mod record;
pub mod returns;
pub mod sliding;
pub mod storms;
