//! The fathers of the newborn. A mother's male partner is the father. Any other mother gets a man
//! without a partner, of the age of the partner of some woman as old as she is.

use super::cell::SLOTS;
use super::chance::Stream;
use super::couples::{Taken, ages_among};
use super::living::Unpartnered;
use super::memory;
use super::mothers::Mothers;
use super::person::PersonId;
use super::shard::Shard;
use crate::demography::{Age, Group, wide};
use crate::model::births::{self, YOUNGEST_FATHER};

impl Shard {
    /// Each child's parents.
    #[inline(never)]
    pub(super) fn with_fathers(
        &mut self,
        mothers: Mothers,
        stream: &mut Stream,
    ) -> Vec<[PersonId; 2]> {
        let Mothers { wives: mut parents, alone, .. } = mothers;
        for age in ages_among(&alone) {
            self.renew_ages_of_fathers(age);
        }
        let ages = self.draw_partners_ages(&alone, stream);
        let men = Unpartnered::by_age(&self.living, Group::Men);
        let draws = ages.iter().zip(stream.words(alone.len()));
        let men = Vec::from_iter(draws.map(|(&age, word)| men[age.slot() % SLOTS].pick(word)));
        let wives = parents.len();
        parents.extend(alone.iter().zip(men).map(|(mother, &man)| [mother.id, man]));
        for misfit in self.people.misfits(&parents[wives..], |&pair| pair) {
            let [mother, father] = &mut parents[wives + misfit];
            *father = self.any_father(*mother, ages[misfit], stream);
        }
        parents
    }

    /// Fills the lottery for mothers of one age.
    fn renew_ages_of_fathers(&mut self, mother: Age) {
        let (couples, lottery) = (&self.living.couples, &mut self.lotteries[mother.slot()]);
        wide(
            #[inline(always)]
            || {
                let mut partners = [0; SLOTS];
                for class in couples.classes().filter(|class| class.categories()[1].has_husband()) {
                    let more = couples.by_first_age(class, mother);
                    partners.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
                }
                if partners.iter().sum::<u32>() == 0 {
                    let assumed = births::assumed_fathers(mother.max(YOUNGEST_FATHER - 10));
                    lottery.renew(&assumed, assumed.total());
                } else {
                    lottery.renew_from_counts(&partners);
                }
            },
        )
    }

    /// For each of some people, an age from the lottery of their own. Their parents are fetched
    /// meanwhile, for the check on close kin.
    #[inline(never)]
    pub(super) fn draw_partners_ages(&self, people: &[Taken], stream: &mut Stream) -> Vec<Age> {
        let (words, mut ages) = (stream.words(people.len()), vec![Age::NEWBORN; people.len()]);
        wide(
            #[inline(always)]
            || {
                let (lotteries, parents) = (&*self.lotteries, &*self.people.parents);
                for ((age, person), &word) in ages.iter_mut().zip(people).zip(&words) {
                    memory::prefetch(parents, person.id.index());
                    *age = lotteries[person.cell.slot()].draw(word);
                }
            },
        );
        ages
    }

    /// Where the first choice fails: a man of any status, of an ever wider range of ages.
    #[cold]
    fn any_father(&self, mother: PersonId, wanted: Age, stream: &mut Stream) -> PersonId {
        let men = self.categories.only(|category| category.group() == Group::Men);
        let nearest_first = (0..2 * Age::COUNT as i16)
            .map(|n| wanted + if n % 2 == 0 { -n / 2 } else { n / 2 + 1 });
        nearest_first
            .filter(|age| (YOUNGEST_FATHER..=Age::OLDEST).contains(age))
            .filter_map(|age| self.living.pick(men, age, stream.word()))
            .map(|man| man.id)
            .find(|&man| !self.people.are_close_kin(mother, man))
            .unwrap_or(PersonId::NOBODY)
    }
}
