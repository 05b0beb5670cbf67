//! Deaths or births over the people at risk in another table: central rates.

use super::unit::Unit;
use super::{Measure, Purpose, Row, Schema, StockDate, Table};
use crate::demography::{Age, AgeGroup, Sex, Year};
use crate::error::Result;
use std::collections::BTreeMap;

/// From this age, the first with no deaths or nobody at risk joins all older ones in an open group.
const SPARSE_FROM: Age = Age(80);

type ByYear<'t> = BTreeMap<(Option<Sex>, Option<Year>), Vec<&'t Row>>;

fn by_year(table: &Table) -> ByYear<'_> {
    let mut series = ByYear::new();
    table.rows.iter().for_each(|row| series.entry((row.sex, row.year)).or_default().push(row));
    series.values_mut().for_each(|rows| rows.sort_by_key(|row| row.age));
    series
}

fn ages(row: &Row) -> AgeGroup {
    row.age.unwrap_or(AgeGroup::open(0))
}

pub(super) fn rates(counts: &Table, people: &Table, schema: &Schema) -> Result<Table> {
    let is_births = schema.purpose == Purpose::Fertility;
    let is_stock =
        people.stock_date == StockDate::January && people.value_column != Unit::PERSON_YEARS.name;
    let (stocks, mut rows, mut notes) = (by_year(people), Vec::new(), Vec::new());
    let (mut unmatched, mut unaveraged) = (Vec::new(), Vec::new());
    for ((sex, year), events) in by_year(counts) {
        let sex = if is_births { people.rows[0].sex.map(|_| Sex::Female) } else { sex };
        let Some(start) = stocks.get(&(sex, year)).or_else(|| stocks.get(&(sex, None))) else {
            unmatched.push(year);
            continue;
        };
        let end = year.filter(|_| is_stock).and_then(|year| stocks.get(&(sex, Some(year + 1))));
        unaveraged.extend((is_stock && end.is_none()).then_some(year));
        rows.extend(divide(&events, [start, end.unwrap_or(start)], is_births, people)?);
    }
    if rows.is_empty() {
        let cause =
            format!("it has no year and sex in common with its `exposure`, {}", people.name);
        return Err(counts.error(cause));
    }
    let of = |years: &[Option<Year>]| {
        years.iter().flatten().min().map_or(String::new(), |year| format!(", first in {year}"))
    };
    if !unmatched.is_empty() {
        notes.push(format!(
            "{}: left out the years that its `exposure` lacks{}",
            counts.name,
            of(&unmatched)
        ));
    }
    if !unaveraged.is_empty() {
        notes.push(format!(
            "{}: where there is no count for the next 1 January, that of the year's own stands for \
             those at risk{}; if they are person-years, set `date = \"07-01\"`",
            people.name,
            of(&unaveraged)
        ));
    }
    let notes = [counts.notes.clone(), people.notes.clone(), notes].concat();
    let (measure, value_column) = (Measure::Rates, Unit::RATE.name.into());
    Ok(Table { rows, notes, measure, value_column, name: counts.name.clone(), ..*counts })
}

/// One year and sex, in the narrowest age groups that all three sets of rows have in common.
fn divide(
    events: &[&Row],
    stocks: [&Vec<&Row>; 2],
    is_births: bool,
    people: &Table,
) -> Result<Vec<Row>> {
    let starts = |age| stocks.iter().all(|rows| rows.iter().any(|row| ages(row).first == age));
    let ends = |age| stocks.iter().all(|rows| rows.iter().any(|row| ages(row).oldest() == age));
    let at_risk = |group: AgeGroup| {
        let within =
            |row: &&&Row| group.first <= ages(row).first && ages(row).oldest() <= group.oldest();
        stocks.iter().copied().flatten().filter(within).map(|row| row.value / 2.0).sum::<f64>()
    };
    let mut groups: Vec<Row> = Vec::new();
    let mut is_pending = false;
    for (at, &row) in events.iter().enumerate() {
        let mut group = ages(row);
        if is_births && group.last.is_none() {
            // As for rates, an open group of mothers is as wide as the one before it.
            let width = at.checked_sub(1).map_or(5, |at| ages(events[at]).width().min(5));
            group.last = Some((group.first + (width as i16 - 1)).min(Age::OLDEST));
        }
        let is_sparse = group.first >= SPARSE_FROM && (row.value == 0.0 || at_risk(group) == 0.0);
        match groups.last_mut() {
            Some(last) if is_pending || (is_sparse && !is_births) || ages(last).last.is_none() => {
                let is_open = (is_sparse && !is_births) || ages(last).last.is_none();
                last.age = Some(AgeGroup { last: group.last.filter(|_| !is_open), ..ages(last) });
                last.value += row.value;
            }
            _ if !starts(group.first) && row.value == 0.0 && is_births => continue,
            _ => groups.push(Row { age: Some(group), ..row.clone() }),
        }
        is_pending = !ends(group.oldest());
    }
    for row in &mut groups {
        let (group, at_risk) = (ages(row), at_risk(ages(row)));
        let fits = starts(group.first) && (group.last.is_none() || ends(group.oldest()));
        if !fits || (at_risk == 0.0 && row.value > 0.0) {
            return Err(row.error(format!(
                "its `exposure`, {}, has nobody in just the ages {group}",
                people.name
            )));
        }
        row.value = if row.value > 0.0 { row.value / at_risk } else { 0.0 };
    }
    Ok(groups)
}
