//! The fathers of founders. A mother's children share a father for as long as he lived.

use super::parentage::{Fatherhood, Motherhood, Parents};
use super::{LONG_AGO, Search, TRIES, Woman};
use crate::demography::{Age, ByAge, Group, Marital, Sex, Status, Year};
use crate::micro::chance::below;
use crate::micro::lottery::Lottery;
use crate::micro::person::PersonId;
use crate::micro::pool::Category;
use crate::model::births::YOUNGEST_FATHER;

/// The fathers that go with one [`Motherhood`].
pub struct Fathers<'a> {
    /// Their ages, once `older_by` is added, on 1 January of the year of the birth.
    ages: Option<&'a Lottery>,
    older_by: i16,
    fates: &'a ByAge<Fatherhood>,
    alive_in: Year,
    /// As [`Woman`] holds dates: the earliest year of a father's death, and the latest of his birth.
    died_since: u8,
    born_before: u8,
}

impl<'a> Fathers<'a> {
    pub(super) fn new(search: &Search<'a>, parents: &'a Parents, motherhood: &Motherhood) -> Self {
        let (partners, alive_in) =
            (search.parentage.partners(motherhood.born), motherhood.alive_in);
        let her_age = search.year.age_of(motherhood.born);
        Self {
            ages: partners.map(|(_, ages)| ages),
            older_by: partners.map_or(0, |(age_in_grid, _)| her_age.0 - age_in_grid.0),
            fates: &parents.fathers[usize::from(alive_in > search.year)],
            alive_in,
            died_since: search.years_ago(alive_in),
            born_before: search.years_ago(search.year.cohort_aged(YOUNGEST_FATHER)),
        }
    }

    /// Whether the father of a woman's latest child was still alive for this one.
    #[inline(always)]
    fn was_alive(&self, woman: &Woman) -> bool {
        woman.father_died <= self.died_since
    }

    #[inline(always)]
    fn can_be_husband_of(&self, woman: &Woman) -> bool {
        woman.husband_born >= self.born_before
    }
}

/// Among living mothers the dead fathers go to the widows first, and the general chance is kept.
/// For the others and for the widows: what is taken from that chance, and the factor then.
/// An infinite factor belongs to a status that the cohort does not have, and so meets nobody.
pub struct Widowhood([[f32; 2]; 2]);

impl Widowhood {
    pub const UNKNOWN: Widowhood = Widowhood([[0.0, 1.0]; 2]);

    pub fn new(widowed_share: f64) -> Self {
        let widows = widowed_share as f32;
        Self([[widows, 1.0 / (1.0 - widows)], [0.0, 1.0 / widows]])
    }

    /// A widow is widowed once over, so a later child's other father has the `general` chance.
    #[inline(always)]
    fn chance_father_is_dead(&self, mother: &Woman, general: f32) -> f32 {
        let [taken, factor] = self.0[usize::from(mother.status.legal() == Marital::Widowed)];
        if mother.father.is_somebody() { general } else { (general - taken) * factor }
    }
}

impl Search<'_> {
    #[inline(always)]
    pub(super) fn give_parents(
        &mut self,
        child: PersonId,
        mother: &mut Woman,
        fathers: &Fathers,
        widowhood: &Widowhood,
    ) {
        // Founders come in the order of their births, so only an ancestor can find him too young.
        let is_too_young =
            |man| self.year.age_of(self.shard.people.origins[man].born) < YOUNGEST_FATHER;
        if !fathers.was_alive(mother) || (!self.are_founders && is_too_young(mother.father)) {
            (mother.father, mother.father_died) =
                self.new_father(mother, fathers, widowhood).unwrap_or((PersonId::NOBODY, LONG_AGO));
        }
        self.shard.people.parents[child] = [mother.id, mother.father];
    }

    /// A father, and when he died.
    #[inline(always)]
    fn new_father(
        &mut self,
        mother: &Woman,
        fathers: &Fathers,
        widowhood: &Widowhood,
    ) -> Option<(PersonId, u8)> {
        let (born, Fatherhood { alive_then, dead_since }) = self.fathers_cohort(fathers)?;
        if self.living_men.is_missing(born, (1.0 - dead_since).into()) {
            return None;
        }
        let (luck, dead) =
            (self.stream.uniform() as f32, widowhood.chance_father_is_dead(mother, dead_since));
        if luck < dead {
            // Given that he is dead, the same number is uniform again.
            let rank = alive_then * (1.0 - dead_since * luck / if dead < 1.0 { dead } else { 1.0 });
            let died = self.parentage.year_of_death(Sex::Male, born, fathers.alive_in, rank);
            return Some((
                self.shard.people.push_ancestor(Group::Men, born, died),
                self.years_ago(died),
            ));
        }
        if fathers.can_be_husband_of(mother) {
            return Some((mother.husband, 0));
        }
        Some((self.living_father(mother.id, born)?, 0))
    }

    #[inline(always)]
    fn fathers_cohort(&mut self, fathers: &Fathers) -> Option<(Year, Fatherhood)> {
        for _ in 0..TRIES {
            let age = Age::from_slot(fathers.ages?.draw(self.stream.word())) + fathers.older_by;
            match fathers.fates.0.get(age.slot()) {
                Some(&fate) if fate.alive_then > 0.0 => {
                    return Some((self.year.cohort_aged(age), fate));
                }
                _ => {}
            }
        }
        None
    }

    /// A man of about the cohort `born`, without a partner if it has any such, who is not the
    /// mother's kin.
    #[inline(never)]
    fn living_father(&mut self, mother: PersonId, born: Year) -> Option<PersonId> {
        let (pools, people) = (&self.shard.pools, &self.shard.people);
        let age = self.living_men.for_parent(born, self.year)?;
        let husbands = self.shard.pool(Category::new(Group::Men, Status::Married), age);
        let unpartnered = &self.unpartnered_men[age.0 as usize];
        for _ in 0..TRIES {
            let word = self.stream.word();
            let any_man = || pools.pick_from::<4>(husbands, word);
            let man = match unpartnered.len() {
                0 => any_man()?.id,
                count => PersonId(unpartnered.start + below(word, count) as u32),
            };
            if !(mother.is_somebody() && people.are_close_kin(mother, man)) {
                return Some(man);
            }
        }
        None
    }
}
