//! Tables by parity, union and age. All figures are invented.

use crate::common::Folder;
use crate::{Understood, parents};

fn with_table(key: &str, text: &str) -> Folder {
    let folder = parents(&format!("{key} = 't.txt'"));
    folder.write("t.txt", text);
    folder
}

fn read(key: &str, text: &str) -> Understood {
    Understood::of(&with_table(key, text), key)
}

/// Laid out as the Human Fertility Database's period rates, with those of 2002 twice those of 2000.
fn conditional_rates() -> String {
    let mut text = String::from(
        "Ruritania, Conditional age-specific fertility rates\nLast modified: 01/02/2020\n\
         Year    Age      m1x      m2x      m3x      m4x     m5px\n",
    );
    for (year, level) in [(2000, 1.0), (2002, 2.0)] {
        for age in 12..=55 {
            let mark = [(12, "-"), (55, "+")].iter().find(|end| end.0 == age).map_or("", |e| e.1);
            text += &format!("{year}     {age}{mark}");
            for order in 1..=5 {
                text += &match age {
                    _ if age < 10 + 2 * order - 1 => "        .".into(),
                    _ if age < 10 + 2 * order || age > 50 => "  0.00000".into(),
                    _ => format!("  {:.5}", level * f64::from(100 * order + age) / 1e4),
                };
            }
            text += "\n";
        }
    }
    text
}

#[test]
fn conditional_rates_are_read_as_they_come() {
    let read = read("by_parity", &conditional_rates());
    assert!(!read.warnings.contains("t.txt"), "{}", read.warnings);
    read.has(2000, "0", &[(30, 0.0130), (12, 0.0112)])
        .has(2000, "4", &[(30, 0.0530), (20, 0.0520)])
        .has(2001, "1", &[(30, 0.0345)])
        .has(2002, "1", &[(30, 0.0460)]);
    // Nobody of parity 3 is at risk under 18: a `.` at 16 and a zero at 17 take parity 2's rates.
    read.has(2000, "3", &[(18, 0.0418), (17, 0.0317), (16, 0.0316), (14, 0.0214), (10, 0.0112)]);
    // No parity has a birth after 50.
    read.has(2000, "2", &[(50, 0.0350), (53, 0.0350), (59, 0.0350)]);
}

#[test]
fn a_cohort_is_chosen_from_a_fertility_table() {
    let rows = |cohort, rate| (20..40).map(move |x| format!("{cohort} {x} 9 900 {rate} 0.3 0.2\n"));
    let rows: String = rows(1960, 0.1).chain(rows(1961, 0.15)).collect();
    let folder = with_table("by_parity", &format!("Cohort x b1x l0x m1x q1x m2x\n{rows}"));
    folder.refuse("check .", "filter");
    let entry = "{ file = 't.txt', filter = { Cohort = 1961 } }";
    folder.write("scenario.toml", folder.read("scenario.toml").replace("'t.txt'", entry));
    let read = Understood::of(&folder, "by_parity");
    read.has(2000, "0", &[(30, 0.15)]).has(2000, "1", &[(30, 0.2)]);
}

#[test]
fn zeros_that_are_meant_stay() {
    let relative = "age,parity,relative\n15-24,0,1\n25+,0,1\n15-24,1+,0\n25+,1+,2\n";
    read("by_parity", relative).has(2000, "1", &[(24, 0.0), (25, 2.0)]);
    read("by_parity", "age,m1x,m2px\n15-44,0.1,0\n").has(2000, "1", &[(15, 0.0), (30, 0.0)]);
    let holed = read("by_parity", "age,m1x,m2x\n15-29,0.1,0.2\n30-34,0.05,.\n35-44,0.02,0.03\n");
    holed.has(2000, "1", &[(32, 0.05), (35, 0.03)]);
    assert!(holed.warnings.contains("no rate for parity 1 at age 30"), "{}", holed.warnings);
}

#[test]
fn a_status_takes_the_narrowest_name() {
    let long = "age,marital,per_1000\n15-29,Married,200\n30-44,Married,100\n15-44,unmarried,40\n\
        15-44,Never married,50\n15-44,cohabiting,120\n15-44,linked,150\n15-44,Total,70\n";
    read("by_marital", long)
        .has(2000, "married", &[(29, 0.2), (30, 0.1), (50, 0.1)])
        .has(2000, "single", &[(30, 0.05)])
        .has(2000, "widowed", &[(30, 0.04)])
        .has(2000, "divorced_cohabiting", &[(30, 0.12)])
        .has(2000, "linked", &[(30, 0.15)]);
    let wide = read("by_marital", "year,married,unmarried\n2000,1,0.2\n2004,1,0.6\n");
    wide.has(2001, "single", &[(30, 0.3)]).has(2004, "divorced", &[(30, 0.6)]);
    assert!(wide.values.keys().all(|key| key.1 != "linked"));
}

#[test]
fn twins_and_fathers_are_read_by_age() {
    read("twins", "age,per_1000\n15-29,10\n30-44,20\n").has(2000, "", &[(29, 0.01), (30, 0.02)]);
    read("twins", "year,percent\n2000,1\n2002,2\n").has(2001, "", &[(30, 0.015)]);
    let rows = |sex, rate| (15..65).map(move |age| format!("{age}\t{sex}\t{rate}\n"));
    let rows: String = rows("male", 0.04).chain(rows("female", 0.01)).collect();
    let men = read("fathers", &format!("Age\tSex\tASFR\n{rows}"));
    assert!(!men.has(2000, "", &[(14, 0.0), (15, 0.04), (64, 0.04)]).warnings.contains("t.txt"));
    assert!(read("fathers", "age,rate\n15-44,0.07\n").warnings.contains("are these men's rates?"));
}

#[test]
fn tables_that_make_no_sense_are_refused() {
    for (key, text, cause) in [
        ("by_parity", "parity,relative\n1,1\n2,1\n", "first births are to parity 0"),
        ("by_parity", "parity,relative\n0,1\n2,1\n", "no rows for parity 1"),
        ("by_parity", "age,m1x,m3x\n15-44,0.1,0.1\n", "no rows for parity 1"),
        ("by_parity", "parity,relative\n0,0\n1,1\n", "no woman has a first child"),
        ("by_parity", "parity,relative\n0,1\none,1\n", "line 3: `one` is not a parity"),
        ("by_parity", "parity,relative\n0,1\n1+,1\n2,1\n", "parity 1+ overlaps parity 2"),
        ("by_parity", "parity,relative\n0,1\n1,-1\n", "negative"),
        ("by_parity", "year,parity,relative\n2000,0,1\n2000,1,2\n2002,0,1\n", "parity 1 in 2002"),
        ("by_parity", "age,parity,relative\n15-19,0,1\n25-44,0,1\n", "20-24 is missing"),
        ("by_parity", "age,rate\n15-44,0.1\n", "no column `parity`"),
        ("by_marital", "marital,relative\nmarried,1\nsingle,0.3\n", "no rows for the widowed"),
        ("by_marital", "marital,relative\nmarried,1\nunmaried,1\n", "did you mean `unmarried`"),
        ("by_marital", "marital,relative\nmarried,0\nunmarried,0\n", "zero for every status"),
        ("twins", "age,share\n15-44,1.6\n", "line 2: a share of deliveries cannot be 1.6"),
        ("fathers", "age,rate\n15-59,0\n", "zero at every age"),
        ("fathers", "age,sex,rate\n15-44,female,0.1\n", "these are women's"),
        ("fathers", "age,rate\n5,0.1\n", "no father is under 10"),
    ] {
        with_table(key, text).refuse("check .", cause);
    }
}
