//! Birth rates by the mother's single age at the birth, for each year.

use super::cohort_fertility::Projected;
use super::rows::{ages_of, has_divisor};
use super::tables::Tables;
use super::yearly::Yearly;
use super::{Fertility, past_levels};
use crate::demography::{Age, AgeGroup, ByAge, Grouped, Year, ungroup};
use crate::error::Result;
use crate::input::{Measure, Purpose, Row, Schema, Table};
use crate::scenario::{self, Series};
use std::collections::BTreeMap;

pub const YOUNGEST_MOTHER: Age = Age(10);
/// Twice the highest total fertility on record.
const HIGHEST_TOTAL: f64 = 25.0;

/// Fertility in any year, past or simulated.
pub(super) struct Schedule {
    rates: Yearly<ByAge>,
    /// Total fertility, and the year from which it applies.
    total: Option<(Yearly<f64>, Year)>,
    /// Total fertility in the years of the past that the table lacks.
    past_totals: BTreeMap<Year, f64>,
    by_cohort: Option<Projected>,
    boys_per_girl: Yearly<f64>,
}

impl Schedule {
    pub fn read(tables: &mut Tables, settings: &scenario::Fertility) -> Result<Self> {
        let scenario = tables.scenario;
        let boys_per_girl =
            tables.attempt(|t| t.series(&settings.boys_per_girl, &[Measure::Numbers]));
        let boys_per_girl = boys_per_girl.unwrap_or(Yearly::constant(1.0));
        if boys_per_girl.entries().iter().any(|entry| entry.1 > 20.0) && !scenario.allow_implausible
        {
            let cause = "looks like boys per 100 or 1,000 girls; it is usually near 1.05";
            tables.problems.push(scenario.error("fertility.boys_per_girl", cause));
        }
        let total = settings.total_fertility.as_ref();
        let total = total.and_then(|series| tables.attempt(|tables| read_total(tables, series)));
        let table =
            tables.read(&settings.table, &Schema::new(Purpose::Fertility, &[Measure::Rates]))?;
        let rows = Yearly::of_rows(&table.rows);
        tables.note_if_outside(&table, rows.span());
        let rates = rows.try_map(|rows| {
            let rates = single_ages(rows, "mother")?;
            // Under a given total the table is only a pattern, and its unit does not matter.
            if settings.total_fertility.is_none() {
                check_unit(tables, &table, rows[0].year, rates.total())?;
            }
            Ok(rates)
        })?;
        if let Some((total, _)) = &total
            && let Some(year) =
                scenario.years().find(|&y| rates.at(y).total() == 0.0 && total.at(y) > 0.0)
        {
            let cause = format!("cannot be reached in {year}, when every birth rate is zero");
            return Err(scenario.error("fertility.total_fertility", cause));
        }
        let past_totals = match &settings.past_total_fertility {
            Some(series) => read_past_totals(tables, series, &rates)?,
            None => BTreeMap::new(),
        };
        let mut schedule = Self { rates, total, past_totals, by_cohort: None, boys_per_girl };
        if let Some(keys) = &settings.cohorts {
            let observed = |year| schedule.at(year).rate;
            schedule.by_cohort = Some(Projected::new(tables, keys, schedule.span(), observed)?);
        }
        Ok(schedule)
    }

    pub fn first_year(&self) -> Option<Year> {
        let of_total = self.total.as_ref().map(|total| total.1);
        self.rates
            .span()
            .map(|span| span.0)
            .into_iter()
            .chain(of_total)
            .chain(self.past_totals.keys().copied())
            .min()
    }

    /// The years that the table or total fertility gives, if either has years.
    fn span(&self) -> Option<(Year, Year)> {
        let spans = [self.rates.span(), self.total.as_ref().and_then(|total| total.0.span())];
        spans.into_iter().flatten().reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)))
    }

    pub fn at(&self, year: Year) -> Fertility {
        let mut rate = self.rates.at(year);
        let total = self.total.as_ref().filter(|total| year >= total.1).map(|t| t.0.at(year));
        if let Some(total) = total.or(self.past_totals.get(&year).copied())
            && rate.total() > 0.0
        {
            rate = rate.scaled(total / rate.total());
        }
        let rate = self.by_cohort.as_ref().and_then(|cohorts| cohorts.at(year)).unwrap_or(rate);
        let boys = self.boys_per_girl.at(year);
        Fertility { rate, share_of_boys: boys / (1.0 + boys), differentials: None }
    }
}

/// An assumption about the future must not rewrite the past, so the total reaches back only as far
/// as its own years.
fn read_total(tables: &mut Tables, series: &Series) -> Result<(Yearly<f64>, Year)> {
    let scenario = tables.scenario;
    let total = tables.series(series, &[Measure::Rates, Measure::Numbers])?;
    let from = total.span().map_or(scenario.start_year, |span| span.0.min(scenario.start_year));
    let highest = from.through(scenario.end_year).map(|year| total.at(year)).fold(0.0, f64::max);
    if highest > HIGHEST_TOTAL && !scenario.allow_implausible {
        let cause = format!("is {highest}, which looks like the wrong unit; give births per woman");
        return Err(scenario.error("fertility.total_fertility", cause));
    }
    Ok((total, from))
}

fn read_past_totals(
    tables: &mut Tables,
    series: &Series,
    rates: &Yearly<ByAge>,
) -> Result<BTreeMap<Year, f64>> {
    const KEY: &str = "fertility.past_total_fertility";
    let scenario = tables.scenario;
    let assumed = scenario.fertility.as_ref().and_then(|keys| keys.total_fertility.as_ref());
    let assumed = assumed.and_then(|series| read_total(tables, series).ok());
    let own = |year| match &assumed {
        Some((total, from)) if year >= *from => total.at(year),
        _ => rates.at(year).total(),
    };
    let totals = past_levels::read(tables, KEY, series, rates, own)?;
    match totals.iter().find(|(_, total)| **total > HIGHEST_TOTAL && !scenario.allow_implausible) {
        Some((year, total)) => {
            Err(scenario.error(KEY, format!("is {total:.1} in {year}; give births per woman")))
        }
        None => Ok(totals),
    }
}

fn check_unit(tables: &Tables, table: &Table, year: Option<Year>, total: f64) -> Result<()> {
    if total > HIGHEST_TOTAL || (total > 0.0 && total < 0.02 && has_divisor(table)) {
        let when = year.map_or(String::new(), |year| format!(" in {year}"));
        let decimals = if total < 1.0 { 5 } else { 1 };
        let finding = format!("total fertility{when} is {total:.decimals$} births per woman");
        return tables.wrong_unit(table, finding);
    }
    Ok(())
}

/// An open group such as `50+` is as wide as the one before it.
pub(super) fn single_ages(rows: &[&Row], parent: &str) -> Result<ByAge> {
    let mut totals: Vec<Grouped> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let mut group = ages_of(row);
        if group.last.is_none() && row.value > 0.0 {
            let Some(before) = index.checked_sub(1).map(|index| ages_of(rows[index])) else {
                return Err(
                    row.error(format!("give the last age of childbearing in place of {group}"))
                );
            };
            group.last = Some((group.first + (before.width().min(5) as i16 - 1)).min(Age::OLDEST));
        }
        if group.oldest() >= YOUNGEST_MOTHER {
            let fertile = AgeGroup { first: group.first.max(YOUNGEST_MOTHER), ..group };
            totals.push((fertile, row.value * group.width() as f64));
        } else if row.value > 0.0 {
            return Err(row.error(format!(
                "births at age {group}, but no {parent} is under {YOUNGEST_MOTHER}"
            )));
        }
    }
    Ok(ungroup(&totals))
}
