//! The keys of `[cohabitation]`.

use super::{MarketKeys, MarketKind, Range, Section, Series};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Cohabitation {
    /// The rates at which cohabitations begin.
    pub table: TableSpec,
    pub market: MarketKeys,
    /// One-sex rates at which cohabiting couples part.
    pub separation: TableSpec,
    /// One-sex rates at which they marry.
    pub marriage: TableSpec,
    /// Years by which all three schedules are moved later.
    pub age_shift: Option<Series>,
    pub scale: Series,
}

impl Cohabitation {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&MarketKeys::COMPANIONS);
        let market = MarketKeys::read(keys, MarketKind::Harmonic);
        let [separation, marriage] = ["separation", "marriage"].map(|key| {
            keys.require(key);
            keys.table(key)
        });
        let age_shift = keys.series("age_shift", Range::Any);
        let scale = keys.scale();
        let (table, separation, marriage) = (table?, separation?, marriage?);
        Some(Self { table, market, separation, marriage, age_shift, scale })
    }
}
