//! Mean children per married couple with children (SSA 2025, after equation 1.8.6).
//!
//! The projection knows children by their father's age, but not who shares a home. Its children
//! per married man are therefore carried onto a survey's scale by a regression for each age group.

use super::children::{ByParentAge, Children, parent_ages};
use crate::demography::{AgeGroup, ByAge, Line, Sex, SexClass, Status, Year};
use crate::model::{Half, Ledger, births};
use crate::rates::{OLDEST_AT_HOME, Survey};
use std::collections::BTreeMap;

pub const HOUSEHOLDER_GROUPS: usize = 9;

/// For each age group: children with both parents alive, over married men, if there are any.
type PerHusband = [Option<f64>; HOUSEHOLDER_GROUPS];
pub type Ratios = BTreeMap<Year, PerHusband>;

/// The five-year groups from 20-24 to 60-64.
pub fn householder_ages() -> impl Iterator<Item = AgeGroup> {
    parent_ages().skip(1).take(HOUSEHOLDER_GROUPS)
}

/// The husbands of one age group.
#[derive(Clone, Debug)]
pub struct FamilySize {
    /// For each year: children with both parents alive, over married men, if there are any.
    pub per_husband: Vec<Option<f64>>,
    /// The surveyed years, each with that ratio and the survey's mean.
    pub points: BTreeMap<Year, (f64, f64)>,
    /// The survey's mean as a function of `per_husband`.
    pub regression: Option<Line>,
}

/// A survey's wider group, such as 55-64, serves each five-year group in it.
pub fn family_sizes(
    ledger: &Ledger<f64>,
    children: &Children,
    survey: &Survey,
    earlier: &Ratios,
) -> Vec<FamilySize> {
    let simulated = ledger.layout.years().zip(&children.tables).map(|(year, children)| {
        (year, per_husband(children, ledger.stock(year, SexClass::Men, Status::Married)))
    });
    let ratios: Ratios = simulated.chain(earlier.clone()).collect();
    let size = |(place, householder): (usize, AgeGroup)| {
        let means = survey.means.iter();
        let means = means.filter(|mean| mean.householder.ages().any(|x| x == householder.first));
        let points: BTreeMap<_, _> = means
            .filter_map(|mean| Some((mean.year, (ratios[&mean.year][place]?, mean.children))))
            .collect();
        FamilySize {
            per_husband: ledger.layout.years().map(|year| ratios[&year][place]).collect(),
            regression: Line::through(&Vec::from_iter(points.values().copied())),
            points,
        }
    };
    householder_ages().enumerate().map(size).collect()
}

fn per_husband(by_child_age: &[ByParentAge], husbands: &ByAge) -> PerHusband {
    let at_home = &by_child_age[..=OLDEST_AT_HOME.0 as usize];
    let mut ratios = PerHusband::default();
    for ((place, ages), ratio) in (1..).zip(householder_ages()).zip(&mut ratios) {
        let children: f64 = at_home.iter().map(|parents| parents[Sex::Male][place][0]).sum();
        let husbands = husbands.total_in(ages);
        *ratio = (husbands > 0.0).then(|| children / husbands);
    }
    ratios
}

/// Children per married man in the survey's years before the start. They are born and lose their
/// parents as in the projection, but in the population of the past.
pub fn before_the_start(survey: &Survey) -> Ratios {
    let Some(first) = survey.past.first() else { return Ratios::new() };
    let mut children = Children::before(first.year);
    let ratios = survey.past.iter().enumerate().map(|(index, past)| {
        children.begin_year(&ByAge::sum_of(&past.people.0));
        for half in [Half::First, Half::Second] {
            let births = births::chances(&past.rates.birth_rate, half);
            children.add_births(&births.times(&past.people[Sex::Female]), &past.couples);
            if half == Half::First {
                children.expose_parents(&past.rates.death_probability);
            }
        }
        (past.year, per_husband(&children.tables[index], &past.husbands))
    });
    ratios.collect()
}
