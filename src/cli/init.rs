//! `kinsim init`: an editable copy of a scenario, or a new one on a folder of downloads.

use super::flags::{DEFAULT_SCENARIO, Overrides};
use super::{print, warn};
use crate::calibrate;
use crate::downloads::Survey;
use crate::error::Result;
use crate::folder::in_new_folder;
use crate::scenario::{Bundle, LoadOptions, Scenario};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write, which must be new or empty
    dir: PathBuf,
    /// The scenario to copy: a TOML file, its folder, or a built-in name
    #[arg(long, value_name = "SCENARIO", default_value = DEFAULT_SCENARIO)]
    from: String,
    /// Write a scenario on the tables in this folder, and say what each file is
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["from", "set", "data"])]
    downloads: Option<PathBuf>,
    /// The country to take from downloads that have several
    #[arg(long, value_name = "NAME", requires = "downloads")]
    country: Option<String>,
    #[command(flatten)]
    overrides: Overrides,
}

pub fn init(args: &Args) -> Result<()> {
    // Once edited, the copy must not pass for the original in anyone's results.
    let folder_name = args.dir.file_name().map_or("scenario".into(), |name| name.to_string_lossy());
    let bundle = match &args.downloads {
        Some(folder) => on_downloads(args, folder, &folder_name)?,
        None => copy(args, &folder_name)?,
    };
    in_new_folder(&args.dir, |folder| bundle.write(folder))?;
    let file = args.dir.join("scenario.toml");
    print(&format!(
        "Wrote {0} and its tables. After editing them:\n\n  kinsim check {0}\n  kinsim run {0}\n",
        file.display()
    ))
}

fn on_downloads(args: &Args, folder: &Path, name: &str) -> Result<Bundle> {
    let survey = Survey::of(folder, args.country.as_deref())?;
    print(&(survey.describe() + "\n"))?;
    let bundle = survey.scenario(name, args.overrides.options().to)?;
    let built = calibrate::build(&Scenario::from_bundle(&bundle, &LoadOptions::default())?)?;
    built.notes.iter().for_each(|note| warn(note));
    Ok(bundle)
}

fn copy(args: &Args, folder_name: &str) -> Result<Bundle> {
    let quoted = |text: &str| toml::Value::from(text).to_string();
    let mut options = args.overrides.options();
    let origin = format!("Started from {}", args.overrides.load(&args.from)?.name);
    let own = [format!("name={}", quoted(folder_name)), format!("description={}", quoted(&origin))];
    options.set.splice(0..0, own);

    let scenario = Scenario::load(&args.from, &options)?;
    calibrate::build(&scenario)?;
    Ok(scenario.bundle())
}
