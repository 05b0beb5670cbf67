//! Internals that the benchmarks time. They are no part of the interface, and may change.

use crate::courses::{Lexis, kin::Kin, orphanhood::Orphanhood, widowhood::EverWidowed};
use crate::demography::Graduation;
use crate::micro::{Origins, Plan, Seed, Setup, Shard};
use crate::model::{Step, steps};
use crate::scenario::{LoadOptions, Scenario};
use std::time::{Duration, Instant};

/// Two-dimensional Whittaker-Henderson graduation with a smoothness of 1.
pub fn graduate(values: &[f64], weights: &[f64], columns: usize) -> Option<Vec<f64>> {
    Some(Graduation::new(weights, columns, 1.0)?.apply(values))
}

/// A part of the work on a shard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Stage {
    Founders,
    Births,
    Deaths,
    Marriages,
    Divorces,
    Migration,
    Orphanhood,
    Widowhood,
    OneKinCensus,
}

impl Stage {
    /// Every stage.
    pub const ALL: [Stage; 9] = {
        use Stage::*;
        [
            Founders,
            Births,
            Deaths,
            Marriages,
            Divorces,
            Migration,
            Orphanhood,
            Widowhood,
            OneKinCensus,
        ]
    };

    fn of(step: Step) -> Self {
        match step {
            Step::Births(_) => Self::Births,
            Step::Deaths => Self::Deaths,
            Step::CountUnpartnered | Step::FormUnions => Self::Marriages,
            Step::Dissolve(_) => Self::Divorces,
            Step::Emigration | Step::Immigration => Self::Migration,
        }
    }
}

/// One shard, to be run again and again.
pub struct ShardBench {
    plan: Plan,
    shard: Shard,
    agents: u32,
    orphans: Orphanhood<i32>,
    widowed: EverWidowed<i64>,
}

impl ShardBench {
    /// Prepares a shard of a scenario.
    pub fn new(scenario: &str, agents: u32) -> crate::Result<Self> {
        let rates =
            crate::calibrate::build(&Scenario::load(scenario, &LoadOptions::default())?)?.rates;
        let plan = Plan::new(rates.clone(), Origins::new(&rates).into());
        let (orphans, widowed) =
            (Orphanhood::new(&plan.layout), EverWidowed(Lexis::new(&plan.layout)));
        Ok(Self { shard: Shard::new(plan.layout), plan, agents, orphans, widowed })
    }

    /// Runs and tallies the shard, and returns the time spent on one stage.
    #[expect(clippy::disallowed_methods, reason = "a benchmark reads the clock")]
    pub fn time(&mut self, wanted: Stage) -> Duration {
        let Self { plan, shard, agents, orphans, widowed } = self;
        let mut spent = Duration::ZERO;
        let mut timed = |stage: Stage, work: &mut dyn FnMut()| {
            let began = Instant::now();
            work();
            spent += began.elapsed() * u32::from(stage == wanted);
        };
        let seed = Seed { run: 1, replication: 1, shard: 0 };
        timed(Stage::Founders, &mut || {
            shard.found(
                plan,
                Setup { seed, agents: *agents, keep_unions: false, grandparents: false },
            )
        });
        while !shard.is_finished() {
            for (number, &step) in steps(plan.rates.rules.timing).iter().enumerate() {
                timed(Stage::of(step), &mut || shard.take_step(plan, number, None));
            }
            shard.end_year();
        }
        timed(Stage::Orphanhood, &mut || orphans.tally(&shard.people, &plan.layout));
        timed(Stage::Widowhood, &mut || widowed.add(&shard.people, &plan.layout));
        if wanted == Stage::OneKinCensus {
            timed(wanted, &mut || Kin::default().add(shard));
        }
        spent
    }
}
