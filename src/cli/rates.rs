//! `kinsim rates`: the single-year schedules that both engines read.

use super::flags::Overrides;
use super::{print, warn};
use crate::calibrate;
use crate::error::Result;
use crate::output::{self, Staging, in_new_folder, write_file};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, its folder, or a built-in name
    scenario: String,
    #[command(flatten)]
    overrides: Overrides,
    /// The folder to write, which must be new or empty [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn rates(args: &Args) -> Result<()> {
    let scenario = args.overrides.load(&args.scenario)?;
    let built = calibrate::build(&scenario)?;
    built.notes.iter().for_each(|note| warn(note));
    let out = args
        .out
        .clone()
        .unwrap_or_else(|| Staging::fresh_name(&format!("{}-rates", scenario.name)));
    let files = output::schedules(&built.rates);
    in_new_folder(&out, |folder| {
        files.iter().try_for_each(|(name, bytes)| write_file(&folder.join(name), bytes))
    })?;
    let names: Vec<&str> = files.iter().map(|file| file.0.as_str()).collect();
    print(&format!("Wrote {} in {}\n", names.join(", "), out.display()))
}
