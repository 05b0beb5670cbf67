//! A factor on a whole process in one year.

use super::{Mortality, Process, YearRates};
use crate::demography::{Age, ByAge, BySex, Change, Sex};
use libm::pow;

impl YearRates {
    /// Multiplies the hazard of death, the rates of birth, marriage or divorce in every market, or
    /// both flows of migrants. The factor is not negative.
    pub fn rescale(&mut self, process: Process, factor: f64) {
        if factor == 1.0 {
            return;
        }
        match process {
            Process::Mortality => self.mortality.rescale(&BySex([ByAge([factor; Age::COUNT]); 2])),
            Process::Fertility => self.fertility.rate = self.fertility.rate.scaled(factor),
            Process::Marriage => self.rescale_unions(Change::Marriage, factor),
            Process::Divorce => self.rescale_unions(Change::Divorce, factor),
            Process::Migration => {
                let flows =
                    self.migration.arrivals.0.iter_mut().chain(&mut self.migration.departures.0);
                flows.for_each(|people| *people = people.scaled(factor));
            }
        }
    }

    /// Multiplies the rates of one kind of change. Marriage includes that of cohabiting couples.
    pub fn rescale_unions(&mut self, change: Change, factor: f64) {
        let cohabitation = self.cohabitation.iter_mut();
        match change {
            Change::Marriage => {
                self.marriage.iter_mut().flatten().for_each(|m| m.level *= factor);
                cohabitation.for_each(|c| c.marriage.level *= factor);
            }
            Change::Divorce => self.divorce.iter_mut().flatten().for_each(|d| d.level *= factor),
            Change::Cohabitation => cohabitation.for_each(|c| c.formation.level *= factor),
            Change::Separation => cohabitation.for_each(|c| c.separation.level *= factor),
        }
    }
}

impl Mortality {
    /// Multiplies the hazard at each age at death, which raises each chance of surviving to a power.
    ///
    /// Life expectancy is T(x)/L(x), which follows from the chances L(x+1)/L(x), times L(x)/l(x).
    /// That last ratio is also the part of L(x)/L(x-1) that is lived at age x.
    pub(super) fn rescale(&mut self, factors: &BySex<ByAge>) {
        for sex in Sex::ALL {
            let (old, factor) = (self.probability[sex], &factors[sex]);
            let (mut old_years, mut new_years, mut lived_next) = (0.0, 0.0, 1.0);
            for age in Age::all().rev() {
                let surviving = 1.0 - old[age];
                let new = match age {
                    Age::OLDEST => 1.0,
                    _ => {
                        let after_birthday = pow(lived_next, factor[age + 1] - factor[age]);
                        1.0 - (pow(surviving, factor[age]) * after_birthday).min(1.0)
                    }
                };
                self.probability[sex][age] = new;
                if age > Age::NEWBORN {
                    old_years = 1.0 + surviving * old_years;
                    new_years = 1.0 + (1.0 - new) * new_years;
                    let expectancy = &mut self.life_expectancy[sex][age];
                    lived_next = *expectancy / old_years;
                    *expectancy = pow(lived_next, factor[age]) * new_years;
                }
            }
        }
    }
}
