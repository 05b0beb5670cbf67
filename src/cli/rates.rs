//! `kinsim rates`: the single-year schedules that both engines read.

use super::flags::Overrides;
use super::{print, warn};
use crate::calibrate;
use crate::error::Result;
use crate::folder::{Staging, write_tables};
use crate::output;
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
    let tables = output::schedules(&built.rates);
    write_tables(&out, &tables)?;
    let names: Vec<_> = tables.iter().map(|table| format!("{}.csv", table.name())).collect();
    print(&format!("Wrote {} in {}\n", names.join(", "), out.display()))
}
