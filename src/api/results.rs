//! What a caller can do with results, besides reading their tables.

use crate::error::Result;
use crate::folder::{Destination, Results};
use crate::run::{self, on_threads};
use crate::validate::Outcome;
use std::path::{Path, PathBuf};

impl Results {
    /// Whether the simulation agreed with its projection when it was made. A projection has no
    /// verdict. The table `validation` has every comparison.
    pub fn verdict(&self) -> Option<Outcome> {
        self.manifest.validation.map(|validated| validated.verdict)
    }

    /// What was estimated, reconciled or passed over, in sentences.
    pub fn notes(&self) -> &[String] {
        &self.manifest.notes
    }

    /// The folder that they were opened from, or simulated to.
    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    /// Writes the folder that the command writes, byte for byte, and returns its path.
    ///
    /// The folder appears whole or not at all. One that holds anything is refused, unless it is
    /// kinsim's and the [`Destination`] says to replace it.
    pub fn write(&self, destination: impl Into<Destination>) -> Result<PathBuf> {
        let staging = destination.into().resume(false).open(self.manifest.name())?;
        on_threads(|| run::write(self, staging)).map(|(folder, _)| folder)
    }
}
