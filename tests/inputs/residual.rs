//! Residual migration, against a population whose migrants are known.

use crate::common::Folder;
use std::collections::BTreeMap;

const VITAL: &str = "start_year = 2000\nend_year = 2010\nmortality.table = 'deaths.csv'\nfertility.table = 'births.csv'\n";

/// Projects known migrants into `truth`, and writes a scenario on its counts of `years`, in groups `width` wide.
fn counted(years: &[i32], width: i32) -> Folder {
    let folder = Folder::new();
    folder.write("start.csv", "age,sex,persons\n0-79,male,80000\n0-79,female,80000\n");
    folder.write(
        "deaths.csv",
        "age,sex,rate\n0-59,male,0.003\n60+,male,0.06\n0-59,female,0.002\n60+,female,0.05\n",
    );
    folder.write("births.csv", "age,rate\n20-39,0.1\n");
    folder.write(
        "moves.csv",
        "age,sex,persons\n20-39,male,600\n20-39,female,400\n50-69,male,-100\n50-69,female,-100\n",
    );
    folder.write(
        "truth.toml",
        format!("{VITAL}population.table = 'start.csv'\nmigration.table = 'moves.csv'"),
    );
    folder.succeed("project truth.toml --out truth");
    let counts =
        people(&folder, "truth", width).into_iter().filter(|(key, _)| years.contains(&key.0));
    let lines =
        counts.map(|((year, sex, age), n)| format!("{year},{sex},{age}-{},{n}\n", age + width - 1));
    folder.write("counts.csv", format!("year,sex,age,persons\n{}", lines.collect::<String>()));
    folder.write(
        "scenario.toml",
        format!("{VITAL}population.table = 'counts.csv'\nmigration.residual = true"),
    );
    folder
}

fn people(folder: &Folder, run: &str, width: i32) -> BTreeMap<(i32, String, i32), f64> {
    let mut people = BTreeMap::new();
    for row in folder.table(&format!("{run}/population.csv")) {
        let key = (
            row.number("year") as i32,
            row.text("sex").into(),
            row.number("age") as i32 / width * width,
        );
        *people.entry(key).or_default() += row.number("persons");
    }
    people
}

fn net_migrants(folder: &Folder, run: &str) -> Vec<f64> {
    folder
        .table(&format!("{run}/totals.csv"))
        .iter()
        .map(|row| row.number("net_migration"))
        .collect()
}

#[test]
fn every_count_is_met_and_the_migrants_are_found_again() {
    let yearly: Vec<_> = (2000..=2010).collect();
    // Between censuses, and within groups, only the timing and the ages of the 800 are unknown.
    for (years, width, margin) in
        [(&yearly[..], 1, 0.5), (&yearly, 5, 16.0), (&[2000, 2005, 2010], 1, 40.0)]
    {
        let folder = counted(years, width);
        assert!(
            folder
                .succeed("project scenario.toml --out found")
                .stderr
                .contains("last count is of 2010")
        );
        let found = people(&folder, "found", width);
        for (key, expected) in
            people(&folder, "truth", width).iter().filter(|(key, _)| years.contains(&key.0))
        {
            assert!((found.get(key).unwrap_or(&0.0) - expected).abs() < 0.02, "{key:?}");
        }
        for net in net_migrants(&folder, "found") {
            assert!((net - 800.0).abs() < margin, "{net} in groups of {width} for {years:?}");
        }
    }
}

#[test]
fn a_changed_assumption_keeps_the_migrants_and_a_table_takes_over_after_the_last_count() {
    let folder = counted(&[2000, 2001, 2002], 1);
    folder.write("later.csv", "age,sex,persons\n0-59,male,30\n0-59,female,30\n");
    folder.succeed("project scenario.toml --set mortality.scale=0.5 --set migration.table=later.csv --to 2002 --out changed");
    let net = net_migrants(&folder, "changed");
    assert!(
        net.iter().zip([800.0, 800.0, 60.0]).all(|(net, expected)| (net - expected).abs() < 0.5),
        "{net:?}"
    );
    folder.refuse(
        "check scenario.toml --set population.table=start.csv",
        "`migration.residual` needs a population table with a count after 2000",
    );
}
