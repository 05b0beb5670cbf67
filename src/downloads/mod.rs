//! From a folder of downloads to a scenario: [`identify`] says what each file is, [`choose`] takes
//! the best for each process, and [`draft`] writes the scenario.

mod choose;
mod draft;
mod identify;

use crate::demography::Year;
use crate::error::{Error, Result};
use crate::input::{members, read_file};
use crate::scenario::Bundle;
use identify::Download;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const MOST_FILES: usize = 500;
/// How far below the folder files are looked for.
const DEEPEST: usize = 3;

/// What a folder holds.
pub struct Survey {
    downloads: Vec<Download>,
    country: Option<String>,
}

impl Survey {
    pub fn of(folder: &Path, country: Option<&str>) -> Result<Self> {
        let mut paths = Vec::new();
        list(folder, DEEPEST, &mut paths)?;
        let (mut downloads, mut taken) = (Vec::new(), BTreeMap::new());
        for path in paths {
            let shown = path.strip_prefix(folder).unwrap_or(&path).display().to_string();
            let base = Bundle::name_for(&shown);
            // Some file systems ignore case.
            let copies =
                taken.entry(base.to_lowercase()).and_modify(|count| *count += 1).or_insert(1);
            let name = if *copies > 1 || base == "scenario.toml" {
                format!("{copies}-{base}")
            } else {
                base
            };
            let members = read_file(&path).map_or(Vec::new(), |source| members(&source));
            let file = Download { path, shown, name, member: None, found: Ok(Vec::new()) };
            if members.len() < 2 {
                downloads.push(file);
            } else {
                downloads.extend(members.into_iter().map(|member| Download {
                    shown: format!("{}/{member}", file.shown),
                    member: Some(member),
                    ..file.clone()
                }));
            }
            if downloads.len() > MOST_FILES {
                return Err(too_many(folder));
            }
        }
        let found: Vec<_> =
            downloads.iter().map(|file| identify::tables_in(file, &downloads, country)).collect();
        downloads.iter_mut().zip(found).for_each(|(file, found)| file.found = found);
        Ok(Self { downloads, country: country.map(String::from) })
    }

    /// A line for each file.
    pub fn describe(&self) -> String {
        let line = |file: &Download| {
            format!("{}: {}", file.shown, file.describe()).replace(char::is_control, " ") + "\n"
        };
        self.downloads.iter().map(line).collect()
    }

    /// The scenario and the files that it reads, or what is missing.
    pub fn scenario(&self, name: &str, end_year: Option<Year>) -> Result<Bundle> {
        let choice = choose::choose(&self.downloads, self.country.as_deref())?;
        let (scenario, names) = draft::write(&choice, name, end_year)?;
        let mut files = BTreeMap::new();
        for file in self.downloads.iter().filter(|file| names.contains(&file.name)) {
            if !files.contains_key(&file.name) {
                files.insert(file.name.clone(), read_file(&file.path)?.bytes.into_owned());
            }
        }
        Ok(Bundle { scenario, files })
    }
}

fn too_many(folder: &Path) -> Error {
    let folder = folder.display();
    Error::input(format!(
        "{folder} has over {MOST_FILES} files; put one country's in a folder of their own"
    ))
}

/// The files under `folder` in order of name, but for hidden ones.
fn list(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<()> {
    let unreadable =
        |cause| Error::input(format!("cannot read the folder {}: {cause}", folder.display()));
    let entries =
        std::fs::read_dir(folder).map_err(unreadable)?.map(|entry| entry.map(|entry| entry.path()));
    let mut paths = entries.collect::<std::io::Result<Vec<_>>>().map_err(unreadable)?;
    paths.retain(|path| {
        !path.file_name().unwrap_or_default().to_string_lossy().starts_with(['.', '~'])
    });
    paths.sort();
    for path in paths {
        if path.is_file() {
            files.push(path);
        } else if path.is_dir() && depth > 0 && !path.join("scenario.toml").exists() {
            list(&path, depth - 1, files)?;
        }
        if files.len() > MOST_FILES {
            return Err(too_many(folder));
        }
    }
    Ok(())
}
