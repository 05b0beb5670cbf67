//! The keys of `[marriage]`.

use super::{AgeAdjusted, Levels, Observed, Section};
use crate::input::TableSpec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarketKind {
    Geometric,
}

#[derive(Clone, Debug)]
pub struct Marriage {
    pub table: TableSpec,
    pub market: MarketKind,
    pub by_prior_status: Option<TableSpec>,
    pub levels: Option<Levels>,
    pub observed: Option<Observed>,
    pub age_adjusted: Option<AgeAdjusted>,
    pub scale: f64,
}

impl Marriage {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&Levels::KEYS);
        let market = keys.choice("market", &[("geometric", MarketKind::Geometric)]);
        let by_prior_status = keys.table("by_prior_status");
        let levels = Levels::read(keys);
        let observed = Observed::read(keys);
        let age_adjusted = AgeAdjusted::read(keys);
        let scale = keys.scale();
        Some(Self { table: table?, market, by_prior_status, levels, observed, age_adjusted, scale })
    }
}
