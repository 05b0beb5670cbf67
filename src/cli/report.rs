//! `kinsim report`.

use super::{print, warn};
use crate::error::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A run folder, or the folder of a comparison
    run: PathBuf,
    /// The file to write [default: report.html in the folder]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn report(args: &Args) -> Result<()> {
    let (path, edits) = crate::report::rebuild(&args.run, args.out.as_deref())?;
    edits.iter().for_each(|edit| warn(edit));
    print(&format!("The report is {}\n", path.display()))
}
