//! Tables to single-year schedules for each year: the only source of rates for both engines.

mod age_adjusted;
mod breakdowns;
mod build;
mod cohabitation;
mod cohort_fertility;
mod couples;
mod divorce;
mod fertility;
mod formation;
mod gaps;
mod grids;
mod marriage;
mod migration;
mod mortality;
mod observed;
mod offsets;
mod one_sex;
mod past_population;
mod past_reductions;
mod plausibility;
mod population;
mod reductions;
mod rescale;
mod same_sex;
mod scale;
mod schedules;
mod standard;
mod survey;
mod tables;
mod teenagers;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_ssa2025;
mod yearly;

pub use age_adjusted::{AdjustedPath, ObservedYear};
pub use breakdowns::{Breakdowns, LegalStatus, Noninstitutional};
#[cfg(test)]
pub use build::build;
pub use build::{Built, apply_scales, unscaled, yearly_values};
pub use fertility::YOUNGEST_MOTHER;
pub use rescale::Process;
pub use schedules::*;
pub use standard::StandardPopulation;
pub use survey::{OLDEST_AT_HOME, Survey};
