//! Values for some years, interpolated between them and held outside them.

use crate::demography::{ByAge, BySex, Grid, Year};
use crate::error::{Error, Result};
use crate::input::Row;
use std::{collections::BTreeMap, sync::Arc};

/// What can be interpolated linearly.
pub(super) trait Blend: Clone {
    /// The value that is `share` of the way from this one to `other`.
    fn toward(&self, other: &Self, share: f64) -> Self;
}

impl Blend for f64 {
    fn toward(&self, other: &f64, share: f64) -> f64 {
        self + share * (other - self)
    }
}

impl<T: Blend, const N: usize> Blend for [T; N] {
    fn toward(&self, other: &Self, share: f64) -> Self {
        std::array::from_fn(|i| self[i].toward(&other[i], share))
    }
}

/// Both have the same length.
impl<T: Blend> Blend for Vec<T> {
    fn toward(&self, other: &Self, share: f64) -> Self {
        self.iter().zip(other).map(|(one, other)| one.toward(other, share)).collect()
    }
}

impl Blend for ByAge {
    fn toward(&self, other: &Self, share: f64) -> Self {
        ByAge(self.0.toward(&other.0, share))
    }
}

impl<T: Blend> Blend for BySex<T> {
    fn toward(&self, other: &Self, share: f64) -> Self {
        BySex(self.0.toward(&other.0, share))
    }
}

impl Blend for Arc<Grid> {
    fn toward(&self, other: &Self, share: f64) -> Self {
        Arc::new(Grid::from_fn(|a, b| self[(a, b)].toward(&other[(a, b)], share)))
    }
}

/// In order of year. A table without years has one entry, with none.
#[derive(Clone, Debug)]
pub(super) struct Yearly<T>(Vec<(Option<Year>, T)>);

impl<'t> Yearly<Vec<&'t Row>> {
    /// Each year's rows, in order of age. There must be some.
    pub fn of_rows(rows: impl IntoIterator<Item = &'t Row>) -> Self {
        let mut years = BTreeMap::<_, Vec<&Row>>::new();
        for run in Vec::from_iter(rows).chunk_by(|one, other| one.year == other.year) {
            years.entry(run[0].year).or_default().extend(run);
        }
        years.values_mut().for_each(|rows| rows.sort_by_key(|row| (row.age, row.second_age)));
        Self(years.into_iter().collect())
    }
}

impl<T> Yearly<T> {
    pub fn constant(value: T) -> Self {
        Self(vec![(None, value)])
    }

    pub fn of_years(values: BTreeMap<Year, T>) -> Self {
        Self(values.into_iter().map(|(year, value)| (Some(year), value)).collect())
    }

    /// The first and last year given.
    pub fn span(&self) -> Option<(Year, Year)> {
        self.0.first()?.0.zip(self.0.last()?.0)
    }

    pub fn entries(&self) -> &[(Option<Year>, T)] {
        &self.0
    }

    pub fn has(&self, year: Year) -> bool {
        self.0.iter().any(|entry| entry.0 == Some(year))
    }

    /// Takes out the entries of `years`.
    pub fn remove(&mut self, years: &[Year]) -> BTreeMap<Year, T> {
        let removed = self.0.extract_if(.., |entry| entry.0.is_some_and(|y| years.contains(&y)));
        removed.filter_map(|(year, value)| Some((year?, value))).collect()
    }

    /// Only the entries that the years `first` to `last` draw on.
    pub fn within(mut self, first: Year, last: Year) -> Self {
        self.0.truncate(self.0.partition_point(|entry| entry.0 < Some(last)) + 1);
        self.0.drain(..self.0.partition_point(|entry| entry.0 <= Some(first)).saturating_sub(1));
        self
    }

    pub fn map<U>(&self, mut convert: impl FnMut(&T) -> U) -> Yearly<U> {
        Yearly(self.0.iter().map(|(year, value)| (*year, convert(value))).collect())
    }

    /// Reports the first few years that fail, since a fault tends to recur in every year.
    pub fn try_map<U>(&self, mut convert: impl FnMut(&T) -> Result<U>) -> Result<Yearly<U>> {
        let (mut entries, mut problems) = (Vec::new(), Vec::new());
        for (year, value) in &self.0 {
            match convert(value) {
                Ok(converted) => entries.push((*year, converted)),
                Err(problem) => problems.push(problem),
            }
        }
        Error::all(problems.into_iter().take(3)).map(|()| Yearly(entries))
    }
}

impl<T: Blend> Yearly<T> {
    pub fn at(&self, year: Year) -> T {
        self.at_time(f64::from(year.0))
    }

    /// The value at a time that may fall between two years.
    pub fn at_time(&self, time: f64) -> T {
        let time_of = |entry: &(Option<Year>, T)| entry.0.map_or(time, |year| f64::from(year.0));
        let next = self.0.partition_point(|entry| time_of(entry) <= time);
        let before = &self.0[next.saturating_sub(1)];
        match self.0.get(next) {
            Some(after) if time_of(before) < time => {
                let share = (time - time_of(before)) / (time_of(after) - time_of(before));
                before.1.toward(&after.1, share)
            }
            _ => before.1.clone(),
        }
    }
}
