//! Exceptional years, and published levels for the past. Under one death rate at all ages, life
//! expectancy is its inverse.

use crate::common::Folder;
use crate::parents;

/// Death rates of 0.1 in 1990, 0.5 in 1997 and 0.2 in 2000; total fertility of 3 and then 1.5.
fn history() -> Folder {
    let folder = parents("");
    let rows = [(1990, 0.1), (1997, 0.5), (2000, 0.2)]
        .map(|(year, rate)| format!("{year},0+,male,{rate}\n{year},0+,female,{rate}\n"));
    folder.write("deaths.csv", format!("year,age,sex,rate\n{}", rows.concat()));
    folder.write("births.csv", "year,age,rate\n1990,15-44,0.1\n2000,15-44,0.05\n");
    folder.write(
        "scenario.toml",
        format!("allow_implausible = true\n{}", folder.read("scenario.toml")),
    );
    folder
}

#[track_caller]
fn assert_past(folder: &Folder, flags: &str, column: &str, expected: &[(f64, f64)], within: f64) {
    let _ = std::fs::remove_dir_all(folder.path("rates"));
    folder.succeed(&format!("rates . {flags} --out rates"));
    let rows = folder.table("rates/past.csv");
    for &(year, expected) in expected {
        let found = rows.iter().find(|row| row.number("year") == year).unwrap().number(column);
        assert!((found / expected - 1.0).abs() < within, "{year}: {found}, not {expected}");
    }
}

const MEN: &str = "life_expectancy_male";
/// Infants die earlier in their year than a constant hazard would have it.
const INFANCY: f64 = 0.03;

#[test]
fn an_exceptional_year_holds_for_itself_alone() {
    let folder = history();
    assert_past(&folder, "", MEN, &[(1996.0, 1.0 / 0.4429), (1998.0, 1.0 / 0.4)], INFANCY);
    let expected = [(1996.0, 1.0 / 0.16), (1997.0, 2.0), (1998.0, 1.0 / 0.18)];
    assert_past(&folder, "--set mortality.exceptional_years=[1997]", MEN, &expected, INFANCY);
    folder.refuse("check . --set mortality.exceptional_years=[1990,1997,2000]", "no year from");
    folder.refuse("check . --set mortality.exceptional_years=1997", "a list of years");
}

#[test]
fn the_years_that_a_table_lacks_take_their_published_levels() {
    let folder = history();
    let flags = "--set mortality.past_life_expectancy.male={1992=12,1994=14,1997=20}";
    assert_past(&folder, flags, MEN, &[(1992.0, 12.0), (1993.0, 13.0), (1994.0, 14.0)], 1e-4);
    assert_past(&folder, flags, MEN, &[(1990.0, 10.0), (1991.0, 11.0), (1997.0, 2.0)], INFANCY);
    assert_past(&folder, flags, "life_expectancy_female", &[(1996.0, 1.0 / 0.4429)], INFANCY);

    let flags = "--set fertility.past_total_fertility={1992=2,1996=3.5}";
    let expected = [(1990.0, 3.0), (1991.0, 2.5), (1994.0, 2.75), (1996.0, 3.5), (1999.0, 2.0)];
    assert_past(&folder, flags, "total_fertility", &expected, 1e-9);
    let simulated = |flags: &str| folder.succeed(&format!("check . {flags}")).stdout;
    assert_eq!(simulated(flags), simulated(""));

    folder.refuse("check . --set fertility.past_total_fertility=2", "must give its years");
    parents("")
        .refuse("check . --set fertility.past_total_fertility={1995=2100}", "births per woman");
    folder.refuse("check . --set mortality.past_life_expectancy.male={1995=750}", "cannot reach");
}

#[test]
fn a_table_without_years_gains_a_past() {
    let flags = "--set fertility.past_total_fertility={1960=6.1}";
    assert_past(&parents(""), flags, "total_fertility", &[(1960.0, 6.1), (1980.0, 4.1)], 1e-9);
}
