//! Mean children per married couple with children (SSA 2025, after equation 1.8.6).
//!
//! The projection knows children by their father's age, but not who shares a home. Its children
//! per married man are therefore carried onto a survey's scale by a regression for each age group.
//! A survey's years before the start get their children as the starting population does.

use super::children::{ByParentAge, Children, parent_ages};
use crate::demography::{Age, AgeGroup, ByAge, BySex, Group, Line, Sex, Status, Year};
use crate::model::Ledger;
use crate::model::ancestry::Ancestry;
use crate::rates::{PastPopulation, Rates, Survey};
use std::collections::{BTreeMap, BTreeSet};

/// Surveys of families count the children under 18.
pub const OLDEST_AT_HOME: Age = Age(17);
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
        (year, per_husband(children, ledger.stock(year, Group::Men, Status::Married)))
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

/// Children per married man in the survey's years before the start.
pub fn before_the_start(rates: &Rates, survey: &Survey) -> Ratios {
    let years = survey.means.iter().map(|mean| mean.year).filter(|&year| year < rates.start_year);
    let ratios = years.collect::<BTreeSet<_>>().into_iter().map(|year| {
        let counted = survey.history.get(&year).cloned();
        let past = counted.unwrap_or_else(|| reverse_survival(rates, year));
        let mut children = Children::of(&Ancestry::in_year(rates, year, &past.people[Sex::Female]));
        children.begin_year(&ByAge::sum_of(&past.people.0));
        (year, per_husband(&children.tables[0], &past.husbands))
    });
    ratios.collect()
}

/// The starting population in an earlier year, had nobody migrated, with its shares married by age.
fn reverse_survival(rates: &Rates, year: Year) -> PastPopulation {
    let (start, ancestry) = (rates.start_year, Ancestry::new(rates));
    let census = rates.start.census();
    let now = BySex::from_fn(|sex| census.sum(|group, _| group.sex() == sex));
    let people = BySex::from_fn(|sex| {
        ByAge::from_fn(|age| {
            let born = year.cohort_aged(age);
            let survivors = now[sex].0.get(start.age_of(born).slot()).unwrap_or(&0.0);
            let survival = ancestry.survival(sex, born, year);
            if age > Age::NEWBORN && survival > 0.0 { survivors / survival } else { 0.0 }
        })
    });
    let married = census[(Group::Men, Status::Married)].over(&now[Sex::Male]);
    PastPopulation { husbands: people[Sex::Male].times(&married), people }
}
