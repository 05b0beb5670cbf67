//! The starting population: the real one, scaled down and rounded without bias.

use super::chance::{Rounding, Stream};
use super::person::{Entry, Person, PersonId};
use super::shard::Shard;
use crate::demography::{Age, Couples, Group, Population, Status, UnionClass, UnionKind};

impl Shard {
    pub(super) fn draw_founders(
        &mut self,
        population: &Population,
        agents: u32,
        stream: &mut Stream,
    ) {
        let mut left = agents;
        let mut rounding = Rounding::new(stream);
        for Couples { class, grid } in &population.couples {
            for first in Age::living() {
                let row = grid.row(first).scaled(self.scale);
                rounding.spread(&row.0, row.total(), |second| {
                    if left >= 2 {
                        self.admit_couple(*class, [first, Age::from_slot(second)], Entry::Founder);
                        left -= 2;
                    }
                });
            }
        }
        // The unpartnered make up the exact number of agents.
        let unpartnered: f64 =
            population.unpartnered.as_flattened().iter().map(|ages| ages.total()).sum();
        let scale = if unpartnered > 0.0 { f64::from(left) / unpartnered } else { 0.0 };
        let mut rounding = Rounding::new(stream);
        for age in Age::living() {
            let born = self.year.cohort_aged(age);
            for (group, by_status) in Group::ALL.into_iter().zip(&population.unpartnered) {
                for (status, people) in Status::UNPARTNERED.into_iter().zip(by_status) {
                    for _ in 0..rounding.next(people[age] * scale) {
                        self.admit(Person::new(group, status, born, Entry::Founder, self.year));
                    }
                }
            }
        }
    }

    /// Adds two people who are already partners.
    #[inline]
    pub(super) fn admit_couple(
        &mut self,
        class: UnionClass,
        ages: [Age; 2],
        entry: Entry,
    ) -> [PersonId; 2] {
        let partners = [0, 1].map(|side| {
            let (group, born) = (class.market.sides()[side], self.year.cohort_aged(ages[side]));
            self.people.push(Person::new(group, class.statuses[side], born, entry, self.year))
        });
        let married = class.statuses[0] == Status::Married;
        self.join(
            partners,
            if married { UnionKind::Marriage } else { UnionKind::Cohabitation },
            None,
        );
        partners
    }
}
