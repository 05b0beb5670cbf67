//! Validating a run from its folder.

use crate::error::{Error, Result};
use crate::output::{Contents, Stored, read_totals};
use crate::validate::{Circumstances, Estimate, Quantity, Standard, Validation};
use std::collections::BTreeMap;
use std::path::Path;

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
        let (layout, shards) = (&run.manifest.layout, design.shards.max(1));
        let (agents, weight) =
            (design.agents / u64::from(shards), design.weight * f64::from(shards));
        standard.circumstances.get_or_insert(Circumstances::new(layout, agents, weight));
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

    standard.circumstances = None;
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
