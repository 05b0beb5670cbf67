//! The mothers of the children who were born in one half year to one cohort of women.

use super::fathers::{Fathers, Widowhood};
use super::parentage::Motherhood;
use super::{Births, DeadWomen, TRIES, Woman, Women};
use crate::demography::{Group, Marital, Sex, Status};
use crate::micro::chance::below;
use crate::micro::memory;
use crate::micro::person::PersonId;

/// How many children ahead a mother is fetched.
const AHEAD: usize = 4;

/// Some children, and at least as many random words.
type Children<'a> = (&'a [PersonId], &'a [u32]);

impl Births<'_> {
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
        // The women who have died since the birth, in 2^-16ths, since the last is only a part of one.
        let dead = ((alive_then - alive_now) * girls * self.shard.scale * 65_536.0) as u64;
        let last = (dead >> 16) as usize;
        places.resize(places.len().max(last + 1), 0);
        let (birth, share_of_word) =
            (self.years_ago(self.year), (alive_then - alive_now) / 4_294_967_296.0);
        let place_of = |word: u32| ((u128::from(word) * u128::from(dead)) >> 48) as usize;
        for (&child, &(mut word)) in children.iter().zip(words) {
            // Past the end of `mothers` for a place that has no woman yet.
            let index_of = |word| (places[place_of(word)] as usize).wrapping_sub(1);
            for _ in 1..TRIES {
                if mothers.get(index_of(word)).is_none_or(|woman| woman.latest_birth != birth) {
                    break;
                }
                word = self.stream.word();
            }
            let (place, mut mother) = (place_of(word), index_of(word));
            let fits = mothers.get(mother).is_some_and(|woman| {
                let lived = place < last || self.shard.people.fates[woman.id].died() >= alive_in;
                lived && woman.latest_birth != birth
            });
            if !fits {
                let rank = alive_now + f64::from(word) * share_of_word;
                let died = self.parentage.year_of_death(Sex::Female, born, alive_in, rank as f32);
                let id = self.shard.people.push_ancestor(Group::Women, born, died);
                mother = mothers.len();
                mothers.push(Woman::new(id, Status::Single));
                if places[place] == 0 {
                    places[place] = mothers.len() as u32;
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
