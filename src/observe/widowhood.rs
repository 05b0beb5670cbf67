//! Widowhood by cohort: its chance, and its length.

use super::{FinishedRun, FinishedShard, Observer};
use crate::courses::Lexis;
use crate::courses::widowhood::{self, EverWidowed, Spell};
use crate::model::{Layout, Ledger};
use crate::rates::Rates;
use crate::table::Table;
use serde::{Deserialize, Serialize};

const SPELL: &str = "years_widowed,years_observed,ends_in_remarriage,ends_in_death,still_open";

#[derive(Serialize, Deserialize)]
pub struct Widowhood(pub EverWidowed<i64>);

impl Observer for Widowhood {
    const NAME: &str = "widowhood";

    fn new(rates: &Rates) -> Option<Self> {
        Some(Self(EverWidowed(Lexis::new(&Layout::of(rates)))))
    }

    fn add(&mut self, FinishedShard { shard, .. }: &FinishedShard, _: &mut Vec<f64>) {
        self.0.add(&shard.people, &shard.ledger.layout);
    }

    fn merge(&mut self, other: &Self) {
        self.0.0.merge(&other.0.0);
    }

    fn tables(&self, run: &FinishedRun) -> Vec<Table> {
        widowhood(run.agents, &self.0, run.weight)
    }
}

/// `weight` turns agents into real people.
fn widowhood(ledger: &Ledger<u64>, ever: &EverWidowed<i64>, weight: f64) -> Vec<Table> {
    let header =
        format!("sex,cohort,age,married,widowed,widowings,chance_in_year,ever_widowed,{SPELL}");
    let mut ages = Table::new("widowhood", &header);
    let header = format!(
        "sex,cohort,from_age,to_age,ever_widowed,still_at_risk,mean_age_at_widowhood,{SPELL}"
    );
    let mut cohorts = Table::new("widowhood_cohorts", &header);
    let spell_cells = |spell: Option<Spell>| match spell {
        Some(s) => {
            [s.years(), Some(s.years_observed), Some(s.remarriage), Some(s.death), Some(s.open)]
        }
        None => [None; 5],
    };
    for table in widowhood::tables(ledger, ever) {
        for (age, row) in &table.rows {
            ages.cell(table.sex.name()).cell(table.cohort.0).cell(*age);
            ages.cells([row.married, row.widowed, row.widowings].map(|agents| agents * weight));
            ages.cells([row.widowings / row.married, row.ever_widowed]);
            ages.cells(spell_cells((row.widowings > 0.0).then_some(row.spell))).end_row();
        }
        let (chance, first) = table.first_widowing();
        let first = first.filter(|_| table.is_complete());
        cohorts.cell(table.sex.name()).cell(table.cohort.0);
        cohorts.cells([table.rows.first(), table.rows.last()].map(|row| row.map(|(age, _)| *age)));
        cohorts.cells([chance, table.still_at_risk]).cell(first.map(|(age, _)| age));
        cohorts.cells(spell_cells(first.map(|(_, spell)| spell))).end_row();
    }
    vec![ages, cohorts]
}
