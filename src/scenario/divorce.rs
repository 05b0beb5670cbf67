//! The keys of `[divorce]`.

use super::differentials::by_years;
use super::{AgeAdjusted, Levels, Observed, Range, Section, Series};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Divorce {
    pub table: TableSpec,
    /// Divorces per couple; the table then holds their shares by the wife's age.
    pub crude_rate: Option<Series>,
    /// Years by which the schedule is moved later.
    pub age_shift: Option<Series>,
    pub levels: Option<Levels>,
    pub observed: Option<Observed>,
    pub age_adjusted: Option<AgeAdjusted>,
    /// Relative risk 0, 1, 2... years after the wedding.
    pub by_duration: Vec<f64>,
    pub scale: Series,
}

impl Divorce {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&[&Levels::KEYS[..], &["crude_rate"]].concat());
        let crude_rate = keys.series("crude_rate", Range::NotNegative);
        let age_shift = keys.series("age_shift", Range::Any);
        let levels = Levels::read(keys);
        let observed = Observed::read(keys);
        let age_adjusted = AgeAdjusted::read(keys);
        if crude_rate.is_some() && observed.is_some() {
            keys.refuse("crude_rate", "and `observed` both say what the table holds; keep one");
        }
        let by_duration = by_years(keys, "by_duration", Range::NotNegative);
        let scale = keys.scale();
        Some(Self {
            table: table?,
            crude_rate,
            age_shift,
            levels,
            observed,
            age_adjusted,
            by_duration,
            scale,
        })
    }
}
