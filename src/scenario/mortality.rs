//! The keys of `[mortality]`.

use super::differentials::{VARIANCE, by_years};
use super::{Range, Reductions, Section, Series};
use crate::demography::BySex;
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Mortality {
    pub table: TableSpec,
    pub by_marital: Option<TableSpec>,
    /// The variance of a gamma multiplier at birth.
    pub frailty: f64,
    /// Relative mortality of the widowed 1, 2, 3... years after the loss.
    pub after_widowing: Vec<f64>,
    pub reductions: Option<Reductions>,
    /// The weights of the adjusted death rates; the starting population if absent.
    pub standard: Option<TableSpec>,
    /// Targets at birth.
    pub life_expectancy: BySex<Option<Series>>,
    pub scale: Series,
}

impl Mortality {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&[]);
        let by_marital = keys.table("by_marital");
        let frailty = keys.number("frailty", VARIANCE).unwrap_or(0.0);
        let after_widowing = by_years(keys, "after_widowing", Range::Positive);
        let reductions = keys.section("reductions", Reductions::read);
        let standard = keys.table("standard");
        let life_expectancy = keys.section("life_expectancy", |keys| {
            Some(BySex::from_fn(|sex| keys.series(sex.name(), Range::Positive)))
        });
        let life_expectancy = life_expectancy.unwrap_or_default();
        let scale = keys.scale();
        Some(Self {
            table: table?,
            by_marital,
            frailty,
            after_widowing,
            reductions,
            standard,
            life_expectancy,
            scale,
        })
    }
}
