//! One market's rates as another's. Both give the starting population the same unions by both
//! ages, so that they differ only in how they answer its changes.

use super::Work;
use crate::demography::{Age, ByAge, BySex, Grid, Market, Population, Sex, rectangular_rates};
use crate::error::Result;
use crate::market::{Mating, Side, Unions};
use crate::rates::{Formation, MatingFunction, YearRates};
use crate::scenario::MarketKind;
use std::sync::Arc;

/// An age with less than this share of its sex's largest pool tells too little about its rates.
const THINNEST: f64 = 1e-3;

pub(super) fn convert(work: &mut Work) -> Result<()> {
    if let Some(keys) = &work.scenario.marriage {
        let market = Market::OppositeSex as usize;
        each_year(work, "marriage.market", keys.market.kind, |year| {
            year.marriage[market].as_mut()
        })?;
    }
    if let Some(keys) = &work.scenario.cohabitation {
        each_year(work, "cohabitation.market", keys.market.kind, |year| {
            year.cohabitation.as_mut().map(|rates| &mut rates.formation)
        })?;
    }
    Ok(())
}

fn each_year(
    work: &mut Work,
    key: &str,
    kind: MarketKind,
    formation: impl Fn(&mut YearRates) -> Option<&mut Formation>,
) -> Result<()> {
    let function = match kind {
        MarketKind::Geometric => MatingFunction::Geometric,
        MarketKind::Rectangular => MatingFunction::Rectangular,
        MarketKind::Harmonic => MatingFunction::Harmonic,
    };
    let mut last: Option<[Formation; 2]> = None;
    for given in
        work.rates.years.iter_mut().filter_map(formation).filter(|f| f.function != function)
    {
        last.take_if(|[known, _]| known.grid != given.grid || known.by_status != given.by_status);
        if last.is_none() {
            let converted = as_market(given, function, &pools(&work.rates.start));
            let cause = "has no rectangular rates: the iteration that derives them does not settle";
            last = Some([given.clone(), converted.ok_or_else(|| work.scenario.error(key, cause))?]);
        }
        if let Some([_, converted]) = &last {
            *given = Formation { level: given.level, ..converted.clone() };
        }
    }
    Ok(())
}

/// The unpartnered men and women. An age with almost nobody borrows the nearest that has enough.
fn pools(start: &Population) -> [Side; 2] {
    [0, 1].map(|side| {
        let people = &start.unpartnered[side];
        let all = ByAge::sum_of(people);
        let least = THINNEST * all.0.iter().copied().fold(0.0, f64::max);
        let nearest = ByAge::from_fn(|age| {
            Age::living().filter(|&a| all[a] > least).min_by_key(|a| (a.0 - age.0).abs())
        });
        people.map(|people| ByAge::from_fn(|age| nearest[age].map_or(1.0, |age| people[age])))
    })
}

fn as_market(given: &Formation, function: MatingFunction, pools: &[Side; 2]) -> Option<Formation> {
    let mating = Mating::new(&Formation { level: 1.0, ..given.clone() });
    let unions = Unions::among(&mating, pools);
    let (cells, [men, women]) = (unions.grid(), pools.each_ref().map(|side| ByAge::sum_of(side)));
    // One-sex rates can be zero, and relative chances cannot.
    let relative = given.by_status.0.map(|rates| rates.map(|rate| rate.map(|r| r.max(1e-30))));
    let (grid, by_status) = match function {
        MatingFunction::Geometric => {
            (Grid::from_fn(|a, b| cells[(a, b)] / (men[a] * women[b]).sqrt()), relative)
        }
        MatingFunction::Rectangular => (rectangular_rates(&cells, &[men, women])?, relative),
        MatingFunction::Harmonic => (cells, Sex::ALL.map(|sex| unions.rates(sex))),
    };
    Some(Formation {
        function,
        grid: Arc::new(grid),
        by_status: Arc::new(BySex(by_status)),
        level: 1.0,
    })
}
