//! However a table is laid out, spelt and packed, it gives the figures that went into it.

use super::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeSet;

/// The heading of ages; the sexes; a closed group, where F is its first age, L its last and N the
/// next; and an open group.
const LANGUAGES: [(&str, [&str; 2], &str, &str); 6] = [
    ("Age", ["Males", "Females"], "F to L years", "F years and over"),
    ("age", ["M", "F"], "YF-L", "Y_GEF"),
    ("Altersgruppe", ["männlich", "weiblich"], "F bis unter N Jahre", "F Jahre und mehr"),
    ("Groupe d'âge", ["Hommes", "Femmes"], "F à L ans", "F ans ou plus"),
    ("Grupo de edad", ["Hombres", "Mujeres"], "De F a L años", "F y más años"),
    ("Age (years)", ["men", "women"], "F–L", "F+"),
];
const YEARS: [&str; 4] = ["Y", "01.01.Y", "Y-01-01", "1 January Y"];

#[derive(Clone, Copy, Debug)]
enum Shape {
    Long,
    JoinedKeys,
    YearsOverSexes,
    SexesOverYears,
    AgesAcross,
    Sections,
}

/// The lines of cells of `people`, which is by year, sex and age.
fn lay_out(
    shape: Shape,
    heading: &str,
    labels: [&[String]; 3],
    people: &dyn Fn(usize, usize, usize) -> String,
) -> Vec<Vec<String>> {
    let [years, sexes, ages] = labels;
    let line = |start: &[&str], rest: Vec<String>| {
        start.iter().map(|&cell| cell.into()).chain(rest).collect::<Vec<String>>()
    };
    let pairs = || (0..2).flat_map(|one| (0..2).map(move |other| (one, other)));
    let cells = || pairs().flat_map(|(year, sex)| (0..ages.len()).map(move |age| (year, sex, age)));
    let by_age = |values: &dyn Fn(usize) -> Vec<String>| {
        (0..ages.len()).map(|age| line(&[&ages[age]], values(age))).collect::<Vec<_>>()
    };
    let stacked = |upper: &[String], lower: &[String]| {
        vec![
            line(&[heading, &upper[0], "", &upper[1], ""], vec![]),
            line(&[""], [lower, lower].concat()),
        ]
    };
    match shape {
        Shape::Long => {
            [line(&["year", "sex", heading, "persons"], vec![])]
                .into_iter()
                .chain(cells().map(|(y, s, a)| {
                    line(&[&years[y], &sexes[s], &ages[a]], vec![people(y, s, a)])
                }))
                .collect()
        }
        Shape::JoinedKeys => [line(&["sex,age\\time"], years.to_vec())]
            .into_iter()
            .chain(cells().filter(|cell| cell.0 == 0).map(|(_, s, a)| {
                line(
                    &[&format!("{},{}", sexes[s], ages[a])],
                    vec![people(0, s, a), people(1, s, a)],
                )
            }))
            .collect(),
        Shape::YearsOverSexes => {
            [stacked(years, sexes), by_age(&|a| pairs().map(|(y, s)| people(y, s, a)).collect())]
                .concat()
        }
        Shape::SexesOverYears => {
            [stacked(sexes, years), by_age(&|a| pairs().map(|(s, y)| people(y, s, a)).collect())]
                .concat()
        }
        Shape::AgesAcross => [line(&["year", "sex"], ages.to_vec())]
            .into_iter()
            .chain(pairs().map(|(y, s)| {
                line(&[&years[y], &sexes[s]], (0..ages.len()).map(|a| people(y, s, a)).collect())
            }))
            .collect(),
        Shape::Sections => [line(&[heading], sexes.to_vec())]
            .into_iter()
            .chain((0..2).flat_map(|y| {
                [
                    vec![line(&[&years[y]], vec![])],
                    by_age(&|a| vec![people(y, 0, a), people(y, 1, a)]),
                ]
                .concat()
            }))
            .collect(),
    }
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_layout_gives_the_figures_back(
        counts in prop::collection::vec(prop::array::uniform4(0..3000_u32), 2..7),
        shape in select(&[Shape::Long, Shape::JoinedKeys, Shape::YearsOverSexes, Shape::SexesOverYears, Shape::AgesAcross, Shape::Sections][..]),
        (heading, sexes, closed, open) in select(&LANGUAGES[..]),
        year in select(&YEARS[..]),
        separator in select(&[";", "\t", "|"][..]),
        flag in select(&["", " p", " (e)"][..]),
        title in select(&["", "Population by age and sex, 2020 to 2021\n", "Table 3\nAge\n"][..]),
        packing in 0..4,
    ) {
        let last = counts.len() - 1;
        let group = |form: &str, at: usize| {
            form.replace('F', &(5 * at).to_string()).replace('L', &(5 * at + 4).to_string()).replace('N', &(5 * at + 5).to_string())
        };
        let ages = |closed, open| (0..=last).map(|at| group(if at == last { open } else { closed }, at)).collect::<Vec<_>>();
        let years = ["2020", "2021"].map(|number| year.replace('Y', number));
        let people = |year: usize, sex: usize, age: usize| format!("{}{flag}", counts[age][2 * year + sex]);
        let lines = lay_out(shape, heading, [&years, &sexes.map(String::from), &ages(closed, open)], &people);
        let text = |separator| title.to_owned() + &lines.iter().map(|line| line.join(separator) + "\n").collect::<String>();
        let bytes = match packing {
            0 => text(separator).into(),
            1 => gzipped(text(separator).as_bytes()),
            2 => zipped(&[("t.csv", text(separator).as_bytes())]),
            _ => workbook(&[("Data", &text("|"))]),
        };

        let mut expected = BTreeSet::new();
        for (age, counts) in ages("F-L", "F+").iter().zip(&counts) {
            let whom = ["2020 @ male", "2020 @ female", "2021 @ male", "2021 @ female"];
            expected.extend(whom.iter().zip(counts).map(|(whom, count)| format!("{} {count}", whom.replace('@', age))));
        }
        let found = outcome(read_one("t", bytes, "unit = 'persons'", &POPULATION));
        prop_assert_eq!(found.split("; ").map(String::from).collect::<BTreeSet<_>>(), expected, "{}", text(separator));
    }

    #[test]
    fn nested_ages_and_unknown_ones_keep_the_total(
        singles in prop::collection::vec((1..1000_u32, prop::bool::weighted(0.9)), 15),
        unknown in 0..100_u32,
    ) {
        let mut file = format!("age,sex,persons\nunknown,m,{unknown}\n");
        for (group, ages) in singles.chunks(5).enumerate() {
            file += &format!("{}-{},m,{}\n", 5 * group, 5 * group + 4, ages.iter().map(|age| age.0).sum::<u32>());
            for (age, (count, is_given)) in (5 * group..).zip(ages) {
                file += &format!("{age},m,{}\n", if *is_given { count.to_string() } else { ":".into() });
            }
        }
        let table = read_one("t", file, "finest_ages = true; prorate_unknown = true", &POPULATION).unwrap();
        let total = singles.iter().map(|age| age.0).sum::<u32>() + unknown;
        prop_assert!((table.rows.iter().map(|row| row.value).sum::<f64>() - f64::from(total)).abs() < 1e-6);
        let rows = singles.chunks(5).map(|ages| if ages.iter().all(|age| age.1) { 5 } else { 1 });
        prop_assert_eq!(table.rows.len(), rows.sum::<usize>());
    }

    #[test]
    fn damaged_archives_and_workbooks_are_refused_or_read(kind in 0..4, at in 0..6000_usize, byte: u8, cut in 0..40_usize) {
        let mut bytes = match kind {
            0 => gzipped(b"age,sex,persons\n0,m,1\n"),
            1 => zipped(&[("t.csv", b"age,sex,persons\n0,m,1\n")]),
            2 => include_bytes!("../../../tests/data/files/people.xls").to_vec(),
            _ => include_bytes!("../../../tests/data/files/people.ods").to_vec(),
        };
        let length = bytes.len();
        bytes[at % length] = byte;
        bytes.truncate(length - cut.saturating_sub(30));
        if let Err(error) = read_one("file", bytes, "", &POPULATION) {
            prop_assert!(error.to_string().starts_with("file"), "{error}");
        }
    }
}
