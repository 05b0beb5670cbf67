//! The cohabiting couples at the start, and the rates at which cohabitations begin and end.

use super::formation::{self, Source};
use super::grids::too_young;
use super::rows::{YOUNGEST_PARTNER, ages_of, from_age};
use super::stocks::{at_start, is_cohabiting};
use super::tables::Tables;
use super::{Cohabitation, Rates, couples, one_sex};
use crate::demography::{
    ByAge, BySex, Grid, Marital, Market, Population, Sex, Status, UnionClass, ungroup_people,
};
use crate::error::Result;
use crate::input::{MaritalLabel, Row, Table};
use crate::scenario;

pub(super) fn add(
    tables: &mut Tables,
    settings: &scenario::Cohabitation,
    rates: &mut Rates,
) -> Result<()> {
    let [separations, marriages] = [&settings.separation, &settings.marriage].map(|spec| {
        tables.attempt(|tables| {
            let table = one_sex::read(tables, spec)?;
            one_sex::dissolutions(tables, &table, &Marital::UNMARRIED)
        })
    });
    let source = Source {
        section: "cohabitation",
        table: &settings.table,
        market: &settings.market,
        by_status: None,
        start: &rates.start.census(),
    };
    let formations = formation::read(tables, &source)?;
    let endings = separations.into_iter().flatten().zip(marriages.into_iter().flatten());
    for (year, (formation, (separation, marriage))) in
        rates.years.iter_mut().zip(formations.into_iter().zip(endings))
    {
        year.cohabitation = Some(Cohabitation { formation, separation, marriage });
    }
    Ok(())
}

/// Pairs the cohabiting people of the population's `table`. Partners' ages are estimated, and
/// their legal statuses are independent given their ages.
pub(super) fn add_founders(
    tables: &mut Tables,
    table: &Table,
    dying: &BySex<ByAge>,
    population: &mut Population,
) -> Result<()> {
    if !table.rows.iter().any(|row| is_cohabiting(row) && row.value > 0.0) {
        return Ok(());
    }
    let people = at_start(tables, table, |rows| single_ages(rows, dying))?.0;
    let by_age = people.map(|by_status| by_status[0].plus(&by_status[1]).plus(&by_status[2]));
    let [men, women] = by_age.map(|people| people.total());
    let pairs = men.min(women);
    if (men - women).abs() > couples::ROUNDING * pairs {
        let counts = format!("there are {men:.0} cohabiting men and {women:.0} cohabiting women");
        tables.note(
            table,
            format!("{counts}, so {:.0} start without a partner", (men - women).abs()),
        );
    }
    if tables.scenario.cohabitation.is_none() {
        tables.note(table, "without [cohabitation], its cohabiting couples neither part nor marry");
    }
    let grid = match pairs {
        0.0 => Grid::zero(),
        _ => couples::estimate(&by_age.map(|people| people.scaled(pairs / people.total()))),
    };
    let shares = [0, 1].map(|side| people[side].map(|people| people.over(&by_age[side])));
    for (side, paired) in grid.margins().iter().enumerate() {
        let alone = by_age[side].zip(paired, |all, paired| (all - paired).max(0.0));
        for (unpartnered, share) in population.unpartnered[side].iter_mut().zip(&shares[side]) {
            *unpartnered = unpartnered.plus(&alone.times(share));
        }
    }
    for (his, his_share) in Status::COHABITING.into_iter().zip(&shares[0]) {
        for (hers, her_share) in Status::COHABITING.into_iter().zip(&shares[1]) {
            let class = UnionClass { market: Market::OppositeSex, statuses: [his, hers] };
            *population.grid_mut(class) =
                Grid::from_fn(|a, b| grid[(a, b)] * his_share[a] * her_share[b]);
        }
    }
    Ok(())
}

/// By sex and `Status::COHABITING`.
fn single_ages(rows: &[&Row], dying: &BySex<ByAge>) -> Result<BySex<[ByAge; 3]>> {
    let mut people = BySex::<[ByAge; 3]>::default();
    for sex in Sex::ALL {
        for (people, status) in people[sex].iter_mut().zip(Status::COHABITING) {
            let mut totals = Vec::new();
            let label = Some(MaritalLabel::Status(status));
            for row in rows.iter().filter(|row| row.sex == Some(sex) && row.marital == label) {
                match from_age(ages_of(row), YOUNGEST_PARTNER) {
                    Some(group) => totals.push((group, row.value)),
                    None if row.value > 0.0 => return Err(too_young(row)),
                    None => {}
                }
            }
            *people = ungroup_people(&totals, &dying[sex]);
        }
    }
    Ok(people)
}
