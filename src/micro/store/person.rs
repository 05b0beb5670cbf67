//! The facts of one life.

use super::cell::Cell;
use crate::demography::{Marital, Sex, SexClass, Status, Year};

/// A person's row in the shard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct PersonId(pub u32);

impl PersonId {
    /// No id needs more, so that a couple fits in one word.
    pub const BITS: u32 = 28;
    /// No partner, or an unknown parent.
    pub const NOBODY: PersonId = PersonId(0);

    #[inline]
    pub fn is_somebody(self) -> bool {
        self != Self::NOBODY
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Founder,
    Birth,
    Immigration,
    /// A relative who is never in the population: dead before the start, or else abroad, which
    /// reads as an emigration long ago.
    Ancestor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    NotYet,
    Death,
    Emigration,
}

/// What is settled when a person enters the shard, in one word. From its low end: the year of
/// birth, a byte for the years from then to entry, and two bits each for the group, the entry and
/// the legal status then.
#[derive(Clone, Copy, Debug)]
pub struct Origin(u32);

impl Origin {
    #[inline]
    pub fn new(
        born: Year,
        group: SexClass,
        entry: Entry,
        entry_year: Year,
        marital: Marital,
    ) -> Self {
        let (kinds, years) =
            (group as u32 | (entry as u32) << 2 | (marital as u32) << 4, (entry_year - born) as u8);
        Self(kinds << 24 | u32::from(years) << 16 | u32::from(born.0 as u16))
    }

    #[inline]
    pub fn born(self) -> Year {
        Year(self.0 as i16)
    }

    #[inline]
    pub fn sex_class(self) -> SexClass {
        SexClass::from_bits(self.0 >> 24)
    }

    #[inline]
    pub fn entry(self) -> Entry {
        use Entry::*;
        [Founder, Birth, Immigration, Ancestor][(self.0 >> 26 & 3) as usize]
    }

    /// As `self.entry() == entry`, in a form that vectorises.
    #[inline]
    pub fn entered_by(self, entry: Entry) -> bool {
        (self.0 >> 16) as u16 >> 10 & 3 == entry as u16
    }

    #[inline]
    pub fn entry_year(self) -> Year {
        self.born() + i16::from((self.0 >> 16) as u8)
    }

    #[inline]
    pub fn marital(self) -> Marital {
        Status::ALL[(self.0 >> 28 & 3) as usize].legal()
    }

    /// The first 1 January on which the person is in the population.
    #[inline]
    pub fn first_census(self) -> Year {
        self.entry_year() + i16::from(!self.entered_by(Entry::Founder))
    }
}

/// The year of something that has not happened.
pub const NEVER: Year = Year(i16::MAX / 2);

/// A person's exit in two bytes: twice its year, and one more unless it was a death.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fate(i16);

impl Fate {
    pub const PRESENT: Fate = Fate(2 * NEVER.0 + 1);
    /// That of relatives abroad, and of [`PersonId::NOBODY`].
    pub const NEVER_CAME: Fate = Fate(2 * (i16::MIN / 4) + 1);

    #[inline]
    pub fn new(exit: Exit, year: Year) -> Self {
        Self(2 * year.0 + i16::from(exit != Exit::Death))
    }

    #[inline]
    pub fn is_present(self) -> bool {
        self == Self::PRESENT
    }

    #[inline]
    pub fn exit(self) -> Exit {
        [Exit::Death, Exit::Emigration, Exit::NotYet]
            [(self.0 & 1) as usize + usize::from(self.is_present())]
    }

    #[inline]
    pub fn exit_year(self) -> Year {
        Year(self.0 >> 1)
    }

    #[inline]
    pub fn is_death(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn died(self) -> Year {
        if self.is_death() { self.exit_year() } else { NEVER }
    }

    #[inline]
    pub fn emigrated(self) -> Year {
        if self.is_death() { NEVER } else { self.exit_year() }
    }
}

/// The loss of a spouse, or the entry of someone who is widowed already.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub struct Widowing {
    pub id: PersonId,
    /// For founders, the year before the start.
    pub year: Year,
    /// The year less that of birth.
    pub years_lived: u8,
    /// The sex, and 2 more for an entry.
    kind: u8,
}

impl Widowing {
    #[inline(always)]
    pub fn new(id: PersonId, cell: Cell, year: Year, is_entry: bool) -> Self {
        let kind = cell.category().sex_class().sex() as u8 + 2 * u8::from(is_entry);
        Self { id, year, years_lived: cell.slot() as u8, kind }
    }

    /// As an index.
    #[inline(always)]
    pub fn sex(self) -> usize {
        usize::from(self.kind % 2)
    }

    #[inline(always)]
    pub fn is_entry(self) -> bool {
        self.kind & 2 != 0
    }
}

/// One row of [`People`](super::People), gathered from its columns.
#[derive(Clone, Copy, Debug)]
pub struct Person {
    pub mother: PersonId,
    pub father: PersonId,
    pub born: Year,
    pub entry_year: Year,
    pub exit_year: Year,
    pub group: SexClass,
    pub entry: Entry,
    pub entry_marital: Marital,
    pub exit: Exit,
}

impl Person {
    #[inline]
    pub(super) fn new(origin: Origin, [mother, father]: [PersonId; 2], fate: Fate) -> Self {
        Self {
            mother,
            father,
            born: origin.born(),
            entry_year: origin.entry_year(),
            exit_year: fate.exit_year(),
            group: origin.sex_class(),
            entry: origin.entry(),
            entry_marital: origin.marital(),
            exit: fate.exit(),
        }
    }

    pub fn sex(&self) -> Sex {
        self.group.sex()
    }
}
