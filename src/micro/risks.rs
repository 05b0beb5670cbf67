//! Relative risks, from a scenario's rules and people's traits. They say who has an event, never
//! how many do. Each also names the traits that it reads, so that only those are kept.

use super::store::{Childbearing, Traits};
use crate::demography::Status;
use crate::rates::Rules;

/// The weight of someone who should not have an event, and has it only if nobody else can.
pub const LAST_RESORT: f32 = 1e-15;

/// The traits that a scenario uses.
pub fn traits_of(rules: &Rules) -> Traits {
    let mut traits = Traits::default();
    if RelativeFertility::new(rules).is_some() {
        traits.childbearing.keep(Childbearing::NONE);
    }
    traits
}

/// The chances of having one of an age's births, relative to the highest.
#[derive(Clone, Debug)]
pub struct RelativeFertility {
    by_status: [f32; 7],
    by_parity: [f32; 256],
}

impl RelativeFertility {
    /// `None` if all women of an age are alike.
    pub fn new(rules: &Rules) -> Option<Self> {
        if rules.fertility_by_status.is_none() && rules.fertility_by_parity.is_none() {
            return None;
        }
        let by_status = rules.fertility_by_status.unwrap_or([1.0; 7]);
        let by_parity = rules.fertility_by_parity.as_deref().unwrap_or(&[1.0]);
        Some(Self { by_status: of_highest(&by_status), by_parity: of_highest(by_parity) })
    }

    #[inline(always)]
    pub fn of(&self, status: Status, births: Childbearing) -> f32 {
        self.by_status[status as usize] * self.by_parity[usize::from(births.parity)]
    }
}

/// The last of the `weights` holds from there on.
fn of_highest<const N: usize>(weights: &[f64]) -> [f32; N] {
    let highest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    std::array::from_fn(|nth| (weights[nth.min(weights.len() - 1)] / highest) as f32)
}
