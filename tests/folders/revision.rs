//! Seeded results do not change without a new revision of the engine.

use crate::common::Folder;
use crate::{assert_says, manifest, sha256};

/// Between them they pass through every process, market and option that draws.
const RUNS: [&str; 5] = [
    "ssa-1997 --agents 20k --to 2010 --histories csv",
    "ssa-1997 --agents 10k --to 2000 --align --set uncertainty.mortality.sd=0.05",
    "ssa-1980 --agents 10k --to 1990",
    "cohabitation-example --agents 10k --to 2005",
    "ssa-1997 --agents 10k --to 2005 --set fertility.by_parity=[1,2,0.5] --set marriage.market=rectangular \
     --set same_sex={share_of_boys=0.025,share_of_girls=0.045,share_of_couples=0.01} \
     --set migration.streams={temporary='other',population='builtin:illustrative/illustrative-temporary-population.csv'}",
];

/// Tables with their first so many columns, since a new column changes no result.
const TABLES: [(&str, usize); 8] = [
    ("population.csv", 5),
    ("events.csv", 5),
    ("orphanhood.csv", 7),
    ("widowhood.csv", 8),
    ("kin.csv", 14),
    ("validation.csv", 7),
    ("histories/persons/r0001-s00001.csv", 11),
    ("histories/unions/r0001-s00001.csv", 8),
];

#[test]
fn the_engine_revision_changes_with_seeded_results() {
    let (folder, mut results) = (Folder::new(), String::new());
    for run in RUNS {
        folder.succeed(&format!("run {run} --out run --force"));
        for (table, columns) in &TABLES[..if run.contains("--histories") { 8 } else { 6 }] {
            for line in folder.read(&format!("run/{table}")).lines() {
                results.extend(
                    line.split_inclusive(',')
                        .take(*columns)
                        .map(|c| c.trim_end_matches(','))
                        .flat_map(|c| [c, ";"]),
                );
            }
        }
    }
    let fingerprint = &sha256(results)[..16];
    let lines = include_str!("../../src/revisions.txt").lines().filter(|l| !l.starts_with('#'));
    let revisions: Vec<_> = lines.filter_map(|line| line.split_once(' ')).collect();
    let numbers = revisions.iter().map(|(number, _)| number.parse::<usize>().unwrap());
    assert!(numbers.eq(1..=revisions.len()), "src/revisions.txt must count 1, 2, 3 and so on");
    assert_eq!(manifest(&folder, "run")["engine"], revisions.len());
    assert!(
        revisions.last().unwrap().1 == fingerprint,
        "\nSeeded results have changed. If that is meant, add this line to the end of src/revisions.txt:\n\n{} {fingerprint}\n",
        revisions.len() + 1
    );
}

#[test]
fn parts_of_two_engines_are_not_merged() {
    let folder = crate::released::sample();
    folder.succeed("run part2 --part 2/2 --out new");
    let refusal = folder.kinsim("merge part1 new --out mixed");
    assert_eq!(refusal.status, 2);
    assert_says(&refusal.stderr, "kinsim 0.1.0 (engine 1)");

    // The shards say who made them, whatever their manifest says.
    folder.succeed("run part1 --part 1/2 --out first");
    std::fs::copy(folder.path("part1/shards.bin"), folder.path("first/shards.bin")).unwrap();
    folder.refuse("merge first new --out mixed", "first/shards.bin is from");
}
