//! The standard population of age-adjusted rates, and the ends of their path (SSA 2025, section 1.6).

use super::grids::by_january_ages;
use super::tables::Tables;
use super::{Process, Rates, stocks};
use crate::demography::{
    Age, AgeGroup, Approach, ByAge, Change, Exposure, Grid, Marital, Market, Population, Sex,
    Status, UnionClass, prorate, recent_average,
};
use crate::error::Result;
use crate::input::{Measure, Need, Schema};
use crate::scenario::{AgeAdjusted, Scenario};

/// An age-adjusted rate on its way to an ultimate value, which `calibrate` makes the rates follow.
#[derive(Clone, Debug)]
pub struct AdjustedPath {
    pub process: Process,
    pub standard: Standard,
    pub approach: Approach,
    /// The first year's rate, unless it is the grid's own or follows from `crude_start`.
    pub start: Option<f64>,
    pub crude_start: Option<f64>,
    pub ultimate: f64,
}

/// A population taken as a year's exposure, and moved to the ages on 1 January that grids have.
#[derive(Clone, Debug)]
pub struct Standard {
    pub exposure: Exposure,
    /// For marriage: the cells of those without a partner, and the whole of all the unmarried.
    pub unpartnered_exposure: Exposure,
    /// Men and women by `Marital::UNMARRIED`.
    pub unpartnered: [[ByAge; 3]; 2],
    pub cohabiting: [[ByAge; 3]; 2],
}

impl Scenario {
    /// The keys of marriage and of divorce, where they are given.
    fn age_adjusted(&self, process: Process) -> Option<&AgeAdjusted> {
        match process {
            Process::Marriage => self.marriage.as_ref()?.age_adjusted.as_ref(),
            Process::Divorce => self.divorce.as_ref()?.age_adjusted.as_ref(),
            _ => None,
        }
    }
}

/// The standard and the first rate of a process with an age-adjusted path.
pub(super) fn read(
    tables: &mut Tables,
    process: Process,
    rates: &Rates,
) -> Result<Option<AdjustedPath>> {
    let scenario = tables.scenario;
    let Some(keys) = scenario.age_adjusted(process) else { return Ok(None) };
    let refuse = |cause: &str| scenario.error(&format!("{}.age_adjusted", process.name()), cause);
    let first = scenario.start_year;
    let ultimate = keys.ultimate_year.unwrap_or(first + (Approach::USUAL_YEARS - 1));
    if ultimate <= first {
        return Err(refuse(&format!("needs an `ultimate_year` after {first}")));
    }
    let change = if process == Process::Marriage { Change::Marriage } else { Change::Divorce };
    if scenario.targets.two_sex.iter().any(|target| target.0 == change) {
        return Err(refuse("and `targets` both set the level; add age_adjusted = false"));
    }
    let observed = tables.observed.iter().filter(|year| year.process == process);
    let (before, later): (Vec<_>, Vec<_>) = observed.partition(|year| year.year <= Some(first));
    let mut recent: Vec<f64> = before.iter().map(|year| year.adjusted_rate).collect();
    if let Some(year) =
        later.first().and_then(|year| year.year).filter(|&year| year <= scenario.end_year)
    {
        let name = process.name();
        tables.notes.push(format!(
            "`{name}.age_adjusted` sets the level of every simulated year, so the observed events \
             from {year} on give only the pattern of ages"
        ));
    }
    let standard = standard(tables, process, rates)?;
    let cohabitants: f64 = standard.cohabiting.as_flattened().iter().map(ByAge::total).sum();
    if process == Process::Marriage && scenario.cohabitation.is_some() && cohabitants == 0.0 {
        tables.notes.push(
            "nobody cohabits at the start, so `marriage.age_adjusted` counts only the marriages of \
             people without a partner, and those of cohabiting couples come on top"
                .into(),
        );
    }
    if let Some(series) = &keys.start {
        let given = tables.series(series, &[Measure::Rates, Measure::Numbers])?;
        let (oldest, latest) = given.span().unwrap_or((first, first));
        recent = oldest.through(latest.min(first).max(oldest)).map(|year| given.at(year)).collect();
        if recent.iter().any(|&rate| rate >= 1.0) {
            return Err(refuse("needs a `start` under 1: write 4,000 per 100,000 as 0.04"));
        }
    }
    Ok(Some(AdjustedPath {
        process,
        standard,
        approach: Approach { first, ultimate },
        start: (!recent.is_empty()).then(|| recent_average(&recent)),
        crude_start: keys.crude_start,
        ultimate: keys.ultimate,
    }))
}

/// The scenario's standard population, or else its starting one.
pub(super) fn standard(tables: &mut Tables, process: Process, rates: &Rates) -> Result<Standard> {
    let spec = tables.scenario.age_adjusted(process).and_then(|keys| keys.standard.as_ref());
    let people = match spec {
        None => by_marital(&rates.start),
        Some(spec) => {
            let table = tables.read(spec, &Schema { marital: Need::Required, ..stocks::SCHEMA })?;
            if let Some(row) = table.rows.iter().find(|row| row.year != table.rows[0].year) {
                let cause = "a standard population has one year; choose it with \
                             filter = { year = 2010 }";
                return Err(row.error(cause));
            }
            stocks::note_missing_people(tables, &table, AgeGroup::closed(20, 79));
            let mut rows = Vec::from_iter(&table.rows);
            rows.sort_by_key(|row| row.age);
            stocks::single_ages(&rows, &rates.years[0].mortality.probability)?.0
        }
    };
    let exposure = if process == Process::Marriage {
        Exposure::to_marriage(&people.each_ref().map(unmarried))
    } else {
        // The starting couples lend their pattern of ages to the standard's married.
        let pattern = rates.start.grid(UnionClass::married(Market::OppositeSex));
        let mut couples = pattern.cloned().unwrap_or_else(Grid::zero);
        if spec.is_some() {
            let married = people.map(|people| people[Marital::Married as usize]);
            prorate(&mut couples, &married.map(|n| n.map(|people| people / n.total().max(1e-300))));
        }
        Exposure::to_divorce(couples)
    };
    let half_a_year_earlier = |people: &ByAge| {
        ByAge::from_fn(|age| (people[age] + people[(age + 1).min(Age::OLDEST)]) / 2.0)
    };
    // The standard's unmarried cohabit as those of the starting population do.
    let (start, everyone) = (rates.start.census(), by_marital(&rates.start));
    let cohabiting = Sex::ALL.map(|sex| {
        Status::COHABITING.map(|status| {
            let (side, legal) = (sex as usize, status.legal() as usize);
            let share =
                start.sum(|g, s| g.sex() == sex && s == status).over(&everyone[side][legal]);
            people[side][legal].times(&share)
        })
    });
    let unpartnered = [0, 1].map(|side| {
        [0, 1, 2].map(|legal| {
            people[side][legal].zip(&cohabiting[side][legal], |all, some| (all - some).max(0.0))
        })
    });
    let alone = Exposure::to_marriage(&unpartnered.each_ref().map(|people| ByAge::sum_of(people)));
    let on_1_january =
        |cells: &Grid| Exposure { cells: by_january_ages(cells), whole: exposure.whole };
    let earlier =
        |people: [[ByAge; 3]; 2]| people.map(|side| side.each_ref().map(half_a_year_earlier));
    Ok(Standard {
        exposure: on_1_january(&exposure.cells),
        unpartnered_exposure: on_1_january(&alone.cells),
        unpartnered: earlier(unpartnered),
        cohabiting: earlier(cohabiting),
    })
}

/// The sum of the unmarried statuses of people by `Marital`.
pub(super) fn unmarried(people: &[ByAge; 4]) -> ByAge {
    ByAge::sum_of(&people[..Marital::UNMARRIED.len()])
}

fn by_marital(population: &Population) -> [[ByAge; 4]; 2] {
    let census = population.census();
    Sex::ALL.map(|sex| {
        std::array::from_fn(|marital| {
            census.sum(|g, s| g.sex() == sex && s.legal() as usize == marital)
        })
    })
}
