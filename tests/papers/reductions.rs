//! Reductions estimated from past death rates: the method of Study 112's Table 6.

use crate::common::{Folder, village};
use crate::{SEXES, assert_near, find, printed, report};

const KEYS: &str = "[mortality.reductions]\nbase_year = 2000\nultimate = 'ultimate.csv'\n\
    ultimate_year = 2004\nhistory = 'past.csv'\n";

/// `rate` gives a cause's value by the years since 1990, at all ages and for both sexes.
fn history(unit: &str, causes: &[&str], rate: impl Fn(&str, i32) -> f64) -> Folder {
    let mut rows = format!("year,age,sex,cause,{unit}\n");
    for (year, sex) in (0..=10).flat_map(|year| SEXES.map(|sex| (year, sex))) {
        for cause in causes {
            rows += &format!("{},0+,{sex},{cause},{}\n", 1990 + year, rate(cause, year));
        }
    }
    let folder = village(KEYS);
    folder.write("past.csv", rows).write("ultimate.csv", "percent_per_year\n1\n");
    folder
}

fn percent_per_year(folder: &Folder, out: &str, cause: &str) -> f64 {
    let rows = folder.table(&format!("{out}/mortality_reductions.csv"));
    find(&rows, &[("sex", "female"), ("cause", cause)]).number("percent_per_year")
}

#[test]
fn invented_causes_give_back_their_reductions_and_are_projected_apart() {
    let kept = |cause: &str| if cause == "heart" { 0.96_f64 } else { 1.02 };
    let folder = history("rate", &["heart", "cancer"], |cause, year| 0.01 * kept(cause).powi(year));
    folder.succeed("rates . --out out");
    assert_near(percent_per_year(&folder, "out", "heart"), 4.0, 1e-7);
    assert_near(percent_per_year(&folder, "out", "cancer"), -2.0, 1e-7);

    // The first year has the recent reductions, and the second is half way in logarithms to 1%.
    let shares = ["heart", "cancer"].map(|cause| kept(cause).powi(10));
    let tables = folder.table("out/life_tables.csv");
    for (year, [heart, cancer]) in [("2001", [0.96, 1.02]), ("2002", [0.96 * 0.975, 1.02 * 1.005])]
    {
        let factor = (shares[0] * heart + shares[1] * cancer) / (shares[0] + shares[1]);
        let rate = find(&tables, &[("year", year), ("age", "50")]).number("mx");
        assert_near(rate, 0.02 * factor, 1e-8);
    }
}

#[test]
fn the_line_is_fitted_to_every_year_and_to_the_hazard_of_a_probability() {
    // Doubling the last of 11 years adds 5 ln 2 / 110 to the slope, by the formula of least squares.
    let hazard = |year: i32| 0.3 * 0.98_f64.powi(year) * if year == 10 { 2.0 } else { 1.0 };
    let folder = history("probability", &["total"], |_, year| 1.0 - (-hazard(year)).exp());
    folder.succeed("rates . --out all");
    let expected = 100.0 * (1.0 - 0.98 * 2.0_f64.powf(5.0 / 110.0));
    assert_near(percent_per_year(&folder, "all", "total"), expected, 1e-7);
    folder.succeed("rates . --set mortality.reductions.history_to=1999 --out earlier");
    assert_near(percent_per_year(&folder, "earlier", "total"), 2.0, 1e-7);
}

#[test]
fn a_history_that_cannot_give_a_trend_is_named() {
    let folder = history("rate", &["total"], |_, year| if year == 4 { 0.0 } else { 0.01 });
    let warnings = folder.succeed("check .").stderr;
    assert!(warnings.contains("2 series of rates lack some years or are zero"), "{warnings}");
    let set = "check . --set mortality.reductions.";
    folder.refuse(&format!("{set}history_from=1999"), "from 1999 to 2000 it has 2");
    folder.refuse(&format!("{set}recent=ultimate.csv"), "keep one");
    folder.write("past.csv", folder.read("past.csv").replace("1990,0+", "1990,0-99"));
    folder.refuse("check .", "years with the same age groups");
}

/// Table 6 is fitted to each year of 1968 to 1994, and Table 7 prints five years from 1970 to 1995.
/// The limit of half a point is for that difference. The scan lost the rates from age 80.
#[test]
fn all_causes_of_table_7_give_nearly_the_reductions_of_table_6() {
    let folder = Folder::new();
    let scenario = "extends = 'ssa-1997'\nend_year = 1996\n[mortality.reductions]\n\
        base_year = 1995\nultimate = 'ultimate.csv'\nhistory_from = 1968\n";
    folder.write("scenario.toml", scenario).write("ultimate.csv", "percent_per_year\n0.5\n");
    folder.succeed("rates . --out out");
    let (ours, mut table) = (folder.table("out/mortality_reductions.csv"), printed("study112-t06"));
    table.retain(|row| !["80-84", "85-89", "90-94"].contains(&row.text("age")));
    let gaps = table.iter().map(|row| {
        let keys = [("sex", row.text("sex")), ("age", row.text("age"))];
        let [ours, printed] = [find(&ours, &keys), row].map(|row| row.number("percent_per_year"));
        (format!("{keys:?}"), ours - printed)
    });
    let gaps: Vec<_> = gaps.collect();
    let mean = gaps.iter().map(|gap| gap.1.abs()).sum::<f64>() / gaps.len() as f64;
    report("6, mean absolute gap, points", [(format!("{} cells", gaps.len()), mean)], 0.25);
    report("6, largest gap, points", gaps, 0.5);
}
