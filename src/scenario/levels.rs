//! The keys that move a grid of rates up and down over the years.

use super::{Range, Section, Series};

/// A year's rates are the table's times its level over `base`.
#[derive(Clone, Debug)]
pub struct Levels {
    pub by_year: Series,
    pub base: f64,
}

impl Levels {
    pub(super) const KEYS: [&str; 2] = ["levels", "base_level"];

    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let by_year = keys.series("levels", Range::NotNegative);
        if by_year.is_some() && !keys.has("base_level") {
            keys.refuse("levels", "needs `base_level`, the level of the table itself");
        }
        let base = keys.number("base_level", Range::Positive);
        Some(Self { by_year: by_year?, base: base? })
    }
}
