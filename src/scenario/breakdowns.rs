//! The keys of `[migration.streams]`, `[noninstitutional]` and `[children]`, which divide a
//! population further without changing its course.

use super::Section;
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Streams {
    /// The words in the migration table's `stream` column for the temporary or unlawfully present.
    pub temporary: Vec<String>,
    /// Their number at the start.
    pub population: TableSpec,
    pub adjustments: Option<TableSpec>,
}

impl Streams {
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

#[derive(Clone, Debug)]
pub struct Noninstitutional {
    /// The civilian noninstitutional population at the start.
    pub table: TableSpec,
    pub residents_and_forces: Option<TableSpec>,
    pub armed_forces: Option<TableSpec>,
    pub armed_forces_overseas: Option<TableSpec>,
    pub by_marital: Option<TableSpec>,
    pub separated: Option<TableSpec>,
}

impl Noninstitutional {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&[]);
        let residents_and_forces = keys.table("residents_and_forces");
        let armed_forces = keys.table("armed_forces");
        let armed_forces_overseas = keys.table("armed_forces_overseas");
        let by_marital = keys.table("by_marital");
        let separated = keys.table("separated");
        Some(Self {
            table: table?,
            residents_and_forces,
            armed_forces,
            armed_forces_overseas,
            by_marital,
            separated,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Children {
    /// Children per married couple with children, by year and age of householder.
    pub survey: Option<TableSpec>,
    /// The population by marital status before the start; the population table if absent.
    pub history: Option<TableSpec>,
}

impl Children {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        if keys.has("history") && !keys.has("survey") {
            keys.refuse("history", "serves only the regression, so give a `survey` too");
        }
        Some(Self { survey: keys.table("survey"), history: keys.table("history") })
    }
}
