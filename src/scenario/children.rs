//! The keys of `[children]`.

use super::Section;
use crate::input::TableSpec;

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
