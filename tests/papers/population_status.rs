//! SSA 2025, equations 1.8.1 to 1.8.5.

use crate::common::{Folder, Record};
use crate::{assert_near, find};
use std::collections::BTreeMap;

const MARITAL: [&str; 4] = ["single", "married", "widowed", "divorced"];

fn sum(rows: &[Record], column: &str, keys: &[(&str, &str)]) -> f64 {
    let fits = |row: &&Record| keys.iter().all(|&(key, value)| row.text(key) == value);
    rows.iter().filter(fits).map(|row| row.number(column)).sum()
}

#[test]
fn each_population_status_has_its_own_account_in_both_engines() {
    let folder = Folder::new();
    let run = "run ssa-1997 --to 2000 --set same_sex.share_of_couples=0.01 --agents 500k --seed 1";
    folder.succeed(&format!("{run} --out run"));
    for engine in ["run", "run/macro"] {
        let [rows, totals] = ["population_status", "totals"]
            .map(|name| folder.table(&format!("{engine}/{name}.csv")));
        assert_eq!(rows.len(), 6 * 4 * 121);
        let mut closing = BTreeMap::new();
        for row in &rows {
            let key = |later: i32| {
                let [year, age] = ["year", "age"].map(|column| row.number(column) as i32 + later);
                (year, age, row.text("status"), row.text("sex"))
            };
            let [people, births, deaths, arrivals, departures] =
                ["population", "births", "deaths", "immigration", "emigration"]
                    .map(|c| row.number(c));
            if key(0).0 > 1995 && key(0).1 >= 0 {
                assert_near(people, closing[&key(0)], 0.001);
            }
            closing.insert(key(1), people + births - deaths + arrivals - departures);
            assert_near(MARITAL.iter().map(|column| row.number(column)).sum(), people, 0.001);
        }
        let year = ("year", "2000");
        for column in ["population", "births", "deaths"].into_iter().chain(MARITAL) {
            assert_near(sum(&rows, column, &[year]), find(&totals, &[year]).number(column), 0.1);
        }
        for (status, sex, share) in [("gay", "male", 0.025_f64), ("lesbian", "female", 0.045)] {
            let births = sum(&rows, "births", &[("sex", sex)]);
            // An agent stands for 543 people.
            let error = (share * (1.0 - share) * 543.0 / births).sqrt();
            let tolerance = if engine == "run" { 4.0 * error } else { 1e-9 };
            assert_near(sum(&rows, "births", &[("status", status)]) / births, share, tolerance);
        }
    }

    // Equation 1.8.2, where deaths do not differ by marital status.
    let plain = "ssa-1997 --to 1995 --set same_sex={} --set mortality.by_marital=false";
    folder.succeed(&format!("project {plain} --out plain"));
    folder.succeed(&format!("rates {plain} --out rates"));
    let mortality = folder.table("rates/mortality.csv");
    for row in folder.table("plain/population_status.csv") {
        let chance = find(&mortality, &[("sex", row.text("sex")), ("age", row.text("age"))]);
        let exposed = row.number("population") + row.number("births");
        assert_near(row.number("deaths"), chance.number("dying_in_year") * exposed, 0.01);
    }
}
