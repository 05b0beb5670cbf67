//! How many agents, in how many shards. Neither depends on the machine.

use crate::error::{Error, Result};
use crate::output::{HistoryFormat, KinSample, Manifest, Simulation};
use std::str::FromStr;

/// A shard this large has a nearly unbiased marriage market, and still fits the caches.
const LARGEST_SHARD: u64 = 250_000;
/// Smaller runs are cut finer, for the standard errors' sake, but not below this size.
const SMALLEST_SHARD: u64 = 62_500;
const SHARDS_FOR_ERRORS: u64 = 32;
/// The ids of the histories have room for 100,000 shards.
const MOST_AGENTS: u64 = 20_000_000_000;
const MOST_SHARDS: u64 = Manifest::MOST_SHARDS;
/// Unless told otherwise, kin are counted among this many agents, or this share if that is more.
const KIN_AGENTS: u64 = 125_000;
const KIN_ONE_IN: u64 = 100;

/// A number of people to simulate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agents {
    Count(u64),
    /// As many as there are.
    Full,
}

impl FromStr for Agents {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let text = text.trim().to_ascii_lowercase().replace('_', "");
        if text == "full" {
            return Ok(Self::Full);
        }
        let units = [("k", 1e3), ("m", 1e6), ("b", 1e9), ("", 1.0)];
        let count = units.iter().find_map(|(suffix, unit)| {
            Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * unit)
        });
        match count.filter(|count| (count - count.round()).abs() < 1e-4 && *count >= 1.0) {
            Some(count) => Ok(Self::Count(count.round() as u64)),
            None => {
                Err("expected a whole number of at least 1, such as 250000, 250k or 10M, or `full`"
                    .into())
            }
        }
    }
}

/// The user's choices about a run, besides its scenario.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub agents: Agents,
    pub seed: u64,
    pub replications: u32,
    pub align: bool,
    pub histories: Option<HistoryFormat>,
    pub kin_every: u16,
    pub kin_agents: Option<Agents>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            agents: Agents::Count(1_000_000),
            seed: 1,
            replications: 1,
            align: false,
            histories: None,
            kin_every: 10,
            kin_agents: None,
        }
    }
}

impl Options {
    /// The options that give `design` again.
    pub(super) fn of(design: &Simulation) -> Self {
        let options = Self {
            agents: Agents::Count(design.agents),
            seed: design.seed,
            replications: design.replications,
            align: design.aligned,
            histories: design.histories,
            kin_every: design.kin.every,
            kin_agents: None,
        };
        // The default sample stays a default, so that it follows a change of size.
        if options.design(1.0, false).is_ok_and(|default| default.kin == design.kin) {
            return options;
        }
        let sample =
            design.kin.shards.saturating_mul(design.agents.div_ceil(design.shards.max(1).into()));
        Self { kin_agents: Some(Agents::Count(sample)), ..options }
    }

    pub(super) fn design(&self, population: f64, uncertain_rates: bool) -> Result<Simulation> {
        let agents = match self.agents {
            Agents::Count(count) => count,
            Agents::Full => (population.round() as u64).max(1),
        };
        if !(1..=MOST_AGENTS).contains(&agents) {
            return Err(Error::input(format!(
                "a run has from 1 to {MOST_AGENTS} agents, not {agents}"
            )));
        }
        let shards =
            agents.div_ceil(LARGEST_SHARD).max((agents / SMALLEST_SHARD).min(SHARDS_FOR_ERRORS));
        let all_shards = shards * u64::from(self.replications);
        if !(1..=MOST_SHARDS).contains(&all_shards) || self.kin_every == 0 {
            return Err(Error::input(format!(
                "replications and years between counts of kin must be at least 1, and a run has at most {MOST_SHARDS} shards"
            )));
        }
        let shards_for = |sample: u64| sample.div_ceil(agents.div_ceil(shards));
        let kin_shards = match self.kin_agents {
            Some(Agents::Full) => all_shards,
            Some(Agents::Count(sample)) => shards_for(sample),
            None => (KIN_AGENTS / agents.div_ceil(shards)).max(all_shards.div_ceil(KIN_ONE_IN)),
        };
        Ok(Simulation {
            seed: self.seed,
            agents,
            shards: shards as u32,
            replications: self.replications,
            weight: population / agents as f64,
            aligned: self.align,
            uncertain_rates,
            histories: self.histories,
            kin: KinSample { every: self.kin_every, shards: kin_shards.min(all_shards) },
        })
    }
}
