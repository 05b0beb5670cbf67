//! Columns of ages, years and sexes that have no usual heading, known by what is in them.

use super::dimension::Dimension;
use super::headings::Headings;
use super::keys::Keys;
use super::number::is_number;
use super::vocabulary::{AGE_HEADING, OTHER_YEAR, SEX_HEADING, SUMMARY, YEAR_HEADING};
use super::words::simplify;
use super::{Need, Schema, ages, cell, dates};

/// Only so many columns from the left are looked at.
const MOST_COLUMNS: usize = 40;

/// The one column, among those that are `free`, that holds `dimension`.
pub(super) fn column_of(
    dimension: Dimension,
    headings: &Headings,
    free: impl Fn(usize) -> bool,
    keys: &Keys,
    schema: &Schema,
) -> Option<usize> {
    let labels = || headings.labels.iter().flatten();
    let holds: fn(&Headings, usize) -> bool = match dimension {
        _ if headings.sample.is_empty() => return None,
        // In a grid, only a heading can tell whose ages they are.
        Dimension::Age if schema.age == Need::Required && schema.second_age == Need::Never => {
            let run_across = labels().filter(|label| is_age_heading(label)).nth(1).is_some();
            if run_across {
                return None;
            }
            holds_ages
        }
        Dimension::Year if keys.year.is_none() && !labels().any(|label| is_year(label)) => {
            holds_years
        }
        Dimension::Sex if schema.sex == Need::Required => holds_sexes,
        _ => return None,
    };
    // A line that starts with an age or a sex is a row, and not its own heading.
    let is_datum = |text: &str| ages::age(text).is_some() || cell::sex(text).is_some();
    let mut found = (0..headings.own.len().min(MOST_COLUMNS)).filter(|&column| {
        free(column) && !is_datum(&headings.own[column]) && holds(headings, column)
    });
    let first = found.next()?;
    // Tables side by side repeat their ages, and a column of codes may stand beside their labels.
    let meaning = |text| (ages::age(text), dates::period(text), cell::sex(text));
    let agrees = |other| headings.below(first).map(meaning).eq(headings.below(other).map(meaning));
    let starts_right = |first_age| {
        let age = headings.below(first).find_map(ages::age);
        dimension != Dimension::Age || age.is_some_and(|age| age.first.0 == first_age)
    };
    (found.all(agrees) && keys.first_age.is_none_or(starts_right)).then_some(first)
}

fn is_year(text: &str) -> bool {
    dates::period(text).is_some_and(|period| period.is_likely())
}

fn is_age_heading(text: &str) -> bool {
    ages::age(text).is_some_and(|age| age.first.0 <= 150)
}

/// Whether two in three cells, totals apart, pass `test`. The others get their message when they
/// are read. Empty cells may stand for the one above.
fn most_are(headings: &Headings, column: usize, test: impl Fn(&str) -> bool) -> bool {
    let is_aside =
        |text: &str| text.is_empty() || cell::is_total(text) || SUMMARY.has(&simplify(text));
    let cells = headings.below(column).map(cell::code).filter(|text| !is_aside(text));
    3 * cells.clone().filter(|text| test(text)).count() >= 2 * cells.count()
}

/// Bare numbers may be those of the rows, so they need a heading that speaks of age.
fn holds_ages(headings: &Headings, column: usize) -> bool {
    let is_named = AGE_HEADING.found_in(&simplify(&headings.own[column])).is_some();
    let is_clear = |text: &str| is_age_heading(text) && (is_named || !is_number(text));
    headings.below(column).map(cell::code).any(is_clear)
        && most_are(headings, column, |text| {
            ages::age(text).is_some() || ages::unplaced(text).is_some()
        })
}

fn holds_years(headings: &Headings, column: usize) -> bool {
    let name = simplify(&headings.own[column]);
    let is_named = YEAR_HEADING.found_in(&name).is_some() && OTHER_YEAR.found_in(&name).is_none();
    (is_named || (name.is_empty() && column < 3))
        && headings.below(column).any(is_year)
        && most_are(headings, column, is_year)
}

/// Single letters may be flags, and other codes get their message when the rows are read.
fn holds_sexes(headings: &Headings, column: usize) -> bool {
    let name = simplify(&headings.own[column]);
    let is_sex = |text: &str| cell::sex(text).is_some();
    let is_named = SEX_HEADING.found_in(&name).is_some();
    let is_clear = |text: &str| {
        (is_sex(text) && (is_named || text.len() > 1)) || (is_named && cell::is_total(text))
    };
    (SEX_HEADING.has(&name) && headings.below(column).any(|text| text.len() <= 2))
        || (headings.below(column).any(is_clear) && most_are(headings, column, is_sex))
}
