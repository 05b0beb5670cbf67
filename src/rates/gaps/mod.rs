//! What a table leaves out, as sentences for the user.
//!
//! Sparse tables are normal: nobody lists the widows aged 15. So a gap is named only where the rows
//! beside it, in age, year or sex, say that much is missing. A row of 0 is never a gap.

mod ages;
mod labels;
mod years;

pub(super) use ages::{holes, open_last_age, short_ends};
pub(super) use labels::{missing_statuses, misspelt_labels};
pub(super) use years::missing_years;

use crate::demography::{Age, AgeGroup, Sex, Year};
use crate::input::{MaritalLabel, Measure, Purpose, Row, Table};
use std::collections::{BTreeMap, BTreeSet};

/// A count this large is not absent by chance.
const SURE_COUNT: f64 = 10.0;
/// The share of another year's total that a year may lack. The sexes' ages differ more.
const BETWEEN_YEARS: f64 = 0.02;
const BETWEEN_SEXES: f64 = 0.1;
/// The end of every sentence about rows that are taken as zero.
const AS_ZERO: &str = "what is left out counts as zero (write rows of 0 if that is meant)";

/// Whom a run of ages is about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part<'t> {
    sex: Option<Sex>,
    marital: Option<MaritalLabel>,
    labels: &'t [String],
    year: Option<Year>,
}

type Parts<'t> = BTreeMap<Part<'t>, Vec<&'t Row>>;

impl<'t> Part<'t> {
    fn of(row: &'t Row) -> Self {
        Self { sex: row.sex, marital: row.marital, labels: &row.labels, year: row.year }
    }

    /// Such as ` for female, widowed in 2025`; empty for a table that has only ages.
    fn describe(&self) -> String {
        let marital = self.marital.map(|label| match label {
            MaritalLabel::Status(status) => status.name(),
            MaritalLabel::Separated => "separated",
            MaritalLabel::Total => "total",
        });
        let words = self.sex.map(Sex::name).into_iter().chain(marital).map(String::from);
        let labels = self.labels.iter().filter(|label| !label.is_empty());
        let words: Vec<_> = words.chain(labels.map(|label| crate::input::quoted(label))).collect();
        let whom =
            if words.is_empty() { String::new() } else { format!(" for {}", words.join(", ")) };
        whom + &self.year.map_or(String::new(), |year| format!(" in {year}"))
    }
}

fn parts<'t>(table: &'t Table, part_of: impl Fn(&'t Row) -> Part<'t>) -> Parts<'t> {
    let mut parts = Parts::new();
    for run in table.rows.chunk_by(|one, other| Part::of(one) == Part::of(other)) {
        parts.entry(part_of(&run[0])).or_default().extend(run);
    }
    parts
}

fn both_ages(row: &Row) -> [AgeGroup; 2] {
    [row.age.unwrap_or(AgeGroup::open(0)), row.second_age.unwrap_or(AgeGroup::closed(0, 0))]
}

/// The years of age that a group's value is spread over. An open group soon thins out.
fn breadth(group: AgeGroup) -> f64 {
    if group.last.is_some() { group.width() as f64 } else { 5.0 }
}

/// A row's part in its table's total.
fn weight(table: &Table, row: &Row) -> f64 {
    match table.measure {
        Measure::Counts => row.value.abs(),
        _ => row.value.abs() * both_ages(row).map(breadth).iter().product::<f64>(),
    }
}

/// The ages that some rows cover: for each age, a bit for each second age.
struct Cover([u128; Age::COUNT]);

impl Cover {
    fn of(rows: &[&Row]) -> Self {
        let mut cover = [0; Age::COUNT];
        for [first, second] in rows.iter().map(|row| both_ages(row)) {
            cover[first.slots()].iter_mut().for_each(|bits| *bits |= Self::bits(second));
        }
        Self(cover)
    }

    fn bits(group: AgeGroup) -> u128 {
        (2 << group.oldest().slot()) - (1 << group.first.slot())
    }

    fn meets(&self, row: &Row) -> bool {
        let [first, second] = both_ages(row);
        self.0[first.slots()].iter().any(|bits| bits & Self::bits(second) != 0)
    }
}

/// The share of the total of `model` that is at ages which `rows` lack, if it is over `limit`.
fn share_lacking(table: &Table, rows: &[&Row], model: &[&Row], limit: f64) -> Option<f64> {
    let cover = Cover::of(rows);
    let is_sure = |value: f64| table.measure != Measure::Counts || value >= SURE_COUNT;
    let (mut all, mut lacking, mut surely) = (0.0, 0.0, 0.0);
    for row in model {
        let weight = weight(table, row);
        all += weight;
        if !cover.meets(row) {
            lacking += weight;
            surely += if is_sure(weight) { weight } else { 0.0 };
        }
    }
    (surely > limit * all || (lacking > 0.75 * all && is_sure(lacking))).then(|| lacking / all)
}

/// The largest finding, and how many more there are.
fn worst(findings: Vec<(f64, String)>) -> Option<String> {
    let more = match findings.len() {
        0 | 1 => String::new(),
        count => format!(" (the largest of {count} such gaps)"),
    };
    let largest =
        findings.into_iter().reduce(|best, next| if next.0 > best.0 { next } else { best });
    largest.map(|(_, finding)| format!("{finding}{more}; {AS_ZERO}"))
}

fn lacks(part: &Part, rows: &[&Row], share: f64, other: impl std::fmt::Display) -> (f64, String) {
    let (whom, percent) = (part.describe(), 100.0 * share);
    let finding = match rows.first() {
        None => format!("there are no rows{whom}, though there are for {other}"),
        Some(row) => format!(
            "the {} row(s){whom}, from line {}, lack ages that hold {percent:.0}% of the total for {other}",
            rows.len(),
            row.line
        ),
    };
    (share, finding)
}

/// A year that covers much less than the year before or after it, as a mistyped year does.
pub(super) fn partial_years(table: &Table, purpose: Purpose) -> Option<String> {
    let parts = parts(table, Part::of);
    let years: BTreeSet<Year> = parts.keys().filter_map(|part| part.year).collect();
    let mut findings = BTreeMap::new();
    for (model, model_rows) in &parts {
        let Some(given) = model.year else { continue };
        let beside = [years.range(..given).next_back(), years.range(given + 1..).next()];
        for &year in beside.into_iter().flatten() {
            let part = Part { year: Some(year), ..*model };
            let rows = parts.get(&part).map_or(&[][..], Vec::as_slice);
            // A stream of migrants has its own years, and one row of 0 ends it.
            if purpose == Purpose::Migration && rows.iter().all(|row| row.value == 0.0) {
                continue;
            }
            if let Some(share) = share_lacking(table, rows, model_rows, BETWEEN_YEARS) {
                let (share, finding) = lacks(&part, rows, share, given);
                // Of two years that lack each other's ages, the one with fewer rows is the slip.
                findings.insert(part, (share / (1 + rows.len()) as f64, finding));
            }
        }
    }
    worst(findings.into_values().collect())
}

/// A sex that is missing, or that covers much less than the other.
pub(super) fn partial_sexes(table: &Table, purpose: Purpose) -> Option<String> {
    // Migrants of each sex have their own years.
    let own_years = purpose == Purpose::Migration;
    let parts = parts(table, |row| Part { year: row.year.filter(|_| !own_years), ..Part::of(row) });
    let findings = parts.iter().filter_map(|(model, model_rows)| {
        let given = model.sex?;
        let part = Part { sex: Sex::ALL.into_iter().find(|&sex| sex != given), ..*model };
        let rows = parts.get(&part).map_or(&[][..], Vec::as_slice);
        let share = share_lacking(table, rows, model_rows, BETWEEN_SEXES)?;
        Some(lacks(&part, rows, share, given.name()))
    });
    worst(findings.collect())
}

/// The gaps in one year of a table of transitions, each of which may well have few ages.
pub fn in_transitions(table: &Table) -> impl Iterator<Item = String> {
    [partial_sexes(table, Purpose::Other), holes(table)].into_iter().flatten()
}
