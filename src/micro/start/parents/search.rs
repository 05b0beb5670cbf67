//! What the search for mothers and the search for fathers share.

use super::cohorts::Cohorts;
use super::parentage::Parentage;
use super::paternity::Fathers;
use super::women::{Women, years_ago};
use crate::demography::{Marital, SexClass, Year};
use crate::micro::sampling::{Selection, Stream};
use crate::micro::start::founders::Founders;
use crate::micro::store::{Entry, Exit, Fate, Origin, PersonId, State};
use std::ops::Range;

/// The search for the parents of one cohort after another.
pub struct Search<'a> {
    pub state: &'a mut State,
    pub parentage: &'a Parentage,
    pub stream: &'a mut Stream,
    pub founders: &'a Founders,
    pub living_women: Cohorts,
    pub living_men: Cohorts,
    pub women: Women,
    /// Children who died before the start leave no mark on the run, so that they may be left out.
    pub are_founders: bool,
    /// The children's birth year.
    pub year: Year,
    /// Their mothers, as indexes of [`Search::women`].
    pub mothers: Vec<u32>,
    /// The children whose mothers are alike, and the fathers that they can have.
    pub runs: Vec<(Range<usize>, Fathers<'a>)>,
    pub parents: Vec<[PersonId; 2]>,
    pub dead: Selection<Death>,
    /// The children of [`Search::dead`] fathers.
    pub of_dead_men: Selection<u32>,
    pub fatherless: Selection<u32>,
    /// Children whose father is a living man other than the mother's partner, and his birth year.
    pub of_other_men: Selection<(u32, i16)>,
}

/// A parent who died before the start. They get their ids at once, and their rows together.
#[derive(Clone, Copy, Debug)]
pub struct Death {
    pub born: Year,
    /// The earliest year in which it can have been.
    pub alive_in: Year,
    /// The share of the cohort that lived longer.
    pub rank: f32,
}

impl Default for Death {
    fn default() -> Self {
        Self { born: Year(0), alive_in: Year(0), rank: 0.0 }
    }
}

impl Search<'_> {
    /// Gives rows to [`Search::dead`], who are of one `group`, and returns their ids.
    #[inline(never)]
    pub fn add_dead(&mut self, group: SexClass) -> Range<u32> {
        let (dead, people, parentage) = (self.dead.all(), &mut self.state.people, self.parentage);
        let origin = |dead: &Death| {
            Origin::new(dead.born, group, Entry::Ancestor, dead.born, Marital::Single)
        };
        let ids = people.extend(dead.iter().map(origin));
        for (fate, dead) in people.fates.rows_mut(ids.clone()).iter_mut().zip(dead) {
            let year = parentage.year_of_death(group.sex(), dead.born, dead.alive_in, dead.rank);
            *fate = Fate::new(Exit::Death, year);
        }
        ids
    }

    #[inline(always)]
    pub fn years_ago(&self, year: Year) -> u8 {
        years_ago(self.state.year, year)
    }
}
