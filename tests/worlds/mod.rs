//! Small scenarios whose rates are formulas, so that a test can work out what to expect.
#![allow(dead_code, reason = "each test file uses its own part of this")]

use crate::common::{Folder, Record};
use std::collections::BTreeMap;
use std::path::Path;

/// Writes `world.toml` from `(section, table, further keys)`, starting in 2000.
pub fn world(last_year: i32, sections: &[(&str, &str, &str)]) -> Folder {
    let folder = Folder::new();
    let mut scenario =
        format!("start_year = 2000\nend_year = {last_year}\nallow_implausible = true\n");
    for (section, table, keys) in sections {
        folder.write(&format!("{section}.csv"), table);
        scenario += &format!("[{section}]\ntable = \"{section}.csv\"\n{keys}\n");
    }
    folder.write("world.toml", scenario);
    folder
}

pub fn constant_mortality(men: f64, women: f64) -> String {
    format!("age,sex,rate\n0+,male,{men}\n0+,female,{women}\n")
}

/// A table with a row for each sex and single age.
pub fn by_age(column: &str, value: impl Fn(f64) -> f64) -> String {
    let rows =
        (0..120).map(|age| format!("{age},male,{0}\n{age},female,{0}\n", value(f64::from(age))));
    format!("age,sex,{column}\n{}", rows.collect::<String>())
}

/// Survival to an exact age, with a life expectancy of about 70: Gompertz's at whole ages, and
/// a constant hazard between them.
pub fn gompertz(age: f64) -> f64 {
    let cumulated = |age: f64| 1e-4 / 0.09 * (0.09 * age).exp_m1();
    let (whole, part) = (age.floor(), age.fract());
    (-(1.0 - part) * cumulated(whole) - part * cumulated(whole + 1.0)).exp()
}

pub fn gompertz_mortality() -> String {
    by_age("probability", |age| (1.0 - gompertz(age + 1.0) / gompertz(age)).min(0.99))
}

/// The midpoint rule, in steps of a twentieth.
pub fn integral(from: f64, to: f64, function: impl Fn(f64) -> f64) -> f64 {
    (0..((to - from) * 20.0).round() as u32)
        .map(|step| function(from + (f64::from(step) + 0.5) / 20.0) / 20.0)
        .sum()
}

/// The one row whose cells have the given values.
#[track_caller]
pub fn row<'a>(table: &'a [Record], cells: &[(&str, &str)]) -> &'a Record {
    let found: Vec<_> = table
        .iter()
        .filter(|row| cells.iter().all(|(column, text)| row.text(column) == *text))
        .collect();
    assert_eq!(found.len(), 1, "rows with {cells:?}");
    found[0]
}

#[track_caller]
pub fn assert_near(got: f64, expected: f64, allowed: f64, what: &str) {
    assert!(
        (got - expected).abs() <= allowed,
        "{what}: {got} is not within {allowed} of {expected}"
    );
}

/// Every file under a folder.
pub fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut all = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            all.extend(
                files(&entry.path())
                    .into_iter()
                    .map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)),
            );
        } else {
            all.insert(name, std::fs::read(entry.path()).unwrap());
        }
    }
    all
}

#[track_caller]
pub fn assert_same_bytes(folder: &Folder, one: &str, other: &str) {
    let [one, other] = [one, other].map(|name| files(&folder.path(name)));
    assert_eq!(one.keys().collect::<Vec<_>>(), other.keys().collect::<Vec<_>>());
    let unlike: Vec<_> = one.keys().filter(|&name| one[name] != other[name]).collect();
    assert!(unlike.is_empty(), "{unlike:?} differ");
}
