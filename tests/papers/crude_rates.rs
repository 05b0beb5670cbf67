//! Study 84: the crude rates of Tables 6 and 7.

use crate::common::{Folder, Record};
use crate::{assert_near, find, percent, printed, report};

#[test]
fn the_crude_rates_are_events_over_mid_year_people_and_follow_tables_6_and_7() {
    let folder = Folder::new();
    folder.succeed("project ssa-1980 --to 2050 --out out");
    let [ours, totals, mut people] =
        ["indicators", "totals", "population"].map(|name| folder.table(&format!("out/{name}.csv")));
    people.retain(|row| ["1999", "2000"].contains(&row.text("year")));
    let married = |row: &Record| row.text("sex") == "female" && row.text("marital") == "married";
    let unmarried = |row: &Record, oldest: f64| {
        row.text("sex") == "female" && !married(row) && (15.0..=oldest).contains(&row.number("age"))
    };
    let check =
        |events: &str, printed_as: &str, column: &str, at_risk: &dyn Fn(&Record) -> bool| {
            let both_years: f64 =
                people.iter().filter(|r| at_risk(r)).map(|r| r.number("persons")).sum();
            let [rate, count] = [(&ours, column), (&totals, events)]
                .map(|(table, column)| find(table, &[("year", "1999")]).number(column));
            assert_near(rate, 2.0 * count / both_years, 1e-8);

            // The study labels events by the year in which their twelve months end.
            let (table, limit) =
                if events == "marriages" { ("study84-t06", 8.0) } else { ("study84-t07", 10.0) };
            let table = printed(table);
            let gaps = table.iter().map(|row| {
                let rate = find(&ours, &[("year", &(row.number("year") - 1.0).to_string())])
                    .number(column);
                (row.text("year").into(), percent(1000.0 * rate, row.number(printed_as)))
            });
            report(&format!("Study 84, {column}, %"), gaps, limit);
        };
    check("marriages", "per_1000_population", "crude_marriage_rate", &|_| true);
    check(
        "marriages",
        "per_1000_unmarried_women_15_plus",
        "marriage_rate_unmarried_women",
        &|row| unmarried(row, 119.0),
    );
    check(
        "marriages",
        "per_1000_unmarried_women_15_44",
        "marriage_rate_unmarried_women_15_44",
        &|row| unmarried(row, 44.0),
    );
    check("divorces", "per_1000_population", "crude_divorce_rate", &|_| true);
    check("divorces", "per_1000_married_women", "divorce_rate_married_women", &married);
}
