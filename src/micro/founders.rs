//! The starting population: the real one, scaled down and rounded without bias.

use super::chance::{Rounding, Stream};
use super::person::{Entry, PersonId};
use super::pool::{Category, Pool};
use super::pools::Taken;
use super::shard::Shard;
use crate::demography::{Age, Couples, Group, Population, Status, UnionClass};
use std::ops::Range;

impl Shard {
    /// Returns the ids of the unpartnered of `Group::Men`, by age.
    pub(super) fn draw_founders(
        &mut self,
        population: &Population,
        agents: u32,
        stream: &mut Stream,
    ) -> Vec<Range<u32>> {
        let mut left = agents as usize;
        let mut rounding = Rounding::new(stream);
        for Couples { class, grid } in &population.couples {
            for first in Age::living() {
                let (row, mut ages) = (grid.row(first).scaled(self.scale), Vec::new());
                rounding
                    .spread(&row.0, row.total(), |slot| ages.push([first, Age::from_slot(slot)]));
                ages.truncate(left / 2);
                left -= 2 * ages.len();
                self.admit_couples(*class, &ages, Entry::Founder);
            }
        }
        // The unpartnered make up the exact number of agents.
        let unpartnered: f64 =
            population.unpartnered.as_flattened().iter().map(|ages| ages.total()).sum();
        let scale = if unpartnered > 0.0 { left as f64 / unpartnered } else { 0.0 };
        let (mut rounding, mut men) = (Rounding::new(stream), Vec::new());
        for age in Age::living() {
            for (group, by_status) in Group::ALL.into_iter().zip(&population.unpartnered) {
                let first = self.people.rows() as u32;
                for (status, people) in Status::UNPARTNERED.into_iter().zip(by_status) {
                    let pool = self.pool(Category::new(group, status), age);
                    self.admit(pool, rounding.next(people[age] * scale), Entry::Founder);
                }
                men.extend((group == Group::Men).then(|| first..self.people.rows() as u32));
            }
        }
        men
    }

    /// Adds so many people without partners, and returns their ids.
    #[inline]
    pub(super) fn admit(&mut self, pool: Pool, count: usize, entry: Entry) -> Range<u32> {
        let ids = self.enrol(pool, count, entry);
        self.pools.add_all(pool, ids.clone().map(PersonId));
        ids
    }

    /// Adds couples who are already partners. Those of the same ages should come together.
    pub(super) fn admit_couples(
        &mut self,
        class: UnionClass,
        ages: &[[Age; 2]],
        entry: Entry,
    ) -> Vec<[Taken; 2]> {
        let mut couples = vec![[Taken::default(); 2]; ages.len()];
        for side in 0..2 {
            let category = Category::of_partner(class.market, side, class.statuses[side]);
            let mut couples = couples.iter_mut();
            for alike in ages.chunk_by(|one, other| one[side] == other[side]) {
                let pool = self.pool(category, alike[0][side]);
                for (id, couple) in self.enrol(pool, alike.len(), entry).zip(&mut couples) {
                    couple[side] = Taken { id: PersonId(id), pool };
                }
            }
        }
        self.add_couples(&couples, None);
        couples
    }
}
