//! The keys of `[marriage]`.

use super::{AgeAdjusted, Levels, MarketKeys, MarketKind, Observed, Range, Section, Series};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Marriage {
    pub table: TableSpec,
    pub market: MarketKeys,
    /// Years by which the schedule is moved later.
    pub age_shift: Option<Series>,
    pub by_prior_status: Option<TableSpec>,
    pub levels: Option<Levels>,
    pub observed: Option<Observed>,
    pub age_adjusted: Option<AgeAdjusted>,
    pub scale: Series,
}

impl Marriage {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&[&Levels::KEYS[..], &MarketKeys::COMPANIONS].concat());
        let market = MarketKeys::read(keys, MarketKind::Geometric);
        let age_shift = keys.series("age_shift", Range::Any);
        let by_prior_status = keys.table("by_prior_status");
        let levels = Levels::read(keys);
        let observed = Observed::read(keys);
        let age_adjusted = AgeAdjusted::read(keys);
        let scale = keys.scale();
        Some(Self {
            table: table?,
            market,
            age_shift,
            by_prior_status,
            levels,
            observed,
            age_adjusted,
            scale,
        })
    }
}
