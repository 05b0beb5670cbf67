//! Marriage rates by both single ages, for each year.

use super::formation::{self, Source};
use super::grids::{blocks, by_january_ages, keep_events};
use super::tables::Tables;
use super::teenagers::Onset;
use super::yearly::Yearly;
use super::{Formation, MatingFunction, Process, Rates, observed};
use crate::demography::{AgeGroup, Block, ByAge, Census, Grid, Marital, Market, ungroup_grid};
use crate::error::Result;
use crate::input::{Row, Table};
use crate::scenario::Marriage;
use std::sync::Arc;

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

/// A table of geometric rates, by single ages on 1 January.
pub(super) fn grids(
    tables: &mut Tables,
    table: &Table,
    unmarried: &[ByAge; 2],
    census: &Census,
) -> Result<Yearly<Arc<Grid>>> {
    // The starting population is evidence about the first year, whose onset then holds.
    let mut onset = None;
    tables.simulated(table).try_map(|rows| {
        let mut grid = geometric_rates(rows, unmarried)?;
        let blocks: Vec<_> = blocks(rows)?.into_iter().map(|block| block.1).collect();
        let onset = onset.get_or_insert_with(|| Onset::infer(&grid, &blocks, unmarried, census));
        onset.apply(&mut grid, &blocks, unmarried);
        Ok(Arc::new(by_january_ages(&grid)))
    })
}

/// Single-year rates by age at marriage that keep each block's marriages among `unmarried`.
///
/// A block's rate is its marriages over the geometric mean of two whole groups. With even pools,
/// its cells therefore add up to the rate times the geometric mean of the groups' widths.
pub(super) fn geometric_rates(rows: &[&Row], [men, women]: &[ByAge; 2]) -> Result<Grid> {
    let blocks = blocks(rows)?;
    let even = |&((first, second, rate), [a, b]): &(Block, [AgeGroup; 2])| -> Block {
        (a, b, rate * ((first.width() * second.width()) as f64).sqrt())
    };
    let mut rates = ungroup_grid(&blocks.iter().map(even).collect::<Vec<_>>());
    for ((first, second, rate), adult) in blocks {
        let marriages = rate * (men.total_in(first) * women.total_in(second)).sqrt();
        keep_events(&mut rates, adult, marriages, |a, b| (men[a] * women[b]).sqrt());
    }
    Ok(rates)
}
