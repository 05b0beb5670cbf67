//! The two-sex procedure (Zeng, Stallard and Wang, section 3.2), one year after another.
//!
//! Step 1 projects the year, and divides its events by its mid-year
//! population. Step 2 scales both sexes' rates alike to the summary measures.

use super::adjust::{HIGHEST_FACTOR, Met, Missed, TOLERANCE, adjust, revive, worst_miss};
use super::experience::Summaries;
use super::forward::{Forward, Trial};
use super::{Experience, Fit, Work};
use crate::demography::{AgeGroup, Census, Change};
use crate::error::Result;
use crate::rates::YearRates;
use crate::scenario::Summary;

const MOST_ITERATIONS: usize = 100;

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
        forward: Forward::new(work.rates),
    };
    let (first, _) = procedure.try_year(&mut work.rates.years[0].clone());
    let base = procedure.measure(&first, &vec![1.0; goals.len()]);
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
    forward: Forward,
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
            let mut scaled = rates.clone();
            for (&(change, _), &factor) in self.wanted.iter().zip(&*factors) {
                scaled.rescale_unions(change, factor);
            }
            let (summaries, trial) = self.try_year(&mut scaled);
            let mut further = vec![1.0; factors.len()];
            let results = self.measure(&summaries, &further);
            let Some(worst) = worst_miss(targets, &results, TOLERANCE) else {
                *rates = scaled;
                self.forward.advance(trial);
                return Ok(Met { results, iterations });
            };
            // Nobody forms two unions in a year, however high the rates.
            if iterations == MOST_ITERATIONS || factors.iter().any(|&f| f > HIGHEST_FACTOR) {
                return Err(Missed::new(worst, targets, &results));
            }
            // A propensity is not proportional to its rates, so step 2 has an iteration of its own.
            adjust(targets, &mut further, TOLERANCE / 10.0, |further| {
                self.measure(&summaries, further)
            })?;
            factors.iter_mut().zip(further).for_each(|(factor, further)| *factor *= further);
        }
    }

    /// Step 1.
    fn try_year(&mut self, year: &mut YearRates) -> (Summaries, Trial) {
        let trial = self.forward.try_year(year);
        (Experience::of(&trial, year).summaries(&self.standard, self.ages), trial)
    }

    fn measure(&self, summaries: &Summaries, factors: &[f64]) -> Vec<f64> {
        let mut by_change = [1.0; 4];
        self.wanted
            .iter()
            .zip(factors)
            .for_each(|(wanted, &factor)| by_change[wanted.0 as usize] = factor);
        summaries.measure(&self.wanted, by_change)
    }
}
