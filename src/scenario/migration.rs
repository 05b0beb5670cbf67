//! The keys of `[migration]`.

use super::{LegalStatus, Range, Section, Series};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Migration {
    pub table: TableSpec,
    /// Whether the table's ages are ages on 1 January, though it has no age -1 to show it.
    pub ages_on_1_january: bool,
    /// Net migrants a year.
    pub total: Option<Series>,
    pub legal_status: Option<LegalStatus>,
    /// Study 84: no migrant is married.
    pub unmarried: bool,
    pub scale: Series,
}

impl Migration {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&["ages_on_1_january", "total", "streams"]);
        let ages_on_1_january = keys.flag("ages_on_1_january");
        let total = keys.series("total", Range::Any);
        let legal_status = keys.section("streams", LegalStatus::read);
        let unmarried = keys.flag("unmarried");
        let scale = keys.scale();
        Some(Self { table: table?, ages_on_1_january, total, legal_status, unmarried, scale })
    }
}
