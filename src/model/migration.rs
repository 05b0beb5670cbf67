//! Who the migrants are. They resemble the residents of their age and sex (SSA 2025, equation
//! 1.8.5), the married move as couples, and the table's totals by age and sex hold.

use crate::demography::{ByAge, BySex, Census};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    In,
    Out,
}

/// Migrants per resident of the same age and sex.
pub fn per_resident(flow: Flow, migrants: &BySex<ByAge>, census: &Census) -> BySex<ByAge> {
    BySex::from_fn(|sex| {
        let ratio = migrants[sex].over(&census.sum(|group, _| group.sex() == sex));
        if flow == Flow::Out { ratio.map(|ratio| ratio.min(1.0)) } else { ratio }
    })
}

/// Migrant couples per resident couple. The lower of the spouses' ratios keeps both within their
/// age's total; the rest of that total moves alone.
#[inline]
pub fn per_couple(first: f64, second: f64) -> f64 {
    if first < second { first } else { second }
}
