//! Values by the ages of two partners.

use super::{Age, ByAge};
use std::ops::{Index, IndexMut};

/// Rows are the first partner's (husband's) age, columns the second partner's (wife's).
#[derive(Clone, Debug, PartialEq)]
pub struct Grid(Vec<ByAge>);

impl Grid {
    pub fn zero() -> Self {
        Self(vec![ByAge::ZERO; Age::COUNT])
    }

    pub fn from_fn(mut value: impl FnMut(Age, Age) -> f64) -> Self {
        Self(Age::all().map(|first| ByAge::from_fn(|second| value(first, second))).collect())
    }

    #[inline]
    pub fn rows(&self) -> &[ByAge; Age::COUNT] {
        self.0.as_slice().try_into().expect("a grid has a row for each age")
    }

    #[inline]
    pub fn row(&self, first: Age) -> &ByAge {
        &self.0[first.slot()]
    }

    pub fn row_mut(&mut self, first: Age) -> &mut ByAge {
        &mut self.0[first.slot()]
    }

    /// Totals by the first partner's age and by the second's.
    pub fn margins(&self) -> [ByAge; 2] {
        let mut columns = ByAge::ZERO;
        self.0.iter().for_each(|row| columns.add_scaled(row, 1.0));
        [ByAge::from_fn(|age| self.row(age).total()), columns]
    }

    pub fn total(&self) -> f64 {
        self.0.iter().map(ByAge::total).sum()
    }

    pub fn scaled(&self, factor: f64) -> Grid {
        Grid(self.0.iter().map(|row| row.scaled(factor)).collect())
    }

    /// Adds `factor` times `other` in every cell.
    pub fn add_scaled(&mut self, other: &Grid, factor: f64) {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, row)| sum.add_scaled(row, factor));
    }
}

impl Index<(Age, Age)> for Grid {
    type Output = f64;
    fn index(&self, (first, second): (Age, Age)) -> &f64 {
        &self.row(first)[second]
    }
}

impl IndexMut<(Age, Age)> for Grid {
    fn index_mut(&mut self, (first, second): (Age, Age)) -> &mut f64 {
        &mut self.row_mut(first)[second]
    }
}
