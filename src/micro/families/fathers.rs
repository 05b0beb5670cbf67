//! The fathers of founders. A mother's children share a father for as long as he lived.

use super::mothers::Death;
use super::parentage::{Fatherhood, Motherhood, Parents};
use super::women::{LONG_AGO, Woman};
use super::{Search, TRIES, Tray};
use crate::demography::{Age, ByAge, Group, Status, Year};
use crate::micro::chance::{below, uniform};
use crate::micro::lottery::Lottery;
use crate::micro::person::PersonId;
use crate::model::births::YOUNGEST_FATHER;

/// A child who needs a new father, by its place among the cohort's and that of its run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fatherless {
    pub child: u32,
    pub run: u32,
}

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
    pub(super) fn was_alive(&self, woman: &Woman) -> bool {
        woman.father_died <= self.died_since
    }

    #[inline(always)]
    fn can_be_husband_of(&self, woman: &Woman) -> bool {
        woman.husband_born >= self.born_before
    }
}

/// Among living mothers the dead fathers go to the widows first, and the general chance is kept.
/// For the others, the widows, and those with an earlier father: what is taken from that chance, and the factor then.
/// An infinite factor belongs to a status that the cohort does not have, and so meets nobody.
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

impl Fathers<'_> {
    /// The age that a random word gives a father, unless he cannot be of that age.
    #[inline(always)]
    fn draw(&self, word: u32) -> Option<(Age, Fatherhood)> {
        let age = Age::from_slot(self.ages?.draw(word)) + self.older_by;
        self.fates.0.get(age.slot()).filter(|fate| fate.alive_then > 0.0).map(|&fate| (age, fate))
    }
}

/// A child, by its place among the cohort's, and the birth year of its father.
type Claim = (u32, i16);

impl Search<'_> {
    /// Founders come in the order of their births, so only an ancestor can find the father of the
    /// mother's latest child too young.
    pub(super) fn drop_fathers_too_young(&mut self) {
        let ends = &self.ends;
        let mut is_listed = vec![false; self.parents.len()];
        self.fatherless.all().iter().for_each(|listed| is_listed[listed.child as usize] = true);
        for (child, &[_, father]) in
            self.parents.iter().enumerate().take(*ends.last().unwrap_or(&0))
        {
            let is_too_young =
                self.year.age_of(self.shard.people.origins[father].born) < YOUNGEST_FATHER;
            let run = ends.partition_point(|&end| end <= child) as u32;
            self.fatherless
                .add_if(is_too_young && !is_listed[child], Fatherless { child: child as u32, run });
        }
    }

    /// Gives new fathers to the fatherless, in passes that need few branches.
    pub(super) fn find_fathers(&mut self) {
        let [of_dead, of_living] = self.draw_fathers();
        let first = self.shard.people.rows() as u32;
        self.bury(Group::Men);
        for (id, &(child, _)) in (first..).map(PersonId).zip(of_dead.all()) {
            self.set_father(child, id, self.years_ago(self.shard.people.fates[id].exit_year()));
        }
        let claims = of_living.all().iter().zip(self.stream.words(of_living.count));
        let men = Vec::from_iter(claims.map(|(&(child, born), word)| {
            let man = self.living_man(Year(born), word);
            self.shard.people.parents.prefetch(man);
            self.shard.people.parents.prefetch(self.parents[child as usize][0]);
            man
        }));
        for (&(child, born), mut man) in of_living.all().iter().zip(men) {
            let (mother, mut tries) = (self.parents[child as usize][0], 1);
            while mother.is_somebody()
                && man.is_somebody()
                && self.shard.people.are_close_kin(mother, man)
            {
                let word = self.stream.word();
                man = if tries < TRIES {
                    self.living_man(Year(born), word)
                } else {
                    PersonId::NOBODY
                };
                tries += 1;
            }
            self.set_father(child, man, if man.is_somebody() { 0 } else { LONG_AGO });
        }
    }

    #[inline(always)]
    fn set_father(&mut self, child: u32, father: PersonId, died: u8) {
        let mother = &mut self.women.all[self.mothers[child as usize] as usize];
        (mother.father, mother.father_died) = (father, died);
        self.parents[child as usize][1] = father;
    }

    /// Draws each father's cohort, and whether he is dead. A living one is the mother's partner, if
    /// that can be. Returns the children of the dead, who go to [`Search::dead`], and of the others.
    #[inline(never)]
    fn draw_fathers(&mut self) -> [Tray<Claim>; 2] {
        let (mut of_dead, mut of_living) = (Tray::default(), Tray::default());
        let fatherless = self.fatherless.all();
        of_dead.clear(fatherless.len());
        of_living.clear(fatherless.len());
        self.dead.clear(fatherless.len());
        let words = self.stream.words(2 * fatherless.len());
        for (&Fatherless { child, run }, &[for_age, luck]) in
            fatherless.iter().zip(words.as_chunks().0)
        {
            let (fathers, parents) = (&self.runs[run as usize], &mut self.parents[child as usize]);
            let mother = &mut self.women.all[self.mothers[child as usize] as usize];
            let drawn = fathers
                .draw(for_age)
                .or_else(|| (1..TRIES).find_map(|_| fathers.draw(self.stream.word())));
            let drawn = drawn.map(|(age, fate)| (self.year.cohort_aged(age), fate));
            let Some((born, Fatherhood { alive_then, dead_since })) =
                drawn.filter(|(born, fate)| {
                    !self.living_men.is_missing(*born, (1.0 - fate.dead_since).into())
                })
            else {
                (mother.father, mother.father_died, parents[1]) =
                    (PersonId::NOBODY, LONG_AGO, PersonId::NOBODY);
                continue;
            };
            let (luck, dead) =
                (uniform(luck) as f32, fathers.widowhood.chance_father_is_dead(mother, dead_since));
            // Given that he is dead, the same number is uniform again.
            let rank = alive_then * (1.0 - dead_since * luck / if dead < 1.0 { dead } else { 1.0 });
            let is_dead = luck < dead;
            self.dead.add_if(is_dead, Death { born, alive_in: fathers.alive_in, rank });
            of_dead.add_if(is_dead, (child, born.0));
            of_living.add_if(!is_dead & !fathers.can_be_husband_of(mother), (child, born.0));
            (mother.father, mother.father_died, parents[1]) = (mother.husband, 0, mother.husband);
        }
        [of_dead, of_living]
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
