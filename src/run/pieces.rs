//! Tallies on disk, for `--resume` and `merge`. This is the only user of bincode.
//!
//! A piece is a mark, a format version, the SHA-256 of the rest, the identity of its run, and the tally.

use super::tally::Tally;
use super::workers::Watch;
use crate::error::{Error, Result};
use crate::model::Layout;
use crate::output::{Manifest, Staging, write_file};
use sha2::{Digest, Sha256};
use std::fs;
use std::path::{Path, PathBuf};

const MARK: &[u8; 8] = b"kinsimSH";
const FORMAT: u32 = 1;
const LARGEST: usize = 1 << 31;

fn identity(manifest: &Manifest) -> [u8; 32] {
    let settings = (&manifest.scenario, &manifest.inputs, manifest.simulation);
    Sha256::digest(serde_json::to_vec(&settings).expect("a manifest has only text keys")).into()
}

impl Tally {
    pub fn encode(&self, manifest: &Manifest) -> Vec<u8> {
        let mut body = identity(manifest).to_vec();
        bincode::serde::encode_into_std_write(self, &mut body, bincode::config::standard())
            .expect("memory takes every write");
        [&MARK[..], &FORMAT.to_le_bytes(), &Sha256::digest(&body), &body].concat()
    }

    /// An error says what is wrong with the piece.
    pub fn decode(bytes: &[u8], manifest: &Manifest) -> std::result::Result<Self, String> {
        let damaged = || "is damaged".to_owned();
        let (format, rest) = bytes
            .strip_prefix(MARK)
            .and_then(|rest| rest.split_first_chunk())
            .ok_or_else(damaged)?;
        let (checksum, body) = rest.split_first_chunk::<32>().ok_or_else(damaged)?;
        if Sha256::digest(body)[..] != checksum[..] {
            return Err(damaged());
        } else if u32::from_le_bytes(*format) != FORMAT {
            return Err(format!(
                "has format {}, which this kinsim does not know",
                u32::from_le_bytes(*format)
            ));
        }
        let body = body.strip_prefix(&identity(manifest)).ok_or("is from another run")?;
        let config = bincode::config::standard().with_limit::<LARGEST>();
        bincode::serde::decode_from_slice(body, config)
            .map(|(tally, _)| tally)
            .map_err(|_| damaged())
    }

    /// Reads a piece, and checks its histories, which are under `folder`.
    pub(super) fn read(
        path: &Path,
        manifest: &Manifest,
        folder: &Path,
    ) -> std::result::Result<Self, String> {
        let read = |path: &Path| {
            fs::read(path).map_err(|cause| format!("{} cannot be read: {cause}", path.display()))
        };
        let tally = Self::decode(&read(path)?, manifest)
            .map_err(|cause| format!("{} {cause}", path.display()))?;
        for (name, checksum) in &tally.files {
            let path = folder.join(name);
            if !name.starts_with("histories/")
                || name.contains("..")
                || Sha256::digest(read(&path)?)[..] != checksum[..]
            {
                return Err(format!("{} is damaged", path.display()));
            }
        }
        Ok(tally)
    }
}

/// The saved shards of an unfinished run.
pub struct Pieces<'a> {
    folder: PathBuf,
    histories: PathBuf,
    manifest: &'a Manifest,
}

impl<'a> Pieces<'a> {
    /// Refuses earlier work that was begun with other inputs.
    pub fn open(staging: &Staging, manifest: &'a Manifest) -> Result<Self> {
        let folder = staging.saved();
        match Manifest::read(&folder) {
            Ok(begun) => {
                let part = (begun.part != manifest.part).then(|| "part".to_owned());
                if let Some(key) = begun.mismatch(manifest).or(part) {
                    let target = staging.target().display();
                    return Err(Error::input(format!(
                        "cannot resume {target}: {key} is not what the run began with. Restore it, or start again with --force in place of --resume"
                    )));
                }
            }
            // Without its manifest a piece is still known by its identity, but stray histories are not.
            Err(_) if !folder.exists() => drop(fs::remove_dir_all(staging.folder())),
            Err(_) => {}
        }
        let (name, bytes) = manifest.to_file();
        write_whole(&folder.join(name), &bytes)?;
        Ok(Self { folder, histories: staging.folder(), manifest })
    }

    pub fn save(&self, tally: &Tally) -> Result<()> {
        let name = format!("shards-{:08}.bin", tally.units.first().unwrap_or(&0));
        write_whole(&self.folder.join(name), &tally.encode(self.manifest))
    }

    /// The sum of the sound pieces. The others are removed, so that their shards are done again.
    pub fn load(&self, layout: Layout, watch: &Watch) -> Result<Tally> {
        let entries =
            fs::read_dir(&self.folder).map_err(|cause| Error::writing(&self.folder, cause))?;
        let mut paths: Vec<_> = entries
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|e| e == "bin"))
            .collect();
        paths.sort();
        let mut total = Tally::new(layout);
        for path in paths {
            match Tally::read(&path, self.manifest, &self.histories) {
                Ok(tally) if tally.units.is_disjoint(&total.units) => total.merge(&tally),
                outcome => {
                    outcome.err().iter().for_each(|cause| {
                        (watch.warn)(&format!("{cause}, so its shards are simulated again"))
                    });
                    fs::remove_file(&path).map_err(|cause| Error::writing(&path, cause))?;
                }
            }
        }
        Ok(total)
    }
}

fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let unfinished = path.with_extension("writing");
    write_file(&unfinished, bytes)?;
    fs::rename(&unfinished, path).map_err(|cause| Error::writing(path, cause))
}
