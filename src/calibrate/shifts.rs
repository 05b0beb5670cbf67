//! The schedules of unions, moved to later or earlier ages by `age_shift`.

use super::Work;
use crate::demography::{Age, ByAge, BySex, Grid, Market};
use crate::error::Result;
use crate::rates::{Dissolution, DissolutionPattern, Formation, MatingFunction, YearRates};
use crate::scenario::{MarketKeys, SameSexGrid, Series};
use std::sync::Arc;

/// The youngest age of unions, unless `youngest_age` gives another.
const YOUNGEST: Age = Age(14);
const LONGEST: f64 = 30.0;

pub(super) fn apply(work: &mut Work) -> Result<()> {
    let scenario = work.scenario;
    let youngest =
        |keys: Option<&MarketKeys>| keys.and_then(|keys| keys.youngest_age).unwrap_or(YOUNGEST);
    let at_marriage = youngest(scenario.marriage.as_ref().map(|keys| &keys.market));
    let at_cohabitation = youngest(scenario.cohabitation.as_ref().map(|keys| &keys.market));
    let has_own_table = scenario
        .same_sex
        .as_ref()
        .is_some_and(|keys| matches!(keys.marriage, SameSexGrid::Table(_)));
    let series = scenario.marriage.as_ref().and_then(|keys| keys.age_shift.as_ref());
    each_year(work, "marriage.age_shift", series, |year, shift| {
        for (market, rates) in Market::ALL.into_iter().zip(&mut year.marriage) {
            let youngest =
                if has_own_table && market != Market::OppositeSex { YOUNGEST } else { at_marriage };
            rates.iter_mut().for_each(|rates| shift.formation(rates, youngest));
        }
    })?;
    let series = scenario.divorce.as_ref().and_then(|keys| keys.age_shift.as_ref());
    each_year(work, "divorce.age_shift", series, |year, shift| {
        year.divorce.iter_mut().flatten().for_each(|rates| shift.dissolution(rates));
    })?;
    let series = scenario.cohabitation.as_ref().and_then(|keys| keys.age_shift.as_ref());
    each_year(work, "cohabitation.age_shift", series, |year, shift| {
        if let Some(rates) = &mut year.cohabitation {
            shift.formation(&mut rates.formation, at_cohabitation);
            shift.dissolution(&mut rates.separation);
            shift.dissolution(&mut rates.marriage);
        }
    })
}

fn each_year(
    work: &mut Work,
    key: &str,
    series: Option<&Series>,
    apply: impl Fn(&mut YearRates, &mut Shift),
) -> Result<()> {
    let Some(series) = series else { return Ok(()) };
    let mut shift = Shift::default();
    for (years, rates) in work.yearly(series)?.into_iter().zip(&mut work.rates.years) {
        if years.abs() > LONGEST {
            let cause =
                format!("is {years}; it is the years to move by, at most {LONGEST} either way");
            return Err(work.scenario.error(key, cause));
        }
        if years != shift.years {
            shift = Shift { years, done: Vec::new() };
        }
        if years != 0.0 {
            apply(rates, &mut shift);
        }
    }
    Ok(())
}

#[derive(Default)]
struct Shift {
    years: f64,
    /// Years that shared a grid share its shifted form, so that the engines study it once.
    done: Vec<[Arc<Grid>; 2]>,
}

impl Shift {
    /// Whoever is a year under `youngest` on 1 January is exposed for half of the year, and keeps
    /// half of a rate that comes down from older ages.
    fn exposed(&self, age: Age, youngest: Age) -> f64 {
        if age == youngest - 1 { 1.0 + self.years.clamp(-1.0, 0.0) / 2.0 } else { 1.0 }
    }

    fn by_age(&self, rates: &ByAge, youngest: Age) -> ByAge {
        let shifted = rates.shifted(self.years, youngest - 1);
        ByAge::from_fn(|age| shifted[age] * self.exposed(age, youngest))
    }

    fn grid(&mut self, grid: &mut Arc<Grid>, youngest: Age) {
        if let Some([_, shifted]) = self.done.iter().find(|done| Arc::ptr_eq(&done[0], grid)) {
            return *grid = shifted.clone();
        }
        let moved = grid.shifted([self.years; 2], youngest - 1);
        let exposed = |age| self.exposed(age, youngest);
        let shifted = Arc::new(Grid::from_fn(|a, b| moved[(a, b)] * exposed(a).min(exposed(b))));
        self.done.push([std::mem::replace(grid, shifted.clone()), shifted]);
    }

    fn formation(&mut self, formation: &mut Formation, youngest: Age) {
        self.grid(&mut formation.grid, youngest);
        let is_rate = formation.function == MatingFunction::Harmonic;
        // Relative chances must stay above zero at the ages that the shift uncovers.
        let shifted = |given: ByAge| {
            let moved = self.by_age(&given, youngest);
            moved.zip(&given, |moved, given| if is_rate || moved > 0.0 { moved } else { given })
        };
        formation.by_status = Arc::new(BySex(formation.by_status.0.map(|all| all.map(shifted))));
    }

    fn dissolution(&mut self, dissolution: &mut Dissolution) {
        match &mut dissolution.pattern {
            DissolutionPattern::Grid(grid) => self.grid(grid, YOUNGEST),
            DissolutionPattern::OneSex(rates) => {
                let shifted = |rates: ByAge| self.by_age(&rates, YOUNGEST);
                *rates = Arc::new(BySex(rates.own.0.map(|all| all.map(shifted))).into());
            }
            DissolutionPattern::WifeShares(shares) => {
                let shifted = self.by_age(shares, YOUNGEST);
                *shares = Arc::new(shifted.scaled(1.0 / shifted.total().max(f64::MIN_POSITIVE)));
            }
        }
    }
}
