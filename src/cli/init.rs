//! `kinsim init`: an editable copy of a scenario.

use super::flags::{DEFAULT_SCENARIO, Overrides};
use super::print;
use crate::calibrate;
use crate::error::Result;
use crate::output::in_new_folder;
use crate::scenario::Scenario;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write, which must be new or empty
    dir: PathBuf,
    /// The scenario to copy: a TOML file, its folder, or a built-in name
    #[arg(long, value_name = "SCENARIO", default_value = DEFAULT_SCENARIO)]
    from: String,
    #[command(flatten)]
    overrides: Overrides,
}

pub fn init(args: &Args) -> Result<()> {
    // Once edited, the copy must not pass for the original in anyone's results.
    let folder_name = args.dir.file_name().map_or("scenario".into(), |name| name.to_string_lossy());
    let quoted = |text: &str| toml::Value::from(text).to_string();
    let mut options = args.overrides.options();
    let origin = format!("Started from {}", args.overrides.load(&args.from)?.name);
    let own =
        [format!("name={}", quoted(&folder_name)), format!("description={}", quoted(&origin))];
    options.set.splice(0..0, own);

    let scenario = Scenario::load(&args.from, &options)?;
    calibrate::build(&scenario)?;
    in_new_folder(&args.dir, |folder| scenario.bundle().write(folder))?;
    let file = args.dir.join("scenario.toml");
    print(&format!(
        "Wrote {0} and its tables. After editing them:\n\n  kinsim check {0}\n  kinsim run {0}\n",
        file.display()
    ))
}
