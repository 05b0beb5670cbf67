//! Marriage and divorce scaled to each year's age-adjusted rate (SSA 2025, equation 1.6.2).

use super::{Fit, Work, same_sex};
use crate::demography::{ByAge, Market, Sex, Year, harmonic_factors};
use crate::error::Result;
use crate::market::{Mating, Unions};
use crate::model::Event;
use crate::projection::Projection;
use crate::rates::{AdjustedPath, DissolutionPattern, MatingFunction, Process, YearRates};
use crate::scenario::{SameSexGrid, Scenario};

const CLOSE_ENOUGH: f64 = 1e-7;
const MOST_ROUNDS: usize = 100;

pub(super) fn follow_paths(work: &mut Work, paths: &[AdjustedPath]) -> Result<()> {
    let scenario = work.scenario;
    let mut starts = Vec::new();
    for path in paths {
        let own = adjusted_rate(scenario, path, scenario.start_year, &work.rates.years[0])?;
        starts.push(path.start.unwrap_or(own));
    }
    if paths.iter().any(|path| path.crude_start.is_some()) {
        meet_crude_rates(work, paths, &mut starts)?;
    }
    for (path, start) in paths.iter().zip(starts) {
        for (year, rates) in scenario.years().zip(&mut work.rates.years) {
            let target = path.approach.slowing(year, [start, path.ultimate]);
            scale_to(scenario, path, year, rates, target)?;
            let result =
                if target > 0.0 { adjusted_rate(scenario, path, year, rates)? } else { 0.0 };
            work.fits.push(Fit { key: key(path), year, target, result, iterations: 1 });
        }
    }
    Ok(())
}

fn key(path: &AdjustedPath) -> String {
    format!("{}.age_adjusted", path.process.name())
}

/// The events that the opposite-sex rates give in the standard population, over its size.
fn adjusted_rate(
    scenario: &Scenario,
    path: &AdjustedPath,
    year: Year,
    rates: &YearRates,
) -> Result<f64> {
    let (market, exposure) = (Market::OppositeSex as usize, &path.standard.exposure);
    let refuse = |cause: &str| Err(scenario.error(&key(path), cause));
    let rate = match (path.process, &rates.marriage[market], &rates.divorce[market]) {
        (Process::Marriage, Some(marriage), _)
            if marriage.function == MatingFunction::Geometric =>
        {
            marriage.level * path.standard.unpartnered_exposure.adjusted_rate(&marriage.grid)
        }
        (Process::Marriage, Some(marriage), _) => {
            let mating = Mating::new(marriage);
            Unions::among(&mating, &path.standard.unpartnered).by_age(0).total() / exposure.whole
        }
        (_, _, Some(divorce)) => match &divorce.pattern {
            DissolutionPattern::Grid(grid) => divorce.level * exposure.adjusted_rate(grid),
            _ => return refuse("needs divorce rates by both spouses' ages"),
        },
        _ => 0.0,
    };
    let rate =
        rate + if path.process == Process::Marriage { of_cohabitants(path, rates) } else { 0.0 };
    if rate > 0.0 {
        return Ok(rate);
    }
    refuse(&format!(
        "cannot be reached: the rates of {year} give no events in the standard population"
    ))
}

/// The part of the age-adjusted marriage rate that the standard's cohabiting couples give: the
/// harmonic mean of the two sexes' marriages (Zeng, Stallard and Wang, B-14 and B-15).
fn of_cohabitants(path: &AdjustedPath, rates: &YearRates) -> f64 {
    let Some(schedule) = rates.cohabitation.as_ref().map(|rates| &rates.marriage) else {
        return 0.0;
    };
    let DissolutionPattern::OneSex(own) = &schedule.pattern else { return 0.0 };
    let marriages = Sex::ALL.map(|sex| {
        let events = |(people, rates): (&ByAge, &ByAge)| people.times(rates).total();
        path.standard.cohabiting[sex as usize].iter().zip(&own[sex]).map(events).sum::<f64>()
    });
    schedule.level * marriages[0] * harmonic_factors(marriages)[0] / path.standard.exposure.whole
}

/// The same-sex markets follow, unless they have tables of their own.
fn scale_to(
    scenario: &Scenario,
    path: &AdjustedPath,
    year: Year,
    rates: &mut YearRates,
    target: f64,
) -> Result<()> {
    let factor = target / adjusted_rate(scenario, path, year, rates)?;
    let is_marriage = path.process == Process::Marriage;
    let grid =
        scenario.same_sex.as_ref().map(|s| if is_marriage { &s.marriage } else { &s.divorce });
    let markets = if matches!(grid, Some(SameSexGrid::StandIn(_))) { Market::ALL.len() } else { 1 };
    if is_marriage {
        rates.marriage[..markets].iter_mut().flatten().for_each(|m| m.level *= factor);
        rates.cohabitation.iter_mut().for_each(|rates| rates.marriage.level *= factor);
    } else {
        rates.divorce[..markets].iter_mut().flatten().for_each(|d| d.level *= factor);
    }
    Ok(())
}

/// Moves `starts` until the projection's first year has each `crude_start`: the events of all
/// markets per person at mid-year. Marriage and divorce feed each other, so they move together.
fn meet_crude_rates(work: &mut Work, paths: &[AdjustedPath], starts: &mut [f64]) -> Result<()> {
    let (scenario, year) = (work.scenario, work.scenario.start_year);
    for iterations in 1.. {
        let mut trial = work.rates.years[0].clone();
        for (path, &start) in paths.iter().zip(&*starts) {
            scale_to(scenario, path, year, &mut trial, start)?;
        }
        let projection = same_sex::first_year(work, &mut trial)?.projection;
        let mut fits = Vec::new();
        for (path, start) in paths.iter().zip(&mut *starts) {
            let Some(target) = path.crude_start else { continue };
            let result = crude_rate(&projection, path.process, year);
            let fit = Fit { key: key(path) + ".crude_start", year, target, result, iterations };
            if !is_met(&fit) {
                *start *= target / result;
                if iterations == MOST_ROUNDS || !(0.0..1e3).contains(start) {
                    let cause = format!("cannot be reached; the search ended at {result:.6}");
                    return Err(scenario.error(&fit.key, cause));
                }
            }
            fits.push(fit);
        }
        if fits.iter().all(is_met) {
            work.fits.extend(fits);
            break;
        }
    }
    Ok(())
}

fn is_met(fit: &Fit) -> bool {
    (fit.result / fit.target - 1.0).abs() < CLOSE_ENOUGH
}

fn crude_rate(projection: &Projection, process: Process, year: Year) -> f64 {
    let ledger = &projection.ledger;
    let event = if process == Process::Marriage { Event::Marriage } else { Event::Divorce };
    let [opening, closing] = [year, year + 1].map(|year| ledger.people(year, |_, _| true).total());
    // Both counts are double: the events by spouse, and the people by date.
    ledger.events(year, event, |_| true).total() / (opening + closing)
}
