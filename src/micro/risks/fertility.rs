//! A woman's share of her age's births: the product of weights for her union, her parity, the years
//! since her last birth, her partner's age, and her own lifelong multiplier.

use super::LAST_RESORT;
use super::fathers::FathersAges;
use crate::demography::{Age, ByAge, Status, Year};
use crate::micro::sampling::SLOTS;
use crate::micro::store::Childbearing;
use crate::rates::{Differentials, Rates};
use std::sync::Arc;

/// Later entries of these lists are never read.
const PARITIES: usize = 32;
const INTERVALS: usize = 64;
static EVERY_FATHER: [f32; SLOTS] = [1.0; SLOTS];

/// Whether the women of one age differ in any year.
pub(super) fn differs(rates: &Rates) -> bool {
    let families = &rates.rules.families;
    families.lasting.is_some()
        || families.fertility_variance > 0.0
        || rates.years.iter().any(|year| year.fertility.differentials.is_some())
}

/// The weights of one year.
#[derive(Clone, Debug)]
pub struct RelativeFertility {
    differentials: Arc<Differentials>,
    pub fathers: Option<Arc<FathersAges>>,
}

impl RelativeFertility {
    /// For each of some `years`, past or simulated. `None` if all women of an age are alike.
    pub fn by_year(rates: &Rates, years: impl Iterator<Item = Year>) -> Option<Vec<Self>> {
        if !differs(rates) {
            return None;
        }
        let (neutral, lasting) = (Arc::<Differentials>::default(), rates.rules.families.lasting);
        let declining =
            lasting.map(|lasting| Arc::new(FathersAges::declining(rates, lasting.age_gap_decline)));
        let mut latest: Option<(&ByAge, &ByAge, Arc<FathersAges>)> = None;
        let of_year = |year| {
            let (mothers, differentials) = rates.fertility(year);
            let following = differentials.and_then(|of| of.fathers.as_ref()).map(|fathers| {
                latest = latest.take().filter(|(hers, his, _)| (*hers, *his) == (mothers, fathers));
                latest
                    .get_or_insert_with(|| {
                        (
                            mothers,
                            fathers,
                            Arc::new(FathersAges::following(rates, mothers, fathers)),
                        )
                    })
                    .2
                    .clone()
            });
            Self {
                differentials: differentials.unwrap_or(&neutral).clone(),
                fathers: following.or_else(|| declining.clone()),
            }
        };
        Some(years.map(of_year).collect())
    }

    /// The share of deliveries that are twins.
    pub fn twins(&self, at_birth: Age) -> f64 {
        self.differentials.twins[at_birth.min(Age::OLDEST)]
    }

    /// For women of `age` on 1 January of `year`, who would give birth at the age `at_birth`.
    pub fn at(&self, year: Year, age: Age, at_birth: Age) -> FertilityAtAge<'_> {
        let (Differentials { by_status, linked, by_parity, by_interval, .. }, at_birth) =
            (&*self.differentials, at_birth.min(Age::OLDEST));
        let of_status =
            |status: usize| by_status.get(status).map_or(0.0, |weights| weights[at_birth] as f32);
        let of_linked =
            |status| linked.as_ref().map_or(of_status(status), |weights| weights[at_birth] as f32);
        FertilityAtAge {
            year,
            by_union: [std::array::from_fn(of_status), std::array::from_fn(of_linked)],
            by_parity: std::array::from_fn(|parity| {
                by_parity
                    .get(parity)
                    .or(by_parity.last())
                    .map_or(1.0, |weights| weights[at_birth] as f32)
            }),
            by_interval: std::array::from_fn(|years| match years {
                0 => [0.0, LAST_RESORT * LAST_RESORT],
                _ => [
                    by_interval
                        .get(years - 1)
                        .or(by_interval.last())
                        .map_or(1.0, |&weight| weight as f32),
                    LAST_RESORT,
                ],
            }),
            by_father: self
                .fathers
                .as_ref()
                .map_or(&EVERY_FATHER, |fathers| fathers.of_mother(age)),
        }
    }
}

pub struct FertilityAtAge<'a> {
    year: Year,
    /// By whether she is linked, and by `Status`.
    by_union: [[f32; 8]; 2],
    by_parity: [f32; PARITIES],
    /// With what is added to the product: a second birth in one year is the very last resort.
    by_interval: [[f32; 2]; INTERVALS],
    by_father: &'a [f32; SLOTS],
}

impl FertilityAtAge<'_> {
    /// `partner` is the slot of her male partner's age, or [`FathersAges::NO_PARTNER`].
    #[inline(always)]
    pub fn of(&self, status: Status, births: Childbearing, partner: usize) -> f32 {
        let [by_interval, least] = self.by_interval
            [((self.year - births.latest_birth) as u16 as usize).min(INTERVALS - 1)];
        let by_union = self.by_union[usize::from(births.is_linked)][status as usize];
        let by_parity = self.by_parity[usize::from(births.parity).min(PARITIES - 1)];
        (by_union * by_parity) * (by_interval * births.multiplier) * self.by_father[partner % SLOTS]
            + least
    }

    /// No weight is above this, where the multiplier is 1 and the partner's age does not count.
    pub fn highest(&self) -> f32 {
        let highest = |weights: &mut dyn Iterator<Item = f32>| weights.fold(0.0, f32::max);
        highest(&mut self.by_union[0].into_iter())
            * highest(&mut self.by_parity.into_iter())
            * highest(&mut self.by_interval.iter().map(|[weight, _]| *weight))
            + LAST_RESORT
    }
}
