//! What tables by both partners' ages have in common.

use super::rows::{YOUNGEST_PARTNER, ages_of, from_age};
use super::tables::Tables;
use crate::demography::{Age, AgeGroup, Block, Grid};
use crate::error::Result;
use crate::input::{Measure, Purpose, Row, Schema, Table, TableSpec};

/// Reads a grid of rates, and refuses more than five events a year per person or couple.
pub(super) fn read_rates(tables: &mut Tables, spec: &TableSpec) -> Result<Table> {
    read_rates_as(tables, spec, &Schema::new(Purpose::Grid, &[Measure::Rates]))
}

pub(super) fn read_rates_as(
    tables: &mut Tables,
    spec: &TableSpec,
    schema: &Schema,
) -> Result<Table> {
    let table = tables.read(spec, schema)?;
    refuse_implausible(tables, &table)?;
    Ok(table)
}

pub(super) fn refuse_implausible(tables: &Tables, table: &Table) -> Result<()> {
    if let Some(row) = table.rows.iter().find(|row| row.value > 5.0) {
        let finding = format!("line {} has a rate of {} a year", row.line, row.value);
        tables.wrong_unit(table, finding)?;
    }
    Ok(())
}

/// Rows in order of both ages as blocks, each beside its part at the ages of unions.
pub(super) fn blocks(rows: &[&Row]) -> Result<Vec<(Block, [AgeGroup; 2])>> {
    for pair in rows.windows(2) {
        let (before, after) = (ages_of(pair[0]), ages_of(pair[1]));
        if before != after && after.first <= before.oldest() {
            let cause =
                format!("the husband's ages {after} overlap {before}; use one set of groups");
            return Err(pair[1].error(cause));
        }
    }
    let mut blocks = Vec::new();
    for row in rows {
        let (first, second) = (ages_of(row), row.second_age.unwrap_or(AgeGroup::open(0)));
        match from_age(first, YOUNGEST_PARTNER).zip(from_age(second, YOUNGEST_PARTNER)) {
            Some(adult) => blocks.push(((first, second, row.value), adult.into())),
            None if row.value == 0.0 => {}
            None => return Err(too_young(row)),
        }
    }
    Ok(blocks)
}

pub(super) fn too_young(row: &Row) -> crate::Error {
    row.error(format!("this age group is under {YOUNGEST_PARTNER}, and too young for a union"))
}

/// The cells of a block.
pub(super) fn cells([first, second]: [AgeGroup; 2]) -> impl Iterator<Item = (Age, Age)> + Clone {
    first.ages().flat_map(move |a| second.ages().map(move |b| (a, b)))
}

/// Scales a block's rates so that they give `events` on `exposure`. A block with no exposure, or
/// with no rate where its exposure is, is left as it is.
pub(super) fn keep_events(
    rates: &mut Grid,
    block: [AgeGroup; 2],
    events: f64,
    exposure: impl Fn(Age, Age) -> f64,
) {
    let found: f64 = cells(block).map(|(a, b)| rates[(a, b)] * exposure(a, b)).sum();
    if found > 0.0 && block.iter().any(|group| group.width() > 1) {
        cells(block).for_each(|cell| rates[cell] *= events / found);
    }
}

/// From ages at the event to ages on 1 January. With birthdays spread evenly, a couple spends a
/// third of the year before both, a third after both, and a sixth after each one alone.
pub(super) fn by_january_ages(at_event: &Grid) -> Grid {
    Grid::from_fn(|a, b| {
        if a == Age::NEWBORN || b == Age::NEWBORN {
            return 0.0;
        }
        let (next_a, next_b) = ((a + 1).min(Age::OLDEST), (b + 1).min(Age::OLDEST));
        (at_event[(a, b)] + at_event[(next_a, next_b)]) / 3.0
            + (at_event[(next_a, b)] + at_event[(a, next_b)]) / 6.0
    })
}
