//! `kinsim project ssa-1980` against the printed results of Actuarial Study No. 84.
//!
//! With `--nocapture` it prints the comparison that docs/study84.md reports.

mod common;

use common::{Folder, Record, read_table};
use std::{collections::BTreeMap, path::Path};

/// The sums of a printed table's rows that `keep` accepts, in persons, by year.
fn printed(table: &str, keep: impl Fn(&Record) -> bool) -> BTreeMap<i32, f64> {
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/study84/{table}.csv"));
    let mut sums = BTreeMap::new();
    for row in read_table(&path).iter().filter(|row| keep(row)) {
        *sums.entry(row.number("year") as i32).or_default() += 1000.0 * row.number("thousands");
    }
    assert!(sums.len() >= 6, "{table} should have at least the six years of Table 9");
    sums
}

#[test]
fn the_projection_follows_tables_6_to_9() {
    let folder = Folder::new();
    assert_eq!(folder.succeed("project ssa-1980 --out out").stderr, "");
    let totals = folder.table("out/totals.csv");
    let ours = |year: i32, column: &str| totals[(year - 1977) as usize].number(column);

    for (year, people) in printed("population", |_| true) {
        let percent = 100.0 * (ours(year, "population") / people - 1.0);
        print!("Table 9, {year}: {people:.0}, {percent:+.2}%");
        assert!(percent.abs() < 2.0);
        for marital in ["single", "married", "widowed", "divorced"] {
            let share = printed("population", |row| row.text("marital") == marital)[&year] / people;
            let points = 100.0 * (ours(year, marital) / ours(year, "population") - share);
            print!("; {marital} {:.1}% {points:+.2}", 100.0 * share);
            assert!(points.abs() < 1.5);
        }
        println!();
    }
    // Divorces and widowings have no agreed limit, so theirs only guards against a change.
    for (events, limit) in [("marriages", 3.0), ("divorces", 9.0), ("widowings", 8.0)] {
        for (year, count) in printed(events, |_| true) {
            // The study labels events by the year in which their twelve months end.
            let percent = 100.0 * (ours(year - 1, events) / count - 1.0);
            println!("{events}, {year}: {count:.0}, {percent:+.1}%");
            assert!(percent.abs() < limit);
        }
    }
}

#[test]
fn the_studys_own_methods_hold_in_the_first_year() {
    let folder = Folder::new();
    folder.succeed("project ssa-1980 --to 1978 --set divorce.levels=false --set divorce.base_level=false --out out");
    let (totals, events) = (folder.table("out/totals.csv"), folder.table("out/events.csv"));
    let [first, next] = [&totals[0], &totals[1]];
    assert!((first.number("married") - 107_174e3).abs() < 5e3);
    assert!((first.number("net_migration") - 400e3).abs() < 0.01);

    // The middle age of a group, from Table 1's men aged 35-39, 40-44 and 45-49.
    let mut men = folder.table("out/population.csv");
    men.retain(|row| {
        [row.text("year"), row.text("age"), row.text("sex")] == ["1977", "42", "male"]
    });
    let karup_king = 0.248 * 5847e3 - 0.024 * (6516e3 + 5979e3);
    assert!((men.iter().map(|row| row.number("persons")).sum::<f64>() - karup_king).abs() < 100.0);

    // No migrant is married, so marriages and divorces alone lead from the survivors to next year.
    let surviving =
        next.number("married") / 2.0 - first.number("marriages") + first.number("divorces");
    assert!((first.number("divorces") / surviving - 0.023).abs() < 1e-8);

    let is_wanted = |row: &&Record| {
        [row.text("year"), row.text("event"), row.text("sex")] == ["1977", "divorce", "female"]
            && (25.0..30.0).contains(&row.number("age"))
    };
    let divorces: f64 = events.iter().filter(is_wanted).map(|row| row.number("count")).sum();
    assert!((divorces / first.number("divorces") - 0.2506).abs() < 1e-4, "Table 5");
}
