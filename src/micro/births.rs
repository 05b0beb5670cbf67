//! Births: who has the children, and which of them die before the year ends.

use super::binomial::binomial;
use super::cell::{Categories, Category};
use super::chance::{Rounding, Stream};
use super::person::{Entry, Exit, PersonId};
use super::plan::Plan;
use super::shard::Shard;
use crate::demography::{Age, Group, Sex, Status};
use crate::model::{Half, Targets, births};

impl Shard {
    #[inline(never)]
    pub(super) fn births(
        &mut self,
        plan: &Plan,
        half: Half,
        targets: Option<&Targets>,
        stream: &mut Stream,
    ) {
        let index = plan.layout.index_of(self.year);
        let (chances, rates) = (&plan.years[index].birth_chances, &plan.rates.years[index]);
        self.childbearing.this_years_mothers.make_room_for(self.people.rows());
        let mothers = match targets {
            None => self.draw_mothers(&chances[half as usize], stream),
            Some(targets) => self.aligned_mothers(targets, (half, &chances[half as usize]), stream),
        };
        let mut parents = self.with_fathers(mothers, stream);

        stream.fall_in_step();
        let shares = births::group_shares(&rates.fertility, &plan.rates.rules);
        let (groups, mut left) = (plan.layout.groups(), &mut parents[..]);
        for (nth, &group) in groups.iter().enumerate() {
            let theirs;
            (theirs, left) = split_off(left, &shares[nth..groups.len()], stream);
            let chance = rates.mortality.probability[group.sex()][Age::NEWBORN];
            let deaths = match targets {
                None => binomial(theirs.len() as u32, chance, stream) as usize,
                Some(_) => Rounding::new(stream).next(theirs.len() as f64 * chance),
            };
            self.add_children(group, theirs, deaths, stream);
        }
    }

    pub(super) fn women(&self) -> Categories {
        self.categories.only(|category| category.group().sex() == Sex::Female)
    }

    /// Adds a child for each pair of `parents`. So many of them die before the year ends.
    fn add_children(
        &mut self,
        group: Group,
        parents: &[[PersonId; 2]],
        deaths: usize,
        stream: &mut Stream,
    ) {
        let cell = Category::new(group, Status::Single).aged(Age::NEWBORN);
        let earlier = self.living.size(cell);
        let ids = self.admit(cell, parents.len(), Entry::Birth);
        self.people.parents.rows_mut(ids).copy_from_slice(parents);
        let alive = (1..=parents.len()).rev().take(deaths);
        let seats = alive.map(|alive| cell.pool().seat(earlier + stream.below(alive)));
        let dead = Vec::from_iter(seats.map(|seat| self.living.take(seat)));
        self.see_off(&dead, Exit::Death);
    }
}

/// Those of `births` that chance gives to the first of some `shares`, and the others.
#[inline(never)]
fn split_off<'a, T: Copy>(
    births: &'a mut [T],
    shares: &[f64],
    stream: &mut Stream,
) -> (&'a mut [T], &'a mut [T]) {
    let others: f64 = shares[1..].iter().sum();
    if others == 0.0 {
        return (births, &mut []);
    }
    let (words_below, mut count) = ((shares[0] / (shares[0] + others) * 4_294_967_296.0) as u64, 0);
    let words = stream.words(births.len());
    for (place, &word) in words[..births.len()].iter().enumerate() {
        births.swap(count, place);
        count += usize::from(u64::from(word) < words_below);
    }
    births.split_at_mut(count)
}
