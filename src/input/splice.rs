//! One table from files in different layouts, such as one publisher's history and another's projection.

use super::dates::Period;
use super::rows::ReadRow;
use super::unit::Unit;
use super::{Measure, Purpose, Row, Schema, Table, cover};
use crate::demography::{Age, AgeGroup};
use crate::error::Result;
use std::collections::{BTreeMap, BTreeSet};

pub(super) fn splice(mut tables: Vec<Table>, schema: &Schema) -> Result<Table> {
    let kind = |table: &Table| (table.measure, Unit::spans_group(&table.value_column));
    if schema.purpose == Purpose::Mortality && tables.iter().any(|it| kind(it) != kind(&tables[0]))
    {
        tables.iter_mut().for_each(to_central_rates);
    }
    let mut whole = tables.remove(0);
    if tables.is_empty() {
        return Ok(whole);
    }
    let entries = |rows: Vec<Row>, frame| {
        rows.into_iter().map(move |row| ReadRow {
            period: row.year.map(Period::of),
            frame,
            ..ReadRow::of(row)
        })
    };
    let mut all: Vec<_> = entries(std::mem::take(&mut whole.rows), 0).collect();
    for (number, mut table) in (1..).zip(tables) {
        if table.stock_date != whole.stock_date {
            return Err(table.error(format!(
                "it counts people on another day than {}; set `date` for one of the files if that is wrong",
                whole.name
            )));
        }
        if table.measure != whole.measure
            || (table.measure == Measure::Numbers && table.value_column != whole.value_column)
        {
            return Err(table.error(format!(
                "its kind of value differs from that of {}; check each file's `unit`",
                whole.name
            )));
        }
        if table.ages_on_1_january != whole.ages_on_1_january {
            let remark =
                "only some of the table's files have age -1, but all are read by age on 1 January";
            whole.notes.push(format!("{}: {remark}", table.name));
        }
        if let Some([first, last]) = drop_shared_years(&all, &mut table.rows) {
            whole.notes.push(format!(
                "{}: its rows for {first} to {last} give way to those of the files listed before it; `years` chooses otherwise",
                table.name
            ));
        }
        all.extend(entries(table.rows, number));
        whole.name = format!("{} and {}", whole.name, table.name);
        whole.notes.extend(table.notes);
        whole.ages_on_1_january |= table.ages_on_1_january;
    }
    cover::refuse_unlike(&all)?;
    cover::refuse_overlaps(&all, &[])?;
    Ok(Table { rows: all.into_iter().map(|entry| entry.row).collect(), ..whole })
}

/// Where one table takes over from another and they share some years, the earlier keeps them.
fn drop_shared_years(
    earlier: &[ReadRow],
    rows: &mut Vec<Row>,
) -> Option<[crate::demography::Year; 2]> {
    let key = |row: &Row| (row.year, row.sex, row.labels.clone());
    let mut held = BTreeMap::<_, Vec<AgeGroup>>::new();
    earlier.iter().for_each(|entry| held.entry(key(&entry.row)).or_default().extend(entry.row.age));
    let meets = |row: &Row, ages: &Vec<AgeGroup>| {
        row.age.is_none_or(|age| {
            ages.iter().any(|it| it.first <= age.oldest() && age.first <= it.oldest())
        })
    };
    let shared: BTreeSet<_> = rows
        .iter()
        .filter(|row| held.get(&key(row)).is_some_and(|ages| meets(row, ages)))
        .map(key)
        .collect();
    let years: BTreeSet<_> = shared.iter().map(|key| key.0).collect();
    let span = [(*years.first()?)?, (*years.last()?)?];
    let is_staggered = rows.iter().any(|row| !years.contains(&row.year))
        && held.keys().any(|key| !years.contains(&key.0));
    is_staggered.then(|| rows.retain(|row| !shared.contains(&key(row)))).map(|()| span)
}

/// The rates with which a life table gives the same probabilities: the hazard is level within a
/// year of age, but for the first.
fn to_central_rates(table: &mut Table) {
    /// The mean age of the infants who die, where a table does not give it.
    const INFANT_AGE: f64 = 0.14;
    /// Where all die within a year of age, they live half of it.
    const ALL_DIE: f64 = 2.0;
    if table.measure != Measure::Probabilities {
        return;
    }
    let spans_group = Unit::spans_group(&table.value_column);
    // That all in an open group die says nothing of how fast.
    table.rows.retain(|row| row.value < 1.0 || row.age.is_none_or(|age| age.last.is_some()));
    for row in &mut table.rows {
        let (q, age) = (row.value, row.age.unwrap_or(AgeGroup::open(0)));
        let years = if spans_group && age.last.is_some() { age.width() as f64 } else { 1.0 };
        row.value = match age.last {
            Some(Age(0)) => q / (1.0 - (1.0 - row.infant_years_lived.unwrap_or(INFANT_AGE)) * q),
            _ if q == 1.0 => ALL_DIE,
            _ => -libm::log1p(-q) / years,
        };
    }
    (table.measure, table.value_column) = (Measure::Rates, Unit::RATE.name.into());
}
