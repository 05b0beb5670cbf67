//! The keys of `[fertility]`.

use super::{Range, Section, Series};
use crate::demography::{Marital, Status};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Fertility {
    pub table: TableSpec,
    pub total_fertility: Option<Series>,
    /// The mean age at childbearing, to which the schedule is moved.
    pub mean_age: Option<Series>,
    pub boys_per_girl: Series,
    /// Relative fertility by `Status`.
    pub by_marital: Option<[f64; 7]>,
    /// Relative fertility by children already born.
    pub by_parity: Option<Vec<f64>>,
    pub scale: Series,
}

impl Fertility {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&["total_fertility"]);
        let total_fertility = keys.series("total_fertility", Range::NotNegative);
        let mean_age = keys.series("mean_age", Range::Positive);
        let boys_per_girl = keys.series_or("boys_per_girl", Range::NotNegative, 1.048);
        let by_marital = keys.section("by_marital", |keys| Some(by_status(keys)));
        let by_parity = keys.numbers("by_parity", Range::NotNegative);
        if by_marital.is_some_and(|relative| relative.iter().all(|&value| value == 0.0)) {
            keys.refuse("by_marital", "must be above zero for some status");
        }
        if by_parity.as_ref().is_some_and(|relative| relative[0] == 0.0) {
            keys.refuse("by_parity", "must start above zero, or no woman has a first child");
        }
        let scale = keys.scale();
        Some(Self {
            table: table?,
            total_fertility,
            mean_age,
            boys_per_girl,
            by_marital,
            by_parity,
            scale,
        })
    }
}

/// Cohabiting women have the value of their legal status unless `cohabiting` is given.
fn by_status(keys: &mut Section) -> [f64; 7] {
    let mut legal = [1.0; 4];
    for marital in Marital::ALL {
        legal[marital as usize] = keys.number_or(marital.name(), Range::NotNegative, 1.0);
    }
    let cohabiting = keys.number("cohabiting", Range::NotNegative);
    Status::ALL.map(|status| {
        let own = cohabiting.filter(|_| Status::COHABITING.contains(&status));
        own.unwrap_or(legal[status.legal() as usize])
    })
}
