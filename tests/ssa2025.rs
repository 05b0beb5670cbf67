//! The options of SSA's 2025 model in both engines, through the command line.

mod common;

use common::{Folder, Record};
use std::collections::{BTreeMap, BTreeSet};

const SEXES: [&str; 2] = ["male", "female"];

fn lines<T>(
    header: &str,
    items: impl IntoIterator<Item = T>,
    line: impl Fn(T, &str) -> String,
) -> String
where
    T: Copy,
{
    let rows = items.into_iter().flat_map(|item| SEXES.map(|sex| line(item, sex) + "\n"));
    format!("{header}\n{}", rows.collect::<String>())
}

/// An invented country of 350 million, in the files and layouts of CBO's download.
fn download() -> Folder {
    let label = |age: i32| if age == 100 { "100+".into() } else { age.to_string() };
    let people = |age: i32| 2.2e6 * (1.0 - (f64::from(age) / 102.0).powi(4));
    let married = |age: i32| (f64::from(age - 19) / 25.0).clamp(0.0, 0.6);
    let population = lines("year,age,marital_status,sex,number_of_people", 0..=100, |age, sex| {
        let [single, married] = [1.0 - married(age), married(age)].map(|share| share * people(age));
        format!(
            "2025,{0},single,{sex},{single:.1}\n2025,{0},married,{sex},{married:.1}",
            label(age)
        )
    });
    let civilians = lines("year,age,sex,number_of_people", 0..=100, |age, sex| {
        format!("2025,{},{sex},{:.1}", label(age), 0.95 * people(age))
    });
    let mortality = lines("year,age,sex,deaths_per_1000_people", 0..120, |age, sex| {
        format!("2025,{age},{sex},{:.4}", (0.05 * (0.09 * f64::from(age)).exp()).min(1000.0))
    });
    let header = "year,age,sex,immigration_status,migration_flow,number_of_people";
    let migration = lines(header, -1..60, |age, sex| {
        let flows = [("LPR+", 6000, 2000), ("INA Nonimmigrant", 2500, 1000), ("OFN", 6000, 2000)];
        let rows = flows.map(|(stream, arrivals, departures)| {
            let start = format!("2025,{age},{sex},{stream}");
            format!("{start},immigration,{arrivals}.0\n{start},emigration,{departures}.0")
        });
        rows.join("\n")
    });
    let births: String = (20..40).map(|age| format!("2025,{age},all,85\n")).collect();
    let folder = Folder::new();
    folder
        .write("cbo/ssArea_pop_byYearAgeMaritalSex.csv", population)
        .write("cbo/censusThrough2020+CBOProjection_byYearAgeSex.csv", civilians)
        .write("cbo/mortalityRates_byYearAgeSex.csv", mortality)
        .write("cbo/grossMigration_byYearAgeSexStatusFlow.csv", migration)
        .write(
            "cbo/fertilityRates_byYearAgePlace.csv",
            format!("year,age,place_of_birth,births_per_1000_females\n{births}"),
        );
    folder
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

/// The sum of a column over the rows that have each of the `keys`.
fn sum(rows: &[Record], column: &str, keys: &[(&str, &str)]) -> f64 {
    let fits = |row: &&Record| keys.iter().all(|&(key, value)| row.text(key) == value);
    rows.iter().filter(fits).map(|row| row.number(column)).sum()
}

fn signed_sum(row: &Record, gains: &[&str], losses: &[&str]) -> f64 {
    let sum = |columns: &[&str]| columns.iter().map(|column| row.number(column)).sum::<f64>();
    sum(gains) - sum(losses)
}

#[test]
fn with_everything_on_the_engines_agree_and_every_account_balances() {
    let folder = download();
    folder.write("less.csv", "age,percent_per_year\n0+,1\n");
    let reductions =
        "--set mortality.reductions.base_year=2025 --set mortality.reductions.ultimate=less.csv";
    folder.succeed(&format!(
        "run us-cbo-2025 --data cbo --to 2045 --agents 1M {reductions} --out run"
    ));
    folder.succeed("validate run");
    assert!(folder.read("run/run.json").contains("invented stand-ins, not official figures"));
    let compared = folder.table("run/validation.csv");
    for name in [
        "male_marriages",
        "female_divorces",
        "temporary_population",
        "status_adjustments",
        "noninstitutional",
    ] {
        let whole_run = |row: &&Record| row.text("quantity") == name && row.text("year").is_empty();
        let verdict = if name.contains("male_") { "agrees" } else { "same_source" };
        assert_eq!(compared.iter().find(whole_run).unwrap().text("verdict"), verdict, "{name}");
    }

    // An agent stands for about 350 people, so one misplaced agent would show.
    for engine in ["run", "run/macro"] {
        let [streams, totals] =
            ["streams", "totals"].map(|name| folder.table(&format!("{engine}/{name}.csv")));
        let mut expected = BTreeMap::new();
        for row in &streams {
            let key = |later: i32| {
                let [year, age] = ["year", "age"].map(|column| row.number(column) as i32 + later);
                (year, age, row.text("stream").to_owned(), row.text("sex").to_owned())
            };
            let opening = row.number("population");
            assert_near(opening, expected.get(&key(0)).copied().unwrap_or(opening), 0.001);
            let closing = signed_sum(
                row,
                &["population", "births", "immigration", "adjustments"],
                &["deaths", "emigration"],
            );
            assert!(
                closing > -0.001
                    && ["deaths", "immigration", "emigration"].iter().all(|c| row.number(c) >= 0.0)
            );
            expected.insert(key(1), closing);
        }
        for year in ["2025", "2045"] {
            for column in ["population", "births", "deaths"] {
                assert_near(
                    sum(&streams, column, &[("year", year)]),
                    sum(&totals, column, &[("year", year)]),
                    0.1,
                );
            }
            assert_near(sum(&streams, "adjustments", &[("year", year)]), 0.0, 0.001);
        }
        let couples = folder.table(&format!("{engine}/couples.csv"));
        assert_eq!(couples.len(), 3 * 21);
        for (row, next) in couples.iter().zip(&couples[3..]) {
            let losses = ["divorces", "widowings", "both_died", "left", "one_left"];
            assert_near(
                signed_sum(row, &["couples", "marriages", "arrived"], &losses),
                next.number("couples"),
                0.01,
            );
        }
    }

    let totals = folder.table("run/macro/totals.csv");
    let mid_year = (totals[0].number("population") + totals[1].number("population")) / 2.0;
    assert_near(1000.0 * totals[0].number("marriages") / mid_year, 6.1, 1e-5);
    assert_near(1000.0 * totals[0].number("divorces") / mid_year, 2.4, 1e-5);
}

#[test]
fn same_sex_markets_leave_births_by_the_mothers_age_alone() {
    let folder = download();
    folder.succeed("project us-cbo-2025 --data cbo --to 2060 --out with");
    folder.succeed("project us-cbo-2025 --data cbo --to 2060 --set same_sex=false --out without");
    let [with, without] = ["with", "without"].map(|name| {
        let events = folder.table(&format!("{name}/events.csv"));
        Vec::from_iter(
            events.iter().filter(|row| row.text("event") == "birth").map(|row| row.number("count")),
        )
    });
    assert_eq!((with.len(), without.len()), (36 * 21, 36 * 21));
    with.iter().zip(without).for_each(|(with, without)| assert_near(*with, without, 1e-3));
}

#[test]
fn without_its_download_the_scenario_names_each_file() {
    let outcome = Folder::new().kinsim("run us-cbo-2025");
    assert_eq!(outcome.status, 2);
    assert!(
        outcome.stderr.contains("mortalityRates_byYearAgeSex.csv: give its folder with --data")
    );
}

/// 10,000 men and as many women aged 30, who die at a rate of 0.1.
fn cohort(sections: &str) -> Folder {
    let folder = Folder::new();
    let start = "start_year = 2000\nend_year = 2005\npopulation.table = 'people.csv'\nmortality.table = 'deaths.csv'\n";
    folder
        .write("scenario.toml", format!("{start}{sections}"))
        .write(
            "people.csv",
            lines("age,sex,marital,persons", ["single,6000", "married,4000"], |rest, sex| {
                format!("30,{sex},{rest}")
            }),
        )
        .write("deaths.csv", "age,sex,probability\n0+,male,0.1\n0+,female,0.1\n");
    folder
}

#[test]
fn the_temporary_die_arrive_leave_and_adjust_as_the_tables_say() {
    let folder = cohort(
        "[migration]\ntable = 'moves.csv'\nages_on_1_january = true\n\
         streams = { temporary = 'Other', population = 'stock.csv', adjustments = 'adjust.csv' }",
    );
    let moves = "age,sex,stream,persons\n30,male,legal,-70\n30,male,other,300\n31,male,other,-100\n32,male,other,-2000\n";
    folder
        .write("moves.csv", moves)
        .write("stock.csv", "age,sex,persons\n30,male,1000\n")
        .write("adjust.csv", "age,sex,persons\n-1,male,0\n30,male,200\n");
    let warnings = folder.succeed("project . --out out").stderr;
    let streams = folder.table("out/streams.csv");
    // The starting cohort, which is 30 in 2000.
    let of = |stream, year: &str, column| {
        let age = (year.parse::<i32>().unwrap() - 1970).to_string();
        sum(&streams, column, &[("stream", stream), ("year", year), ("age", &age)])
    };
    assert_near(of("temporary", "2001", "population"), 900.0 + 300.0 - 200.0, 1e-6);
    assert_near(of("temporary", "2002", "population"), 900.0 - 100.0, 1e-6);
    assert_near(of("permanent", "2000", "emigration"), 70.0, 1e-6);
    assert_near(of("permanent", "2001", "population"), 0.9 * 19_000.0 - 70.0 + 200.0, 1e-6);
    // Only 720 of the 2,000 are there to leave.
    assert_near(of("temporary", "2003", "population"), 0.0, 1e-6);
    assert_near(of("permanent", "2002", "emigration"), 1280.0, 1e-6);
    assert!(
        warnings.contains("departures of the temporary streams count as permanent"),
        "{warnings}"
    );
    let slip = folder.kinsim("project . --set migration.streams.temporary=others");
    assert!(slip.status == 2 && slip.stderr.contains("only `legal`, `other`"), "{}", slip.stderr);
}

#[test]
fn the_noninstitutional_population_follows_from_the_armed_forces_and_the_first_years_ratios() {
    let folder = cohort(
        "[fertility]\ntable = 'births.csv'\n[noninstitutional]\ntable = 'civilians.csv'\n\
         residents_and_forces = 'covered.csv'\narmed_forces = 'forces.csv'\n\
         armed_forces_overseas = 'overseas.csv'\nseparated = 'apart.csv'\nby_marital = 'ratios.csv'",
    );
    for (name, persons) in [("covered", 9000), ("forces", 1000), ("overseas", 500)] {
        let rows =
            lines("age,sex,persons", [persons], |persons, sex| format!("30,{sex},{persons}"));
        folder.write(&format!("{name}.csv"), rows);
    }
    folder
        .write(
            "civilians.csv",
            lines("age,sex,marital,persons", ["married,7000", "separated,200"], |rest, sex| {
                format!("30,{sex},{rest}")
            }),
        )
        .write("births.csv", "age,rate\n30,0.2\n")
        .write("apart.csv", "percent\n25\n")
        .write("ratios.csv", "marital,relative\nsingle,0.5\nmarried,0.75\nwidowed,1\ndivorced,1\n");
    folder.succeed("project . --out out");
    let (totals, people) =
        (folder.table("out/civilians.csv"), folder.table("out/noninstitutional.csv"));
    let columns =
        ["population", "residents_and_forces", "resident", "civilian", "noninstitutional"];
    assert_eq!(
        columns.map(|c| totals[0].number(c)),
        [20_000.0, 18_000.0, 17_000.0, 16_000.0, 14_400.0]
    );
    let first = |marital| {
        sum(&people, "persons", &[("year", "2000"), ("sex", "male"), ("marital", marital)])
    };
    for (marital, expected) in [("single", 3600.0), ("married", 2700.0), ("separated", 900.0)] {
        assert_near(first(marital), expected, 1e-6);
    }
    // A year on the cohort has left the ages of the armed forces, and 85% of its babies are residents'.
    let babies = totals[1].number("population") - 18_000.0;
    assert!(babies > 900.0);
    assert_near(totals[1].number("residents_and_forces"), 0.9 * 18_000.0 + 0.85 * babies, 1e-5);
    assert_near(totals[1].number("noninstitutional_16_plus"), 0.9 * 0.9 * 18_000.0, 1e-5);
    folder.write("civilians.csv", "age,sex,persons\n30,male,7.2\n30,female,7.2\n");
    assert!(folder.kinsim("project .").stderr.contains("check its unit"));
}

#[test]
fn the_regression_recovers_a_survey_that_is_a_line() {
    let folder = Folder::new();
    folder.succeed("project --to 2010 --set children={} --out plain");
    let plain = folder.table("plain/family_size.csv");
    let line = |row: &Record| 0.7 + 0.5 * row.number("children_per_husband");
    let known =
        plain.iter().filter(|row| row.text("age") == "35-39" && row.number("year") <= 2000.0);
    let rows: String =
        known.map(|row| format!("{},35-44,{}\n", row.text("year"), line(row))).collect();
    folder.write("survey.csv", format!("year,age,children\n1960,35-44,9\n{rows}"));
    folder.succeed("project --to 2010 --set children.survey=survey.csv --out fitted");
    for row in folder.table("fitted/family_size.csv") {
        assert_eq!(row.text("fitted").is_empty(), !["35-39", "40-44"].contains(&row.text("age")));
        if row.text("age") == "35-39" {
            assert_near(row.number("fitted"), line(&row), 1e-6);
        }
    }
    let short = folder.kinsim("project --to 1996 --set children.survey=survey.csv");
    assert!(short.stderr.contains("the regression needs 3 years"), "{}", short.stderr);
}

/// Every row of one table of a run's histories.
fn histories(folder: &Folder, table: &str) -> Vec<Record> {
    let files = std::fs::read_dir(folder.path(&format!("run/histories/{table}"))).unwrap();
    files.flat_map(|file| common::read_table(&file.unwrap().path())).collect()
}

#[test]
fn the_histories_give_the_same_couples_and_the_same_children() {
    let folder = download();
    folder.succeed("run us-cbo-2025 --data cbo --to 2040 --agents 30k --histories csv --out run");
    let persons = histories(&folder, "persons");
    let persons: BTreeMap<&str, &Record> =
        persons.iter().map(|row| (row.text("person"), row)).collect();
    let before = |row: &Record, column| row.text(column).parse().is_ok_and(|year: i32| year < 2040);
    let is_here = |id: &str| {
        persons.get(id).is_some_and(|p| before(p, "entry_year") && !before(p, "exit_year"))
    };
    let age = |id: &str| 2039.0 - persons[id].number("birth_year");

    let unions = histories(&folder, "unions");
    let (mut husbands, mut partnered, mut markets) =
        (BTreeMap::new(), BTreeSet::new(), BTreeMap::new());
    for union in unions
        .iter()
        .filter(|union| union.text("start_year") != "2040" && !before(union, "end_year"))
    {
        let [first, second] = ["first", "second"].map(|column| union.text(column));
        if is_here(first) {
            assert!(
                partnered.insert(first) && partnered.insert(second),
                "{first} or {second} is married twice"
            );
            let sexes = [first, second].map(|id| persons[id].text("sex"));
            *markets
                .entry(if sexes[0] == sexes[1] { sexes[0] } else { "opposite_sex" })
                .or_insert(0.0) += 1.0;
            husbands.extend(
                [(first, first), (second, first)].into_iter().filter(|_| sexes[0] != sexes[1]),
            );
        }
    }
    let weight = folder.table("run/macro/totals.csv")[0].number("population") / 30_000.0;
    let couples = folder.table("run/couples.csv");
    assert_eq!(markets.len(), 3);
    for (market, count) in markets {
        assert_near(
            sum(&couples, "couples", &[("year", "2040"), ("market", market)]) / weight,
            count,
            1e-3,
        );
    }

    let mut families = BTreeMap::new();
    for (_, child) in
        persons.iter().filter(|&(&id, _)| is_here(id) && age(id) < 18.0 && !partnered.contains(id))
    {
        let parent = ["mother", "father"]
            .map(|column| child.text(column))
            .into_iter()
            .find(|id| is_here(id));
        if let Some(&husband) =
            parent.and_then(|id| husbands.get(id)).filter(|id| (35.0..40.0).contains(&age(id)))
        {
            *families.entry(husband).or_insert(0.0) += 1.0;
        }
    }
    let sizes = folder.table("run/family_size.csv");
    let found = |column| sum(&sizes, column, &[("year", "2040"), ("age", "35-39")]);
    assert_near(found("couples_with_children") / weight, families.len() as f64, 1e-3);
    assert_near(found("counted"), families.values().sum::<f64>() / families.len() as f64, 1e-8);
}

#[test]
fn a_prepared_grid_can_take_the_place_of_its_counts() {
    let folder = Folder::new();
    let groups = ["15-19", "20-24", "25-29", "30-34", "35-44", "45-54", "55-64", "65+"];
    let blocks = (0..64usize).map(|cell| {
        let (his, hers) = (cell / 8, cell % 8);
        let marriages = 400_000 >> (2 * his.abs_diff(hers) + his.abs_diff(2));
        format!("1994,{},{},{marriages}\n", groups[his], groups[hers])
    });
    // The prepared grid is the last observed year's. An earlier year of a run would have its own.
    let scenario = "extends = 'ssa-1997'\nend_year = 1996\n[marriage]\ntable = 'counts.csv'\n\
        observed = { exposure = 'builtin:study112/population.csv', totals = { 1995 = 2.3e6 } }";
    folder
        .write(
            "counts.csv",
            format!("year,husband_age,wife_age,marriages\n{}", blocks.collect::<String>()),
        )
        .write("scenario.toml", scenario);
    folder.succeed("calibrate grids . --out grids");
    assert_eq!(folder.table("grids/marriage.csv").len(), 87 * 87);
    assert_eq!(folder.table("grids/observed.csv")[1].number("events"), 2.3e6);
    folder.succeed("project . --out counted");
    folder.succeed("project --to 1996 --set marriage.table=grids/marriage.csv --out prepared");
    let [counted, prepared] = ["counted", "prepared"]
        .map(|name| folder.table(&format!("{name}/totals.csv"))[0].number("marriages"));
    assert_near(prepared, counted, 1e-3 * counted);
    // The total was met on the unmarried of 1 January, and the projection has those of mid-year.
    assert_near(counted, 2.3e6, 0.03 * 2.3e6);
    assert_eq!(folder.kinsim("calibrate grids ssa-1997").status, 2);
}
