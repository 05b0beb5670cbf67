//! The fathers of founders. A mother's children share a father for as long as he lived.

use super::ancestors::Death;
use super::parentage::{Fatherhood, Motherhood, Parents};
use super::tray::Tray;
use super::women::{LONG_AGO, Woman};
use super::{Search, TRIES};
use crate::demography::{Age, ByAge, Group, Status, Year};
use crate::micro::chance::{Stream, below};
use crate::micro::lottery::Lottery;
use crate::micro::person::PersonId;
use crate::model::births::YOUNGEST_FATHER;
use std::ops::Range;

/// A child, by its place among the cohort's, and the birth year of its father once that is drawn.
pub type Claim = (u32, i16);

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
    widowhood: Widowhood,
}

impl<'a> Fathers<'a> {
    pub(super) fn new(
        search: &Search<'a>,
        parents: &'a Parents,
        motherhood: &Motherhood,
        widowhood: Widowhood,
    ) -> Self {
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
            widowhood,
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

    /// The age that a random word gives a father, unless he cannot be of that age.
    #[inline(always)]
    fn draw(&self, word: u32) -> Option<(Age, Fatherhood)> {
        let age = Age::from_slot(self.ages?.draw(word)) + self.older_by;
        self.fates.0.get(age.slot()).filter(|fate| fate.alive_then > 0.0).map(|&fate| (age, fate))
    }

    #[cold]
    fn draw_again(&self, stream: &mut Stream) -> Option<(Age, Fatherhood)> {
        (1..TRIES).find_map(|_| self.draw(stream.word()))
    }
}

/// Among living mothers the dead fathers go to the widows first, and the general chance is kept.
/// For the others, the widows, and those with an earlier child's father: what is taken from that
/// chance, and the factor then. An infinite factor belongs to a status that the cohort does not
/// have, and so meets nobody.
pub struct Widowhood([[f32; 2]; 3]);

impl Widowhood {
    pub const UNKNOWN: Widowhood = Widowhood([[0.0, 1.0]; 3]);

    pub fn new(widowed_share: f64) -> Self {
        let widows = widowed_share as f32;
        Self([[widows, 1.0 / (1.0 - widows)], [0.0, 1.0 / widows], [0.0, 1.0]])
    }

    /// A widow is widowed once over, so a later child's other father has the `general` chance.
    #[inline(always)]
    fn chance_father_is_dead(&self, mother: &Woman, general: f32) -> f32 {
        let is_widowed = matches!(mother.status, Status::Widowed | Status::WidowedCohabiting);
        let [taken, factor] =
            self.0[if mother.father.is_somebody() { 2 } else { usize::from(is_widowed) }];
        (general - taken) * factor
    }
}

impl Search<'_> {
    /// Fills in [`Search::parents`], in passes that need few branches.
    pub(super) fn find_fathers(&mut self) {
        let (children, runs) = (self.mothers.len(), std::mem::take(&mut self.runs));
        self.parents.clear();
        self.parents.resize(children, [PersonId::NOBODY; 2]);
        self.dead.clear(children);
        let [mut fatherless, mut of_others] = std::mem::take(&mut self.trays);
        of_others.clear(children);
        let words = self.stream.words(2 * children);
        for (children, fathers) in &runs {
            self.keep_fathers(children.clone(), fathers, &mut fatherless);
            self.draw_fathers(fatherless.all(), fathers, words.as_chunks().0, &mut of_others);
        }
        for (nth, id) in self.bury(Group::Men).map(PersonId).enumerate() {
            let died = self.years_ago(self.shard.people.fates[id].exit_year());
            self.set_father(self.dead.all()[nth].child, id, died);
        }
        self.find_other_men(of_others.all());
        (self.runs, self.trays) = (runs, [fatherless, of_others]);
    }

    /// Gives each child the father of its mother's latest, and lists those whose he cannot be.
    #[inline(never)]
    fn keep_fathers(
        &mut self,
        children: Range<usize>,
        fathers: &Fathers,
        fatherless: &mut Tray<Claim>,
    ) {
        fatherless.clear(children.len());
        let (women, origins) = (&self.women.all[..], &self.shard.people.origins);
        // Founders come in the order of their births, so only an ancestor can find him too young.
        let (are_founders, year) = (self.are_founders, self.year);
        let is_too_young =
            |man| !are_founders && year.age_of(origins[man].born()) < YOUNGEST_FATHER;
        let places = self.parents[children.clone()].iter_mut().zip(&self.mothers[children.clone()]);
        for (child, (parents, &mother)) in (children.start as u32..).zip(places) {
            let mother = &women[mother as usize];
            *parents = [mother.id, mother.father];
            fatherless.add_if(!fathers.was_alive(mother) | is_too_young(mother.father), (child, 0));
        }
    }

    /// Draws each new father's cohort, and whether he is dead. A living one is the mother's partner
    /// if that can be, and otherwise is left to [`Search::find_other_men`].
    #[inline(never)]
    fn draw_fathers(
        &mut self,
        fatherless: &[Claim],
        fathers: &Fathers,
        words: &[[u32; 2]],
        of_others: &mut Tray<Claim>,
    ) {
        let (women, dead, mothers) = (&mut self.women.all[..], &mut self.dead, &self.mothers[..]);
        let (parents, words) = (&mut self.parents[..mothers.len()], &words[..mothers.len()]);
        for &(child, _) in fatherless {
            let (mother, [for_age, luck]) =
                (&mut women[mothers[child as usize] as usize], words[child as usize]);
            let drawn = fathers.draw(for_age).or_else(|| fathers.draw_again(self.stream));
            let drawn = drawn.map(|(age, fate)| (self.year.cohort_aged(age), fate));
            let is_known = |(born, fate): &(Year, Fatherhood)| {
                !self.living_men.is_missing(*born, || (1.0 - fate.dead_since).into())
            };
            let Some((born, Fatherhood { alive_then, dead_since })) = drawn.filter(is_known) else {
                (mother.father, mother.father_died) = (PersonId::NOBODY, LONG_AGO);
                parents[child as usize][1] = PersonId::NOBODY;
                continue;
            };
            let luck = ((luck >> 9) as f32 + 0.5) / (1 << 23) as f32;
            let chance = fathers.widowhood.chance_father_is_dead(mother, dead_since);
            // Given that he is dead, the same number is uniform again.
            let rank =
                alive_then * (1.0 - dead_since * luck / if chance < 1.0 { chance } else { 1.0 });
            let is_dead = luck < chance;
            dead.add_if(is_dead, Death { child, born, alive_in: fathers.alive_in, rank });
            let is_husband = !is_dead & fathers.can_be_husband_of(mother);
            of_others.add_if(!is_dead & !is_husband, (child, born.0));
            // Any other father is filled in later. Until then a twin cannot share him.
            (mother.father, mother.father_died) =
                (mother.husband, if is_husband { 0 } else { LONG_AGO });
            parents[child as usize][1] = mother.husband;
        }
    }

    /// Gives each child a living father who is not its mother's kin.
    #[inline(never)]
    fn find_other_men(&mut self, claims: &[Claim]) {
        let words = self.stream.words(claims.len());
        let pair = |(&(child, born), word): (&Claim, _)| {
            [self.parents[child as usize][0], self.living_man(Year(born), word)]
        };
        let mut pairs = Vec::from_iter(claims.iter().zip(words).map(pair));
        for misfit in self.shard.people.misfits(&pairs, |&pair| pair) {
            let ([mother, man], born) = (&mut pairs[misfit], Year(claims[misfit].1));
            let mut tries = 1;
            while mother.is_somebody()
                && man.is_somebody()
                && self.shard.people.are_close_kin(*mother, *man)
            {
                let word = self.stream.word();
                *man = if tries < TRIES { self.living_man(born, word) } else { PersonId::NOBODY };
                tries += 1;
            }
        }
        for (&(child, _), [_, man]) in claims.iter().zip(pairs) {
            self.set_father(child, man, if man.is_somebody() { 0 } else { LONG_AGO });
        }
    }

    #[inline(always)]
    fn set_father(&mut self, child: u32, father: PersonId, died: u8) {
        let mother = &mut self.women.all[self.mothers[child as usize] as usize];
        (mother.father, mother.father_died) = (father, died);
        self.parents[child as usize][1] = father;
    }

    /// A man of about the cohort `born`, without a partner if it has any such.
    #[inline(always)]
    fn living_man(&self, born: Year, word: u32) -> PersonId {
        let Some(age) = self.living_men.for_parent(born, self.year) else {
            return PersonId::NOBODY;
        };
        let mut men = self
            .founders
            .between([(Group::Men, Status::Single), (Group::Men, Status::Divorced)], age);
        if men.is_empty() {
            men = self.founders.of_group(Group::Men, age);
        }
        PersonId(men.start + below(word, men.len()) as u32)
    }
}
