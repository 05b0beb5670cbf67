//! The cohort-component projection: expected counts by age, sex and status, with the grid of
//! couples by both ages (Study 112, part II.D; SSA 2025, section 1.8).

mod births;
pub mod children;
mod exits;
pub mod family_size;
pub mod kin;
mod migration;
mod unions;

use crate::demography::{
    Age, ByAge, BySex, Census, Couples, Population, SexClass, Transition, Year,
};
use crate::model::migration::Flow;
use crate::model::{Event, Layout, Ledger, Step, Targets, steps};
use crate::rates::{Rates, Rules, YearRates};
use children::Children;

/// Projects every year of `rates`.
pub fn project(rates: &Rates) -> Ledger<f64> {
    Projection::new(rates).finish(rates).ledger
}

/// As [`project`], with the children by the survival of their parents, and the couples on
/// 1 January of the last year.
pub fn project_with_children(rates: &Rates) -> (Ledger<f64>, Children, Vec<Couples>) {
    let children = Some(Children::new(rates));
    let (mut projection, mut couples) = (Projection { children, ..Projection::new(rates) }, vec![]);
    for year in &rates.years {
        if projection.year == projection.ledger.layout.end_year {
            couples.clone_from(&projection.population.couples);
        }
        projection.step(year);
    }
    (projection.ledger, projection.children.unwrap_or_default(), couples)
}

/// As [`project`], for a simulation to be aligned to.
pub fn targets(rates: &Rates) -> Targets {
    let before_unions = Some(Ledger::new(Layout::of(rates)));
    let projection = Projection { before_unions, ..Projection::new(rates) }.finish(rates);
    let before_unions = projection.before_unions.expect("it was asked for");
    Targets { whole_year: projection.ledger, before_unions }
}

/// A projection under way, which can be stepped with other rates than it began with.
#[derive(Clone, Debug)]
pub struct Projection {
    /// The next year to be projected.
    pub year: Year,
    pub population: Population,
    pub ledger: Ledger<f64>,
    /// If asked for, the changes of status in the opposite-sex market so far, by sex,
    /// [`Transition`] and age on 1 January.
    pub transitions: Option<Box<BySex<[ByAge; Transition::COUNT]>>>,
    rules: Rules,
    children: Option<Children>,
    before_unions: Option<Ledger<f64>>,
}

impl Projection {
    pub fn new(rates: &Rates) -> Self {
        let mut projection = Self {
            year: rates.start_year,
            population: (*rates.start).clone(),
            ledger: Ledger::new(Layout::of(rates)),
            transitions: None,
            rules: rates.rules.clone(),
            children: None,
            before_unions: None,
        };
        projection.take_census();
        projection
    }

    fn finish(mut self, rates: &Rates) -> Self {
        rates.years.iter().for_each(|rates| self.step(rates));
        self
    }

    /// Carries the population to the next 1 January.
    pub fn step(&mut self, rates: &YearRates) {
        if let Some(children) = &mut self.children {
            children.begin_year(&self.ledger.people(self.year, |_, _| true));
        }
        let mut earlier = Census::default();
        for &step in steps(self.rules.timing) {
            match step {
                Step::Births(half) => self.births(rates, half),
                Step::Dissolve(ending) => self.dissolve(rates, ending),
                Step::CountUnpartnered => earlier = self.population.unpartnered_census(),
                Step::Deaths => self.deaths(&rates.mortality),
                Step::Emigration => self.migrate(Flow::Out, &rates.migration.departures),
                Step::Immigration => self.migrate(Flow::In, &rates.migration.arrivals),
                Step::FormUnions => {
                    self.note_events_so_far();
                    self.form_unions(rates, &earlier);
                }
            }
        }
        self.grow_older();
        self.take_census();
    }

    fn note_events_so_far(&mut self) {
        let (Some(so_far), layout) = (&mut self.before_unions, self.ledger.layout) else { return };
        for &group in layout.sex_classes() {
            for event in Event::ALL.into_iter().filter(|&event| layout.has(event)) {
                *so_far.event_mut(self.year, group, event) =
                    *self.ledger.event(self.year, group, event);
            }
        }
    }

    fn grow_older(&mut self) {
        self.year = self.year + 1;
        for people in self.population.unpartnered.iter_mut().flatten() {
            *people = people.aged();
        }
        for couples in &mut self.population.couples {
            for age in Age::living().rev() {
                let (younger, row) = (*couples.grid.row(age - 1), couples.grid.row_mut(age));
                row[Age::NEWBORN] = 0.0;
                row.0[1..].copy_from_slice(&younger.0[..Age::COUNT - 1]);
            }
        }
    }

    fn take_census(&mut self) {
        let (census, layout) = (self.population.census(), self.ledger.layout);
        for &group in layout.sex_classes() {
            for &status in layout.statuses() {
                *self.ledger.stock_mut(self.year, group, status) = census[(group, status)];
            }
        }
    }

    fn record(&mut self, event: Event, group: SexClass, people: &ByAge) {
        self.ledger.event_mut(self.year, group, event).add_scaled(people, 1.0);
    }
}
