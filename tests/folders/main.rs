//! Stored folders: those of earlier releases open, damage is noticed, and no user's file is lost.

#[path = "../common/mod.rs"]
mod common;
#[path = "../worlds/mod.rs"]
mod worlds;

mod damage;
mod released;
mod replacing;
mod revision;
mod scenarios;

use common::Folder;
use serde_json::Value;
use std::process::{Command, Output};

fn manifest(folder: &Folder, run: &str) -> Value {
    serde_json::from_str(&folder.read(&format!("{run}/run.json"))).unwrap()
}

/// Runs a line of shell, in which `$K` is kinsim.
fn shell(folder: &Folder, line: &str) -> Output {
    let mut command = Command::new("sh");
    command.args(["-c", line]).env("K", env!("CARGO_BIN_EXE_kinsim"));
    command.current_dir(folder.path("")).output().unwrap()
}

fn sha256(bytes: impl AsRef<[u8]>) -> String {
    use sha2::Digest;
    sha2::Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in {text:?}");
}

/// Keeps the first `lines` of a file.
fn cut(folder: &Folder, name: &str, lines: usize) {
    let text = folder.read(name);
    folder.write(name, text.split_inclusive('\n').take(lines).collect::<String>());
}
