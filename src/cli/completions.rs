//! `kinsim completions`: a script that lets a shell complete commands and flags.

use super::{Cli, print};
use crate::error::Result;
use clap::CommandFactory;
use clap_complete::Shell;

#[derive(clap::Args)]
#[command(after_help = "For example, in ~/.bashrc:  source <(kinsim completions bash)")]
pub struct Args {
    shell: Shell,
}

pub fn completions(args: &Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "kinsim", &mut script);
    print(&String::from_utf8_lossy(&script))
}
