//! The keys of `[fertility]`.

use super::{BirthKeys, Range, Section, Series};
use crate::demography::{Approach, Year};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Fertility {
    pub table: TableSpec,
    pub total_fertility: Option<Series>,
    /// In the years before the start that the table lacks.
    pub past_total_fertility: Option<Series>,
    pub cohorts: Option<Cohorts>,
    /// The mean age at childbearing, to which the schedule is moved.
    pub mean_age: Option<Series>,
    pub boys_per_girl: Series,
    pub differentials: BirthKeys,
    pub scale: Series,
}

/// The keys of `[fertility.cohorts]`.
#[derive(Clone, Debug)]
pub struct Cohorts {
    /// The last year taken from the table.
    pub base_year: Year,
    /// Births per woman; in a series, by her year of birth.
    pub completed: Series,
    pub ultimate_year: Year,
    /// How many of the last completed cohorts give the ultimate ages; the base year if absent.
    pub pattern_cohorts: Option<i16>,
}

impl Cohorts {
    fn read(keys: &mut Section) -> Option<Self> {
        keys.require("base_year");
        keys.require("completed");
        let base_year = keys.year("base_year");
        let completed = keys.series("completed", Range::NotNegative);
        let ultimate_year = keys.year("ultimate_year");
        let pattern_cohorts = keys.read("pattern_cohorts", |value| {
            let count = value.as_integer().filter(|count| (1..=100).contains(count));
            count.map(|count| count as i16).ok_or("a whole number from 1 to 100")
        });
        let base_year = base_year?;
        let ultimate_year = ultimate_year.unwrap_or(base_year + Approach::USUAL_YEARS);
        if ultimate_year <= base_year {
            keys.refuse("ultimate_year", format!("must be after the base year, {base_year}"));
        }
        Some(Self { base_year, completed: completed?, ultimate_year, pattern_cohorts })
    }
}

impl Fertility {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&["total_fertility", "past_total_fertility"]);
        let total_fertility = keys.series("total_fertility", Range::NotNegative);
        let past_total_fertility = keys.series("past_total_fertility", Range::NotNegative);
        let cohorts = keys.section("cohorts", Cohorts::read);
        let mean_age = keys.series("mean_age", Range::Positive);
        let boys_per_girl = keys.series_or("boys_per_girl", Range::NotNegative, 1.048);
        let differentials = BirthKeys::read(keys);
        let scale = keys.scale();
        Some(Self {
            table: table?,
            total_fertility,
            past_total_fertility,
            cohorts,
            mean_age,
            boys_per_girl,
            differentials,
            scale,
        })
    }
}
