//! The three markets and cohabitation, from a user's tables to both engines' results.

mod common;

use common::{Folder, Record};
use std::collections::BTreeMap;

const MARKETS: [&str; 3] = ["geometric", "rectangular", "harmonic"];

/// Ages 10 to 59, with `men` and `women` at each, and nobody dying. `more` continues the scenario.
fn town(men: u32, women: u32, more: &str) -> Folder {
    let folder = Folder::new();
    let head = "start_year = 2000\nend_year = 2003\nallow_implausible = true\n\
                population.table = 'people.csv'\nmortality.table = 'mortality.csv'\n";
    let people = format!("age,sex,persons\n10-59,male,{}\n10-59,female,{}\n", 50 * men, 50 * women);
    folder.write("scenario.toml", format!("{head}{more}")).write("people.csv", people);
    folder.write("mortality.csv", "age,sex,rate\n0+,male,0\n0+,female,0\n");
    folder
}

fn first_year(folder: &Folder, flags: &str) -> Record {
    folder.succeed(&format!("project . --out out --force {flags}"));
    folder.table("out/totals.csv").remove(0)
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-3, "{found} is not {expected}");
}

#[track_caller]
fn assert_refused(folder: &Folder, flags: &str, cause: &str) {
    let outcome = folder.kinsim(&format!("check . {flags}"));
    assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{}", outcome.stderr);
}

#[test]
fn every_kind_of_table_gives_its_own_marriages_in_every_market() {
    // Among 9,000 men and 4,000 women of each age, whose harmonic mean is 72,000 / 13.
    for (table, keys, marriages) in [
        ("husband_age,wife_age,rate\n25-29,20-24,0.1", "", 0.1 * 5.0 * 6000.0),
        ("husband_age,wife_age,persons\n25-29,20-24,700\n25-29,25-29,500", "", 1200.0),
        (
            "groom_age,bride_offset,rate\n25-29,-5,0.5",
            "table_rates = 'rectangular'",
            0.5 * 72e3 / 13.0,
        ),
        ("age,sex,rate\n25-29,male,0.1\n20-24,female,0.1", "", 0.5 * 72e3 / 13.0),
    ] {
        let more = format!("timing = 'survivors'\n[marriage]\ntable = 'marriage.csv'\n{keys}");
        let folder = town(9000, 4000, &more);
        folder.write("marriage.csv", table);
        for market in MARKETS {
            let totals = first_year(&folder, &format!("--set marriage.market={market}"));
            // Ages on 1 January blur the edges of a block, which the rectangular market feels.
            assert!(
                (totals.number("marriages") / marriages - 1.0).abs() < 0.02,
                "{table}, {market}"
            );
        }
    }
}

#[test]
fn a_table_that_does_not_fit_its_keys_is_refused() {
    let folder = town(10, 10, "[marriage]\ntable = 'marriage.csv'\n");
    for (table, flags, cause) in [
        ("groom_age,bride_offset,rate\n25-29,-5,0.5", "", "`marriage.table_rates` must say"),
        (
            "groom_age,bride_offset,persons\n25-29,-3,1",
            "",
            "line 2: an offset of -3 years is not a whole",
        ),
        (
            "groom_age,bride_offset,persons\n15-19,-25,1",
            "",
            "line 2: an offset of -25 years from 15-19",
        ),
        ("husband_age,wife_age,persons\n25,25,11", "", "line 2: 11 unions, but"),
        ("age,sex,rate\n25,male,0.1", "", "no rows for female"),
        ("age,sex,rate\n25,male,x\n25,female,0.1", "", "line 2"),
        (
            "age,sex,marital,rate\n25,male,single,0.1\n25,female,single,0.1",
            "",
            "no rows for male and widowed",
        ),
        ("age,sex,rate\n25,male,90\n25,female,90", "--set allow_implausible=false", "wrong unit"),
        (
            "age,sex,rate\n25,male,1\n25,female,1",
            "--set marriage.table_rates=geometric",
            "is for rates by both ages",
        ),
        ("groom,wife_age,rate\n25,25,0.1", "", "there is no column `husband_age`"),
    ] {
        assert_refused(folder.write("marriage.csv", table), flags, cause);
    }
}

/// 1,000 cohabiting couples of a widower and a divorced woman, and no new unions.
fn cohabiting_town() -> Folder {
    let keys =
        "[cohabitation]\ntable = 'none.csv'\nseparation = 'part.csv'\nmarriage = 'marry.csv'\n";
    let folder = town(0, 0, keys);
    let rates =
        |men: f64, women: f64| format!("age,sex,rate\n15+,male,{men}\n15+,female,{women}\n");
    let people = "age,sex,marital,persons\n40,male,widowed_cohabiting,1000\n35,female,divorced_cohabiting,1000\n";
    folder.write("people.csv", people).write("none.csv", rates(0.0, 0.0));
    folder.write("part.csv", rates(0.1, 0.4)).write("marry.csv", rates(0.09, 0.09));
    folder
}

#[test]
fn cohabitations_end_at_the_harmonic_mean_and_leave_legal_status_alone() {
    let folder = cohabiting_town();
    folder.succeed("project . --out macro");
    folder.succeed("run . --agents 200k --out micro");
    // Separation has the harmonic mean of 0.1 and 0.4, which is 0.16.
    let lasting = (-0.25_f64 * 3.0).exp();
    let married = (1.0 - lasting) * 0.09 / 0.25;
    // Four standard errors of a share among 100,000 couples.
    for (engine, tolerance) in [("macro", 0.001), ("micro", 0.0064)] {
        let end = folder.table(&format!("{engine}/totals.csv")).remove(3);
        for (column, share) in [
            ("cohabiting", 2.0 * lasting),
            ("married", 2.0 * married),
            ("widowed", 1.0 - married),
            ("divorced", 1.0 - married),
        ] {
            assert!(
                (end.number(column) / 1000.0 - share).abs() < 2.0 * tolerance,
                "{engine}, {column}"
            );
        }
        assert_eq!([end.number("single"), end.number("divorces")], [0.0; 2]);
    }
}

#[test]
fn a_cohabiting_partners_death_is_no_widowing() {
    let folder = cohabiting_town();
    folder.write("mortality.csv", "age,sex,rate\n0+,male,0.1\n0+,female,0\n");
    let flags = "--set cohabitation.separation=none.csv --set marriage=false --set cohabitation.marriage=none.csv";
    for (command, out) in [("project", "macro"), ("run --agents 2k", "micro")] {
        folder.succeed(&format!("{command} . {flags} --out {out}"));
        let totals = folder.table(&format!("{out}/totals.csv"));
        assert!(totals[0].number("deaths") > 50.0 && totals[0].number("widowings") == 0.0);
        assert_near(totals[1].number("divorced"), 1000.0);
        assert_near(totals[1].number("cohabiting"), 2.0 * (1000.0 - totals[0].number("deaths")));
    }
}

#[test]
fn a_cohabiting_mothers_partner_is_the_father() {
    let folder = cohabiting_town();
    let people = folder.read("people.csv") + "38,male,single,3000\n";
    folder.write("people.csv", people).write("births.csv", "age,rate\n30-44,0.2\n");
    let flags = "--set fertility.table=births.csv --set cohabitation.separation=none.csv";
    folder.succeed(&format!("run . {flags} --agents full --histories csv --out out"));
    let history = |kind: &str| {
        let files = std::fs::read_dir(folder.path(&format!("out/histories/{kind}"))).unwrap();
        files.flat_map(|file| common::read_table(&file.unwrap().path())).collect::<Vec<_>>()
    };
    let (unions, mut children) = (history("unions"), history("persons"));
    let cohabitations = unions.iter().filter(|union| union.text("kind") == "cohabitation");
    let partners: BTreeMap<_, _> =
        cohabitations.map(|u| (u.text("second"), u.text("first"))).collect();
    children.retain(|person| person.text("entry") == "birth");
    assert!(partners.len() == 1000 && children.len() > 600);
    assert!(children.iter().all(|child| partners[child.text("mother")] == child.text("father")));
}

#[test]
fn with_no_cohabitation_seven_statuses_are_four() {
    let folder = Folder::new();
    folder.write(
        "scenario.toml",
        "extends = 'ssa-1997'\n[cohabitation]\nextends = 'cohabitation-example'\nscale = 0\n",
    );
    folder.succeed("run ssa-1997 --to 2010 --agents 50k --out four");
    folder.succeed("run . --to 2010 --agents 50k --out seven");
    for file in ["totals.csv", "macro/totals.csv", "orphanhood.csv"] {
        let [four, seven] = ["four", "seven"].map(|run| folder.read(&format!("{run}/{file}")));
        assert_eq!(four.lines().count(), seven.lines().count());
        for (four, seven) in four.lines().zip(seven.lines()).skip(1) {
            let more =
                seven.strip_prefix(four).unwrap_or_else(|| panic!("{file}:\n{four}\n{seven}"));
            assert!(more.split(',').skip(1).all(|cell| cell == "0"));
        }
    }
}

#[test]
fn the_engines_agree_in_each_market_and_with_cohabitation() {
    let folder = Folder::new();
    for scenario in [
        "ssa-1980 --to 1997",
        "ssa-1997 --to 2015 --set marriage.market=rectangular",
        "ssa-1997 --to 2015 --set marriage.market=harmonic",
        "cohabitation-example --to 2015",
    ] {
        folder.succeed(&format!("run {scenario} --agents 500k --out out --force"));
        folder.succeed("validate out");
    }
}
