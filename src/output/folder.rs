//! A folder that appears under its name whole, or not at all.
//!
//! Work goes on in `NAME.partial`, and what is finished there is renamed in one step.

use super::{Comparison, File, Manifest};
use crate::error::{Error, Result};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

/// What marks a `.partial` folder as ours. Whoever works in the folder holds a lock on it.
const MARK: &str = "kinsim.lock";

/// Everything that kinsim may write at the top of a folder that `--force` can replace.
const OURS: &str = "a b children.csv civilians.csv comparison.json couple_ages.csv couples.csv \
    differences.csv events.csv family_size.csv histories indicators.csv intervals.csv kin.csv lives.csv \
    macro measures.csv new_orphans.csv noninstitutional.csv orphanhood.csv orphanhood_cohorts.csv \
    population.csv report.html run.json scenario shards.bin streams.csv totals.csv validation.csv \
    widowhood.csv widowhood_cohorts.csv";

/// What to do about earlier work under the same name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Existing {
    /// Replace a finished run, and discard an unfinished one unless it is resumed.
    pub force: bool,
    /// Keep an unfinished run.
    pub resume: bool,
}

#[derive(Debug)]
pub struct Staging {
    target: PathBuf,
    partial: PathBuf,
    force: bool,
    _lock: fs::File,
}

impl Staging {
    /// The first free name under `runs/`.
    pub fn fresh_name(name: &str) -> PathBuf {
        let plain = |c: char| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' };
        let name: String = name.chars().take(60).map(plain).collect();
        let mut names = (1..).map(|number| Path::new("runs").join(format!("{name}-{number}")));
        names.find(|path| !path.exists() && !partial_of(path).exists()).unwrap_or_default()
    }

    pub fn open(target: &Path, existing: Existing) -> Result<Self> {
        // A link to a folder, or a name like `.`, stands for the folder itself.
        let target: &Path = &target.components().collect::<PathBuf>();
        let is_plain = target.file_name().is_some() && !target.is_symlink();
        let target = if is_plain {
            target.to_owned()
        } else {
            fs::canonicalize(target).map_err(|e| Error::writing(target, e))?
        };
        check_target(&target, existing.force)?;
        check_replaceable(&target)?;
        let partial = partial_of(&target);
        let unfinished = holds_anything(&partial)?;
        if unfinished && !partial.join(MARK).exists() {
            return Err(Error::input(format!(
                "{} is in the way, and is not kinsim's",
                partial.display()
            )));
        }
        fs::create_dir_all(&partial).map_err(|cause| Error::writing(&partial, cause))?;
        let lock = fs::File::create(partial.join(MARK))
            .map_err(|cause| Error::writing(&partial, cause))?;
        // Some network file systems have no locks, which is no reason to refuse them.
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::input(format!(
                "another kinsim is at work in {}",
                partial.display()
            )));
        }
        let staging = Self { target, partial, force: existing.force, _lock: lock };
        if unfinished && !existing.resume {
            if !existing.force && staging.saved().exists() {
                let place = staging.partial.display();
                return Err(Error::input(format!(
                    "{place} holds an unfinished run: continue it with --resume, or discard it with --force"
                )));
            }
            [staging.saved(), staging.folder()].iter().try_for_each(|path| remove(path))?;
        }
        Ok(staging)
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    /// The folder that will get the name.
    pub fn folder(&self) -> PathBuf {
        self.partial.join("folder")
    }

    /// Where finished shards wait.
    pub fn saved(&self) -> PathBuf {
        self.partial.join("saved")
    }

    pub fn write(&self, (name, bytes): &File) -> Result<()> {
        write_file(&self.folder().join(name), bytes)
    }

    pub fn commit(self) -> Result<PathBuf> {
        let rename = |from: &Path, to: &Path| {
            fs::rename(from, to).map_err(|cause| Error::writing(&self.target, cause))
        };
        check_target(&self.target, self.force)?;
        let replaced = self.partial.join("replaced");
        if self.target.exists() {
            rename(&self.target, &replaced)?;
        }
        rename(&self.folder(), &self.target)?;
        debug_assert!(
            !self.target.join("run.json").exists()
                || fs::read_dir(&self.target)
                    .into_iter()
                    .flatten()
                    .flatten()
                    .all(|entry| is_ours(&entry)),
            "a file of the run is missing from OURS"
        );
        // What the user kept in the old folder is not ours to delete.
        for entry in fs::read_dir(&replaced).into_iter().flatten().flatten() {
            let kept = self.target.join(entry.file_name());
            if !is_ours(&entry) && !kept.exists() {
                rename(&entry.path(), &kept)?;
            }
        }
        drop(self._lock);
        remove(&self.partial)?;
        Ok(self.target)
    }

    /// Leaves no trace of work that cannot be resumed.
    pub fn abandon(self) {
        drop(self._lock);
        let _ = remove(&self.partial);
    }
}

fn is_ours(entry: &fs::DirEntry) -> bool {
    OURS.split_whitespace().any(|name| entry.file_name() == name)
}

fn partial_of(target: &Path) -> PathBuf {
    let mut name = target.as_os_str().to_owned();
    name.push(".partial");
    name.into()
}

fn holds_anything(path: &Path) -> Result<bool> {
    if !path.exists() {
        return Ok(false);
    }
    let mut entries = fs::read_dir(path).map_err(|cause| {
        Error::input(format!("{} cannot be the output folder: {cause}", path.display()))
    })?;
    Ok(entries.next().is_some())
}

fn check_target(target: &Path, force: bool) -> Result<()> {
    if !holds_anything(target)? {
        return Ok(());
    }
    let cause = match Manifest::read(target)
        .map(drop)
        .or_else(|_| Comparison::read(target).map(drop))
    {
        Ok(_) if force => return Ok(()),
        Ok(_) => "already holds a run: choose another --out, or replace it with --force",
        Err(_) => {
            "holds files that are not a kinsim run, so not even --force replaces it: choose another --out"
        }
    };
    Err(Error::input(format!("{} {cause}", target.display())))
}

/// A finished folder takes the place of an existing one, which some folders cannot give up.
fn check_replaceable(target: &Path) -> Result<()> {
    let Ok(real) = fs::canonicalize(target) else { return Ok(()) };
    let is_working_folder = fs::canonicalize(".").is_ok_and(|here| here.starts_with(&real));
    #[cfg(unix)]
    let is_mounted = {
        let device = |path: &Path| {
            fs::metadata(path).ok().map(|about| std::os::unix::fs::MetadataExt::dev(&about))
        };
        device(&real) != real.parent().and_then(device)
    };
    #[cfg(not(unix))]
    let is_mounted = false;
    if is_working_folder || is_mounted {
        let what = if is_mounted { "a mount point" } else { "the working folder" };
        return Err(Error::input(format!(
            "{} is {what}, which cannot be replaced: name a folder within it",
            target.display()
        )));
    }
    Ok(())
}

fn remove(folder: &Path) -> Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder).map_err(|cause| Error::writing(folder, cause))
    } else {
        Ok(())
    }
}

/// Lets `fill` write a folder that gets the name `target` only once it is whole.
pub fn in_new_folder(target: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    if fs::read_dir(target).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::input(format!(
            "{} is not empty: choose another --out",
            target.display()
        )));
    }
    let staging = Staging::open(target, Existing::default())?;
    match fill(&staging.folder()) {
        Ok(()) => staging.commit().map(drop),
        Err(error) => {
            staging.abandon();
            Err(error)
        }
    }
}

/// Lets `write` fill a folder that is new or empty, and takes back what it wrote if it fails.
pub fn fill_empty_folder(folder: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    if holds_anything(folder)? {
        return Err(Error::input(format!(
            "{} is not empty: choose another folder",
            folder.display()
        )));
    }
    let existed = folder.exists();
    write(folder).inspect_err(|_| {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let _ = fs::remove_file(entry.path());
        }
        if !existed {
            let _ = fs::remove_dir(folder);
        }
    })
}

/// Writes a file and the folders above it.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::File::create(path)?.write_all(bytes)
    };
    write().map_err(|cause| Error::writing(path, cause))
}
