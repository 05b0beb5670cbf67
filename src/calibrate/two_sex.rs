//! The two-sex procedure (Zeng, Stallard and Wang, section 3.2), one year after another.
//!
//! Step 1 projects the year, and finds the rates that the market makes consistent on its mid-year
//! population. Step 2 scales both sexes' rates alike to the summary measures.

use super::adjust::{Met, Missed, TOLERANCE, adjust, revive, worst_miss};
use super::experience::Summaries;
use super::{Experience, Fit, Work};
use crate::demography::{AgeGroup, Census, Change, Group, Sex};
use crate::error::Result;
use crate::model::Event;
use crate::projection::Projection;
use crate::rates::{Rates, Timing, YearRates};
use crate::scenario::Summary;
use std::sync::Arc;

const MOST_ITERATIONS: usize = 100;
/// Below this share of the unions that the rates ask for, the market has run out of people.
const LEAST_SUPPLIED: f64 = 0.9;

pub(super) fn meet_targets(work: &mut Work) -> Result<()> {
    let scenario = work.scenario;
    let goals = &scenario.targets.two_sex;
    if goals.is_empty() {
        return Ok(());
    }
    let mut procedure = Procedure {
        wanted: goals.iter().map(|goal| (goal.0, goal.1)).collect(),
        standard: work.rates.start.census(),
        ages: scenario.targets.ages,
        coming: Rates { years: vec![work.rates.years[0].clone()], ..work.rates.clone() },
    };
    let base = procedure.measure(&procedure.try_year().summaries, &vec![1.0; goals.len()]);
    let targets = goals.iter().zip(base).map(|(goal, base)| work.targets(&goal.2, base));
    let targets = targets.collect::<Result<Vec<_>>>()?;
    let key = |i: usize| format!("targets.{}", goals[i].1.key(goals[i].0));
    let mut factors = vec![1.0; goals.len()];
    for (index, (year, rates)) in scenario.years().zip(&mut work.rates.years).enumerate() {
        let targets: Vec<f64> = targets.iter().map(|by_year| by_year[index]).collect();
        revive(&mut factors);
        let Met { results, iterations } =
            procedure.advance(rates, &targets, &mut factors).map_err(|missed| {
                scenario.error(&key(missed.index), format!("in {year} {}", missed.cause))
            })?;
        let fit = |i| Fit { key: key(i), year, target: targets[i], result: results[i], iterations };
        work.fits.extend((0..goals.len()).map(fit));
    }
    Ok(())
}

struct Procedure {
    wanted: Vec<(Change, Summary)>,
    /// The starting population, which standardises the general rates.
    standard: Census,
    ages: [AgeGroup; 2],
    /// The one year in hand, and the population at its start.
    coming: Rates,
}

/// What step 1 gives.
struct Trial {
    projection: Projection,
    experience: Experience,
    summaries: Summaries,
}

impl Procedure {
    /// Scales one year's `rates` to `targets`, from the guess in `factors`, and moves on a year.
    fn advance(
        &mut self,
        rates: &mut YearRates,
        targets: &[f64],
        factors: &mut [f64],
    ) -> std::result::Result<Met, Missed> {
        let mut iterations = 0;
        loop {
            iterations += 1;
            self.coming.years[0] = rates.clone();
            for (&(change, _), &factor) in self.wanted.iter().zip(&*factors) {
                self.coming.years[0].rescale_unions(change, factor);
            }
            let trial = self.try_year();
            let mut further = vec![1.0; factors.len()];
            let results = self.measure(&trial.summaries, &further);
            let Some(worst) = worst_miss(targets, &results, TOLERANCE) else {
                self.refuse_short_supply(&trial, targets)?;
                *rates = self.coming.years[0].clone();
                self.coming.start = Arc::new(trial.projection.population);
                self.coming.start_year = self.coming.start_year + 1;
                return Ok(Met { results, iterations });
            };
            if iterations == MOST_ITERATIONS {
                return Err(Missed::new(worst, targets, &results));
            }
            // A propensity is not proportional to its rates, so step 2 has an iteration of its own.
            adjust(targets, &mut further, TOLERANCE / 10.0, |further| {
                self.measure(&trial.summaries, further)
            })?;
            factors.iter_mut().zip(further).for_each(|(factor, further)| *factor *= further);
        }
    }

    fn try_year(&self) -> Trial {
        let (mut projection, year) = (Projection::new(&self.coming), &self.coming.years[0]);
        projection.step(year);
        let experience = Experience::between(
            &self.coming.start,
            &projection.population,
            year,
            self.coming.rules.timing,
        );
        Trial { summaries: experience.summaries(&self.standard, self.ages), experience, projection }
    }

    fn measure(&self, summaries: &Summaries, factors: &[f64]) -> Vec<f64> {
        let mut by_change = [1.0; 4];
        self.wanted
            .iter()
            .zip(factors)
            .for_each(|(wanted, &factor)| by_change[wanted.0 as usize] = factor);
        summaries.measure(&self.wanted, by_change)
    }

    /// Rates can meet any general rate on paper, but nobody forms two unions in a year.
    fn refuse_short_supply(
        &self,
        trial: &Trial,
        targets: &[f64],
    ) -> std::result::Result<(), Missed> {
        // Study 84's chances become hazards of at most about 20, which stops its iteration instead.
        let checked =
            self.wanted.iter().enumerate().filter(|_| self.coming.rules.timing == Timing::MidYear);
        for (index, &(change, _)) in checked {
            let event = match change {
                Change::Marriage => Event::Marriage,
                Change::Cohabitation => Event::Cohabitation,
                Change::Divorce | Change::Separation => continue,
            };
            let formed = trial
                .projection
                .ledger
                .events(self.coming.start_year, event, |group| group == Group::Men);
            if formed.total() < LEAST_SUPPLIED * trial.experience.events(Sex::Male, change) {
                let cause = format!(
                    "cannot reach {:.4}: too few people are free to form a union",
                    targets[index]
                );
                return Err(Missed { index, cause });
            }
        }
        Ok(())
    }
}
