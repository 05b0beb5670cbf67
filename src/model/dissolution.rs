//! The chance that a union ends, in one step, by divorce, separation or marriage.

use super::Ending;
use crate::demography::{Age, ByAge, Census, Grid, Market, Status, chance_of, harmonic_factors};
use crate::rates::{Dissolution, DissolutionPattern, Timing, YearRates};

pub enum Chances<'a> {
    /// From both ages.
    OfCouple(CoupleChances<'a>),
    /// By side and `Marital`: either partner ends the union, independently of the other.
    OfPartners(Box<[[ByAge; 4]; 2]>),
}

#[derive(Clone, Copy)]
pub struct CoupleChances<'a> {
    pub grid: &'a Grid,
    level: f64,
    timing: Timing,
}

impl CoupleChances<'_> {
    /// The chance of a couple whose cell of the grid holds `rate`.
    #[inline]
    pub fn of_rate(&self, rate: f64) -> f64 {
        chance(self.level * rate, self.timing)
    }

    /// No less than [`CoupleChances::of_rate`], and quicker.
    #[inline(always)]
    pub fn at_most(&self, rate: f64) -> f64 {
        let hazard = self.hazard(rate);
        if hazard < 1.0 { hazard } else { 1.0 }
    }

    #[inline(always)]
    fn hazard(&self, rate: f64) -> f64 {
        rate * (self.level * if self.timing == Timing::MidYear { 0.5 } else { 1.0 })
    }

    /// Whether [`CoupleChances::of_rate`] is above `point`, which is below 1. A step's hazard h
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
    let level = schedule.level;
    let sides = market.sides();
    let no_hazards = || Box::new([[ByAge::ZERO; 4]; 2]);
    let mut hazards;
    match &schedule.pattern {
        DissolutionPattern::Grid(grid) => {
            return Chances::OfCouple(CoupleChances { grid, level, timing });
        }
        DissolutionPattern::OneSex(rates) => {
            let census = census();
            hazards = no_hazards();
            let factors = harmonic_factors(sides.map(|group| {
                let events = at_risk(ending).iter().map(|&status| {
                    census[(group, status)]
                        .times(&rates[group.sex()][status.legal() as usize])
                        .total()
                });
                events.sum()
            }));
            // Each partner's adjusted rates give all the events, so each brings about half.
            for (side, hazards) in hazards.iter_mut().enumerate() {
                let rates = &rates[sides[side].sex()];
                *hazards = rates.each_ref().map(|rate| rate.scaled(level * factors[side] / 2.0));
            }
        }
        DissolutionPattern::WifeShares(shares) => {
            let wives = census()[(sides[1], Status::Married)];
            hazards = no_hazards();
            hazards[1][Status::Married as usize] = spread(shares, &wives, level * wives.total());
        }
    }
    for hazards in hazards.iter_mut().flatten() {
        *hazards = hazards.map(|hazard| chance(hazard, timing));
    }
    Chances::OfPartners(hazards)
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
                let chances = CoupleChances { grid: &Grid::zero(), level: 0.8, timing };
                let points = [chance * 0.5, chance * 0.9999, chance * 1.0001, 0.001, 0.5, 0.999];
                for point in points.into_iter().filter(|&point| point < 1.0) {
                    assert_eq!(chances.exceeds(rate, point), point < chance, "{rate} {point}");
                }
            }
        }
    }
}
