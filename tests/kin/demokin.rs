//! The matrix model against DemoKin's results, which the project does not hold:
//!
//! `KINSIM_OUTSIDE=DIR cargo test --test kin demokin -- --ignored --nocapture`

use crate::common::{Record, read_table};
use crate::worlds::assert_near;
use kinsim::bench::WholeYearKinship;
use std::path::PathBuf;

/// Each kind of the matrix model, with DemoKin's codes for its older and younger members.
const KINDS: [(&str, &[&str]); 10] = [
    ("parent", &["m"]),
    ("grandparent", &["gm"]),
    ("great_grandparent", &["ggm"]),
    ("child", &["d"]),
    ("grandchild", &["gd"]),
    ("great_grandchild", &["ggd"]),
    ("maternal_sibling", &["os", "ys"]),
    ("aunt_uncle_by_mothers", &["oa", "ya"]),
    ("niece_nephew_by_mothers", &["nos", "nys"]),
    ("cousin_by_mothers", &["coa", "cya"]),
];
const GIRLS: f64 = 1.0 / 2.04;
/// Steps after which constant rates have given everyone all their kin.
const SETTLED: usize = 330;

fn demokin(file: &str) -> Vec<Record> {
    let outside = PathBuf::from(std::env::var_os("KINSIM_OUTSIDE").expect("KINSIM_OUTSIDE is set"));
    read_table(&outside.join("demokin").join(file))
}

fn column(table: &[Record], name: &str) -> Vec<f64> {
    table.iter().map(|row| row.number(name)).collect()
}

fn parents_ages(people: &[f64], births: &[f64]) -> Vec<f64> {
    let births = Vec::from_iter(people.iter().zip(births).map(|(people, rate)| people * rate));
    births.iter().map(|some| some / births.iter().sum::<f64>()).collect()
}

/// The stable population of a `survival`, at the growth that solves Lotka's equation for `women`.
fn stable(survival: &[f64], women: [&[f64]; 2]) -> Vec<f64> {
    let ages = |survival: &[f64], growth: f64| {
        let ages = survival
            .iter()
            .scan(1.0, |alive, p| Some(std::mem::replace(alive, *alive * p / growth)));
        Vec::from_iter(ages)
    };
    let (mut low, mut high) = (0.9, 1.1);
    for _ in 0..60 {
        let growth = (low + high) / 2.0;
        let births: f64 =
            ages(women[0], growth).iter().zip(women[1]).map(|(n, rate)| n * rate).sum();
        if GIRLS * births > growth { low = growth } else { high = growth }
    }
    ages(survival, low)
}

/// Holds a woman's kin of one age to 1% or 0.01, and their mean age to 1%. Returns the largest gap.
fn compare(
    model: &WholeYearKinship,
    age: i16,
    expected: &[Record],
    sexes: &[(usize, &str)],
) -> f64 {
    let of_age =
        Vec::from_iter(expected.iter().filter(|row| row.number("age_focal") == f64::from(age)));
    let mut largest: f64 = 0.0;
    for ((kind, codes), &(sex, code)) in
        KINDS.iter().flat_map(|kind| sexes.iter().map(move |sex| (kind, sex)))
    {
        let rows = of_age.iter().filter(|row| codes.contains(&row.text("kin")));
        let rows =
            Vec::from_iter(rows.filter(|row| sexes.len() == 1 || row.text("sex_kin") == code));
        assert_eq!(rows.len(), codes.len());
        let living: f64 = rows.iter().map(|row| row.number("count_living")).sum();
        let (ours, mean_age) = model.of_woman(age, kind).unwrap()[sex];
        assert_near(ours, living, (0.01 * living).max(0.01), &format!("{kind} at {age}"));
        largest = largest.max((ours - living).abs());
        if living > 0.01 {
            let years = rows.iter().map(|row| {
                row.number("count_living") * row.text("mean_age").parse().unwrap_or(0.0)
            });
            let theirs = years.sum::<f64>() / living;
            assert_near(
                mean_age,
                theirs,
                (0.01 * theirs).max(0.01),
                &format!("age of {kind} at {age}"),
            );
        }
    }
    largest
}

#[test]
#[ignore = "needs DemoKin's files"]
fn the_matrix_model_has_demokins_kin_of_two_sexes() {
    let rates = demokin("inputs/france_2012_two_sex.csv");
    let [pm, pf, fm, ff] =
        ["\"pm\"", "\"pf\"", "\"fm\"", "\"ff\""].map(|name| column(&rates, name));
    let [fathers, mothers] =
        [(&pm, &fm), (&pf, &ff)].map(|(p, f)| parents_ages(&stable(p, [&pf, &ff]), f));
    let (mut model, expected) =
        (WholeYearKinship::default(), demokin("expected/france_2012_two_sex_woman.csv"));
    model.step(SETTLED, [[&pm, &pf], [&fm, &ff], [&fathers, &mothers]], GIRLS);
    let gaps = (0..=100).map(|age| compare(&model, age, &expected, &[(0, "m"), (1, "f")]));
    println!("France, largest gap: {}", gaps.fold(0.0, f64::max));
}

#[test]
#[ignore = "needs DemoKin's files"]
fn the_matrix_model_has_demokins_kin_under_constant_and_changing_rates() {
    let tables = ["px", "asfr", "pop"].map(|name| demokin(&format!("inputs/swe_{name}.csv")));
    let of_year = |year: i16| tables.each_ref().map(|table| column(table, &year.to_string()));
    let (mut model, [p, f, _]) = (WholeYearKinship::default(), of_year(2015));
    let mothers = parents_ages(&stable(&p, [&p, &f]), &f);
    model.step(SETTLED, [[&[], &p], [&[], &f], [&[], &mothers]], GIRLS);
    let expected = demokin("expected/sweden_2015_one_sex.csv");
    let gaps = (0..=100).map(|age| compare(&model, age, &expected, &[(1, "f")]));
    println!("Sweden in 2015, largest gap: {}", gaps.fold(0.0, f64::max));

    let (mut model, mut largest) = (WholeYearKinship::default(), 0.0f64);
    let expected = demokin("expected/sweden_cohort_1960_one_sex.csv");
    for year in 1900..2018 {
        let [p, f, women] = of_year(year);
        let years = if year == 1900 { SETTLED } else { 1 };
        model.step(years, [[&[], &p], [&[], &f], [&[], &parents_ages(&women, &f)]], GIRLS);
        if year + 1 >= 1960 {
            largest = largest.max(compare(&model, year + 1 - 1960, &expected, &[(1, "f")]));
        }
    }
    println!("Sweden, born in 1960, largest gap: {largest}");
}
