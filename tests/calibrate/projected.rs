//! What a projection did, read from its stocks and events alone.

use crate::common::{Folder, Record};
use std::{collections::BTreeMap, fs, path::Path};

pub const SEXES: [&str; 2] = ["male", "female"];

/// A folder that holds one of the scenarios in tests/data/calibrate.
pub fn case(name: &str) -> Folder {
    let folder = Folder::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/calibrate").join(name);
    for file in fs::read_dir(source).unwrap().map(Result::unwrap) {
        folder.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    folder
}

#[track_caller]
pub fn assert_within(share: f64, found: f64, wanted: f64) {
    assert!((found / wanted - 1.0).abs() < share, "{found} is not within {share} of {wanted}");
}

pub struct Projected {
    /// By year, sex, status or event, and age on 1 January.
    counts: BTreeMap<(i32, String, String, i32), f64>,
    pub totals: Vec<Record>,
    pub warnings: String,
}

impl Projected {
    pub fn new(folder: &Folder, arguments: &str) -> Self {
        let warnings =
            folder.succeed(&format!("project {arguments} --out projected --force")).stderr;
        let mut counts = BTreeMap::new();
        let mut put = |row: &Record, name: &str, count: f64| {
            let [year, age] = ["year", "age"].map(|column| row.number(column) as i32);
            counts.insert((year, row.text("sex").into(), name.into(), age), count);
        };
        let anyone_cohabits = folder.read("projected/totals.csv").contains("cohabiting");
        for row in folder.table("projected/population.csv") {
            let cohabiting = if anyone_cohabits { row.number("cohabiting") } else { 0.0 };
            put(&row, row.text("marital"), row.number("persons") - cohabiting);
            put(&row, &format!("{}_cohabiting", row.text("marital")), cohabiting);
        }
        for row in folder.table("projected/events.csv") {
            put(&row, row.text("event"), row.number("count"));
        }
        Self { counts, totals: folder.table("projected/totals.csv"), warnings }
    }

    pub fn count(&self, year: i32, sex: &str, name: &str, age: i32) -> f64 {
        self.counts.get(&(year, sex.into(), name.into(), age)).copied().unwrap_or(0.0)
    }

    /// The mean of a cohort's people in some statuses at both ends of the year.
    pub fn mid_year(&self, year: i32, sex: &str, statuses: &[&str], age: i32) -> f64 {
        let both = |status| {
            self.count(year, sex, status, age) + self.count(year + 1, sex, status, age + 1)
        };
        statuses.iter().map(|status| both(status)).sum::<f64>() / 2.0
    }

    /// A central rate by age on 1 January.
    pub fn rate(&self, year: i32, sex: &str, event: &str, statuses: &[&str], age: i32) -> f64 {
        let people = self.mid_year(year, sex, statuses, age);
        if people > 0.0 { self.count(year, sex, event, age) / people } else { 0.0 }
    }

    /// A central rate by age at the event.
    pub fn rate_at(&self, year: i32, sex: &str, event: &str, statuses: &[&str], age: i32) -> f64 {
        [age - 1, age].map(|age| self.rate(year, sex, event, statuses, age) / 2.0).iter().sum()
    }
}
