//! Missing years, sexes, statuses and ages in tables whose absent rows count as zero.

use super::{Folder, assert_near, case, checked, sound};

const MIGRANTS: &str = "--set migration.table=m.csv";

/// `persons` of each sex in each of four age groups. `labels` go before the count.
fn migrants(year: u32, labels: &str, persons: i32) -> String {
    let row =
        |ages| ["male", "female"].map(|sex| format!("{year},{ages},{sex},{labels},{persons}\n"));
    ["0-14", "15-29", "30-44", "45-64"].map(row).concat().concat()
}

#[test]
fn a_mistyped_year_is_named() {
    let typo = |year| move |_, cells: &[&str]| vec![if cells[0] == "29" { year } else { 2025 }];
    sound().date("fertility.csv", typo(2052)).warns("", "the 1 row(s) in 2052, from line 16");
    sound().date("fertility.csv", typo(1025)).warns("", "in 1025");
    sound().date("population.csv", |row, _| vec![2025 + row]).warns("", "there is no age over 0");
}

#[test]
fn a_year_that_lacks_some_ages_or_is_missing_is_named() {
    let years = |_, cells: &[&str]| if cells[0] < "35" { vec![2025, 2030] } else { vec![2025] };
    sound().date("fertility.csv", years).warns("", "the 20 row(s) in 2030");
    sound()
        .date("fertility.csv", |_, _| vec![2025, 2026, 2028, 2029])
        .warns("", "between 2026 and 2028");
    sound().date("fertility.csv", |_, _| vec![2024, 2025, 2026, 2030, 2035, 2040]).is_silent("");
    let series = "year,value\n2025,80\n2026,80\n2028,81\n2029,81\n";
    let flags = "--set mortality.life_expectancy.male=e.csv";
    sound().write("e.csv", series).warns(flags, "between 2026 and 2028");
}

#[test]
fn a_population_that_lacks_a_sex_or_some_ages_is_named() {
    let without = |test: fn(u32, &str) -> bool, warning| {
        sound().keep("population.csv", |age, sex| !test(age, sex)).warns("", warning);
    };
    without(|_, sex| sex == "female", "there are no rows for female");
    without(|age, _| age < 15, "there is no age under 15");
    without(|age, _| age > 64, "there is no age over 64");
    without(|age, _| age > 84, "there is no age over 84");
    without(|age, sex| age == 42 && sex == "male", "age 42 is missing for male");
    sound().keep("fertility.csv", |age, _| age != 27).warns("", "age 27 is missing");
    sound().keep("fertility.csv", |age, _| age < 35).warns("", "there is no age over 34");
}

#[test]
fn rows_of_zero_and_a_villages_empty_ages_are_no_gaps() {
    let folder = sound();
    folder.keep("population.csv", |age, sex| age >= 20 && sex == "female");
    folder.write("population.csv", folder.read("population.csv") + "0-19,female,0\n0+,male,0\n");
    folder.is_silent("");
    let folder = sound();
    folder.keep("population.csv", |age, sex| {
        age < 78 && !(age as usize + sex.len()).is_multiple_of(7)
    });
    folder.edit("population.csv", |c| {
        Some(format!("{},{},{}", c[0], c[1], 4 - c[0].parse::<u32>().unwrap() / 25))
    });
    folder.is_silent("");
}

#[test]
fn a_last_age_that_looks_open_is_named() {
    let folder = sound();
    folder.keep("population.csv", |age, _| age < 90);
    let young = folder.read("population.csv");
    folder.write("population.csv", format!("{young}90,male,20000\n90,female,40000\n"));
    folder.warns("", "if it is an open group, write 90+");
    folder.write("population.csv", format!("{young}90+,male,20000\n90+,female,40000\n"));
    folder.is_silent("");
}

/// `ssa-1997` with the rows of one table left out whose text has all of `words`.
fn study_112_without(file: &str, words: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.succeed("init us --from ssa-1997");
    folder.write("scenario.toml", "extends = 'us/scenario.toml'\nend_year = 1996\n");
    folder.edit(&format!("us/{file}"), |cells| {
        Some(cells.join(",")).filter(|row| !words.iter().all(|word| row.contains(word)))
    });
    folder
}

#[test]
fn missing_statuses_cells_and_streams_are_named() {
    for (file, words, warning) in [
        ("population.csv", &["divorced"][..], "no rows for the divorced"),
        ("population.csv", &["widowed", "female"], "no rows for female, widowed"),
        ("population.csv", &["married", "40-44"], "age 40-44 is missing for"),
        ("couples.csv", &["40-44,40-44"], "40-44 with a partner aged 40-44 is missing"),
        ("marriage.csv", &["25-29,25-29"], "25-29 with a partner aged 25-29 is missing"),
        ("divorce.csv", &["30-34"], "age 30-34 is missing"),
        ("migration-intermediate.csv", &["legal", "female"], "no rows for female, `legal`"),
    ] {
        study_112_without(file, words).warns("", warning);
    }
}

#[test]
fn a_hole_in_one_sex_rates_is_named() {
    let rows = "15-24,M,0.05\n30-59,M,0.05\n15-24,F,0.05\n30-59,F,0.05\n";
    let folder = sound();
    folder.write("m.csv", format!("age,sex,rate\n{rows}"));
    folder.warns("--set marriage.table=m.csv", "age 25-29 is missing");
}

#[test]
fn a_stream_called_emigration_leaves() {
    let table = |name| {
        let rows = migrants(2025, "immigration", 1000) + &migrants(2025, name, 800);
        format!("year,age,sex,stream,persons\n{rows}")
    };
    let folder = sound();
    for name in ["emigration", "Out-migration"] {
        let report = folder.write("m.csv", table(name)).warns(MIGRANTS, "are taken as departures");
        assert_eq!(checked(&report, "net migration"), [1600.0; 2]);
    }
    folder.write("m.csv", table("returning emigrants")).warns(MIGRANTS, "are taken as arrivals");
    folder.write("m.csv", table("emigration").replace("800", "-800"));
    assert_eq!(checked(&folder.is_silent(MIGRANTS), "net migration"), [1600.0; 2]);
}

#[test]
fn a_misspelt_stream_is_named_and_a_like_name_is_not() {
    let folder = sound();
    let write =
        |rows: String| folder.write("m.csv", format!("year,age,sex,stream,persons\n{rows}"));
    write(migrants(2025, "work", 9).replacen("work", "wrok", 1));
    folder.warns(
        MIGRANTS,
        "`wrok` on line 2 counts as a stream of its own; is it a slip for `work`?",
    );
    write(migrants(2025, "family", 9) + &migrants(2026, "family", 9) + &migrants(2027, "famly", 9));
    folder.warns(MIGRANTS, "is it a slip for `family`?");
    write(migrants(2025, "documented", 9) + &migrants(2025, "undocumented", 9)).is_silent(MIGRANTS);
}

#[test]
fn residents_and_forces_need_the_children_and_the_noninstitutional_do_not() {
    let folder = case("forces-from-16");
    let said = folder.succeed("project . --out whole").stderr;
    assert!(
        said.contains("cni16.csv: it has no ages under 16") && !said.contains("usaf"),
        "{said}"
    );
    let adults = folder.table("whole/civilians.csv")[45].number("noninstitutional_16_plus");
    assert_near(adults / 1e6, 268.9, 0.05);
    let from_16 = "check . --set noninstitutional.residents_and_forces=usaf16.csv";
    folder.refuse(from_16, "usaf16.csv: it has no rows for males aged 0-15");

    folder.keep("cni16.csv", |age, _| age < 65).refuse("check .", "no rows for males aged 65+");
    folder.keep("usaf.csv", |_, sex| sex == "male").refuse("check .", "no female rows");
}

#[test]
fn a_standard_population_that_lacks_the_old_is_named() {
    let rows = ["M", "F"].map(|sex| format!("15-49,{sex},single,900\n15-49,{sex},married,900\n"));
    let folder = Folder::new();
    folder.write("scenario.toml", "extends = 'ssa-1997'\nend_year = 1995\n");
    folder.write("s.csv", format!("age,sex,marital,persons\n{}", rows.concat()));
    let flags =
        "--set marriage.levels=false --set marriage.age_adjusted={ultimate=0.04,standard='s.csv'}";
    folder.warns(flags, "s.csv: there is no age over 49");
}

#[test]
fn gaps_in_a_table_of_transitions_are_named() {
    let rows = "15-24,single,married,0.1\n30-69,single,married,0.1\n15-59,all,dead,0.01\n";
    let folder = Folder::new();
    folder.write("t.csv", format!("age,from,to,rate\n{rows}"));
    let said = folder.succeed("calibrate life-table t.csv").stderr;
    assert!(said.contains("age 25-29 is missing") && said.contains("stop at age 59"), "{said}");
}
