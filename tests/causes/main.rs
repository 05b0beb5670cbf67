//! Causes of death, shocks, and who is bereaved.

#[path = "../common/mod.rs"]
mod common;
mod hazards;
mod recount;
mod tables;

use common::{Folder, village};

/// The village for three years, with these further keys and this `causes.csv`.
fn with_causes(keys: &str, causes: &str) -> Folder {
    let folder = village(&format!("mortality.causes = 'causes.csv'\n{keys}\n"));
    folder.write("scenario.toml", folder.read("scenario.toml").replace("2020", "2002"));
    folder.write("causes.csv", causes);
    folder
}

/// Projects into `out`, and returns the warnings.
#[track_caller]
fn project(folder: &Folder, flags: &str) -> String {
    folder.succeed(&format!("project . --out out --force {flags}")).stderr
}

/// A year's deaths in `out`, of one cause or of `all`.
fn deaths(folder: &Folder, year: i32, cause: &str) -> f64 {
    let rows = folder.table("out/deaths_by_cause.csv");
    let is_wanted = |row: &&common::Record| {
        row.number("year") == f64::from(year) && (cause == "all" || row.text("cause") == cause)
    };
    rows.iter().filter(is_wanted).map(|row| row.number("deaths")).sum()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-7 * expected.abs(), "{found}, not {expected}");
}
