//! Children per married couple, where the survey ends before the start.

use crate::common::{Folder, Record};
use crate::{find, percent, report};

/// `ssa-1997` is taken for the truth, and a second scenario starts from its people of 2035. The
/// survey is a line in the true ratio from 2013, when no child is left of the first starting
/// population, to 2032.
fn restarted() -> (Folder, Vec<Record>) {
    let folder = Folder::new();
    folder.succeed("project --to 2055 --set children={} --out truth");
    let truth = folder.table("truth/family_size.csv");
    let surveyed = truth.iter().filter(|row| (2013.0..=2032.0).contains(&row.number("year")));
    let rows =
        surveyed.map(|row| format!("{},{},{}\n", row.text("year"), row.text("age"), line(row)));
    folder.write("survey.csv", format!("year,age,children\n{}", rows.collect::<String>()));
    let scenario = "extends = 'ssa-1997'\nstart_year = 2035\nend_year = 2055\n\
        children.survey = 'survey.csv'\n[population]\ncouples = 'builtin:study112/couples.csv'\n";
    let start = "table = { file = 'truth/population.csv', filter = { year = 2035 } }";
    folder.write("scenario.toml", format!("{scenario}{start}"));
    folder.write("all-years.toml", format!("{scenario}table = 'truth/population.csv'"));
    (folder, truth)
}

fn line(row: &Record) -> f64 {
    1.0 + 0.6 * row.number("children_per_husband")
}

/// The past has the starting couples' gaps in age and not its own, so it cannot be exact. The limits
/// guard against a change.
#[test]
fn the_years_before_the_start_come_from_a_history_or_from_reverse_survival() {
    let (folder, truth) = restarted();
    for (out, scenario, source, years, limit) in [
        ("history", ". --set children.history=truth/population.csv", "history", 20, 4.0),
        ("own", "all-years.toml", "history", 20, 4.0),
        ("reverse", ".", "reverse_survival", 8, 8.0),
    ] {
        let warnings = folder.succeed(&format!("project {scenario} --out {out}")).stderr;
        assert_eq!(warnings.contains("2025 to 2032 is estimated by reverse"), out == "reverse");
        let points = folder.table(&format!("{out}/family_size_points.csv"));
        assert_eq!(points.iter().filter(|row| row.text("source") == source).count(), 9 * years);
        let gaps = |rows: &[Record], column: &str, expected: fn(&Record) -> f64| {
            let fathers = rows.iter().filter(|row| ("25".."50").contains(&row.text("age")));
            let gaps = fathers.map(|row| {
                let keys = [("year", row.text("year")), ("age", row.text("age"))];
                (format!("{keys:?}"), percent(row.number(column), expected(find(&truth, &keys))))
            });
            gaps.collect::<Vec<_>>()
        };
        let ratios =
            gaps(&points, "children_per_husband", |row| row.number("children_per_husband"));
        report(&format!("{out}: past children per husband, %"), ratios, limit);
        let fitted = gaps(&folder.table(&format!("{out}/family_size.csv")), "fitted", line);
        report(&format!("{out}: fitted, %"), fitted, 7.0);
    }
    folder.write("survey.csv", "year,age,children\n1960,35-39,2.6\n1970,35-39,2.7\n1980,35-39,2\n");
    folder.refuse("check .", "`children.history` gives the population of earlier years");
}
