//! Cases with a formula for an answer. Simulated counts may be four standard errors from it.

mod common;
mod worlds;

use common::Folder;
use worlds::*;

const INDEPENDENT: &str = "--set families.model=independent";
/// For the formulas that hold whoever the fathers are.
const BOTH_MODELS: [&str; 2] = [INDEPENDENT, "--set families.model=lasting"];

/// Holds one column of both engines' totals to a share of `people`, which is binomial in the simulation.
fn assert_share(
    folder: &Folder,
    column: &str,
    people: f64,
    tolerance: f64,
    share: impl Fn(f64) -> f64,
) {
    for (micro, projected) in
        folder.table("run/totals.csv").iter().zip(folder.table("run/macro/totals.csv"))
    {
        let (year, p) = (micro.text("year"), share(micro.number("year") - 2000.0));
        assert_near(
            projected.number(column),
            people * p,
            tolerance * people,
            &format!("projected {column} in {year}"),
        );
        let error = (2.0 * people * p * (1.0 - p)).sqrt();
        assert_near(
            micro.number(column),
            people * p,
            4.0 * error + tolerance * people,
            &format!("simulated {column} in {year}"),
        );
    }
}

#[test]
fn a_constant_hazard_of_death_gives_exponential_survival() {
    let people = "age,sex,persons\n0-39,male,50000\n0-39,female,50000\n";
    let folder = world(
        2060,
        &[("population", people, ""), ("mortality", &constant_mortality(0.03, 0.03), "")],
    );
    folder.succeed("run world.toml --agents full --out run");
    assert_share(&folder, "population", 1e5, 1e-9, |years| (-0.03 * years).exp());
}

const COUPLES: &str = "age,sex,marital,persons\n30,male,married,50000\n30,female,married,50000\n";

#[test]
fn constant_hazards_of_death_and_divorce_end_marriages_exponentially() {
    let divorce = "husband_age,wife_age,rate\n15+,15+,0.05\n";
    let folder = world(
        2040,
        &[
            ("population", COUPLES, ""),
            ("mortality", &constant_mortality(0.02, 0.01), ""),
            ("divorce", divorce, ""),
        ],
    );
    folder.succeed("run world.toml --agents full --out run");
    assert_share(&folder, "married", 1e5, 1e-7, |years| (-0.08 * years).exp());
}

#[test]
fn the_newborn_are_exposed_to_half_a_year_and_are_not_aged_at_once() {
    let people = "age,sex,persons\n30,female,100000\n";
    let fertility = "age,rate\n15-49,0.2\n";
    let folder = world(
        2001,
        &[
            ("population", people, ""),
            ("mortality", &constant_mortality(0.1, 0.1), ""),
            ("fertility", fertility, ""),
        ],
    );
    folder.succeed("run world.toml --agents full --out run");
    let births = 0.2 * 1e5 * (1.0 + (-0.1f64).exp()) / 2.0;
    let infants = births * (1.0 - (-0.1f64).exp()) / 0.1;
    for (table, allowed) in
        [("run/macro/population.csv", 1e-3 * infants), ("run/population.csv", 4.0 * infants.sqrt())]
    {
        let people = folder.table(table);
        let aged = |age| {
            people
                .iter()
                .filter(|row| row.text("year") == "2001" && row.text("age") == age)
                .map(|row| row.number("persons"))
                .sum()
        };
        assert_near(aged("0"), infants, allowed, table);
        assert_eq!(aged("1"), 0.0);
    }
}

/// A stable population with Gompertz mortality and a constant birth rate from 20 to 39.
fn stable(last_year: i32, growth: f64) -> Folder {
    let living = |age: f64| (-growth * age).exp() * gompertz(age);
    let fertility = format!("age,rate\n20-39,{}\n", 2.0 / integral(20.0, 40.0, living));
    let people = by_age("persons", |age| 2000.0 * integral(age, age + 1.0, living));
    world(
        last_year,
        &[
            ("population", &people, ""),
            ("mortality", &gompertz_mortality(), ""),
            ("fertility", &fertility, "boys_per_girl = 1"),
        ],
    )
}

#[test]
fn a_stationary_population_stays_so() {
    let folder = stable(2150, 0.0);
    folder.succeed("run world.toml --agents 20k --replications 16 --out run");
    let projected = folder.table("run/macro/totals.csv");
    let size = projected[0].number("population");
    for year in &projected {
        assert_near(year.number("population"), size, 1e-5 * size, "projected population");
    }
    let intervals = folder.table("run/intervals.csv");
    let last = row(&intervals, &[("year", "2150"), ("measure", "population")]);
    assert!(last.number("standard_error") < 0.01 * size);
    assert_near(
        last.number("mean"),
        size,
        4.0 * last.number("standard_error"),
        "simulated population",
    );
}

#[test]
fn living_mothers_follow_goodman_keyfitz_and_pullum() {
    BOTH_MODELS.into_iter().for_each(assert_living_mothers);
}

fn assert_living_mothers(model: &str) {
    let growth = 0.005;
    let folder = stable(2150, growth);
    folder.succeed(&format!("run world.toml --agents 250k {model} --out run"));
    let weight = folder.table("run/totals.csv")[0].number("population") / 250_000.0;
    let mothers = |x: f64, years: f64| (-growth * x).exp() * gompertz(x + years);
    let formula = |age: f64| {
        integral(age, age + 1.0, |a| integral(20.0, 40.0, |x| mothers(x, a)))
            / integral(20.0, 40.0, |x| mothers(x, 0.0))
    };
    let orphans = folder.table("run/orphanhood.csv");
    for year in ["2000", "2150"] {
        let mut deviation = 0.0;
        for age in 0..75 {
            let row = row(&orphans, &[("year", year), ("age", &age.to_string())]);
            let alive = row.number("both_alive") + row.number("only_mother_alive");
            let known = alive + row.number("only_father_alive") + row.number("neither_alive");
            assert!(row.number("unknown") < 0.01 * known, "unknown at {age} in {year}, {model}");
            // No two people of one age share a mother, so each age's count is binomial.
            let (p, agents) = (formula(f64::from(age)), known / weight);
            assert_near(
                alive / known,
                p,
                4.0 * (p * (1.0 - p) / agents).sqrt() + 1.0 / agents,
                &format!("age {age} in {year}, {model}"),
            );
            deviation += (alive / known - p) / 75.0;
        }
        // A year's slip in age would show here as 0.013, against a standard error under 0.001.
        assert_near(deviation, 0.0, 0.004, &format!("{year}, {model}"));
    }
}

#[test]
fn founders_have_the_sisters_of_goodman_keyfitz_and_pullum() {
    let folder = stable(2000, 0.0);
    folder
        .succeed(&format!("run world.toml --agents 2M --kin-agents full {INDEPENDENT} --out run"));
    let mothers = integral(20.0, 40.0, gompertz);
    // The mother was x at the person's birth and y at the sister's, which was in another year.
    let sisters_given = |age: f64, x: f64| {
        integral(20.0, 40.0, |y| {
            let (lived, other_year) =
                ((gompertz(y) / gompertz(x)).min(1.0), (y - x).abs().min(1.0));
            if age + x < y { 0.0 } else { lived * other_year * gompertz(age + x - y) / mothers }
        })
    };
    let formula = |age| integral(20.0, 40.0, |x| gompertz(x) * sisters_given(age, x)) / mothers;
    let kin = folder.table("run/kin.csv");
    // Most of the young have a living mother, and most of the old a dead one.
    for ages in [10..30, 50..70] {
        let expected = Vec::from_iter(ages.clone().map(|age| formula(f64::from(age) + 0.5)));
        for sex in ["male", "female"] {
            let (mut agents, mut excess) = (0.0, 0.0);
            for (age, expected) in ages.clone().zip(&expected) {
                let row = row(&kin, &[("age", &age.to_string()), ("sex", sex)]);
                agents += row.number("agents");
                excess += row.number("agents") * (row.number("maternal_sisters") - expected);
            }
            // Under one sister each, nearly Poisson, and a family of three counts three times.
            assert_near(
                excess / agents,
                0.0,
                4.0 * (3.0 / agents).sqrt(),
                &format!("{sex} {ages:?}"),
            );
        }
    }
}

#[test]
fn with_four_men_to_each_woman_the_women_run_out() {
    let people = "age,sex,persons\n20,male,80000\n20,female,20000\n";
    let marriage = "husband_age,wife_age,rate\n15-79,15-79,0.1\n";
    let folder = world(
        2020,
        &[
            ("population", people, ""),
            ("mortality", &constant_mortality(0.0, 0.0), ""),
            ("marriage", marriage, ""),
        ],
    );
    folder.succeed("run world.toml --agents full --out run");
    // With dM/dt = m √(men · women), the sum of the two roots shrinks, and their difference grows, at m/2.
    let unmarried_women =
        |years: f64| ((3.0 * (-0.05 * years).exp() - (0.05 * years).exp()).max(0.0) / 2.0).powi(2);
    assert_share(&folder, "married", 40_000.0, 2e-3, |years| 1.0 - unmarried_women(years));
    assert_eq!(folder.table("run/totals.csv")[20].number("single"), 60_000.0);
}

#[test]
fn widowhood_follows_the_joint_life_formulas() {
    BOTH_MODELS.into_iter().for_each(assert_joint_lives);
}

fn assert_joint_lives(model: &str) {
    let hazards = [0.12f64, 0.08];
    let emigration = "age,sex,persons\n30-49,male,-4000\n30-49,female,-4000\n";
    let folder = world(
        2100,
        &[
            ("population", COUPLES, ""),
            ("mortality", &constant_mortality(hazards[0], hazards[1]), ""),
            ("migration", emigration, ""),
        ],
    );
    // Emigration censors marriages and spells, and must not move the estimates.
    folder.succeed(&format!("run world.toml --agents 400k {model} --out run"));
    let cohorts = folder.table("run/widowhood_cohorts.csv");
    let survival = hazards.map(|hazard| (-hazard).exp());
    for (sex, own, spouse) in
        [("male", survival[0], survival[1]), ("female", survival[1], survival[0])]
    {
        let row = row(&cohorts, &[("sex", sex), ("cohort", "1960")]);
        let chance = own * (1.0 - spouse) / (1.0 - own * spouse);
        // At least half of the 200,000 couples are never censored.
        let (couples, spells) = (1e5, 1e5 * chance);
        assert_near(
            row.number("ever_widowed"),
            chance,
            4.0 * (chance * (1.0 - chance) / couples).sqrt(),
            sex,
        );
        let (years, wait) = (1.0 / (1.0 - own), 1.0 / (1.0 - own * spouse));
        assert_near(row.number("years_widowed"), years, 4.0 * years / spells.sqrt(), sex);
        assert_near(
            row.number("mean_age_at_widowhood"),
            30.0 + wait,
            4.0 * wait / spells.sqrt(),
            sex,
        );
        assert_eq!(row.number("ends_in_remarriage"), 0.0);
    }
}

#[test]
fn spells_still_open_give_a_restricted_mean_and_no_mean() {
    let widows = "age,sex,marital,persons\n30,male,married,50000\n30,female,married,50000\n";
    let folder = world(
        2009,
        &[("population", widows, ""), ("mortality", &constant_mortality(0.5, 0.05), "")],
    );
    folder.succeed("run world.toml --agents full --out run");
    let table = folder.table("run/widowhood.csv");
    let first_year = row(&table, &[("sex", "female"), ("age", "30")]);
    assert_eq!(first_year.text("years_widowed"), "");
    let (open, widows) = ((-0.05f64 * 9.0).exp(), first_year.number("widowings"));
    assert_near(
        first_year.number("still_open"),
        open,
        4.0 * (open * (1.0 - open) / widows).sqrt(),
        "open spells",
    );
    let restricted = 0.5 + integral(0.0, 9.0, |years| (-0.05 * years).exp());
    assert_near(
        first_year.number("years_observed"),
        restricted,
        4.0 * 4.5 / widows.sqrt(),
        "years observed",
    );
}

#[test]
fn relative_fertility_moves_births_without_changing_their_number() {
    [INDEPENDENT, ""].into_iter().for_each(assert_relative_fertility);
}

fn assert_relative_fertility(model: &str) {
    let people = "age,sex,marital,persons\n20,male,married,20000\n20,female,married,20000\n20,female,single,20000\n20,male,single,20000\n";
    let tables = |keys| {
        [
            ("population", people, ""),
            ("mortality", "age,sex,rate\n0+,male,0\n0+,female,0\n", ""),
            ("fertility", "age,rate\n15-49,0.1\n", keys),
        ]
    };
    let kinless = |keys| {
        let folder = world(2005, &tables(keys));
        folder.succeed(&format!("run world.toml --agents full {model} --out run"));
        let births: f64 =
            folder.table("run/totals.csv").iter().map(|year| year.number("births")).sum();
        assert_near(births, 24_000.0, 4.0 * 24_000f64.sqrt(), keys);
        row(&folder.table("run/kin.csv"), &[("year", "2005"), ("age", "25"), ("sex", "female")])
            .number("no_spouse_no_child")
    };
    // Half the women have no spouse. Their yearly chance of a birth is 0.1, or with the weights 0.05.
    let allowed = 4.0 * (0.25f64 / 40_000.0).sqrt();
    assert_near(kinless(""), 0.5 * 0.9f64.powi(5), allowed, "equal rates");
    assert_near(
        kinless("by_marital = { married = 3 }"),
        0.5 * 0.95f64.powi(5),
        allowed,
        "by status",
    );
    // With no second births, each birth takes one woman from the childless.
    assert_near(kinless("by_parity = [1, 0]"), 0.5 * 0.5, allowed, "by parity");
}

#[test]
fn a_lone_widow_has_her_full_chance_of_remarrying() {
    let people = "age,sex,marital,persons\n30,male,single,1001\n30,female,single,1000\n30,female,widowed,1\n";
    let marriage = "husband_age,wife_age,rate\n15-79,15-79,0.5\n";
    let folder = world(
        2001,
        &[
            ("population", people, ""),
            ("mortality", &constant_mortality(0.0, 0.0), ""),
            ("marriage", marriage, ""),
        ],
    );
    folder.succeed("run world.toml --agents full --replications 3000 --out run");
    // On mid-year exposure everyone's chance is 0.5 / 1.25; independent draws would give her 0.33.
    let widows =
        row(&folder.table("run/intervals.csv"), &[("year", "2001"), ("measure", "widowed")])
            .number("mean");
    assert_near(widows, 0.6, 4.0 * (0.24f64 / 3000.0).sqrt(), "widows left");
}
