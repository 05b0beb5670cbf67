//! Behaviour with a formula for an answer. Simulated counts may be four standard errors from it.

use crate::common::Folder;
use crate::lives::{History, Means};
use crate::worlds::*;
use crate::{FATHERS, fathers_table};

const MODELS: [&str; 2] = ["lasting", "independent"];

fn simulate(folder: &Folder, flags: &str) -> History {
    folder.succeed(&format!("run world.toml --agents full --histories csv --out run {flags}"));
    let mut shards = History::all(&folder.path("run"));
    let only = shards.next().unwrap();
    assert!(shards.next().is_none());
    only
}

fn assert_binomial(got: f64, chance: f64, cases: f64, what: &str) {
    assert_near(got, chance, 4.0 * (chance * (1.0 - chance) / cases).sqrt(), what);
}

/// Two groups are at risk from 2004, one since 2000 and the other since 2003. Together they have
/// the table's `hazard`. A group with the cumulative hazard H survives with the chance exp(-H), or
/// under gamma frailty (1 + σ²H)^(-1/σ²) (Vaupel, Manton and Stallard, 1979).
struct TwoGroups<'a> {
    hazard: f64,
    /// Relative risks from one year after a group's beginning.
    relative: &'a [f64],
    frailty: f64,
}

impl TwoGroups<'_> {
    /// `exits` has each member's year of the event, if any.
    fn assert_survival(&self, exits: [Vec<Option<i32>>; 2], last_year: i32) {
        let left = |year| {
            exits.each_ref().map(|group| {
                group.iter().filter(|exit| exit.is_none_or(|exit| exit > year)).count() as f64
            })
        };
        let survival = |cumulated: f64| match self.frailty {
            0.0 => (-cumulated).exp(),
            variance => (1.0 + variance * cumulated).powf(-1.0 / variance),
        };
        let (sizes, mut cumulated) = (left(2003), [0.0; 2]);
        assert!(sizes[0].min(sizes[1]) > 10_000.0, "{sizes:?}");
        for year in 2004..=last_year {
            let relative = [2000, 2003].map(|began| {
                self.relative[((year - began - 1) as usize).min(self.relative.len() - 1)]
            });
            let after = |baseline: f64| [0, 1].map(|g| cumulated[g] + relative[g] * baseline);
            let wanted = (sizes[0] + sizes[1]) * (-self.hazard * f64::from(year - 2003)).exp();
            let (mut low, mut high) = (0.0, 10.0);
            for _ in 0..50 {
                let middle = (low + high) / 2.0;
                let [first, second] = after(middle).map(survival);
                if sizes[0] * first + sizes[1] * second > wanted {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            cumulated = after(low);
            for (group, left) in left(year).into_iter().enumerate() {
                let what = format!("group {group} in {year}");
                assert_binomial(
                    left / sizes[group],
                    survival(cumulated[group]),
                    sizes[group],
                    &what,
                );
            }
        }
    }
}

#[test]
fn divorces_go_to_marriages_in_proportion_to_the_risk_of_their_duration() {
    let relative = [1.0, 4.0, 2.0, 0.5, 0.25, 3.0, 1.0];
    let weddings = "scale = { 2000 = 0.6, 2001 = 0, 2002 = 0, 2003 = 2, 2004 = 0 }";
    let durations = format!(
        "scale = {{ 2003 = 0, 2004 = 1 }}\nby_duration = {:?}",
        [&[9.0], &relative[..]].concat()
    );
    let folder = world(
        2012,
        &[
            ("population", "age,sex,persons\n30,male,60000\n30,female,60000\n", ""),
            ("mortality", &constant_mortality(0.0, 0.0), ""),
            ("marriage", "husband_age,wife_age,rate\n15-79,15-79,0.9\n", weddings),
            ("divorce", "husband_age,wife_age,rate\n15+,15+,0.04\n", &durations),
        ],
    );
    let marriages = simulate(&folder, "").marriages;
    let exits = [2000, 2003]
        .map(|year| marriages.iter().filter(|m| m.began == Some(year)).map(|m| m.ended).collect());
    TwoGroups { hazard: 0.04, relative: &relative, frailty: 0.0 }.assert_survival(exits, 2012);
}

/// Men die only at 119, which widows half of the women in 2000 and the others in 2003.
fn assert_survival_of_widows(relative: &[f64], frailty: f64) {
    let people = "age,sex,marital,persons\n\
        116,male,married,30000\n119,male,married,30000\n60,female,married,60000\n";
    let keys = format!("after_widowing = {relative:?}\nfrailty = {frailty}");
    for model in MODELS {
        let folder = world(
            2030,
            &[
                ("population", people, "couples = 'couples.csv'"),
                ("mortality", &constant_mortality(0.0, 0.03), &keys),
            ],
        );
        folder.write("couples.csv", "husband_age,wife_age,couples\n116,60,30000\n119,60,30000\n");
        let History { lives, marriages } =
            simulate(&folder, &format!("--set families.model={model}"));
        let exits = [2000, 2003].map(|year| {
            let widowed = marriages.iter().filter(|m| lives[m.husband].died == Some(year));
            widowed.map(|marriage| lives[marriage.wife].died).collect()
        });
        TwoGroups { hazard: 0.03, relative, frailty }.assert_survival(exits, 2030);
    }
}

#[test]
fn the_widowed_die_in_proportion_to_the_risk_of_their_years_since_the_loss() {
    assert_survival_of_widows(&[5.0, 3.0, 2.0, 0.5, 1.5, 1.0], 0.0);
}

/// Frailty shows only through selection. The later widows lose their frailest early, so once the
/// excess has passed they die less than the others, and the gap in survival narrows.
#[test]
fn gamma_frailty_selects_the_survivors_of_an_excess_risk() {
    for frailty in [0.5, 2.0] {
        assert_survival_of_widows(&[20.0, 20.0, 20.0, 1.0], frailty);
    }
}

#[test]
fn twins_are_their_share_of_deliveries_and_the_rates_count_babies() {
    let people = "age,sex,persons\n20,female,30000\n35,female,30000\n20-39,male,60000\n";
    for model in MODELS {
        let folder = world(
            2004,
            &[
                ("population", people, ""),
                ("mortality", &constant_mortality(0.0, 0.0), ""),
                ("fertility", "age,rate\n15-49,0.1\n", "twins = { 28 = 0.05, 32 = 0.4 }"),
            ],
        );
        let history = simulate(&folder, &format!("--set families.model={model}"));
        let children = history.children();
        for (born, share) in [(1979, 0.05), (1964, 0.4)] {
            let mut means = Means::default();
            let women = history.lives.iter().zip(&children);
            for (_, children) in
                women.filter(|(life, _)| life.resident && life.female && life.born == born)
            {
                let in_run = &children[children.partition_point(|child| child.born < 2000)..];
                for babies in in_run.chunk_by(|a, b| a.born == b.born) {
                    assert!(
                        babies.len() <= 2 && babies[0].father == babies[babies.len() - 1].father
                    );
                    means.add("twins", babies.len() == 2);
                }
            }
            let (twins, deliveries) = (means.mean("twins"), means.cases("twins"));
            assert_binomial(twins, share, deliveries, "twins");
            let error = (deliveries * (1.0 + 3.0 * share)).sqrt();
            assert_near(deliveries * (1.0 + twins), 30_000.0 * 0.1 * 5.0, 4.0 * error, "babies");
        }
    }
}

/// The limit is no sampling error, which is 0.2 points. The weights are fitted once, on the couples
/// of the start, and later couples leave an age group's share up to about 1.7 points off.
#[test]
fn the_births_of_men_follow_their_rates_within_two_and_a_half_points() {
    let rate =
        |age: i32| FATHERS.iter().find(|row| row.0 == age - age % 5).map_or(0.0, |row| row.1);
    let folder = Folder::new();
    folder.write("fathers.csv", fathers_table());
    for (scenario, flags) in [
        ("ssa-1997", ""),
        ("ssa-1997-plain", ""),
        ("ssa-1997", "--set marriage=false --set divorce=false"),
    ] {
        folder.succeed(&format!(
            "run {scenario} --agents 100k --to 2025 --set fertility.fathers=fathers.csv \
             --set migration=false {flags} --histories csv --out run --force"
        ));
        // By five-year groups of the age on 1 January, after which half of the year is at the next.
        let (mut births, mut pattern) = ([0.0; 24], [0.0; 24]);
        for History { lives, .. } in History::all(&folder.path("run")) {
            for life in &lives {
                let in_run = life.resident && life.born >= 1995;
                if let Some(father) = life.father.filter(|_| in_run) {
                    births[(life.born - lives[father].born - 1) as usize / 5] += 1.0;
                }
                for age in
                    (1995..=2025).filter_map(|year| life.age_in(year).filter(|_| !life.female))
                {
                    pattern[age as usize / 5] += rate(age) + rate(age + 1);
                }
            }
        }
        let [all_births, whole] = [births, pattern].map(|counts| counts.iter().sum::<f64>());
        for group in 3..11 {
            let what = format!("{scenario} {flags}, fathers from {}", 5 * group);
            assert_near(births[group] / all_births, pattern[group] / whole, 0.025, &what);
        }
    }
}

/// Of the women who could be their mothers, 2% leave in a year.
#[test]
fn emigrating_children_go_with_their_mothers_only_in_lasting_families() {
    let people = by_age("persons", |age| if age < 60.0 { 1000.0 } else { 0.0 });
    let outflow = "age,sex,persons\n0-14,male,-75\n0-14,female,-75\n20-54,female,-700\n";
    for model in MODELS {
        let folder = world(
            2004,
            &[
                ("population", &people, ""),
                ("mortality", &constant_mortality(0.0, 0.0), ""),
                ("fertility", "age,rate\n20-39,0.1\n", ""),
                ("migration", outflow, ""),
            ],
        );
        let lives = simulate(&folder, &format!("--set families.model={model}")).lives;
        let mut means = Means::default();
        for child in &lives {
            if let (Some(year), Some(mother)) = (child.emigrated, child.mother)
                && year - child.born <= 15
            {
                means.add("together", lives[mother].emigrated == Some(year));
            }
        }
        let (together, children) = (means.mean("together"), means.cases("together"));
        assert_near(children, 750.0, 30.0, "children who left");
        match model {
            "lasting" => assert!(together > 0.75, "{together}"),
            _ => assert_binomial(together, 0.02, children, "by chance"),
        }
    }
}
