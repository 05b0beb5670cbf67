//! The histories tell the same story as the tables.

mod common;
mod worlds;

use common::{Folder, Record, read_table};
use parquet::file::reader::{FileReader, SerializedFileReader};
use std::collections::{BTreeMap, BTreeSet};
use worlds::*;

/// Emigration is added to the study's immigration, so that every kind of exit occurs.
const RUN: &str = "run world.toml --agents 130k --to 2010 --kin-agents full";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("flows.csv", "age,sex,persons\n0-39,male,400000\n0-39,female,400000\n40-79,male,-90000\n40-79,female,-90000\n");
    folder.write("world.toml", "extends = \"ssa-1997\"\n[migration]\ntable = \"flows.csv\"\n");
    folder
}

fn histories(folder: &Folder, kind: &str) -> Vec<Record> {
    let shards = files(&folder.path(&format!("run/histories/{kind}")));
    assert_eq!(shards.len(), 2);
    shards
        .keys()
        .flat_map(|name| read_table(&folder.path(&format!("run/histories/{kind}/{name}"))))
        .collect()
}

fn year(row: &Record, column: &str) -> Option<i32> {
    row.text(column).parse().ok()
}

/// The years on whose 1 January someone is in the population.
fn censuses(person: &Record) -> std::ops::RangeInclusive<i32> {
    let first = year(person, "entry_year")
        .map_or(9999, |entry| entry + i32::from(person.text("entry") != "founder"));
    first..=year(person, "exit_year").unwrap_or(2010).min(2010)
}

#[test]
fn the_tables_can_be_recomputed_from_the_histories() {
    let folder = folder();
    folder.succeed(&format!("{RUN} --histories csv --out run"));
    let (persons, mut unions) = (histories(&folder, "persons"), histories(&folder, "unions"));
    let by_id: BTreeMap<_, _> =
        persons.iter().map(|person| (person.text("person"), person)).collect();
    assert_eq!(by_id.len(), persons.len());
    unions.sort_by_key(|union| union.number("union") as u64);
    assert!(unions.iter().filter_map(|union| year(union, "start_year")).is_sorted());

    let mut counts: BTreeMap<(&str, i32), i64> = BTreeMap::new();
    let mut count = |column, year: Option<i32>, change| {
        year.into_iter().for_each(|year| *counts.entry((column, year)).or_default() += change)
    };
    // Each person's changes of status, with the year in which each happened.
    let mut changes: BTreeMap<&str, Vec<(i32, &str)>> = BTreeMap::new();
    for union in &unions {
        let (start, end) = (year(union, "start_year"), year(union, "end_year"));
        count("marriages", start, 1);
        count("divorces", end.filter(|_| union.text("end") == "divorce"), 1);
        for id in [union.text("first"), union.text("second")] {
            let widowed = union.text("end") == "death"
                && (year(by_id[id], "exit_year"), by_id[id].text("exit")) != (end, "death");
            count("widowings", end.filter(|_| widowed), 1);
            let life = changes.entry(id).or_default();
            life.extend(start.map(|year| (year, "married")));
            life.extend(end.map(|year| (year, if widowed { "widowed" } else { "divorced" })));
        }
    }
    for person in &persons {
        let (entry, exit) = (
            year(person, "entry_year"),
            year(person, "exit_year").filter(|_| person.text("entry") != "ancestor"),
        );
        count("births", entry.filter(|_| person.text("entry") == "birth"), 1);
        count("net_migration", entry.filter(|_| person.text("entry") == "immigration"), 1);
        count("deaths", exit.filter(|_| person.text("exit") == "death"), 1);
        count("net_migration", exit.filter(|_| person.text("exit") == "emigration"), -1);
        let life = changes.get(person.text("person")).map_or(&[][..], Vec::as_slice);
        for census in censuses(person) {
            count("population", Some(census), 1);
            count(
                life.iter()
                    .rfind(|(year, _)| *year < census)
                    .map_or(person.text("entry_marital"), |(_, status)| status),
                Some(census),
                1,
            );
        }
    }
    let totals = folder.table("run/totals.csv");
    let weight = totals[0].number("population") / 130_000.0;
    for row in &totals {
        for column in [
            "population",
            "single",
            "married",
            "widowed",
            "divorced",
            "births",
            "deaths",
            "marriages",
            "divorces",
            "widowings",
            "net_migration",
        ] {
            assert_near(
                row.number(column) / weight,
                counts[&(column, row.number("year") as i32)] as f64,
                1e-3,
                column,
            );
        }
    }
    check_orphans_and_kin(&folder, &by_id, weight);
}

fn check_orphans_and_kin(folder: &Folder, by_id: &BTreeMap<&str, &Record>, weight: f64) {
    let present = |person: &Record| censuses(person).contains(&2010);
    let parent = |person: &Record, which: &str| by_id.get(person.text(which)).copied();
    let alive = |parent: Option<&Record>| {
        parent.filter(|p| present(p) || p.text("exit") == "death").map(present)
    };
    let mut children: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for person in by_id.values().filter(|person| present(person)) {
        for which in ["mother", "father"] {
            children.entry(person.text(which)).or_default().insert(person.text("person"));
        }
    }
    let (orphans, kin) = (folder.table("run/orphanhood.csv"), folder.table("run/kin.csv"));
    for age in [0, 9, 35, 60] {
        let (mut fates, mut siblings, mut known) = (BTreeMap::new(), 0.0, 0.0);
        for person in by_id
            .values()
            .filter(|person| present(person) && year(person, "birth_year") == Some(2009 - age))
        {
            let fate = match (alive(parent(person, "mother")), alive(parent(person, "father"))) {
                (Some(true), Some(true)) => "both_alive",
                (Some(true), Some(false)) => "only_mother_alive",
                (Some(false), Some(true)) => "only_father_alive",
                (Some(false), Some(false)) => "neither_alive",
                _ => "unknown",
            };
            *fates.entry(fate).or_insert(0.0) += 1.0;
            if fate != "unknown" && person.text("sex") == "female" {
                siblings += (children[person.text("mother")]
                    .union(&children[person.text("father")])
                    .count()
                    - 1) as f64;
                known += 1.0;
            }
        }
        let cells = [("year", "2010"), ("age", &age.to_string()), ("sex", "female")];
        for (fate, agents) in fates {
            assert_near(row(&orphans, &cells[..2]).number(fate) / weight, agents, 1e-3, fate);
        }
        assert_near(row(&kin, &cells).number("siblings"), siblings / known, 1e-6, "siblings");
    }
}

#[test]
fn parquet_holds_what_csv_does() {
    let folder = folder();
    for format in ["csv", "parquet"] {
        folder.succeed(&format!("run world.toml --agents 15k --histories {format} --out {format}"));
    }
    for kind in ["persons", "unions"] {
        let csv = folder.table(&format!("csv/histories/{kind}/r0001-s00001.csv"));
        let file = std::fs::File::open(
            folder.path(&format!("parquet/histories/{kind}/r0001-s00001.parquet")),
        )
        .unwrap();
        let rows: Vec<_> = SerializedFileReader::new(file)
            .unwrap()
            .get_row_iter(None)
            .unwrap()
            .map(Result::unwrap)
            .collect();
        assert_eq!(rows.len(), csv.len());
        for (row, record) in rows.iter().zip(&csv) {
            for (column, field) in row.get_column_iter() {
                assert_eq!(
                    field.to_string().replace("null", "").trim_matches('"'),
                    record.text(column)
                );
            }
        }
    }
}

#[test]
fn the_founders_of_1995_have_plausible_families() {
    let folder = Folder::new();
    folder.succeed("run --to 2005 --kin-agents full --out run");
    let children: Vec<_> = folder
        .table("run/orphanhood.csv")
        .into_iter()
        .filter(|row| row.text("year") == "1995" && row.number("age") < 18.0)
        .collect();
    let sum = |column| children.iter().map(|row| row.number(column)).sum::<f64>();
    assert!(sum("unknown") < 0.01 * sum("both_alive"));

    // A million agents have 10,000 orphans, of whom a seventh are new each year: 0.5% of noise.
    let shares: Vec<_> = folder
        .table("run/measures.csv")
        .iter()
        .map(|row| row.number("share_of_children_orphaned"))
        .collect();
    assert!(shares.windows(2).all(|pair| (pair[1] / pair[0] - 1.0).abs() < 0.04), "{shares:?}");

    // Table 4's rates give women born around 1935 3.2 children, and those of 1952 two. Some have died.
    let kin = folder.table("run/kin.csv");
    for (age, births) in [("60", 3.2), ("42", 2.0)] {
        assert_near(
            row(&kin, &[("year", "1995"), ("age", age), ("sex", "female")]).number("children"),
            births,
            0.1 * births,
            age,
        );
    }
}
