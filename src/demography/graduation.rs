//! Two-dimensional Whittaker-Henderson graduation.
//!
//! The graduated values u minimise Σ w (u - y)² + h Σ (Δ²u)², with second differences along the
//! rows and along the columns. The normal equations (W + h DᵀD) u = W y are banded, two rows of
//! the table wide, and are solved by Cholesky's method within the band.

use super::dot;

const SECOND_DIFFERENCE: [f64; 3] = [1.0, -2.0, 1.0];

/// The factored equations for one set of weights, which graduate any number of tables.
#[derive(Clone, Debug)]
pub struct Graduation {
    weights: Vec<f64>,
    /// How far from the diagonal the equations reach.
    band: usize,
    /// Row i of the lower triangle, from column i - `band` to column i.
    lower: Vec<f64>,
}

impl Graduation {
    /// `weights` is a table, row after row. `None` if too few are above zero to fix a surface.
    pub fn new(weights: &[f64], columns: usize, smoothness: f64) -> Option<Self> {
        let (cells, band) = (weights.len(), 2 * columns);
        let mut this = Self { weights: weights.into(), band, lower: vec![0.0; cells * (band + 1)] };
        for (cell, weight) in weights.iter().enumerate() {
            *this.entry(cell, cell) += weight;
            if cell % columns + 2 < columns {
                this.penalise([cell, cell + 1, cell + 2], smoothness);
            }
            if cell + band < cells {
                this.penalise([cell, cell + columns, cell + band], smoothness);
            }
        }
        this.factor().then_some(this)
    }

    /// The graduated table. Its weighted total and weighted mean ages are those of `values`.
    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let mut u: Vec<f64> = values.iter().zip(&self.weights).map(|(y, w)| w * y).collect();
        for i in 0..u.len() {
            let first = i.saturating_sub(self.band);
            u[i] = (u[i] - dot(self.before(i, first, i), &u[first..i])) / self.diagonal(i);
        }
        for i in (0..u.len()).rev() {
            let first = i.saturating_sub(self.band);
            u[i] /= self.diagonal(i);
            let solved = u[i];
            u[first..i]
                .iter_mut()
                .zip(self.before(i, first, i))
                .for_each(|(u, l)| *u -= l * solved);
        }
        u
    }

    fn penalise(&mut self, cells: [usize; 3], smoothness: f64) {
        for i in 0..3 {
            for j in 0..=i {
                *self.entry(cells[i], cells[j]) +=
                    smoothness * SECOND_DIFFERENCE[i] * SECOND_DIFFERENCE[j];
            }
        }
    }

    /// Replaces the equations by their Cholesky factor, unless they are singular.
    fn factor(&mut self) -> bool {
        for i in 0..self.weights.len() {
            let first = i.saturating_sub(self.band);
            for j in first..=i {
                let given = *self.entry(i, j);
                let rest = given - dot(self.before(i, first, j), self.before(j, first, j));
                *self.entry(i, j) = match j < i {
                    true => rest / self.diagonal(j),
                    false if rest > 1e-12 * given => rest.sqrt(),
                    false => return false,
                };
            }
        }
        true
    }

    fn place(&self, row: usize, column: usize) -> usize {
        (row + 1) * self.band + column
    }

    fn entry(&mut self, row: usize, column: usize) -> &mut f64 {
        let place = self.place(row, column);
        &mut self.lower[place]
    }

    fn diagonal(&self, row: usize) -> f64 {
        self.lower[self.place(row, row)]
    }

    /// A row's entries from column `first` up to, and without, column `end`.
    fn before(&self, row: usize, first: usize, end: usize) -> &[f64] {
        &self.lower[self.place(row, first)..self.place(row, end)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Builds W + h DᵀD from an explicit D, and solves by Gauss-Jordan elimination.
    fn dense(values: &[f64], weights: &[f64], columns: usize, smoothness: f64) -> Vec<f64> {
        let (n, rows) = (values.len(), values.len() / columns);
        let mut differences = Vec::new();
        for (r, c) in (0..rows).flat_map(|r| (0..columns).map(move |c| (r, c))) {
            for (down, across) in [(1, 0), (0, 1)] {
                if r + 2 * down < rows && c + 2 * across < columns {
                    let mut d = vec![0.0; n];
                    for (k, factor) in [1.0, -2.0, 1.0].into_iter().enumerate() {
                        d[(r + k * down) * columns + c + k * across] = factor;
                    }
                    differences.push(d);
                }
            }
        }
        let equation = |i: usize| {
            let penalty = |j: usize| differences.iter().map(|d| d[i] * d[j]).sum::<f64>();
            let left = (0..n).map(|j| f64::from(i == j) * weights[i] + smoothness * penalty(j));
            left.chain([weights[i] * values[i]]).collect::<Vec<f64>>()
        };
        let mut system: Vec<_> = (0..n).map(equation).collect();
        for i in 0..n {
            let pivot: Vec<f64> = system[i].iter().map(|a| a / system[i][i]).collect();
            for row in &mut system {
                let factor = row[i];
                row.iter_mut().zip(&pivot).for_each(|(a, p)| *a -= factor * p);
            }
            system[i] = pivot;
        }
        system.iter().map(|row| row[n]).collect()
    }

    #[test]
    fn the_banded_solution_is_the_dense_one() {
        for (rows, columns, smoothness) in [(7, 9, 3.0), (9, 4, 0.01), (2, 6, 50.0), (6, 1, 1.0)] {
            let cells = 0..rows * columns;
            let values: Vec<f64> = cells.clone().map(|i| (i * i % 17) as f64).collect();
            let weights: Vec<f64> = cells.map(|i| (i * 7 % 5) as f64).collect();
            let banded = Graduation::new(&weights, columns, smoothness).unwrap().apply(&values);
            for (banded, dense) in banded.iter().zip(dense(&values, &weights, columns, smoothness))
            {
                assert!((banded - dense).abs() < 1e-10, "{banded} and {dense}");
            }
        }
    }

    #[test]
    fn a_plane_is_left_alone_and_fills_its_gaps() {
        let plane: Vec<f64> = (0..87 * 87).map(|i| f64::from(3 * (i / 87) - i % 87)).collect();
        let weights: Vec<f64> = (0..plane.len()).map(|i| (i % 4) as f64).collect();
        let seen: Vec<f64> = plane.iter().zip(&weights).map(|(y, w)| y * w.min(1.0)).collect();
        let graduated = Graduation::new(&weights, 87, 10.0).unwrap().apply(&seen);
        assert!(graduated.iter().zip(&plane).all(|(u, y)| (u - y).abs() < 1e-8));
    }

    #[test]
    fn too_few_weights_are_refused() {
        let mut weights = [0.0; 16];
        weights[5] = 1.0;
        assert!(Graduation::new(&weights, 4, 1.0).is_none());
    }
}
