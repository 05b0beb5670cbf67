//! Deaths, and what any exit does to the partner who stays.

use super::chance::{Sieve, Stream};
use super::couples::UnionEnd;
use super::person::{Exit, Person, PersonId};
use super::pools::{Pool, Pools};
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
        let (mut sieve, mut seats) = (Sieve::new(stream), Vec::with_capacity(dying.capacity()));
        for (group, status) in self.kinds() {
            let chances = &chances[group.sex()][status.legal() as usize];
            for age in census[(group, status)].span().map(Age::from_slot) {
                let pool = Pool::new(group, status, self.year.cohort_aged(age));
                let members = self.pools.members(pool);
                sieve.sift(stream, members.len(), chances[age], |place| {
                    Pools::reserve(members, pool, place, &mut seats)
                });
            }
        }
        self.pools.take_all(&mut self.people, &seats, &mut dying);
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
        let (mut partnered, mut count) = (vec![[PersonId::NOBODY; 2]; leaving.len()], 0);
        for (place, &id) in leaving.iter().enumerate() {
            self.people.prefetch_ahead(leaving, place);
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
            partnered[count] = [id, partner];
            count += usize::from(partner.is_somebody());
        }
        partnered.truncate(count);
        for (place, &[id, _]) in partnered.iter().enumerate() {
            self.prefetch_couples(&partnered, place, &[1]);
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
