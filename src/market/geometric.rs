//! The geometric mean (Study 112, part II.C.4): M(x, y) = m(x, y) · √(men(x) · women(y)).

use super::{Counts, Lattice, Offer};
use crate::demography::ByAge;

/// The root of a sampled count N falls short of the root of its mean by 1/(8N) on average, which
/// would make small markets marry less. √(N + 1/4) has no such term.
const SMALL_POOL_CORRECTION: f64 = 0.25;

pub fn offer(lattice: &Lattice, level: f64, exposed: &[ByAge; 2], counts: Counts) -> Offer {
    let shift = if counts == Counts::Sampled { SMALL_POOL_CORRECTION } else { 0.0 };
    let root = |people: f64| if people > 0.0 { (people + shift).sqrt() } else { 0.0 };
    let weights = [exposed[0].map(root).scaled(level), exposed[1].map(root)];
    let margins = [
        lattice.row_sums(&weights[1]).times(&weights[0]),
        lattice.column_sums(&weights[0]).times(&weights[1]),
    ];
    Offer { margins, weights, rivals: [ByAge::ZERO; 2] }
}
