//! Tables of people counted on a day: their count at the start, by single age and legal status.

use super::gaps;
use super::grids::too_young;
use super::rows::{YOUNGEST_PARTNER, ages_of, from_age, marital_of};
use super::tables::Tables;
use super::yearly::{Blend, Yearly};
use crate::demography::{
    Age, AgeGroup, ByAge, BySex, Grouped, Marital, Sex, Status, ungroup_people,
};
use crate::error::Result;
use crate::input::{MaritalLabel, Measure, Need, Purpose, Row, Schema, StockDate, Table};
use std::collections::BTreeMap;

pub(super) const SCHEMA: Schema = Schema {
    sex: Need::Required,
    marital: Need::Optional,
    ..Schema::new(Purpose::Population, &[Measure::Counts])
};

/// People by sex, `Marital` and age.
pub(super) type People = BySex<[ByAge; 4]>;

/// Warns if a whole population lacks a status or some of the `usual` ages, or its last age looks open.
pub(super) fn note_missing_people(tables: &mut Tables, table: &Table, usual: AgeGroup) {
    let start = tables.scenario.start_year;
    let used = Yearly::of_rows(&table.rows).within(start, start);
    let rows = used.entries().iter().flat_map(|(_, rows)| rows).map(|&row| row.clone());
    let (name, value_column) = (table.name.clone(), table.value_column.clone());
    let table = &Table { name, value_column, rows: rows.collect(), notes: Vec::new(), ..*table };
    let if_level = AgeGroup { last: Some(Age(79)), ..usual };
    let ends =
        gaps::open_last_age(table).or_else(|| gaps::short_ends(table, usual, Some(if_level)));
    tables.note_any(table, ends);
    tables.note_any(table, gaps::missing_statuses(table));
}

/// A table of stocks on the scenario's first day. Counts of 1 July become those of 1 January by
/// interpolation at each age between the summers before and after, as in Study 112.
pub(super) fn at_start<T: Blend>(
    tables: &mut Tables,
    table: &Table,
    single_ages: impl Fn(&[&Row]) -> Result<T>,
) -> Result<T> {
    let start = tables.scenario.start_year;
    let (shift, first, last) = match (table.stock_date, tables.scenario.reference_date) {
        (StockDate::July, StockDate::January) => (-0.5, start + -1, start),
        (StockDate::January, StockDate::July) => (0.5, start, start + 1),
        _ => (0.0, start, start),
    };
    let rows = Yearly::of_rows(&table.rows).within(first, last);
    match rows.span() {
        None if shift < 0.0 => {
            tables.note(table, "it has one count, of 1 July, which is taken for 1 January")
        }
        None => {}
        Some((only, same)) if only == same && (shift != 0.0 || only != start) => {
            tables.note(
                table,
                format!("its count of {only} is the nearest to the start, and is used as it is"),
            );
        }
        Some((before, after))
            if before != after && !(shift != 0.0 && rows.has(first) && rows.has(last)) =>
        {
            tables.note(table, format!("the start is interpolated between {before} and {after}"));
        }
        Some(_) => {}
    }
    Ok(rows.try_map(|rows| single_ages(rows))?.at_time(f64::from(start.0) + shift))
}

pub(super) fn single_ages(rows: &[&Row], dying: &BySex<ByAge>) -> Result<People> {
    split_groups(rows, dying, ungroup_people)
}

/// Everyone who is not cohabiting, with each group divided by `split`.
pub(super) fn split_groups(
    rows: &[&Row],
    dying: &BySex<ByAge>,
    split: fn(&[Grouped], &ByAge) -> ByAge,
) -> Result<People> {
    let mut people = People::default();
    for sex in Sex::ALL {
        let mut by_status: [Vec<Grouped>; 4] = Default::default();
        let mut totals = BTreeMap::<AgeGroup, f64>::new();
        for row in rows.iter().filter(|row| row.sex == Some(sex) && !is_cohabiting(row)) {
            *totals.entry(ages_of(row)).or_default() += row.value;
            let marital = marital_of(row);
            let youngest = if marital == Marital::Single { Age(0) } else { YOUNGEST_PARTNER };
            match from_age(ages_of(row), youngest) {
                Some(group) => by_status[marital as usize].push((group, row.value)),
                None if row.value > 0.0 => return Err(too_young(row)),
                None => {}
            }
        }
        people[sex] = by_status.map(|totals| split(&totals, &dying[sex]));
        let totals: Vec<Grouped> = totals.into_iter().collect();
        if totals.windows(2).all(|pair| pair[0].0.oldest() < pair[1].0.first) {
            let all = split(&totals, &dying[sex]);
            for (group, _) in totals.iter().filter(|total| total.0.width() > 1) {
                prorate_statuses(&mut people[sex], *group, &all);
            }
        }
    }
    Ok(people)
}

/// Makes the statuses in a group add up to `all` at each age, which is smoother than their sum,
/// while each status keeps its total.
fn prorate_statuses(counts: &mut [ByAge; 4], group: AgeGroup, all: &ByAge) {
    let totals = counts.map(|count| count.total_in(group));
    for _ in 0..30 {
        for age in group.ages() {
            let sum: f64 = counts.iter().map(|count| count[age]).sum();
            if sum > 0.0 && all[age] > 0.0 {
                counts.iter_mut().for_each(|count| count[age] *= all[age] / sum);
            }
        }
        for (count, total) in counts.iter_mut().zip(totals).filter(|pair| pair.1 > 0.0) {
            let factor = total / count.total_in(group);
            group.ages().for_each(|age| count[age] *= factor);
        }
    }
}

pub(super) fn is_cohabiting(row: &Row) -> bool {
    matches!(row.marital, Some(MaritalLabel::Status(status)) if Status::COHABITING.contains(&status))
}
