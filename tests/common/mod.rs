//! Runs the binary as a user would, in a fresh folder.
#![allow(dead_code, reason = "each test file uses its own part of this")]

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

pub struct Folder(tempfile::TempDir);

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A row of a CSV file that has no quotes, by column name.
pub struct Record(BTreeMap<String, String>);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn table(&self, name: &str) -> Vec<Record> {
        read_table(&self.path(name))
    }

    /// `arguments` are separated by spaces.
    pub fn kinsim(&self, arguments: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kinsim"));
        let output =
            command.args(arguments.split_whitespace()).current_dir(&self.0).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code().unwrap_or(-1), stdout, stderr }
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Outcome {
        let outcome = self.kinsim(arguments);
        assert_eq!(outcome.status, 0, "kinsim {arguments}\n{}{}", outcome.stdout, outcome.stderr);
        outcome
    }

    /// The command must be refused as bad input, with `cause` in its message.
    #[track_caller]
    pub fn refuse(&self, arguments: &str, cause: &str) {
        let Outcome { status, stderr, .. } = self.kinsim(arguments);
        assert!(status == 2 && stderr.contains(cause), "kinsim {arguments}: {status}\n{stderr}");
    }
}

/// A thousand of each sex who only die, unless `more` gives them more to do.
pub fn village(more: &str) -> Folder {
    let folder = Folder::new();
    let start = "start_year = 2000\nend_year = 2020\n\
        population.table = 'people.csv'\nmortality.table = 'deaths.csv'\n";
    folder.write("scenario.toml", format!("{start}{more}"));
    folder.write("people.csv", "age,sex,persons\n20-39,male,1000\n20-39,female,1000\n");
    folder.write("deaths.csv", "age,sex,rate\n0+,male,0.02\n0+,female,0.02\n");
    folder
}

impl Record {
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).unwrap_or_else(|| panic!("there is no column {column}"))
    }

    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is {:?}", self.text(column)))
    }
}

pub fn read_table(path: &Path) -> Vec<Record> {
    let text =
        fs::read_to_string(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()));
    let mut lines = text.lines().map(|line| line.split(',').map(String::from));
    let header = lines.next().unwrap();
    lines.map(|cells| Record(header.clone().zip(cells).collect())).collect()
}
