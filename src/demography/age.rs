//! Ages, calendar years, and values by single year of age.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{Add, Index, IndexMut, Sub};

/// An age in completed years. As an age on 1 January, -1 means born later in that year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Age(pub i16);

impl Age {
    pub const NEWBORN: Age = Age(-1);
    /// Whoever is this old on 1 January dies during the year.
    pub const OLDEST: Age = Age(119);
    /// How many ages there are, [`Age::NEWBORN`] included.
    pub const COUNT: usize = 121;

    /// Every age, from -1.
    pub fn all() -> impl DoubleEndedIterator<Item = Age> + Clone {
        Age::NEWBORN.through(Age::OLDEST)
    }

    /// Every age that a person can have on 1 January.
    pub fn living() -> impl DoubleEndedIterator<Item = Age> + Clone {
        Age(0).through(Age::OLDEST)
    }

    pub fn through(self, last: Age) -> impl DoubleEndedIterator<Item = Age> + Clone {
        (self.0..last.0 + 1).map(Age)
    }

    /// The position of this age in a [`ByAge`].
    #[inline]
    pub const fn slot(self) -> usize {
        (self.0 + 1) as u16 as usize
    }

    pub const fn from_slot(slot: usize) -> Age {
        Age(slot as i16 - 1)
    }
}

impl Add<i16> for Age {
    type Output = Age;
    fn add(self, years: i16) -> Age {
        Age(self.0 + years)
    }
}

impl Sub<i16> for Age {
    type Output = Age;
    fn sub(self, years: i16) -> Age {
        Age(self.0 - years)
    }
}

impl fmt::Display for Age {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Ages as a table gives them: `37`, `35-39` or `95+`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct AgeGroup {
    pub first: Age,
    /// `None` for an open group.
    pub last: Option<Age>,
}

impl AgeGroup {
    pub const fn closed(first: i16, last: i16) -> Self {
        Self { first: Age(first), last: Some(Age(last)) }
    }

    pub const fn open(first: i16) -> Self {
        Self { first: Age(first), last: None }
    }

    pub fn oldest(self) -> Age {
        self.last.unwrap_or(Age::OLDEST)
    }

    pub fn ages(self) -> impl DoubleEndedIterator<Item = Age> + Clone {
        self.first.through(self.oldest())
    }

    /// How many single ages it holds.
    pub fn width(self) -> usize {
        self.slots().len()
    }

    /// Its positions in a [`ByAge`].
    pub fn slots(self) -> std::ops::Range<usize> {
        self.first.slot()..self.oldest().slot() + 1
    }

    /// Whether `next` starts right after this group.
    pub fn adjoins(self, next: AgeGroup) -> bool {
        self.oldest() + 1 == next.first
    }
}

impl fmt::Display for AgeGroup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.last {
            None => write!(f, "{}+", self.first),
            Some(last) if last == self.first => write!(f, "{last}"),
            Some(last) => write!(f, "{}-{last}", self.first),
        }
    }
}

/// A calendar year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Year(pub i16);

impl Year {
    pub fn through(self, last: Year) -> impl DoubleEndedIterator<Item = Year> + Clone {
        (self.0..last.0 + 1).map(Year)
    }

    /// The age on 1 January of this year of someone born in `birth`.
    pub const fn age_of(self, birth: Year) -> Age {
        Age(self.0 - birth.0 - 1)
    }

    /// The birth year of those who are `age` on 1 January of this year.
    pub const fn cohort_aged(self, age: Age) -> Year {
        Year(self.0 - age.0 - 1)
    }
}

impl Add<i16> for Year {
    type Output = Year;
    fn add(self, years: i16) -> Year {
        Year(self.0 + years)
    }
}

impl Sub for Year {
    type Output = i16;
    fn sub(self, earlier: Year) -> i16 {
        self.0 - earlier.0
    }
}

impl fmt::Display for Year {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// One value for each age from -1 to 119.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ByAge<T = f64>(pub [T; Age::COUNT]);

impl<T> ByAge<T> {
    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(Age) -> T) -> Self {
        Self(std::array::from_fn(|slot| value(Age::from_slot(slot))))
    }
}

impl<T: Copy + std::iter::Sum> ByAge<T> {
    /// Adds in eight lanes of a fixed order, which vectorises and is the same on every machine.
    #[inline(always)]
    pub fn total(&self) -> T {
        let add = |a: T, b: T| [a, b].into_iter().sum::<T>();
        let (chunks, rest) = self.0.as_chunks::<8>();
        let mut lanes = chunks[0];
        for chunk in &chunks[1..] {
            lanes.iter_mut().zip(chunk).for_each(|(sum, &value)| *sum = add(*sum, value));
        }
        lanes.iter().chain(rest).copied().sum()
    }

    pub fn total_in(&self, group: AgeGroup) -> T {
        self.0[group.first.slot()..=group.oldest().slot()].iter().copied().sum()
    }
}

impl ByAge {
    pub const ZERO: ByAge = ByAge([0.0; Age::COUNT]);

    #[inline]
    pub fn scaled(&self, factor: f64) -> ByAge {
        self.map(|value| value * factor)
    }

    /// Adds `factor` times `other` at every age.
    #[inline(always)]
    pub fn add_scaled(&mut self, other: &ByAge, factor: f64) {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, value)| *sum += factor * value);
    }
}

impl<T: Copy + Default> Default for ByAge<T> {
    #[inline]
    fn default() -> Self {
        Self([T::default(); Age::COUNT])
    }
}

impl<T> Index<Age> for ByAge<T> {
    type Output = T;
    fn index(&self, age: Age) -> &T {
        &self.0[age.slot()]
    }
}

impl<T> IndexMut<Age> for ByAge<T> {
    fn index_mut(&mut self, age: Age) -> &mut T {
        &mut self.0[age.slot()]
    }
}

impl<T: Serialize> Serialize for ByAge<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0[..].serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for ByAge<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let values = Vec::deserialize(deserializer)?.try_into();
        values.map(Self).map_err(|_| serde::de::Error::custom("not one value for each age"))
    }
}
