//! One-sex rates made consistent by the harmonic mean (Zeng, Stallard and Wang, B-3 and B-4).

use super::{Lattice, Offer};
use crate::demography::{ByAge, harmonic_factors};

/// Pairing stops when this share of the second partners, or less, is of the wrong age.
const MISPLACED: f64 = 2e-4;
const MOST_ROUNDS: usize = 200;

/// `wanted` is the unions that each sex's own rates would give.
pub fn offer(level: f64, wanted: &[ByAge; 2]) -> Offer {
    let factors = harmonic_factors([wanted[0].total(), wanted[1].total()]);
    let margins = [0, 1].map(|side| wanted[side].scaled(level * factors[side]));
    Offer { margins, weights: margins, rivals: [ByAge::ZERO; 2] }
}

/// Prorates the age preferences to both margins. Ages that fit nobody are left without a union.
pub fn pair(preferences: &Lattice, offer: &mut Offer) {
    let [firsts, seconds] = offer.margins;
    let allowed = MISPLACED * firsts.total();
    let mut demand = preferences.totals[1];
    for _ in 0..MOST_ROUNDS {
        offer.weights[1] = bounded(&seconds.over(&demand));
        let reach = preferences.row_sums(&offer.weights[1]);
        offer.weights[0] = firsts.over(&reach);
        demand = preferences.column_sums(&offer.weights[0]);
        offer.margins = [reach.times(&offer.weights[0]), demand.times(&offer.weights[1])];
        if offer.margins[1].zip(&seconds, |got, wanted| (got - wanted).abs()).total() <= allowed {
            return;
        }
    }
    // The margins cannot both be met, so neither side gets more unions than it wanted.
    offer.weights[1] = offer.weights[1].zip(&seconds.over(&demand), f64::min);
    offer.margins = [
        preferences.row_sums(&offer.weights[1]).times(&offer.weights[0]),
        demand.times(&offer.weights[1]),
    ];
}

/// Where the margins are out of reach, weights drift apart until they would overflow.
fn bounded(weights: &ByAge) -> ByAge {
    let per_total = 1.0 / weights.total();
    weights.map(|weight| if weight > 0.0 { (weight * per_total).max(1e-100) } else { 0.0 })
}
