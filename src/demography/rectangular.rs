//! Schoen's rectangular rates from observed marriages (Study 84, part A).

use super::{Age, ByAge, Grid, dot};

const SETTLED: f64 = 1e-9;
const MOST_ROUNDS: usize = 5000;

/// The rates b that give `marriages` among the unmarried `men` and `women`:
///
/// b(i, j) = M(i, j) / (men(i) women(j)) · (Σₓ men(x) b(x, j) + Σᵧ women(y) b(i, y)) / (Σₓ b(x, j) + Σᵧ b(i, y))
///
/// It starts from the mean of the two sexes' observed rates. An age with nobody has no rate.
/// `None` means that the iteration did not settle.
pub fn rectangular_rates(marriages: &Grid, [men, women]: &[ByAge; 2]) -> Option<Grid> {
    let per_pair = Grid::from_fn(|i, j| match men[i] * women[j] {
        0.0 => 0.0,
        pairs => marriages[(i, j)] / pairs,
    });
    let grooms: Vec<Age> = Age::all().filter(|&i| per_pair.row(i).total() > 0.0).collect();
    let mut rates = Grid::from_fn(|i, j| per_pair[(i, j)] * (men[i] + women[j]) / 2.0);
    for _ in 0..MOST_ROUNDS {
        let (mut her_total, mut her_rivals) = (ByAge::ZERO, ByAge::ZERO);
        for &i in &grooms {
            her_total.add_scaled(rates.row(i), 1.0);
            her_rivals.add_scaled(rates.row(i), men[i]);
        }
        let mut settled = true;
        for &i in &grooms {
            let row = rates.row_mut(i);
            let (his_total, his_rivals) = (row.total(), dot(&row.0, &women.0));
            let crowding = her_rivals.zip(&her_total, |r, t| (r + his_rivals) / (t + his_total));
            let next = per_pair.row(i).times(&crowding);
            settled &= next.zip(row, |new, old| (new - old).abs()).total() <= SETTLED * his_total;
            *row = next;
        }
        if settled {
            return Some(rates);
        }
    }
    None
}
