//! The `kinsim` command.

fn main() -> std::process::ExitCode {
    kinsim::main(std::env::args_os()).into()
}
