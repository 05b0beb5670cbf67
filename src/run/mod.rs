//! From a scenario to a folder: planning a run, sharing out its shards, and writing its results.

mod breakdowns;
mod check;
mod design;
mod finish;
mod format_1;
mod given_totals;
mod integrity;
mod merge;
mod paths;
mod pieces;
mod repeat;
mod study;
mod tally;
mod validation;
mod workers;

pub use check::{Checked, check};
pub use design::{Agents, Options};
pub use finish::{Finished, finish};
pub use merge::merge;
pub use pieces::{Piece, Pieces};
pub use repeat::{Source, finished, is_whole, source};
pub use study::Study;
pub use tally::Tally;
pub use workers::{Watch, simulate, with_threads};

use crate::calibrate;
use crate::error::{Error, Result};
use crate::output::{Contents, Existing, Manifest, Part, Staging};
use crate::rates::Built;
use crate::scenario::Scenario;
use std::path::PathBuf;

/// Where results go.
#[derive(Clone, Debug, Default)]
pub struct Destination {
    /// A new folder under `runs/`, if absent.
    pub folder: Option<PathBuf>,
    pub existing: Existing,
}

impl Destination {
    pub fn open(&self, name: &str) -> Result<Staging> {
        Staging::open(
            &self.folder.clone().unwrap_or_else(|| Staging::fresh_name(name)),
            self.existing,
        )
    }
}

/// Writes the projection of a scenario.
pub fn project(scenario: &Scenario, destination: &Destination) -> Result<Finished> {
    project_built(scenario, &calibrate::build(scenario)?, destination)
}

/// As [`project`], from the scenario's final rates.
pub fn project_built(scenario: &Scenario, built: &Built, to: &Destination) -> Result<Finished> {
    finish::projection(scenario, &built.rates, built.notes.clone(), to.open(&scenario.name)?)
}

/// Simulates a whole run, or one `part` of it, and writes its folder.
pub fn run(
    study: &Study,
    part: Option<Part>,
    destination: &Destination,
    watch: &Watch,
) -> Result<Finished> {
    let manifest = Manifest {
        part,
        contents: part.map_or(Contents::Run, |_| Contents::Part),
        ..study.manifest.clone()
    };
    if let Some(done) = finished(destination, &manifest, watch.warn)? {
        return Ok(done);
    }
    let staging = destination.open(&study.scenario.name)?;
    let pieces = Pieces { staging: &staging, manifest: &manifest };
    let saved = pieces.take_up(watch)?;
    let share = study.design.units(part);
    let left: Vec<_> = share.clone().filter(|unit| !saved.units.contains(unit)).collect();
    (watch.progress)(saved.units.len() as u64, share.end - share.start);

    let resumable = |error: Error| {
        error.with_advice(format!(
            "finished shards are saved: continue with --resume --out {}",
            staging.target().display()
        ))
    };
    let save = |piece: &Tally| pieces.save(piece);
    let simulated = simulate(
        study,
        &left,
        &|file| staging.write_unlisted(file),
        Some(&save),
        &|done| {
            (watch.progress)(
                share.end - share.start - left.len() as u64 + done,
                share.end - share.start,
            )
        },
        watch.stop,
    );
    let mut tally = simulated.map_err(resumable)?;
    if !saved.units.is_empty() {
        tally.merge(&saved);
    }
    match part {
        None => finish(study, &tally, staging),
        Some(_) => finish::part(study, manifest, &tally, staging),
    }
}
