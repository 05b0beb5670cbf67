//! The keys of `[noninstitutional]`.

use super::Section;
use crate::input::TableSpec;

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
