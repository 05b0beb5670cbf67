//! The founders: the people of the first 1 January, and their families.
//!
//! `founders` scales the starting population down to a shard. `parents` then links its people to
//! mothers and fathers, living or dead, by the rates of the past. That changes no count by age,
//! sex or status, and treats those who once immigrated as if their parents had come too.

mod founders;
mod parents;

pub use founders::draw_founders;
pub use parents::{OLDEST_ANCESTOR_WITH_PARENTS, Women, draw_parents};

use crate::demography::Population;
use crate::rates::Rates;
use parents::Parentage;
use std::sync::Arc;

/// The starting population and its past, which all replications share.
#[derive(Debug)]
pub struct Origins {
    pub(in crate::micro) population: Arc<Population>,
    pub(in crate::micro) parentage: Parentage,
    /// The real number of people at the start.
    pub size: f64,
}

impl Origins {
    pub fn new(rates: &Rates) -> Self {
        Self {
            population: rates.start.clone(),
            parentage: Parentage::new(rates),
            size: rates.start.census().total(),
        }
    }
}
