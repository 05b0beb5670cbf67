//! Iterative proration: a table keeps its pattern and takes new margins.

use super::{Age, ByAge, Grid};

/// Scales rows and columns in turn until they add up to `margins`, whose totals are equal.
///
/// Returns the share of the total that is still in the wrong row, which is above rounding only
/// if the grid's empty cells put the margins out of reach. No row or column exceeds its margin.
pub fn prorate(grid: &mut Grid, margins: &[ByAge; 2]) -> f64 {
    let ratio = |wanted: f64, found: f64| if found > 1e-200 { wanted / found } else { 0.0 };
    let total = margins[0].total();
    for _ in 0..2000 {
        let mut columns = ByAge::ZERO;
        let mut misplaced = 0.0;
        for age in Age::all() {
            let row = grid.row_mut(age);
            let found = row.total();
            misplaced += (found - margins[0][age]).abs();
            *row = row.scaled(ratio(margins[0][age], found));
            columns.add_scaled(row, 1.0);
        }
        misplaced += Age::all().map(|age| (columns[age] - margins[1][age]).abs()).sum::<f64>();
        if misplaced <= 1e-9 * total {
            break;
        }
        let factors = ByAge::from_fn(|age| ratio(margins[1][age], columns[age]));
        for age in Age::all() {
            grid.row_mut(age).0.iter_mut().zip(&factors.0).for_each(|(cell, f)| *cell *= f);
        }
    }
    let [rows, columns] = grid.margins();
    for first in Age::all() {
        let row_cap = ratio(margins[0][first], rows[first]).min(1.0);
        for second in Age::all() {
            grid[(first, second)] *= row_cap.min(ratio(margins[1][second], columns[second]));
        }
    }
    ratio(total - grid.total(), total)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_20_and_21(values: [f64; 2]) -> ByAge {
        ByAge::from_fn(|Age(x)| if x == 20 || x == 21 { values[x as usize - 20] } else { 0.0 })
    }

    #[test]
    fn margins_are_met_and_the_odds_ratio_is_kept() {
        let mut grid = Grid::from_fn(|a, b| if a == b { 3.0 } else { 1.0 });
        let left = prorate(&mut grid, &[at_20_and_21([70.0, 30.0]), at_20_and_21([40.0, 60.0])]);
        let cell = |a, b| grid[(Age(a), Age(b))];
        assert!(left < 1e-8);
        assert!((cell(20, 20) + cell(20, 21) - 70.0).abs() < 1e-6);
        assert!((cell(20, 20) + cell(21, 20) - 40.0).abs() < 1e-6);
        assert!((cell(20, 20) * cell(21, 21) / (cell(20, 21) * cell(21, 20)) - 9.0).abs() < 1e-6);
    }

    #[test]
    fn margins_out_of_reach_are_reported_and_not_exceeded() {
        let mut grid = Grid::from_fn(|a, b| f64::from(a == b));
        let left = prorate(&mut grid, &[at_20_and_21([70.0, 30.0]), at_20_and_21([40.0, 60.0])]);
        assert!((left - 0.3).abs() < 1e-9);
    }
}
