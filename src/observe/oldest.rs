//! The ages within 85+, validated apart. It keeps no tally but the moments of its quantities.

use super::stocks::read_ledger;
use super::{FinishedRun, FinishedShard, Observer, Projected, Visit};
use crate::error::Result;
use crate::folder::EngineTables;
use crate::rates::Rates;
use crate::table::Table;
use crate::validate::{OF_LEDGER, Variable, measure_oldest};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct OldestAges;

impl Observer for OldestAges {
    const NAME: &str = "oldest_ages";
    const VARIABLES: &[Variable] = OF_LEDGER;

    fn new(_: &Rates) -> Option<Self> {
        Some(Self)
    }

    fn add(&mut self, finished: &FinishedShard, measured: &mut Vec<f64>) {
        measure_oldest(&finished.shard.ledger, |_, value| measured.push(value));
    }

    fn merge(&mut self, _: &Self) {}

    fn tables(&self, _: &FinishedRun) -> Vec<Table> {
        Vec::new()
    }

    fn expected(_: &Rates, projected: &Projected, visit: Visit) {
        measure_oldest(&projected.ledger, visit);
    }

    fn read(tables: &EngineTables, visit: Visit) -> Result<()> {
        read_ledger(tables).map(|ledger| measure_oldest(&ledger, visit))
    }
}
