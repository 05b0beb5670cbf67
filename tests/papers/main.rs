//! The summary tables and side methods of the papers, through the command line.
//!
//! With `--nocapture` it prints the comparisons that the docs report.

mod cohort_fertility;
#[path = "../common/mod.rs"]
mod common;
mod crude_rates;
mod life_tables;
mod population_status;
mod reductions;
mod survey;

use common::{Record, read_table};
use std::path::Path;

const SEXES: [&str; 2] = ["male", "female"];

fn printed(table: &str) -> Vec<Record> {
    read_table(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/papers/{table}.csv")),
    )
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    let gap = (found - expected).abs();
    assert!(gap <= tolerance, "{found} is not within {tolerance} of {expected}");
}

/// The first row that has each of the `keys`.
#[track_caller]
fn find<'r>(rows: &'r [Record], keys: &[(&str, &str)]) -> &'r Record {
    let fits = |row: &&Record| keys.iter().all(|&(key, value)| row.text(key) == value);
    rows.iter().find(fits).unwrap_or_else(|| panic!("no row has {keys:?}"))
}

/// Prints the gap that is furthest from zero, which must be within `limit`.
#[track_caller]
fn report(what: &str, gaps: impl IntoIterator<Item = (String, f64)>, limit: f64) {
    let largest = gaps.into_iter().max_by(|one, other| one.1.abs().total_cmp(&other.1.abs()));
    let (place, gap) = largest.expect("something is compared");
    println!("{what}: {gap:+.4} ({place})");
    assert!(gap.abs() <= limit, "{what}: {gap} at {place} is beyond {limit}");
}

fn percent(found: f64, expected: f64) -> f64 {
    100.0 * (found / expected - 1.0)
}
