//! The inputs of the account of the temporary or unlawfully present.

use super::flows::{self, Flows, FlowsByStream, by_january_age};
use super::rows::grouped;
use super::subpopulation::{PEOPLE, by_sex, first_excess, ratios};
use super::tables::Tables;
use super::yearly::Yearly;
use crate::demography::{ByAge, BySex, Population, ungroup_people};
use crate::error::Result;
use crate::input::{Row, Schema, Table};
use crate::scenario;
use std::collections::BTreeSet;

/// The temporary or unlawfully present, by age on 1 January.
#[derive(Clone, Debug)]
pub struct LegalStatus {
    /// Their share of the starting population.
    pub start: BySex<ByAge>,
    /// For each year, their share of the arrivals and of the departures.
    pub shares: Vec<Flows>,
    /// For each year, the people who become permanent residents.
    pub adjustments: Vec<BySex<ByAge>>,
}

/// The temporary streams' share of each year's `flows`, which are those of all of `table`.
pub(super) fn read(
    tables: &mut Tables,
    keys: &scenario::LegalStatus,
    table: &Table,
    flows: &FlowsByStream,
    start: &Population,
    dying: &BySex<ByAge>,
) -> Result<LegalStatus> {
    let scenario = tables.scenario;
    let names: BTreeSet<&str> = table.rows.iter().map(|row| row.labels[0].as_str()).collect();
    if let Some(name) = keys.temporary.iter().find(|name| !names.contains(name.as_str())) {
        let has = match names.contains("") {
            true => "no `stream` column".into(),
            false => format!("only `{}`", Vec::from_iter(names).join("`, `")),
        };
        let cause = format!("names `{name}`, but {} has {has}", table.name);
        return Err(scenario.error("migration.streams.temporary", cause));
    }
    let is_temporary = |stream: &str| keys.temporary.iter().any(|name| name == stream);
    let shares = scenario.years().map(|year| {
        let (part, whole) = (flows.at(year, is_temporary), flows.at(year, |_| true));
        [0, 1].map(|flow| BySex::from_fn(|sex| part[flow][sex].over(&whole[flow][sex])))
    });

    let mut adjustments = Yearly::constant(BySex::default());
    if let Some(spec) = &keys.adjustments {
        let schema = Schema { labels: &[], negatives: false, ..flows::SCHEMA };
        let table = tables.read(spec, &schema)?;
        adjustments = tables.simulated(&table).map(|rows| {
            BySex(people(rows, dying).0.map(|n| by_january_age(&n, table.ages_on_1_january)))
        });
    }
    let stock = tables.read(&keys.population, &PEOPLE)?;
    let start = ratios(tables, &stock, &by_sex(start))?;
    if let Some(age) = first_excess(&start) {
        return Err(stock.error(format!("it has more people aged {age} than the whole population")));
    }
    let adjustments = scenario.years().map(|year| adjustments.at(year)).collect();
    Ok(LegalStatus { start, shares: shares.collect(), adjustments })
}

fn people(rows: &[&Row], dying: &BySex<ByAge>) -> BySex<ByAge> {
    BySex::from_fn(|sex| {
        let rows = rows.iter().copied().filter(|row| row.sex == Some(sex));
        ungroup_people(&grouped(rows), &dying[sex])
    })
}
