//! Joining the parts of one run.

use super::finish::{PART_FILE, finish};
use super::{Piece, Study, Tally, store};
use crate::error::{Error, Result};
use crate::folder::{Destination, Manifest, Results, engine_revision};
use crate::scenario::{LoadOptions, Scenario};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Missing parts are listed up to this many.
const NAMED: usize = 50;

pub fn merge(folders: &[PathBuf], destination: &Destination) -> Result<Results> {
    let (first, manifest) = check_parts(folders)?;
    let changes = manifest.scenario_changes(first).into_iter();
    Error::all(changes.map(Error::input))?;
    let copy = first.join(Manifest::SCENARIO);
    let scenario = Scenario::load(&copy.to_string_lossy(), &LoadOptions::default())?;
    let mut study = Study::again(&scenario, &manifest)?;
    if manifest.engine > engine_revision() || study.layout() != manifest.layout {
        let (first, maker) = (first.display(), manifest.maker());
        return Err(Error::input(format!(
            "{first} was made by {maker}: merge its parts with that"
        )));
    } else if manifest.engine != engine_revision() {
        (study.manifest.engine, study.manifest.projection_engine) =
            (manifest.engine, Some(engine_revision()));
        study.manifest.notes.push(format!(
            "the parts were simulated by {}, and are validated against that engine's projection; the projection in macro/ was made by another engine, {}, and may differ",
            manifest.maker(),
            Manifest::this_maker()
        ));
    }
    let mut tally = Tally::new(study.rates());
    let mut histories = Vec::new();
    for folder in folders {
        let (path, own) = (folder.join(PART_FILE), Manifest::read(folder)?);
        let Piece { version, tally: part } = Piece::read(&path, &own, study.rates(), folder)
            .map_err(|cause| Error::input(format!("{cause}: run that part again")))?;
        if version != own.version {
            let (path, said) = (path.display(), own.version);
            return Err(Error::input(format!(
                "{path} was made by kinsim {version}, and its run.json says kinsim {said}"
            )));
        }
        if !part.units.iter().copied().eq(study.design.units(own.part)) {
            return Err(Error::input(format!(
                "{} does not hold the shards of its part",
                folder.display()
            )));
        }
        histories.extend(part.files.keys().map(|name| (folder, name.clone())));
        tally.merge(&part);
    }
    let staging = destination.open(&study.scenario.name)?;
    histories.into_iter().try_for_each(|(folder, name)| staging.copy_unlisted(folder, name))?;
    store(finish(&study, &tally)?, staging)
}

/// Names every part that is missing, repeated or foreign. Returns one part of the run.
fn check_parts(folders: &[PathBuf]) -> Result<(&Path, Manifest)> {
    let (mut parts, mut problems) = (Vec::new(), Vec::new());
    for folder in folders {
        match Manifest::read(folder).map(|manifest| (manifest.part, manifest)) {
            Ok((Some(part), manifest)) => parts.push((folder, part, manifest)),
            Ok(_) => problems.push(Error::input(format!(
                "{} is not a part: it was made without --part",
                folder.display()
            ))),
            Err(problem) => problems.push(problem),
        }
    }
    let differs = |a: &Manifest, b: &Manifest| {
        let engine =
            (a.engine != b.engine).then(|| format!("the engine ({} and {})", b.maker(), a.maker()));
        engine
            .or_else(|| a.mismatch(b))
            .or_else(|| (a.part?.of != b.part?.of).then(|| "the number of parts".into()))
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
