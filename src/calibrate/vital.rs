//! Targets for births, deaths and migrants, each of which depends on one schedule alone.

use super::{Fit, Work};
use crate::demography::{Age, ByAge, Sex};
use crate::error::Result;
use crate::rates::{Process, YOUNGEST_MOTHER, YearRates};
use crate::scenario::Series;
use libm::exp;

/// In years of age.
const TOLERANCE: f64 = 1e-5;
const MOST_ITERATIONS: usize = 60;

pub(super) fn meet_targets(work: &mut Work) -> Result<()> {
    let (fertility, migration) =
        (work.scenario.fertility.as_ref(), work.scenario.migration.as_ref());
    for sex in Sex::ALL {
        let key = format!("mortality.life_expectancy.{}", sex.name());
        let series = work.scenario.mortality.life_expectancy[sex].as_ref();
        each_year(work, &key, series, |rates, target| scale_mortality(rates, sex, target))?;
    }
    let series = fertility.and_then(|keys| keys.mean_age.as_ref());
    each_year(work, "fertility.mean_age", series, shift_births)?;
    // One factor meets each of these, which `rates` has already applied.
    let series = fertility.and_then(|keys| keys.total_fertility.as_ref());
    each_year(work, "fertility.total_fertility", series, |rates, _| {
        Ok((rates.fertility.rate.total(), 1))
    })?;
    if let Some(cohorts) = fertility.and_then(|keys| keys.cohorts.as_ref()) {
        // The later years are projected by cohort, and have no such target.
        let is_replaced =
            |fit: &Fit| fit.key == "fertility.total_fertility" && fit.year > cohorts.base_year;
        work.fits.retain(|fit| !is_replaced(fit));
    }
    let series = migration.and_then(|keys| keys.total.as_ref());
    each_year(work, "migration.total", series, |rates, _| Ok((rates.migration.net(), 1)))
}

/// The result and the iterations, or else the result that came nearest.
type Outcome = std::result::Result<(f64, usize), f64>;

fn each_year(
    work: &mut Work,
    key: &str,
    series: Option<&Series>,
    meet: impl Fn(&mut YearRates, f64) -> Outcome,
) -> Result<()> {
    let Some(series) = series else { return Ok(()) };
    let targets = work.scenario.years().zip(work.yearly(series)?);
    for ((year, target), rates) in targets.zip(&mut work.rates.years) {
        let (result, iterations) = meet(rates, target).map_err(|nearest| {
            let cause = format!("cannot reach {target:.2} in {year}: the nearest is {nearest:.2}");
            work.scenario.error(key, cause)
        })?;
        work.fits.push(Fit { key: key.into(), year, target, result, iterations });
    }
    Ok(())
}

/// One factor on the hazard at every age, from a thousandth to a thousand.
fn scale_mortality(rates: &mut YearRates, sex: Sex, target: f64) -> Outcome {
    let given = YearRates { mortality: rates.mortality.clone(), ..YearRates::default() };
    solve(target, 7.0, |decline| {
        let mut scaled = given.clone();
        scaled.rescale(Process::Mortality, exp(-decline));
        rates.mortality.probability[sex] = scaled.mortality.probability[sex];
        rates.mortality.life_expectancy[sex] = scaled.mortality.life_expectancy[sex];
        scaled.mortality.life_expectancy[sex][Age(0)]
    })
}

/// A shift of up to 20 years that keeps total fertility.
fn shift_births(rates: &mut YearRates, target: f64) -> Outcome {
    let given: ByAge = rates.fertility.rate;
    if given.total() == 0.0 {
        return Err(0.0);
    }
    solve(target, 20.0, |years| {
        let shifted = given.shifted(years, YOUNGEST_MOTHER);
        let Some(mean) = shifted.mean_age() else { return f64::from(YOUNGEST_MOTHER.0) };
        rates.fertility.rate = shifted.scaled(given.total() / shifted.total());
        mean
    })
}

/// Finds where a rising `measure` meets `target`, within `reach` of zero: by secants, or by halving
/// where a secant would leave the bracket. The last call of `measure` is at the solution.
fn solve(target: f64, reach: f64, mut measure: impl FnMut(f64) -> f64) -> Outcome {
    let (mut low, mut high) = (-reach, reach);
    let (mut at, mut before) = (0.0, (f64::NAN, f64::NAN));
    for iterations in 0..MOST_ITERATIONS {
        let result = measure(at);
        if (result - target).abs() <= TOLERANCE {
            return Ok((result, iterations));
        }
        *(if result < target { &mut low } else { &mut high }) = at;
        let secant = at + (target - result) * (at - before.0) / (result - before.1);
        before = (at, result);
        at = if low < secant && secant < high { secant } else { (low + high) / 2.0 };
    }
    Err(before.1)
}
