//! `scale` and `boys_per_girl` by year, and `scale` by age and sex.

use super::common::Record;
use super::{Folder, assert_near, case, sound};

/// One of the files that `kinsim rates` writes with these flags.
fn rates(folder: &Folder, flags: &str, file: &str) -> Vec<Record> {
    folder.succeed(&format!("rates . --out rates {flags}"));
    let table = folder.table(&format!("rates/{file}.csv"));
    std::fs::remove_dir_all(folder.path("rates")).unwrap();
    table
}

fn cell(table: &[Record], keys: &[(&str, &str)], column: &str) -> f64 {
    let row = table.iter().find(|row| keys.iter().all(|(key, value)| row.text(key) == *value));
    row.map_or(0.0, |row| row.number(column))
}

/// Both sexes have the same mortality, so the infants of 1 January are in the ratio of the births.
#[test]
fn boys_per_girl_follows_its_series() {
    let folder = case("sex-ratio-by-year");
    folder.is_silent("");
    folder.succeed("project . --out out");
    let people = folder.table("out/population.csv");
    for (next_year, ratio) in [("2001", 1.05), ("2006", 1.115), ("2011", 1.18), ("2019", 1.18)] {
        let infants =
            |sex| cell(&people, &[("year", next_year), ("age", "0"), ("sex", sex)], "persons");
        assert_near(infants("male") / infants("female"), ratio, 1e-6);
    }
}

#[test]
fn a_series_scales_each_year_as_that_number_would() {
    let folder = Folder::new();
    folder.write("scenario.toml", "extends = 'cohabitation-example'\nend_year = 1997\n");
    folder.write("series.csv", "year,value\n1995,1\n1997,2\n");
    for (section, file, column) in [
        ("mortality", "mortality", "dying_in_year"),
        ("fertility", "fertility", "rate"),
        ("marriage", "marriage_one_sex", "rate"),
        ("divorce", "divorce", "rate"),
        ("migration", "migration", "arrivals"),
        ("cohabitation", "cohabitation_one_sex", "rate"),
    ] {
        let in_1996 = |scale: &str| {
            let table = rates(&folder, &format!("--set {section}.scale={scale}"), file);
            table
                .iter()
                .filter(|row| row.text("year") == "1996")
                .map(|row| row.number(column))
                .sum()
        };
        let expected: f64 = in_1996("1.5");
        assert!(expected > 0.0);
        assert_near(in_1996("{1995=1,1997=2}"), expected, 1e-9 * expected);
        // A table by age takes another path to the same rates.
        folder.write("ages.csv", "year,age,scale\n1995,0+,1\n1997,0+,2\n");
        assert_near(in_1996("ages.csv"), expected, 1e-9 * expected);
    }
    folder.succeed("check . --set divorce.scale=series.csv");
}

#[test]
fn scaling_some_ages_of_mortality_is_scaling_those_rows_of_the_table() {
    let folder = sound();
    folder.write("f.csv", "age,sex,factor\n65-79,male,1.5\n");
    let scaled = rates(&folder, "--to 2025 --set mortality.scale=f.csv", "mortality");
    folder.edit("mortality.csv", |cells| {
        let is_scaled = (65..80).contains(&cells[0].parse().unwrap()) && cells[1] == "male";
        let rate = cells[2].parse::<f64>().unwrap() * if is_scaled { 1.5 } else { 1.0 };
        Some(format!("{},{},{rate}", cells[0], cells[1]))
    });
    for (scaled, direct) in scaled.iter().zip(rates(&folder, "--to 2025", "mortality")) {
        // The two differ in the second order of the hazard, in the years lived by those who die.
        let dying = direct.number("dying_in_year");
        assert_near(scaled.number("dying_in_year"), dying, 0.1 * dying * dying);
        if direct.text("age") == "0" {
            assert_near(scaled.number("life_expectancy"), direct.number("life_expectancy"), 0.005);
        }
    }
}

#[test]
fn a_table_scales_births_and_moves_at_their_own_ages() {
    let folder = sound();
    folder.write("f.csv", "year,age,sex,scale\n2025,30,female,1\n2027,30,female,3\n");
    folder.write("m.csv", "age,sex,persons\n30,female,10\n31,female,4\n30,male,10\n");
    let flags =
        "--set fertility.scale=f.csv --set migration={table='m.csv',scale='f.csv',total=48}";
    let births = rates(&folder, flags, "fertility");
    for (age, factor) in [("29", 1.0), ("30", 2.0), ("31", 1.0)] {
        let rate = |year| cell(&births, &[("year", year), ("age", age)], "rate");
        assert_near(rate("2026"), factor * rate("2025"), 1e-9);
    }
    let moves = rates(&folder, flags, "migration");
    for (sex, age, people) in [("female", "29", 20.0), ("female", "30", 24.0), ("male", "30", 10.0)]
    {
        let keys = [("year", "2026"), ("sex", sex), ("age", age)];
        assert_near(cell(&moves, &keys, "arrivals"), people, 1e-9);
    }
}

#[test]
fn a_couple_has_the_factor_of_the_sex_named_or_the_geometric_mean_of_both() {
    let folder = sound();
    folder.write("d.csv", "husband_age,wife_age,rate\n15+,15+,0.01\n");
    for (rows, [young_wife, old_wife]) in
        [("20-39,female,4\n", [0.04, 0.01]), ("20-39,female,4\n50+,male,9\n", [0.06, 0.03])]
    {
        folder.write("f.csv", format!("age,sex,scale\n{rows}"));
        let grid =
            rates(&folder, "--to 2025 --set divorce={table='d.csv',scale='f.csv'}", "divorce");
        let rate = |wife| cell(&grid, &[("first_age", "55"), ("second_age", wife)], "rate");
        assert_near(rate("30"), young_wife, 1e-12);
        assert_near(rate("50"), old_wife, 1e-12);
    }
}

#[test]
fn a_shock_given_for_its_own_year_alone_is_named() {
    sound().warns("--set mortality.scale={2028=1.2}", "also holds in the years before");
}
