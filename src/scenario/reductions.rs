//! The keys of `[mortality.reductions]`.

use super::{Range, Section};
use crate::demography::Year;
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Reductions {
    /// The last year taken from the mortality table.
    pub base_year: Year,
    /// The reductions of the first year after the base; the ultimate ones if absent.
    pub recent: Option<TableSpec>,
    pub recent_factor: f64,
    pub ultimate: TableSpec,
    pub ultimate_year: Option<Year>,
    /// The base year's deaths by cause.
    pub causes: Option<TableSpec>,
}

impl Reductions {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        keys.require("base_year");
        keys.require("ultimate");
        let base_year = keys.year("base_year");
        let recent = keys.table("recent");
        let recent_factor = keys.number_or("recent_factor", Range::NotNegative, 1.0);
        let ultimate = keys.table("ultimate");
        let ultimate_year = keys.year("ultimate_year");
        let causes = keys.table("causes");
        let base_year = base_year?;
        if ultimate_year.is_some_and(|year| year <= base_year) {
            keys.refuse("ultimate_year", format!("must be after the base year, {base_year}"));
        }
        Some(Self { base_year, recent, recent_factor, ultimate: ultimate?, ultimate_year, causes })
    }
}
