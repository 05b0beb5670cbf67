//! Rates of union formation and dissolution that are given for each sex apart.

use super::grids::{refuse_implausible, too_young};
use super::rows::{YOUNGEST_PARTNER, ages_of, from_age, marital_of};
use super::tables::Tables;
use super::yearly::Yearly;
use super::{Dissolution, DissolutionPattern};
use crate::demography::{Age, ByAge, BySex, Grouped, Marital, Sex, ungroup, ungroup_rates};
use crate::error::{Error, Result};
use crate::input::{Measure, Need, Purpose, Row, Schema, Table, TableSpec};
use crate::scenario::Series;
use std::sync::Arc;

const SCHEMA: Schema = Schema {
    sex: Need::Required,
    marital: Need::Optional,
    cohabiting: true,
    ..Schema::new(Purpose::Other, &[Measure::Rates])
};

/// Central rates by sex, `Marital` and age on 1 January.
pub(super) type OneSex = BySex<[ByAge; 4]>;

pub(super) fn read(tables: &mut Tables, spec: &TableSpec) -> Result<Table> {
    let table = tables.read(spec, &SCHEMA)?;
    refuse_implausible(tables, &table)?;
    tables.note_gaps(&table, Purpose::Other);
    Ok(table)
}

/// A table by both ages as `read_grid` reads it, or else one by age and sex.
pub(super) fn grid_or_one_sex(
    tables: &mut Tables,
    spec: &TableSpec,
    read_grid: impl FnOnce(&mut Tables) -> Result<Table>,
) -> Result<Table> {
    let lacks = |error: &Error, column: &str| {
        error.to_string().contains(&format!("there is no column `{column}`"))
    };
    read_grid(tables).or_else(|as_grid| {
        read(tables, spec).map_err(|as_one_sex| {
            let is_by_sex = !lacks(&as_one_sex, "age") && !lacks(&as_one_sex, "sex");
            if is_by_sex && lacks(&as_grid, "husband_age") { as_one_sex } else { as_grid }
        })
    })
}

pub(super) fn is_one_sex(table: &Table) -> bool {
    table.rows[0].second_age.is_none()
}

/// The rates of `statuses` in the simulated years. Without a `marital` column they share one rate.
pub(super) fn by_year(
    tables: &mut Tables,
    table: &Table,
    statuses: &[Marital],
) -> Result<Yearly<OneSex>> {
    let is_foreign = |row: &&Row| row.marital.is_some() && !statuses.contains(&marital_of(row));
    if let Some(row) = table.rows.iter().find(is_foreign) {
        return Err(row.error(format!("the {} do not belong here", marital_of(row).name())));
    }
    tables.simulated(table).try_map(|rows| {
        let mut rates = OneSex::default();
        for (sex, &marital) in
            Sex::ALL.into_iter().flat_map(|s| statuses.iter().map(move |m| (s, m)))
        {
            let fits = |row: &&Row| {
                row.sex == Some(sex) && (row.marital.is_none() || marital_of(row) == marital)
            };
            let rows: Vec<&Row> = rows.iter().copied().filter(fits).collect();
            if rows.is_empty() {
                let whom = format!("{} and {}", sex.name(), marital.name());
                return Err(table.error(format!("there are no rows for {whom} in some year")));
            }
            rates[sex][marital as usize] = by_january_age(&ungroup_rates(&adult_groups(&rows)?));
        }
        Ok(rates)
    })
}

/// The ways in which unions end, for each simulated year, from a one-sex table.
pub(super) fn dissolutions(
    tables: &mut Tables,
    table: &Table,
    statuses: &[Marital],
) -> Result<Vec<Dissolution>> {
    let rates = by_year(tables, table, statuses)?;
    let pattern = |year| DissolutionPattern::OneSex(Arc::new(rates.at(year).into()));
    Ok(tables
        .scenario
        .years()
        .map(|year| Dissolution { pattern: pattern(year), level: 1.0 })
        .collect())
}

/// Study 84's divorces, for each simulated year: a crude rate, shared out by the wife's age.
pub(super) fn by_wife_age(
    tables: &mut Tables,
    spec: &TableSpec,
    crude_rate: &Series,
) -> Result<Vec<Dissolution>> {
    let scenario = tables.scenario;
    let crude_rate = tables.series(crude_rate, &[Measure::Rates, Measure::Numbers])?;
    if scenario.years().any(|year| crude_rate.at(year) > 1.0) {
        return Err(scenario.error("divorce.crude_rate", "is per couple, so 23 per 1,000 is 0.023"));
    }
    let shares = wife_shares(tables, spec)?;
    let schedule = |year| Dissolution {
        pattern: DissolutionPattern::WifeShares(Arc::new(shares.at(year))),
        level: crude_rate.at(year),
    };
    Ok(scenario.years().map(schedule).collect())
}

fn wife_shares(tables: &mut Tables, spec: &TableSpec) -> Result<Yearly<ByAge>> {
    let schema = Schema {
        number_columns: &["share", "divorces"],
        ..Schema::new(Purpose::Other, &[Measure::Counts, Measure::Numbers])
    };
    let table = tables.read(spec, &schema)?;
    tables.note_gaps(&table, Purpose::Other);
    tables.simulated(&table).try_map(|rows| {
        let mut groups = adult_groups(rows)?;
        // Spread evenly to the oldest age, an open group would give most divorces to the dead.
        if let Some((group, _)) = groups.last_mut().filter(|last| last.0.last.is_none()) {
            group.last = Some((group.first + 9).min(Age::OLDEST));
        }
        match ungroup(&groups) {
            shares if shares.total() > 0.0 => Ok(shares.scaled(1.0 / shares.total())),
            _ => Err(table.error("every share is zero")),
        }
    })
}

/// Rows in order of age, cut to the ages of unions.
fn adult_groups(rows: &[&Row]) -> Result<Vec<Grouped>> {
    let mut groups: Vec<Grouped> = Vec::new();
    for row in rows {
        match from_age(ages_of(row), YOUNGEST_PARTNER) {
            Some(group) if groups.last().is_some_and(|last| group.first <= last.0.oldest()) => {
                return Err(row.error("another row covers this age for the same legal status"));
            }
            Some(group) => groups.push((group, row.value)),
            None if row.value > 0.0 => return Err(too_young(row)),
            None => {}
        }
    }
    Ok(groups)
}

/// Whoever is x on 1 January spends half of the year at x and half at x + 1.
fn by_january_age(at_event: &ByAge) -> ByAge {
    ByAge::from_fn(|age| match age {
        Age::NEWBORN => 0.0,
        _ => (at_event[age] + at_event[(age + 1).min(Age::OLDEST)]) / 2.0,
    })
}
