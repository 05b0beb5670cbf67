//! Incomplete and implausible tables: each is read rightly, or named in a warning or a refusal.

#[path = "../common/mod.rs"]
mod common;
mod mortality;
mod plausibility;
mod rows;
mod scale;

use common::Folder;
use std::{fs, path::Path};

/// A copy of a scenario in `tests/data/gaps`.
fn case(name: &str) -> Folder {
    let folder = Folder::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/gaps").join(name);
    for file in fs::read_dir(source).unwrap().map(Result::unwrap) {
        folder.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    folder
}

/// Five million people by single age to 99, with a total fertility of 2, from 2025 to 2030.
fn sound() -> Folder {
    let folder = case("sound");
    folder.write("scenario.toml", folder.read("scenario.toml").replace("2075", "2030"));
    folder
}

impl Folder {
    /// Rewrites each row of a table from its cells, or drops it.
    fn edit(&self, name: &str, row: impl Fn(&[&str]) -> Option<String>) -> &Self {
        let text = self.read(name);
        let (header, rows) = text.split_once('\n').unwrap();
        let rows = rows.lines().filter_map(|line| row(&Vec::from_iter(line.split(','))));
        self.write(name, format!("{header}\n{}\n", Vec::from_iter(rows).join("\n")))
    }

    /// Keeps the rows of a table whose age and second cell pass.
    fn keep(&self, name: &str, test: impl Fn(u32, &str) -> bool) -> &Self {
        self.edit(name, |cells| test(cells[0].parse().unwrap(), cells[1]).then(|| cells.join(",")))
    }

    /// Gives a table a `year` column. `years` gives the years of a row, from its number and cells.
    fn date(&self, name: &str, years: impl Fn(usize, &[&str]) -> Vec<usize>) -> &Self {
        let text = self.read(name);
        let (header, rows) = text.split_once('\n').unwrap();
        let rows = rows.lines().enumerate().flat_map(|(number, line)| {
            let years = years(number, &Vec::from_iter(line.split(',')));
            years.into_iter().map(move |year| format!("{year},{line}\n"))
        });
        self.write(name, format!("year,{header}\n{}", rows.collect::<String>()))
    }

    /// `check` with these flags must pass with `warning`. Returns what it understood.
    #[track_caller]
    fn warns(&self, flags: &str, warning: &str) -> String {
        let outcome = self.succeed(&format!("check . {flags}"));
        assert!(outcome.stderr.contains(warning), "no `{warning}` in:\n{}", outcome.stderr);
        assert!(outcome.stdout.lines().next().unwrap().contains("warning"));
        outcome.stdout
    }

    #[track_caller]
    fn is_silent(&self, flags: &str) -> String {
        let outcome = self.succeed(&format!("check . {flags}"));
        assert_eq!(outcome.stderr, "");
        outcome.stdout
    }
}

/// The first and last year's numbers on the line of `check` that starts with `label`.
fn checked(report: &str, label: &str) -> Vec<f64> {
    let line = report.lines().find_map(|line| line.strip_prefix(label)).unwrap();
    line.split_whitespace().map(|number| number.replace(',', "").parse().unwrap()).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found}, not {expected} ± {tolerance}");
}

#[test]
fn sound_scenarios_get_no_warning() {
    assert!(sound().is_silent("").contains("no problems found\n"));
    for name in ["ssa-1997", "ssa-1997-low", "ssa-1997-high", "ssa-1980"] {
        assert_eq!(Folder::new().succeed(&format!("check {name}")).stderr, "", "{name}");
    }
}
