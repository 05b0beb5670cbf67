//! The calls that the Python package makes. They are no promise to anybody else.

use crate::calibrate;
use crate::demography::Year;
use crate::error::{Error, ErrorKind, Result};
use crate::input::Source;
use crate::output::{self, Existing, HistoryFormat, Manifest, Staging};
use crate::rates::Built;
use crate::run::{self, Agents, Options, Piece, Pieces, Tally, with_threads};
use crate::scenario::{Bundle, LoadOptions, Scenario};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// Files by name.
pub type Files = BTreeMap<String, Vec<u8>>;
/// A study for another process: its manifest, its scenario's text, and its tables.
pub type Packed = (Vec<u8>, String, Files);

/// The command's flags, as JSON. What is absent has the command's default.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Request {
    scenario: String,
    text: Option<String>,
    set: Vec<String>,
    to: Option<i16>,
    data: Option<PathBuf>,
    out: Option<PathBuf>,
    force: bool,
    resume: bool,
    threads: Option<usize>,
    agents: Option<String>,
    seed: Option<u64>,
    replications: Option<u32>,
    align: Option<bool>,
    histories: Option<HistoryFormat>,
    kin_every: Option<u16>,
    kin_agents: Option<String>,
}

impl Request {
    fn parse(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(|cause| Error::input(format!("bad arguments: {cause}")))
    }

    /// The scenario, and the options that it brings if it is a run's.
    fn load(&self, tables: Files) -> Result<(Scenario, Options, Vec<String>)> {
        let (name, base, mut warnings) = match self.text {
            Some(_) => (self.scenario.clone(), Options::default(), Vec::new()),
            None => run::source(&self.scenario).map(|s| (s.scenario, s.options, s.warnings))?,
        };
        let tables: Vec<_> =
            tables.into_iter().map(|(name, bytes)| Source { name, bytes: bytes.into() }).collect();
        let options =
            LoadOptions { set: self.set.clone(), to: self.to.map(Year), data: self.data.clone() };
        let scenario = Scenario::load_given(&name, self.text.as_deref(), &tables, &options)?;
        warnings.extend_from_slice(scenario.warnings());
        Ok((scenario, base, warnings))
    }

    fn over(&self, base: Options) -> Result<Options> {
        let count = |name: &str, text: &Option<String>| {
            let bad = |cause| Error::input(format!("`{name}`: {cause}"));
            text.as_deref().map(str::parse::<Agents>).transpose().map_err(bad)
        };
        Ok(Options {
            agents: count("agents", &self.agents)?.unwrap_or(base.agents),
            seed: self.seed.unwrap_or(base.seed),
            replications: self.replications.unwrap_or(base.replications),
            align: self.align.unwrap_or(base.align),
            histories: self.histories.or(base.histories),
            kin_every: self.kin_every.unwrap_or(base.kin_every),
            kin_agents: count("kin_agents", &self.kin_agents)?.or(base.kin_agents),
        })
    }

    fn destination(&self) -> run::Destination {
        let existing = Existing { force: self.force, resume: self.resume };
        run::Destination { folder: self.out.clone(), existing }
    }
}

/// Lets another thread follow a run, and stop it.
#[derive(Default)]
pub struct Watch {
    pub stop: AtomicBool,
    pub done: AtomicU64,
    pub warnings: Mutex<Vec<String>>,
}

impl Watch {
    fn follow<T>(&self, work: impl FnOnce(&run::Watch) -> T) -> T {
        work(&run::Watch {
            progress: &|done, _| {
                self.done.fetch_max(done, Relaxed);
            },
            warn: &|text| self.warnings.lock().expect(UNPOISONED).push(text.into()),
            stop: &self.stop,
        })
    }
}

const UNPOISONED: &str = "adding to a list does not panic";

/// A projection that is ready to be written. Calibrating it can take long, and touches no folder.
pub struct Projection {
    scenario: Scenario,
    built: Built,
    pub warnings: Vec<String>,
    request: Request,
}

impl Projection {
    pub fn new(request: &str, tables: Files) -> Result<Self> {
        let request = Request::parse(request)?;
        with_threads(request.threads, || {
            let (scenario, _, warnings) = request.load(tables)?;
            Ok(Self { built: calibrate::build(&scenario)?, scenario, warnings, request })
        })
    }

    pub fn write(&self) -> Result<()> {
        with_threads(self.request.threads, || {
            run::project_built(&self.scenario, &self.built, &self.request.destination()).map(drop)
        })
    }
}

/// What `kinsim validate` prints with and without `--json`, and the table of all comparisons.
pub fn validate(
    folder: &Path,
    against: Option<&Path>,
    margin: Option<f64>,
) -> Result<(String, String, Vec<u8>)> {
    let run::Checked { validation, reference, warnings } =
        with_threads(Some(1), || run::check(folder, against, margin))?;
    let mut json = output::validation_json(&validation);
    json["warnings"] = warnings.into();
    Ok((
        json.to_string(),
        output::describe(&validation, &reference),
        output::validation(&validation).1,
    ))
}

/// A run that is ready to be simulated, here or elsewhere.
pub struct Study {
    study: run::Study,
    pub warnings: Vec<String>,
    request: Request,
}

impl Study {
    pub fn new(request: &str, tables: Files) -> Result<Self> {
        let request = Request::parse(request)?;
        let (study, warnings) = with_threads(request.threads, || {
            let (scenario, base, warnings) = request.load(tables)?;
            Ok((run::Study::new(scenario, &request.over(base)?)?, warnings))
        })?;
        Ok(Self { study, warnings, request })
    }

    /// The `run.json` of the run, as far as it is known beforehand.
    pub fn manifest(&self) -> Vec<u8> {
        self.study.manifest.to_file().1
    }

    /// Simulates on this machine's threads, and writes the folder.
    pub fn run(&self, watch: &Watch) -> Result<()> {
        let destination = self.request.destination();
        with_threads(self.request.threads, || {
            watch.follow(|watch| run::run(&self.study, None, &destination, watch)).map(drop)
        })
    }

    pub fn pack(&self) -> Packed {
        let Bundle { scenario, files } = self.study.scenario.bundle();
        (self.manifest(), scenario, files)
    }

    pub fn unpack((manifest, scenario, files): Packed) -> Result<Self> {
        let manifest: Manifest = serde_json::from_slice(&manifest)
            .map_err(|cause| failure(format!("a worker cannot read the study: {cause}")))?;
        let study = with_threads(Some(1), || {
            let bundle = Bundle { scenario, files };
            run::Study::again(Scenario::from_bundle(&bundle, &LoadOptions::default())?, &manifest)
        })?;
        Ok(Self { study, warnings: Vec::new(), request: Request::default() })
    }

    /// The encoded tally of `units`, and their histories. It takes one thread.
    pub fn simulate(&self, units: &[u64]) -> Result<(Vec<u8>, Files)> {
        let files = Mutex::new(Files::new());
        let store = |file: &output::File| {
            files.lock().expect(UNPOISONED).extend([file.clone()]);
            Ok(())
        };
        let tally = with_threads(Some(1), || {
            run::simulate(&self.study, units, &store, None, &|_| {}, &AtomicBool::new(false))
        })?;
        Ok((Piece::encode(&tally, &self.study.manifest), files.into_inner().expect(UNPOISONED)))
    }

    /// The sum of encoded tallies.
    pub fn merge(&self, tallies: &[Vec<u8>]) -> Result<Vec<u8>> {
        let mut sum = Tally::new(self.study.layout());
        for tally in tallies {
            self.add(tally, &mut sum)?;
        }
        Ok(Piece::encode(&sum, &self.study.manifest))
    }

    fn add(&self, encoded: &[u8], sum: &mut Tally) -> Result<Tally> {
        let Piece { tally, .. } = Piece::decode(encoded, &self.study.manifest)
            .map_err(|cause| failure(format!("a worker's tally {cause}")))?;
        if !tally.units.is_disjoint(&sum.units) {
            return Err(failure("two workers' tallies hold the same shard".into()));
        }
        sum.merge(&tally);
        Ok(tally)
    }
}

/// The folder of a run whose shards are simulated elsewhere. It saves them as a local run does,
/// so either kind of run can resume the other.
pub struct Gathering {
    of: Arc<Study>,
    staging: Staging,
    tally: Tally,
}

impl Gathering {
    /// There is none if the run to be resumed is finished.
    pub fn open(of: Arc<Study>, watch: &Watch) -> Result<Option<Self>> {
        let (study, request) = (&of.study, &of.request);
        let destination = request.destination();
        if watch.follow(|watch| run::finished(&destination, &study.manifest, watch.warn))?.is_some()
        {
            return Ok(None);
        }
        let staging = destination.open(&study.scenario.name)?;
        let pieces = Pieces { staging: &staging, manifest: &study.manifest };
        let tally = watch.follow(|watch| pieces.take_up(watch))?;
        Ok(Some(Self { of, staging, tally }))
    }

    /// The units still to be simulated.
    pub fn left(&self) -> Vec<u64> {
        self.of.study.design.units(None).filter(|unit| !self.tally.units.contains(unit)).collect()
    }

    pub fn add(&mut self, tally: &[u8], histories: Files) -> Result<()> {
        let tally = self.of.add(tally, &mut self.tally)?;
        histories.into_iter().try_for_each(|file| self.staging.write_unlisted(&file))?;
        Pieces { staging: &self.staging, manifest: &self.of.study.manifest }.save(&tally)
    }

    pub fn finish(self) -> Result<()> {
        if let Some(unit) = self.left().first() {
            return Err(failure(format!("no worker returned shard {}", unit + 1)));
        }
        with_threads(self.of.request.threads, || {
            run::finish(&self.of.study, &self.tally, self.staging).map(drop)
        })
    }
}

fn failure(cause: String) -> Error {
    Error::new(ErrorKind::Failure, cause)
}
