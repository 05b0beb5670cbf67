//! Grids scaled to an age-adjusted rate that moves to an ultimate value (SSA 2025, section 1.6).

use super::grids::by_january_ages;
use super::tables::Tables;
use super::{DissolutionPattern, MatingFunction, Process, Rates, YearRates, population};
use crate::demography::{
    Approach, ByAge, Exposure, Grid, Marital, Market, Population, Sex, UnionClass, Year, prorate,
    recent_average,
};
use crate::error::Result;
use crate::input::{Measure, Need, Schema};
use crate::scenario::{AgeAdjusted, Scenario};

/// An observed year's events, and its age-adjusted rate after graduation.
#[derive(Clone, Debug)]
pub struct ObservedYear {
    pub process: Process,
    pub year: Option<Year>,
    pub events: f64,
    pub adjusted_rate: f64,
}

impl Scenario {
    /// The keys of marriage and of divorce, where they are given.
    pub fn age_adjusted(&self, process: Process) -> Option<&AgeAdjusted> {
        match process {
            Process::Marriage => self.marriage.as_ref()?.age_adjusted.as_ref(),
            Process::Divorce => self.divorce.as_ref()?.age_adjusted.as_ref(),
            _ => None,
        }
    }
}

impl AgeAdjusted {
    pub fn approach(&self, first: Year) -> Approach {
        let ultimate = self.ultimate_year.unwrap_or(first + (Approach::USUAL_YEARS - 1));
        Approach { first, ultimate }
    }
}

/// Sets the opposite-sex level of every year. A `crude_start` needs a projection, so until it is
/// calibrated the path starts at its ultimate value.
pub(super) fn set_levels(tables: &mut Tables, process: Process, rates: &mut Rates) -> Result<()> {
    let scenario = tables.scenario;
    let Some(keys) = scenario.age_adjusted(process) else { return Ok(()) };
    let refuse = |cause: String| scenario.error(&format!("{}.age_adjusted", process.name()), cause);
    let approach = keys.approach(scenario.start_year);
    if approach.ultimate <= approach.first {
        return Err(refuse(format!("needs an `ultimate_year` after {}", approach.first)));
    }
    let standard = standard(tables, process, rates)?;
    let observed = tables.observed.iter().filter(|year| year.process == process);
    let mut recent: Vec<f64> = observed.map(|year| year.adjusted_rate).collect();
    if let Some(series) = &keys.start {
        let given = tables.series(series, &[Measure::Rates, Measure::Numbers])?;
        let (first, last) = given.span().unwrap_or((approach.first, approach.first));
        let years = first.through(last.min(approach.first).max(first));
        recent = years.map(|year| given.at(year)).collect();
        if recent.iter().any(|&rate| rate >= 1.0) {
            return Err(refuse("needs a `start` under 1: write 4,000 per 100,000 as 0.04".into()));
        }
    }
    let given = (!recent.is_empty()).then(|| recent_average(&recent));
    let mut start = keys.crude_start.map(|_| keys.ultimate).or(given);

    for (year, rates) in scenario.years().zip(&mut rates.years) {
        let (grid, level) = central_rates(rates, process).ok_or_else(|| {
            refuse("needs central rates by both ages, and for marriage the geometric market".into())
        })?;
        let own = standard.adjusted_rate(grid);
        if own == 0.0 {
            return Err(refuse(format!(
                "cannot be reached: the rates of {year} give no events in the standard population"
            )));
        }
        *level = approach.slowing(year, [*start.get_or_insert(own), keys.ultimate]) / own;
    }
    Ok(())
}

fn central_rates(rates: &mut YearRates, process: Process) -> Option<(&Grid, &mut f64)> {
    let market = Market::OppositeSex as usize;
    if process == Process::Marriage {
        let formation = rates.marriage[market].as_mut()?;
        let is_geometric = formation.function == MatingFunction::Geometric;
        return is_geometric.then_some((&formation.grid, &mut formation.level));
    }
    let dissolution = rates.divorce[market].as_mut()?;
    match &dissolution.pattern {
        DissolutionPattern::Grid(grid) => Some((grid, &mut dissolution.level)),
        _ => None,
    }
}

/// The standard population, for grids by age on 1 January.
pub(super) fn standard(tables: &mut Tables, process: Process, rates: &Rates) -> Result<Exposure> {
    let spec = tables.scenario.age_adjusted(process).and_then(|keys| keys.standard.as_ref());
    let [unmarried, married] = match spec {
        None => by_marriage(&rates.start),
        Some(spec) => {
            let schema = Schema { marital: Need::Required, ..population::SCHEMA };
            let table = tables.read(spec, &schema)?;
            if let Some(row) = table.rows.iter().find(|row| row.year != table.rows[0].year) {
                let cause = "a standard population has one year; choose it with \
                             filter = { year = 2010 }";
                return Err(row.error(cause));
            }
            let mut rows = Vec::from_iter(&table.rows);
            rows.sort_by_key(|row| row.age);
            let people = population::single_ages(&rows, &rates.years[0].mortality.probability)?;
            [people.0.map(|n| unmarried(&n)), people.0.map(|n| n[Marital::Married as usize])]
        }
    };
    let exposure = if process == Process::Marriage {
        Exposure::to_marriage(&unmarried)
    } else {
        // The starting couples lend their pattern of ages to the standard's married.
        let pattern = rates.start.grid(UnionClass::married(Market::OppositeSex));
        let mut couples = pattern.cloned().unwrap_or_else(Grid::zero);
        if spec.is_some() {
            prorate(
                &mut couples,
                &married.map(|n| n.scaled(1.0 / n.total().max(f64::MIN_POSITIVE))),
            );
        }
        Exposure::to_divorce(couples)
    };
    Ok(Exposure { cells: by_january_ages(&exposure.cells), ..exposure })
}

/// The sum of the unmarried statuses of people by `Marital`.
pub(super) fn unmarried(people: &[ByAge; 4]) -> ByAge {
    people[0].plus(&people[1]).plus(&people[2])
}

/// The unmarried and the married of each sex.
fn by_marriage(population: &Population) -> [[ByAge; 2]; 2] {
    let census = population.census();
    [false, true].map(|married| {
        Sex::ALL.map(|sex| {
            census
                .sum(|g, status| g.sex() == sex && (status.legal() == Marital::Married) == married)
        })
    })
}
