//! The files of a run folder: writing them, and reading them back.

mod breakdowns;
mod comparison;
mod couple_ages;
mod courses;
mod csv;
mod excerpt;
mod folder;
mod histories;
mod indicators;
mod intervals;
mod life_tables;
mod listing;
mod lives;
mod manifest;
mod numbers;
mod parquet;
mod schedules;
mod stocks;
mod stored;
mod totals;
mod validation;

pub use breakdowns::{
    family_size_points, family_sizes, noninstitutional, population_status, streams,
};
pub use comparison::{Compared, Comparison, Difference, Intervals, differences};
pub use couple_ages::couple_ages;
pub use courses::{children, kin, orphanhood, widowhood};
pub use csv::Csv;
pub use folder::{Existing, Staging, in_new_folder, write_file};
pub use histories::{HistoryFormat, history_files, shard_histories};
pub use indicators::indicators;
pub use intervals::{intervals, mean_and_sd, replications, student_95};
pub use listing::{Change, Changed, Listed, Listing, hexadecimal, is_table, tolerate_edits};
pub use lives::lives;
pub use manifest::{
    Contents, KinSample, Manifest, Part, Simulation, Validated, dotted, engine_revision,
};
pub use numbers::grouped;
pub use schedules::schedules;
pub use stocks::{events, population, unions};
pub use stored::{Stored, StoredTable};
pub use totals::{Total, Totals, totals};
pub use validation::{describe, validation, validation_json};

/// A file's path within its folder, and its bytes.
pub type File = (String, Vec<u8>);
