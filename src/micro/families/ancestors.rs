//! The parents who died before the start. They get their ids at once, and their rows together.

use super::Search;
use crate::demography::{Group, Marital, Year};
use crate::micro::person::{Entry, Exit, Fate, Origin};
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Death {
    /// The place of a child among its cohort's.
    pub child: u32,
    pub born: Year,
    /// The earliest year in which it can have been.
    pub alive_in: Year,
    /// The share of the cohort that lived longer.
    pub rank: f32,
}

impl Default for Death {
    fn default() -> Self {
        Self { child: 0, born: Year(0), alive_in: Year(0), rank: 0.0 }
    }
}

impl Search<'_> {
    /// Gives rows to [`Search::dead`], who are of one `group`, and returns their ids.
    #[inline(never)]
    pub(super) fn bury(&mut self, group: Group) -> Range<u32> {
        let (dead, people, parentage) = (self.dead.all(), &mut self.shard.people, self.parentage);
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
}
