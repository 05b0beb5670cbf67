//! A slow, obvious model that shares no code with the engine: every person is asked about every
//! event. The engine must agree with it in distribution, for kin and widowhood as well as totals.

mod common;
mod worlds;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;
use worlds::*;

const YEARS: i32 = 130;
const PER_AGE: usize = 30;
const STARTING_AGES: i32 = 60;
const BIRTH_RATE: f64 = 0.125;
const MARRIAGE_RATE: f64 = 0.008;
const DIVORCE_RATE: f64 = 0.03;
const DEATH_RATES: [f64; 2] = [0.012, 0.008];
const REPLICATIONS: usize = 40;

fn birth_rate(age: i32) -> f64 {
    if (20..40).contains(&age) { BIRTH_RATE } else { 0.0 }
}

/// By ages at the wedding: the bride is from six years younger than the groom to two years older.
fn marriage_rate(groom: i32, bride: i32) -> f64 {
    if (18..80).contains(&groom) && (18..80).contains(&bride) && (-2..=6).contains(&(groom - bride))
    {
        MARRIAGE_RATE
    } else {
        0.0
    }
}

#[derive(Clone, Default)]
struct Person {
    female: bool,
    born: i32,
    dead: bool,
    spouse: Option<usize>,
    widowed: bool,
    ever_widowed: bool,
    parents: [Option<usize>; 2],
    last_birth: Option<i32>,
}

struct Model {
    random: ChaCha8Rng,
    people: Vec<Person>,
    year: i32,
    events: BTreeMap<&'static str, f64>,
}

impl Model {
    fn age(&self, id: usize) -> i32 {
        self.year - self.people[id].born - 1
    }

    fn living(&self) -> Vec<usize> {
        (0..self.people.len()).filter(|&id| !self.people[id].dead).collect()
    }

    fn unmarried(&self, female: bool) -> BTreeMap<i32, Vec<usize>> {
        let mut by_age: BTreeMap<_, Vec<_>> = (-2..122).map(|age| (age, Vec::new())).collect();
        for id in self
            .living()
            .into_iter()
            .filter(|&id| self.people[id].female == female && self.people[id].spouse.is_none())
        {
            by_age.get_mut(&self.age(id)).unwrap().push(id);
        }
        by_age
    }

    fn count(&mut self, event: &'static str) {
        *self.events.entry(event).or_default() += 1.0;
    }

    fn step(&mut self) {
        self.births(0);
        self.divorces();
        let earlier = [false, true].map(|female| self.unmarried(female));
        self.deaths();
        self.marriages(&earlier);
        self.divorces();
        self.births(1);
        self.year += 1;
    }

    fn births(&mut self, half: i32) {
        let (living, bachelors) = (self.living(), self.unmarried(false));
        for &mother in &living {
            let (rate, woman) =
                (birth_rate(self.age(mother) + half) / 2.0, self.people[mother].clone());
            // A woman has one birth a year at most, so the others of her age make up for her.
            let rate = rate / (1.0 - f64::from(half) * birth_rate(self.age(mother)) / 2.0);
            if !woman.female
                || woman.last_birth == Some(self.year)
                || !self.random.random_bool(rate)
            {
                continue;
            }
            let father = woman.spouse.or_else(|| {
                let peers: Vec<_> = living
                    .iter()
                    .filter(|&&id| self.people[id].female && self.people[id].born == woman.born)
                    .filter_map(|&id| self.people[id].spouse)
                    .collect();
                let age =
                    self.pick(&peers).map_or(self.age(mother) + 2, |husband| self.age(husband));
                self.pick(&bachelors[&age])
            });
            let female = self.random.random_bool(0.5);
            let hazard = DEATH_RATES[usize::from(female)];
            let dead = !self.random.random_bool((1.0 - (-hazard).exp()) / hazard);
            self.people[mother].last_birth = Some(self.year);
            self.people.push(Person {
                female,
                born: self.year,
                dead,
                parents: [Some(mother), father],
                ..Person::default()
            });
            self.count("births");
            if dead {
                self.count("deaths");
            }
        }
    }

    fn pick(&mut self, among: &[usize]) -> Option<usize> {
        (!among.is_empty()).then(|| among[self.random.random_range(0..among.len())])
    }

    fn divorces(&mut self) {
        for wife in self.living() {
            let Some(husband) = self.people[wife].spouse.filter(|_| self.people[wife].female)
            else {
                continue;
            };
            if self.random.random_bool(1.0 - (-DIVORCE_RATE / 2.0).exp()) {
                (self.people[wife].spouse, self.people[husband].spouse) = (None, None);
                self.count("divorces");
            }
        }
    }

    fn deaths(&mut self) {
        let living = self.living();
        for &id in &living {
            let chance = 1.0 - (-DEATH_RATES[usize::from(self.people[id].female)]).exp();
            if self.age(id) >= 0 && (self.age(id) == 119 || self.random.random_bool(chance)) {
                self.people[id].dead = true;
                self.count("deaths");
            }
        }
        for id in living {
            if !self.people[id].dead
                && self.people[id].spouse.is_some_and(|spouse| self.people[spouse].dead)
            {
                let person = &mut self.people[id];
                (person.spouse, person.widowed, person.ever_widowed) = (None, true, true);
                self.count("widowings");
            }
        }
    }

    fn marriages(&mut self, earlier: &[BTreeMap<i32, Vec<usize>>; 2]) {
        let mut now = [false, true].map(|female| self.unmarried(female));
        let pairs: Vec<_> = (17..80)
            .flat_map(|groom| (groom - 7..=groom + 3).map(move |bride| (groom, bride)))
            .collect();
        let mut expected: Vec<f64> = vec![0.0; pairs.len()];
        for _ in 0..6 {
            let mut exposed = [0, 1].map(|sex| {
                (0..90)
                    .map(|age| (earlier[sex][&age].len() + now[sex][&age].len()) as f64 / 2.0)
                    .collect::<Vec<_>>()
            });
            for (&(groom, bride), marriages) in pairs.iter().zip(&expected) {
                exposed[0][groom as usize] -= marriages / 2.0;
                exposed[1][bride as usize] -= marriages / 2.0;
            }
            let root = |sex: usize, age: i32| (exposed[sex][age as usize].max(0.0) + 0.25).sqrt();
            let rate = |a, b| {
                (marriage_rate(a, b) + marriage_rate(a + 1, b + 1)) / 3.0
                    + (marriage_rate(a + 1, b) + marriage_rate(a, b + 1)) / 6.0
            };
            expected = pairs
                .iter()
                .map(|&(groom, bride)| rate(groom, bride) * root(0, groom) * root(1, bride))
                .collect();
        }
        for ((groom_age, bride_age), marriages) in pairs.into_iter().zip(expected) {
            let men = now[0][&groom_age].clone();
            for &groom in &men {
                if !self.random.random_bool((marriages / men.len() as f64).min(1.0)) {
                    continue;
                }
                let Some(bride) = self.pick(&now[1][&bride_age]) else { continue };
                for (sex, age, id, spouse) in
                    [(0, groom_age, groom, bride), (1, bride_age, bride, groom)]
                {
                    now[sex].get_mut(&age).unwrap().retain(|&other| other != id);
                    (self.people[id].spouse, self.people[id].widowed) = (Some(spouse), false);
                }
                self.count("marriages");
            }
        }
    }

    /// The measures of the last 1 January, after the events of the years before it.
    fn measures(mut self) -> BTreeMap<&'static str, f64> {
        let living = self.living();
        let mut children = vec![Vec::new(); self.people.len()];
        for &id in &living {
            self.people[id]
                .parents
                .into_iter()
                .flatten()
                .for_each(|parent| children[parent].push(id));
        }
        let mean = |ages: std::ops::Range<i32>, value: &dyn Fn(usize, &Person) -> usize| {
            let women: Vec<_> = living
                .iter()
                .filter(|&&id| self.people[id].female && ages.contains(&self.age(id)))
                .collect();
            women.iter().map(|&&id| value(id, &self.people[id])).sum::<usize>() as f64
                / women.len() as f64
        };
        let alive = |ids: [Option<usize>; 2]| {
            ids.into_iter().flatten().filter(|&id| !self.people[id].dead).count()
        };
        let siblings = |_, person: &Person| {
            person
                .parents
                .iter()
                .flatten()
                .flat_map(|&parent| &children[parent])
                .collect::<std::collections::BTreeSet<_>>()
                .len()
                - 1
        };
        let cohort: Vec<_> = self
            .people
            .iter()
            .filter(|person| person.female && (2000..2010).contains(&person.born))
            .collect();
        let measures = [
            ("population", living.len() as f64),
            (
                "married",
                living.iter().filter(|&&id| self.people[id].spouse.is_some()).count() as f64,
            ),
            ("widowed", living.iter().filter(|&&id| self.people[id].widowed).count() as f64),
            ("parents", mean(30..50, &|_, person| alive(person.parents))),
            (
                "grandparents",
                mean(0..20, &|_, person| {
                    person
                        .parents
                        .iter()
                        .flatten()
                        .map(|&parent| alive(self.people[parent].parents))
                        .sum()
                }),
            ),
            ("siblings", mean(30..50, &siblings)),
            ("children", mean(50..80, &|id, _| children[id].len())),
            (
                "no_spouse_no_child",
                mean(50..80, &|id, person| {
                    usize::from(person.spouse.is_none() && children[id].is_empty())
                }),
            ),
            (
                "ever_widowed",
                cohort.iter().filter(|person| person.ever_widowed).count() as f64
                    / cohort.len() as f64,
            ),
        ];
        self.events.extend(measures);
        self.events
    }
}

fn reference(seed: u64) -> BTreeMap<&'static str, f64> {
    let founder = |index: usize| Person {
        female: index.is_multiple_of(2),
        born: 1999 - (index / 2 / PER_AGE) as i32,
        ..Person::default()
    };
    let people = (0..2 * PER_AGE * STARTING_AGES as usize).map(founder).collect();
    let mut model = Model {
        random: ChaCha8Rng::seed_from_u64(seed),
        people,
        year: 2000,
        events: BTreeMap::new(),
    };
    (0..YEARS).for_each(|_| model.step());
    model.measures()
}

/// The engine's measures from one run of `REPLICATIONS`: each replication's totals, and the pooled rest.
fn engine() -> BTreeMap<&'static str, Vec<f64>> {
    let people =
        by_age("persons", |age| if age < f64::from(STARTING_AGES) { PER_AGE as f64 } else { 0.0 });
    let fertility = format!("age,rate\n20-39,{}\n", birth_rate(20));
    let cells = (18..80).flat_map(|groom| {
        (18..80).map(move |bride| format!("{groom},{bride},{}\n", marriage_rate(groom, bride)))
    });
    let marriage = format!("husband_age,wife_age,rate\n{}", cells.collect::<String>());
    let divorce = format!("husband_age,wife_age,rate\n15+,15+,{DIVORCE_RATE}\n");
    let mortality = constant_mortality(DEATH_RATES[0], DEATH_RATES[1]);
    let tables = [
        ("population", &*people, ""),
        ("mortality", &mortality, ""),
        ("fertility", &fertility, "boys_per_girl = 1"),
        ("marriage", &marriage, ""),
        ("divorce", &divorce, ""),
    ];
    let folder = world(2000 + YEARS, &tables);
    folder.succeed(&format!("run world.toml --agents full --replications {REPLICATIONS} --kin-agents full --kin-every 1000 --out run"));

    let mut measures = BTreeMap::new();
    let totals = folder.table("run/totals.csv");
    let replications =
        || totals.chunks(YEARS as usize + 1).map(|years| years.split_last().unwrap());
    for stock in ["population", "married", "widowed"] {
        measures.insert(stock, replications().map(|(last, _)| last.number(stock)).collect());
    }
    for event in ["births", "deaths", "marriages", "divorces", "widowings"] {
        measures.insert(
            event,
            replications()
                .map(|(_, before)| before.iter().map(|year| year.number(event)).sum())
                .collect(),
        );
    }
    let kin = folder.table("run/kin.csv");
    for (measure, ages) in [
        ("parents", 30.0..50.0),
        ("grandparents", 0.0..20.0),
        ("siblings", 30.0..50.0),
        ("children", 50.0..80.0),
        ("no_spouse_no_child", 50.0..80.0),
    ] {
        let rows = || {
            kin.iter().filter(|row| {
                row.number("year") == f64::from(2000 + YEARS)
                    && row.text("sex") == "female"
                    && ages.contains(&row.number("age"))
            })
        };
        let total: f64 = rows().map(|row| row.number(measure) * row.number("agents")).sum();
        measures.insert(measure, vec![total / rows().map(|row| row.number("agents")).sum::<f64>()]);
    }
    // The engine's cohort starts at age 0, so those who die in their year of birth are put back.
    let cohorts = folder.table("run/widowhood_cohorts.csv");
    let infants = (1.0 - (-DEATH_RATES[1]).exp()) / DEATH_RATES[1];
    measures.insert(
        "ever_widowed",
        vec![
            infants
                * row(&cohorts, &[("sex", "female"), ("cohort", "2000")]).number("ever_widowed"),
        ],
    );
    measures
}

fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (
        mean,
        values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
            / (values.len() as f64 - 1.0),
    )
}

#[test]
fn the_engine_agrees_with_the_person_by_person_model() {
    let references: Vec<_> = (0..REPLICATIONS as u64).map(reference).collect();
    for (measure, fast) in engine() {
        let (slow_mean, slow_variance) =
            mean_and_variance(&references.iter().map(|run| run[measure]).collect::<Vec<_>>());
        let (fast_mean, fast_variance) = mean_and_variance(&fast);
        let error = (2.0 * slow_variance / REPLICATIONS as f64).sqrt();
        println!("{measure}: {fast_mean:.4} against {slow_mean:.4}, standard error {error:.4}");
        assert_near(fast_mean, slow_mean, 4.0 * error, measure);
        if fast.len() > 1 {
            // The logarithm of a ratio of two variances has the standard error √(4 / (n - 1)).
            assert_near(
                (fast_variance / slow_variance).ln(),
                0.0,
                4.0 * (4.0 / (REPLICATIONS as f64 - 1.0)).sqrt(),
                measure,
            );
        }
    }
}
