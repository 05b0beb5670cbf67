//! The steps from a scenario to its rates, in order.

use super::tables::Tables;
use super::{AdjustedPath, ObservedYear, PastYear, Process, Rates, Rules, Timing, YearRates};
use super::{
    age_adjusted, breakdowns, cohabitation, divorce, fertility, marriage, migration, mortality,
    population, same_sex,
};
use crate::demography::{BySex, Change, Status, Year};
use crate::error::{Error, Result};
use crate::input::Measure;
use crate::scenario::{Scenario, Series};
use std::{collections::BTreeSet, sync::Arc};

/// Enough history for the birth of the oldest founder's grandparents.
const LONGEST_PAST: i16 = 250;

/// A scenario's rates, and what the user should know about how they were made.
#[derive(Clone, Debug)]
pub struct Built {
    pub rates: Rates,
    /// Warnings: what was reconciled, estimated or assumed.
    pub notes: Vec<String>,
    /// The years of the marriages and divorces from which grids were prepared.
    pub observed: Vec<ObservedYear>,
    pub paths: Vec<AdjustedPath>,
}

/// The rates of a scenario that has no targets to calibrate.
#[cfg(test)]
pub fn build(scenario: &Scenario) -> Result<Built> {
    let mut built = unscaled(scenario)?;
    apply_scales(scenario, &mut built.rates);
    Ok(built)
}

/// A series' value in each simulated year.
pub fn yearly_values(scenario: &Scenario, series: &Series) -> Result<Vec<f64>> {
    let measures = &[Measure::Counts, Measure::Rates, Measure::Numbers];
    let values = Tables::new(scenario).series(series, measures)?;
    Ok(scenario.years().map(|year| values.at(year)).collect())
}

/// Reads and checks every table. An error lists all the problems found. `calibrate::build` goes on
/// from here to the final rates.
pub fn unscaled(scenario: &Scenario) -> Result<Built> {
    let mut tables = Tables::new(scenario);
    let rates = from_tables(&mut tables);
    let paths = [Process::Marriage, Process::Divorce]
        .map(|process| tables.attempt(|tables| age_adjusted::read(tables, process, &rates)));
    let paths = paths.into_iter().flatten().flatten().collect();
    Error::all(tables.problems)?;
    tables.notes.extend(stand_ins(scenario));
    let mut seen = BTreeSet::new();
    tables.notes.retain(|note| seen.insert(note.clone()));
    Ok(Built { rates, notes: tables.notes, observed: tables.observed, paths })
}

/// Names the invented tables in use, so that no result from them passes for an official one.
fn stand_ins(scenario: &Scenario) -> Option<String> {
    let names: Vec<_> = scenario.file_names().filter(|n| n.starts_with("illustrative-")).collect();
    let names = (!names.is_empty()).then(|| names.join(", "))?;
    Some(format!("these tables are invented stand-ins, not official figures: {names}"))
}

/// A step that fails leaves its part empty, so that later steps can still check their tables.
fn from_tables(tables: &mut Tables) -> Rates {
    let scenario = tables.scenario;
    let deaths = tables.attempt(mortality::Schedule::read);
    let births = scenario.fertility.as_ref();
    let births = births.and_then(|keys| tables.attempt(|t| fertility::Schedule::read(t, keys)));
    let vital = |year: Year| YearRates {
        mortality: deaths.as_ref().map(|deaths| deaths.at(year)).unwrap_or_default(),
        fertility: births.as_ref().map(|births| births.at(year)).unwrap_or_default(),
        ..YearRates::default()
    };
    let years: Vec<YearRates> = scenario.years().map(vital).collect();

    let history = [
        deaths.as_ref().and_then(|d| d.first_year()),
        births.as_ref().and_then(|b| b.first_year()),
    ];
    let earliest = history.into_iter().flatten().min().unwrap_or(scenario.start_year);
    let past = earliest.max(scenario.start_year + -LONGEST_PAST).through(scenario.start_year + -1);
    let past = past.map(vital).map(|year| PastYear {
        death_probability: year.mortality.probability,
        birth_rate: year.fertility.rate,
    });

    let dying: &BySex<_> = &years[0].mortality.probability;
    let start = tables.attempt(|tables| population::read(tables, dying)).unwrap_or_default();
    let anyone_cohabits = start.couples.iter().any(|c| c.class.statuses[0] != Status::Married);
    let mut rates = Rates {
        start_year: scenario.start_year,
        start: Arc::new(start),
        past: Arc::new(past.collect()),
        years,
        rules: Rules {
            timing: if scenario.rates_on_survivors { Timing::Survivors } else { Timing::MidYear },
            unmarried_migrants: scenario.migration.as_ref().is_some_and(|keys| keys.unmarried),
            cohabitation: anyone_cohabits || scenario.cohabitation.is_some(),
            fertility_by_status: scenario.fertility.as_ref().and_then(|keys| keys.by_marital),
            fertility_by_parity: scenario
                .fertility
                .as_ref()
                .and_then(|keys| keys.by_parity.clone()),
            ..Rules::default()
        },
        breakdowns: Arc::default(),
    };
    if let Some(keys) = &scenario.marriage {
        tables.attempt(|tables| marriage::add(tables, keys, &mut rates));
    }
    if let Some(keys) = &scenario.divorce {
        tables.attempt(|tables| divorce::add(tables, keys, &mut rates));
    }
    if let Some(keys) = &scenario.cohabitation {
        tables.attempt(|tables| cohabitation::add(tables, keys, &mut rates));
    }
    if let Some(keys) = &scenario.migration {
        tables.attempt(|tables| migration::add(tables, keys, &mut rates));
    }
    // These read the steps above, whose failures would only be reported twice.
    if tables.problems.is_empty() {
        tables.attempt(|tables| same_sex::add(tables, &mut rates));
        breakdowns::add(tables, &mut rates);
    }
    rates
}

/// Each process's `scale`, which comes after all levels and targets and leaves the past alone.
pub fn apply_scales(scenario: &Scenario, rates: &mut Rates) {
    for process in Process::ALL {
        let scale = match process {
            Process::Mortality => Some(scenario.mortality.scale),
            Process::Fertility => scenario.fertility.as_ref().map(|keys| keys.scale),
            Process::Marriage => scenario.marriage.as_ref().map(|keys| keys.scale),
            Process::Divorce => scenario.divorce.as_ref().map(|keys| keys.scale),
            Process::Migration => scenario.migration.as_ref().map(|keys| keys.scale),
        };
        rates.years.iter_mut().for_each(|year| year.rescale(process, scale.unwrap_or(1.0)));
    }
    if let Some(keys) = &scenario.cohabitation {
        rates
            .years
            .iter_mut()
            .for_each(|year| year.rescale_unions(Change::Cohabitation, keys.scale));
    }
}
