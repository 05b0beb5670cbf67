//! Bereavement, surviving spouses and the headline measures of kin, which share a finished shard's network.

use super::{FinishedRun, FinishedShard, Observer};
use crate::courses::bereavement::{Bereavement, LOST};
use crate::courses::kin_measures::KinMeasures;
use crate::courses::kin::network::Network;
use crate::courses::partners::Partners;
use crate::courses::survivors::{Class, Standing, Survivors};
use crate::demography::Age;
use crate::output;
use crate::rates::Rates;
use crate::table::Table;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Default, Serialize, Deserialize)]
pub struct KinLosses {
    bereavement: Bereavement,
    survivors: Survivors,
    /// By replication. Each has as many shards counted as the run has sampled, so that it has intervals.
    measures: BTreeMap<u32, KinMeasures>,
}

impl KinLosses {
    fn add_measures(&mut self, replication: u32, measures: &KinMeasures) {
        let known = self.measures.entry(replication).and_modify(|sum| sum.merge(measures));
        known.or_insert_with(|| measures.clone());
    }

    /// Adds the measures to the tables that have those of the totals.
    pub fn extend(&self, run: &FinishedRun, tables: &mut [Table]) {
        let population = run.design.weight * run.design.agents as f64;
        let values = Vec::from_iter(self.measures.values().map(|measures| measures.values(population)));
        output::add_measures(tables, &run.agents.layout, KinMeasures::NAMES, &values, run.design.uncertain_rates);
    }
}

impl Observer for KinLosses {
    const NAME: &str = "bereavement";

    fn new(_: &Rates) -> Option<Self> {
        Some(Self::default())
    }

    fn add(&mut self, FinishedShard { shard, context, .. }: &FinishedShard, _: &mut Vec<f64>) {
        let seed = context.setup.seed;
        if u64::from(seed.shard) >= context.design.kin.shards {
            return;
        }
        let (network, partners, mut own) = (Network::new(shard), Partners::new(shard), Bereavement::default());
        let links = (*shard, &network, &partners);
        own.add(links, (context.plan.rates.causes.as_deref(), seed), !context.is_sampled);
        self.add_measures(seed.replication, &KinMeasures::of(links, &own, context.setup.agents));
        if context.is_sampled {
            self.bereavement.merge(&own);
            self.survivors.add(shard, &network, &partners);
        }
    }

    fn merge(&mut self, other: &Self) {
        self.bereavement.merge(&other.bereavement);
        self.survivors.merge(&other.survivors);
        other.measures.iter().for_each(|(&number, measures)| self.add_measures(number, measures));
    }

    fn tables(&self, run: &FinishedRun) -> Vec<Table> {
        vec![bereavement(&self.bereavement, run), survivors(&self.survivors, run.sample_weight)]
    }
}

fn bereavement(bereavement: &Bereavement, run: &FinishedRun) -> Table {
    let mut table = Table::new("bereavement", "year,cause:text,kin:text,age,bereaved,losses,standard_error");
    for (&(year, cause), cells) in &bereavement.0 {
        let named = cause.zip(run.rates.causes.as_ref());
        let cause = named.map_or("all", |(cause, causes)| &causes.names[usize::from(cause)]);
        let kinds = LOST.iter().map(|lost| lost.0.name()).chain(["any_close"]);
        for (kind, cells) in kinds.zip(cells.chunks(Age::COUNT)) {
            for (age, cell) in Age::all().zip(cells).filter(|(_, cell)| cell.losses > 0) {
                let agents = [cell.bereaved.into(), cell.losses.into(), f64::from(cell.variance).sqrt()];
                table.cell(year).cell(cause).cell(kind).cell(age);
                table.cells(agents.map(|agents: f64| agents * run.sample_weight)).end_row();
            }
        }
    }
    table
}

fn survivors(survivors: &Survivors, weight: f64) -> Table {
    let header = "year,status:text,sex,age,years_married:int32,minor_child:int32,persons,newly_bereaved,standard_error";
    let (mut table, classes) = (Table::new("survivors", header), Vec::from_iter(Class::all()));
    for (&year, counts) in &survivors.0 {
        for (class, counts) in classes.iter().zip(counts).filter(|(_, counts)| **counts != [0; 2]) {
            let status = match class.standing {
                Standing::Widowed => "widowed",
                Standing::SurvivingDivorced => "surviving_divorced",
                Standing::DivorcedUnknown => "divorced_unknown",
            };
            let [persons, newly] = counts.map(f64::from);
            table.cell(year).cell(status).cell(class.sex.name()).cell(class.age);
            table.cell(class.length.map(i64::from)).cell(i64::from(class.has_minor));
            table.cells([persons, newly, persons.sqrt()].map(|agents| agents * weight)).end_row();
        }
    }
    table
}
