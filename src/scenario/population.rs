//! The keys of `[population]`.

use super::Section;
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Population {
    pub table: TableSpec,
    pub couples: Option<TableSpec>,
    /// Another population, whose marital shares by age and sex this one borrows.
    pub marital_shares: Option<TableSpec>,
    /// Whether five-year groups are split by the Karup-King formula, and not by Beers's.
    pub karup_king: bool,
}

impl Population {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&["couples", "marital_shares"]);
        let couples = keys.table("couples");
        let marital_shares = keys.table("marital_shares");
        let karup_king = keys.choice("ungrouping", &[("beers", false), ("karup_king", true)]);
        Some(Self { table: table?, karup_king, couples, marital_shares })
    }
}
