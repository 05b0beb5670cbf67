//! Deaths by cause.

use super::{FinishedRun, FinishedShard, Observer, Projected};
use crate::courses::causes::causes_of_death;
use crate::demography::{Age, Sex, Year};
use crate::model::{Event, Layout};
use crate::rates::{Causes, Rates};
use crate::table::Table;
use serde::{Deserialize, Serialize};

/// Agents, by [`place`].
#[derive(Serialize, Deserialize)]
pub struct DeathsByCause(Vec<u64>);

fn place(causes: &Causes, year: usize, cause: usize, sex: Sex, age: Age) -> usize {
    ((year * causes.names.len() + cause) * Sex::ALL.len() + sex as usize) * Age::COUNT + age.slot()
}

impl Observer for DeathsByCause {
    const NAME: &str = "deaths_by_cause";

    fn new(rates: &Rates) -> Option<Self> {
        let causes = rates.causes.as_ref()?.names.len();
        Some(Self(vec![0; rates.years.len() * causes * Sex::ALL.len() * Age::COUNT]))
    }

    fn add(&mut self, FinishedShard { shard, context, .. }: &FinishedShard, _: &mut Vec<f64>) {
        let Some(causes) = &context.plan.rates.causes else { return };
        for (id, cause) in causes_of_death(shard, causes, context.setup.seed) {
            let dead = shard.people.get(id);
            let (year, age) = (context.plan.layout.index_of(dead.exit_year), dead.exit_year.age_of(dead.born));
            self.0[place(causes, year, cause.into(), dead.sex(), age)] += 1;
        }
    }

    fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, agents)| *sum += agents);
    }

    fn tables(&self, run: &FinishedRun) -> Vec<Table> {
        let layout = &run.agents.layout;
        Vec::from_iter(run.rates.causes.iter().map(|causes| {
            table(layout, causes, |year, cause, sex, age| {
                self.0[place(causes, layout.index_of(year), cause, sex, age)] as f64 * run.weight
            })
        }))
    }

    fn projected_tables(rates: &Rates, Projected { ledger, .. }: &Projected) -> Vec<Table> {
        let layout = &ledger.layout;
        Vec::from_iter(rates.causes.iter().map(|causes| {
            table(layout, causes, |year, cause, sex, age| {
                let of_group = |group| ledger.event(year, group, Event::Death)[age];
                let share = causes.shares[layout.index_of(year)][cause][sex][age];
                share * layout.sex_classes_of(sex).map(of_group).sum::<f64>()
            })
        }))
    }
}

/// As in `events.csv`, ages with no deaths have no row.
fn table(layout: &Layout, causes: &Causes, deaths: impl Fn(Year, usize, Sex, Age) -> f64) -> Table {
    let mut table = Table::new("deaths_by_cause", "year,cause:text,sex,age,deaths");
    for year in layout.years() {
        for (cause, name) in causes.names.iter().enumerate() {
            for (sex, age) in Sex::ALL.into_iter().flat_map(|sex| Age::all().map(move |age| (sex, age))) {
                let deaths = deaths(year, cause, sex, age);
                if deaths > 0.0 {
                    table.cell(year).cell(name.as_str()).cell(sex.name()).cell(age).cell(deaths).end_row();
                }
            }
        }
    }
    table
}
