//! Runs of ages that are missing: between rows, or beyond them.

use super::{Part, SURE_COUNT, both_ages, breadth, parts, weight, worst};
use crate::demography::{Age, AgeGroup, Status};
use crate::input::{MaritalLabel, Measure, Row, Table};
use std::collections::BTreeMap;

/// A missing run is named if the ages beside it suggest that it holds this share of the total.
const NOTABLE: f64 = 0.002;
/// The same beyond the last row, where the next ages would have less than the last.
const NOTABLE_END: f64 = 0.02;

/// Groups in order of age, each with its weight for one year of age.
type Line = Vec<(AgeGroup, f64)>;

/// The sums of `rows` by the first age (`axis` 0) or the second.
fn line(table: &Table, rows: &[&Row], axis: usize) -> Line {
    let mut sums = BTreeMap::new();
    for row in rows {
        let group = both_ages(row)[axis];
        *sums.entry(group).or_insert(0.0) += weight(table, row) / breadth(group);
    }
    sums.into_iter().collect()
}

/// What the ages of each axis are called.
fn axes(table: &Table) -> &'static [&'static str] {
    match table.rows[0].second_age {
        Some(_) => &["first partner's age", "second partner's age"],
        None => &["age"],
    }
}

/// The share of `total` that a `missing` weight would be, if it is over `limit`.
fn notable(table: &Table, missing: f64, total: f64, limit: f64) -> Option<f64> {
    let is_sure = table.measure != Measure::Counts || missing >= SURE_COUNT;
    (is_sure && missing > limit * total).then(|| missing / total)
}

/// Each run of ages between two groups, with the lesser weight of those two.
fn runs_between(line: &Line) -> Vec<(AgeGroup, f64)> {
    let mut reached = Age::NEWBORN;
    let mut runs = Vec::new();
    for pair in line.windows(2) {
        reached = reached.max(pair[0].0.oldest());
        if reached + 1 < pair[1].0.first {
            let run = AgeGroup { first: reached + 1, last: Some(pair[1].0.first - 1) };
            runs.push((run, pair[0].1.min(pair[1].1)));
        }
    }
    runs
}

/// Ages, or cells of a grid, that are missing between others.
pub(in crate::rates) fn holes(table: &Table) -> Option<String> {
    let mut findings = Vec::new();
    for (part, rows) in parts(table, Part::of) {
        let total = rows.iter().map(|row| weight(table, row)).sum();
        for (axis, name) in axes(table).iter().enumerate() {
            let mut lines = BTreeMap::<_, Vec<&Row>>::new();
            rows.iter()
                .for_each(|row| lines.entry(both_ages(row)[1 - axis]).or_default().push(row));
            let mut runs = BTreeMap::<_, (f64, Vec<AgeGroup>)>::new();
            for (across, rows) in lines {
                for (run, beside) in runs_between(&line(table, &rows, axis)) {
                    // A sample's small cells are often empty, and many such do not make a gap.
                    let missing = beside * breadth(run);
                    if notable(table, missing, 0.0, 0.0).is_some() {
                        let found = runs.entry(run).or_default();
                        found.0 += missing;
                        found.1.push(across);
                    }
                }
            }
            findings.extend(runs.into_iter().filter_map(|(run, (missing, across))| {
                let with = match across[..] {
                    [other] if axes(table).len() > 1 => format!(" with a partner aged {other}"),
                    _ => String::new(),
                };
                let finding = format!("{name} {run}{with} is missing{}", part.describe());
                Some((notable(table, missing, total, NOTABLE)?, finding))
            }));
        }
    }
    worst(findings)
}

/// Rows that start after the `usual` ages do, or stop before them, while their values are still
/// large. `if_level` are the ages asked of rows that all have one value, which is a model's choice.
pub(in crate::rates) fn short_ends(
    table: &Table,
    usual: AgeGroup,
    if_level: Option<AgeGroup>,
) -> Option<String> {
    let mut findings = Vec::new();
    // One stream of migrants may well have few ages.
    for (part, rows) in parts(table, |row| Part { labels: &[], ..Part::of(row) }) {
        let is_level = rows.iter().all(|row| row.value == rows[0].value);
        let Some(mut usual) = (if is_level { if_level } else { Some(usual) }) else { continue };
        match part.marital {
            Some(MaritalLabel::Status(Status::Single)) | None => {}
            Some(MaritalLabel::Status(status)) if status == status.legal().into() => {
                usual.first = usual.first.max(Age(25));
            }
            Some(_) => continue,
        }
        let total = rows.iter().map(|row| weight(table, row)).sum();
        for (axis, name) in axes(table).iter().enumerate() {
            let line = line(table, &rows, axis);
            let oldest = line.iter().max_by_key(|(group, _)| group.oldest());
            let (Some(&(first, young)), Some(&(last, old))) = (line.first(), oldest) else {
                continue;
            };
            let ends = [
                (first.first.0 - usual.first.0, young, "under", first.first),
                (usual.oldest().0 - last.oldest().0, old, "over", last.oldest()),
            ];
            findings.extend(ends.into_iter().filter_map(|(years, beside, side, age)| {
                let missing = beside * f64::from(years.clamp(0, 5));
                let finding = format!("there is no {name} {side} {age}{}", part.describe());
                Some((notable(table, missing, total, NOTABLE_END)?, finding))
            }));
        }
    }
    worst(findings)
}

/// A last age of people that is written as closed, but holds too many for that.
pub(in crate::rates) fn open_last_age(table: &Table) -> Option<String> {
    let pooled = parts(table, |row| Part { marital: None, ..Part::of(row) });
    pooled.into_iter().find_map(|(part, rows)| {
        let [.., (_, before), (last, found)] = line(table, &rows, 0)[..] else { return None };
        let excess = (found - 1.5 * before) * breadth(last);
        let is_closed = (Age(60)..Age(105)).contains(&last.oldest());
        (is_closed
            && before > 0.0
            && excess >= SURE_COUNT.max(3.0 * (found * breadth(last)).sqrt()))
        .then(|| {
            format!(
                "the last age, {last}, has {:.1} times the people of the age before it{}; if it \
                 is an open group, write {}+ or set `open_last = true`",
                found / before,
                part.describe(),
                last.first
            )
        })
    })
}
