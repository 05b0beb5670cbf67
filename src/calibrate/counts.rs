//! Rates that come from a table of counts, scaled so that the first year has those unions.
//!
//! The rates were found on the pools of 1 January, less half of the counted unions. Birthdays,
//! deaths, migration and the ends of other unions change the pools too, and this allows for them.

use super::{Work, same_sex};
use crate::demography::{Market, UnionKind};
use crate::error::Result;
use crate::model::Event;
use crate::rates::{Formation, YearRates};
use crate::scenario::SameSexGrid;

const CLOSE_ENOUGH: f64 = 1e-6;
const MOST_ITERATIONS: usize = 50;
/// A larger factor, either way, means that the counts are not those of this population.
const FURTHEST: f64 = 3.0;

pub(super) fn reproduce(work: &mut Work) -> Result<()> {
    let scenario = work.scenario;
    let counted = |kind| Some((kind, scenario.counted_unions(kind).filter(|&count| count > 0.0)?));
    let counts = Vec::from_iter(
        [UnionKind::Marriage, UnionKind::Cohabitation].into_iter().filter_map(counted),
    );
    if counts.is_empty() {
        return Ok(());
    }
    let mut factors = vec![1.0; counts.len()];
    for iterations in 1.. {
        let found = first_year(work, &counts, &factors)?;
        let is_met = |i: usize| (found[i] / counts[i].1 - 1.0).abs() < CLOSE_ENOUGH;
        if (0..counts.len()).all(is_met) {
            break;
        }
        if iterations == MOST_ITERATIONS {
            for i in (0..counts.len()).filter(|&i| (found[i] / counts[i].1 - 1.0).abs() > 1e-3) {
                let name =
                    if counts[i].0 == UnionKind::Marriage { "marriage" } else { "cohabitation" };
                work.notes.push(format!(
                    "`{name}.table` counts {:.0} unions, but the people without a partner can form \
                     only {:.0} of them in {}",
                    counts[i].1, found[i], scenario.start_year
                ));
            }
            break;
        }
        for ((factor, (_, count)), found) in factors.iter_mut().zip(&counts).zip(found) {
            *factor = (*factor * count / found).clamp(1.0 / FURTHEST, FURTHEST);
        }
    }
    let stand_ins = scenario
        .same_sex
        .as_ref()
        .is_some_and(|keys| matches!(keys.marriage, SameSexGrid::StandIn(_)));
    for (&(kind, _), factor) in counts.iter().zip(factors) {
        for year in &mut work.rates.years {
            formation(year, kind).into_iter().for_each(|rates| rates.level *= factor);
            if kind == UnionKind::Marriage && stand_ins {
                year.marriage[1..].iter_mut().flatten().for_each(|rates| rates.level *= factor);
            }
        }
    }
    Ok(())
}

/// The first year's unions of people without a partner, with `factors` in place of the `levels`.
fn first_year(work: &Work, counts: &[(UnionKind, f64)], factors: &[f64]) -> Result<Vec<f64>> {
    let mut year = work.rates.years[0].clone();
    for (&(kind, _), &factor) in counts.iter().zip(factors) {
        formation(&mut year, kind).into_iter().for_each(|rates| rates.level = factor);
    }
    let trial = same_sex::first_year(work, &mut year)?;
    let of = |event| trial.couples(event, Market::OppositeSex);
    let [opposite, same] = same_sex::marriages(&trial);
    let marriages = opposite + if same_sex::wanted(work.scenario).is_some() { same } else { 0.0 };
    let found = |&(kind, _): &(UnionKind, f64)| match kind {
        UnionKind::Marriage => marriages - of(Event::CohabitantMarriage),
        UnionKind::Cohabitation => of(Event::Cohabitation),
    };
    Ok(counts.iter().map(found).collect())
}

fn formation(year: &mut YearRates, kind: UnionKind) -> Option<&mut Formation> {
    match kind {
        UnionKind::Marriage => year.marriage[Market::OppositeSex as usize].as_mut(),
        UnionKind::Cohabitation => year.cohabitation.as_mut().map(|rates| &mut rates.formation),
    }
}
