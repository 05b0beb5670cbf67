//! All marriages, split between the opposite-sex and same-sex markets (SSA 2025, section 1.6.c).
//!
//! The total is what the year's rates give among all the unmarried at mid-year, whatever their
//! market. One factor on the opposite-sex rates and one on the same-sex rates share it out.

use super::forward::{Forward, Trial};
use super::{Fit, Work};
use crate::demography::{Market, Population};
use crate::error::Result;
use crate::market::{Mating, Side, Unions};
use crate::model::Event;
use crate::rates::YearRates;
use crate::scenario::{Scenario, Series};

pub(super) const KEY: &str = "same_sex.share_of_marriages";
const CLOSE_ENOUGH: f64 = 1e-6;
const MOST_ITERATIONS: usize = 100;
/// Rates that would have to be multiplied by more than this ask for people whom a market lacks.
const HIGHEST_FACTOR: f64 = 1e3;

pub(super) fn wanted(scenario: &Scenario) -> Option<&Series> {
    scenario.same_sex.as_ref()?.share_of_marriages.as_ref()
}

pub(super) fn split(work: &mut Work) -> Result<()> {
    let Some(series) = wanted(work.scenario) else { return Ok(()) };
    let (mut forward, mut factors) = (Forward::new(work.rates), [1.0; 2]);
    for (target, rates) in work.yearly(series)?.into_iter().zip(&mut work.rates.years) {
        super::adjust::revive(&mut factors);
        let (trial, iterations) =
            split_year(work.scenario, &mut forward, rates, target, &mut factors)?;
        let (year, result) = (trial.year, share_in(&trial));
        work.fits.push(Fit { key: KEY.into(), year, target, result, iterations });
        forward.advance(trial);
    }
    Ok(())
}

/// The first year with `rates`, which are split if the scenario says so.
pub(super) fn first_year(work: &Work, rates: &mut YearRates) -> Result<Trial> {
    let mut forward = Forward::new(work.rates);
    let Some(series) = wanted(work.scenario) else { return Ok(forward.try_year(rates)) };
    Ok(split_year(work.scenario, &mut forward, rates, work.yearly(series)?[0], &mut [1.0; 2])?.0)
}

/// The same-sex marriages, as a share of all.
pub(super) fn share_in(trial: &Trial) -> f64 {
    let [opposite, same] = marriages(trial);
    if same > 0.0 { same / (opposite + same) } else { 0.0 }
}

/// The opposite-sex marriages, and the same-sex ones.
pub(super) fn marriages(trial: &Trial) -> [f64; 2] {
    let [opposite, male, female] = Market::ALL.map(|market| trial.couples(Event::Marriage, market));
    [opposite, male + female]
}

/// `factors` are those of the opposite-sex and the same-sex rates: a first guess, and then the result.
fn split_year(
    scenario: &Scenario,
    forward: &mut Forward,
    rates: &mut YearRates,
    share: f64,
    factors: &mut [f64; 2],
) -> Result<(Trial, usize)> {
    if !(0.0..1.0).contains(&share) {
        return Err(scenario.error(KEY, "must be from 0 to under 1: write 2.5% as 0.025"));
    }
    let mut iterations = 0;
    loop {
        iterations += 1;
        let mut scaled = rates.clone();
        for (market, rates) in scaled.marriage.iter_mut().enumerate() {
            rates.iter_mut().for_each(|rates| rates.level *= factors[market.min(1)]);
        }
        scaled.cohabitation.iter_mut().for_each(|rates| rates.marriage.level *= factors[0]);
        let trial = forward.try_year(&mut scaled);
        let found = marriages(&trial);
        let of_cohabitants = trial.couples(Event::CohabitantMarriage, Market::OppositeSex);
        let undivided = (found[0] - of_cohabitants) * gain_if_undivided(rates, &trial.mid_year);
        let all = (undivided + of_cohabitants) / factors[0];
        let wanted = [1.0 - share, share].map(|share| share * all);
        let further =
            [0, 1].map(|i| if wanted[i] == found[i] { 1.0 } else { wanted[i] / found[i] });
        if further.iter().all(|further| (further - 1.0).abs() < CLOSE_ENOUGH) {
            *rates = scaled;
            return Ok((trial, iterations));
        }
        *factors = [0, 1].map(|i| factors[i] * further[i]);
        if iterations == MOST_ITERATIONS || !factors.iter().all(|&factor| factor < HIGHEST_FACTOR) {
            let cause = format!(
                "cannot reach {share:.4} in {}: the last try gave {:.4}. The same-sex markets need \
                 rates above zero, and enough unmarried people",
                trial.year,
                share_in(&trial)
            );
            return Err(scenario.error(KEY, cause));
        }
    }
}

/// How many times more marriages the opposite-sex rates would give if every market's people were in theirs.
fn gain_if_undivided(rates: &YearRates, exposed: &Population) -> f64 {
    let Some(formation) = &rates.marriage[Market::OppositeSex as usize] else { return 1.0 };
    let mating = Mating::new(formation);
    let among = |pools: [Side; 2]| Unions::among(&mating, &pools).by_age(0).total();
    let pool = |market: Market, side: usize| exposed.unpartnered[market.sides()[side] as usize];
    let own = [0, 1].map(|side| pool(Market::OppositeSex, side));
    let others = [pool(Market::Male, 0), pool(Market::Female, 0)];
    let all =
        [0, 1].map(|side| [0, 1, 2].map(|status| own[side][status].plus(&others[side][status])));
    match among(own) {
        0.0 => 1.0,
        apart => among(all) / apart,
    }
}
