//! Joining the parts of one run.

use super::finish::{self, Finished, PART_FILE, SCENARIO_FOLDER};
use super::{Destination, Study, Tally};
use crate::error::{Error, Result};
use crate::output::Manifest;
use crate::scenario::{LoadOptions, Scenario};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Missing parts are listed up to this many.
const NAMED: usize = 50;

pub fn merge(folders: &[PathBuf], destination: &Destination) -> Result<Finished> {
    let (first, manifest) = check_parts(folders)?;
    let scenario =
        Scenario::load(&first.join(SCENARIO_FOLDER).to_string_lossy(), &LoadOptions::default())?;
    let study = Study::again(scenario, &manifest)?;
    if manifest.version != study.manifest.version {
        let version = &manifest.version;
        return Err(Error::input(format!(
            "{} was made by kinsim {version}: merge its parts with that version",
            first.display()
        )));
    }
    if let Some(key) = study.manifest.mismatch(&manifest) {
        return Err(Error::input(format!(
            "{}: {key} was changed after the part was made",
            first.display()
        )));
    }
    let mut tally = Tally::new(study.layout());
    let mut histories = Vec::new();
    for folder in folders {
        let part = Tally::read(&folder.join(PART_FILE), &manifest, folder)
            .map_err(|cause| Error::input(format!("{cause}: run that part again")))?;
        if !part.units.iter().copied().eq(study.share(Manifest::read(folder)?.part)) {
            return Err(Error::input(format!(
                "{} does not hold the shards of its part",
                folder.display()
            )));
        }
        histories.extend(part.files.keys().map(|name| (folder.join(name), name.clone())));
        tally.merge(&part);
    }
    let staging = destination.open(&study.scenario.name)?;
    for (path, name) in histories {
        let bytes = std::fs::read(&path)
            .map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))?;
        staging.write(&(name, bytes))?;
    }
    finish::finish(&study, &tally, staging)
}

/// Names every part that is missing, repeated or foreign. Returns one part of the run.
fn check_parts(folders: &[PathBuf]) -> Result<(&Path, Manifest)> {
    let (mut parts, mut problems) = (Vec::new(), Vec::new());
    for folder in folders {
        match Manifest::read(folder).map(|manifest| (manifest.part, manifest)) {
            Ok((Some(part), manifest)) if (1..=part.of).contains(&part.index) => {
                parts.push((folder, part, manifest))
            }
            Ok(_) => problems.push(Error::input(format!(
                "{} is not a part: it was made without --part",
                folder.display()
            ))),
            Err(problem) => problems.push(problem),
        }
    }
    let differs = |a: &Manifest, b: &Manifest| {
        a.mismatch(b).or_else(|| (a.part?.of != b.part?.of).then(|| "the number of parts".into()))
    };
    // The run meant is the one that most of the parts are from.
    let votes = |candidate: &Manifest| {
        parts.iter().filter(|(.., other)| differs(candidate, other).is_none()).count()
    };
    let Some((first, part, manifest)) =
        parts.iter().take(9).rev().max_by_key(|(.., manifest)| votes(manifest))
    else {
        return Err(Error::all(problems)
            .err()
            .unwrap_or_else(|| Error::input("there are no parts to merge")));
    };
    let mut found = BTreeMap::new();
    for (folder, part, other) in &parts {
        if let Some(key) = differs(manifest, other) {
            problems.push(Error::input(format!(
                "{} is from another run than {}: {key} differs",
                folder.display(),
                first.display()
            )));
        } else if let Some(earlier) = found.insert(part.index, folder) {
            problems.push(Error::input(format!(
                "part {}/{} is repeated: {} and {}",
                part.index,
                part.of,
                earlier.display(),
                folder.display()
            )));
        }
    }
    let missing = (1..=part.of).filter(|index| !found.contains_key(index));
    problems.extend(
        missing
            .take(NAMED)
            .map(|index| Error::input(format!("part {index}/{} is missing", part.of))),
    );
    Error::all(problems)?;
    Ok((first, manifest.clone()))
}
