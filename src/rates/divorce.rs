//! Divorce rates by both single ages, for each year.

use super::grids::{blocks, by_january_ages, cells, keep_events, read_rates};
use super::tables::Tables;
use super::{Dissolution, DissolutionPattern, Process, Rates, observed, one_sex};
use crate::demography::{AgeGroup, Block, Grid, Marital, Market, UnionClass, ungroup_grid};
use crate::error::Result;
use crate::input::Row;
use crate::scenario::Divorce;
use std::sync::Arc;

pub(super) fn add(tables: &mut Tables, settings: &Divorce, rates: &mut Rates) -> Result<()> {
    let levels = tables.attempt(|tables| tables.levels("divorce", settings.levels.as_ref()));
    let schedules = match &settings.crude_rate {
        Some(crude_rate) => one_sex::by_wife_age(tables, &settings.table, crude_rate)?,
        None => from_rates(tables, settings, rates)?,
    };
    for ((year, rates), schedule) in tables.scenario.years().zip(&mut rates.years).zip(schedules) {
        rates.divorce[Market::OppositeSex as usize] = levels
            .as_ref()
            .map(|levels| Dissolution { level: schedule.level * levels.at(year), ..schedule });
    }
    Ok(())
}

/// One schedule for each simulated year.
fn from_rates(tables: &mut Tables, settings: &Divorce, rates: &Rates) -> Result<Vec<Dissolution>> {
    let (spec, couples) =
        (&settings.table, rates.start.grid(UnionClass::married(Market::OppositeSex)));
    let grids = if let Some(keys) = &settings.observed {
        observed::prepare(tables, Process::Divorce, spec, keys, rates)?
    } else {
        let table = one_sex::grid_or_one_sex(tables, spec, |tables| read_rates(tables, spec))?;
        if one_sex::is_one_sex(&table) {
            return one_sex::dissolutions(tables, &table, &[Marital::Married]);
        }
        let rows = tables.simulated(&table);
        rows.try_map(|rows| Ok(Arc::new(by_january_ages(&single_ages(rows, couples)?))))?
    };
    let schedule =
        |year| Dissolution { pattern: DissolutionPattern::Grid(grids.at(year)), level: 1.0 };
    Ok(tables.scenario.years().map(schedule).collect())
}

/// Single-year rates by age at divorce that keep each block's divorces among `couples`.
pub(super) fn single_ages(rows: &[&Row], couples: Option<&Grid>) -> Result<Grid> {
    let blocks = blocks(rows)?;
    let summed = |&((_, _, rate), [a, b]): &(Block, [AgeGroup; 2])| {
        (a, b, rate * (a.width() * b.width()) as f64)
    };
    let mut rates = ungroup_grid(&blocks.iter().map(summed).collect::<Vec<_>>());
    let Some(couples) = couples else { return Ok(rates) };
    for ((_, _, rate), adult) in blocks {
        let divorces = rate * cells(adult).map(|cell| couples[cell]).sum::<f64>();
        keep_events(&mut rates, adult, divorces, |a, b| couples[(a, b)]);
    }
    Ok(rates)
}
