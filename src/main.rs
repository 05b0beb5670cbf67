//! The `kinsim` command.

fn main() {}
