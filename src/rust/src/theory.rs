//! The catalogue, and what theory says of each estimator.

use crate::convert::{self, Record};
use crate::job::respond;
use crate::output::{columns, doubles, strings};
use extendr_api::prelude::*;
use tailindex_core::asymptotics::{efficiency, lmse, SameOrder, Tail};
use tailindex_core::auto::Auto;
use tailindex_core::estimator::registry::{Entry, CATALOGUE};
use tailindex_core::estimator::{Fits, SecondOrderUse, Settings, Traits, SECOND_ORDER};
use tailindex_core::fit::{Fitter, Gev};
use tailindex_core::level::RULES;
use tailindex_core::numeric::memory::{collected, try_collected};
use tailindex_core::numeric::simd::instructions;
use tailindex_core::Result;

/// What the catalogue says of a fitter.
struct Listing<'a> {
    name: &'a str,
    title: &'a str,
    settings: &'a [(&'a str, &'a str)],
    range: &'a str,
    reference: &'a str,
    traits: Traits,
    no_interval: &'a str,
}

impl Listing<'_> {
    fn of(entry: &Entry) -> Result<Self> {
        let &Entry { name, title, settings, range, reference, traits, .. } = entry;
        let no_interval = entry.build(&Settings::default())?.why_no_interval();
        Ok(Self { name, title, settings, range, reference, traits, no_interval })
    }

    fn describe(self) -> List {
        let shared = SECOND_ORDER.into_iter().filter(|_| self.traits.fits != Fits::Maxima);
        let accepts: Vec<&str> =
            self.settings.iter().map(|(name, _)| *name).chain(shared).collect();
        list!(
            name = self.name,
            title = self.title,
            settings =
                strings(self.settings.iter().map(|(name, usual)| format!("{name} = {usual}"))),
            accepts = strings(accepts.into_iter()),
            range = self.range,
            reference = self.reference,
            reduced_bias = self.traits.second_order == SecondOrderUse::ReducedBias,
            second_order = self.traits.second_order != SecondOrderUse::Unused,
            pointwise = self.traits.pointwise,
            location_free = self.traits.location_free,
            no_interval = self.no_interval,
            discrete = self.traits.fits == Fits::Discrete,
            has_scale = self.traits.fits == Fits::Scale
        )
    }
}

#[extendr]
fn catalogue() -> Robj {
    respond(1, |_| {
        let auto = Listing {
            name: Auto.name(),
            title: "default method",
            settings: &[],
            range: "any tail",
            reference: "this package",
            traits: Auto.traits(),
            no_interval: Auto.why_no_interval(),
        };
        let gev = Listing {
            name: Gev.name(),
            title: "generalized extreme value",
            reference: "Prescott and Walden (1980)",
            range: "gamma > -1, block maxima",
            traits: Gev.traits(),
            ..auto
        };
        let listings = try_collected(CATALOGUE.iter().map(Listing::of).chain([Ok(gev), Ok(auto)]))?;
        let estimators = List::from_values(listings.into_iter().map(Listing::describe));
        let rules = strings(RULES.iter().map(|&(name, _)| name));
        let simd = format!("{:?}", instructions()).to_lowercase();
        Ok(list!(estimators = estimators, rules = rules, simd = simd).into())
    })
}

/// Fails if the name or a setting is wrong.
#[extendr]
fn check_estimator(estimator: Robj) -> Robj {
    respond(1, |job| convert::fitter(&estimator, job).map(|_| ().into()))
}

/// From `gamma`, `rho` and `beta` of equal lengths.
fn tails(record: &Record) -> Result<Vec<Tail>> {
    let triples =
        record.numbers("gamma")?.iter().zip(record.numbers("rho")?).zip(record.numbers("beta")?);
    Ok(collected(triples.map(|((&gamma, &rho), &beta)| Tail { gamma, rho, beta })))
}

/// `points` holds the tails and a size `n` for each.
#[extendr]
fn expansions(estimator: Robj, points: Robj) -> Robj {
    respond(1, |job| {
        let (estimator, points) = (convert::estimator(&estimator, job)?, Record::new(&points));
        let (tails, sizes) = (tails(&points)?, points.numbers("n")?);
        let (expansions, tuned) = job.run(tails.len() > 1000, |control| {
            let checked = || tails.iter().map(|tail| control.check().map(|()| tail));
            let expansions = try_collected(checked().map(|tail| Ok(estimator.expansion(tail?))))?;
            let names = estimator.method.tuning(-1.0);
            let setting = |at: usize| {
                try_collected(checked().map(|tail| {
                    let (_, value) = estimator.method.tuning(tail?.rho)[at];
                    Ok(value)
                }))
            };
            let named = |(at, (name, _))| Ok((name, setting(at)?));
            Ok((expansions, try_collected(names.into_iter().enumerate().map(named))?))
        })?;
        let at_each = |figure: &dyn Fn(usize) -> f64| doubles((0..tails.len()).map(figure));
        let figures = list!(
            sd = at_each(&|at| expansions[at].sd),
            bias = at_each(&|at| expansions[at].bias),
            lmse = at_each(&|at| lmse(expansions[at].sd, expansions[at].bias, tails[at].rho)),
            k0 = at_each(&|at| expansions[at].optimal_level(&tails[at], sizes[at]))
        );
        let tuning = tuned.into_iter().map(|(name, values)| (name, doubles(values)));
        Ok(list!(figures = figures, tuning = List::from_pairs(tuning)).into())
    })
}

#[extendr]
fn efficiencies(estimator: Robj, reference: Robj, points: Robj) -> Robj {
    respond(1, |job| {
        let (estimator, reference) =
            (convert::estimator(&estimator, job)?, convert::estimator(&reference, job)?);
        let tails = tails(&Record::new(&points))?;
        let ratios = job.run(tails.len() > 1000, |control| {
            try_collected(tails.iter().map(|tail| {
                control.check()?;
                Ok(efficiency(estimator.expansion(tail), reference.expansion(tail), tail.rho))
            }))
        })?;
        Ok(doubles(ratios))
    })
}

/// The corrected Hill when k/k1 → q. `points` holds the tails, and `q` and `rho2` for each.
#[extendr]
fn same_order(points: Robj, tau: f64) -> Robj {
    respond(1, |_| {
        let points = Record::new(&points);
        let (tails, shares, thirds) =
            (tails(&points)?, points.numbers("q")?, points.numbers("rho2")?);
        let order = |at: usize| SameOrder { q: shares[at], rho: tails[at].rho };
        let bias = |at: usize| order(at).third_order_bias(tails[at].gamma, thirds[at], tau);
        let rows = collected(0..tails.len());
        Ok(columns!(
            rows,
            |&at| sd = tails[at].gamma * order(at).deviation(),
            sd_propagated = tails[at].gamma * order(at).propagated_deviation(),
            bias_a2 = bias(at).of_square,
            bias_ab = bias(at).of_product
        ))
    })
}

extendr_module! {
    mod theory;
    fn catalogue;
    fn check_estimator;
    fn expansions;
    fn efficiencies;
    fn same_order;
}
