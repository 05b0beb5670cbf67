//! Putting a finished folder in the place of an earlier one, without losing the user's files.
//!
//! Every step is one rename, and what is left in `NAME.partial` tells how far the swap came:
//!
//! 1. The old folder becomes `replaced`. From here on the swap is always carried through.
//! 2. `folder`, which is whole and on the disk, gets the name.
//! 3. Whatever the old manifest does not list moves from `replaced` into it.
//! 4. `replaced` becomes `discarded`, and is removed.

use super::disk::{self, entries, is_folder, is_taken, rename};
use super::listing::written_in;
use crate::error::{Error, Result};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "folder";
pub const SAVED: &str = "saved";
const REPLACED: &str = "replaced";
const DISCARDED: &str = "discarded";

pub fn is_under_way(partial: &Path) -> bool {
    [REPLACED, DISCARDED].iter().any(|name| partial.join(name).exists())
}

/// Gives the name `target` to the folder that was made in `partial`.
pub fn swap(partial: &Path, target: &Path) -> Result<()> {
    let (new, replaced) = (partial.join(FOLDER), partial.join(REPLACED));
    let theirs = Others::of(target, &new)?.entries;
    let clashes = theirs.iter().filter_map(|name| clash(&new, name)).map(|name| {
        let path = target.join(name);
        Error::input(format!(
            "{} was not written by the earlier run, and the new one needs that name: move it, or choose another --out",
            path.display()
        ))
    });
    Error::all(clashes)?;
    disk::sync_tree(&new)?;
    if target.exists() {
        rename(target, &replaced)?;
    } else {
        fs::create_dir(&replaced).map_err(|cause| Error::writing(&replaced, cause))?;
    }
    carry_through(partial, target)
}

/// Does what is left of a swap, if one is under way.
pub fn carry_through(partial: &Path, target: &Path) -> Result<()> {
    let [new, replaced, discarded] = [FOLDER, REPLACED, DISCARDED].map(|name| partial.join(name));
    if replaced.exists() {
        if !is_taken(target) {
            copy_permissions(&replaced, &new);
            rename(&new, target)?;
        }
        move_others(&replaced, target)?;
        disk::sync(Path::new(".").join(target).parent().unwrap_or(target))?;
        rename(&replaced, &discarded)?;
    }
    if discarded.exists() {
        [partial.join(SAVED), new, discarded].iter().try_for_each(|path| disk::remove(path))?;
    }
    Ok(())
}

/// What a folder holds besides the files that kinsim wrote, as paths within it.
struct Others {
    /// Files, links, and folders that are the user's alone.
    entries: Vec<PathBuf>,
    /// The folders that either run has a use for.
    shared: Vec<PathBuf>,
}

impl Others {
    /// Of a folder with no manifest, nothing is known to be kinsim's. A link is never followed.
    fn of(old: &Path, new: &Path) -> Result<Self> {
        let files: BTreeSet<PathBuf> = written_in(old).into_iter().map(Into::into).collect();
        let folders: BTreeSet<_> = files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
        let mut others = Self { entries: Vec::new(), shared: Vec::new() };
        let mut unread = vec![PathBuf::new()];
        while let Some(folder) = unread.pop() {
            for path in entries(&old.join(&folder))? {
                let name = folder.join(path.file_name().unwrap_or_default());
                let is_file = path.symlink_metadata().is_ok_and(|about| about.is_file());
                if is_folder(&path) && (folders.contains(&*name) || is_folder(&new.join(&name))) {
                    unread.push(name);
                } else if !(is_file && files.contains(&name)) {
                    others.entries.push(name);
                }
            }
            others.shared.push(folder);
        }
        Ok(others)
    }
}

/// The part of the user's path `name` that `folder` uses for something else.
fn clash<'a>(folder: &Path, name: &'a Path) -> Option<&'a Path> {
    name.ancestors().find(|&part| {
        let path = folder.join(part);
        is_taken(&path) && (part == name || !path.is_dir())
    })
}

fn move_others(old: &Path, new: &Path) -> Result<()> {
    let others = Others::of(old, new)?;
    for name in &others.shared {
        copy_permissions(&old.join(name), &new.join(name));
        let _ = disk::make_writable(&old.join(name));
    }
    for name in others.entries {
        let (from, mut to) = (old.join(&name), new.join(&name));
        // A name can have been taken only while the swap stood still, which is too late to refuse.
        if clash(new, &name).is_some() {
            to = new.join(name.file_name().unwrap_or_default());
            while is_taken(&to) {
                to.as_mut_os_string().push(".kept");
            }
        }
        let parent = to.parent().unwrap_or(new);
        fs::create_dir_all(parent).map_err(|cause| Error::writing(parent, cause))?;
        // A folder must be writable to be given another parent.
        let permissions = is_folder(&from).then(|| disk::make_writable(&from).ok()).flatten();
        rename(&from, &to)?;
        permissions.into_iter().for_each(|before| drop(fs::set_permissions(&to, before)));
        disk::sync(parent)?;
    }
    Ok(())
}

/// A private or shared folder stays so. Its owner can always write to the new one.
fn copy_permissions(old: &Path, new: &Path) {
    let Some(about) = fs::metadata(old).ok().filter(|_| is_folder(new)) else { return };
    #[cfg(unix)]
    let _ = std::os::unix::fs::chown(new, None, Some(std::os::unix::fs::MetadataExt::gid(&about)));
    let _ = fs::set_permissions(new, about.permissions());
    let _ = disk::make_writable(new);
}
