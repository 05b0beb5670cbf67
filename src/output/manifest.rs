//! `run.json`: what a folder holds, and everything needed to make it again.

use super::{File, HistoryFormat};
use crate::error::{Error, Result};
use crate::input;
use crate::model::Layout;
use crate::scenario::{Input, Scenario};
use crate::validate::{Outcome, Standard};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The version of the folder's layout and of this file.
const FORMAT: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Contents {
    Run,
    Projection,
    Part,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u64,
    pub version: String,
    pub contents: Contents,
    pub scenario: serde_json::Value,
    pub inputs: Vec<Input>,
    #[serde(flatten)]
    pub layout: Layout,
    #[serde(flatten)]
    pub simulation: Option<Simulation>,
    /// The agents on 1 January, summed over all years and replications.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub person_years: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<Part>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub validation: Option<Validated>,
    pub notes: Vec<String>,
}

/// Everything besides the scenario that a run's results depend on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Simulation {
    pub seed: u64,
    pub agents: u64,
    /// In each replication.
    pub shards: u32,
    pub replications: u32,
    /// The real people that an agent stands for.
    pub weight: f64,
    pub aligned: bool,
    pub uncertain_rates: bool,
    pub histories: Option<HistoryFormat>,
    pub kin: KinSample,
}

/// Kin are counted in the first and last year and every so many years, in the first few shards.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct KinSample {
    pub every: u16,
    pub shards: u64,
}

/// One share of a run's shards, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    pub index: u32,
    pub of: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Validated {
    pub verdict: Outcome,
    /// Of `validation.csv`, so that one cut short is noticed.
    pub rows: usize,
    #[serde(flatten)]
    pub standard: Standard,
}

impl Manifest {
    pub const FILE: &str = "run.json";

    pub fn new(
        scenario: &Scenario,
        layout: Layout,
        simulation: Option<Simulation>,
        notes: Vec<String>,
    ) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            contents: if simulation.is_some() { Contents::Run } else { Contents::Projection },
            scenario: scenario.resolved(),
            inputs: scenario.inputs(),
            layout,
            simulation,
            person_years: None,
            part: None,
            validation: None,
            notes: notes.iter().map(|note| scenario.without_paths(note)).collect(),
        }
    }

    pub fn name(&self) -> &str {
        self.scenario["name"].as_str().unwrap_or_default()
    }

    pub fn to_file(&self) -> File {
        let json = serde_json::to_string_pretty(self).expect("a manifest has only text keys");
        (Self::FILE.into(), (json + "\n").into_bytes())
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(Self::FILE);
        if !path.is_file() {
            let cause = if folder.exists() {
                "is not a kinsim run folder: it has no run.json"
            } else {
                "does not exist"
            };
            return Err(Error::input(format!("{} {cause}", folder.display())));
        }
        let manifest: Self = read_versioned(&path, FORMAT)?;
        let (first, last) = (manifest.layout.start_year.0, manifest.layout.end_year.0);
        if !(0..=last).contains(&first) || last > 9999 {
            return Err(Error::input(format!(
                "{} gives the impossible years {first} to {last}",
                path.display()
            )));
        }
        Ok(manifest)
    }

    /// The first thing that would make two runs' shards unlike, as a key of this file.
    pub fn mismatch(&self, other: &Manifest) -> Option<String> {
        let settings =
            |manifest: &Manifest| {
                let mut keys = serde_json::to_value(manifest.simulation).ok()?.as_object()?.clone();
                keys.extend(
                    manifest
                        .scenario
                        .as_object()?
                        .iter()
                        .map(|(key, value)| (format!("scenario.{key}"), value.clone())),
                );
                keys.extend(manifest.inputs.iter().map(|input| {
                    (format!("the table {}", input.name), input.sha256.as_str().into())
                }));
                keys.insert("version".into(), manifest.version.as_str().into());
                Some(keys)
            };
        let (Some(ours), Some(theirs)) = (settings(self), settings(other)) else {
            return Some("contents".into());
        };
        let keys = ours.keys().chain(theirs.keys());
        keys.filter(|&key| ours.get(key) != theirs.get(key))
            .min_by_key(|key| *key == "weight")
            .cloned()
    }
}

/// Reads one of kinsim's JSON files, unless its `format` is later than `known`.
pub(super) fn read_versioned<T: serde::de::DeserializeOwned>(path: &Path, known: u64) -> Result<T> {
    let source = input::read_file(path)?;
    let text = input::decode_text(&source.name, &source.bytes)?;
    let damaged = |error: serde_json::Error| {
        let name = path.file_name().unwrap_or_default().display();
        Error::input(format!("{} is not a kinsim {name}: {error}", path.display()))
    };
    let format =
        serde_json::from_str::<serde_json::Value>(&text).map_err(damaged)?["format"].as_u64();
    if let Some(later) = format.filter(|&format| format > known) {
        return Err(Error::input(format!(
            "{} has format {later}, which needs a later kinsim than this one",
            path.display()
        )));
    }
    serde_json::from_str(&text).map_err(damaged)
}
