//! Competing risks against their formulas. The village has 2,000 people and a hazard of 0.02.

use crate::common::Folder;
use crate::{assert_near, deaths, project, with_causes};
use std::collections::BTreeMap;

/// Of `people` under the hazard `all`, those who die in a year of a cause that has the hazard `own`.
fn dying(people: f64, own: f64, all: f64) -> f64 {
    people * own / all * (1.0 - (-all).exp())
}

#[test]
fn shares_rates_and_counts_say_the_same() {
    let count = dying(2000.0, 0.005, 0.02);
    for table in [
        "cause,share\nDrugs,0.25\n",
        "cause,percent\ndrugs,25\n",
        "age,cause,per_100000\n0+,drugs,500\n",
        "cause,deaths\ndrugs,1e6\nAll causes,4e6\n",
        &format!(
            "year,age,sex,cause,deaths\n2000,0+,male,drugs,{0}\n2000,0+,female,drugs,{0}\n",
            count / 2.0
        ),
    ] {
        let folder = with_causes("", table);
        project(&folder, "");
        assert_near(deaths(&folder, 2000, "drugs"), count);
        assert_near(deaths(&folder, 2002, "other"), dying(2000.0 * (-0.04f64).exp(), 0.015, 0.02));
    }
}

#[test]
fn removing_a_cause_gives_the_cause_deleted_life_table() {
    // A Gompertz hazard, of which the cause has a share that rises with age.
    let hazard = |age: i32| 1e-4 * (0.08 * f64::from(age)).exp();
    let share = |age: i32| [0.1, 0.3, 0.6][age as usize / 40];
    let table = |kept: &dyn Fn(i32) -> f64| {
        let rows = (0..120).flat_map(|age| {
            ["male", "female"].map(|sex| format!("{age},{sex},{}\n", hazard(age) * kept(age)))
        });
        format!("age,sex,rate\n{}", String::from_iter(rows))
    };
    let folder = with_causes(
        "",
        "age,cause,share\n0-39,heart,0.1\n40-79,heart,0.3\n80+,heart,0.6\n0+,falls,0.2\n",
    );
    folder.write("people.csv", "age,sex,persons\n0-99,male,1000\n0-99,female,1000\n");
    let projected = |flags| {
        project(&folder, flags);
        let events = folder.table("out/events.csv").into_iter().map(|row| row.number("count"));
        (
            Vec::from_iter(events),
            folder.table("out/indicators.csv")[0].number("life_expectancy_male"),
        )
    };
    folder.write("deaths.csv", table(&|age| 1.0 - share(age)));
    let (by_hand, _) = projected("");
    folder.write("deaths.csv", table(&|_| 1.0));
    let (removed, expectancy) = projected("--set mortality.without=['Heart']");
    assert_eq!(removed.len(), by_hand.len());
    removed
        .into_iter()
        .zip(by_hand)
        .for_each(|(found, expected)| assert!((found - expected).abs() < 1e-7));
    assert_eq!(deaths(&folder, 2000, "heart"), 0.0);

    let (mut alive, mut years) = (1.0, 0.0);
    for left in (0..120).map(|age| hazard(age) * (1.0 - share(age))) {
        years += alive * (1.0 - (-left).exp()) / left;
        alive *= (-left).exp();
    }
    assert!((expectancy - years).abs() < 1e-4, "{expectancy}, not {years}");
}

#[test]
fn a_shock_adds_its_hazard_or_its_deaths_in_its_own_years() {
    let shocks = "[[mortality.shocks]]\ncause = 'Heat'\ntable = 'heat.csv'\n\
        [[mortality.shocks]]\ncause = 'war'\ntable = { file = 'war.csv' }";
    let folder = with_causes(shocks, "cause,share\ndrugs,0.25\n");
    folder.write("heat.csv", "year,rate\n2000,0.1\n");
    folder.write("war.csv", "year,age,sex,deaths\n2001,25-34,male,150\n");
    project(&folder, "--set mortality.scale=2");
    assert_near(deaths(&folder, 2000, "heat"), dying(2000.0, 0.1, 0.14));
    assert_near(deaths(&folder, 2000, "drugs"), dying(2000.0, 0.01, 0.14));
    assert_near(deaths(&folder, 2001, "war"), 150.0);
    assert_eq!(
        [(2001, "heat"), (2000, "war"), (2002, "war")].map(|(y, c)| deaths(&folder, y, c)),
        [0.0; 3]
    );
    let left = 2000.0 - deaths(&folder, 2000, "all") - deaths(&folder, 2001, "all");
    assert_near(deaths(&folder, 2002, "all"), dying(left, 0.04, 0.04));

    folder.succeed("project out/scenario --out again");
    assert_eq!(folder.read("again/deaths_by_cause.csv"), folder.read("out/deaths_by_cause.csv"));
    project(&folder, "--set mortality.without=heat");
    assert_near(deaths(&folder, 2000, "all"), dying(2000.0, 0.02, 0.02));
}

#[test]
fn the_causes_of_the_reductions_reach_the_results() {
    let keys =
        "mortality.reductions = { base_year = 2000, ultimate = 'fall.csv', causes = 'causes.csv' }";
    let folder = with_causes(keys, "cause,share\nheart,0.5\ncancer,0.5\n");
    folder.write("fall.csv", "cause,percent_per_year\nheart,20\ncancer,0\n");
    project(&folder, "--set mortality.causes=false");
    assert_near(deaths(&folder, 2000, "heart"), dying(2000.0, 0.01, 0.02));
    assert_near(deaths(&folder, 2002, "heart") / deaths(&folder, 2002, "cancer"), 0.8 * 0.8);
}

/// Deaths by year, sex and age.
fn by_age(folder: &Folder, file: &str, column: &str) -> BTreeMap<[String; 3], f64> {
    let mut sums = BTreeMap::new();
    for row in
        folder.table(file).iter().filter(|row| column == "deaths" || row.text("event") == "death")
    {
        let key = ["year", "sex", "age"].map(|column| row.text(column).to_owned());
        *sums.entry(key).or_default() += row.number(column);
    }
    sums
}

#[test]
fn simulated_causes_add_up_and_follow_the_projection() {
    let folder = with_causes(
        "mortality.shocks = [{ cause = 'heat', table = 'heat.csv' }]",
        "age,cause,share\n0-29,drugs,0.6\n30+,drugs,0.1\n",
    );
    folder.write("heat.csv", "year,sex,rate\n2001,male,0.05\n2001,female,0\n");
    folder.succeed("run . --agents 40000 --out out");
    for engine in ["out", "out/macro"] {
        let all = by_age(&folder, &format!("{engine}/events.csv"), "count");
        let causes = by_age(&folder, &format!("{engine}/deaths_by_cause.csv"), "deaths");
        assert!(all.keys().eq(causes.keys()));
        all.iter().for_each(|(key, all)| assert!((causes[key] - all).abs() < 1e-8));
    }
    for cause in ["drugs", "heat", "other"] {
        let agents = |file: &str| {
            let rows = folder.table(file).into_iter().filter(|row| row.text("cause") == cause);
            20.0 * rows.map(|row| row.number("deaths")).sum::<f64>()
        };
        let (simulated, projected) =
            (agents("out/deaths_by_cause.csv"), agents("out/macro/deaths_by_cause.csv"));
        assert!(
            (simulated - projected).abs() < 4.0 * projected.sqrt(),
            "{cause}: {simulated}, {projected}"
        );
    }
}
