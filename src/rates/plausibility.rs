//! Warnings about final rates that no real population has had, in any simulated year.

use super::{DissolutionPattern, MatingFunction, Rates, YearRates};
use crate::demography::{Age, ByAge, Grid, Sex, Year};
use crate::scenario::Scenario;
use std::ops::Range;
use std::sync::Arc;

pub(super) const LIFE_EXPECTANCY: Range<f64> = 15.0..110.0;
const TOTAL_FERTILITY: Range<f64> = 0.5..9.5;
const BOYS_PER_GIRL: Range<f64> = 0.9..1.3;
/// Events a year for a person or a couple of one age.
const MOST_MARRIAGES: f64 = 2.0;
const MOST_DIVORCES: f64 = 1.0;

/// For each kind of oddity, the first year that has it. A rate of exactly zero is deliberate.
pub(super) fn warnings(scenario: &Scenario, rates: &Rates) -> Vec<String> {
    if scenario.allow_implausible {
        return Vec::new();
    }
    let first = |key: &str, find: &mut dyn FnMut(Year, &YearRates) -> Option<String>| {
        let found =
            scenario.years().zip(&rates.years).find_map(|(year, rates)| find(year, rates))?;
        Some(format!(
            "`{key}`: {found}; check its table, unit and scale, or set allow_implausible = true"
        ))
    };
    let mut people = rates.start.census().total();
    let (mut marriage_peak, mut divorce_peak) = (Peak::default(), Peak::default());
    let found = [
        first("mortality", &mut life_expectancy),
        first("mortality", &mut deathless_old_age),
        first("fertility", &mut |year, rates| {
            let total = rates.fertility.rate.total();
            (total > 0.0 && !TOTAL_FERTILITY.contains(&total))
                .then(|| format!("total fertility in {year} is {total:.3} births per woman"))
        }),
        first("fertility.boys_per_girl", &mut |year, rates| {
            let ratio = rates.fertility.share_of_boys / (1.0 - rates.fertility.share_of_boys);
            (ratio > 0.0
                && !(BOYS_PER_GIRL.start - 1e-9..BOYS_PER_GIRL.end + 1e-9).contains(&ratio))
            .then(|| format!("{ratio:.3} boys are born per girl in {year}, where 1.05 is usual"))
        }),
        first("migration", &mut |year, rates| {
            let (net, before) = (rates.migration.net(), people);
            people += net.max(0.0);
            (before > 0.0 && net.abs() > before / 4.0).then(|| {
                format!("net migration in {year} is {net:.0}, in a population of about {before:.0}")
            })
        }),
        first("marriage", &mut |year, rates| {
            let market = rates.marriage[0].as_ref()?;
            let peak = match market.function {
                MatingFunction::Harmonic => highest(market.by_status.0.iter().flatten()),
                _ => marriage_peak.of(&market.grid, |grid| highest(&grid.margins())),
            };
            let rate = market.level * peak;
            (rate > MOST_MARRIAGES)
                .then(|| format!("in {year} the people of some age marry {rate:.1} times a year"))
        }),
        first("divorce", &mut |year, rates| {
            let divorce = rates.divorce[0].as_ref()?;
            let peak = match &divorce.pattern {
                DissolutionPattern::Grid(grid) => {
                    divorce_peak.of(grid, |grid| highest(grid.rows()))
                }
                DissolutionPattern::OneSex(rates) => highest(rates.own.0.iter().flatten()),
                DissolutionPattern::WifeShares(_) => 1.0,
            };
            let rate = divorce.level * peak;
            (rate > MOST_DIVORCES).then(|| {
                format!("in {year} the couples of some ages divorce {rate:.1} times a year")
            })
        }),
    ];
    found.into_iter().flatten().collect()
}

fn life_expectancy(year: Year, rates: &YearRates) -> Option<String> {
    Sex::ALL.into_iter().find_map(|sex| {
        let years = rates.mortality.life_expectancy[sex][Age(0)];
        (!LIFE_EXPECTANCY.contains(&years))
            .then(|| format!("{} life expectancy in {year} is {years:.1} years", sex.name()))
    })
}

/// An old age that many reach, at which mortality is under a tenth of a younger adult age's.
fn deathless_old_age(year: Year, rates: &YearRates) -> Option<String> {
    Sex::ALL.into_iter().find_map(|sex| {
        let (mut alive, mut highest) = (1.0, 0.0_f64);
        let age = Age(40).through(Age(109)).find(|&age| {
            let dying = rates.mortality.probability[sex][age];
            highest = highest.max(dying);
            alive *= 1.0 - dying;
            age >= Age(60) && alive > 0.001 && dying < highest / 10.0
        })?;
        Some(format!("{} mortality in {year} falls to almost zero at age {age}", sex.name()))
    })
}

fn highest<'a>(rates: impl IntoIterator<Item = &'a ByAge>) -> f64 {
    rates.into_iter().flat_map(|rates| rates.0).fold(0.0, f64::max)
}

/// A grid's highest rate, found once for the years that share the grid.
#[derive(Default)]
struct Peak(Option<(Arc<Grid>, f64)>);

impl Peak {
    fn of(&mut self, grid: &Arc<Grid>, find: impl Fn(&Grid) -> f64) -> f64 {
        self.0.take_if(|(known, _)| !Arc::ptr_eq(known, grid));
        self.0.get_or_insert_with(|| (grid.clone(), find(grid))).1
    }
}
