//! The keys of `[mortality]`.

use super::{Reductions, Section};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Mortality {
    pub table: TableSpec,
    pub by_marital: Option<TableSpec>,
    pub reductions: Option<Reductions>,
    pub scale: f64,
}

impl Mortality {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&[]);
        let by_marital = keys.table("by_marital");
        let reductions = keys.section("reductions", Reductions::read);
        let scale = keys.scale();
        Some(Self { table: table?, by_marital, reductions, scale })
    }
}
