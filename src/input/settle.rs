//! Rows that only make sense beside the others of their year and sex: cells with no value, ages
//! given twice over, the last age, and people of unknown age.

use super::ages::Unplaced;
use super::cover::series;
use super::frame::Frame;
use super::rows::ReadRow;
use super::words::listed;
use super::{MaritalLabel, Measure, Purpose, Schema};
use crate::demography::{Age, AgeGroup, Status};
use crate::error::Result;
use std::collections::{BTreeMap, BTreeSet};

/// A set of ages, as a bit for each slot.
type Ages = u128;

/// Entries with their places in the file.
type Rows = Vec<(usize, ReadRow)>;

/// How far, in births per woman, rates may be from the total that their file states.
const ROUNDING: f64 = 0.005;

fn bits(group: AgeGroup) -> Ages {
    (2 << group.oldest().slot()) - (1 << group.first.slot())
}

fn ages_of(entry: &ReadRow) -> Ages {
    entry.row.age.filter(|_| entry.unplaced.is_none()).map_or(0, bits)
}

/// A cell with a mark for no value is carried this far, since the other rows must make up for it.
fn is_missing(entry: &ReadRow) -> bool {
    entry.row.value.is_nan()
}

pub(super) fn is_needed(entries: &[ReadRow], frame: &Frame) -> bool {
    let keys = &frame.known.keys;
    keys.finest_ages
        || keys.open_last == Some(true)
        || entries.iter().any(|entry| is_missing(entry) || entry.unplaced.is_some())
}

pub(super) fn settle(
    entries: Vec<ReadRow>,
    frame: &Frame,
    measure: Measure,
    schema: &Schema,
    notes: &mut Vec<String>,
) -> Result<Vec<ReadRow>> {
    let keys = &frame.known.keys;
    let mut places = BTreeMap::<_, Vec<usize>>::new();
    entries
        .iter()
        .enumerate()
        .for_each(|(at, entry)| places.entry(series(entry)).or_default().push(at));
    let mut given = BTreeSet::new();
    given.extend(
        entries
            .iter()
            .filter(|entry| !is_missing(entry) && entry.unplaced != Some(Unplaced::Total))
            .map(|entry| entry.period),
    );
    let (mut kept, mut holes, mut unknown) = (Vec::new(), BTreeMap::new(), 0.0_f64);
    let (mut empty, mut edge) = (BTreeSet::new(), None);
    let mut disputed = Vec::new();
    for places in places.into_values() {
        let mut rows: Vec<_> = places.into_iter().map(|at| (at, entries[at].clone())).collect();
        let period = rows[0].1.period;
        place_remaining(&mut rows);
        let (missing, mut rows): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|row| is_missing(&row.1));
        let stated = rows.iter().position(|row| row.1.unplaced == Some(Unplaced::Total));
        let stated = stated.map(|at| rows.remove(at).1.row.value);
        let unplaced = rows.extract_if(.., |row| row.1.unplaced.is_some());
        let of_unknown_age: f64 = unplaced.map(|row| row.1.row.value).sum();
        if keys.finest_ages && schema.purpose != Purpose::Grid {
            let miss =
                |rows: &Rows| stated.map_or(0.0, |stated| (total_fertility(rows) - stated).abs());
            let parts = without_overlaps(rows.clone(), true);
            // In some years an office made its total from the groups, and its single ages disagree.
            let groups = (miss(&parts) > ROUNDING).then(|| without_overlaps(rows, false));
            rows = groups.filter(|groups| miss(groups) <= ROUNDING).unwrap_or(parts);
            disputed.extend((miss(&rows) > ROUNDING && !rows.is_empty()).then_some(period));
        }
        let covered = rows.iter().fold(0, |all, row| all | ages_of(&row.1));
        let lacking = missing.iter().fold(0, |all, row| all | ages_of(&row.1)) & !covered;
        let first_lacking = missing.iter().map(|row| &row.1).find(|entry| {
            ages_of(entry) & lacking != 0 || (entry.row.age.is_none() && rows.is_empty())
        });
        match first_lacking {
            Some(_) if !given.contains(&period) => _ = empty.insert(period),
            Some(entry) if is_hole(entry, lacking, covered, schema) => {
                _ = holes.entry(period).or_insert(entry.row.clone())
            }
            Some(entry) => _ = edge.get_or_insert(entry.row.line),
            None => {}
        }
        let known: f64 = rows.iter().map(|row| row.1.row.value).sum();
        if measure == Measure::Counts && of_unknown_age != 0.0 && known != 0.0 {
            rows.iter_mut().for_each(|row| row.1.row.value *= 1.0 + of_unknown_age / known);
            unknown = unknown.max(of_unknown_age / (known + of_unknown_age));
        }
        let last =
            rows.iter_mut().filter_map(|row| row.1.row.age.as_mut()).max_by_key(|age| age.first);
        if let Some(last) =
            last.filter(|last| keys.open_last == Some(true) && lacking >> last.first.slot() == 0)
        {
            last.last = None;
        }
        kept.extend(rows);
    }
    kept.retain(|row| !holes.contains_key(&row.1.period));
    // Only an entry or a publisher that expects gaps has its incomplete years passed over.
    if let Some(row) = holes.values().next().filter(|_| keys.missing.is_none() || kept.is_empty()) {
        let age = row.age.map_or(String::new(), |age| format!(" for age {age}"));
        return Err(row.error(format!(
            "there is no value{age}, and no other row covers it; if the mark means nobody, list it \
             in `zero`; to pass over incomplete years, list it in `missing`"
        )));
    }
    if kept.is_empty() {
        return Err(frame.error(
            "the rows that were chosen have no values; check `filter`, `country` and `missing`",
        ));
    }
    let years = |periods: Vec<_>| {
        listed(
            periods
                .into_iter()
                .flatten()
                .map(|period: super::dates::Period| period.first.to_string()),
        )
    };
    disputed.retain(|period| !holes.contains_key(period));
    if !holes.is_empty() {
        notes.push(format!(
            "left out the year(s) {}, in which some ages have no value",
            years(holes.into_keys().collect())
        ));
    }
    if !disputed.is_empty() {
        notes.push(format!(
            "its rates for {} do not add up to the total fertility that it states",
            years(disputed)
        ));
    }
    // Years before the first figures and after the last are no gap.
    empty.retain(|period| given.first() < Some(period) && Some(period) < given.last());
    if !empty.is_empty() {
        notes.push(format!(
            "it has no values for the year(s) {}",
            years(empty.into_iter().collect())
        ));
    }
    notes.extend(edge.map(|line| {
        format!(
            "left out cells with no value at the edge of the table's ages, such as on line {line}"
        )
    }));
    if unknown > 0.0 {
        notes.push(format!(
            "shared out those of unknown age, up to {:.2}% of a year's, among the ages",
            100.0 * unknown
        ));
    }
    kept.sort_by_key(|row| row.0);
    Ok(kept.into_iter().map(|row| row.1).collect())
}

fn total_fertility(rows: &Rows) -> f64 {
    let width = |age: AgeGroup| if age.last.is_some() { age.width() as f64 } else { 1.0 };
    rows.iter().map(|row| row.1.row.value * row.1.row.age.map_or(0.0, width)).sum()
}

/// The open group starts after the last age that has a value.
fn place_remaining(rows: &mut [(usize, ReadRow)]) {
    let given = rows.iter().filter(|row| row.1.unplaced.is_none() && !is_missing(&row.1));
    let oldest = given.filter_map(|row| row.1.row.age?.last).max();
    let first = oldest.map(|oldest| (oldest + 1).min(Age::OLDEST));
    for (_, entry) in rows.iter_mut().filter(|row| row.1.unplaced == Some(Unplaced::Remaining)) {
        (entry.row.age, entry.unplaced) =
            (Some(AgeGroup::open(first.map_or(0, |age| age.0))), None);
    }
}

/// The rows that cover the most ages without overlapping, and of those the most or the fewest rows.
fn without_overlaps(mut rows: Rows, most: bool) -> Rows {
    if rows.iter().any(|row| row.1.row.age.is_none()) {
        return rows;
    }
    let group = |row: &(usize, ReadRow)| row.1.row.age.unwrap_or(AgeGroup::open(0));
    rows.sort_by_key(|row| group(row).oldest());
    // The best choice among the first n rows, and how many rows come wholly before each.
    let (mut best, mut before) = (vec![(0, 0)], Vec::new());
    for (at, row) in rows.iter().enumerate() {
        before.push(rows.partition_point(|other| group(other).oldest() < group(row).first));
        let (ages, count) = best[before[at]];
        best.push(best[at].max((ages + group(row).width(), count + if most { 1 } else { -1 })));
    }
    let (mut chosen, mut left) = (Vec::new(), rows.len());
    while left > 0 {
        if best[left] == best[left - 1] {
            left -= 1;
        } else {
            chosen.push(rows[left - 1].clone());
            left = before[left - 1];
        }
    }
    chosen
}

/// Whether to go without the `lacking` ages would lose people or events.
fn is_hole(entry: &ReadRow, lacking: Ages, covered: Ages, schema: &Schema) -> bool {
    let lacks = |first, last| (lacking & bits(AgeGroup::closed(first, last))).count_ones();
    let span = match covered {
        0 => 0,
        _ => (Ages::MAX >> covered.leading_zeros()) & (Ages::MAX << covered.trailing_zeros()),
    };
    let is_single = entry.row.marital.is_none_or(|it| it == MaritalLabel::Status(Status::Single));
    match schema.purpose {
        Purpose::Grid => false,
        _ if lacking & span != 0 => true,
        Purpose::Population => lacks(if is_single { 0 } else { 20 }, 84) > 0,
        Purpose::Mortality => lacks(0, 79) > 0,
        Purpose::Fertility => lacks(20, 39) > 2,
        Purpose::Migration | Purpose::Other => false,
    }
}
