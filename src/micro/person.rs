//! The record of one life.

use super::memory;
use crate::demography::{Group, Marital, Sex, Status, Year};
use std::ops::{Index, IndexMut};

/// A person's row in the shard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct PersonId(pub u32);

impl PersonId {
    /// No partner, or an unknown parent.
    pub const NOBODY: PersonId = PersonId(0);

    pub fn is_somebody(self) -> bool {
        self != Self::NOBODY
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Founder,
    Birth,
    Immigration,
    /// A parent who died before the start.
    Ancestor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    NotYet,
    Death,
    Emigration,
}

/// The year of something that has not happened.
pub const NEVER: Year = Year(i16::MAX);

/// Half a cache line, so that an event touches one line for each person in it.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Person {
    pub partner: PersonId,
    pub mother: PersonId,
    pub father: PersonId,
    /// The position in the pool, kept only for the partnered: nobody else is looked for by name.
    pub(super) place: u32,
    pub born: Year,
    pub entry_year: Year,
    pub exit_year: Year,
    /// The year of the first known widowing; the year before entry for those who enter widowed.
    pub first_widowed: Year,
    /// How many years older the partner is.
    pub(super) partner_older_by: i8,
    /// A mother's age on 1 January of the year of her latest birth.
    pub(super) age_at_last_birth: i8,
    /// A mother's known children.
    pub parity: u8,
    pub group: Group,
    pub status: Status,
    pub entry: Entry,
    pub entry_marital: Marital,
    pub exit: Exit,
}

impl Person {
    #[inline]
    pub(super) fn new(
        group: Group,
        status: Status,
        born: Year,
        entry: Entry,
        entry_year: Year,
    ) -> Self {
        let widowed = status.legal() == Marital::Widowed;
        Self {
            partner: PersonId::NOBODY,
            mother: PersonId::NOBODY,
            father: PersonId::NOBODY,
            place: 0,
            born,
            entry_year,
            exit_year: NEVER,
            first_widowed: if widowed { entry_year + -1 } else { NEVER },
            partner_older_by: 0,
            age_at_last_birth: -1,
            parity: 0,
            group,
            status,
            entry,
            entry_marital: status.legal(),
            exit: Exit::NotYet,
        }
    }

    pub fn sex(&self) -> Sex {
        self.group.sex()
    }

    pub fn is_present(&self) -> bool {
        self.exit == Exit::NotYet
    }

    pub fn was_ever_widowed(&self) -> bool {
        self.first_widowed != NEVER
    }

    /// The first 1 January on which the person is in the population.
    pub fn first_census(&self) -> Year {
        self.entry_year + i16::from(self.entry != Entry::Founder)
    }

    #[inline]
    pub(super) fn gave_birth_in(&self, year: Year) -> bool {
        i16::from(self.age_at_last_birth) == year.age_of(self.born).0
    }

    #[inline]
    pub(super) fn give_birth(&mut self, year: Year) {
        self.age_at_last_birth = year.age_of(self.born).0 as i8;
        self.parity = self.parity.saturating_add(1);
    }
}

/// How many people ahead a loop fetches.
const AHEAD: usize = 12;

/// Everyone who has been in a shard, and their known parents.
#[derive(Clone, Debug, Default)]
pub struct People(Vec<Person>);

impl People {
    /// Leaves only the row of [`PersonId::NOBODY`], who reads as gone abroad long ago.
    pub(super) fn reset(&mut self, room_for: usize) {
        let long_ago = Year(i16::MIN / 2);
        let nobody = Person::new(Group::Men, Status::Single, long_ago, Entry::Ancestor, long_ago);
        self.0.clear();
        if self.0.capacity() < room_for {
            self.0 = Vec::with_capacity(room_for);
            memory::use_large_pages(&mut self.0);
        }
        self.0.push(Person { exit: Exit::Emigration, exit_year: long_ago, ..nobody });
    }

    #[inline]
    pub(super) fn push(&mut self, person: Person) -> PersonId {
        memory::prefetch(&self.0, self.0.len() + 2 * AHEAD);
        self.0.push(person);
        PersonId(self.0.len() as u32 - 1)
    }

    #[inline]
    pub fn prefetch(&self, id: PersonId) {
        memory::prefetch(&self.0, id.index());
    }

    /// Starts fetching the record that a loop over `ids`, now at `place`, will need a little later.
    #[inline]
    pub fn prefetch_ahead(&self, ids: &[PersonId], place: usize) {
        self.prefetch(ids[(place + AHEAD).min(ids.len() - 1)]);
    }

    /// The records of two different people.
    #[inline]
    pub(super) fn pair(&mut self, [one, other]: [PersonId; 2]) -> [&mut Person; 2] {
        self.0.get_disjoint_mut([one.index(), other.index()]).expect("a couple is two people")
    }

    /// Every row by id, that of [`PersonId::NOBODY`] included.
    pub fn rows(&self) -> &[Person] {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = (PersonId, &Person)> {
        (1..).map(PersonId).zip(&self.0[1..])
    }

    /// Whether two people are one, or parent and child, or share a parent.
    #[inline]
    pub fn are_close_kin(&self, one: PersonId, other: PersonId) -> bool {
        let (a, b) = (&self[one], &self[other]);
        (one == other)
            | (a.mother == other)
            | (a.father == other)
            | (b.mother == one)
            | (b.father == one)
            | ((a.mother == b.mother) & a.mother.is_somebody())
            | ((a.father == b.father) & a.father.is_somebody())
    }
}

impl Index<PersonId> for People {
    type Output = Person;
    #[inline]
    fn index(&self, id: PersonId) -> &Person {
        &self.0[id.index()]
    }
}

impl IndexMut<PersonId> for People {
    #[inline]
    fn index_mut(&mut self, id: PersonId) -> &mut Person {
        &mut self.0[id.index()]
    }
}
