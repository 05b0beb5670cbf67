//! Tables to single-year schedules for each year: the only source of rates for both engines.

mod build;
mod couples;
mod divorce;
mod fertility;
mod grids;
mod marriage;
mod migration;
mod mortality;
mod population;
mod rescale;
mod schedules;
mod tables;
mod teenagers;
#[cfg(test)]
mod tests;
mod yearly;

pub use build::{Built, build};
pub use rescale::Process;
pub use schedules::*;
