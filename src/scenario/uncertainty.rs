//! The keys of `[uncertainty]`: a random path, in each replication, for the level of a process.

use super::{Range, Section};

/// The logarithm of a process's factor follows x(t) = persistence · x(t-1) + sd · noise, from 0.
#[derive(Clone, Copy, Debug)]
pub struct RandomPath {
    pub sd: f64,
    /// 1 for a random walk.
    pub persistence: f64,
}

/// By `rates::Process`.
pub type Uncertainty = [Option<RandomPath>; 5];

pub(super) fn read(keys: &mut Section) -> Option<Uncertainty> {
    Some(
        ["mortality", "fertility", "marriage", "divorce", "migration"]
            .map(|process| keys.section(process, read_path)),
    )
}

fn read_path(keys: &mut Section) -> Option<RandomPath> {
    keys.require("sd");
    let sd = keys.number("sd", Range::NotNegative);
    if sd.is_some_and(|sd| sd > 1.0) {
        keys.refuse("sd", "must be at most 1: it is on the log level, where 0.02 is 2% a year");
    }
    let autoregressive = keys.choice("model", &[("random_walk", false), ("autoregressive", true)]);
    let persistence = keys.number("persistence", Range::NotNegative);
    match (autoregressive, persistence) {
        (false, Some(_)) => keys.refuse("persistence", "needs model = \"autoregressive\""),
        (true, None) => keys.require("persistence"),
        (true, Some(1.0..)) => keys.refuse("persistence", "must be under 1"),
        _ => {}
    }
    Some(RandomPath { sd: sd?, persistence: persistence.unwrap_or(1.0) })
}
