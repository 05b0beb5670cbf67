//! The keys of `[migration.streams]`, which divide the population by legal status.

use super::Section;
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct LegalStatus {
    /// The words in the migration table's `stream` column for the temporary or unlawfully present.
    pub temporary: Vec<String>,
    /// Their number at the start.
    pub population: TableSpec,
    pub adjustments: Option<TableSpec>,
}

impl LegalStatus {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        keys.require("temporary");
        keys.require("population");
        let temporary = keys.read("temporary", |value| {
            let names = value.as_array().map_or(std::slice::from_ref(value), |names| names);
            let names = names.iter().map(|name| Some(name.as_str()?.trim().to_lowercase()));
            let names = names.collect::<Option<Vec<_>>>().filter(|names| !names.is_empty());
            names.ok_or("the name of a stream in quotes, or a list of them")
        });
        let population = keys.table("population");
        let adjustments = keys.table("adjustments");
        Some(Self { temporary: temporary?, population: population?, adjustments })
    }
}
