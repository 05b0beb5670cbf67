//! Writing a folder that replaces nothing, such as a scenario or an export.

use super::disk::{self, entries, rename};
use super::staging::{Existing, Staging};
use crate::error::{Error, Result};
use crate::table::Table;
use std::fs;
use std::path::Path;

/// Within an existing folder: where files are written, and where they wait once all are whole.
const WRITING: &str = ".kinsim-writing";
const WRITTEN: &str = ".kinsim-written";

/// Writes tables as CSV into a folder that is new or empty.
pub fn write_tables(target: &Path, tables: &[Table]) -> Result<()> {
    let files = || tables.iter().map(Table::to_file);
    in_new_folder(target, |folder| {
        files().try_for_each(|(name, bytes)| disk::write_file(&folder.join(name), &bytes))
    })
}

/// Lets `fill` write the folder `target`, which must be new or empty. No file appears under its
/// name before all are whole.
pub fn in_new_folder(target: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    Staging::settle(target)?;
    if target.exists() {
        return fill_in_place(target, fill);
    }
    let staging = Staging::open(target, Existing::default())?;
    let folder = staging.folder();
    let made = fs::create_dir_all(&folder).map_err(|cause| Error::writing(&folder, cause));
    match made.and_then(|()| fill(&folder)) {
        Ok(()) => staging.commit().map(drop),
        Err(error) => {
            staging.abandon();
            Err(error)
        }
    }
}

/// An existing folder may be somebody's working folder, or a mount point, so it stays where it is.
fn fill_in_place(target: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let [writing, written] = [WRITING, WRITTEN].map(|name| target.join(name));
    let move_up = || {
        for path in entries(&written)? {
            let place = target.join(path.file_name().unwrap_or_default());
            if !disk::is_taken(&place) {
                rename(&path, &place)?;
            }
        }
        disk::sync(target).and_then(|()| disk::remove(&written))
    };
    if written.exists() {
        move_up()?;
    }
    if entries(target)?.iter().any(|path| *path != writing) {
        let target = target.display();
        return Err(Error::input(format!("{target} is not empty: choose another folder")));
    }
    disk::remove(&writing)?;
    fs::create_dir(&writing).map_err(|cause| Error::writing(target, cause))?;
    let filled = fill(&writing).and_then(|()| disk::sync_tree(&writing));
    filled.inspect_err(|_| drop(disk::remove(&writing)))?;
    rename(&writing, &written)?;
    move_up()
}
