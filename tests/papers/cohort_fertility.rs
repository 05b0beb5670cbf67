//! Birth rates projected by cohort (Study 112, part II.C.1).

use crate::common::{Folder, Record, village};
use crate::{assert_near, find, percent, report};

/// From 1900 to 2000 women have 0.1 births a year at ages 20 to 39, or else what `rate` gives.
fn country(keys: &str, rate: impl Fn(i32, i32) -> Option<f64>) -> Folder {
    let cells = (1900..=2000).flat_map(|year| (20..40).map(move |age| (year, age)));
    let rows =
        cells.map(|(year, age)| format!("{year},{age},{}\n", rate(year, age).unwrap_or(0.1)));
    let folder = village(&format!(
        "[fertility]\ntable = 'births.csv'\n[fertility.cohorts]\nbase_year = 2000\n{keys}"
    ));
    folder.write("births.csv", format!("year,age,rate\n{}", rows.collect::<String>()));
    folder
}

fn rates(folder: &Folder) -> [Vec<Record>; 2] {
    folder.succeed("rates . --to 2070 --out out");
    ["fertility", "completed_fertility"].map(|name| folder.table(&format!("out/{name}.csv")))
}

/// The births that a cohort has from 2001, summed along its diagonal.
fn after_the_base(rates: &[Record], born: i32) -> f64 {
    let own = |row: &&Record| {
        row.number("year") > 2000.0 && row.number("year") - row.number("age") == f64::from(born)
    };
    rates.iter().filter(own).map(|row| row.number("rate")).sum()
}

#[test]
fn rates_that_are_at_their_ultimate_level_stay_there() {
    let [rates, completed] = rates(&country("completed = 2", |_, _| None));
    assert_eq!((rates.len(), completed.len()), (71 * 20, 171 - 19));
    rates.iter().for_each(|row| assert_near(row.number("rate"), 0.1, 1e-9));
    completed.iter().for_each(|row| assert_near(row.number("completed_fertility"), 2.0, 1e-9));
}

#[test]
fn cohorts_make_up_for_the_births_that_they_put_off() {
    // Those born from 1975 to 1978 had half as many children in 1995-98: 4, 3, 2 and 1 years of it.
    let lean = |year, _| (1995..1999).contains(&year).then_some(0.05);
    let [rates, _] = rates(&country("completed = { 1970 = 2.0 }", lean));
    for (born, lean_years) in [(1975, 4.0), (1976, 3.0), (1978, 1.0), (1979, 0.0)] {
        let so_far = 0.1 * f64::from(2000 - born - 19) - 0.05 * lean_years;
        assert_near(after_the_base(&rates, born), 2.0 - so_far, 1e-7);
    }
}

#[test]
fn completed_fertility_goes_in_a_straight_line_to_its_ultimate_value() {
    let [rates, completed] = rates(&country("completed = 1.5\nultimate_year = 2020", |_, _| None));
    // Two thirds of births are over at 33, so those born in 1967 keep the provisional rates, which
    // lose 0.025 / 20 a year in their last six years. Those born in 1990 are 30 in 2020.
    let settled = 2.0 - 21.0 * 0.025 / 20.0;
    for born in 1967..2030 {
        let expected = settled + (1.5 - settled) * (f64::from(born - 1967) / 23.0).min(1.0);
        let so_far = 0.1 * f64::from(2000 - born - 19).max(0.0);
        assert_near(so_far + after_the_base(&rates, born), expected, 1e-7);
        let row = find(&completed, &[("cohort", &born.to_string())]);
        assert_near(row.number("completed_fertility"), expected, 1e-8);
    }
    let late = rates.iter().filter(|row| row.number("year") >= 2040.0);
    late.for_each(|row| assert_near(row.number("rate"), 0.075, 1e-9));
}

#[test]
fn the_ultimate_ages_can_be_those_of_the_last_completed_cohorts() {
    // The last four are those of 1958 to 1961. One of them had 0.6 more children, at age 20.
    let early = |year, age| ((year, age) == (1978, 20)).then_some(0.7);
    let [rates, _] = rates(&country("completed = 2\npattern_cohorts = 4", early));
    let rate = |age| find(&rates, &[("year", "2070"), ("age", age)]).number("rate");
    assert_near(rate("20"), 2.0 * (3.0 * 0.05 + 0.7 / 2.6) / 4.0, 1e-8);
    assert_near(rate("30"), 2.0 * (3.0 * 0.05 + 0.1 / 2.6) / 4.0, 1e-8);
}

#[test]
fn a_target_that_cannot_be_met_is_refused() {
    let folder = country("completed = 2", |_, _| None);
    for (setting, cause) in [
        ("completed={1970=0.5}", "for the women born in 1968"),
        ("completed={1960=2}", "women born up to 1967 have had most of their children"),
        ("completed=1900", "looks like the wrong unit"),
        ("base_year=2001", "the birth rates run from 1900 to 2000"),
        ("ultimate_year=2000", "must be after the base year"),
        ("pattern_cohorts=0", "a whole number from 1 to 100"),
    ] {
        folder.refuse(&format!("check . --set fertility.cohorts.{setting}"), cause);
    }
}

/// The study's own formula is not printed, so the limit only guards against a change.
#[test]
fn from_the_rates_of_1996_the_three_alternatives_follow_table_3() {
    let folder = Folder::new();
    for (scenario, completed) in [("ssa-1997-low", 2.2), ("ssa-1997", 1.9), ("ssa-1997-high", 1.6)]
    {
        let project =
            format!("project {scenario} --set marriage=false --set divorce=false --force");
        let cohorts = format!("{{base_year=1996,ultimate_year=2021,completed={completed}}}");
        folder.succeed(&format!("{project} --out printed"));
        folder.succeed(&format!("{project} --set fertility.cohorts={cohorts} --out ours"));
        for (table, column, limit) in
            [("indicators", "total_fertility", 3.5), ("totals", "population", 2.0)]
        {
            let [ours, printed] =
                ["ours", "printed"].map(|out| folder.table(&format!("{out}/{table}.csv")));
            let gaps = ours.iter().zip(&printed).map(|(ours, printed)| {
                (ours.text("year").into(), percent(ours.number(column), printed.number(column)))
            });
            report(&format!("by cohort, {scenario}, {column}, %"), gaps, limit);
        }
    }
}

#[test]
fn total_fertility_is_a_target_only_up_to_the_base_year() {
    let folder = country("completed = 1.5", |_, _| None);
    let outcome = folder.succeed("calibrate . --set fertility.total_fertility=1.8");
    assert!(
        outcome.stderr.contains("`total_fertility` holds only up to 2000"),
        "{}",
        outcome.stderr
    );
    let [first, last] = ["2000", "2020"].map(|year| outcome.stdout.contains(year));
    assert!(first && !last, "{}", outcome.stdout);
}
