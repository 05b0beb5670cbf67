//! The mothers of the children who were born in one half year to one cohort of women.

use super::fathers::{Fathers, Widowhood};
use super::parentage::Motherhood;
use super::{CHILDLESS, DeadWomen, Search, TRIES, Woman, Women};
use crate::demography::{Group, Marital, Sex, Status};
use crate::micro::chance::below;
use crate::micro::memory;
use crate::micro::person::PersonId;

/// How many children ahead a mother is fetched.
const AHEAD: usize = 4;

/// Some children, and at least as many random words.
type Children<'a> = (&'a [PersonId], &'a [u32]);

impl Search<'_> {
    #[inline(never)]
    pub(super) fn give_living_mothers(
        &mut self,
        (children, words): Children,
        motherhood: &Motherhood,
        fathers: &Fathers,
        women: &mut Women,
    ) {
        let Some(age) = self.living_women.for_parent(motherhood.born, self.year) else {
            return self.give_unknown_mothers(children, fathers);
        };
        let (women, birth) = (women.living(age, self.shard), self.years_ago(self.year));
        let widowhood = Widowhood::new(self.parentage.widowed_share[age]);
        for (place, (&child, &word)) in children.iter().zip(words).enumerate() {
            memory::prefetch(women, below(*words.get(place + AHEAD).unwrap_or(&word), women.len()));
            let mut mother = below(word, women.len());
            if !self.accepts(&women[mother], birth) {
                mother = self.other_living_mother(women);
            }
            let mother = &mut women[mother];
            mother.latest_birth = birth;
            if self.are_founders {
                self.shard.childbearing.raise_parity(mother.id);
            }
            self.give_parents(child, mother, fathers, &widowhood);
        }
    }

    #[inline(always)]
    fn accepts(&mut self, woman: &Woman, birth: u8) -> bool {
        // A woman who was once married is taken to have been so at the birth.
        let status =
            || if woman.status.legal() == Marital::Single { woman.status } else { Status::Married };
        woman.latest_birth != birth
            && self.shard.childbearing.accepts(woman.id, status, self.stream)
    }

    /// The last who is tried has the child if none will.
    #[inline(never)]
    fn other_living_mother(&mut self, women: &[Woman]) -> usize {
        let mut woman = 0;
        for _ in 1..if self.shard.childbearing.is_uniform { TRIES } else { 4 * TRIES } {
            woman = self.stream.below(women.len());
            if self.accepts(&women[woman], self.years_ago(self.year)) {
                break;
            }
        }
        woman
    }

    #[inline(never)]
    pub(super) fn give_dead_mothers(
        &mut self,
        (children, words): Children,
        motherhood: &Motherhood,
        fathers: &Fathers,
        women: &mut Women,
    ) {
        let &Motherhood { born, alive_in, alive_then, alive_now, girls, .. } = motherhood;
        if self.living_women.is_missing(born, alive_now / alive_then) {
            return self.give_unknown_mothers(children, fathers);
        }
        let DeadWomen { mothers, places } =
            &mut women.dead[self.shard.year.age_of(born).0 as usize];
        // A random word picks a place among the women who have died since the birth. Their
        // expected number is not whole, so the last place is shared with some who died before it.
        let share_of_word = (alive_then - alive_now) / 4_294_967_296.0;
        let places_per_word = share_of_word * girls * self.shard.scale;
        let place_of = |word: u32| (f64::from(word) * places_per_word) as u32 as usize;
        let (last, birth) = (place_of(u32::MAX), self.years_ago(self.year));
        places.resize(places.len().max(last + 1), CHILDLESS);
        for (&child, &(mut word)) in children.iter().zip(words) {
            // As among the living, a woman who has another child that year is passed over.
            for _ in 1..TRIES {
                let woman = mothers.get(places[place_of(word)] as usize);
                if woman.is_none_or(|woman| woman.latest_birth != birth) {
                    break;
                }
                word = self.stream.word();
            }
            let (place, fates) = (place_of(word), &self.shard.people.fates);
            let mut mother = places[place] as usize;
            let fits = mothers.get(mother).is_some_and(|woman| {
                let lived = place < last || fates[woman.id].died() >= alive_in;
                lived && woman.latest_birth != birth
            });
            if !fits {
                let rank = alive_now + f64::from(word) * share_of_word;
                let died = self.parentage.year_of_death(Sex::Female, born, alive_in, rank as f32);
                let id = self.shard.people.push_ancestor(Group::Women, born, died);
                mother = mothers.len();
                mothers.push(Woman::new(id, Status::Single));
                if places[place] == CHILDLESS {
                    places[place] = mother as u32;
                }
            }
            mothers[mother].latest_birth = birth;
            self.give_parents(child, &mut mothers[mother], fathers, &Widowhood::UNKNOWN);
        }
    }

    #[inline(never)]
    fn give_unknown_mothers(&mut self, children: &[PersonId], fathers: &Fathers) {
        for &child in children {
            let nobody = &mut Woman::new(PersonId::NOBODY, Status::Single);
            self.give_parents(child, nobody, fathers, &Widowhood::UNKNOWN);
        }
    }
}
