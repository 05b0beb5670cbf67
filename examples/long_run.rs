//! A study that shows its progress, and continues where it stopped if it is killed and run again.
//!
//! Run it with `cargo run --release --example long_run -- FOLDER [SCENARIO]`.

use kinsim::{Destination, Model, Options, Result, Results, Scenario, Watch};
use std::process::ExitCode;

fn study(folder: &str, scenario: &str) -> Result<Results> {
    let model = Model::new(Scenario::load(scenario)?)?;
    let options = Options::default().agents(100_000).replications(100);
    let watch = Watch::default()
        .on_progress(|done, all| eprint!("\r{done} of {all} shards"))
        .on_warning(|warning| eprintln!("warning: {warning}"));
    model.simulate_to(&options, Destination::new(folder).resume(true), &watch)
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let folder = arguments.next().unwrap_or("runs/long-run".into());
    match study(&folder, arguments.next().as_deref().unwrap_or("ssa-1997")) {
        Ok(results) => {
            println!("\nThe verdict is {:?}. {folder} has these tables:", results.verdict());
            results.table_names().for_each(|name| println!("  {name}"));
            ExitCode::SUCCESS
        }
        Err(error) => {
            for problem in error.split() {
                eprintln!("{problem}");
                eprintln!(
                    "  file {:?}, line {:?}, key {:?}",
                    problem.file(),
                    problem.line(),
                    problem.key()
                );
            }
            ExitCode::FAILURE
        }
    }
}
