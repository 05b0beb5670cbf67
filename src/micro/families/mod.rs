//! Mothers and fathers for the founders, living or dead, as `model::ancestry` describes them.
//!
//! A child takes any woman of the mother's cohort who was alive at the birth. So siblings arise
//! by chance, as they do in the simulated years, and a dead woman gets a record only once she
//! is somebody's mother.

mod cohorts;
mod fathers;
mod in_laws;
mod mothers;
mod parentage;
mod women;

pub use parentage::Parentage;

use super::chance::{Stream, below};
use super::founders::Founders;
use super::person::PersonId;
use super::plan::Plan;
use super::shard::Shard;
use crate::demography::{Age, Group, Year};
use cohorts::Cohorts;
use fathers::{Fatherless, Fathers};
use mothers::Death;
pub use women::Women;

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
    /// The children's birth year.
    year: Year,
    /// Their parents so far, in the order of the mothers' cohorts.
    parents: Vec<[PersonId; 2]>,
    /// Likewise their mothers, as indexes of [`Search::women`].
    mothers: Vec<u32>,
    /// One for each run of children whose mothers are alike.
    runs: Vec<Fathers<'a>>,
    /// Where each run ends.
    ends: Vec<usize>,
    fatherless: Tray<Fatherless>,
    /// The parents who have been given ids, and are yet to be given rows.
    dead: Tray<Death>,
}

/// A list with room beyond its end, to which an item can be added or not without a branch.
#[derive(Default)]
struct Tray<T> {
    items: Vec<T>,
    count: usize,
}

impl<T: Copy + Default> Tray<T> {
    /// Leaves it empty, with room for so many.
    fn clear(&mut self, room: usize) {
        self.items.resize(self.items.len().max(room + 1), T::default());
        self.count = 0;
    }

    #[inline(always)]
    fn add_if(&mut self, is_wanted: bool, item: T) {
        self.items[self.count] = item;
        self.count += usize::from(is_wanted);
    }

    fn all(&self) -> &[T] {
        &self.items[..self.count]
    }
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
            year: start,
            parents: Vec::new(),
            mothers: Vec::new(),
            runs: Vec::new(),
            ends: Vec::new(),
            fatherless: Tray::default(),
            dead: Tray::default(),
        };
        // Oldest first, so that a mother's children come in the order of their births.
        for age in Age::living().rev() {
            let children = founders.aged(age);
            search.find_mothers(start.cohort_aged(age), children.len());
            search.find_fathers();
            search.shuffle();
            let Search { shard, parents, .. } = &mut search;
            shard.childbearing.raise_parities(parents.iter().map(|&[mother, _]| mother));
            shard.people.parents.rows_mut(children).copy_from_slice(parents);
        }
        search.shard.part_close_kin(search.stream);

        // Children who died before the start leave no mark on the run, so that they may be left out.
        while grandparents && known < search.shard.people.rows() {
            let mut cohorts = vec![Vec::new(); OLDEST_ANCESTOR_WITH_PARENTS.0 as usize + 1];
            let people = &search.shard.people;
            for id in (known as u32..people.rows() as u32).map(PersonId) {
                let age = start.age_of(people.origins[id].born);
                cohorts.get_mut(age.0 as usize).into_iter().for_each(|cohort| cohort.push(id));
            }
            known = people.rows();
            for (age, ancestors) in cohorts.iter().enumerate().rev() {
                search.find_mothers(start.cohort_aged(Age(age as i16)), ancestors.len());
                search.drop_fathers_too_young();
                search.find_fathers();
                search.shuffle();
                for (&child, &parents) in ancestors.iter().zip(&search.parents) {
                    search.shard.people.parents[child] = parents;
                }
            }
        }
        self.possible_mothers = search.women;
    }
}

impl Search<'_> {
    /// Puts the parents in a random order, since the children are in that of their statuses.
    #[inline(never)]
    fn shuffle(&mut self) {
        let parents = &mut self.parents[..];
        for (last, word) in (0..parents.len()).zip(self.stream.words(parents.len())) {
            parents.swap(last, below(word, last + 1));
        }
    }
}
