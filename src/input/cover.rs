//! Whom the rows of a table cover: nobody twice, and no age group mistaken for a single age.

use super::frame::Frame;
use super::layout::Layout;
use super::rows::ReadRow;
use super::words::{listed, quoted};
use super::{Problems, Purpose, Row, Schema, cell};
use crate::demography::{Age, AgeGroup};
use crate::error::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};

/// Turns ages that only mark the start of a group into the group. Returns a warning where a few
/// ages might be such marks.
pub(super) fn widen_ages(
    entries: &mut [ReadRow],
    layout: &Layout,
    schema: &Schema,
) -> Result<Option<String>> {
    let first = widen(entries, |row| &mut row.age, layout, schema)?;
    Ok(first.or(widen(entries, |row| &mut row.second_age, layout, schema)?))
}

fn widen(
    entries: &mut [ReadRow],
    age_of: fn(&mut Row) -> &mut Option<AgeGroup>,
    layout: &Layout,
    schema: &Schema,
) -> Result<Option<String>> {
    // Collecting would sort every row, where extending only looks each up among a few.
    let mut groups = BTreeSet::new();
    groups.extend(placed(entries).filter_map(|row| *age_of(row)));
    let mut starts: Vec<_> = groups.iter().map(|group| group.first).collect();
    starts.dedup();
    let Some(&top) = starts.last() else { return Ok(None) };
    let single = groups
        .iter()
        .all(|group| group.first == top || group.last.is_none_or(|last| last == group.first));
    let go_up_by = |step: i16| {
        let is_step = |pair: &[Age]| match (pair[0].0, pair[1].0 - pair[0].0) {
            (0, 1) | (1, 4) => starts.len() > 3,
            (_, gap) => gap == step,
        };
        starts.len() > 2 && starts.windows(2).all(is_step)
    };
    let steps = [(5, "fives"), (10, "tens")].into_iter().find(|&(step, _)| go_up_by(step));
    let must_be_told = single && schema.purpose != Purpose::Other && layout.age_groups.is_none();
    let doubt = steps.filter(|_| must_be_told).map(|(_, steps)| {
        format!("the ages go up in {steps}; set `age_groups = true` if each starts a group, or false if they are single ages")
    });
    if let Some(doubt) = doubt.as_ref().filter(|_| starts.len() > 5 && go_up_by(5)) {
        return Err(entries[0].row.error(doubt));
    }
    let widen = single
        && layout.age_groups == Some(true)
        && starts.windows(2).any(|pair| pair[1] > pair[0] + 1);
    let has_top =
        !layout.top_age_closed && !matches!(schema.purpose, Purpose::Fertility | Purpose::Grid);
    for age in placed(entries).filter_map(|row| age_of(row).as_mut()) {
        if age.first == top && has_top && (layout.top_age_open || widen) {
            age.last = None;
        } else if widen && age.last.is_some() {
            // The last group of mothers or partners is as wide as the one before it.
            let at = starts.partition_point(|&start| start <= age.first).min(starts.len() - 1);
            age.last = Some((age.first + (starts[at].0 - starts[at - 1].0 - 1)).min(Age::OLDEST));
        }
    }
    Ok(doubt.map(|doubt| format!("read as single ages, but {doubt}")))
}

/// The rows that have ages of their own.
fn placed(entries: &mut [ReadRow]) -> impl Iterator<Item = &mut Row> {
    entries.iter_mut().filter(|entry| entry.unplaced.is_none()).map(|entry| &mut entry.row)
}

/// Everything that tells rows apart but their ages.
pub(super) fn series(entry: &ReadRow) -> impl Ord + '_ {
    let row = &entry.row;
    (entry.period, row.sex, row.marital, row.offset, &row.labels, &entry.part)
}

/// In order of series, and within each in the order of the files.
fn grouped_by_series(entries: &[ReadRow]) -> impl Iterator<Item = Vec<&ReadRow>> {
    let mut all = BTreeMap::<_, Vec<&ReadRow>>::new();
    for period in entries.chunk_by(|one, other| one.period == other.period) {
        // A row's series is found much faster among the few of its period.
        let mut few = BTreeMap::<_, Vec<&ReadRow>>::new();
        period.iter().for_each(|entry| few.entry(series(entry)).or_default().push(entry));
        few.into_iter().for_each(|(series, rows)| all.entry(series).or_default().extend(rows));
    }
    all.into_values()
}

/// Refuses a row for just the same people as an earlier one, where ages may still overlap.
pub(super) fn refuse_repeats(entries: &[ReadRow], frame: &Frame) -> Result<()> {
    for rows in grouped_by_series(entries) {
        let mut seen = BTreeMap::new();
        for entry in rows {
            if let Some(earlier) =
                seen.insert((entry.row.age, entry.row.second_age, entry.unplaced), entry)
            {
                refuse_mixed_series(earlier, entry, std::slice::from_ref(frame))?;
                return Err(overlap(&earlier.row, &entry.row));
            }
        }
    }
    Ok(())
}

/// Refuses rows that are about the same people as an earlier row.
pub(super) fn refuse_overlaps(entries: &[ReadRow], frames: &[Frame]) -> Result<()> {
    let all = grouped_by_series(entries);
    let ages = |age: Option<AgeGroup>| age.unwrap_or(AgeGroup::closed(0, 0));
    let meet = |one, other| {
        ages(one).first <= ages(other).oldest() && ages(other).first <= ages(one).oldest()
    };
    let mut problems = Problems::default();
    for rows in all {
        // For each age, a bit for each second age.
        let mut covered = [0_u128; Age::COUNT];
        for entry @ ReadRow { row, .. } in &rows {
            let (first, second) = (ages(row.age), ages(row.second_age));
            let bits = (2 << second.oldest().slot()) - (1 << second.first.slot());
            let slots = &mut covered[first.first.slot()..=first.oldest().slot()];
            if slots.iter().all(|slot| slot & bits == 0) {
                slots.iter_mut().for_each(|slot| *slot |= bits);
            } else if let Some(earlier) = rows.iter().find(|other| {
                meet(other.row.age, row.age) && meet(other.row.second_age, row.second_age)
            }) {
                refuse_mixed_series(earlier, entry, frames)?;
                problems.add(overlap(&earlier.row, row))?;
            }
        }
    }
    problems.finish()
}

fn overlap(earlier: &Row, row: &Row) -> Error {
    let file =
        if earlier.file == row.file { String::new() } else { format!(" of {}", earlier.file) };
    let place = format!("line {}{file}", earlier.line);
    let ages = |row: &Row| {
        [row.age, row.second_age]
            .iter()
            .flatten()
            .map(AgeGroup::to_string)
            .collect::<Vec<_>>()
            .join(" by ")
    };
    if (earlier.age, earlier.second_age) != (row.age, row.second_age) {
        let hint = if file.is_empty() && row.second_age.is_none() {
            "; if it gives both groups and their parts, set `finest_ages = true`"
        } else {
            ""
        };
        row.error(format!("age {} overlaps age {} on {place}{hint}", ages(row), ages(earlier)))
    } else if earlier.line == row.line && file.is_empty() {
        row.error(
            "a duplicate: two columns, or the same file given twice, are about the same people; see `ignore`",
        )
    } else {
        let keys = if file.is_empty() {
            "`lines` or `filter`"
        } else {
            "`years`, `year` or `filter` for each file"
        };
        row.error(format!(
            "a duplicate of the row on {place}; remove it, or choose rows with {keys}"
        ))
    }
}

/// Two rows about the same people that differ in a column which is not read belong to different
/// series, such as countries or variants.
fn refuse_mixed_series(earlier: &ReadRow, later: &ReadRow, frames: &[Frame]) -> Result<()> {
    let Some(frame) = frames.get(later.frame).filter(|_| earlier.frame == later.frame) else {
        return Ok(());
    };
    let Frame { sheet, columns, body, .. } = frame;
    let [one, other] = [earlier, later].map(|entry| sheet.line(sheet.index_of(entry.row.line)));
    let differs =
        |&column: &usize| !columns.is_used(column) && one.cell(column) != other.cell(column);
    let names_series = |&column: &usize| !super::number::is_number(one.cell(column));
    let named = |&column: &usize| {
        !columns.names[column].is_empty() && !cell::is_total(&columns.names[column])
    };
    let candidates = (0..columns.names.len()).filter(named).filter(differs);
    let country = super::filter::country_columns(frame).find(differs);
    let Some(column) =
        country.or(candidates.clone().find(names_series)).or(candidates.clone().next())
    else {
        return Ok(());
    };
    let values: BTreeSet<_> = body.clone().map(|index| sheet.line(index).cell(column)).collect();
    let by_country =
        country.map_or(String::new(), |_| format!("`country = {:?}` or ", one.cell(column)));
    Err(later.row.error(format!(
        "a duplicate of the row on line {} but for column {}, which holds {}; keep one series with \
         {by_country}`filter = {{ {:?} = {:?} }}`, add them up with `sum`, or say what the column is with `columns`",
        earlier.row.line,
        quoted(&columns.headings[column]),
        listed(values.iter().filter(|value| !value.is_empty())),
        columns.names[column],
        one.cell(column),
    )))
}

/// Refuses files of one table that are broken down differently.
pub(super) fn refuse_unlike(entries: &[ReadRow]) -> Result<()> {
    let has = |row: &Row| {
        [
            ("year", row.year.is_some()),
            ("age", row.age.is_some()),
            ("second age", row.second_age.is_some()),
            ("sex", row.sex.is_some()),
            ("marital status", row.marital.is_some()),
        ]
    };
    for pair in entries.windows(2).filter(|pair| pair[0].frame != pair[1].frame) {
        let (one, other) = (&pair[0].row, &pair[1].row);
        let labels = one
            .labels
            .iter()
            .zip(other.labels.iter())
            .map(|(one, other)| (("the same labels", one.is_empty()), ("", other.is_empty())));
        if let Some(((name, _), _)) =
            has(one).into_iter().zip(has(other)).chain(labels).find(|(one, other)| one.1 != other.1)
        {
            return Err(other.error(format!(
                "only one of this file and {} is by {name}{}",
                one.file,
                if name == "year" { "; give the other its `year`" } else { "" }
            )));
        }
    }
    Ok(())
}

/// Adds up the rows that differ in nothing but their part.
pub(super) fn add_parts(entries: Vec<ReadRow>) -> Vec<ReadRow> {
    let mut sums: Vec<ReadRow> = Vec::new();
    let mut places = BTreeMap::new();
    for entry in entries {
        let row = &entry.row;
        let key = (
            entry.period,
            row.age,
            row.second_age,
            row.sex,
            row.marital,
            row.offset,
            row.labels.clone(),
        );
        let place = *places.entry(key).or_insert(sums.len());
        match sums.get_mut(place) {
            Some(sum) => sum.row.value += row.value,
            None => sums.push(ReadRow { part: String::new(), ..entry }),
        }
    }
    sums
}

/// Leaves out the stream that is the total of the others, which would count migrants twice.
pub(super) fn drop_total_stream(entries: &mut Vec<ReadRow>, schema: &Schema) {
    let Some(at) = schema.labels.iter().position(|label| label.0 == "stream") else { return };
    let mut streams = BTreeSet::new();
    streams.extend(entries.iter().map(|entry| &entry.row.labels[at]));
    if !streams.into_iter().any(|stream| cell::is_total(stream)) {
        return;
    }
    let is_total = |entry: &ReadRow| cell::is_total(&entry.row.labels[at]);
    let itemised: BTreeSet<_> =
        entries.iter().filter(|entry| !is_total(entry)).map(|entry| entry.period).collect();
    entries.retain(|entry| !is_total(entry) || !itemised.contains(&entry.period));
}
