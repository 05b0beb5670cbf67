//! The schedules of unions, moved to later or earlier ages by `age_shift`.

use super::Work;
use crate::demography::{Age, ByAge, BySex, Grid};
use crate::error::Result;
use crate::rates::{Dissolution, DissolutionPattern, Formation, MatingFunction, YearRates};
use crate::scenario::Series;
use std::sync::Arc;

/// Whoever is this old on 1 January reaches the youngest age of unions during the year.
const YOUNGEST: Age = Age(13);
const LONGEST: f64 = 30.0;

pub(super) fn apply(work: &mut Work) -> Result<()> {
    let scenario = work.scenario;
    let series = scenario.marriage.as_ref().and_then(|keys| keys.age_shift.as_ref());
    each_year(work, "marriage.age_shift", series, |year, shift| {
        year.marriage.iter_mut().flatten().for_each(|rates| shift.formation(rates));
    })?;
    let series = scenario.divorce.as_ref().and_then(|keys| keys.age_shift.as_ref());
    each_year(work, "divorce.age_shift", series, |year, shift| {
        year.divorce.iter_mut().flatten().for_each(|rates| shift.dissolution(rates));
    })?;
    let series = scenario.cohabitation.as_ref().and_then(|keys| keys.age_shift.as_ref());
    each_year(work, "cohabitation.age_shift", series, |year, shift| {
        if let Some(rates) = &mut year.cohabitation {
            shift.formation(&mut rates.formation);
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
    fn grid(&mut self, grid: &mut Arc<Grid>) {
        if let Some([_, shifted]) = self.done.iter().find(|done| Arc::ptr_eq(&done[0], grid)) {
            return *grid = shifted.clone();
        }
        let shifted = Arc::new(grid.shifted([self.years; 2], YOUNGEST));
        self.done.push([std::mem::replace(grid, shifted.clone()), shifted]);
    }

    fn formation(&mut self, formation: &mut Formation) {
        self.grid(&mut formation.grid);
        let is_rate = formation.function == MatingFunction::Harmonic;
        // Relative chances must stay above zero at the ages that the shift uncovers.
        let shifted = |given: ByAge| {
            let moved = given.shifted(self.years, YOUNGEST);
            moved.zip(&given, |moved, given| if is_rate || moved > 0.0 { moved } else { given })
        };
        formation.by_status = Arc::new(BySex(formation.by_status.0.map(|all| all.map(shifted))));
    }

    fn dissolution(&mut self, dissolution: &mut Dissolution) {
        match &mut dissolution.pattern {
            DissolutionPattern::Grid(grid) => self.grid(grid),
            DissolutionPattern::OneSex(rates) => {
                let shifted = |rates: ByAge| rates.shifted(self.years, YOUNGEST);
                *rates = Arc::new(BySex(rates.0.map(|all| all.map(shifted))));
            }
            DissolutionPattern::WifeShares(shares) => {
                let shifted = shares.shifted(self.years, YOUNGEST);
                *shares = Arc::new(shifted.scaled(1.0 / shifted.total().max(f64::MIN_POSITIVE)));
            }
        }
    }
}
