//! Period life tables by single age, from death rates or probabilities in any age groups.

use super::{Age, AgeGroup, ByAge, Grouped, Sex, ungroup_rates};
use libm::{exp, expm1, log1p};

/// How a table states mortality.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeathMeasure {
    /// Deaths per person-year, m(x).
    CentralRate,
    /// The chance of dying between exact ages x and x + 1, q(x).
    Probability,
}

impl DeathMeasure {
    fn hazard(self, value: f64) -> f64 {
        if self == Self::CentralRate { value } else { -log1p(-value) }
    }

    /// `value` with its hazard multiplied by `factor`.
    pub fn scaled(self, value: f64, factor: f64) -> f64 {
        self.of_hazard(self.hazard(value) * factor)
    }

    fn of_hazard(self, hazard: f64) -> f64 {
        if self == Self::CentralRate { hazard } else { -expm1(-hazard) }
    }
}

/// A life table as ratios, which stay exact at ages that almost nobody reaches.
///
/// The hazard is constant within each year of age except the first. The table closes at 120.
#[derive(Clone, Debug)]
pub struct LifeTable {
    /// l(x+1) / l(x).
    surviving: ByAge,
    /// L(x) / l(x).
    lived: ByAge,
}

impl LifeTable {
    /// From a value at every age, such as [`single_age_mortality`] gives.
    pub fn new(values: &ByAge, measure: DeathMeasure, sex: Sex) -> Self {
        let hazard = ByAge::from_fn(|age| measure.hazard(values[age]));
        let mut table = Self {
            surviving: ByAge::from_fn(|age| exp(-hazard[age])),
            lived: ByAge::from_fn(|age| years_lived(hazard[age])),
        };
        // Infants die early in the year, but only where infancy stands out from the next age.
        let (infant, next) = (hazard[Age(0)], hazard[Age(1)]);
        if infant > next && infant < 1.0 {
            let even = 1.0 / infant - 1.0 / expm1(infant);
            let weight = (infant / next - 1.0).min(1.0);
            let a0 = weight * infant_age_at_death(infant, sex) + (1.0 - weight) * even;
            table.set_infancy(values[Age(0)], measure, a0);
        }
        table
    }

    /// Recomputes age 0 from its `value`, given `a0`, the mean age of the infants who die.
    pub fn set_infancy(&mut self, value: f64, measure: DeathMeasure, a0: f64) {
        let q0 = match measure {
            DeathMeasure::CentralRate => (value / (1.0 + (1.0 - a0) * value)).min(1.0),
            DeathMeasure::Probability => value,
        };
        self.surviving[Age(0)] = 1.0 - q0;
        self.lived[Age(0)] = 1.0 - (1.0 - a0) * q0;
    }

    /// The chance of dying before the next 1 January, by age on this one: 1 - L(x+1) / L(x).
    pub fn death_probability(&self) -> ByAge {
        ByAge::from_fn(|age| match age {
            Age::NEWBORN => 1.0 - self.lived[Age(0)],
            Age::OLDEST => 1.0,
            _ => (1.0 - self.surviving[age] * self.lived[age + 1] / self.lived[age]).max(0.0),
        })
    }

    /// Years left at each exact age.
    pub fn life_expectancy(&self) -> ByAge {
        let mut expectancy = ByAge::ZERO;
        let mut left = 0.0;
        for age in Age::living().rev() {
            left = self.lived[age] + self.surviving[age] * left;
            expectancy[age] = left;
        }
        expectancy
    }
}

/// Years lived within a year of age by each person who starts it. Where a table says that all die,
/// they do so in the middle of the year.
fn years_lived(hazard: f64) -> f64 {
    match hazard {
        0.0 => 1.0,
        f64::INFINITY => 0.5,
        _ => -expm1(-hazard) / hazard,
    }
}

/// The mean age at death of infants: Andreev and Kingkade's rule, as the Human Mortality Database
/// applies it.
fn infant_age_at_death(m0: f64, sex: Sex) -> f64 {
    match sex {
        Sex::Male if m0 < 0.02300 => 0.14929 - 1.99545 * m0,
        Sex::Male if m0 < 0.08307 => 0.02832 + 3.26021 * m0,
        Sex::Male => 0.29915,
        Sex::Female if m0 < 0.01724 => 0.14903 - 2.05527 * m0,
        Sex::Female if m0 < 0.06891 => 0.04667 + 3.88089 * m0,
        Sex::Female => 0.31411,
    }
}

/// A value in the same measure for every age, from groups that run from age 0 without a gap.
pub fn single_age_mortality(groups: &[Grouped], measure: DeathMeasure, sex: Sex) -> ByAge {
    let hazards: Vec<Grouped> = groups.iter().map(|&(g, v)| (g, measure.hazard(v))).collect();
    let (closed, open) = match hazards.split_last() {
        Some((&last, before)) if last.0.last.is_none() => (before, Some(last)),
        _ => (&hazards[..], None),
    };
    let mut hazard = ungroup_hazards(closed, measure);
    match (open, closed.last()) {
        (Some((group, rate)), _) => fill_open_group(&mut hazard, closed, group, rate),
        (None, Some((group, _))) => extend(&mut hazard, group.oldest(), sex),
        (None, None) => {}
    }
    ByAge::from_fn(|age| measure.of_hazard(hazard[age]))
}

/// Continues closed groups of yearly probabilities to age 94, where Study 112's extension starts,
/// on the Gompertz curve through the last group and one about ten years younger.
pub fn continue_gompertz(groups: &mut Vec<Grouped>) {
    const LAST: Age = Age(94);
    const STEEPEST: f64 = 0.14;
    let middle = |group: AgeGroup| f64::from(group.first.0 + group.oldest().0) / 2.0;
    let Some(&(last, q)) = groups.last() else { return };
    let earlier = groups.iter().rfind(|(group, _)| middle(*group) <= middle(last) - 10.0);
    let Some(&(earlier, before)) = earlier.filter(|earlier| earlier.1 > 0.0) else { return };
    let [hazard, before] = [q, before].map(|q| DeathMeasure::Probability.hazard(q));
    let slope =
        (libm::log(hazard / before) / (middle(last) - middle(earlier))).clamp(0.0, STEEPEST);
    for age in (last.oldest() + 1).through(LAST) {
        let hazard = hazard * exp(slope * (f64::from(age.0) - middle(last)));
        groups.push((AgeGroup::closed(age.0, age.0), DeathMeasure::Probability.of_hazard(hazard)));
    }
}

/// Study 112, II.D.2.a: splits the groups' cumulated hazards, and adjusts them until the life
/// table returns each group's central rate.
fn ungroup_hazards(groups: &[Grouped], measure: DeathMeasure) -> ByAge {
    let mut means: Vec<Grouped> = groups.iter().copied().filter(|g| g.1.is_finite()).collect();
    let mut hazard = ungroup_rates(&means);
    if measure == DeathMeasure::CentralRate {
        for _ in 0..20 {
            let mut settled = true;
            for (mean, &(group, rate)) in means.iter_mut().zip(groups) {
                if group.width() > 1 && rate > 0.0 {
                    let factor = rate / central_rate(&hazard.0[group.slots()]);
                    settled &= (factor - 1.0).abs() < 1e-7;
                    mean.1 *= factor;
                }
            }
            if settled {
                break;
            }
            hazard = ungroup_rates(&means);
        }
    }
    for (group, _) in groups.iter().filter(|group| group.1.is_infinite()) {
        hazard.0[group.slots()].fill(f64::INFINITY);
    }
    hazard
}

/// Deaths and years lived over consecutive ages, for each person who starts the first.
fn deaths_and_years(hazards: &[f64]) -> (f64, f64) {
    let (mut alive, mut deaths, mut years) = (1.0, 0.0, 0.0);
    for &hazard in hazards {
        let lived = alive * years_lived(hazard);
        years += lived;
        deaths += lived * hazard;
        alive -= lived * hazard;
    }
    (deaths, years)
}

fn central_rate(hazards: &[f64]) -> f64 {
    let (deaths, years) = deaths_and_years(hazards);
    deaths / years
}

/// Study 112, II.D.2.a: the ratio of successive probabilities falls in five equal steps from its
/// last value to 1.05 for men and 1.06 for women.
fn extend(hazard: &mut ByAge, last: Age, sex: Sex) {
    const HIGHEST: f64 = 0.95;
    const STEEPEST: f64 = 1.15;
    let ultimate = [1.05, 1.06][sex as usize];
    let mut q = -expm1(-hazard[last]);
    let before = -expm1(-hazard[last - 1]);
    let opening = if before > 0.0 { (q / before).clamp(1.0, STEEPEST) } else { 1.0 };
    let ceiling = q.max(HIGHEST);
    for age in (last + 1).through(Age::OLDEST) {
        let progress = (f64::from(age.0 - last.0) / 5.0).min(1.0);
        q = (q * (opening + progress * (ultimate - opening))).min(ceiling);
        hazard[age] = -log1p(-q);
    }
}

/// Gives an open group the life expectancy 1 / `rate`: by a Gompertz curve from the age before it
/// if the group is old and mortality is rising, and otherwise by a constant hazard.
fn fill_open_group(hazard: &mut ByAge, closed: &[Grouped], group: AgeGroup, rate: f64) {
    const OLD: Age = Age(50);
    const STEEPEST: f64 = 1.12;
    let before = hazard[group.first - 1];
    let ages = &mut hazard.0[group.slots()];
    let rising = matches!(closed, [.., a, b] if a.1 < b.1) && 0.0 < before && before < rate;
    // One parameter steepens the curve, and past the steepest slope raises it instead.
    let mut expectancy = |step: f64| {
        let mut next = before * step;
        for value in ages.iter_mut() {
            *value = next;
            next *= step.min(STEEPEST);
        }
        deaths_and_years(ages).1
    };
    if group.first < OLD || !rising || rate.is_infinite() || expectancy(1.0) <= 1.0 / rate {
        return ages.fill(rate);
    }
    let (mut low, mut high) = (1.0, rate / before);
    for _ in 0..40 {
        let step = libm::sqrt(low * high);
        *(if expectancy(step) > 1.0 / rate { &mut low } else { &mut high }) = step;
    }
}

#[cfg(test)]
mod tests {
    use super::DeathMeasure::{CentralRate, Probability};
    use super::*;

    fn table(groups: &[Grouped], measure: DeathMeasure) -> LifeTable {
        LifeTable::new(&single_age_mortality(groups, measure, Sex::Male), measure, Sex::Male)
    }

    fn abridged_gompertz(last: i16) -> Vec<Grouped> {
        let group = |x: i16| (AgeGroup::closed(x, x + 4), 5e-5 * exp(0.09 * f64::from(x)));
        (0..last).step_by(5).map(group).collect()
    }

    #[test]
    fn a_constant_hazard_survives_exponentially_however_it_is_grouped() {
        let mut fives: Vec<_> = abridged_gompertz(85).iter().map(|g| (g.0, 0.2)).collect();
        fives.push((AgeGroup::open(85), 0.2));
        let singles: Vec<_> = (0..120).map(|x| (AgeGroup::closed(x, x), 0.2)).collect();
        for groups in [vec![(AgeGroup::open(0), 0.2)], fives, singles] {
            let table = table(&groups, CentralRate);
            let dying = table.death_probability();
            for age in Age(0).through(Age(118)) {
                assert!((1.0 - dying[age] - exp(-0.2)).abs() < 1e-12, "age {age}");
            }
            assert!((1.0 - dying[Age::NEWBORN] - (1.0 - exp(-0.2)) / 0.2).abs() < 1e-12);
            assert!((table.life_expectancy()[Age(0)] - 5.0).abs() < 1e-8);
        }
    }

    #[test]
    fn without_mortality_everyone_reaches_120() {
        for group in [AgeGroup::open(0), AgeGroup::closed(0, 60)] {
            let table = table(&[(group, 0.0)], CentralRate);
            assert_eq!(table.life_expectancy()[Age(0)], 120.0);
            assert_eq!(table.death_probability().total(), 1.0);
        }
    }

    #[test]
    fn a_probability_of_one_ends_the_table() {
        let table =
            table(&[(AgeGroup::closed(0, 59), 0.0), (AgeGroup::open(60), 1.0)], Probability);
        assert_eq!(table.life_expectancy()[Age(0)], 60.5);
        assert_eq!(table.death_probability().0[Age(58).slot()..][..4], [0.0, 0.5, 1.0, 1.0]);
    }

    #[test]
    fn grouped_central_rates_and_the_open_group_are_reproduced() {
        let closed = abridged_gompertz(85);
        let groups = [&closed[..], &[(AgeGroup::open(85), 0.17)]].concat();
        let single = single_age_mortality(&groups, CentralRate, Sex::Male);
        for (group, rate) in closed {
            assert!((central_rate(&single.0[group.slots()]) / rate - 1.0).abs() < 1e-6);
        }
        assert!(Age(30).through(Age(118)).all(|age| single[age] < single[age + 1]));
        assert!((table(&groups, CentralRate).life_expectancy()[Age(85)] * 0.17 - 1.0).abs() < 1e-8);
    }

    /// The Human Mortality Database has L(0) = 95,139 for these rates of American boys in 1933.
    #[test]
    fn infants_die_early_in_the_year() {
        let groups = [(AgeGroup::closed(0, 0), 0.06818), (AgeGroup::open(1), 0.01004)];
        let dying = table(&groups, CentralRate).death_probability();
        assert!((1.0 - dying[Age::NEWBORN] - 0.95139).abs() < 2e-5);
    }

    /// Study 112, Table 19: q(93) and q(94) give the printed q(95), q(99) and q(110).
    #[test]
    fn the_extension_is_the_studys() {
        for (sex, given, printed) in [
            (Sex::Male, [0.236189, 0.253327], [0.270566, 0.337421, 0.577103]),
            (Sex::Female, [0.183140, 0.200023], [0.217175, 0.284280, 0.539648]),
        ] {
            let groups = [
                (AgeGroup::closed(0, 92), 0.01),
                (AgeGroup::closed(93, 93), given[0]),
                (AgeGroup::closed(94, 94), given[1]),
            ];
            let q = single_age_mortality(&groups, Probability, sex);
            for (age, printed) in [95, 99, 110].into_iter().zip(printed) {
                assert!((q[Age(age)] - printed).abs() < 1e-5, "{sex:?} at {age}");
            }
        }
    }
}
