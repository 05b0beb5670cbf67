//! Deaths, and what any exit does to the partner who stays.

use super::chance::{Sieve, Stream};
use super::couples::UnionEnd;
use super::person::{Exit, Person, PersonId};
use super::pools::Pool;
use super::shard::Shard;
use crate::demography::{Age, BySex, Marital, Status};
use crate::model::{Event, deaths};
use crate::rates::Mortality;

impl Shard {
    pub(super) fn deaths(&mut self, mortality: &Mortality, stream: &mut Stream) {
        let census = self.census();
        let chances = BySex::from_fn(|sex| deaths::chances(mortality, &census, sex));
        let mut dying = std::mem::take(&mut self.chosen);
        dying.clear();
        let mut sieve = Sieve::new(stream);
        for (group, status) in self.kinds() {
            let chances = &chances[group.sex()][status.legal() as usize];
            for age in census[(group, status)].span().map(Age::from_slot) {
                let pool = Pool::new(group, status, self.year.cohort_aged(age));
                sieve.sift(stream, self.pools.size(pool), chances[age], |place| {
                    dying.push(self.pools.take(&mut self.people, (pool, place)));
                });
            }
        }
        self.remove(&dying, Exit::Death);
        self.chosen = dying;
    }

    /// Ends the stay of people who are already out of their pools. All go at once, so someone
    /// whose partner is also among them is not widowed.
    pub(super) fn remove(&mut self, leaving: &[PersonId], exit: Exit) {
        let died = exit == Exit::Death;
        let (event, married_event, end, left_event) = match exit {
            Exit::Death => (Event::Death, Event::MarriedDeath, UnionEnd::Death, Event::Widowing),
            _ => (
                Event::Emigration,
                Event::MarriedEmigration,
                UnionEnd::Emigration,
                Event::LeftBehind,
            ),
        };
        let (mut partnered, mut count) = (vec![PersonId::NOBODY; leaving.len()], 0);
        for &id in leaving {
            let person = &mut self.people[id];
            (person.exit, person.exit_year) = (exit, self.year);
            let Person { partner, group, status, born, .. } = *person;
            let age = self.year.age_of(born);
            self.count(event, group, age, 1);
            self.count(married_event, group, age, u32::from(status == Status::Married));
            self.count(
                Event::WidowedDeath,
                group,
                age,
                u32::from(died & (status.legal() == Marital::Widowed)),
            );
            self.people.prefetch(partner);
            partnered[count] = id;
            count += usize::from(partner.is_somebody());
        }
        partnered.truncate(count);
        partnered
            .iter()
            .for_each(|&id| self.pools.prefetch_removal(&self.people, self.people[id].partner));
        for id in partnered {
            let partner = self.people[id].partner;
            if !partner.is_somebody() {
                continue;
            }
            self.part(id, end);
            if self.people[partner].is_present() {
                let status = self.people[partner].status;
                self.record_if(status == Status::Married, left_event, partner);
                self.pools.remove(&mut self.people, partner);
                self.settle(
                    partner,
                    if died { status.on_bereavement() } else { status.on_parting() },
                );
                if died && status == Status::Married {
                    let first_widowed = &mut self.people[partner].first_widowed;
                    *first_widowed = self.year.min(*first_widowed);
                }
            }
        }
    }
}
