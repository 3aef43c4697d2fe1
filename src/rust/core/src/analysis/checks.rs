//! Refusals that name the fitters which can do what was asked.

use crate::auto::{self, Auto};
use crate::error::listed;
use crate::estimator::registry::CATALOGUE;
use crate::estimator::{Fits, Kind, Traits};
use crate::fit::Fitter;
use crate::sample::{Scheme, SortedSample};
use crate::{Fault, Result};

/// The names of the fitters with some trait.
fn able(has: impl Fn(&Traits) -> bool) -> Vec<&'static str> {
    let named = CATALOGUE.iter().map(|entry| (entry.name, entry.traits));
    let all = [(Auto.name(), Auto.traits())].into_iter().chain(named);
    all.filter(|(_, traits)| has(traits)).map(|(name, _)| name).collect()
}

/// Refuses a way of observing that the fitter does not allow for.
pub fn check_sample(fitter: &dyn Fitter, sample: &SortedSample) -> Result<()> {
    let Some(scheme) = sample.schemes().find(|scheme| !fitter.traits().takes.contains(scheme))
    else {
        return Ok(());
    };
    let names = listed(able(|traits| traits.takes == Scheme::ALL));
    Err(Fault::Unsupported
        .because(format!("\"{}\" cannot take {}.", fitter.name(), scheme.label()))
        .hint(format!("The estimators {names} can.")))
}

/// Refuses a kind of interval that the fitter lacks, or lacks for this sample.
pub fn check_interval(fitter: &dyn Fitter, sample: &SortedSample, kind: Kind) -> Result<()> {
    let (traits, name) = (fitter.traits(), kind.name());
    if !traits.has_interval(kind) {
        let own = match fitter.name() {
            auto::NAME => "the default method".into(),
            name => listed([name]),
        };
        let owners = listed(able(|traits| traits.has_interval(kind)));
        return Err(Fault::Unsupported
            .because(format!("`type = \"{name}\"` is for {owners}, not for {own}."))
            .hint(match traits.fits {
                Fits::Maxima => "Use \"profile\" or \"wald\".",
                _ => "Use \"wald\" or \"score\".",
            }));
    }
    let blocks = sample.blocks().map(|_| "`dependence = \"blocks\"`");
    let bars = |scheme: &Scheme| *scheme == Scheme::Censored || !sample.is_simple();
    match sample.schemes().find(bars).map(Scheme::label).or(blocks) {
        Some(clash) if traits.plain_interval == Some(kind) => Err(Fault::Unsupported
            .because(format!("`type = \"{name}\"` cannot be combined with {clash}."))
            .hint("It assumes independent, exact values. Use \"wald\" or \"score\".")),
        _ => Ok(()),
    }
}
