//! A user's own scenario: bad input, partial data, and the commands that help to write one.

mod common;

use common::Folder;

const SCENARIO: &str = "start_year = 2000\nend_year = 2010\n\n[population]\ntable = \"population.csv\"\n\n\
    [mortality]\ntable = \"mortality.csv\"\n\n[fertility]\ntable = \"fertility.csv\"\n";

fn small_scenario() -> Folder {
    let folder = Folder::new();
    folder
        .write("s.toml", SCENARIO)
        .write("population.csv", "age,sex,persons\n0-59,male,6000\n0-59,female,6000\n")
        .write("mortality.csv", "age,sex,rate\n0+,male,0.1\n0+,female,0.1\n")
        .write("fertility.csv", "age,per_1000\n20-39,100\n");
    folder
}

/// The numbers of the line of `check` that starts with `label`.
fn checked<'a>(report: &'a str, label: &str) -> Vec<&'a str> {
    let rest = report.lines().find_map(|line| line.trim_start().strip_prefix(label));
    rest.unwrap_or_else(|| panic!("no {label} in\n{report}")).split_whitespace().collect()
}

#[test]
fn bad_input_exits_2_with_its_file_line_and_cause_and_writes_nothing() {
    let missing = SCENARIO.replace("population.csv", "absent.csv");
    let unknown = format!("{SCENARIO}boys_per_gril = 1\n");
    let cases = [
        ("s.toml", &*missing, 5, "absent.csv: there is no such file"),
        ("s.toml", &unknown, 12, "did you mean `boys_per_girl`?"),
        ("population.csv", "age,sex,persons\n0,male,5\n1,male,-5\n", 3, "negative"),
        ("population.csv", "age,sex,persons\r\n0,male,5\r\n\r\n0,male,5\r\n", 4, "line 2"),
        ("population.csv", "age,sex,persons\n0-9,male,5\n5-14,male,5\n", 3, "overlap"),
        ("mortality.csv", "age,sex,probability\n0+,male,0.1\n0+,female,1.2\n", 3, "above 1"),
        ("mortality.csv", "age,sex,rate\n0+,male,0.1\n0-4,female,0.1\n10+,female,0.1\n", 4, "gap"),
    ];
    for (file, content, line, cause) in cases {
        let folder = small_scenario();
        folder.write(file, content);
        for command in [
            "run s.toml",
            "project s.toml --out o",
            "check s.toml",
            "rates s.toml",
            "init o --from s.toml",
        ] {
            let outcome = folder.kinsim(command);
            let said = &outcome.stderr;
            assert_eq!((outcome.status, &*outcome.stdout), (2, ""), "{command}: {said}");
            assert!(
                said.contains(&format!("{file}, line {line}")) && said.contains(cause),
                "{said}"
            );
            assert_eq!(folder.path("").read_dir().unwrap().count(), 4, "{command} wrote something");
        }
    }
}

#[test]
fn check_reports_keys_files_and_tables_in_one_go() {
    let folder = small_scenario();
    folder
        .write("s.toml", format!("{SCENARIO}scael = 1\n[migration]\ntable = 'absent.csv'\n"))
        .write("population.csv", "age,sex,persons\n1,male,-5\n")
        .write("fertility.csv", "age,rate\n20-39,95\n");
    let said = folder.kinsim("check s.toml").stderr;
    assert_eq!(said.lines().count(), 4, "{said}");
    for problem in ["scael", "absent.csv", "population.csv, line 2", "total fertility is 1900.0"] {
        assert!(said.contains(problem), "{said}");
    }
}

#[test]
fn check_shows_what_it_understood() {
    let folder = small_scenario();
    folder.write("m.csv", "year,age,sex,thousands\n2000,30,male,1.5\n2010,30,male,-0.1\n");
    let report = folder.succeed("check s.toml --set migration.table=m.csv").stdout;
    assert_eq!(checked(&report, "population")[0], "12,000");
    assert_eq!(checked(&report, "life expectancy, male"), ["10.00"; 2]);
    assert_eq!(checked(&report, "total fertility"), ["2.000"; 2]);
    assert_eq!(checked(&report, "net migration"), ["1,500", "-100"]);
}

#[test]
fn counts_of_1_july_are_moved_to_1_january() {
    let folder = small_scenario();
    folder.write(
        "population.csv",
        "year,age,sex,persons\n1999,30,male,100\n2000,30,male,200\n2001,30,male,900\n",
    );
    let july = "check s.toml --set population.table.date=07-01";
    assert_eq!(checked(&folder.succeed(july).stdout, "population")[0], "150");
    assert_eq!(
        checked(
            &folder.succeed(&format!("{july} --set reference_date=07-01")).stdout,
            "population"
        )[0],
        "200"
    );
}

#[test]
fn partial_data_runs_with_borrowed_schedules_or_with_none() {
    let folder = small_scenario();
    let borrow = "--set marriage.extends=ssa-1997 --set divorce.extends=ssa-1997 \
                  --set population.marital_shares=builtin:study112/population.csv";
    let said = folder.succeed(&format!("run s.toml --agents 5k --out with {borrow}")).stderr;
    for remark in ["statuses are borrowed", "start unmarried", "ages are estimated"] {
        assert!(said.contains(remark), "{said}");
    }
    folder.succeed("run s.toml --agents 5k --out without");
    for (run, has_unions) in [("with", true), ("without", false)] {
        let first = &folder.table(&format!("{run}/macro/totals.csv"))[0];
        assert!((first.number("population") - 12_000.0).abs() < 1e-6);
        for column in ["married", "marriages", "divorces"] {
            assert_eq!(first.number(column) > 0.0, has_unions, "{run}: {column}");
        }
        let infants = folder.table(&format!("{run}/orphanhood.csv"));
        let infants =
            infants.iter().find(|row| (row.text("year"), row.text("age")) == ("2010", "0"));
        assert!(infants.unwrap().number("both_alive") > 0.0);
    }
}

#[test]
fn init_writes_a_copy_that_gives_the_same_results_and_overwrites_nothing() {
    let folder = Folder::new();
    folder.succeed("init mine --from ssa-1997-high");
    folder.succeed("project mine/scenario.toml --to 2001 --out copy");
    folder.succeed("project ssa-1997-high --to 2001 --out original");
    assert_eq!(folder.read("copy/totals.csv"), folder.read("original/totals.csv"));
    assert!(folder.read("mine/scenario.toml").contains("name = \"mine\""));

    folder.write("mine/scenario.toml", "edited");
    assert_eq!(folder.kinsim("init mine").status, 2);
    assert_eq!(folder.read("mine/scenario.toml"), "edited");
}

#[test]
fn rates_include_the_scale() {
    let folder = small_scenario();
    folder.write("d.csv", "husband_age,wife_age,rate\n20+,20+,0.02\n");
    folder.succeed("rates s.toml --to 2000 --out r --set mortality.scale=2 --set divorce={table='d.csv',scale=3}");
    let deaths = folder.table("r/mortality.csv");
    let at_40 = deaths.iter().find(|row| row.text("age") == "40").unwrap();
    assert!((at_40.number("dying_in_year") - (1.0 - (-0.2_f64).exp())).abs() < 1e-9);
    assert!((at_40.number("life_expectancy") - 5.0).abs() < 0.005);
    assert!(folder.read("r/divorce.csv").contains("\n2000,opposite_sex,40,38,0.06\n"));
    assert_eq!(folder.table("r/fertility.csv").len(), 20);
    assert!(!folder.path("r/marriage.csv").exists());
}

#[test]
fn every_listed_scenario_passes_its_check() {
    let folder = Folder::new();
    let list = folder.succeed("scenarios").stdout;
    let complete = list.lines().take_while(|line| !line.is_empty());
    let names: Vec<&str> = complete.map(|line| line.split(' ').next().unwrap()).collect();
    assert!(["ssa-1997", "ssa-1997-low", "ssa-1997-high"].iter().all(|name| names.contains(name)));
    for name in names {
        folder.succeed(&format!("check {name}"));
    }
    assert!(folder.kinsim("check ssa-1979").stderr.contains("did you mean `ssa-19"));
}

#[test]
fn completions_know_the_commands() {
    let script = Folder::new().succeed("completions bash").stdout;
    assert!(script.contains("validate") && script.contains("--agents"));
}

#[test]
fn a_birth_rate_that_no_woman_could_have_is_refused() {
    let refusal = Folder::new().kinsim("project --set fertility.scale=1000");
    assert!(
        refusal.status == 2 && refusal.stderr.contains("the most is 1 a year"),
        "{}",
        refusal.stderr
    );
}

fn small_world(population: &str, more: &str) -> Folder {
    let folder = Folder::new();
    folder
        .write("people.csv", population)
        .write("deaths.csv", "age,sex,rate\n0+,male,0.015\n0+,female,0.015\n");
    let start = "start_year = 2025\nend_year = 2029\npopulation.table = 'people.csv'\nmortality.table = 'deaths.csv'\n";
    folder.write("s.toml", format!("{start}{more}"));
    folder
}

#[test]
fn a_grid_whose_ages_start_groups_is_widened_on_both_sides_or_refused() {
    let folder = small_world(
        "age,sex,marital,persons\n25-34,male,married,1000\n25-34,female,married,1000\n",
        "divorce.table = 'grid.csv'",
    );
    let cells =
        (4..12).flat_map(|his| (4..12).map(move |hers| format!("{},{},0.02\n", 5 * his, 5 * hers)));
    folder.write("grid.csv", format!("husband_age,wife_age,rate\n{}", cells.collect::<String>()));
    assert!(folder.kinsim("project s.toml").stderr.contains("age_groups"));
    folder.succeed("project s.toml --set divorce.table.age_groups=true --out out");
    // Couples end at the hazard 0.05, two fifths of it by divorce.
    let expected = 1000.0 * 0.4 * (1.0 - (-0.05f64).exp());
    assert!((folder.table("out/totals.csv")[0].number("divorces") / expected - 1.0).abs() < 1e-3);
}

#[test]
fn each_stream_is_interpolated_between_its_own_years() {
    let folder = small_world("age,sex,persons\n0-79,male,50000\n", "migration.table = 'moves.csv'");
    folder.write("moves.csv", "year,age,sex,stream,persons\n2025,30,male,a,1000\n2029,30,male,a,1400\n2027,30,male,b,100\n");
    assert!(
        folder
            .succeed("project s.toml --out out")
            .stderr
            .contains("not all given for the same years")
    );
    let net: Vec<_> =
        folder.table("out/totals.csv").iter().map(|year| year.number("net_migration")).collect();
    assert_eq!(net, [1100.0, 1200.0, 1300.0, 1400.0, 1500.0]);
}

#[test]
fn parents_and_children_who_cannot_be_linked_are_unknown() {
    let folder = small_world(
        "age,sex,persons\n0-14,male,5000\n0-14,female,5000\n",
        "fertility.table = 'births.csv'",
    );
    folder.write("births.csv", "age,rate\n20-39,0.1\n");
    assert!(
        folder
            .succeed("run s.toml --agents full --out young")
            .stderr
            .contains("100% of the starting population has a parent unknown")
    );
    assert_eq!(folder.table("young/measures.csv")[0].text("share_of_children_orphaned"), "");
    folder.succeed("run s.toml --agents full --set fertility=false --out barren");
    assert!(
        folder.table("barren/kin.csv").iter().all(|row| row.text("no_spouse_no_child").is_empty())
    );
}
