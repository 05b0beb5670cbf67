//! The columns of a period life table (Study 112, Table 19), and the central rates that follow.

use super::{Age, AgeGroup, ByAge};

/// One sex's life table by exact age, as ratios, which stay exact where almost nobody is left.
#[derive(Clone, Debug)]
pub struct LifeFunctions {
    /// q(x). The table closes at 120, so it is 1 at the oldest age.
    pub dying: ByAge,
    /// L(x) / l(x).
    pub lived: ByAge,
}

impl LifeFunctions {
    /// From what the engines read, so that it holds every target and scale: `leaving` is
    /// 1 - L(x+1) / L(x), which gives T(x) / L(x), and `expectancy` is T(x) / l(x).
    pub fn new(leaving: &ByAge, expectancy: &ByAge) -> Self {
        let (mut lived, mut years) = (ByAge::ZERO, 0.0);
        for age in Age::living().rev() {
            years = 1.0 + (1.0 - leaving[age]) * years;
            lived[age] = expectancy[age] / years;
        }
        let dying = ByAge::from_fn(|age| match age {
            Age::NEWBORN => 0.0,
            Age::OLDEST => 1.0,
            _ => (1.0 - (1.0 - leaving[age]) * lived[age] / lived[age + 1]).clamp(0.0, 1.0),
        });
        Self { dying, lived }
    }

    /// l(x), where l(`first`) is 1.
    pub fn survivors_from(&self, first: Age) -> ByAge {
        let (mut survivors, mut alive) = (ByAge::ZERO, 1.0);
        for age in first.through(Age::OLDEST) {
            survivors[age] = alive;
            alive *= 1.0 - self.dying[age];
        }
        survivors
    }

    /// The group's deaths over its years lived.
    pub fn central_rate(&self, group: AgeGroup) -> f64 {
        let (mut alive, mut deaths, mut years) = (1.0, 0.0, 0.0);
        for age in group.ages() {
            deaths += alive * self.dying[age];
            years += alive * self.lived[age];
            alive *= 1.0 - self.dying[age];
        }
        deaths / years
    }

    /// The table in which each cohort, by its age on 1 January, has `relative` times its deaths.
    /// The deaths at an age are those of two cohorts, before and after the new year.
    pub fn with_cohort_deaths(&self, relative: &ByAge) -> Self {
        let dying = ByAge::from_fn(|age| {
            if age == Age::NEWBORN {
                return 0.0;
            }
            let earlier = 1.0 - self.lived[age];
            (earlier * relative[age - 1] + (self.dying[age] - earlier) * relative[age]).min(1.0)
        });
        // Those who die live the same part of the year as before.
        let lost = self.lived.map(|lived| 1.0 - lived).over(&self.dying);
        Self { dying, lived: lost.zip(&dying, |lost, dying| 1.0 - lost * dying) }
    }
}
