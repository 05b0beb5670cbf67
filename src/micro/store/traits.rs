//! What sets people of one pool apart: optional columns by person. A trait that the scenario does
//! not use has no rows. Everyone starts with the trait's blank value, and each field says who
//! gives founders, the newborn and immigrants another.

use super::column::Column;
use super::person::PersonId;
use crate::demography::Year;
use std::ops::{Index, IndexMut};

#[derive(Clone, Debug, Default)]
pub struct Traits {
    /// Founders have that of their drawn families, and immigrants that of the children whom they bring.
    pub childbearing: Trait<Childbearing>,
}

impl Traits {
    pub(super) fn add_blank_rows(&mut self, rows: usize) {
        let Self { childbearing } = self;
        childbearing.add_blank_rows(rows);
    }

    /// Notes that a woman had a child in `year`.
    #[inline(always)]
    pub fn record_birth(&mut self, mother: PersonId, year: Year) {
        if self.childbearing.is_kept() {
            let Childbearing { parity, latest_birth } = &mut self.childbearing[mother];
            (*parity, *latest_birth) = (parity.saturating_add(1), year.max(*latest_birth));
        }
    }
}

/// A woman's births so far.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(4))]
pub struct Childbearing {
    pub latest_birth: Year,
    pub parity: u8,
}

impl Childbearing {
    pub const NONE: Self = Self { latest_birth: Year(i16::MIN / 2), parity: 0 };
}

/// One value for each person, if it is kept at all.
#[derive(Clone, Debug)]
pub struct Trait<T> {
    values: Column<T>,
    blank: Option<T>,
}

impl<T> Default for Trait<T> {
    fn default() -> Self {
        Self { values: Column::default(), blank: None }
    }
}

impl<T: Copy> Trait<T> {
    /// From now on everyone who enters has a value, at first `blank`.
    pub fn keep(&mut self, blank: T) {
        self.blank = Some(blank);
    }

    #[inline(always)]
    pub fn is_kept(&self) -> bool {
        self.blank.is_some()
    }

    fn add_blank_rows(&mut self, rows: usize) {
        self.blank.into_iter().for_each(|blank| self.values.0.resize(rows, blank));
    }
}

impl<T> Index<PersonId> for Trait<T> {
    type Output = T;
    #[inline(always)]
    fn index(&self, id: PersonId) -> &T {
        &self.values[id]
    }
}

impl<T> IndexMut<PersonId> for Trait<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: PersonId) -> &mut T {
        &mut self.values[id]
    }
}
