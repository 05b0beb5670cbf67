//! The keys of `[divorce]`.

use super::{AgeAdjusted, Levels, Observed, Section};
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct Divorce {
    pub table: TableSpec,
    pub levels: Option<Levels>,
    pub observed: Option<Observed>,
    pub age_adjusted: Option<AgeAdjusted>,
    pub scale: f64,
}

impl Divorce {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&Levels::KEYS);
        let levels = Levels::read(keys);
        let observed = Observed::read(keys);
        let age_adjusted = AgeAdjusted::read(keys);
        let scale = keys.scale();
        Some(Self { table: table?, levels, observed, age_adjusted, scale })
    }
}
