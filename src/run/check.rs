//! Validating a run: as it finishes, and later from its folder.

use super::study::Study;
use super::tally::{Bench, Tally};
use crate::demography::Age;
use crate::error::{Error, Result};
use crate::micro::{Seed, Setup};
use crate::model::Event;
use crate::output::{Contents, Stored, read_totals};
use crate::projection::children::OLDEST_CHILD;
use crate::validate::{Estimate, Kind, Moments, Quantity, Standard, Validation};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::Path;

/// A run with fewer shards than this takes its variances from as many extra, small shards.
const FEWEST_SHARDS: u32 = 16;
const LARGEST_PILOT: u64 = 12_500;
/// The variance that rounding alone can give one shard's count.
const ROUNDING_VARIANCE: f64 = 0.25;
/// Orphans are held to the projection only if at most this share of children is of unknown status.
const MOST_UNKNOWN: f64 = 0.001;

pub(super) fn validate(study: &Study, tally: &Tally) -> Result<Validation> {
    let (design, moments) = (&study.design, &tally.moments);
    let agents = (design.agents * u64::from(design.replications)) as f64;
    let weight = design.weight / f64::from(design.replications);
    let pilot = (moments.shards < FEWEST_SHARDS.into()).then(|| pilot(study)).transpose()?;
    let (spread, spread_agents) =
        pilot.as_ref().map_or((moments, agents), |(pilot, agents)| (pilot, *agents));

    let mut estimates = Vec::new();
    study.central.projection.measure(|quantity, _| {
        let index = estimates.len();
        // A count's variance grows with its mean, so a sample that fell short would understate it.
        let (seen, expected) = (spread.observed(index).abs(), spread.expected(index).abs());
        let shortfall = if quantity.kind() == Kind::Migration {
            1.0
        } else {
            (expected / seen.max(1.0)).clamp(1.0, 2.0)
        };
        let variance =
            spread.variance(index) * shortfall * spread.shards as f64 * agents / spread_agents;
        let standard_error =
            weight * variance.max(ROUNDING_VARIANCE * moments.shards as f64).sqrt();
        let (micro, reference) =
            (weight * moments.observed(index), weight * moments.expected(index));
        estimates.push(Estimate { quantity, micro, reference, standard_error });
    });
    let standard = Standard {
        false_alarm: Standard::FALSE_ALARM,
        margin: Standard::MARGIN,
        degrees_of_freedom: spread.shards - 1,
        people_per_agent: weight * (agents / spread_agents).max(1.0),
        orphans_comparable: orphans_are_comparable(study, tally),
        aligned: design.aligned,
    };
    Ok(Validation::new(estimates, standard))
}

/// Shards that serve only to measure variances, and their agents in all.
fn pilot(study: &Study) -> Result<(Moments, f64)> {
    // They take the replications' own rates in turn, since a population that grows varies more.
    let replications =
        (1..=study.design.replications).into_par_iter().map(|number| study.replication(number));
    let replications: Vec<_> = replications.collect::<Result<_>>()?;
    let agents = (study.design.agents / u64::from(study.design.shards)).min(LARGEST_PILOT) as u32;
    let start = || (Bench::new(study.layout()), Moments::default());
    let each = (0..FEWEST_SHARDS).into_par_iter().with_min_len(2).fold(
        start,
        |(mut bench, mut moments), shard| {
            let setup = Setup {
                seed: Seed { run: study.design.seed, replication: 0, shard },
                agents,
                keep_unions: false,
                grandparents: false,
            };
            bench.simulate(
                &replications[shard as usize % replications.len()],
                setup,
                study.design.aligned,
                &mut moments,
                |_| {},
            );
            (bench, moments)
        },
    );
    let moments = each.map(|(_, moments)| moments).reduce(Moments::default, |mut all, some| {
        all.merge(&some);
        all
    });
    Ok((moments, f64::from(agents * FEWEST_SHARDS)))
}

/// Equation 1.8.6 knows no mortality by marital status, no migrants and no unknown parents.
fn orphans_are_comparable(study: &Study, tally: &Tally) -> bool {
    let (mut children, mut known) = (0.0, 0.0);
    for year in study.layout().years() {
        let people = tally.ledger.people(year, |_, _| true);
        for age in Age(0).through(OLDEST_CHILD) {
            children += people[age] as f64;
            known += tally.orphans.fates(year, age).iter().sum::<i64>() as f64;
        }
    }
    let migrants =
        [Event::Immigration, Event::Emigration].map(|event| study.central.projection.total(event));
    let uniform = study.rates().years.iter().all(|year| year.mortality.by_marital.is_none());
    uniform && migrants == [0.0; 2] && known >= (1.0 - MOST_UNKNOWN) * children
}

/// A stored run, judged.
pub struct Checked {
    pub validation: Validation,
    /// What it was held against, for a sentence.
    pub reference: String,
}

/// Judges the run in `folder` by its tables as they now are, against its own projection or
/// `against`: another run, a projection, or a table of totals.
pub fn check(folder: &Path, against: Option<&Path>, margin: Option<f64>) -> Result<Checked> {
    let run = Stored::open(folder)?;
    let (Some(design), Some(validated)) = (run.manifest.simulation, run.manifest.validation) else {
        return Err(Error::input(format!(
            "{} is a projection, and only a run can be validated",
            folder.display()
        )));
    };
    let mut standard =
        Standard { margin: margin.unwrap_or(validated.standard.margin), ..validated.standard };
    let mut estimates = current_estimates(&run)?;
    let Some(against) = against else {
        // With uncertain rates each replication had a projection of its own, whose mean is stored.
        if !design.uncertain_rates {
            let projected = Stored::open(&folder.join("macro"))?.quantities()?;
            estimates.iter_mut().for_each(|e| {
                e.reference = projected.get(&e.quantity).copied().unwrap_or(e.reference)
            });
        }
        return Ok(Checked {
            validation: Validation::new(estimates, standard),
            reference: "its projection".into(),
        });
    };

    let uncertain = |folder: &Path| {
        Error::input(format!(
            "{} has uncertain rates, which standard errors of sampling do not cover: use `kinsim compare`",
            folder.display()
        ))
    };
    if design.uncertain_rates {
        return Err(uncertain(folder));
    }
    let exact = |values: BTreeMap<Quantity, f64>| {
        values.into_iter().map(|(quantity, value)| (quantity, (value, 0.0))).collect()
    };
    let mut same_years = false;
    let other: BTreeMap<Quantity, (f64, f64)> = if against.is_file() {
        exact(read_totals(against)?)
    } else {
        let other = Stored::open(against)?;
        same_years = other.manifest.layout.years().eq(run.manifest.layout.years());
        match other.manifest.validation.filter(|_| other.manifest.contents == Contents::Run) {
            _ if other.manifest.simulation.is_some_and(|design| design.uncertain_rates) => {
                return Err(uncertain(against));
            }
            None => exact(other.quantities()?),
            Some(theirs) => {
                standard.degrees_of_freedom =
                    standard.degrees_of_freedom.min(theirs.standard.degrees_of_freedom);
                standard.people_per_agent =
                    standard.people_per_agent.max(theirs.standard.people_per_agent);
                standard.orphans_comparable = true;
                current_estimates(&other)?
                    .into_iter()
                    .map(|e| (e.quantity, (e.micro, e.standard_error)))
                    .collect()
            }
        }
    };
    // A sum over the run needs the other side to have every one of its years.
    let over_run = |quantity: &Quantity| {
        let years = run
            .manifest
            .layout
            .years()
            .map(|year| other.get(&Quantity { year: Some(year), ..quantity.clone() }));
        years
            .map(|found| found.filter(|(_, error)| *error == 0.0).map(|(value, _)| value))
            .sum::<Option<f64>>()
            .map(|sum| (sum, 0.0))
    };
    estimates.retain_mut(|estimate| {
        let whole = estimate.quantity.year.is_none() && !same_years;
        let found = if whole {
            over_run(&estimate.quantity)
        } else {
            other.get(&estimate.quantity).copied()
        };
        found
            .inspect(|&(value, error)| {
                (estimate.reference, estimate.standard_error) =
                    (value, estimate.standard_error.hypot(error))
            })
            .is_some()
    });
    if estimates.is_empty() {
        return Err(Error::input(format!(
            "{} and {} have no year and quantity in common",
            folder.display(),
            against.display()
        )));
    }
    Ok(Checked {
        validation: Validation::new(estimates, standard),
        reference: against.display().to_string(),
    })
}

/// The stored standard errors, with the values that the run's tables hold now.
fn current_estimates(run: &Stored) -> Result<Vec<Estimate>> {
    let (mut estimates, values) = (run.estimates()?, run.quantities()?);
    estimates
        .iter_mut()
        .for_each(|e| e.micro = values.get(&e.quantity).copied().unwrap_or(e.micro));
    Ok(estimates)
}
