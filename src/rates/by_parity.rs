//! Relative fertility by children already born, from a table: relative values, or conditional rates.

use super::by_union::by_mothers_age;
use super::rows::{MOTHERS, ages_of};
use super::tables::Tables;
use super::yearly::Yearly;
use crate::demography::{Age, ByAge};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, Table, TableSpec, quoted};

/// Beyond any woman's children.
const HIGHEST: usize = 119;

const SCHEMA: Schema = Schema {
    age: Need::Optional,
    labels: &[("parity", Need::Required)],
    // The Human Fertility Database numbers its conditional rates by the order of the birth.
    label_columns: &[
        ("m1x", "0"),
        ("m2x", "1"),
        ("m3x", "2"),
        ("m4x", "3"),
        ("m5x", "4"),
        ("m2px", "1+"),
        ("m3px", "2+"),
        ("m4px", "3+"),
        ("m5px", "4+"),
    ],
    number_columns: &["relative"],
    ..Schema::new(Purpose::Fertility, &[Measure::Rates, Measure::Numbers])
};

pub(super) fn read(tables: &mut Tables, spec: &TableSpec) -> Result<Yearly<Vec<ByAge>>> {
    let table = tables.read_as_given(spec, &SCHEMA)?;
    let count = count_parities(&table)?;
    let rows = Yearly::of_rows(&table.rows);
    tables.note_if_outside(&table, rows.span());
    let mut filled = None;
    let values = rows.try_map(|rows| {
        let when = rows[0].year.map_or(String::new(), |year| format!(" in {year}"));
        let mut values: Vec<ByAge> = Vec::new();
        let mut by_parity = vec![Vec::new(); count];
        rows.iter().try_for_each(|&row| parity_of(row).map(|p| by_parity[p].push(row)))?;
        for (parity, own) in by_parity.iter().enumerate() {
            let whom = format!("parity {parity}{when}");
            values.push(match values.last() {
                Some(lower) if table.measure == Measure::Rates && !own.is_empty() => {
                    let (rates, missing) = conditional(own, lower, &by_parity[0]);
                    filled = filled.take().or(missing.map(|age| format!("{whom} at age {age}")));
                    rates
                }
                _ => by_mothers_age(tables, &table, &whom, own)?,
            });
        }
        if values[0].total() == 0.0 {
            let cause =
                format!("parity 0 is zero at every age{when}, so no woman has a first child");
            return Err(rows[0].error(cause));
        }
        Ok(without_empty_ages(&values))
    })?;
    let remark = |whom| format!("there is no rate for {whom}, so the parity below stands in");
    tables.note_any(&table, filled.map(remark));
    Ok(values)
}

/// `3+` is read as 3, since the last parity holds from there on.
fn parity_of(row: &Row) -> Result<usize> {
    let label = &row.labels[0];
    let number = label.trim_end_matches(".0").trim_end_matches(['+', ' ']).parse().ok();
    let number = number.filter(|&parity| parity <= HIGHEST);
    number.ok_or_else(|| row.error(format!("{} is not a parity such as 0, 2 or 4+", quoted(label))))
}

fn count_parities(table: &Table) -> Result<usize> {
    let parities = table.rows.iter().map(parity_of).collect::<Result<Vec<_>>>()?;
    let highest = parities.iter().copied().max().unwrap_or(0);
    if !parities.contains(&0) {
        return Err(table.error(
            "there are no rows for parity 0; parity counts the children already born, so first \
             births are to parity 0",
        ));
    }
    let mut rows = table.rows.iter().zip(parities);
    match rows.find(|(row, parity)| row.labels[0].ends_with('+') && *parity < highest) {
        Some((row, parity)) => {
            Err(row.error(format!("parity {parity}+ overlaps parity {highest}")))
        }
        None => Ok(highest + 1),
    }
}

/// The rates of one parity, and the first usual age of childbearing that lacks one.
///
/// A table has no rate, or a zero, where nobody was at risk, but a simulated woman may be there. So
/// ages with no rate, and zeros before the first birth of this order, take the `lower` parity's.
/// Outside the ages of the `childless` rows the nearest holds.
fn conditional(rows: &[&Row], lower: &ByAge, childless: &[&Row]) -> (ByAge, Option<Age>) {
    let youngest = ages_of(childless[0]).first;
    let oldest = ages_of(childless[childless.len() - 1]).oldest();
    let before_first_birth = rows.iter().position(|row| row.value > 0.0).unwrap_or(0);
    let rate_in = |rows: &[&Row], age: Age| {
        let age = age.clamp(youngest, oldest);
        let covers = |row: &&&Row| (ages_of(row).first..=ages_of(row).oldest()).contains(&age);
        rows.iter().find(covers).map(|row| row.value)
    };
    let rates =
        ByAge::from_fn(|age| rate_in(&rows[before_first_birth..], age).unwrap_or(lower[age]));
    (rates, Age(25).through(MOTHERS.oldest()).find(|&age| rate_in(rows, age).is_none()))
}

/// An age at which every parity has zero says nothing of who has its births: the nearest holds.
fn without_empty_ages(values: &[ByAge]) -> Vec<ByAge> {
    let telling = Vec::from_iter(Age::all().filter(|&age| values.iter().any(|v| v[age] > 0.0)));
    let nearest = ByAge::from_fn(|age| {
        telling.iter().copied().min_by_key(|other| (other.0 - age.0).abs()).unwrap_or(age)
    });
    values.iter().map(|own| ByAge::from_fn(|age| own[nearest[age]])).collect()
}
