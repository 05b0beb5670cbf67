//! Each process's `scale`: a factor by year, and perhaps by sex and age at the event.

use super::grids::by_january_ages;
use super::rows::ages_of;
use super::tables::Tables;
use super::yearly::Yearly;
use super::{
    Dissolution, DissolutionPattern, Formation, MatingFunction, Migration, Process, Rates,
    YearRates,
};
use crate::demography::{Age, ByAge, BySex, Change, Grid, Market, Sex, Year};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Schema};
use crate::scenario::{Scenario, Series};
use std::sync::Arc;

const SCHEMA: Schema = Schema {
    age: Need::Optional,
    sex: Need::Optional,
    number_columns: &["value", "level", "scale", "factor"],
    ..Schema::new(Purpose::Other, &[Measure::Numbers])
};
const ONE: ByAge = ByAge([1.0; Age::COUNT]);

#[derive(Clone, Debug)]
pub(super) enum Scale {
    Uniform(Yearly<f64>),
    /// None for a sex that the table does not name.
    ByAge(BySex<Option<Yearly<ByAge>>>),
}

/// One year of a [`Scale`].
enum Factor {
    Uniform(f64),
    ByAge(Box<Factors>),
}

struct Factors(BySex<Option<ByAge>>);

/// The scales of a scenario, read with its tables and applied after its targets.
#[derive(Clone, Debug, Default)]
pub(super) struct Scales {
    processes: Vec<(Process, Scale)>,
    cohabitation: Option<Scale>,
    /// Each year's migrants under a scale by age, which must act before they get January's ages.
    pub migrants: Option<Vec<Migration>>,
}

impl Scales {
    pub fn read(tables: &mut Tables) -> Self {
        let scenario = tables.scenario;
        let mut read = |section: &str, series: Option<&Series>| {
            tables.attempt(|tables| series.map(|s| Scale::read(tables, section, s)).transpose())?
        };
        let processes = Process::ALL
            .into_iter()
            .filter_map(|process| Some((process, read(process.name(), key(scenario, process))?)))
            .collect();
        let cohabitation = read("cohabitation", scenario.cohabitation.as_ref().map(|k| &k.scale));
        Self { processes, cohabitation, migrants: None }
    }

    pub fn of(&self, process: Process) -> Option<&Scale> {
        self.processes.iter().find(|scale| scale.0 == process).map(|scale| &scale.1)
    }

    /// The past is left alone.
    pub fn apply(self, rates: &mut Rates) {
        let start = rates.start_year;
        for (year, rates) in (0..).map(|index| start + index).zip(&mut rates.years) {
            for (process, scale) in &self.processes {
                match scale.at(year) {
                    Factor::ByAge(factors) => factors.apply(*process, rates),
                    Factor::Uniform(factor) => rates.rescale(*process, factor),
                }
            }
            match self.cohabitation.as_ref().map(|scale| scale.at(year)) {
                Some(Factor::ByAge(factors)) => {
                    rates.cohabitation.iter_mut().for_each(|cohabitation| {
                        factors.on_formation(Market::OppositeSex, &mut cohabitation.formation)
                    })
                }
                Some(Factor::Uniform(factor)) => rates.rescale_unions(Change::Cohabitation, factor),
                None => {}
            }
        }
        for (rates, migrants) in rates.years.iter_mut().zip(self.migrants.into_iter().flatten()) {
            rates.migration = migrants;
        }
    }
}

fn key(scenario: &Scenario, process: Process) -> Option<&Series> {
    match process {
        Process::Mortality => Some(&scenario.mortality.scale),
        Process::Fertility => scenario.fertility.as_ref().map(|keys| &keys.scale),
        Process::Marriage => scenario.marriage.as_ref().map(|keys| &keys.scale),
        Process::Divorce => scenario.divorce.as_ref().map(|keys| &keys.scale),
        Process::Migration => scenario.migration.as_ref().map(|keys| &keys.scale),
    }
}

impl Scale {
    fn read(tables: &mut Tables, section: &str, series: &Series) -> Result<Self> {
        let scale = match series {
            Series::Table(spec) => {
                let table = tables.read(spec, &SCHEMA)?;
                if let Some(row) = table.rows.iter().find(|row| row.value > 1e12) {
                    return Err(row.error("a factor must be no larger than 1e12"));
                }
                if section == "fertility" && table.rows.iter().all(|r| r.sex == Some(Sex::Male)) {
                    return Err(table.error("birth rates are women's, and it has no female rows"));
                }
                let years = Yearly::of_rows(&table.rows);
                let of_sex = |sex| {
                    years.map(|rows| {
                        let mut factors = ONE;
                        for row in rows.iter().filter(|row| row.sex.is_none_or(|s| s == sex)) {
                            factors.0[ages_of(row).slots()].fill(row.value);
                        }
                        factors[Age::NEWBORN] = factors[Age(0)];
                        factors
                    })
                };
                let is_named = |sex| table.rows.iter().any(|row| row.sex.is_none_or(|s| s == sex));
                match (table.rows[0].age, table.rows[0].sex) {
                    (None, None) => Self::Uniform(years.map(|rows| rows[0].value)),
                    _ => Self::ByAge(BySex::from_fn(|sex| is_named(sex).then(|| of_sex(sex)))),
                }
            }
            _ => Self::Uniform(tables.series(series, &[])?),
        };
        // A shock that is given for its own years alone would otherwise last for the whole run.
        if let Some(year) = scale.first_change().filter(|&year| year > tables.scenario.start_year) {
            tables.notes.push(format!(
                "`{section}.scale` starts in {year}, and its first factor also holds in the years \
                 before; add a factor of 1 for {} if it should not",
                year + -1
            ));
        }
        Ok(scale)
    }

    /// Its first year, if it has years and is not 1 in the first.
    fn first_change(&self) -> Option<Year> {
        match self {
            Self::Uniform(years) => years.entries().first().filter(|first| first.1 != 1.0)?.0,
            Self::ByAge(sexes) => sexes
                .0
                .iter()
                .flatten()
                .find_map(|years| years.entries().first().filter(|first| first.1 != ONE)?.0),
        }
    }

    fn at(&self, year: Year) -> Factor {
        match self {
            Self::Uniform(years) => Factor::Uniform(years.at(year)),
            Self::ByAge(years) => {
                let of_sex = |sex| years[sex].as_ref().map(|years| years.at(year));
                Factor::ByAge(Box::new(Factors(BySex::from_fn(of_sex))))
            }
        }
    }

    /// A year's factors, unless one factor serves all ages and both sexes.
    pub fn by_age(&self, year: Year) -> Option<BySex<ByAge>> {
        let Factor::ByAge(factors) = self.at(year) else { return None };
        Some(BySex::from_fn(|sex| factors.of(sex)))
    }
}

impl Factors {
    fn of(&self, sex: Sex) -> ByAge {
        self.0[sex].unwrap_or(ONE)
    }

    /// Whoever is x on 1 January spends half of the year at x and half at x + 1.
    fn by_january_age(&self, sex: Sex) -> ByAge {
        let factors = self.of(sex);
        ByAge::from_fn(|age| (factors[age] + factors[(age + 1).min(Age::OLDEST)]) / 2.0)
    }

    fn apply(&self, process: Process, rates: &mut YearRates) {
        match process {
            Process::Mortality => rates.mortality.rescale(&BySex::from_fn(|sex| self.of(sex))),
            Process::Fertility => {
                rates.fertility.rate = rates.fertility.rate.times(&self.of(Sex::Female));
            }
            Process::Marriage => {
                for (market, formation) in Market::ALL.into_iter().zip(&mut rates.marriage) {
                    formation.iter_mut().for_each(|formation| self.on_formation(market, formation));
                }
                if let Some(cohabitation) = &mut rates.cohabitation {
                    self.on_dissolution(Market::OppositeSex, &mut cohabitation.marriage);
                }
            }
            Process::Divorce => {
                for (market, divorce) in Market::ALL.into_iter().zip(&mut rates.divorce) {
                    divorce.iter_mut().for_each(|divorce| self.on_dissolution(market, divorce));
                }
            }
            // See `Scales::migrants`.
            Process::Migration => {}
        }
    }

    fn on_formation(&self, market: Market, formation: &mut Formation) {
        match formation.function {
            MatingFunction::Harmonic => self.on_each_sex(&mut formation.by_status),
            _ => self.on_grid(market, &mut formation.grid),
        }
    }

    fn on_dissolution(&self, market: Market, dissolution: &mut Dissolution) {
        match &mut dissolution.pattern {
            DissolutionPattern::Grid(grid) => self.on_grid(market, grid),
            DissolutionPattern::OneSex(rates) => {
                let mut own = Arc::new(rates.own);
                self.on_each_sex(&mut own);
                *rates = Arc::new((*own).into());
            }
            DissolutionPattern::WifeShares(shares) => {
                let scaled = shares.times(&self.by_january_age(Sex::Female));
                dissolution.level *= scaled.total();
                if scaled.total() > 0.0 {
                    *shares = Arc::new(scaled.scaled(1.0 / scaled.total()));
                }
            }
        }
    }

    fn on_each_sex<const N: usize>(&self, rates: &mut Arc<BySex<[ByAge; N]>>) {
        let scaled = |sex| rates[sex].map(|rates| rates.times(&self.by_january_age(sex)));
        *rates = Arc::new(BySex::from_fn(scaled));
    }

    /// A couple has the geometric mean of its partners' factors, or that of the one sex named.
    fn on_grid(&self, market: Market, grid: &mut Arc<Grid>) {
        let [first, second] = market.sides().map(|side| self.0[side.sex()].as_ref());
        let factors = by_january_ages(&Grid::from_fn(|a, b| match (first, second) {
            (Some(first), Some(second)) => (first[a] * second[b]).sqrt(),
            (Some(first), None) => first[a],
            (None, Some(second)) => second[b],
            (None, None) => 1.0,
        }));
        *grid = Arc::new(Grid::from_fn(|a, b| grid[(a, b)] * factors[(a, b)]));
    }
}
