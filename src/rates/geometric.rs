//! Grouped rates of the geometric market to rates by both single ages.

use super::grids::{blocks, by_january_ages, keep_events};
use super::tables::Tables;
use super::teenagers::Onset;
use super::yearly::Yearly;
use crate::demography::{AgeGroup, Block, ByAge, Census, Grid, ungroup_grid};
use crate::error::Result;
use crate::input::{Row, Table};
use std::sync::Arc;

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
        let mut grid = single_ages(rows, unmarried)?;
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
pub(super) fn single_ages(rows: &[&Row], [men, women]: &[ByAge; 2]) -> Result<Grid> {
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
