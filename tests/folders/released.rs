//! What release 0.1.0 stored: a small sample, and the whole one where `../shared` has it.

use crate::common::Folder;
use crate::worlds::files;
use crate::{assert_says, cut, manifest, shell};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn unpack(archive: &str) -> Folder {
    let folder = Folder::new();
    assert!(shell(&folder, &format!("tar xf '{archive}'")).status.success(), "{archive}");
    folder
}

pub fn sample() -> Folder {
    unpack(&format!("{ROOT}/tests/data/released/0.1.0.tar.xz"))
}

fn samples() -> Vec<Folder> {
    let whole = format!("{ROOT}/../shared/released/0.1.0.tar.gz");
    let whole = std::path::Path::new(&whole).exists().then(|| unpack(&whole));
    [sample()].into_iter().chain(whole).collect()
}

/// Each line of `old` begins the same line of `new`, which may have more columns.
#[track_caller]
fn assert_same_table(folder: &Folder, old: &str, new: &str) {
    let [before, after] = [old, new].map(|name| folder.read(name));
    assert_eq!(before.lines().count(), after.lines().count(), "{new}");
    for (before, after) in before.lines().zip(after.lines()) {
        assert!(
            format!("{after},").starts_with(&format!("{before},")),
            "{new}: {after}, not {before}"
        );
    }
}

#[track_caller]
fn assert_independent(folder: &Folder, run: &str) {
    let families = &manifest(folder, run)["scenario"]["families"];
    assert_eq!(*families, serde_json::json!({"model": "independent"}), "{run}");
}

#[test]
fn a_scenario_is_checked_and_run_and_gives_its_projection() {
    for folder in samples() {
        assert_says(&folder.succeed("check scenario").stdout, "no problems found");
        folder.succeed("run scenario --agents 1k --to 1996 --out simulated");
        assert_eq!(manifest(&folder, "simulated")["scenario"]["families"]["model"], "lasting");
        let last = &manifest(&folder, "projection")["end_year"];
        folder.succeed(&format!("project scenario --to {last} --out again"));
        assert_same_table(&folder, "projection/totals.csv", "again/totals.csv");
    }
}

#[test]
fn a_run_is_validated_reported_compared_exported_and_repeated() {
    for folder in samples() {
        let before = manifest(&folder, "run");
        let judged = folder.kinsim("validate run --json");
        let verdict: serde_json::Value = serde_json::from_str(&judged.stdout).unwrap();
        assert_eq!((&verdict["verdict"], &*judged.stderr), (&before["validation"]["verdict"], ""));
        assert!([0, 4].contains(&folder.kinsim("validate run --against projection").status));

        assert_eq!(folder.succeed("report run --out page.html").stderr, "");
        let charts = |page: &str| folder.read(page).matches("<svg").count();
        assert!(charts("page.html") >= charts("run/report.html"));
        assert_eq!(folder.succeed("export socsim run").stderr.matches("warning").count(), 1);
        folder.succeed("compare run comparison/a --out compared");

        assert_says(&folder.succeed("run run --out again").stderr, "run was made by kinsim 0.1.0");
        assert_independent(&folder, "again");
        let after = manifest(&folder, "again");
        for key in ["inputs", "seed", "agents", "replications", "histories", "end_year"] {
            assert_eq!(before[key], after[key], "{key}");
        }
        assert_same_table(&folder, "run/macro/totals.csv", "again/macro/totals.csv");

        let untouched = files(&folder.path("run"));
        assert_says(&folder.succeed("run run --out run --resume").stderr, "is left as it is");
        assert!(files(&folder.path("run")) == untouched);
    }
}

#[test]
fn a_comparison_is_reported_again() {
    for folder in samples() {
        assert_eq!(folder.succeed("report comparison --out page.html").stderr, "");
        let figures = |page: &str| {
            let page = folder.read(page);
            Vec::from_iter(page.lines().filter(|line| line.contains("<td")).map(String::from))
        };
        assert!(!figures("page.html").is_empty());
        assert_eq!(figures("page.html"), figures("comparison/report.html"));
    }
}

#[test]
fn parts_merge_into_the_numbers_that_they_gave() {
    let all = samples();
    let sets = all.iter().map(|folder| (folder, "")).chain([(&all[0], "options-")]);
    for (folder, set) in sets {
        let (old, new) = (format!("{set}merged"), format!("{set}again"));
        let said = folder.succeed(&format!("merge {set}part2 {set}part1 --out {new}")).stderr;
        assert_says(&said, "the projection in macro/ was made by another engine");
        assert_says(&said, "tables and comparisons are left out: ");
        // These draw on the projection or on the rates as well, which may have been corrected.
        let mixed = ["indicators.csv", "family_size.csv", "validation.csv"];
        let tables = files(&folder.path(&old)).into_keys().filter(|name| {
            name.ends_with(".csv") && !name.starts_with("macro/") && !mixed.contains(&name.as_str())
        });
        for name in tables {
            assert_same_table(folder, &format!("{old}/{name}"), &format!("{new}/{name}"));
        }
        let columns = |run: &str, table: &str, columns: &[&str]| {
            let rows = folder.table(&format!("{run}/{table}"));
            Vec::from_iter(
                rows.iter().flat_map(|row| columns.iter().map(|c| row.text(c).to_owned())),
            )
        };
        let mut simulated = vec![
            ("validation.csv", vec!["quantity", "year", "sex", "age", "micro", "macro"]),
            ("indicators.csv", vec!["median_age", "age_65_plus", "disunity_ratio"]),
        ];
        simulated.extend(
            (!set.is_empty())
                .then(|| ("family_size.csv", vec!["couples_with_children", "counted"])),
        );
        for (table, names) in simulated {
            assert!(columns(&old, table, &names) == columns(&new, table, &names), "{table}");
        }
        assert_eq!(manifest(folder, &new)["engine"], 1);
        assert_independent(folder, &new);
        let judged = folder.kinsim(&format!("validate {new}"));
        assert!([0, 4].contains(&judged.status), "{}{}", judged.stdout, judged.stderr);
    }
}

#[test]
fn an_interrupted_run_is_finished_by_one_engine() {
    for folder in samples() {
        let begun = manifest(&folder, "interrupted.partial/saved");
        let [agents, replications, last] =
            ["agents", "replications", "end_year"].map(|key| &begun[key]);
        let run = format!("run --agents {agents} --replications {replications} --to {last}");
        folder.refuse(&format!("{run} --seed 2 --out interrupted --resume"), "seed is not what");
        let said = folder.succeed(&format!("{run} --out interrupted --resume")).stderr;
        assert_says(&said, "begun by kinsim 0.1.0");
        assert_says(&said, "all its shards are simulated again");
        assert_independent(&folder, "interrupted");
        folder.succeed(&format!("{run} ssa-1997-plain --out unbroken"));
        // The other files name the scenario, and say how the run began.
        let tables = |run: &str| {
            let mut files = files(&folder.path(run));
            files.retain(|name, _| name.ends_with(".csv"));
            files
        };
        assert!(tables("interrupted") == tables("unbroken"));
        let finished = files(&folder.path("interrupted"));
        folder.succeed(&format!("{run} --out interrupted --resume"));
        assert!(files(&folder.path("interrupted")) == finished);
    }
}

#[test]
fn force_removes_only_what_that_release_wrote() {
    let folder = sample();
    folder.succeed("run --agents 100 --to 1995 --out fresh");
    let fresh = files(&folder.path("fresh"));
    for old in ["run", "projection", "comparison", "part1", "options-part2", "options-merged"] {
        let mine = [
            "scenario/mine.csv",
            "histories/persons/r0009-s00001.csv",
            "macro/intervals.csv",
            "a/n.txt",
        ];
        mine.iter().for_each(|name| _ = folder.write(&format!("{old}/{name}"), "mine"));
        folder.succeed(&format!("run --agents 100 --to 1995 --out {old} --force"));
        let mut expected = fresh.clone();
        expected.extend(mine.map(|name| (name.into(), b"mine".into())));
        assert_eq!(
            Vec::from_iter(files(&folder.path(old)).keys()),
            Vec::from_iter(expected.keys())
        );
        assert!(files(&folder.path(old)) == expected);
    }
}

#[test]
fn damage_is_noticed_without_checksums() {
    let folder = sample();
    let run = "options-merged";
    folder.succeed(&format!("export socsim {run} --out whole"));
    cut(&folder, &format!("{run}/histories/unions/r0001-s00001.csv"), 20);
    folder.refuse(&format!("export socsim {run}"), "histories/unions is cut short");

    for table in ["totals", "population", "events", "orphanhood", "streams", "noninstitutional"] {
        let name = format!("{run}/{table}.csv");
        let whole = folder.read(&name);
        cut(&folder, &name, whole.lines().count() * 3 / 4);
        folder.refuse(&format!("validate {run}"), &format!("{table}.csv is cut short"));
        std::fs::remove_file(folder.path(&name)).unwrap();
        folder.refuse(&format!("validate {run}"), &format!("{table}.csv is missing"));
        folder.write(&name, whole);
    }
    assert_eq!(folder.kinsim(&format!("validate {run}")).stderr, "");
    let name = format!("{run}/events.csv");
    folder
        .write(&name, folder.read(&name).replacen("\n1995,death,male,", "\n1995,death,female,", 1));
    assert_says(&folder.kinsim(&format!("validate {run}")).stderr, "edited");

    folder.write("run/scenario/divorce.csv", folder.read("run/scenario/divorce.csv") + "\n");
    assert_says(&folder.succeed("run run --out again").stderr, "divorce.csv was changed");
    folder.write(
        "part1/scenario/scenario.toml",
        folder.read("part1/scenario/scenario.toml").replace("0.7", "0.8"),
    );
    folder.refuse("merge part1 part2 --out joined", "`marriage.levels`");
}
