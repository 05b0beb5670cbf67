//! Parity, half-siblings, remarriage and the like, counted in the sampled shards.

use super::{FinishedRun, FinishedShard, Observer};
use crate::courses::families::{FamilyMeasures, NAMES, Ratio};
use crate::model::Layout;
use crate::rates::Rates;
use crate::table::Table;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Families(FamilyMeasures);

impl Observer for Families {
    const NAME: &str = "families";

    fn new(rates: &Rates) -> Option<Self> {
        Some(Self(FamilyMeasures::new(&Layout::of(rates))))
    }

    fn add(&mut self, finished: &FinishedShard, _: &mut Vec<f64>) {
        if finished.context.is_sampled {
            let families = &finished.context.plan.rates.rules.families;
            self.0.add(finished.shard, families.lasting.is_some());
        }
    }

    fn merge(&mut self, other: &Self) {
        self.0.merge(&other.0);
    }

    fn tables(&self, run: &FinishedRun) -> Vec<Table> {
        let mut table = Table::new("families", "year,measure:text,value,standard_error");
        let estimates = Vec::from_iter(self.0.0.iter().map(Ratio::estimates));
        for (index, year) in run.agents.layout.years().enumerate() {
            for (&name, by_year) in NAMES.iter().zip(&estimates) {
                if let Some(estimate) = &by_year[index] {
                    table.cell(year).cell(name).cell(estimate.value);
                    table.cell(estimate.standard_error).end_row();
                }
            }
        }
        vec![table]
    }
}
