//! `kinsim run`, `project` and `merge`.

use super::flags::{DEFAULT_SCENARIO, Output, Overrides, Threads};
use super::{print, summary, warn};
use crate::folder::Part;
use crate::{Agents, Format, Options, Result, Results, Watch, run};
use indicatif::{ProgressBar, ProgressStyle};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(clap::Args)]
pub struct RunArgs {
    /// A built-in name, a TOML file, or a run folder to repeat
    #[arg(default_value = DEFAULT_SCENARIO)]
    scenario: String,
    #[command(flatten)]
    simulation: SimulationFlags,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    threads: Threads,
    /// Also write every person and union
    #[arg(long, value_name = "FORMAT")]
    histories: Option<Format>,
    /// Simulate one share of the shards, for `kinsim merge`
    #[arg(long, value_name = "I/N", value_parser = part)]
    part: Option<Part>,
    /// Continue the interrupted run of --out, or start it if there is none
    #[arg(long, requires = "out")]
    resume: bool,
}

#[derive(clap::Args, Default, PartialEq)]
pub struct SimulationFlags {
    /// People simulated at the start: 250000, 250k, 10M, or `full` for one agent per person [default: 1M]
    #[arg(long, value_name = "N")]
    agents: Option<Agents>,
    /// The seed of all random numbers [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Independent repetitions of the simulation [default: 1]
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u32).range(1..))]
    replications: Option<u32>,
    /// Make the numbers of events follow the projection; chance still picks the people
    #[arg(long)]
    align: bool,
    /// Years between the counts of kin [default: 10]
    #[arg(long, value_name = "YEARS", value_parser = clap::value_parser!(u16).range(1..))]
    kin_every: Option<u16>,
    /// Starting agents among whom kin are counted, or `full` [default: 125k, or 1% if that is more]
    #[arg(long, value_name = "N")]
    kin_agents: Option<Agents>,
}

impl SimulationFlags {
    pub fn options(&self) -> Options {
        let Self { agents, seed, replications, align, kin_every, kin_agents } = *self;
        let align = align.then_some(true);
        Options { agents, seed, replications, align, kin_every, kin_agents, ..Options::default() }
    }
}

fn part(text: &str) -> std::result::Result<Part, String> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, of)| Some(Part { index: index.parse().ok()?, of: of.parse().ok()? }));
    numbers
        .filter(|part| (1..=part.of).contains(&part.index))
        .ok_or("expected I/N with I from 1 to N, such as 3/10".into())
}

#[derive(clap::Args)]
pub struct ProjectArgs {
    /// A built-in name, a TOML file, or a run folder
    #[arg(default_value = DEFAULT_SCENARIO)]
    scenario: String,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    threads: Threads,
}

#[derive(clap::Args)]
pub struct MergeArgs {
    /// The folders of all the parts
    #[arg(required = true, value_name = "PART")]
    parts: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(args: &RunArgs) -> Result<()> {
    let options =
        Options { histories: args.histories, part: args.part, ..args.simulation.options() };
    let results = args.threads.install(|| {
        let model = args.overrides.model(&args.scenario)?;
        watched(|watch| model.simulate_to(&options, args.output.destination(args.resume), watch))
    })?;
    print(&summary::summary(&results)?)
}

/// Shows a progress bar on a terminal, and lets Ctrl-C stop the work in good order.
pub fn watched<T>(work: impl FnOnce(&Watch) -> Result<T>) -> Result<T> {
    static STOP: AtomicBool = AtomicBool::new(false);
    // A second Ctrl-C does not wait for the shards under way.
    let _ = ctrlc::try_set_handler(|| {
        if STOP.swap(true, Ordering::Relaxed) {
            std::process::exit(3);
        }
    });
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} shards, {eta} left");
    let bar =
        ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let progress = |done, all| {
        bar.set_length(all);
        bar.set_position(done);
    };
    let outcome = work(&Watch::default().on_progress(progress).on_warning(warn).stop_when(&STOP));
    bar.finish_and_clear();
    outcome
}

pub fn project(args: &ProjectArgs) -> Result<()> {
    report(&args.threads.install(|| {
        let results = args.overrides.model(&args.scenario)?.project()?;
        let staging = args.output.destination(false).open(results.manifest.name())?;
        run::store(results, staging)
    })?)
}

pub fn merge(args: &MergeArgs) -> Result<()> {
    report(&args.threads.install(|| run::merge(&args.parts, &args.output.destination(false)))?)
}

fn report(results: &Results) -> Result<()> {
    results.notes().iter().for_each(|note| warn(note));
    print(&summary::summary(results)?)
}
