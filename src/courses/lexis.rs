//! Counts by birth year and calendar year.

use crate::demography::{Age, Year};
use crate::model::Layout;
use serde::{Deserialize, Serialize};

/// Places for every 1 January from that of the birth year until all are dead; a power of two,
/// so that a remainder can stand in for a check of bounds.
pub const PLACES: usize = (Age::COUNT + 1).next_power_of_two();

/// Eight counts for each birth year and each 1 January of that cohort's life.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lexis<T> {
    oldest: Year,
    cells: Vec<[T; 8]>,
}

impl<T: Copy + Default + std::ops::AddAssign> Lexis<T> {
    pub fn new(layout: &Layout) -> Self {
        let oldest = layout.start_year.cohort_aged(Age::OLDEST);
        Self {
            oldest,
            cells: vec![[T::default(); 8]; (layout.end_year - oldest + 1) as usize * PLACES],
        }
    }

    pub fn clear(&mut self) {
        self.cells.fill([T::default(); 8]);
    }

    /// A cohort's cells, by years since its birth year.
    #[inline]
    pub fn cohort_mut(&mut self, born: Year) -> &mut [[T; 8]; PLACES] {
        &mut self.cells.as_chunks_mut().0[(born - self.oldest) as usize]
    }

    /// Zero outside the table.
    pub fn at(&self, born: Year, year: Year) -> [T; 8] {
        let (cohort, place) = ((born - self.oldest) as usize, (year - born) as usize);
        let cell = (born >= self.oldest && place < PLACES)
            .then(|| self.cells.get(cohort * PLACES + place));
        cell.flatten().copied().unwrap_or_default()
    }

    pub fn cohorts_mut(&mut self) -> &mut [[[T; 8]; PLACES]] {
        self.cells.as_chunks_mut().0
    }

    /// Turns the first `columns` counts from changes into stocks.
    #[inline]
    pub fn cumulate(&mut self, columns: usize) {
        for cohort in self.cells.chunks_mut(PLACES) {
            let mut stocks = [T::default(); 8];
            for cell in cohort {
                for (stock, count) in stocks.iter_mut().zip(cell).take(columns) {
                    *stock += *count;
                    *count = *stock;
                }
            }
        }
    }

    pub fn merge<U: Copy + Into<T>>(&mut self, other: &Lexis<U>) {
        let (sums, counts) = (self.cells.as_flattened_mut(), other.cells.as_flattened());
        sums.iter_mut().zip(counts).for_each(|(sum, &count)| *sum += count.into());
    }
}

/// Ten birth years, from one that ends in 0.
#[derive(Clone, Copy, Debug)]
pub struct Cohort(pub Year);

impl Cohort {
    /// Every cohort with members in a run.
    pub fn all(layout: &Layout) -> impl Iterator<Item = Cohort> + use<> {
        let oldest = layout.start_year.cohort_aged(Age::OLDEST);
        (oldest.0.div_euclid(10)..=layout.end_year.0.div_euclid(10))
            .map(|decade| Cohort(Year(10 * decade)))
    }

    pub fn birth_years(self) -> impl Iterator<Item = Year> + Clone {
        self.0.through(self.0 + 9)
    }
}
