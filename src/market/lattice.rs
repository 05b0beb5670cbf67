//! Arithmetic on the part of a grid that is not zero.

use crate::demography::{Age, ByAge, Grid, dot, wide};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Lattice {
    grid: Arc<Grid>,
    /// For each row, the slots outside which it is zero.
    spans: Arc<[Range<usize>]>,
    /// The grid's totals by each side's age.
    pub totals: Arc<[ByAge; 2]>,
}

impl Lattice {
    pub fn new(grid: &Arc<Grid>) -> Self {
        let spans = Age::all().map(|age| in_whole_blocks(grid.row(age).span())).collect();
        Self { grid: grid.clone(), spans, totals: Arc::new(grid.margins()) }
    }

    pub fn is_of(&self, grid: &Arc<Grid>) -> bool {
        Arc::ptr_eq(&self.grid, grid)
    }

    /// The cells of a row that can be above zero, and their slots.
    #[inline(always)]
    pub fn cells(&self, first: Age) -> (&[f64], Range<usize>) {
        let span = self.spans[first.slot()].clone();
        (&self.grid.row(first).0[span.clone()], span)
    }

    /// For each age of the first side, its cells weighted by the second side's `weights`.
    pub fn row_sums(&self, weights: &ByAge) -> ByAge {
        let mut sums = ByAge::ZERO;
        wide(
            #[inline(always)]
            || {
                for first in Age::all() {
                    let (cells, span) = self.cells(first);
                    sums[first] = dot(cells, &weights.0[span]);
                }
            },
        );
        sums
    }

    /// For each age of the second side, its cells weighted by the first side's `weights`.
    pub fn column_sums(&self, weights: &ByAge) -> ByAge {
        let mut sums = ByAge::ZERO;
        wide(
            #[inline(always)]
            || {
                for first in Age::all().filter(|&first| weights[first] > 0.0) {
                    let (cells, span) = self.cells(first);
                    let weight = weights[first];
                    sums.0[span]
                        .iter_mut()
                        .zip(cells)
                        .for_each(|(sum, cell)| *sum += weight * cell);
                }
            },
        );
        sums
    }

    /// One row times `factor`, each cell weighted by the second side's `weights`.
    #[inline(always)]
    pub fn row(&self, first: Age, factor: f64, weights: &ByAge) -> ByAge {
        self.grid.row(first).zip(weights, |cell, weight| factor * cell * weight)
    }
}

/// Loops over whole blocks of eight have no odd cells at their ends to deal with one by one.
fn in_whole_blocks(slots: Range<usize>) -> Range<usize> {
    slots.start / 8 * 8..slots.end.next_multiple_of(8).min(Age::COUNT)
}
