//! Birth rates projected for each cohort of women, so that completed fertility approaches an
//! ultimate value (Study 112, part II.C.1, which prints no formula).
//!
//! Provisional rates move in a straight line from the base year's to the ultimate ones. Each
//! cohort's are then multiplied by 1 + k w, where w is the share of that way gone by the year, and
//! k gives the cohort its completed fertility. A cohort is a year less the mother's age.

use super::tables::Tables;
use super::yearly::{Blend, Yearly};
use crate::demography::{Age, ByAge, Year};
use crate::error::Result;
use crate::input::Measure;
use crate::scenario::Cohorts;
use std::collections::BTreeMap;

/// A cohort past the age by which this share of births is over has too few left to adjust.
const MOSTLY_OVER: f64 = 2.0 / 3.0;
/// A cohort is complete at the age by which this share of births is over.
const OVER: f64 = 0.9999;
/// A cohort whose remaining births change by more than this factor gets a warning.
const LARGE_FACTOR: f64 = 1.5;
const HIGHEST_COMPLETED: f64 = 25.0;

/// The rates of the years after the base.
pub(super) struct Projected {
    base_year: Year,
    years: Vec<ByAge>,
}

/// The rates before any cohort is adjusted.
struct Provisional<'a> {
    keys: &'a Cohorts,
    /// From the base year backwards, over a whole life.
    past: Vec<ByAge>,
    ultimate: ByAge,
}

impl Projected {
    /// `observed` gives the rates up to the base year, and `span` the years of their table.
    pub fn new(
        tables: &mut Tables,
        keys: &Cohorts,
        span: Option<(Year, Year)>,
        observed: impl Fn(Year) -> ByAge,
    ) -> Result<Self> {
        let (scenario, base_year) = (tables.scenario, keys.base_year);
        let refuse = |key: &str, cause| scenario.error(&format!("fertility.cohorts.{key}"), cause);
        let base = observed(base_year);
        if let Some((first, last)) = span.filter(|span| !(span.0..=span.1).contains(&base_year)) {
            let cause = format!("is {base_year}, but the birth rates run from {first} to {last}");
            return Err(refuse("base_year", cause));
        }
        let Some(base_mean) = base.mean_age() else {
            return Err(refuse("base_year", format!("is {base_year}, when nobody has a child")));
        };
        let cohort_aged = |age: Age| base_year + -age.0;
        let settled = cohort_aged(age_when_over(&base, MOSTLY_OVER));
        let complete = cohort_aged(age_when_over(&base, OVER));
        let oldest_used = keys.pattern_cohorts.map_or(settled, |count| complete + (1 - count));
        let needed = oldest_used + age_when_over(&base, 0.01).0;
        tables.notes.extend(span.into_iter().flat_map(|span| span_notes(span, needed, base_year)));
        if scenario.fertility.as_ref().is_some_and(|keys| keys.total_fertility.is_some()) {
            let note = format!("fertility.cohorts: `total_fertility` holds only up to {base_year}");
            tables.notes.push(note);
        }

        let pattern = match keys.pattern_cohorts {
            Some(_) => mean_pattern(oldest_used.through(complete), |y| observed(y.min(base_year))),
            None => base,
        };
        if pattern.total() == 0.0 {
            return Err(refuse("pattern_cohorts", "names cohorts that had no children".into()));
        }
        // A year's total fertility is about the completed fertility of the cohort at the mean age.
        let mean_age = pattern.mean_age().unwrap_or(base_mean) as i16;
        let ultimate_cohort = (keys.ultimate_year + -mean_age).max(settled + 1);
        let given = tables.series(&keys.completed, &[Measure::Rates, Measure::Numbers])?;
        let points = given.entries().iter().map(|&(born, n)| (born.unwrap_or(ultimate_cohort), n));
        let mut path: BTreeMap<Year, f64> = points.collect();
        if path.values().any(|&births| births > HIGHEST_COMPLETED) {
            let cause = "looks like the wrong unit; give births per woman".into();
            return Err(refuse("completed", cause));
        }
        if let Some(born) = path.keys().find(|&&born| born <= settled) {
            return Err(refuse(
                "completed",
                format!(
                    "is by year of birth, and starts at {born}; women born up to {settled} have \
                     had most of their children by {base_year}, so start it later"
                ),
            ));
        }
        let provisional = Provisional {
            keys,
            past: Age::living().map(|age| observed(cohort_aged(age))).collect(),
            ultimate: pattern.scaled(given.at(ultimate_cohort) / pattern.total()),
        };
        path.insert(settled, provisional.births(settled).completed());
        let path = Yearly::of_years(path);

        let (mut adjustments, mut doubt) = (BTreeMap::new(), None);
        for born in (settled + 1).through(scenario.end_year) {
            let (births, wanted) = (provisional.births(born), path.at(born));
            let change = wanted - births.completed();
            let k = if change.abs() < 1e-12 { 0.0 } else { change / births.adjustable };
            if !k.is_finite() || k < -1.0 - 1e-9 {
                return Err(refuse(
                    "completed",
                    format!(
                        "cannot reach {wanted:.2} for the women born in {born}, who have {:.2} \
                         children by {base_year}; give another value or a later `ultimate_year`",
                        births.so_far
                    ),
                ));
            }
            let factor = 1.0 + change / births.to_come;
            if k != 0.0 && !(1.0 / LARGE_FACTOR..=LARGE_FACTOR).contains(&factor) {
                doubt.get_or_insert(format!(
                    "fertility.cohorts: to reach {wanted:.2} children, the women born in {born} \
                     need {factor:.2} times the births that the years' trend gives them"
                ));
            }
            adjustments.insert(born, k);
        }
        tables.notes.extend(doubt);
        let years = (base_year + 1).through(scenario.end_year).map(|year| {
            ByAge::from_fn(|age| {
                let k = adjustments.get(&(year + -age.0)).unwrap_or(&0.0);
                provisional.rate(year, age) * (1.0 + k * provisional.progress(year)).max(0.0)
            })
        });
        Ok(Self { base_year, years: years.collect() })
    }

    /// Nothing up to the base year.
    pub fn at(&self, year: Year) -> Option<ByAge> {
        self.years.get(usize::try_from(year - self.base_year - 1).ok()?).copied()
    }
}

/// One cohort's births per woman, at the provisional rates.
#[derive(Default)]
struct Births {
    so_far: f64,
    to_come: f64,
    /// Those to come, each weighted by its year's progress.
    adjustable: f64,
}

impl Births {
    fn completed(&self) -> f64 {
        self.so_far + self.to_come
    }
}

impl Provisional<'_> {
    /// The share of the way from the base to the ultimate year.
    fn progress(&self, year: Year) -> f64 {
        let since_base = |year: Year| f64::from(year - self.keys.base_year);
        (since_base(year) / since_base(self.keys.ultimate_year)).min(1.0)
    }

    fn rate(&self, year: Year, age: Age) -> f64 {
        self.past[0][age].toward(&self.ultimate[age], self.progress(year))
    }

    fn births(&self, born: Year) -> Births {
        let mut births = Births::default();
        for (age, year) in Age::living().map(|age| (age, born + age.0)) {
            match usize::try_from(self.keys.base_year - year) {
                Ok(back) => births.so_far += self.past[back][age],
                Err(_) => {
                    births.to_come += self.rate(year, age);
                    births.adjustable += self.rate(year, age) * self.progress(year);
                }
            }
        }
        births
    }
}

/// The age by the end of which `share` of a schedule's births are over.
fn age_when_over(rates: &ByAge, share: f64) -> Age {
    let mut left = share * rates.total();
    let age = Age::living().find(|&age| {
        left -= rates[age];
        left <= 0.0
    });
    age.unwrap_or(Age::OLDEST)
}

/// The sum of the cohorts' distributions of births by age.
fn mean_pattern(cohorts: impl Iterator<Item = Year>, rates: impl Fn(Year) -> ByAge) -> ByAge {
    let mut pattern = ByAge::ZERO;
    for born in cohorts {
        let own = ByAge::from_fn(|age| rates(born + age.0)[age]);
        if own.total() > 0.0 {
            pattern.add_scaled(&own, 1.0 / own.total());
        }
    }
    pattern
}

/// Where the table's years are not those from `needed` to the base.
fn span_notes((first, last): (Year, Year), needed: Year, base: Year) -> Vec<String> {
    let short = format!(
        "fertility.cohorts: the cohorts' births go back to {needed}, and the rates of {first} \
         stand in for the years before it"
    );
    let replaced =
        format!("fertility.cohorts: after {base} the cohorts take the place of the table's years");
    [(first > needed, short), (last > base, replaced)]
        .into_iter()
        .filter_map(|(applies, note)| applies.then_some(note))
        .collect()
}
