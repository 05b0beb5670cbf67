//! All that is kept of finished shards, and the simulating of one into it.

use super::study::{Replication, Study, Unit};
use crate::courses::orphanhood::Orphanhood;
use crate::error::Result;
use crate::micro::{Setup, Shard};
use crate::model::{Layout, Ledger};
use crate::observe::stocks::Stocks;
use crate::observe::{FinishedShard, OBSERVERS, Observed, ShardContext};
use crate::output;
use crate::rates::Rates;
use crate::table::File;
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};

pub struct Tally {
    pub units: BTreeSet<Unit>,
    pub observed: Observed,
    /// The SHA-256 of each file of histories.
    pub files: BTreeMap<String, [u8; 32]>,
}

impl Tally {
    pub fn new(rates: &Rates) -> Self {
        let observed = Observed::new(OBSERVERS, rates);
        Self { units: BTreeSet::new(), observed, files: BTreeMap::new() }
    }

    /// Adds a tally of other units of the same run. The order makes no difference.
    pub fn merge(&mut self, other: &Tally) {
        self.units.extend(&other.units);
        self.observed.merge(&other.observed);
        self.files.extend(other.files.clone());
    }

    pub fn ledger(&self) -> &Ledger<u64> {
        &self.observed.get::<Stocks>().expect("a piece without a ledger is refused").0
    }
}

/// Simulates shard after shard on one thread, in the same memory.
pub struct ShardRunner {
    shard: Shard,
    orphans: Orphanhood<i32>,
}

impl ShardRunner {
    pub fn new(layout: Layout) -> Self {
        Self { shard: Shard::new(layout), orphans: Orphanhood::new(&layout) }
    }

    /// Simulates a shard before the observers. One that is no `unit` of the run is in no sample.
    pub fn observe(
        &mut self,
        study: &Study,
        replication: &Replication,
        (setup, unit): (Setup, Option<Unit>),
        observed: &mut Observed,
    ) {
        let (plan, design, shard) = (&replication.plan, &study.design, &mut self.shard);
        let context = ShardContext {
            plan,
            projected: &replication.projection,
            design,
            setup,
            is_first: unit == Some(0),
            is_sampled: unit.is_some_and(|unit| unit < design.kin.shards),
        };
        shard.found(plan, setup);
        while !shard.is_finished() {
            observed.census(shard, &context);
            shard.step(plan, design.aligned.then(|| replication.targets()));
        }
        self.orphans.tally(&shard.people, &plan.layout);
        observed.add(&FinishedShard { shard, orphans: &self.orphans, context });
    }

    /// Simulates a unit of the run into `tally`, and hands its histories to `store`.
    pub fn add(
        &mut self,
        study: &Study,
        replication: &Replication,
        unit: Unit,
        tally: &mut Tally,
        store: &dyn Fn(File) -> Result<()>,
    ) -> Result<()> {
        let setup = study.setup(unit);
        self.observe(study, replication, (setup, Some(unit)), &mut tally.observed);
        tally.units.insert(unit);
        if let Some(format) = study.design.histories {
            let causes = replication.plan.rates.causes.as_deref();
            for file in output::shard_histories(&self.shard, setup.seed, causes, format) {
                tally.files.insert(file.0.clone(), Sha256::digest(&file.1).into());
                store(file)?;
            }
        }
        Ok(())
    }
}
