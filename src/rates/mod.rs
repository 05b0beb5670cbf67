//! Tables to single-year schedules for each year: the only source of rates for both engines.

mod schedules;

pub use schedules::*;
