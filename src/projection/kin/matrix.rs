//! The two-sex, time-varying matrix model of kinship (Caswell and Song 2021; Caswell 2022):
//!
//! ```text
//! k(x + 1, t + 1) = U(t) k(x, t) + recruits(x, t)
//! ```
//!
//! Older and younger kin of a kind follow one linear rule, so they share a vector. A vector is held
//! by the kin's year of birth and divided by their cohort's survival. U then changes no vector, only
//! the one table of [`Kinship::alive`], and a year costs a few inner products for each age.

use crate::demography::{Age, ByAge, BySex, Sex, Year, dot};
use std::collections::VecDeque;
use std::ops::Range;

/// The years of birth that a person's living kin can have.
const COHORTS: usize = 2 * Age::COUNT;

/// Siblings, and all who are reached through them, share a mother.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Parents,
    Grandparents,
    GreatGrandparents,
    Siblings,
    Nieces,
    Aunts,
    Cousins,
    /// Of a person of this sex, one to three generations down.
    Descendants(Sex, usize),
}

impl Relation {
    const COUNT: usize = 13;

    fn index(self) -> usize {
        match self {
            Self::Parents => 0,
            Self::Grandparents => 1,
            Self::GreatGrandparents => 2,
            Self::Siblings => 3,
            Self::Nieces => 4,
            Self::Aunts => 5,
            Self::Cousins => 6,
            Self::Descendants(sex, generation) => 6 + 3 * sex as usize + generation,
        }
    }
}

/// One year's rates, by age on its 1 January.
#[derive(Clone, Debug, Default)]
pub struct KinRates {
    /// U: the chance of living to the next 1 January.
    pub survival: BySex<ByAge>,
    /// F: births for each person alive on 1 January.
    pub births: BySex<ByAge>,
    /// The same for someone who is known to outlive the year.
    pub births_of_survivors: BySex<ByAge>,
    pub sexes_at_birth: BySex<f64>,
    /// π: the shares of the year's births by the age of the mother, and of the father.
    pub parents: BySex<ByAge>,
    /// The part of each share whose parent outlives the year.
    pub surviving_parents: BySex<ByAge>,
}

/// The expected kin of one kind and sex.
#[derive(Clone, Copy, Debug, Default)]
pub struct Expected {
    pub living: f64,
    /// The sum of their ages.
    pub years: f64,
    /// Those who died in the year of the person's birth, or since.
    pub lost: f64,
}

#[derive(Clone)]
struct Vector {
    /// From the last cohort that the person can live to see, backwards.
    by_cohort: [f64; COHORTS],
    /// Those alive on 1 January of the person's birth year, and all born since.
    ever: f64,
}

/// The kin of those born in one year.
struct Focal {
    born: Year,
    kin: Vec<BySex<Vector>>,
}

impl Focal {
    /// Where a vector has the ages of 1 January of `year`.
    fn ages(&self, year: Year) -> Range<usize> {
        let first = Age::COUNT - (year - self.born) as usize;
        first..first + Age::COUNT
    }

    fn by_age(&self, relation: Relation, sex: Sex, year: Year) -> &[f64] {
        &self.kin[relation.index()][sex].by_cohort[self.ages(year)]
    }
}

/// The kin of people of every age on one 1 January.
pub struct Kinship {
    pub year: Year,
    /// The share of each cohort that is alive.
    alive: BySex<ByAge>,
    /// By age.
    people: VecDeque<Focal>,
}

impl Kinship {
    /// Nobody has kin yet. Three generations must pass before all kinds are complete.
    pub fn new(year: Year) -> Self {
        Self { year, alive: BySex([ByAge([1.0; Age::COUNT]); 2]), people: VecDeque::new() }
    }

    pub fn expected(&self, age: Age, relation: Relation, sex: Sex) -> Expected {
        let Some(focal) = self.people.get(age.0 as usize) else { return Expected::default() };
        let (by_age, mut living, mut years) = (focal.by_age(relation, sex, self.year), 0.0, 0.0);
        for age in Age::living() {
            let kin = by_age[age.slot()] * self.alive[sex][age];
            living += kin;
            years += kin * f64::from(age.0);
        }
        Expected { living, years, lost: (focal.kin[relation.index()][sex].ever - living).max(0.0) }
    }

    /// Carries everyone's kin to the next 1 January, and adds those born in the year.
    pub fn step(&mut self, rates: &KinRates) {
        let next = BySex::from_fn(|sex| {
            let mut next = self.alive[sex].times(&rates.survival[sex]).aged();
            next[Age::NEWBORN] = 1.0;
            next
        });
        self.recruit(rates);
        let newborn = self.newborn(rates, &next);
        self.people.push_front(newborn);
        self.people.truncate(Age::COUNT - 1);
        (self.year, self.alive) = (self.year + 1, next);
    }

    /// As [`Kinship::step`], in the timing of the published model: a newborn's first 1 January finds
    /// its kin as its parents had them a year earlier, neither older nor fewer.
    pub fn step_in_whole_years(&mut self, rates: &KinRates) {
        let before = self.alive;
        self.step(rates);
        let ages = self.people[0].ages(self.year);
        for (kin, sex) in (0..Relation::COUNT).flat_map(|kin| Sex::ALL.map(|sex| (kin, sex))) {
            let by_age = &mut self.people[0].kin[kin][sex].by_cohort[ages.start..];
            for slot in 1..Age::COUNT {
                by_age[slot] =
                    ratio(by_age[slot + 1] * before[sex].0[slot], self.alive[sex].0[slot]);
            }
        }
    }

    fn recruit(&mut self, rates: &KinRates) {
        use Relation::*;
        let year = self.year;
        let births = BySex::from_fn(|sex| rates.births[sex].times(&self.alive[sex]));
        let fertile = BySex::from_fn(|sex| births[sex].span());
        for focal in &mut self.people {
            let by = |relation, sex: Sex| {
                let ages = fertile[sex].clone();
                dot(&focal.by_age(relation, sex, year)[ages.clone()], &births[sex].0[ages])
            };
            let by_both = |relation| by(relation, Sex::Female) + by(relation, Sex::Male);
            let descendants = Sex::ALL.map(|sex| {
                [
                    (Descendants(sex, 1), rates.births_of_survivors[sex][year.age_of(focal.born)]),
                    (Descendants(sex, 2), by_both(Descendants(sex, 1))),
                    (Descendants(sex, 3), by_both(Descendants(sex, 2))),
                ]
            });
            let others = [
                (Siblings, by(Parents, Sex::Female)),
                (Aunts, by(Grandparents, Sex::Female)),
                (Nieces, by_both(Siblings)),
                (Cousins, by_both(Aunts)),
            ];
            let newborn = focal.ages(year).start;
            for &(relation, born) in descendants.as_flattened().iter().chain(&others) {
                for sex in Sex::ALL {
                    let vector = &mut focal.kin[relation.index()][sex];
                    vector.by_cohort[newborn] = born * rates.sexes_at_birth[sex];
                    vector.ever += vector.by_cohort[newborn];
                }
            }
        }
    }

    /// The kin of the year's newborn are those of their parents, averaged over π.
    fn newborn(&self, rates: &KinRates, next: &BySex<ByAge>) -> Focal {
        use Relation::*;
        let none = BySex::from_fn(|_| Vector { by_cohort: [0.0; COHORTS], ever: 0.0 });
        let mut newborn = Focal { born: self.year, kin: vec![none; Relation::COUNT] };
        let ages = newborn.ages(self.year);
        let mothers = &rates.parents[Sex::Female];
        let either = &mothers.plus(&rates.parents[Sex::Male]);
        let inherited = [
            (Grandparents, Parents, either),
            (GreatGrandparents, Grandparents, either),
            (Aunts, Siblings, either),
            (Cousins, Nieces, either),
            (Siblings, Descendants(Sex::Female, 1), mothers),
            (Nieces, Descendants(Sex::Female, 2), mothers),
        ];
        for sex in Sex::ALL {
            for (relation, theirs, shares) in inherited {
                let vector = &mut newborn.kin[relation.index()][sex];
                let by_age = &mut vector.by_cohort[ages.clone()];
                for (parent, &share) in self.people.iter().zip(&shares.0[1..]) {
                    if share > 0.0 {
                        let kin = parent.by_age(theirs, sex, self.year);
                        (0..Age::COUNT).for_each(|slot| by_age[slot] += share * kin[slot]);
                    }
                }
                // A woman bears once in a year, so her child of this year is the person.
                if relation == Siblings {
                    by_age[Age::NEWBORN.slot()] = 0.0;
                }
                vector.ever = dot(by_age, &self.alive[sex].0);
            }
            let parents = &mut newborn.kin[Parents.index()][sex];
            parents.ever = rates.parents[sex].total();
            for slot in 0..Age::COUNT - 1 {
                parents.by_cohort[ages.start + slot] =
                    ratio(rates.surviving_parents[sex].0[slot], next[sex].0[slot + 1]);
            }
        }
        newborn
    }
}

/// Zero for a cohort that has died out.
pub(super) fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
