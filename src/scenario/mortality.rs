//! The keys of `[mortality]`.

use super::differentials::{VARIANCE, by_years};
use super::{Range, Reductions, Section, Series};
use crate::demography::{BySex, Sex, Year};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Mortality {
    pub table: TableSpec,
    /// Years of the table that hold for themselves alone.
    pub exceptional_years: Vec<Year>,
    /// At birth, in the years before the start that the table lacks.
    pub past_life_expectancy: BySex<Option<Series>>,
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
        let table = keys.main_table(&["exceptional_years", "past_life_expectancy"]);
        let by_marital = keys.table("by_marital");
        let frailty = keys.number("frailty", VARIANCE).unwrap_or(0.0);
        let after_widowing = by_years(keys, "after_widowing", Range::Positive);
        let reductions = keys.section("reductions", Reductions::read);
        let standard = keys.table("standard");
        let exceptional_years = keys.read("exceptional_years", |value| {
            value.clone().try_into().map_err(|_| "a list of years, such as [2020, 2021]")
        });
        let [past_life_expectancy, life_expectancy] = ["past_life_expectancy", "life_expectancy"]
            .map(|key| {
                let of_sex =
                    |keys: &mut Section, sex: Sex| keys.series(sex.name(), Range::Positive);
                keys.section(key, |keys| Some(BySex::from_fn(|sex| of_sex(keys, sex))))
                    .unwrap_or_default()
            });
        let scale = keys.scale();
        Some(Self {
            table: table?,
            exceptional_years: exceptional_years.unwrap_or_default(),
            past_life_expectancy,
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
