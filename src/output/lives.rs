//! `lives.csv`: the events of a few people of one shard.

use super::{Csv, File};
use crate::courses::lives::{choose, life};
use crate::demography::Status;
use crate::micro::Shard;

/// The shard must have kept its unions. In the first shard, ids are those of the histories.
pub fn lives(shard: &Shard) -> File {
    let mut csv = Csv::new("lives.csv", "person,sex,birth_year,year,event,marital,cohabiting");
    for id in choose(&shard.people, &shard.ledger.layout) {
        let person = shard.people.get(id);
        for moment in life(&shard.people, shard.unions(), id) {
            csv.cell(i64::from(id.0)).cell(person.sex().name()).cell(person.born);
            csv.cell(moment.year).cell(moment.event);
            csv.cell(moment.status.map(|status| status.legal().name()));
            csv.cell(moment.status.map(|status| i64::from(status > Status::Married))).end_row();
        }
    }
    csv.finish()
}
