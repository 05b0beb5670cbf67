//! Rates and targets of each sex, measured from the events of the projection.

use crate::common::Folder;
use crate::projected::{Projected, SEXES, assert_within, case};
use crate::{Schedule, propensities, schedule};

const COHABITING: [&str; 3] = ["single_cohabiting", "widowed_cohabiting", "divorced_cohabiting"];

/// The sexes are alike, so the factors of equations B-15 and B-17 to B-19 are 1.
#[test]
fn cohabitants_of_each_status_keep_their_own_rates() {
    let folder = case("cohabitants-rates-averaged");
    let swapped = "--set cohabitation.separation=marry.csv --set cohabitation.marriage=none.csv";
    for flags in ["", swapped] {
        let projected = Projected::new(&folder, &format!(". {flags}"));
        for (status, rate) in [("single_cohabiting", 0.2), ("widowed_cohabiting", 0.02)] {
            for sex in SEXES {
                let [before, after] =
                    [0, 1].map(|t| projected.count(2000 + t, sex, status, 50 + t));
                assert_within(2e-3, (before / after).ln(), rate);
            }
        }
    }
    // 100,000 widowed agents have 1,980 marriages. Four standard errors are under 10% of them.
    folder.succeed("run . --agents 1M --out run");
    let widowed = folder.table("run/totals.csv")[1].number("widowed");
    assert_within(0.1, (2000.0 / widowed).ln(), 0.02);
}

/// Equation B-6, with rates that change in steps and differ between the sexes.
#[test]
fn one_sex_divorce_rates_keep_their_pattern_of_ages() {
    let folder = Folder::new();
    let rows = "15-39,male,0.04\n40-49,male,0.02\n50+,male,0.008\n\
                15-34,female,0.05\n35-49,female,0.025\n50+,female,0.008";
    folder.write("divorce.csv", format!("age,sex,rate\n{rows}\n"));
    let flags = "ssa-1997 --to 2006 --set divorce.table=divorce.csv";
    let projected = Projected::new(&folder, flags);
    let own = |sex: &str, age: i32| {
        let at = |age| match (sex, age) {
            (_, 50..) => 0.008,
            ("male", 40..) => 0.02,
            ("male", _) => 0.04,
            (_, 35..) => 0.025,
            _ => 0.05,
        };
        (at(age) + at(age + 1)) / 2.0
    };
    for year in [1995, 2005] {
        let wanted = SEXES.map(|sex| {
            (15..119)
                .map(|age| own(sex, age) * projected.mid_year(year, sex, &["married"], age))
                .sum::<f64>()
        });
        let mean = 2.0 * wanted[0] * wanted[1] / (wanted[0] + wanted[1]);
        assert_within(5e-3, projected.totals[(year - 1995) as usize].number("divorces"), mean);
        for (sex, wanted) in SEXES.into_iter().zip(wanted) {
            for age in 22..=65 {
                let found = projected.rate(year, sex, "divorce", &["married"], age);
                assert_within(0.01, found, own(sex, age) * mean / wanted);
            }
        }
    }
}

#[test]
fn rates_that_contradict_each_other_are_named() {
    let folder = Folder::new();
    folder.write("divorce.csv", "age,sex,rate\n15-29,male,0.05\n30+,male,0\n15+,female,0.02\n");
    let projected = Projected::new(&folder, "ssa-1997 --to 1996 --set divorce.table=divorce.csv");
    assert!(projected.warnings.contains("rates of `divorce.table` cannot both hold"));
    assert_eq!(projected.count(1995, "male", "divorce", 40), 0.0);
}

/// Nobody dies, and everyone who marries was single and cohabiting, so the stocks and events give
/// the whole life table.
#[test]
fn a_target_of_one_sex_is_met_by_its_events() {
    let folder = case("cohabitants-rates-averaged");
    let people = "age,sex,marital,persons\n0-99,male,single,90000\n0-99,female,single,100000\n";
    folder.write("people.csv", people);
    folder.write("part.csv", "age,sex,rate\n15+,male,0.3\n15+,female,0.2\n");
    let flags = ". --to 2004 --set cohabitation.table=marry.csv --set cohabitation.separation=part.csv \
                 --set targets.male.single_cohabiting_to_married=0.25";
    let projected = Projected::new(&folder, flags);
    for year in [2000, 2003] {
        let mut rates = Schedule::new();
        for (from, to, event) in [
            ("single", "single_cohabiting", "cohabitation"),
            ("single_cohabiting", "single", "separation"),
            ("single_cohabiting", "married", "marriage"),
        ] {
            let rate = |age| (age, projected.rate_at(year, "male", event, &[from], age));
            rates.insert((from.into(), to.into()), (15..=85).map(rate).collect());
        }
        rates.insert(("married".into(), "dead".into()), (15..=85).map(|age| (age, 0.0)).collect());
        assert_within(
            1e-3,
            propensities(&rates)[&("single_cohabiting".into(), "married".into())],
            0.25,
        );
    }
}

#[test]
fn targets_of_both_sexes_for_a_rare_status_are_met() {
    let folder = Folder::new();
    let set = SEXES.map(|sex| format!("--set targets.{sex}.widowed_cohabiting_to_married=0.10"));
    // With no other marriages, each year's change in the widowed tells how many cohabitants married.
    for more in
        ["", "--set marriage.levels=0 --set migration=false --set mortality.by_marital=false"]
    {
        let arguments = format!("cohabitation-example {} {more}", set.join(" "));
        let out = format!("out{}", more.len());
        folder.succeed(&format!("calibrate {arguments} --to 1995 --out {out}"));
        let projected = Projected::new(&folder, &format!("{arguments} --to 1996"));
        let all = folder.read(&format!("{out}/transitions.csv"));
        for (sex, other) in [("male", ",female,"), ("female", ",male,")] {
            let lines = Vec::from_iter(all.lines().filter(|line| !line.contains(other)));
            let rates = schedule(folder.write("one/transitions.csv", lines.join("\n")), "one");
            let key = ("widowed_cohabiting".into(), "married".into());
            assert_within(2e-3, propensities(&rates)[&key], 0.10);
            if more.is_empty() {
                continue;
            }
            let widowed = |year, age| {
                ["widowed", "widowed_cohabiting"]
                    .map(|status| projected.count(year, sex, status, age))
                    .iter()
                    .sum::<f64>()
            };
            let rate = |age| {
                let statuses =
                    ["single", "married", "widowed", "divorced"].iter().chain(&COHABITING);
                let people: f64 =
                    statuses.map(|status| projected.count(1995, sex, status, age)).sum();
                let surviving = 1.0 - projected.count(1995, sex, "death", age) / people;
                let widowed = widowed(1995, age) * surviving
                    + projected.count(1995, sex, "widowing", age)
                    - widowed(1996, age + 1);
                widowed / projected.mid_year(1995, sex, &["widowed_cohabiting"], age)
            };
            // Those who marry early in the year and then die are missed, which is under 1% here.
            for age in [40, 50, 60] {
                assert_within(0.015, rates[&key][&age], (rate(age - 1) + rate(age)) / 2.0);
            }
        }
    }
}

/// Equations 5 and 7, with the rates of a later year on the starting population.
#[test]
fn general_rates_with_cohabitation_are_those_of_the_events() {
    let set = "--set targets.general_divorce_rate=0.04 --set targets.general_cohabitation_rate=0.09 \
               --set cohabitation.separation=part.csv --set targets.general_separation_rate=0.5";
    let folder = Folder::new();
    // Every status parts at one rate, so that the events by age are enough to standardise them.
    folder.write(
        "part.csv",
        "age,sex,rate\n15-29,male,0.3\n30+,male,0.2\n15-27,female,0.3\n28+,female,0.2\n",
    );
    let projected = Projected::new(&folder, &format!("cohabitation-example --to 1999 {set}"));
    for (event, statuses, target) in
        [("divorce", &["married"][..], 0.04), ("separation", &COHABITING, 0.5)]
    {
        let (mut events, mut people) = (0.0, 0.0);
        for (sex, age) in SEXES.into_iter().flat_map(|sex| (15..=50).map(move |age| (sex, age))) {
            let standard: f64 =
                statuses.iter().map(|status| projected.count(1995, sex, status, age)).sum();
            events += standard * projected.rate_at(1998, sex, event, statuses, age);
            people += standard;
        }
        // The events do not tell the cohabiting statuses apart, and the measure weights them apart.
        assert_within(1e-3, events / people, target);
    }
}

/// The standard is the starting population, so the first year has nearly its marriages.
#[test]
fn the_age_adjusted_rate_counts_the_marriages_of_cohabitants() {
    let folder = Folder::new();
    let set = "--to 1996 --set marriage.levels=false --set marriage.base_level=false \
               --set marriage.age_adjusted={start=0.04,ultimate=0.04}";
    let without = Projected::new(&folder, &format!("ssa-1997 {set}")).totals[0].number("marriages");
    for market in ["harmonic", "geometric", "rectangular"] {
        let arguments = format!("cohabitation-example {set} --set marriage.market={market}");
        let projected = Projected::new(&folder, &arguments);
        let unmarried = SEXES.map(|sex| {
            let statuses = ["single", "widowed", "divorced"].iter().chain(&COHABITING);
            let of = |status: &&str| {
                (15..120).map(|age| projected.count(1995, sex, status, age)).sum::<f64>()
            };
            statuses.map(of).sum::<f64>()
        });
        let marriages = projected.totals[0].number("marriages");
        println!("{market}: {marriages:.0}");
        // By mid-year there are more unmarried than in the standard, and more of them cohabit. Leaving
        // the cohabitants' marriages out of the rate gives 31% too many.
        assert_within(0.015, marriages, without);
        assert_within(0.035, marriages / (unmarried[0] * unmarried[1]).sqrt(), 0.04);
    }
}

#[test]
fn all_marriages_are_split_between_the_markets() {
    let folder = Folder::new();
    let share = "--set same_sex.share_of_marriages={1995=0.01,2005=0.03}";
    // Nobody cohabits in a same-sex market, so with those markets fewer couples cohabit and then marry.
    for (scenario, tolerance) in [("ssa-1997", 5e-3), ("cohabitation-example", 0.01)] {
        let undivided = Projected::new(&folder, &format!("{scenario} --to 1995")).totals;
        let split = Projected::new(&folder, &format!("{scenario} --to 2000 {share}")).totals;
        assert_within(tolerance, split[0].number("marriages"), undivided[0].number("marriages"));
        let couples = folder.table("projected/couples.csv");
        for (year, share) in [(0, 0.01), (5, 0.02)] {
            let same: f64 =
                couples[3 * year + 1..][..2].iter().map(|row| row.number("marriages")).sum();
            assert_within(1e-4, same / split[year].number("marriages"), share);
        }
    }
    folder
        .refuse("check ssa-1997 --to 1996 --set same_sex.share_of_marriages=2.5", "write 2.5% as");
    folder.refuse(
        "check ssa-1997 --to 1996 --set same_sex.share_of_marriages=0.9",
        "cannot reach 0.9",
    );
}
