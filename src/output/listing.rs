//! The files that kinsim wrote in a folder, and what has become of them since.

use super::{Comparison, Contents, File, Manifest, history_files};
use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Files by their paths within a folder. A manifest does not list itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Listing(pub BTreeMap<String, Listed>);

/// What is known of a file as it was written. Release 0.1.0 recorded none of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Listed {
    pub bytes: Option<u64>,
    /// Of a table of results, below its header.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rows: Option<usize>,
    /// In hexadecimal, as `sha256sum` prints it.
    pub sha256: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Missing,
    CutShort,
    /// A table that may have been changed on purpose.
    Edited,
    /// Any other file whose bytes are not those written.
    Damaged,
}

/// A file that is not as it was written.
#[derive(Clone, Debug)]
pub struct Changed {
    pub name: String,
    pub path: PathBuf,
    pub change: Change,
}

impl std::fmt::Display for Changed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let what = match self.change {
            Change::Missing => "is missing",
            Change::CutShort => "is cut short: it has less than kinsim wrote",
            Change::Edited => "was edited after kinsim wrote it",
            Change::Damaged => "is damaged: its checksum is not the one that kinsim recorded",
        };
        write!(f, "{} {what}", self.path.display())
    }
}

/// Refuses all changes but edits, and returns a warning for each of those.
pub fn tolerate_edits(changes: Vec<Changed>, advice: &str) -> Result<Vec<String>> {
    let (edits, losses): (Vec<_>, Vec<_>) =
        changes.into_iter().partition(|changed| changed.change == Change::Edited);
    Error::all(losses.iter().map(|lost| Error::input(lost.to_string())))
        .map_err(|error| error.with_advice(advice))?;
    Ok(edits.iter().map(Changed::to_string).collect())
}

/// Whether a path within a folder is that of a table of results.
pub fn is_table(name: &str) -> bool {
    let is_within = |folder| name.split('/').any(|part| part == folder);
    name.ends_with(".csv") && !is_within("scenario") && !is_within("histories")
}

pub fn hexadecimal(checksum: &[u8]) -> String {
    checksum.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Listed {
    pub fn of((name, bytes): &File) -> Self {
        let lines = || bytes.iter().filter(|&&byte| byte == b'\n').count();
        Self {
            bytes: Some(bytes.len() as u64),
            rows: is_table(name).then(|| lines().saturating_sub(1)),
            sha256: Some(hexadecimal(&Sha256::digest(bytes))),
        }
    }

    fn change(&self, name: &str, path: &Path) -> Option<Change> {
        let Ok(now) = std::fs::read(path) else { return Some(Change::Missing) };
        // `kinsim report` may write the page anew, and another version writes another page.
        if name.ends_with(".html") {
            return (!now.trim_ascii_end().ends_with(b"</html>")).then_some(Change::CutShort);
        }
        let is_as_written =
            self.sha256.as_ref().map(|sum| *sum == hexadecimal(&Sha256::digest(&now)));
        if is_as_written == Some(true) {
            return None;
        }
        let is_shorter = self.bytes.is_some_and(|bytes| (now.len() as u64) < bytes);
        let lines = now.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
        let is_cut = match self.rows {
            // An editor may drop the last line feed, but a cut leaves less than that.
            Some(rows) => {
                let ends_within_a_row = !now.ends_with(b"\n")
                    && self.bytes.is_some_and(|bytes| now.len() as u64 + 1 < bytes);
                lines.count() <= rows || ends_within_a_row
            }
            None => now.is_empty() || (is_shorter && !name.contains("scenario/")),
        };
        let is_binary = name.ends_with(".parquet") || name.ends_with(".bin");
        match is_as_written {
            _ if is_cut => Some(Change::CutShort),
            None => None,
            Some(_) => Some(if is_binary { Change::Damaged } else { Change::Edited }),
        }
    }
}

impl Listing {
    /// Reads the files in `folder` that `wanted` names, and returns those that have changed.
    pub fn changes(&self, folder: &Path, wanted: impl Fn(&str) -> bool) -> Vec<Changed> {
        let changed = |(name, listed): (&String, &Listed)| {
            let path = folder.join(name);
            listed.change(name, &path).map(|change| Changed { name: name.clone(), path, change })
        };
        self.0.iter().filter(|(name, _)| wanted(name)).filter_map(changed).collect()
    }

    /// As [`Listing::changes`], by the lengths alone: histories can come to many gigabytes.
    pub fn losses(&self, folder: &Path, wanted: impl Fn(&str) -> bool) -> Vec<Changed> {
        let lost = |(name, listed): (&String, &Listed)| {
            let path = folder.join(name);
            let change = match path.metadata() {
                Err(_) => Change::Missing,
                Ok(about) if about.len() < listed.bytes.unwrap_or(1) => Change::CutShort,
                Ok(_) => return None,
            };
            Some(Changed { name: name.clone(), path, change })
        };
        self.0.iter().filter(|(name, _)| wanted(name)).filter_map(lost).collect()
    }

    /// The files of a run, a projection or a part.
    pub fn of_run(manifest: &Manifest) -> Self {
        manifest.files.clone().unwrap_or_else(|| Self::of_first_release(manifest))
    }

    /// The files of a comparison, with those of the runs that it keeps.
    pub fn of_comparison(comparison: &Comparison) -> Self {
        let unrecorded = ["differences.csv", "report.html"].map(|n| (n.into(), Listed::default()));
        let mut all = comparison.files.clone().unwrap_or(Self(unrecorded.into()));
        for side in [&comparison.a, &comparison.b].into_iter().filter(|side| side.kept) {
            let files = Self::of_run(&side.run).0.into_iter();
            let files = files.chain([(Manifest::FILE.into(), Listed::default())]);
            all.0.extend(files.map(|(name, listed)| (format!("{}/{name}", side.folder), listed)));
        }
        all
    }

    /// What release 0.1.0 wrote for such a manifest, with the rows of the tables that have a fixed
    /// number. This is a record of the past, and no new table belongs in it.
    fn of_first_release(manifest: &Manifest) -> Self {
        let (layout, scenario) = (manifest.layout, &manifest.scenario);
        let (years, ages) = (layout.year_count(), 120);
        let mut files = BTreeMap::new();
        let mut add = |name: &str, rows| {
            files.insert(name.to_owned(), Listed { rows, ..Listed::default() });
        };
        add("scenario/scenario.toml", None);
        manifest.inputs.iter().for_each(|input| add(&format!("scenario/{}", input.name), None));

        let mut both_engines = vec![
            ("population", Some(years * ages * 8)),
            ("events", None),
            ("couples", Some(years * if layout.same_sex { 3 } else { 1 })),
            ("indicators", Some(years)),
        ];
        if scenario["migration"]["streams"].is_object() {
            both_engines.push(("streams", Some(years * (ages + 1) * 4)));
        }
        if scenario["noninstitutional"].is_object() {
            both_engines.push(("noninstitutional", Some(years * ages * 10)));
            both_engines.push(("civilians", Some(years)));
        }
        if scenario["children"].is_object() {
            both_engines.push(("family_size", None));
        }
        let projected = [
            ("totals", Some(years)),
            ("orphanhood", Some(years * 19)),
            ("children", None),
            ("couple_ages", None),
        ];
        let mut tables = |prefix: &str, own: &[(&str, Option<usize>)]| {
            for (name, rows) in both_engines.iter().chain(own) {
                add(&format!("{prefix}{name}.csv"), *rows);
            }
        };
        let Some(design) = manifest.simulation else {
            tables("", &projected);
            return Self(files);
        };
        if manifest.contents == Contents::Run {
            let of_replications = Some(years * design.replications as usize);
            let mut simulated = vec![
                ("totals", of_replications),
                ("measures", of_replications),
                ("orphanhood", Some(years * ages)),
                ("new_orphans", Some(years * ages)),
                ("validation", manifest.validation.map(|validated| validated.rows)),
            ];
            let others = ["orphanhood_cohorts", "widowhood", "widowhood_cohorts", "kin", "lives"];
            simulated.extend(others.map(|name| (name, None)));
            simulated.extend((design.replications > 1).then_some(("intervals", None)));
            simulated
                .extend(design.uncertain_rates.then_some(("macro/replications", of_replications)));
            tables("", &simulated);
            tables("macro/", &projected);
        }
        add(if manifest.contents == Contents::Run { "report.html" } else { "shards.bin" }, None);
        if let Some(format) = design.histories {
            let shards = u64::from(design.shards);
            for unit in design.units(manifest.part) {
                let names =
                    history_files((unit / shards) as u32 + 1, (unit % shards) as u32, format);
                names.iter().for_each(|name| add(name, None));
            }
        }
        Self(files)
    }
}

/// The paths of all that kinsim wrote in a folder, by the folder's own account.
pub fn written_in(folder: &Path) -> Vec<String> {
    let of_run = Manifest::read(folder).map(|run| (Listing::of_run(&run), Manifest::FILE));
    let found = of_run.or_else(|_| {
        Comparison::read(folder).map(|found| (Listing::of_comparison(&found), Comparison::FILE))
    });
    found.map_or(Vec::new(), |(listing, own)| listing.0.into_keys().chain([own.into()]).collect())
}
