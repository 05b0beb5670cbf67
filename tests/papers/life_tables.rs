//! Study 112: the life table of Table 19 and the adjusted death rates of Table 5.

use crate::common::{Folder, Record, village};
use crate::{SEXES, assert_near, find, percent, printed, report};

/// The life tables of one year of this mortality, in the order of Table 19.
fn life_tables(mortality: String) -> Vec<Record> {
    let folder = village("");
    folder.write("deaths.csv", mortality).succeed("rates . --to 2000 --out out");
    folder.table("out/life_tables.csv")
}

/// `gap` at each age of Table 19 up to `oldest`.
fn gaps(
    ours: &[Record],
    oldest: f64,
    column: &str,
    gap: fn(f64, f64) -> f64,
) -> Vec<(String, f64)> {
    let table = printed("study112-t19");
    let rows = table.iter().zip(ours).filter(|(row, _)| row.number("age") <= oldest);
    let gaps = rows.map(|(row, ours)| {
        let place = |row: &Record| format!("{} {}", row.text("sex"), row.text("age"));
        assert_eq!(place(row), place(ours));
        (place(row), gap(ours.number(column), row.number(column)))
    });
    gaps.collect()
}

fn less(ours: f64, printed: f64) -> f64 {
    ours - printed
}

/// The study spreads deaths evenly over a year of age, where kinsim has a constant hazard. That
/// takes about q/12 of a year from each who dies, which is what the limits on L, T and e allow for.
#[test]
fn table_19_follows_from_its_probabilities_up_to_age_94() {
    let table = printed("study112-t19");
    let given = table.iter().filter(|row| row.number("age") < 95.0);
    let rows =
        given.map(|row| ["sex", "age", "qx"].map(|column| row.text(column)).join(",") + "\n");
    let ours = life_tables(format!("sex,age,qx\n{}", rows.collect::<String>()));
    report("19, qx as given", gaps(&ours, 94.0, "qx", less), 1e-9);
    report("19, qx extended to 116, %", gaps(&ours, 116.0, "qx", percent), 0.01);
    report("19, lx", gaps(&ours, 119.0, "lx", less), 1.5);
    report("19, Lx", gaps(&ours, 119.0, "Lx", less), 50.0);
    report("19, Tx to 65, %", gaps(&ours, 65.0, "Tx", percent), 0.1);
    report("19, ex at birth", gaps(&ours, 0.0, "ex", less), 0.02);
    report("19, ex to 65", gaps(&ours, 65.0, "ex", less), 0.02);
    report("19, ex to 100", gaps(&ours, 100.0, "ex", less), 0.05);
}

/// The study starts from central rates in these groups, but does not print those of 1994.
#[test]
fn table_19_follows_from_its_central_rates_in_the_groups_of_table_7() {
    let table = printed("study112-t19");
    let mut rows = String::from("sex,age,rate\n");
    for (sex, ages) in SEXES.into_iter().zip(table.chunks(120)) {
        for (first, end) in
            [(0, 1), (1, 5)].into_iter().chain((5..95).step_by(5).map(|x| (x, x + 5)))
        {
            let deaths: f64 =
                ages[first..end].iter().map(|r| r.number("lx") * r.number("qx")).sum();
            let years: f64 = ages[first..end].iter().map(|row| row.number("Lx")).sum();
            rows += &format!("{sex},{first}-{},{}\n", end - 1, deaths / years);
        }
    }
    let ours = life_tables(rows);
    let all = gaps(&ours, 94.0, "qx", percent);
    let adults = all.chunks(95).flat_map(|sex| sex[30..].to_vec());
    report("19 from groups, qx at 30 to 94, %", adults, 1.0);
    report("19 from groups, qx to 94, %", all, 50.0);
    report("19 from groups, lx", gaps(&ours, 119.0, "lx", less), 150.0);
    report("19 from groups, ex to 65", gaps(&ours, 65.0, "ex", less), 0.03);
    report("19 from groups, ex to 100", gaps(&ours, 100.0, "ex", less), 0.1);
}

#[test]
fn a_scaled_constant_hazard_has_the_exponential_life_table() {
    let folder = village("");
    folder.succeed("rates . --to 2000 --set mortality.scale=1.5 --out out");
    for row in folder.table("out/life_tables.csv").iter().filter(|row| row.number("age") < 119.0) {
        let (age, hazard) = (row.number("age"), 0.03_f64);
        let alive = |age: f64| 1e5 * (-hazard * age).exp();
        assert_near(row.number("qx"), 1.0 - (-hazard).exp(), 1e-8);
        assert_near(row.number("mx"), hazard, 1e-6);
        assert_near(row.number("lx"), alive(age), 1e-4);
        assert_near(row.number("dx"), alive(age) - alive(age + 1.0), 1e-4);
        assert_near(row.number("Lx") / row.number("dx"), 1.0 / hazard, 1e-3);
        assert_near(row.number("Tx") / (alive(age) - alive(120.0)), 1.0 / hazard, 1e-3);
        assert_near(row.number("ex") * alive(age), row.number("Tx"), 1e-2);
    }
}

const ADJUSTED: [&str; 3] = [
    "age_sex_adjusted_death_rate",
    "age_adjusted_death_rate_male",
    "age_adjusted_death_rate_female",
];

/// The years are those of Table 7. The limit of 2% is for a standard that is not the study's. In
/// 1970 the scan lost the rates from age 80, whose estimates are 6% off on average.
#[test]
fn table_5_follows_from_table_7_and_the_population_of_1990() {
    let (folder, table) = (Folder::new(), printed("study112-t05"));
    let only_deaths = "--set marriage=false --set divorce=false --set migration=false";
    let later = Vec::from_iter((2000..2020).step_by(5).chain((2020..=2080).step_by(10)));
    for (alternative, scenario, years) in [
        ("historical", "ssa-1997 --set start_year=1970 --to 1970", &[1970][..]),
        ("historical", "ssa-1997 --set start_year=1980 --to 1995", &[1980, 1985, 1990, 1995]),
        ("low", "ssa-1997-low", &later),
        ("intermediate", "ssa-1997", &later),
        ("high", "ssa-1997-high", &later),
    ] {
        folder.succeed(&format!("project {scenario} {only_deaths} --force --out out"));
        let ours = folder.table("out/indicators.csv");
        for (sex, column) in ["total", "male", "female"].into_iter().zip(ADJUSTED) {
            let gaps = years.iter().map(i32::to_string).map(|year| {
                let row =
                    find(&table, &[("alternative", alternative), ("year", &year), ("sex", sex)]);
                let rate = 1e5 * find(&ours, &[("year", &year)]).number(column);
                (format!("{year}, {rate:.1}"), percent(rate, row.number("per_100000")))
            });
            report(
                &format!("5, {alternative}, {sex}, %"),
                gaps,
                if years == [1970] { 6.0 } else { 2.0 },
            );
        }
    }
}

/// Rates that are level within each of two ages, for each sex.
fn two_ages(more: &str) -> Folder {
    let folder = village(more);
    let rates = [("male", 0.01, 0.05), ("female", 0.005, 0.02)].map(|(sex, young, old)| {
        let rate = |age| format!("{age},{sex},{}\n", if age < 30 { young } else { old });
        (0..120).map(rate).collect::<String>()
    });
    folder.write("deaths.csv", format!("age,sex,rate\n{}", rates.concat()));
    folder
}

#[test]
fn adjusted_rates_are_means_weighted_by_the_standard() {
    let folder = two_ages("mortality.standard = 'standard.csv'");
    let adjusted = |standard: &str, expected: [f64; 3]| {
        folder.write("standard.csv", standard);
        let warnings = folder.succeed("project . --to 2001 --out out --force").stderr;
        for row in folder.table("out/indicators.csv") {
            ADJUSTED
                .iter()
                .zip(expected)
                .for_each(|(c, rate)| assert_near(row.number(c), rate, 1e-8));
        }
        warnings
    };
    let by_sex = "age,sex,persons\n0-29,male,40\n0-29,female,30\n30-99,male,10\n30-99,female,20\n";
    assert!(!adjusted(by_sex, [0.0145, 0.022, 0.0095]).contains("standard.csv"));
    adjusted("age,weight\n0-29,0.7\n30-99,0.3\n", [0.01575, 0.022, 0.0095]);
    let warnings = adjusted("age,weight\n0-29,1\n40-99,1\n", [0.02125, 0.03, 0.0125]);
    assert!(warnings.contains("no row for males aged 30"), "{warnings}");

    folder.write("standard.csv", "year,age,persons\n1990,0+,1\n2000,0+,1\n");
    folder.refuse("check .", "a standard population has one year");
    folder.write("standard.csv", "age,persons\n0+,0\n").refuse("check .", "nobody in the standard");
}

#[test]
fn a_simulations_adjusted_rate_is_measured_from_its_deaths() {
    let folder = two_ages("");
    let people = "age,sex,persons\n0-59,male,600000\n0-59,female,600000\n";
    folder.write("people.csv", people).succeed("run . --to 2009 --agents 120k --seed 1 --out run");
    let [simulated, projected] =
        ["run", "run/macro"].map(|f| folder.table(&format!("{f}/indicators.csv")));
    let mut squares = 0.0;
    for (simulated, projected) in simulated.iter().zip(&projected) {
        // The starting population is the standard: half of it is under 30.
        assert_near(projected.number(ADJUSTED[0]), 0.02125, 1e-8);
        // The Poisson error of 120,000 agents, who are at most 40% fewer by the last year.
        let error = (0.02125_f64 / 72e3).sqrt();
        assert_near(simulated.number(ADJUSTED[0]), 0.02125, 4.0 * error);
        squares += ((simulated.number(ADJUSTED[0]) - 0.02125) / error).powi(2);
    }
    assert!(squares > 0.5, "the rates of the scenario would have no sampling error");
}
