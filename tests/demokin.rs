//! Kin against other people's results, which the project does not hold. `KINSIM_OUTSIDE` names a
//! folder with DemoKin's Swedish rates and results in `demokin/`:
//!
//! `KINSIM_OUTSIDE=DIR cargo test --release --test demokin -- --ignored --nocapture`

mod common;
mod worlds;

use common::read_table;
use std::path::PathBuf;
use worlds::*;

#[test]
#[ignore = "a long study, which needs DemoKin's files"]
fn swedish_kin_are_those_of_demokin() {
    let demokin = PathBuf::from(std::env::var_os("KINSIM_OUTSIDE").expect("KINSIM_OUTSIDE is set"))
        .join("demokin");
    let of_2015 = |file: &str| {
        read_table(&demokin.join("inputs").join(file))
            .iter()
            .map(|row| row.number("2015"))
            .collect::<Vec<_>>()
    };
    let (survival, birth_rates, women) =
        (of_2015("swe_px.csv"), of_2015("swe_asfr.csv"), of_2015("swe_pop.csv"));
    let at = |values: &[f64], age: f64| values.get(age as usize).copied().unwrap_or(0.0);
    let fertility: String = (10..60).map(|age| format!("{age},{}\n", birth_rates[age])).collect();
    let folder = world(
        2200,
        &[
            ("population", &by_age("persons", |age| at(&women, age)), ""),
            ("mortality", &by_age("probability", |age| 1.0 - at(&survival, age)), ""),
            ("fertility", &format!("age,rate\n{fertility}"), "boys_per_girl = 1.04"),
        ],
    );
    // At this size a mean has a standard error of about 0.002. Sisters have a known gap of 0.05 too.
    folder.succeed(
        "run world.toml --set families.model=independent --agents 80M --kin-agents full \
         --kin-every 50 --out run",
    );
    let (kin, expected) = (
        folder.table("run/kin.csv"),
        read_table(&demokin.join("expected/sweden_2015_one_sex.csv")),
    );

    // DemoKin steps in whole years, so its ages run ahead of the age last birthday by these amounts.
    let measures: [(_, &[_], &[_], _); 4] = [
        ("mothers", &["m"], &[1], 0.02),
        ("maternal_grandmothers", &["gm"], &[1, 2], 0.02),
        ("daughters", &["d"], &[0, 1], 0.02),
        ("maternal_sisters", &["os", "ys"], &[0, 1], 0.06),
    ];
    for (measure, codes, offsets, allowed) in measures {
        for age in [10, 35, 50, 70] {
            let theirs = |code, offset| {
                row(&expected, &[("kin", code), ("age_focal", &format!("{}", age + offset))])
                    .number("count_living")
            };
            let theirs = codes
                .iter()
                .flat_map(|code| offsets.iter().map(|offset| theirs(code, offset)))
                .sum::<f64>()
                / offsets.len() as f64;
            let ours = row(&kin, &[("year", "2200"), ("age", &age.to_string()), ("sex", "female")])
                .number(measure);
            println!("{measure} at {age}: {ours:.3} against {theirs:.3}");
            assert_near(ours, theirs, allowed, measure);
        }
    }
}
