//! Summary measures to schedules. It runs once, before either engine, and leaves fixed rates.

mod adjust;
mod age_adjusted;
mod experience;
mod markets;
mod one_sex;
mod shifts;
pub mod table;
mod two_sex;
mod vital;

pub use experience::Experience;
pub use one_sex::meet_propensities;

use crate::demography::Year;
use crate::error::Result;
use crate::rates::{self, Built, Rates};
use crate::scenario::{Goal, Scenario, Series};

/// One target in one year, and how it was met.
#[derive(Clone, Debug)]
pub struct Fit {
    /// The target's key in the scenario.
    pub key: String,
    pub year: Year,
    pub target: f64,
    pub result: f64,
    pub iterations: usize,
}

/// A scenario's final rates.
pub fn build(scenario: &Scenario) -> Result<Built> {
    calibrate(scenario).map(|(built, _)| built)
}

/// As [`build`], with every target. The results are those before `scale`.
pub fn calibrate(scenario: &Scenario) -> Result<(Built, Vec<Fit>)> {
    let mut built = rates::unscaled(scenario)?;
    let mut work =
        Work { scenario, rates: &mut built.rates, notes: &mut built.notes, fits: Vec::new() };
    vital::meet_targets(&mut work)?;
    markets::convert(&mut work)?;
    shifts::apply(&mut work)?;
    one_sex::meet_targets(&mut work)?;
    age_adjusted::follow_paths(&mut work, &built.paths)?;
    two_sex::meet_targets(&mut work)?;
    let fits = work.fits;
    rates::apply_scales(scenario, &mut built);
    check_births(scenario, &built.rates)?;
    Ok((built, fits))
}

/// A woman has one birth a year at most, so the engines could not carry out a higher rate.
fn check_births(scenario: &Scenario, rates: &rates::Rates) -> Result<()> {
    for (year, rates) in scenario.years().zip(&rates.years) {
        if let Some(rate) = rates.fertility.rate.0.iter().find(|&&rate| rate > 1.0) {
            let cause = format!(
                "gives a birth rate of {rate:.2} in {year}, after levels and scale; the most is 1 a year"
            );
            return Err(scenario.error("fertility.table", cause));
        }
    }
    Ok(())
}

/// The rates on their way to a scenario's targets.
struct Work<'a> {
    scenario: &'a Scenario,
    rates: &'a mut Rates,
    notes: &'a mut Vec<String>,
    fits: Vec<Fit>,
}

impl Work<'_> {
    /// A value for each simulated year.
    fn yearly(&self, series: &Series) -> Result<Vec<f64>> {
        rates::yearly_values(self.scenario, series)
    }

    /// A target for each simulated year, where the first year without targets has `base`.
    fn targets(&self, goal: &Goal, base: f64) -> Result<Vec<f64>> {
        let parts = self.yearly(&goal.value)?.into_iter().zip(self.yearly(&goal.of_base)?);
        Ok(parts.map(|(value, of_base)| value + of_base * base).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::tests::setting;

    #[test]
    fn a_scenario_without_targets_keeps_its_rates_to_the_last_bit() {
        let scenario = Scenario::load("ssa-1997", &setting(&["end_year=1996"])).unwrap();
        let [calibrated, plain] = [build, rates::build].map(|build| build(&scenario).unwrap());
        assert!(format!("{:?}", calibrated.rates.years) == format!("{:?}", plain.rates.years));
    }
}
