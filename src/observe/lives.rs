//! The events of a few people of the run's first shard.

use super::{FinishedRun, FinishedShard, Observer};
use crate::courses::lives::{choose, life};
use crate::demography::Status;
use crate::micro::Shard;
use crate::rates::Rates;
use crate::table::{ColumnTypes, Table};
use serde::{Deserialize, Serialize};

/// The table is saved as its CSV, which holds all of it.
#[derive(Serialize, Deserialize)]
pub struct Lives(pub Option<Vec<u8>>);

impl Observer for Lives {
    const NAME: &str = "lives";

    fn new(_: &Rates) -> Option<Self> {
        Some(Self(None))
    }

    fn add(&mut self, finished: &FinishedShard, _: &mut Vec<f64>) {
        if finished.context.is_first {
            self.0 = Some(lives(finished.shard).to_csv());
        }
    }

    fn merge(&mut self, other: &Self) {
        self.0 = self.0.take().or_else(|| other.0.clone());
    }

    fn tables(&self, _: &FinishedRun) -> Vec<Table> {
        let table = |rows| Table::decode("lives", ("lives.csv".into(), rows), &ColumnTypes::new());
        self.0.clone().into_iter().flat_map(table).collect()
    }
}

/// The shard must have kept its unions. In the first shard, ids are those of the histories.
fn lives(shard: &Shard) -> Table {
    let mut rows = Table::new("lives", "person,sex,birth_year,year,event,marital,cohabiting");
    for id in choose(&shard.people, &shard.ledger.layout) {
        let person = shard.people.get(id);
        for moment in life(&shard.people, shard.unions(), id) {
            rows.cell(i64::from(id.0)).cell(person.sex().name()).cell(person.born);
            rows.cell(moment.year).cell(moment.event);
            rows.cell(moment.status.map(|status| status.legal().name()));
            rows.cell(moment.status.map(|status| i64::from(status > Status::Married))).end_row();
        }
    }
    rows
}
