//! Schoen's rectangular rates (Study 84, part A):
//!
//! M(i, j) = b(i, j) · men(i) · women(j) · (Σₓ b(x, j) + Σᵧ b(i, y)) / (Σₓ men(x) b(x, j) + Σᵧ women(y) b(i, y))

use super::{Lattice, Offer};
use crate::demography::{Age, ByAge};

pub fn offer(lattice: &Lattice, level: f64, exposed: &[ByAge; 2]) -> Offer {
    let mut offer = Offer {
        margins: [ByAge::ZERO; 2],
        weights: [exposed[0].scaled(level), exposed[1]],
        rivals: [lattice.row_sums(&exposed[1]), lattice.column_sums(&exposed[0])],
    };
    for groom in Age::all() {
        if offer.weights[0][groom] > 0.0 && offer.rivals[0][groom] > 0.0 {
            let marriages = row(lattice, &offer, groom);
            offer.margins[0][groom] = marriages.total();
            offer.margins[1].add_scaled(&marriages, 1.0);
        }
    }
    offer
}

pub fn row(lattice: &Lattice, offer: &Offer, groom: Age) -> ByAge {
    let mut marriages = ByAge::ZERO;
    let (men, his_rivals) = (offer.weights[0][groom], offer.rivals[0][groom]);
    if his_rivals > 0.0 {
        let (rates, span) = lattice.cells(groom);
        let his_total = lattice.totals[0][groom];
        let women = &offer.weights[1].0[span.clone()];
        let her_total = &lattice.totals[1].0[span.clone()];
        let her_rivals = &offer.rivals[1].0[span.clone()];
        for (j, cell) in marriages.0[span].iter_mut().enumerate() {
            let competition = (his_total + her_total[j]) / (his_rivals + her_rivals[j]);
            *cell = rates[j] * men * women[j] * competition;
        }
    }
    marriages
}
