//! Marital statuses that are missing, and streams or causes that are misspelt.

use super::{AS_ZERO, Cover, Part, parts};
use crate::demography::Marital;
use crate::input::{MaritalLabel, Schema, Table, quoted};
use std::collections::BTreeSet;

/// Comparing every pair of names would take too long for more than these.
const MOST_NAMES: usize = 300;

/// The legal statuses that a table with a `marital` column has no row for.
pub(in crate::rates) fn missing_statuses(table: &Table) -> Option<String> {
    table.rows[0].marital?;
    let is_missing = |&marital: &Marital| {
        table.rows.iter().all(|row| row.marital != Some(MaritalLabel::Status(marital.into())))
    };
    let missing: Vec<_> = Marital::ALL.into_iter().filter(is_missing).map(Marital::name).collect();
    (!missing.is_empty())
        .then(|| format!("there are no rows for the {}; {AS_ZERO}", missing.join(" or the ")))
}

/// Two names that are nearly the same, where each has only rows that the other lacks.
pub(in crate::rates) fn misspelt_labels(table: &Table, schema: &Schema) -> Option<String> {
    let (column, _) = schema.labels.first()?;
    let parts = parts(table, Part::of);
    let names: BTreeSet<&String> = parts.keys().map(|part| &part.labels[0]).collect();
    let rows_of = |name: &String| {
        let own = parts.iter().filter(|(part, _)| part.labels[0] == *name);
        Vec::from_iter(own.flat_map(|(_, rows)| rows))
    };
    let overlap = |one: &String, other: &String| {
        parts.iter().filter(|(part, _)| part.labels[0] == *one).any(|(part, rows)| {
            let labels = [std::slice::from_ref(other), &part.labels[1..]].concat();
            let twin = parts.get(&Part { labels: &labels, ..*part }).map(|rows| Cover::of(rows));
            twin.is_some_and(|cover| rows.iter().any(|row| cover.meets(row)))
        })
    };
    let names = || names.iter().take(MOST_NAMES);
    let mut pairs = names().flat_map(|&one| names().map(move |&other| (one, other)));
    let (one, other) =
        pairs.find(|&(one, other)| one < other && are_alike(one, other) && !overlap(one, other))?;
    let mut both = [one, other].map(|name| (rows_of(name), name));
    both.sort_by_key(|(rows, _)| rows.len());
    let [(rows, rare), (_, common)] = both;
    Some(format!(
        "the {column} {} on line {} counts as a {column} of its own; is it a slip for {}?",
        quoted(rare),
        rows[0].line,
        quoted(common)
    ))
}

/// Names that differ in their digits, such as `h1b` and `h2b`, are meant to differ.
fn are_alike(one: &str, other: &str) -> bool {
    let digits = |name: &str| name.chars().filter(char::is_ascii_digit).collect::<String>();
    let length = one.len().max(other.len());
    length <= 80
        && digits(one) == digits(other)
        && strsim::osa_distance(one, other) <= (length / 4).min(2)
}
