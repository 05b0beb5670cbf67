//! Marriage rates by both single ages, for each year.

use super::formation::{self, Source};
use super::tables::Tables;
use super::{Formation, MatingFunction, Process, Rates, observed};
use crate::demography::{Marital, Market};
use crate::error::Result;
use crate::scenario::Marriage;

pub(super) fn add(tables: &mut Tables, settings: &Marriage, rates: &mut Rates) -> Result<()> {
    let by_status = settings.by_prior_status.as_ref();
    let by_status =
        by_status.and_then(|spec| tables.attempt(|t| t.by_status(spec, Marital::UNMARRIED)));
    let levels = tables.attempt(|tables| tables.levels("marriage", settings.levels.as_ref()));

    let (table, market, start) = (&settings.table, &settings.market, &rates.start.census());
    let source = Source { section: "marriage", table, market, by_status, start };
    let formations = match &settings.observed {
        Some(keys) => {
            let grids = observed::prepare(tables, Process::Marriage, table, keys, rates)?;
            source.of_grids(tables, MatingFunction::Geometric, &grids)
        }
        None => formation::read(tables, &source)?,
    };
    for ((year, rates), formation) in tables.scenario.years().zip(&mut rates.years).zip(formations)
    {
        rates.marriage[Market::OppositeSex as usize] =
            levels.as_ref().map(|levels| Formation { level: levels.at(year), ..formation });
    }
    Ok(())
}
