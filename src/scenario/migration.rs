//! The keys of `[migration]`.

use super::{LegalStatus, Range, Section, Series};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Migration {
    /// With `residual` there may be none, and it is for the years after the last count.
    pub table: Option<TableSpec>,
    /// Whether net migration is whatever carries the population table from each count to the next.
    pub residual: bool,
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
        let residual = keys.flag("residual");
        let is_tabled = !residual || keys.has("table");
        let table = match is_tabled {
            true => keys.main_table(&["ages_on_1_january", "total", "streams"]),
            false => keys.table("table"),
        };
        if residual && keys.has("streams") {
            keys.refuse(
                "streams",
                "cannot go with `residual`, which has no streams; set it to false",
            );
        }
        if !is_tabled && keys.has("total") {
            keys.refuse("total", "scales a `table`, and cannot go with `residual` alone");
        }
        let ages_on_1_january = keys.flag("ages_on_1_january");
        let total = keys.series("total", Range::Any);
        let legal_status = keys.section("streams", LegalStatus::read);
        let unmarried = keys.flag("unmarried");
        let scale = keys.scale();
        (table.is_some() || !is_tabled).then_some(Self {
            table,
            residual,
            ages_on_1_january,
            total,
            legal_status,
            unmarried,
            scale,
        })
    }
}
