//! Counts of marriages and divorces, and the events that the projection then has.

use crate::common::Folder;
use crate::projected::{Projected, SEXES, assert_within, case};

const UNMARRIED: [&str; 3] = ["single", "widowed", "divorced"];

#[test]
fn nobody_marries_under_the_youngest_age() {
    let folder = case("observed-marriages");
    let rows = (14..40).map(|age| format!("{},{age},20000\n", age + 2));
    folder.write(
        "single.csv",
        format!("husband_age,wife_age,marriages\n{}", rows.collect::<String>()),
    );
    let single = ". --set marriage.table=single.csv --set marriage.youngest_age=18";
    for arguments in [
        ".",
        single,
        ". --set marriage.observed.newer=nchs.csv",
        ". --set marriage.age_shift=-3",
        "ssa-1997 --to 1996 --set marriage.youngest_age=18 --set marriage.age_shift=-3",
        "ssa-1997 --to 1996 --set marriage.youngest_age=18 --set marriage.age_shift=-0.5 --set marriage.market=harmonic",
    ] {
        let projected = Projected::new(&folder, arguments);
        for sex in SEXES {
            // Whoever is 17 on 1 January turns 18 during the year.
            let under: f64 = (0..17).map(|age| projected.count(1995, sex, "marriage", age)).sum();
            assert!(
                under == 0.0 && projected.count(1995, sex, "marriage", 19) > 0.0,
                "{arguments}"
            );
        }
        assert_eq!(projected.warnings.contains("80000 of its 520000"), arguments == single);
    }
}

#[test]
fn rates_go_on_falling_in_an_open_group() {
    let projected = Projected::new(&case("observed-marriages"), ".");
    let rate = projected.rate_at(1995, "female", "marriage", &UNMARRIED, 95);
    println!("women of 95 marry at {rate:.5}");
    assert_within(0.2, rate, 0.0018);
}

/// 1,000 couples at each age, whose divorce rate falls by 6% a year of age.
#[test]
fn so_do_those_of_divorce() {
    let rate = |age: i32| 0.05 * (-0.06 * f64::from(age - 20)).exp();
    let couples: String = (20..100).map(|age| format!("{age},{age},1000\n")).collect();
    let row = |ages: &str, first, last| {
        format!("{ages},{ages},{}\n", (first..=last).map(|age| 1000.0 * rate(age)).sum::<f64>())
    };
    let closed: String = (20..60).map(|age| row(&age.to_string(), age, age)).collect();
    let folder = Folder::new();
    folder.write("couples.csv", format!("husband_age,wife_age,couples\n{couples}"));
    folder.write(
        "events.csv",
        format!("husband_age,wife_age,divorces\n{closed}{}", row("60+", 60, 99)),
    );
    let keys = "--set divorce.table=events.csv --set divorce.observed={exposure='couples.csv',smoothness=0}";
    folder.succeed(&format!("calibrate grids ssa-1997 --to 1995 {keys} --out grids"));
    let grid = folder.table("grids/divorce.csv");
    for age in [62, 75, 95] {
        let cell = &grid[(age as usize - 14) * 88];
        assert_within(0.03, cell.number("per_100000") / 1e5, rate(age));
    }
}

#[test]
fn totals_inside_the_run_set_their_own_years() {
    let arguments = ". --to 2012 --set marriage.observed.totals={1995=2.4e6,2010=1.2e6}";
    let folder = case("observed-marriages");
    let projected = Projected::new(&folder, arguments);
    assert_within(0.04, projected.totals[0].number("marriages"), 2.4e6);
    assert!(projected.warnings.contains("does not reach the middle of 1996"));
    folder.succeed(&format!("rates {arguments} --out rates"));
    let rates = folder.table("rates/marriage.csv");
    let level = |year: &str| -> f64 {
        rates.iter().filter(|row| row.text("year") == year).map(|row| row.number("rate")).sum()
    };
    for (year, share) in [("2000", 2.0 / 2.4), ("2010", 0.5), ("2012", 0.5)] {
        assert_within(1e-4, level(year) / level("1995"), share);
    }
    // A path starts from the years up to the first, whatever comes later.
    let path =
        Projected::new(&folder, &format!("{arguments} --set marriage.age_adjusted.ultimate=0.04"));
    assert_within(
        1e-6,
        path.totals[0].number("marriages"),
        projected.totals[0].number("marriages"),
    );
    assert!(path.warnings.contains("from 1996 on give only the pattern"));
}

#[test]
fn a_table_of_counts_gives_its_unions_in_the_first_year() {
    let folder = case("observed-marriages-shortfall");
    folder.write("none.csv", "age,sex,rate\n15+,male,0\n15+,female,0\n");
    let cohabiting =
        "--set cohabitation={table='marriages.csv',separation='none.csv',marriage='none.csv'}";
    for flags in [
        "",
        "--set marriage.market=harmonic",
        "--set marriage.market=rectangular",
        "--set timing=survivors",
        cohabiting,
    ] {
        let totals = Projected::new(&folder, &format!(". {flags}")).totals;
        assert_within(1e-5, totals[0].number("marriages"), 1000.0);
        if flags == cohabiting {
            assert_within(1e-5, totals[0].number("cohabitations"), 1000.0);
        }
    }
    // Ages with many marriages lose more of their pools by mid-year than those with few.
    folder.write(
        "marriages.csv",
        "husband_age,wife_age,persons\n18-22,18-22,2000\n27-31,27-31,100\n",
    );
    let projected = Projected::new(&folder, ".");
    assert_within(
        0.04,
        (25..35).map(|age| projected.count(2020, "male", "marriage", age)).sum(),
        100.0,
    );
}
