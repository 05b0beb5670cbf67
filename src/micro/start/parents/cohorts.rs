//! Which cohorts of parents have a living member. A shard has few of the very old, so among them
//! the next younger cohort stands in for an empty one.

use crate::demography::{Age, Year};
use crate::micro::store::{Categories, State};

const VERY_OLD: Age = Age(85);
/// No stand-in was younger than this many years at the birth.
const SHORTEST_GENERATION: i16 = 15;
const NEARLY_EXTINCT: f64 = 0.005;

pub struct Cohorts {
    start: Year,
    /// By age at the start.
    has_members: Vec<bool>,
}

impl Cohorts {
    pub fn new(state: &State, categories: Categories) -> Self {
        let has_members = |age| categories.clone().any(|of| state.living.size(of.aged(age)) > 0);
        Self { start: state.year, has_members: Age::living().map(has_members).collect() }
    }

    /// The nearest age with members, from `age` down to `youngest`, or to the very old.
    #[inline]
    fn nearest(&self, age: Age, youngest: Age) -> Option<Age> {
        if self.has_members.get(age.0 as usize) == Some(&true) {
            return Some(age);
        }
        let ages = youngest.max(VERY_OLD).min(age).through(age.min(Age::OLDEST));
        ages.rev().find(|age| self.has_members[age.0 as usize])
    }

    /// The age of the founders among whom a child finds a living parent of the cohort `born`.
    #[inline]
    pub fn for_parent(&self, born: Year, child_born: Year) -> Option<Age> {
        self.nearest(self.start.age_of(born), self.start.age_of(child_born) + SHORTEST_GENERATION)
    }

    /// Whether a cohort, of which the share `survival` should be alive, has nobody in the shard.
    /// Its living parents are then unknown, so its dead must be too, or all the known would be dead.
    #[inline(always)]
    pub fn is_missing(&self, born: Year, survival: impl FnOnce() -> f64) -> bool {
        let age = self.start.age_of(born);
        self.has_members.get(age.0 as usize) == Some(&false)
            && survival() > NEARLY_EXTINCT
            && self.nearest(age, VERY_OLD).is_none()
    }
}
