//! Mean children per married couple with children (SSA 2025, after equation 1.8.6).
//!
//! The projection knows children by their father's age, but not who shares a home. Its children
//! per married man are therefore carried onto a survey's scale by a regression for each age group.

use super::children::{Children, parent_ages};
use crate::demography::{Age, AgeGroup, Group, Line, Sex, Status};
use crate::model::Ledger;
use crate::rates::SurveyMean;

/// Surveys of families count the children under 18.
pub const OLDEST_AT_HOME: Age = Age(17);
pub const HOUSEHOLDER_GROUPS: usize = 9;

/// The five-year groups from 20-24 to 60-64.
pub fn householder_ages() -> impl Iterator<Item = AgeGroup> {
    parent_ages().skip(1).take(HOUSEHOLDER_GROUPS)
}

/// The husbands of one age group.
#[derive(Clone, Debug)]
pub struct FamilySize {
    /// For each year: children with both parents alive, over married men, if there are any.
    pub per_husband: Vec<Option<f64>>,
    /// The survey's mean as a function of `per_husband`.
    pub regression: Option<Line>,
}

/// A survey's wider group, such as 55-64, serves each five-year group in it.
pub fn family_sizes(
    ledger: &Ledger<f64>,
    children: &Children,
    survey: &[SurveyMean],
) -> Vec<FamilySize> {
    let layout = ledger.layout;
    let size = |(place, householder): (usize, AgeGroup)| {
        let years = layout.years().zip(&children.tables).map(|(year, by_child_age)| {
            let at_home = &by_child_age[..=OLDEST_AT_HOME.0 as usize];
            let children: f64 = at_home.iter().map(|parents| parents[Sex::Male][place][0]).sum();
            let husbands = ledger.stock(year, Group::Men, Status::Married).total_in(householder);
            (husbands > 0.0).then(|| children / husbands)
        });
        let per_husband: Vec<_> = years.collect();
        let covers =
            |mean: &&SurveyMean| mean.householder.ages().any(|age| age == householder.first);
        let point =
            |mean: &SurveyMean| Some((per_husband[layout.index_of(mean.year)]?, mean.children));
        let points: Vec<_> = survey.iter().filter(covers).filter_map(point).collect();
        FamilySize { regression: Line::through(&points), per_husband }
    };
    (1..).zip(householder_ages()).map(size).collect()
}
