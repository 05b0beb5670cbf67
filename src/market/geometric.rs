//! The geometric mean (Study 112, part II.C.4): M(x, y) = m(x, y) · √(men(x) · women(y)).

use super::{Lattice, Offer};
use crate::demography::ByAge;

pub fn offer(lattice: &Lattice, level: f64, exposed: &[ByAge; 2]) -> Offer {
    let root = |people: f64| if people > 0.0 { people.sqrt() } else { 0.0 };
    let weights = [exposed[0].map(root).scaled(level), exposed[1].map(root)];
    let margins = [
        lattice.row_sums(&weights[1]).times(&weights[0]),
        lattice.column_sums(&weights[0]).times(&weights[1]),
    ];
    Offer { margins, weights, rivals: [ByAge::ZERO; 2] }
}
