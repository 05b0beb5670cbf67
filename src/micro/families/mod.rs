//! Mothers and fathers for the founders, living or dead, as `model::ancestry` describes them.
//!
//! A child takes any woman of the mother's cohort who was alive at the birth. So siblings arise
//! by chance, as they do in the simulated years, and a dead woman gets a record only once she
//! is somebody's mother.

mod ancestors;
mod cohorts;
mod fathers;
mod in_laws;
mod mothers;
mod parentage;
mod tray;
mod women;

pub use parentage::Parentage;
pub use women::Women;

use super::chance::{Stream, below};
use super::founders::Founders;
use super::person::PersonId;
use super::plan::Plan;
use super::shard::Shard;
use crate::demography::{Age, Group, Year};
use ancestors::Death;
use cohorts::Cohorts;
use fathers::{Claim, Fathers};
use std::ops::Range;
use tray::Tray;

/// The dead get parents too if they would be no older than this, since a parent may then be alive.
pub const OLDEST_ANCESTOR_WITH_PARENTS: Age = Age(84);
const TRIES: usize = 12;

/// The search for the parents of one cohort after another.
struct Search<'a> {
    shard: &'a mut Shard,
    parentage: &'a Parentage,
    stream: &'a mut Stream,
    founders: &'a Founders,
    living_women: Cohorts,
    living_men: Cohorts,
    women: Women,
    /// Children who died before the start leave no mark on the run, so that they may be left out.
    are_founders: bool,
    /// The children's birth year.
    year: Year,
    /// Their mothers, as indexes of [`Search::women`].
    mothers: Vec<u32>,
    /// The children whose mothers are alike, and the fathers that they can have.
    runs: Vec<(Range<usize>, Fathers<'a>)>,
    parents: Vec<[PersonId; 2]>,
    dead: Tray<Death>,
    trays: [Tray<Claim>; 2],
}

impl Shard {
    pub(super) fn draw_families(
        &mut self,
        plan: &Plan,
        founders: &Founders,
        grandparents: bool,
        stream: &mut Stream,
    ) {
        let men = self.categories.only(|category| category.group() == Group::Men);
        let (start, mut known) = (self.year, self.people.rows());
        let mut search = Search {
            living_women: Cohorts::new(self, self.women()),
            living_men: Cohorts::new(self, men),
            women: std::mem::take(&mut self.possible_mothers).cleared(),
            shard: self,
            parentage: &plan.origins.parentage,
            stream,
            founders,
            are_founders: true,
            year: start,
            mothers: Vec::new(),
            runs: Vec::new(),
            parents: Vec::new(),
            dead: Tray::default(),
            trays: Default::default(),
        };
        // Oldest first, so that a mother's children come in the order of their births.
        for age in Age::living().rev() {
            search.find_parents(age, founders.aged(age).len());
            let Search { shard, parents, .. } = &mut search;
            shard.childbearing.raise_parities(parents.iter().map(|&[mother, _]| mother));
            shard.people.parents.rows_mut(founders.aged(age)).copy_from_slice(parents);
        }
        search.shard.part_close_kin(search.stream);

        search.are_founders = false;
        while grandparents && known < search.shard.people.rows() {
            let mut cohorts = vec![Vec::new(); OLDEST_ANCESTOR_WITH_PARENTS.0 as usize + 1];
            let people = &search.shard.people;
            for id in (known as u32..people.rows() as u32).map(PersonId) {
                let age = start.age_of(people.origins[id].born());
                cohorts.get_mut(age.0 as usize).into_iter().for_each(|cohort| cohort.push(id));
            }
            known = people.rows();
            for (age, ancestors) in cohorts.iter().enumerate().rev() {
                search.find_parents(Age(age as i16), ancestors.len());
                for (&child, &parents) in ancestors.iter().zip(&search.parents) {
                    search.shard.people.parents[child] = parents;
                }
            }
        }
        self.possible_mothers = search.women;
    }
}

impl Search<'_> {
    /// Finds [`Search::parents`] for so many children of one age. They are then put in a random
    /// order, since the children are in that of their statuses.
    fn find_parents(&mut self, age: Age, children: usize) {
        self.year = self.shard.year.cohort_aged(age);
        self.find_mothers(children);
        self.find_fathers();
        let (parents, words) = (&mut self.parents[..], self.stream.words(children));
        for (last, &word) in words[..parents.len()].iter().enumerate() {
            parents.swap(last, below(word, last + 1));
        }
    }

    /// A year as a [`Woman`](women::Woman) holds it.
    #[inline(always)]
    fn years_ago(&self, year: Year) -> u8 {
        (self.shard.year - year) as u8
    }
}
