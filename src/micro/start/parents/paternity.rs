//! The ages and the survival of the fathers who go with a mother's cohort.

use super::parentage::{Fatherhood, Motherhood, Parentage, Parents};
use super::women::{Woman, years_ago};
use crate::demography::{Age, ByAge, Status, Year};
use crate::micro::sampling::{AliasTable, Stream};
use crate::model::births::YOUNGEST_FATHER;

/// Random tries before a parent who fits is given up.
pub const TRIES: usize = 12;

/// The fathers that go with one [`Motherhood`].
pub struct Fathers<'a> {
    /// Their ages, once `older_by` is added, on 1 January of the year of the birth.
    ages: Option<&'a AliasTable>,
    older_by: i16,
    fates: &'a ByAge<Fatherhood>,
    pub alive_in: Year,
    /// As [`Woman`] holds dates: the earliest year of a father's death, and the latest of his birth.
    died_since: u8,
    born_before: u8,
    pub widowhood: Widowhood,
}

impl<'a> Fathers<'a> {
    pub fn new(
        parentage: &'a Parentage,
        [start, birth]: [Year; 2],
        parents: &'a Parents,
        motherhood: &Motherhood,
        widowhood: Widowhood,
    ) -> Self {
        let (partners, alive_in) = (parentage.partners(motherhood.born), motherhood.alive_in);
        let her_age = birth.age_of(motherhood.born);
        Self {
            ages: partners.map(|(_, ages)| ages),
            older_by: partners.map_or(0, |(age_in_grid, _)| her_age.0 - age_in_grid.0),
            fates: &parents.fathers[usize::from(alive_in > birth)],
            alive_in,
            died_since: years_ago(start, alive_in),
            born_before: years_ago(start, birth.cohort_aged(YOUNGEST_FATHER)),
            widowhood,
        }
    }

    /// Whether the father of a woman's latest child was still alive for this one.
    #[inline(always)]
    pub fn was_alive(&self, woman: &Woman) -> bool {
        woman.father_died <= self.died_since
    }

    #[inline(always)]
    pub fn can_be_husband_of(&self, woman: &Woman) -> bool {
        woman.husband_born >= self.born_before
    }

    /// The age that a random word gives a father, unless he cannot be of that age.
    #[inline(always)]
    pub fn draw(&self, word: u32) -> Option<(Age, Fatherhood)> {
        let age = Age::from_slot(self.ages?.draw(word)) + self.older_by;
        self.fates.0.get(age.slot()).filter(|fate| fate.alive_then > 0.0).map(|&fate| (age, fate))
    }

    #[cold]
    pub fn draw_again(&self, stream: &mut Stream) -> Option<(Age, Fatherhood)> {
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
    pub fn chance_father_is_dead(&self, mother: &Woman, general: f32) -> f32 {
        let is_widowed = matches!(mother.status, Status::Widowed | Status::WidowedCohabiting);
        let [taken, factor] =
            self.0[if mother.father.is_somebody() { 2 } else { usize::from(is_widowed) }];
        (general - taken) * factor
    }
}
