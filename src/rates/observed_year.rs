//! What is reported of each year of observed marriages or divorces.

use super::Process;
use super::rows::YOUNGEST_PARTNER;
use crate::demography::{Age, AgeGroup, Grid, Year};

/// An observed year's events, and its age-adjusted rate after graduation.
#[derive(Clone, Debug)]
pub struct ObservedYear {
    pub process: Process,
    pub year: Option<Year>,
    pub events: f64,
    pub adjusted_rate: f64,
    /// By age at the event.
    pub rates: Grid,
}

impl ObservedYear {
    /// The grid's 87 ages. The last stands for all older ones.
    pub const AGES: AgeGroup = AgeGroup { first: YOUNGEST_PARTNER, last: Some(Age(100)) };
}
