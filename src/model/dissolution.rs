//! The chance that a union ends, in one step, by divorce, separation or marriage.

use super::Ending;
use crate::demography::{Age, ByAge, Census, Grid, Market, Status, chance_of};
use crate::rates::{Dissolution, DissolutionPattern, OneSexRates, Timing, YearRates};

#[allow(clippy::enum_variant_names, reason = "they read as chances of whom")]
pub enum Chances<'a> {
    /// From both ages.
    OfCouple(CoupleChances<'a>),
    /// From both partners' ages and legal statuses.
    OfPair(PairChances),
    /// By side and `Marital`: either partner ends the union, independently of the other.
    OfPartners(Box<[[ByAge; 4]; 2]>),
}

impl Chances<'_> {
    /// The chance of one couple.
    pub fn of(&self, statuses: [Status; 2], ages: [Age; 2]) -> f64 {
        match self {
            Self::OfCouple(chances) => chances.of_rate(chances.grid[ages.into()]),
            Self::OfPair(chances) => chances.step.of_rate(chances.rate(statuses, ages)),
            Self::OfPartners(chances) => {
                let stays =
                    |side: usize| 1.0 - chances[side][statuses[side].legal() as usize][ages[side]];
                1.0 - stays(0) * stays(1)
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct CoupleChances<'a> {
    pub grid: &'a Grid,
    step: StepChance,
}

impl std::ops::Deref for CoupleChances<'_> {
    type Target = StepChance;
    fn deref(&self) -> &StepChance {
        &self.step
    }
}

/// A couple's rate is the product of a term for each partner.
pub struct PairChances {
    terms: Box<[[ByAge; 4]; 2]>,
    pub step: StepChance,
}

impl PairChances {
    pub fn terms(&self, side: usize, status: Status) -> &ByAge {
        &self.terms[side][status.legal() as usize]
    }

    #[inline]
    pub fn rate(&self, statuses: [Status; 2], ages: [Age; 2]) -> f64 {
        self.terms(0, statuses[0])[ages[0]] * self.terms(1, statuses[1])[ages[1]]
    }
}

/// The terms that give a couple the geometric mean of its partners' own rates, where fitting starts.
pub fn unfitted_terms(rates: &OneSexRates, market: Market) -> [[ByAge; 4]; 2] {
    market.sides().map(|group| rates[group.sex()].each_ref().map(|rate| rate.map(f64::sqrt)))
}

/// Turns a couple's yearly rate, before the level, into its chance in one step.
#[derive(Clone, Copy)]
pub struct StepChance {
    level: f64,
    timing: Timing,
}

impl StepChance {
    #[inline]
    pub fn of_rate(&self, rate: f64) -> f64 {
        chance(self.level * rate, self.timing)
    }

    /// No less than [`StepChance::of_rate`], and quicker.
    #[inline(always)]
    pub fn at_most(&self, rate: f64) -> f64 {
        let hazard = self.hazard(rate);
        if hazard < 1.0 { hazard } else { 1.0 }
    }

    #[inline(always)]
    fn hazard(&self, rate: f64) -> f64 {
        rate * (self.level * if self.timing == Timing::MidYear { 0.5 } else { 1.0 })
    }

    /// Whether [`StepChance::of_rate`] is above `point`, which is below 1. A step's hazard h
    /// gives a chance between h - h²/2 and h, and that nearly always settles it.
    #[inline(always)]
    pub fn exceeds(&self, rate: f64, point: f64) -> bool {
        let hazard = self.hazard(rate);
        let is_close = (point - hazard).abs() < 0.5 * hazard * hazard;
        if is_close { point < self.of_rate(rate) } else { point < hazard }
    }
}

/// Mid-year timing has two steps of half a year. Study 84 has one, and takes rates as chances.
#[inline]
fn chance(rate: f64, timing: Timing) -> f64 {
    match timing {
        Timing::MidYear => chance_of(rate / 2.0),
        Timing::Survivors => rate.min(1.0),
    }
}

/// The schedule of an ending in a market, if it has one.
pub fn schedule(rates: &YearRates, ending: Ending, market: Market) -> Option<&Dissolution> {
    let cohabitation = rates.cohabitation.as_ref().filter(|_| market == Market::OppositeSex);
    match ending {
        Ending::Divorce => rates.divorce[market as usize].as_ref(),
        Ending::Separation => cohabitation.map(|rates| &rates.separation),
        Ending::Marriage => cohabitation.map(|rates| &rates.marriage),
    }
}

/// As [`schedule`], to be changed.
pub fn schedule_mut(
    rates: &mut YearRates,
    ending: Ending,
    market: Market,
) -> Option<&mut Dissolution> {
    let cohabitation = rates.cohabitation.as_mut().filter(|_| market == Market::OppositeSex);
    match ending {
        Ending::Divorce => rates.divorce[market as usize].as_mut(),
        Ending::Separation => cohabitation.map(|rates| &mut rates.separation),
        Ending::Marriage => cohabitation.map(|rates| &mut rates.marriage),
    }
}

/// The statuses that can end in this way.
pub fn at_risk(ending: Ending) -> &'static [Status] {
    if ending == Ending::Divorce { &[Status::Married] } else { &Status::COHABITING }
}

/// `census` is called only for the patterns that depend on the population.
pub fn chances<'a>(
    schedule: &'a Dissolution,
    ending: Ending,
    market: Market,
    timing: Timing,
    census: impl FnOnce() -> Census,
) -> Chances<'a> {
    debug_assert!(ending == Ending::Divorce || market == Market::OppositeSex);
    let step = StepChance { level: schedule.level, timing };
    match &schedule.pattern {
        DissolutionPattern::Grid(grid) => Chances::OfCouple(CoupleChances { grid, step }),
        DissolutionPattern::OneSex(rates) => {
            let terms = Box::new(rates.terms.unwrap_or_else(|| unfitted_terms(rates, market)));
            Chances::OfPair(PairChances { terms, step })
        }
        DissolutionPattern::WifeShares(shares) => {
            let wives = census()[(market.sides()[1], Status::Married)];
            let rates = spread(shares, &wives, schedule.level * wives.total());
            let mut chances = Box::new([[ByAge::ZERO; 4]; 2]);
            chances[1][Status::Married as usize] = rates.map(|rate| chance(rate, timing));
            Chances::OfPartners(chances)
        }
    }
}

/// Rates that give five-year groups of wives their `shares` of `divorces`. A single age has too
/// few wives in a shard to carry its own share, and Study 84's Table 5 gives only groups.
fn spread(shares: &ByAge, wives: &ByAge, divorces: f64) -> ByAge {
    let mut rates = ByAge::ZERO;
    for first in (Age(0).slot()..Age::COUNT).step_by(5) {
        let group = first..first + 5;
        let at_risk: f64 = wives.0[group.clone()].iter().sum();
        if at_risk > 0.0 {
            let share: f64 = shares.0[group.clone()].iter().sum();
            rates.0[group].fill(divorces * share / at_risk);
        }
    }
    rates
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcut_agrees_with_the_chance() {
        for rate in [0.0, 0.01, 0.3, 1.0, 5.0, 100.0f64] {
            let exact =
                [(Timing::MidYear, 1.0 - (-rate * 0.4).exp()), (Timing::Survivors, rate * 0.8)];
            for (timing, chance) in exact {
                let chances = StepChance { level: 0.8, timing };
                let points = [chance * 0.5, chance * 0.9999, chance * 1.0001, 0.001, 0.5, 0.999];
                for point in points.into_iter().filter(|&point| point < 1.0) {
                    assert_eq!(chances.exceeds(rate, point), point < chance, "{rate} {point}");
                }
            }
        }
    }
}
