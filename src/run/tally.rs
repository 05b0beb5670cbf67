//! All that is kept of finished shards. Tallies are whole numbers, so merging is exact in any order.

use super::study::{Replication, Study, Unit};
use crate::accounts::legal_status::Temporary;
use crate::courses::Lexis;
use crate::courses::family_size::Families;
use crate::courses::kin::Kin;
use crate::courses::orphanhood::Orphanhood;
use crate::courses::widowhood::EverWidowed;
use crate::error::Result;
use crate::micro::{Setup, Shard};
use crate::model::{Layout, Ledger};
use crate::output::{self, File, Totals};
use crate::validate::{self, Moments};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub units: BTreeSet<Unit>,
    pub ledger: Ledger<u64>,
    pub orphans: Orphanhood<i64>,
    pub ever_widowed: EverWidowed<i64>,
    pub kin: Kin,
    pub temporary: Temporary,
    pub families: Families,
    pub moments: Moments,
    /// By replication: the totals of each year, in agents.
    pub simulated: BTreeMap<u32, Vec<Totals>>,
    /// Likewise each replication's own projection, where rates are uncertain.
    pub projected: BTreeMap<u32, Vec<Totals>>,
    /// The SHA-256 of each file of histories.
    pub files: BTreeMap<String, [u8; 32]>,
    /// A few lives of the run's first shard.
    pub lives: Option<File>,
}

impl Tally {
    pub fn new(layout: Layout) -> Self {
        Self {
            units: BTreeSet::new(),
            ledger: Ledger::new(layout),
            orphans: Orphanhood::new(&layout),
            ever_widowed: EverWidowed(Lexis::new(&layout)),
            kin: Kin::default(),
            temporary: Temporary::default(),
            families: Families::default(),
            moments: Moments::default(),
            simulated: BTreeMap::new(),
            projected: BTreeMap::new(),
            files: BTreeMap::new(),
            lives: None,
        }
    }

    /// Adds a tally of other units of the same run.
    pub fn merge(&mut self, other: &Tally) {
        self.units.extend(&other.units);
        self.ledger.merge(&other.ledger);
        self.orphans.0.merge(&other.orphans.0);
        self.ever_widowed.0.merge(&other.ever_widowed.0);
        self.kin.merge(&other.kin);
        self.temporary.add_scaled(&other.temporary, 1.0);
        self.families.merge(&other.families);
        self.moments.merge(&other.moments);
        other
            .simulated
            .iter()
            .for_each(|(&replication, totals)| self.add_totals(replication, totals));
        self.projected.extend(other.projected.clone());
        self.files.extend(other.files.clone());
        self.lives = self.lives.take().or_else(|| other.lives.clone());
    }

    fn add_totals(&mut self, replication: u32, totals: &[Totals]) {
        let sums = self
            .simulated
            .entry(replication)
            .or_insert_with(|| vec![Totals::default(); totals.len()]);
        sums.iter_mut().zip(totals).for_each(|(sum, totals)| sum.add(totals));
    }
}

/// The memory in which one thread simulates and tallies shard after shard.
pub struct Bench {
    shard: Shard,
    orphans: Orphanhood<i32>,
    temporary: Temporary,
    observed: Vec<f64>,
}

impl Bench {
    pub fn new(layout: Layout) -> Self {
        Self {
            shard: Shard::new(layout),
            orphans: Orphanhood::new(&layout),
            temporary: Temporary::default(),
            observed: Vec::new(),
        }
    }

    /// Simulates a shard, showing it to `census` each 1 January, and adds it to `moments`.
    pub fn simulate(
        &mut self,
        replication: &Replication,
        setup: Setup,
        aligned: bool,
        moments: &mut Moments,
        mut census: impl FnMut(&Shard),
    ) {
        let (plan, shard) = (&replication.plan, &mut self.shard);
        shard.found(plan, setup);
        while !shard.is_finished() {
            census(shard);
            shard.step(plan, aligned.then(|| replication.targets()));
        }
        self.orphans.tally(&shard.people, &plan.layout);
        self.observed.clear();
        let fates = |year, age| self.orphans.fates(year, age).map(|agents| agents as f64);
        validate::measure(&shard.ledger, fates, |_, value| self.observed.push(value));
        let weight = plan.origins.size / f64::from(setup.agents);
        let divided = replication.projection.divider.drawn(&shard.ledger, weight, setup.seed);
        divided.totals.measure(&plan.layout, |_, value| self.observed.push(value));
        validate::measure_oldest(&shard.ledger, |_, value| self.observed.push(value));
        self.temporary = divided.temporary;
        moments.add(
            &self.observed,
            &replication.expected,
            f64::from(setup.agents) / plan.origins.size,
        );
    }

    /// Simulates a unit of the run into `tally`, and hands its histories to `store`.
    pub fn add(
        &mut self,
        study: &Study,
        replication: &Replication,
        unit: Unit,
        tally: &mut Tally,
        store: &dyn Fn(&File) -> Result<()>,
    ) -> Result<()> {
        let (setup, layout) = (study.setup(unit), study.layout());
        let counts_families = study.rates().children.is_some() && unit < study.design.kin.shards;
        let mut families = counts_families.then(Families::default);
        self.simulate(replication, setup, study.design.aligned, &mut tally.moments, |shard| {
            families.iter_mut().for_each(|census| census.count(shard));
            if study.counts_kin(unit, shard.year) {
                tally.kin.add(shard);
            }
        });
        let (shard, number) = (&self.shard, setup.seed.replication);
        tally.units.insert(unit);
        tally.ledger.merge(&shard.ledger);
        tally.orphans.0.merge(&self.orphans.0);
        tally.temporary.add_scaled(&self.temporary, 1.0);
        families.iter().for_each(|census| tally.families.merge(census));
        tally.ever_widowed.add(&shard.people, &layout);
        let fates = |year, age| self.orphans.fates(year, age).map(|agents| agents as f64);
        tally.add_totals(number, &Totals::by_year(&shard.ledger, fates));
        if study.design.uncertain_rates {
            tally.projected.entry(number).or_insert_with(|| replication.projection.totals.clone());
        }
        if unit == 0 {
            tally.lives = Some(output::lives(shard));
        }
        if let Some(format) = study.design.histories {
            for file in output::shard_histories(shard, setup.seed, format)? {
                store(&file)?;
                tally.files.insert(file.0, Sha256::digest(&file.1).into());
            }
        }
        Ok(())
    }
}
