//! `comparison.json`: what was compared, and how.

use super::manifest::read_versioned;
use super::{Listing, Manifest};
use crate::demography::Year;
use crate::error::Result;
use crate::table::File;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// What a comparison's intervals rest on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Intervals {
    /// The differences between replications of the same number.
    Paired,
    /// Each run's own standard errors, by Welch's method.
    Unpaired,
    None,
}

/// One of the two runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Compared {
    /// The path that was given, or `a` or `b` within the comparison's folder.
    pub folder: String,
    /// Whether the run is within the comparison's folder.
    pub kept: bool,
    pub run: Manifest,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Comparison {
    pub format: u64,
    pub version: String,
    /// The years that both runs cover.
    pub start_year: Year,
    pub end_year: Year,
    pub intervals: Intervals,
    /// How the intervals were made, in a sentence or two.
    pub method: String,
    pub notes: Vec<String>,
    pub a: Compared,
    pub b: Compared,
    /// Its own files, and not those of the runs: see [`Listing::of_comparison`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub files: Option<Listing>,
}

impl Comparison {
    pub const FILE: &str = "comparison.json";
    /// The version of the folder's layout and of this file.
    pub const FORMAT: u64 = 1;

    pub fn read(folder: &Path) -> Result<Self> {
        read_versioned(&folder.join(Self::FILE), Self::FORMAT)
    }

    pub fn to_file(&self) -> File {
        let json = serde_json::to_string_pretty(self).expect("a comparison has only text keys");
        (Self::FILE.into(), (json + "\n").into_bytes())
    }
}
