//! The final rates of every year are judged.

use super::{Folder, sound};

#[test]
fn rates_are_judged_after_their_scale_in_every_year() {
    let folder = sound();
    for (key, warning) in [
        ("mortality.scale=90", "male life expectancy in 2025 is 12."),
        ("mortality.scale={2027=1,2028=90,2029=1}", "male life expectancy in 2028"),
        ("fertility.scale=5", "total fertility in 2025 is 10.000"),
        ("fertility.total_fertility={2026=2,2027=0.2,2028=2}", "total fertility in 2027 is 0.200"),
        ("fertility.boys_per_girl=0.512", "0.512 boys are born per girl"),
        ("fertility.boys_per_girl={2029=1.05,2030=10.5}", "10.500 boys are born per girl in 2030"),
    ] {
        folder.warns(&format!("--set {key}"), warning);
        folder.is_silent(&format!("--set {key} --set allow_implausible=true"));
    }
    folder.is_silent("--set fertility.scale=0");
    folder.refuse("check . --set fertility.boys_per_girl={2025=1,2030=105}", "boys per 100");
}

#[test]
fn a_scale_that_mends_a_table_leaves_no_warning() {
    let folder = sound();
    folder.edit("fertility.csv", |c| {
        Some(format!("{},{}", c[0], 5.0 * c[1].parse::<f64>().unwrap()))
    });
    folder.warns("", "total fertility in 2025 is 10.000");
    folder.is_silent("--set fertility.scale=0.2");
}

#[test]
fn migration_is_judged_in_later_years() {
    let rows = |year, n| format!("{year},0-64,male,{n}\n{year},0-64,female,{n}\n");
    let table = format!("year,age,sex,persons\n{}{}", rows(2025, 4000), rows(2026, 4_000_000));
    sound().write("m.csv", table).warns("--set migration.table=m.csv", "in 2026 is 8000000");
}

#[test]
fn the_old_must_die() {
    let folder = sound();
    folder.edit("mortality.csv", |cells| {
        let rate = if cells[0].parse::<u32>().unwrap() < 90 { cells[2] } else { "0" };
        Some(format!("{},{},{rate}", cells[0], cells[1]))
    });
    folder.warns("", "falls to almost zero at age 90");
}

#[test]
fn unions_are_judged_after_their_scale() {
    let folder = Folder::new();
    folder.write("scenario.toml", "extends = 'ssa-1997'\nend_year = 1996\n");
    folder.warns("--set marriage.scale=90", "times a year");
    folder.warns("--set divorce.scale=90", "times a year");
}
