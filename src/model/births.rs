//! Births on mid-year women (SSA 2025, equation 1.8.1), and the ages of fathers.

use super::Half;
use crate::demography::{Age, ByAge, Sex, SexClass};
use crate::rates::{Fertility, Rules};

/// Nobody younger than this on 1 January becomes a father in that year, unless through a union.
pub const YOUNGEST_FATHER: Age = Age(13);

/// A woman's chance of a birth in one half of the year, by her age on 1 January.
pub fn chances(rate: &ByAge, half: Half) -> ByAge {
    let older = i16::from(half == Half::Second);
    ByAge::from_fn(|age| match age + older {
        at_birth if age < Age(0) || at_birth > Age::OLDEST => 0.0,
        at_birth => (rate[at_birth] / 2.0).min(1.0),
    })
}

/// The share of the newborn in each `SexClass`.
pub fn sex_class_shares(fertility: &Fertility, rules: &Rules) -> [f64; 4] {
    SexClass::ALL.map(|group| {
        let boys = fertility.share_of_boys;
        share_of_sex(group, rules) * if group.sex() == Sex::Male { boys } else { 1.0 - boys }
    })
}

/// The share of a sex that is born into `group`.
pub fn share_of_sex(group: SexClass, rules: &Rules) -> f64 {
    let same_sex = rules.same_sex_share.map_or(0.0, |share| share[group.sex()]);
    if matches!(group, SexClass::Men | SexClass::Women) { 1.0 - same_sex } else { same_sex }
}

/// Relative numbers of fathers by age where no woman of the mother's age has a partner: an
/// assumed triangle from five years younger than she is to ten years older.
pub fn assumed_fathers(mother: Age) -> ByAge {
    ByAge::from_fn(|father| {
        let distance = (f64::from(father.0 - mother.0) - 2.5).abs();
        if father < YOUNGEST_FATHER { 0.0 } else { (8.0 - distance).max(0.0) }
    })
}
