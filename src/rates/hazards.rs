//! One sex's mortality as hazards by age at death, which causes share out, remove and add to.
//!
//! Whoever is x on 1 January lives the late part of age x in that year, and the early part of
//! x + 1. So a chance of dying has the hazards of two ages in it.

use super::Mortality;
use crate::demography::{Age, ByAge, Sex};
use libm::{exp, expm1, log, log1p};

/// Stands for the hazard where a table says that all die.
const CERTAIN: f64 = 700.0;

#[derive(Clone, Copy, Debug)]
pub struct Hazards {
    /// -ln L(x)/l(x).
    early: ByAge,
    /// -ln l(x+1)/L(x).
    late: ByAge,
}

impl Hazards {
    /// Life expectancy is T(x)/L(x), which follows from the chances L(x+1)/L(x), times L(x)/l(x).
    pub fn of(mortality: &Mortality, sex: Sex) -> Self {
        let (mut early, mut late, mut years) = (ByAge::ZERO, ByAge::ZERO, 0.0);
        for age in Age::living().rev() {
            let dying = mortality.probability[sex][age];
            years = 1.0 + (1.0 - dying) * years;
            early[age] = (-log(mortality.life_expectancy[sex][age] / years)).clamp(0.0, CERTAIN);
            late[age] = match age {
                // The table closes here, whatever the hazard.
                Age::OLDEST => early[age],
                _ => (-log1p(-dying) - early[age + 1]).clamp(0.0, CERTAIN),
            };
        }
        Self { early, late }
    }

    pub fn write_to(&self, mortality: &mut Mortality, sex: Sex) {
        let (dying, mut years) = (self.death_probability(), 0.0);
        for age in Age::living().rev() {
            years = 1.0 + (1.0 - dying[age]) * years;
            mortality.life_expectancy[sex][age] = exp(-self.early[age]) * years;
        }
        mortality.probability[sex] = dying;
    }

    /// -ln l(x+1)/l(x), which is the central death rate.
    pub fn by_age(&self) -> ByAge {
        self.early.plus(&self.late)
    }

    /// The hazards times `kept`, plus `extra`. Where the hazard is constant within a year of age,
    /// the result is exactly the life table of the new hazards.
    pub fn changed(&self, kept: &ByAge, extra: &ByAge) -> Self {
        let if_constant =
            |hazard: f64| if hazard > 0.0 { -log(-expm1(-hazard) / hazard) } else { 0.0 };
        let (old, mut changed) = (self.by_age(), *self);
        for age in Age::living().filter(|&age| old[age] < CERTAIN) {
            let hazard = old[age] * kept[age] + extra[age];
            let unevenness = (self.early[age] - if_constant(old[age])) * kept[age];
            changed.early[age] = (if_constant(hazard) + unevenness).clamp(0.0, hazard);
            changed.late[age] = hazard - changed.early[age];
        }
        changed
    }

    /// By age on 1 January.
    fn death_probability(&self) -> ByAge {
        ByAge::from_fn(|age| match age {
            Age::OLDEST => 1.0,
            _ => -expm1(-self.late[age] - self.early[age + 1]),
        })
    }

    /// The share of the deaths of those who are `age` on 1 January that follow their birthday.
    fn after_birthday(&self, age: Age) -> f64 {
        let early = if age < Age::OLDEST { self.early[age + 1] } else { 0.0 };
        if early > 0.0 { early / (early + self.late[age]) } else { 0.0 }
    }

    /// The deaths by age at death of `people`, who are by age on 1 January.
    pub fn deaths(&self, people: &ByAge) -> ByAge {
        let (all, mut deaths) = (people.times(&self.death_probability()), ByAge::ZERO);
        for age in Age::living() {
            deaths[age] = all[age] * (1.0 - self.after_birthday(age))
                + all[age - 1] * self.after_birthday(age - 1);
        }
        deaths
    }

    /// A cause's shares by age on 1 January, from those by age at death.
    pub fn by_january_age(&self, shares: &ByAge) -> ByAge {
        ByAge::from_fn(|age| {
            let (now, next) = (shares[age.max(Age(0))], shares[(age + 1).min(Age::OLDEST)]);
            now + self.after_birthday(age) * (next - now)
        })
    }
}
