//! The files of a comparison: `comparison.json` and `differences.csv`.

use super::manifest::read_versioned;
use super::{Csv, File, Listing, Manifest};
use crate::demography::Year;
use crate::error::Result;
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

/// One measure in B less the same in A. What cannot be estimated is not a number.
#[derive(Clone, Debug)]
pub struct Difference {
    /// `None` for the whole run.
    pub year: Option<Year>,
    pub measure: String,
    pub a: f64,
    pub b: f64,
    pub standard_error: f64,
    /// The half width of the 95% interval.
    pub reach: f64,
    /// The difference between the two projections.
    pub projected: f64,
    /// The standard error that two independent runs would have had.
    pub unpaired_error: f64,
}

impl Difference {
    pub fn value(&self) -> f64 {
        self.b - self.a
    }
}

pub fn differences(differences: &[Difference]) -> File {
    let header = "year,measure,a,b,difference,standard_error,lower_95,upper_95,\
        relative_difference,projected_difference,unpaired_standard_error";
    let mut csv = Csv::new("differences.csv", header);
    for row in differences {
        let value = row.value();
        csv.cell(row.year).cell(row.measure.as_str()).cells([row.a, row.b, value]);
        csv.cells([row.standard_error, value - row.reach, value + row.reach]);
        csv.cells([value / row.a.abs(), row.projected, row.unpaired_error]).end_row();
    }
    csv.finish()
}
