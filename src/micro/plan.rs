//! What can be worked out once from the rates, for every shard to read.

use super::families::Parentage;
use crate::demography::{ByAge, Grid, Market, Population, UnionKind};
use crate::market::Mating;
use crate::model::{Half, Layout, births};
use crate::rates::{DissolutionPattern, Rates};
use std::sync::Arc;

/// The starting population and its past, which all replications share.
#[derive(Debug)]
pub struct Origins {
    pub(super) population: Arc<Population>,
    pub(super) parentage: Parentage,
    /// The real number of people at the start.
    pub size: f64,
}

impl Origins {
    pub fn new(rates: &Rates) -> Self {
        Self {
            population: rates.start.clone(),
            parentage: Parentage::new(rates),
            size: rates.start.census().total(),
        }
    }
}

#[derive(Debug)]
pub struct Plan {
    pub rates: Rates,
    pub layout: Layout,
    pub origins: Arc<Origins>,
    pub(super) years: Vec<YearPlan>,
}

#[derive(Debug)]
pub(super) struct YearPlan {
    /// By `Half`.
    pub birth_chances: [ByAge; 2],
    /// By `Market`.
    pub matings: [Vec<(UnionKind, Mating)>; 3],
    /// By `Market`: a grid of divorce rates, with its highest rate for each age of first partner.
    pub divorce_ceilings: [Option<(Arc<Grid>, ByAge)>; 3],
}

impl Plan {
    pub fn new(rates: Rates, origins: Arc<Origins>) -> Self {
        let mut years: Vec<YearPlan> = Vec::new();
        for year in &rates.years {
            let last = years.last();
            let matings = Market::ALL.map(|market| {
                let earlier = |index: usize| Some(&last?.matings[market as usize].get(index)?.1);
                let formations = year.formations(market).enumerate();
                formations
                    .map(|(i, (kind, formation))| (kind, Mating::following(earlier(i), formation)))
                    .collect()
            });
            let divorce_ceilings = [0, 1, 2].map(|market| {
                let DissolutionPattern::Grid(grid) = &year.divorce[market].as_ref()?.pattern else {
                    return None;
                };
                let known = last.and_then(|last| last.divorce_ceilings[market].clone());
                let highest = |age| grid.row(age).0.iter().copied().fold(0.0, f64::max);
                known
                    .filter(|(known, _)| Arc::ptr_eq(known, grid))
                    .or_else(|| Some((grid.clone(), ByAge::from_fn(highest))))
            });
            let birth_chances =
                [Half::First, Half::Second].map(|half| births::chances(&year.fertility.rate, half));
            years.push(YearPlan { birth_chances, matings, divorce_ceilings });
        }
        Self { layout: Layout::of(&rates), rates, origins, years }
    }
}
