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
    /// In place of `recent`: the past rates from which they are estimated.
    pub history: Option<History>,
    pub recent_factor: f64,
    pub ultimate: TableSpec,
    pub ultimate_year: Option<Year>,
    /// The base year's deaths by cause.
    pub causes: Option<TableSpec>,
}

#[derive(Clone, Debug)]
pub struct History {
    /// The mortality table if absent.
    pub table: Option<TableSpec>,
    /// The first and last year fitted.
    pub from: Option<Year>,
    pub to: Year,
}

impl Reductions {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        keys.require("base_year");
        keys.require("ultimate");
        let base_year = keys.year("base_year");
        let recent = keys.table("recent");
        let past = keys.table("history");
        let [from, to] = ["history_from", "history_to"].map(|key| keys.year(key));
        let recent_factor = keys.number_or("recent_factor", Range::NotNegative, 1.0);
        let ultimate = keys.table("ultimate");
        let ultimate_year = keys.year("ultimate_year");
        let causes = keys.table("causes");
        let base_year = base_year?;
        if ultimate_year.is_some_and(|year| year <= base_year) {
            keys.refuse("ultimate_year", format!("must be after the base year, {base_year}"));
        }
        let is_estimated = past.is_some() || from.is_some() || to.is_some();
        if is_estimated && recent.is_some() {
            keys.refuse("recent", "and a history both give the recent reductions; keep one");
        }
        let history =
            is_estimated.then(|| History { table: past, from, to: to.unwrap_or(base_year) });
        Some(Self {
            base_year,
            recent,
            history,
            recent_factor,
            ultimate: ultimate?,
            ultimate_year,
            causes,
        })
    }
}
