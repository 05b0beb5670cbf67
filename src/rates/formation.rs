//! Any table of marriages or cohabitations, as the rates of the market that it describes. Where
//! the scenario asks for another market, `calibrate` converts them.

use super::grids::{blocks, by_january_ages, refuse_implausible};
use super::rows::YOUNGEST_PARTNER;
use super::tables::Tables;
use super::yearly::Yearly;
use super::{ByUnmarried, Formation, MatingFunction, couples, geometric, one_sex};
use crate::demography::{
    Age, AgeGroup, Block, ByAge, BySex, Census, Grid, Marital, Sex, SexClass, UnionKind,
    ungroup_grid,
};
use crate::error::Result;
use crate::input::{Measure, Purpose, Row, Schema, Table, TableSpec};
use crate::scenario::{MarketKeys, MarketKind, Scenario};
use std::sync::Arc;

const GRID: Schema = Schema::new(Purpose::Grid, &[Measure::Rates, Measure::Counts]);

/// A section's table, and what is needed to read it.
pub(super) struct Source<'a> {
    pub section: &'static str,
    pub table: &'a TableSpec,
    pub market: &'a MarketKeys,
    /// Relative chances by prior status.
    pub by_status: Option<ByUnmarried>,
    pub start: &'a Census,
}

impl Source<'_> {
    pub fn of_grids(
        &self,
        tables: &Tables,
        function: MatingFunction,
        grids: &Yearly<Arc<Grid>>,
    ) -> Vec<Formation> {
        let by_status =
            Arc::new(self.by_status.unwrap_or(BySex([[ByAge([1.0; Age::COUNT]); 3]; 2])));
        let formation = |year| Formation {
            function,
            grid: grids.at(year),
            by_status: by_status.clone(),
            level: 1.0,
        };
        tables.scenario.years().map(formation).collect()
    }
}

/// One formation for each simulated year, at level 1.
pub(super) fn read(tables: &mut Tables, source: &Source) -> Result<Vec<Formation>> {
    let table =
        one_sex::grid_or_one_sex(tables, source.table, |tables| tables.read(source.table, &GRID))?;
    let scenario = tables.scenario;
    let refuse = |key: &str, cause: &str| {
        Err(scenario.error(&format!("{}.{key}", source.section), format!("{cause} {}", table.name)))
    };
    let is_one_sex = one_sex::is_one_sex(&table);
    let holds_grid_rates = !is_one_sex && table.measure == Measure::Rates;
    if source.market.table_rates.is_some() && !holds_grid_rates {
        return refuse("table_rates", "is for rates by both ages, which are not in");
    }
    if is_one_sex && source.by_status.is_some() {
        let cause = "cannot apply to one-sex rates; set it to false, and give `marital` in";
        return refuse("by_prior_status", cause);
    }
    if is_one_sex && source.market.youngest_age.is_some() {
        return refuse("youngest_age", "is for a table by both ages, not for");
    }
    if is_one_sex {
        return harmonic(tables, &table, source.market.age_preferences.as_ref());
    }
    if source.market.age_preferences.is_some() {
        return refuse(
            "age_preferences",
            "is for one-sex rates, and partners' ages are already in",
        );
    }
    if holds_grid_rates {
        refuse_implausible(tables, &table)?;
    }
    if holds_grid_rates && source.market.table_rates.is_none() {
        if table.rows[0].offset.is_some() {
            return refuse(
                "table_rates",
                "must say if \"rectangular\" or \"geometric\" rates are in",
            );
        }
        if source.market.kind == MarketKind::Rectangular {
            let remark = "its rates are read as geometric, and converted to rectangular ones; if \
                          they are rectangular already, set table_rates = \"rectangular\"";
            tables.note(&table, remark);
        }
    }
    from_grid(tables, table, source)
}

fn from_grid(tables: &mut Tables, mut table: Table, source: &Source) -> Result<Vec<Formation>> {
    let pools = [SexClass::Men, SexClass::Women]
        .map(|side| source.start.sum(|group, status| group == side && !status.has_partner()));
    if let Some(youngest) = source.market.youngest_age {
        table.rows.iter_mut().for_each(|row| start_at(row, youngest));
    }
    if table.measure == Measure::Counts {
        let entering = Yearly::of_rows(&table.rows).map(|rows| entrants(rows, &pools));
        // Central rates apply to the mid-year pools, which have lost half of the year's entrants.
        let lost = if tables.scenario.rates_on_survivors { 0.0 } else { 0.5 };
        for row in &mut table.rows {
            let entering = entering.at(row.year.unwrap_or(tables.scenario.start_year));
            to_geometric_rate(row, &pools, &entering.map(|people| people.scaled(lost)))?;
        }
    }
    let (function, grids) = match source.market.table_rates {
        Some(MarketKind::Rectangular) => {
            let summed = |rows: &Vec<&Row>| by_single_january_ages(rows, |_| 1.0);
            (MatingFunction::Rectangular, tables.simulated(&table).try_map(summed)?)
        }
        _ => (MatingFunction::Geometric, geometric::grids(tables, &table, &pools, source.start)?),
    };
    Ok(source.of_grids(tables, function, &grids))
}

/// Cuts a row's groups off below `youngest`. A row that is wholly younger has no unions.
pub(super) fn start_at(row: &mut Row, youngest: Age) {
    for group in [&mut row.age, &mut row.second_age].into_iter().flatten() {
        if group.oldest() < youngest {
            row.value = 0.0;
        } else {
            group.first = group.first.max(youngest);
        }
    }
}

impl Scenario {
    /// The unions of the first year, if their table holds counts among the starting population.
    pub fn counted_unions(&self, kind: UnionKind) -> Option<f64> {
        let (spec, market) = match kind {
            UnionKind::Marriage => {
                let keys = self.marriage.as_ref().filter(|keys| keys.observed.is_none())?;
                (&keys.table, &keys.market)
            }
            UnionKind::Cohabitation => {
                self.cohabitation.as_ref().map(|keys| (&keys.table, &keys.market))?
            }
        };
        let table = Tables::new(self).read(spec, &GRID).ok();
        let mut rows = table.filter(|table| table.measure == Measure::Counts)?.rows;
        if let Some(youngest) = market.youngest_age {
            rows.iter_mut().for_each(|row| start_at(row, youngest));
        }
        let totals =
            Yearly::of_rows(&rows).map(|rows| rows.iter().map(|row| row.value).sum::<f64>());
        Some(totals.at(self.start_year))
    }
}

fn both_ages(row: &Row) -> [AgeGroup; 2] {
    [row.age, row.second_age].map(|ages| ages.unwrap_or(AgeGroup::open(0)))
}

/// The men and women who enter the counted unions, spread over each group as its pool is.
fn entrants(rows: &[&Row], pools: &[ByAge; 2]) -> [ByAge; 2] {
    [0, 1].map(|side| {
        let mut shares = ByAge::ZERO;
        for row in rows.iter().filter(|row| row.value > 0.0) {
            let ages = both_ages(row)[side];
            let share = row.value / pools[side].total_in(ages);
            ages.ages().for_each(|age| shares[age] += share);
        }
        pools[side].zip(&shares, |people, share| people * share.min(1.0))
    })
}

/// Observed unions become rates on the starting population, less those who are `gone` from it.
fn to_geometric_rate(row: &mut Row, [men, women]: &[ByAge; 2], gone: &[ByAge; 2]) -> Result<()> {
    let [his, hers] = both_ages(row);
    let (men, women) = (men.total_in(his), women.total_in(hers));
    if row.value > men.min(women) {
        return Err(row.error(format!(
            "{} unions, but the starting population has {men:.0} men aged {his} and {women:.0} \
             women aged {hers} without a partner",
            row.value
        )));
    }
    if row.value > 0.0 {
        row.value /= ((men - gone[0].total_in(his)) * (women - gone[1].total_in(hers))).sqrt();
    }
    Ok(())
}

/// Splits blocks whose single-year cells add up to the row's value times `weight`.
fn by_single_january_ages(rows: &[&Row], weight: impl Fn(&Block) -> f64) -> Result<Arc<Grid>> {
    let adult = |(block, [a, b]): (Block, [AgeGroup; 2])| (a, b, block.2 * weight(&block));
    let blocks: Vec<Block> = blocks(rows)?.into_iter().map(adult).collect();
    Ok(Arc::new(by_january_ages(&ungroup_grid(&blocks))))
}

fn harmonic(
    tables: &mut Tables,
    table: &Table,
    preferences: Option<&TableSpec>,
) -> Result<Vec<Formation>> {
    let rates = one_sex::by_year(tables, table, &Marital::UNMARRIED)?;
    let years = tables.scenario.years();
    let grids: Vec<Arc<Grid>> = match preferences {
        Some(spec) => {
            let schema = Schema {
                number_columns: &["relative"],
                ..Schema::new(Purpose::Grid, &[Measure::Counts, Measure::Numbers])
            };
            let given = tables.read(spec, &schema)?;
            let cells = |(a, b, _): &Block| match given.measure {
                Measure::Counts => 1.0,
                _ => (a.width() * b.width()) as f64,
            };
            let grids =
                tables.simulated(&given).try_map(|rows| by_single_january_ages(rows, cells))?;
            let first = tables.scenario.start_year;
            note_unmatched_ages(tables, &given, &grids.at(first), &rates.at(first));
            years.clone().map(|year| grids.at(year)).collect()
        }
        None => {
            tables.note(table, "no `age_preferences` are given, so a usual gap in age is assumed");
            let usual = Arc::new(couples::affinity());
            years.clone().map(|_| usual.clone()).collect()
        }
    };
    let formation = |(year, grid)| {
        let rates = rates.at(year);
        let by_status = Arc::new(BySex::from_fn(|sex| unmarried_rates(&rates[sex])));
        Formation { function: MatingFunction::Harmonic, grid, by_status, level: 1.0 }
    };
    Ok(years.zip(grids).map(formation).collect())
}

/// A zero beside a rate becomes negligible instead, so that an age's unions always find people.
fn unmarried_rates(rates: &[ByAge; 4]) -> [ByAge; 3] {
    let least = rates[0].plus(&rates[1]).plus(&rates[2]).scaled(1e-12);
    [0, 1, 2].map(|status| rates[status].zip(&least, f64::max))
}

fn note_unmatched_ages(tables: &mut Tables, table: &Table, grid: &Grid, rates: &one_sex::OneSex) {
    for (sex, reach) in Sex::ALL.into_iter().zip(grid.margins()) {
        let unmatched = |&age: &Age| reach[age] == 0.0 && rates[sex].iter().any(|r| r[age] > 0.0);
        if let Some(age) = YOUNGEST_PARTNER.through(Age::OLDEST).find(unmatched) {
            let who = format!("a {} aged {age} has a rate but no possible partner", sex.name());
            tables.note(table, format!("{who}, and such people form no unions"));
        }
    }
}
