//! From counts of marriages or divorces to a graduated grid of rates (SSA 2025, section 1.6.c).
//!
//! The detailed years are ungrouped, divided by their exposure, averaged and graduated. That grid
//! is then adjusted to each later year's age groups and total, and graduated again.

use super::age_adjusted::{ObservedYear, standard, unmarried};
use super::grids::{blocks, by_january_ages, cells};
use super::tables::Tables;
use super::yearly::Yearly;
use super::{Process, Rates, couples, population};
use crate::demography::{
    Age, AgeGroup, Block, ByAge, Exposure, Graduation, Grid, Year, ungroup_grid,
};
use crate::error::Result;
use crate::input::{Measure, Purpose, Row, Schema, StockDate, Table, TableSpec};
use crate::scenario::Observed;
use std::sync::Arc;

const COUNTS: Schema = Schema::new(Purpose::Grid, &[Measure::Counts]);
const AGES: AgeGroup = ObservedYear::AGES;
/// The weight of a cell without exposure. It keeps the surface from running away in empty corners.
const LEAST_WEIGHT: f64 = 1e-6;

/// The latest year's grid, by ages on 1 January. Each year's summary goes to `tables`.
pub(super) fn prepare(
    tables: &mut Tables,
    process: Process,
    events: &TableSpec,
    keys: &Observed,
    rates: &Rates,
) -> Result<Yearly<Arc<Grid>>> {
    let events = tables.read(events, &COUNTS)?;
    let at_risk = AtRisk::read(tables, process, &keys.exposure, rates)?;
    let newer = keys.newer.as_ref().map(|spec| tables.read(spec, &COUNTS)).transpose()?;
    let totals = keys.totals.as_ref();
    let totals =
        totals.map(|s| tables.series(s, &[Measure::Counts, Measure::Numbers])).transpose()?;
    let standard = standard(tables, process, rates)?.exposure;
    let start_year = tables.scenario.start_year;

    let (mut all_events, mut all_exposure) = (Grid::zero(), Grid::zero());
    let mut history = Vec::new();
    for (year, rows) in Yearly::of_rows(&events.rows).entries() {
        let exposure = at_risk.during(year.unwrap_or(start_year));
        let counts = single_ages(rows, &exposure, process)?;
        all_events.add_scaled(&counts, 1.0);
        all_exposure.add_scaled(&exposure.cells, 1.0);
        history.push((*year, counts.total(), exposure));
    }
    if all_events.total() == 0.0 {
        return Err(events.error("there are no events in it"));
    }
    let smoother = Smoother::new(&all_exposure, keys.smoothness).ok_or_else(|| {
        let key = format!("{}.observed.smoothness", process.name());
        tables.scenario.error(&key, "is too large for the equations to be solved")
    })?;
    let averaged = smoother.graduate(&Grid::from_fn(|a, b| {
        if all_exposure[(a, b)] > 0.0 { all_events[(a, b)] / all_exposure[(a, b)] } else { 0.0 }
    }));
    let all = Exposure { cells: all_exposure, whole: 0.0 };
    let mut latest = scaled_to(&averaged, all_events.total(), &all);

    let newer = newer.as_ref().map(|table| Yearly::of_rows(&table.rows));
    let newer_span = newer.as_ref().and_then(Yearly::span);
    let spans = [newer_span, totals.as_ref().and_then(Yearly::span)];
    let given = spans.into_iter().flatten().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let mut report = |year: Option<Year>, events: f64, grid: &Grid| {
        let adjusted_rate = standard.adjusted_rate(&by_january_ages(grid));
        tables.observed.push(ObservedYear {
            process,
            year,
            events,
            adjusted_rate,
            rates: grid.clone(),
        });
    };
    for (year, events, exposure) in history {
        if given.is_none_or(|(first, _)| year < Some(first)) {
            report(year, events, &scaled_to(&averaged, events, &exposure));
        }
    }
    if newer.is_none() && totals.is_none() {
        return Ok(Yearly::constant(Arc::new(by_january_ages(&latest))));
    }

    let base = latest.clone();
    let (first, last) = given.unwrap_or((start_year, start_year));
    let adjusted = newer.map(|newer| {
        let by_year = |rows: &Vec<&Row>| {
            to_age_groups(&base, rows, &at_risk.during(rows[0].year.unwrap_or(last))).map(Arc::new)
        };
        newer.try_map(by_year)
    });
    let adjusted = adjusted.transpose()?;
    for year in first.through(last) {
        let exposure = at_risk.during(year);
        let has_begun = newer_span.is_none_or(|(first, _)| year >= first);
        let grid = adjusted.as_ref().filter(|_| has_begun).map(|grids| grids.at(year));
        let grid = grid.as_deref().unwrap_or(&base);
        // A total is never carried beyond the years that it is given for.
        let totals =
            totals.as_ref().filter(|t| t.span().is_none_or(|(a, b)| (a..=b).contains(&year)));
        let events = totals.map_or_else(|| exposure.events(grid), |totals| totals.at(year));
        latest = scaled_to(&smoother.graduate(grid), events, &exposure);
        report(Some(year), events, &latest);
    }
    Ok(Yearly::constant(Arc::new(by_january_ages(&latest))))
}

/// The population from which the events came.
struct AtRisk {
    stocks: Stocks,
    /// From the table's day to the middle of the year.
    to_mid_year: f64,
}

enum Stocks {
    Unmarried(Yearly<[ByAge; 2]>),
    Couples(Yearly<Arc<Grid>>),
}

impl AtRisk {
    fn read(
        tables: &mut Tables,
        process: Process,
        spec: &TableSpec,
        rates: &Rates,
    ) -> Result<Self> {
        let dying = &rates.years[0].mortality.probability;
        let is_marriage = process == Process::Marriage;
        let table: Table =
            tables.read(spec, if is_marriage { &population::SCHEMA } else { &COUNTS })?;
        let rows = Yearly::of_rows(&table.rows);
        let stocks = if is_marriage {
            let people = rows.try_map(|rows| population::single_ages(rows, dying))?;
            Stocks::Unmarried(people.map(|people| people.0.map(|counts| unmarried(&counts))))
        } else {
            Stocks::Couples(rows.try_map(|rows| couples::single_ages(rows, dying).map(Arc::new))?)
        };
        let to_mid_year = if table.stock_date == StockDate::January { 0.5 } else { 0.0 };
        Ok(Self { stocks, to_mid_year })
    }

    fn during(&self, year: Year) -> Exposure {
        let time = f64::from(year.0) + self.to_mid_year;
        match &self.stocks {
            Stocks::Unmarried(people) => Exposure::to_marriage(&people.at_time(time)),
            Stocks::Couples(grids) => {
                Exposure::to_divorce(Arc::unwrap_or_clone(grids.at_time(time)))
            }
        }
    }
}

/// Two-dimensional Beers interpolation, which keeps each block's events. An open group has no
/// shape of its own, so it follows the people at risk; so does a block where they are not.
fn single_ages(rows: &[&Row], exposure: &Exposure, process: Process) -> Result<Grid> {
    let blocks: Vec<Block> = blocks(rows)?.into_iter().map(|((.., n), [a, b])| (a, b, n)).collect();
    let mut grid = ungroup_grid(&blocks);
    // A geometric mean is the root of the pairs that could marry.
    let power = if process == Process::Marriage { 2.0 } else { 1.0 };
    for (first, second, events) in blocks.into_iter().filter(|block| block.2 > 0.0) {
        let is_open = first.last.is_none() || second.last.is_none();
        let block = cells([first, second]);
        for cell in block.clone() {
            let at_risk = exposure.cells[cell];
            grid[cell] *=
                if is_open { libm::pow(at_risk, power) } else { f64::from(at_risk > 0.0) };
        }
        let found: f64 = block.clone().map(|cell| grid[cell]).sum();
        if found == 0.0 {
            return Err(nobody_at_risk(rows, [first, second]));
        }
        block.for_each(|cell| grid[cell] *= events / found);
    }
    Ok(grid)
}

/// Scales the rates within each block so that they give its count. Other ages keep their rates.
fn to_age_groups(base: &Grid, rows: &[&Row], exposure: &Exposure) -> Result<Grid> {
    let mut grid = base.clone();
    for ((.., events), block) in blocks(rows)? {
        let sum = |of: &dyn Fn((Age, Age)) -> f64| cells(block).map(of).sum::<f64>();
        let found = sum(&|cell| base[cell] * exposure.cells[cell]);
        let at_risk = sum(&|cell| exposure.cells[cell]);
        if found > 0.0 {
            cells(block).for_each(|cell| grid[cell] *= events / found);
        } else if at_risk > 0.0 {
            cells(block).for_each(|cell| grid[cell] = events / at_risk);
        } else if events > 0.0 {
            return Err(nobody_at_risk(rows, block));
        }
    }
    Ok(grid)
}

fn nobody_at_risk(rows: &[&Row], [first, second]: [AgeGroup; 2]) -> crate::Error {
    let ends =
        |group: Option<AgeGroup>, block: AgeGroup| group.is_some_and(|g| g.last == block.last);
    let row = rows.iter().find(|row| ends(row.age, first) && ends(row.second_age, second));
    row.unwrap_or(&rows[0])
        .error("there are events at these ages, but `exposure` has nobody at risk")
}

fn scaled_to(rates: &Grid, events: f64, exposure: &Exposure) -> Grid {
    let found = exposure.events(rates);
    rates.scaled(if found > 0.0 { events / found } else { 0.0 })
}

/// Whittaker-Henderson on the 87 by 87 grid, weighted by exposure.
struct Smoother {
    graduation: Graduation,
    /// Each cell's share in the weight of its place on the 87 by 87 grid.
    shares: Grid,
}

impl Smoother {
    fn new(exposure: &Grid, smoothness: f64) -> Option<Self> {
        // The cell of the typical person has a weight of 1, whatever the size of the population.
        let adults = || cells([AgeGroup::open(AGES.first.0); 2]);
        let sum = |power| adults().map(|cell| libm::pow(exposure[cell], power)).sum::<f64>();
        let typical = sum(2.0) / sum(1.0);
        let mut weights = vec![LEAST_WEIGHT; AGES.width() * AGES.width()];
        adults().for_each(|cell| weights[place(cell)] += exposure[cell] / typical);
        let mut shares = Grid::zero();
        adults().for_each(|cell| shares[cell] = exposure[cell] / typical / weights[place(cell)]);
        Some(Self { graduation: Graduation::new(&weights, AGES.width(), smoothness)?, shares })
    }

    /// A rate that comes out negative is taken as zero.
    fn graduate(&self, rates: &Grid) -> Grid {
        let mut values = vec![0.0; AGES.width() * AGES.width()];
        for cell in cells([AgeGroup::open(AGES.first.0); 2]) {
            values[place(cell)] += self.shares[cell] * rates[cell];
        }
        let graduated = self.graduation.apply(&values);
        Grid::from_fn(
            |a, b| if a.min(b) < AGES.first { 0.0 } else { graduated[place((a, b))].max(0.0) },
        )
    }
}

fn place((first, second): (Age, Age)) -> usize {
    let index = |age: Age| (age.min(AGES.oldest()).0 - AGES.first.0) as usize;
    index(first) * AGES.width() + index(second)
}
