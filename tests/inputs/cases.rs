//! Each folder of `tests/data/files` is an invented table in a layout that offices use.

use crate::common::{Folder, Outcome};
use crate::figures;
use std::path::Path;

fn case(name: &str) -> Folder {
    let folder = Folder::new();
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/files").join(name);
    for file in files.read_dir().unwrap().map(Result::unwrap) {
        folder.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
    }
    folder
}

fn check(name: &str) -> Outcome {
    case(name).succeed("check scenario.toml")
}

#[test]
fn populations() {
    for (name, people, warning) in [
        ("census-sex-codes", 600.0, ""),
        ("eurostat-age-codes", 800.0, ""),
        ("statcan-export", 4_800_000.0, "twice as many"),
        ("title-taken-as-header", 100_000.0, "twice as many"),
        ("wpp-sheet-ellipsis", 150_000.0, "twice as many"),
        ("toml-legacy-code-page", 40_000.0, "not in UTF-8"),
    ] {
        let Outcome { stdout, stderr, .. } = check(name);
        assert_eq!(figures(&stdout, "population")[0], people, "{name}");
        assert!(warning.is_empty() || stderr.matches(warning).count() == 1, "{name}: {stderr}");
    }
}

#[test]
fn birth_rates() {
    for name in [
        "eurostat-tsv",
        "hfc-dot-at-edge-ages",
        "numbered-columns-with-filter",
        "tabs-with-spaced-headings",
        "unit-per-10000",
        "wpp-bulk-csv",
    ] {
        assert_eq!(figures(&check(name).stdout, "total fertility"), [1.5, 1.5], "{name}");
    }
}

#[test]
fn life_tables() {
    // Under a level hazard h until 120, life expectancy is (1 - exp(-120 h)) / h.
    let level = [0.05_f64, 0.04].map(|hazard| (1.0 - (-120.0 * hazard).exp()) / hazard);
    for (name, expected) in [("sheet-per-sex", level), ("two-row-header-mx-as-qx", [77.41; 2])] {
        let output = check(name).stdout;
        for (sex, expected) in ["male", "female"].into_iter().zip(expected) {
            let found = figures(&output, &format!("life expectancy, {sex}"))[0];
            assert!((found - expected).abs() < 0.011, "{name}, {sex}: {found}");
        }
    }
}

#[test]
fn a_grid_without_labels_is_the_grid_with_them() {
    let folder = case("headless-marriage-grid");
    let bare = folder.succeed("check scenario.toml").stdout;
    folder.write(
        "labelled.csv",
        "husband_age,20,21,22\n20,300,150,20\n21,200,310,140\n22,50,210,290\n",
    );
    let labelled = "check scenario.toml --set marriage.table={file='labelled.csv',unit='persons'}";
    assert_eq!(bare, folder.succeed(labelled).stdout);
    assert!((figures(&bare, "marriages")[0] / 1670.0 - 1.0).abs() < 0.03);
}

#[test]
fn a_last_row_in_words_is_an_open_group() {
    let folder = case("first-age-open-group");
    let mut runs = 0;
    let mut people = |table: &str, keys: &str| {
        runs += 1;
        folder
            .write("pop.csv", table)
            .succeed(&format!("project scenario.toml {keys} --out {runs}"));
        folder.read(&format!("{runs}/population.csv"))
    };
    let german = case("first-age-open-group").read("pop.csv");
    let spelt_out = "--set population.table={file='pop.csv',unit='persons'}";
    let expected =
        people("age,male,female\n82,100,100\n83,100,100\n84,100,100\n85+,600,600", spelt_out);
    assert!(people(&german, "") == expected);
    let polish = german
        .replace("Alter", "Wiek")
        .replace("-Jährige", " lata")
        .replace("Jahre und mehr", "lat i więcej");
    assert!(people(&polish, "--set population.table.open_last=true") == expected);
    assert!(folder.succeed("check scenario.toml").stderr.contains("`open_last = true`"));
}

#[test]
fn totals_to_validate_against_are_read_like_any_table() {
    let folder = case("totals-thousands");
    folder.succeed("run scenario.toml --agents 40k --out run");
    folder.write("points.toml", "file = 'points.csv'\ndecimal = ','");
    folder.write("commas.toml", "file = 'commas.csv'\ndecimal = '.'");
    folder.write(
        "titled.tsv",
        "Official figures\nDate\tPopulation\tBirths\n1 January 2020\t40 000 p\t\n",
    );
    folder.write("scaled.csv", "Jahr;Einwohner\n2020;40\n");
    folder.write(
        "scaled.toml",
        "file = 'scaled.csv'\nunit = 'thousands'\ncolumns.population = 'Einwohner'",
    );
    for file in [
        "plain.csv",
        "float-year.csv",
        "remarks.csv",
        "points.toml",
        "commas.toml",
        "titled.tsv",
        "scaled.toml",
    ] {
        folder.succeed(&format!("validate run --against {file}"));
    }
    folder.write("wrong.csv", "year,population\n2020,44000\n");
    assert_eq!(folder.kinsim("validate run --against wrong.csv").status, 1);
    folder.write("twice.csv", "year,population\n2020,40000\n2020,40000\n");
    folder.write("thousands.csv", "In thousands\nyear,population\n2020,40\n");
    for (file, cause) in [
        ("points", "set `decimal`"),
        ("commas", "set `decimal`"),
        ("twice", "a duplicate"),
        ("thousands", "set `unit`"),
    ] {
        folder.refuse(&format!("validate run --against {file}.csv"), cause);
    }
}
