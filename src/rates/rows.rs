//! What every process does with a table's rows.

use crate::demography::{Age, AgeGroup, ByAge, Grouped, Marital};
use crate::error::{Error, Result};
use crate::input::{MaritalLabel, Row, Table};

/// The youngest age that ungrouping puts in a union.
pub(super) const YOUNGEST_PARTNER: Age = Age(14);
/// The ages that a table of differentials should have.
pub(super) const ADULTS: AgeGroup = AgeGroup::closed(25, 74);

/// Likewise, for births.
pub(super) const MOTHERS: AgeGroup = AgeGroup::closed(20, 39);

/// A row's ages: all, if its table has none.
pub(super) fn ages_of(row: &Row) -> AgeGroup {
    row.age.unwrap_or(AgeGroup::open(0))
}

/// A row's legal status: single, if its table has none.
pub(super) fn marital_of(row: &Row) -> Marital {
    match row.marital {
        Some(MaritalLabel::Status(status)) => status.legal(),
        Some(MaritalLabel::Separated) => Marital::Married,
        Some(MaritalLabel::Total) | None => Marital::Single,
    }
}

pub(super) fn grouped<'t>(rows: impl IntoIterator<Item = &'t Row>) -> Vec<Grouped> {
    rows.into_iter().map(|row| (ages_of(row), row.value)).collect()
}

/// The part of a wider group that is at least `youngest`. A single age is taken at its word.
pub(super) fn from_age(group: AgeGroup, youngest: Age) -> Option<AgeGroup> {
    match group.width() {
        1 => Some(group),
        _ if group.oldest() < youngest => None,
        _ => Some(AgeGroup { first: group.first.max(youngest), ..group }),
    }
}

/// The values of `rows`, level within an age group. Outside their ages the nearest holds. `what`
/// names them in a message.
pub(super) fn stepped(table: &Table, what: &str, mut rows: Vec<&Row>) -> Result<ByAge> {
    rows.sort_by_key(|row| row.age);
    if rows.is_empty() {
        return Err(table.error(format!("there are no {what}")));
    }
    refuse_gaps(&rows)?;
    Ok(ByAge::from_fn(|age| {
        rows.iter().rfind(|row| ages_of(row).first <= age).unwrap_or(&rows[0]).value
    }))
}

/// Says so if `rows`, whose nearest age holds outside them, lack some of the `usual` ages.
pub(super) fn held_beyond(rows: &[&Row], usual: AgeGroup, whom: &str) -> Option<String> {
    let first = rows.iter().map(|row| ages_of(row).first).min()?;
    let last = rows.iter().map(|row| ages_of(row).oldest()).max()?;
    let given = AgeGroup { first, last: Some(last).filter(|&last| last < Age::OLDEST) };
    (first > usual.first || last < usual.oldest()).then(|| {
        format!("it has only ages {given} for {whom}, so other ages take the nearest one's value")
    })
}

/// Refuses rows, in order of age, that leave out an age between two of them.
pub(super) fn refuse_gaps(rows: &[&Row]) -> Result<()> {
    let gaps = rows.windows(2).filter(|pair| !ages_of(pair[0]).adjoins(ages_of(pair[1])));
    Error::all(gaps.take(5).map(|pair| {
        let (before, after) = (ages_of(pair[0]), ages_of(pair[1]));
        let gap = AgeGroup { first: before.oldest() + 1, last: Some(after.first - 1) };
        pair[1].error(format!("a gap in the ages: {gap} is missing between {before} and {after}"))
    }))
}

/// Whether the table's values were divided by a unit such as `per_1000`.
pub(super) fn has_divisor(table: &Table) -> bool {
    table.value_column.contains("100")
}
