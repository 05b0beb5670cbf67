//! Net migration by the forward residual method: what is left of the change between two counts once
//! births and deaths have been taken out, cohort by cohort.
//!
//! Between counts that are several years apart, each cohort gains the same number in every year.

use super::Work;
use crate::demography::{Age, ByAge, BySex, Sex};
use crate::error::Result;
use crate::model::{Step, births, steps};
use crate::rates::{self, Count, Migration, Timing, YearRates};

/// After the last count, migration is the mean of so many years before it.
const YEARS_AVERAGED: usize = 5;
/// Migrants' births feed back on the youngest cohorts, so the solution is found by iteration.
const MOST_ITERATIONS: usize = 50;
/// As a share of the population.
const TOLERANCE: f64 = 1e-10;

type People = BySex<ByAge>;

pub(super) fn derive_migration(work: &mut Work) -> Result<()> {
    let scenario = work.scenario;
    let Some(settings) = scenario.migration.as_ref().filter(|keys| keys.residual) else {
        return Ok(());
    };
    let counts = rates::later_counts(scenario, &work.rates.years[0].mortality.probability)?;
    let Some(last_count) = counts.last().map(|count| count.year) else {
        let cause = format!("needs a population table with a count after {}", scenario.start_year);
        return Err(scenario.error("migration.residual", cause));
    };
    let census = work.rates.start.census();
    let mut people = BySex::from_fn(|sex| census.sum(|group, _| group.sex() == sex));
    let mut net: Vec<People> = Vec::new();
    let (years, timing) = (&mut work.rates.years, work.rates.rules.timing);
    for count in &counts {
        // If the run ends before the count, its last rates hold until then.
        let between = net.len()..(count.year - scenario.start_year) as usize;
        let between: Vec<_> = between.map(|index| &years[index.min(years.len() - 1)]).collect();
        net.extend(reach(&mut people, count, &between, timing));
    }
    if net.len() < years.len() && settings.table.is_none() {
        let recent = &net[net.len().saturating_sub(YEARS_AVERAGED)..];
        let mut mean = People::default();
        for (flow, sex) in recent.iter().flat_map(|flow| Sex::ALL.map(|sex| (flow, sex))) {
            mean[sex].add_scaled(&flow[sex], 1.0 / recent.len() as f64);
        }
        work.notes.push(format!(
            "the population's last count is of {last_count}, so from then on net migration is the \
             mean of the {} year(s) before; `migration.table` gives another",
            recent.len()
        ));
        net.resize(years.len(), mean);
    }
    for (rates, net) in years.iter_mut().zip(net) {
        let part = |sign: f64| BySex::from_fn(|sex| net[sex].map(|net| (sign * net).max(0.0)));
        rates.migration = Migration { arrivals: part(1.0), departures: part(-1.0) };
    }
    Ok(())
}

/// Carries `people` through `years` to `count`, and returns each year's net migrants by age on 1 January.
fn reach(people: &mut People, count: &Count, years: &[&YearRates], timing: Timing) -> Vec<People> {
    // By age at the count: a cohort's yearly migrants, and how many are left then of one a year.
    let mut yearly = People::default();
    let one_a_year = ByAge::from_fn(|age| f64::from(age < Age::OLDEST));
    let left = BySex::from_fn(|sex| {
        let through =
            |left: ByAge, year: &&YearRates| survivors(&left, year, sex).plus(&one_a_year).aged();
        years.iter().fold(ByAge::ZERO, through)
    });
    let start = *people;
    let mut net = Vec::new();
    for _ in 0..MOST_ITERATIONS {
        net = (1..=years.len() as i16)
            .rev()
            .map(|ahead| BySex::from_fn(|sex| younger(&yearly[sex], ahead)))
            .collect();
        *people = years
            .iter()
            .zip(&mut net)
            .fold(start, |people, (year, net)| step(people, year, net, timing));
        let gap = BySex::from_fn(|sex| gap(&people[sex], count, sex));
        let size =
            |people: &People| people.0.iter().map(|ages| ages.map(f64::abs).total()).sum::<f64>();
        if size(&gap) <= TOLERANCE * size(people) {
            break;
        }
        Sex::ALL
            .into_iter()
            .for_each(|sex| yearly[sex].add_scaled(&gap[sex].over(&left[sex]), 1.0));
    }
    net
}

/// The same cohorts, `years` earlier.
fn younger(by_age: &ByAge, years: i16) -> ByAge {
    ByAge::from_fn(|age| if age + years <= Age::OLDEST { by_age[age + years] } else { 0.0 })
}

fn survivors(people: &ByAge, year: &YearRates, sex: Sex) -> ByAge {
    people.zip(&year.mortality.probability[sex], |people, dying| people * (1.0 - dying))
}

/// The people who are lacking at each age. A count says nothing of the ages within one of its
/// groups, so there the projected cohorts keep their proportions.
fn gap(projected: &ByAge, count: &Count, sex: Sex) -> ByAge {
    let mut gap = ByAge::ZERO;
    for &group in &count.groups[sex] {
        let (have, want) = (projected.total_in(group), count.people[sex].total_in(group));
        for age in group.ages() {
            gap[age] = if have > 0.0 {
                (want - have) * projected[age] / have
            } else {
                count.people[sex][age]
            };
        }
    }
    gap
}

/// One year of the projection, by age and sex alone. No more of `net` leave than there are.
fn step(mut people: People, year: &YearRates, net: &mut People, timing: Timing) -> People {
    for &step in steps(timing) {
        let born = match step {
            Step::Births(half) => {
                people[Sex::Female].times(&births::chances(&year.fertility.rate, half)).total()
            }
            _ => 0.0,
        };
        for (sex, share) in [
            (Sex::Male, year.fertility.share_of_boys),
            (Sex::Female, 1.0 - year.fertility.share_of_boys),
        ] {
            let (people, dying) = (&mut people[sex], &year.mortality.probability[sex]);
            match step {
                Step::Births(_) => {
                    people[Age::NEWBORN] += born * share * (1.0 - dying[Age::NEWBORN])
                }
                Step::Deaths => {
                    let newborn = people[Age::NEWBORN];
                    *people = survivors(people, year, sex);
                    people[Age::NEWBORN] = newborn;
                }
                Step::Immigration => {
                    net[sex] = net[sex].zip(people, |net, people| net.max(-people));
                    *people = people.plus(&net[sex]);
                }
                _ => {}
            }
        }
    }
    BySex(people.0.map(|people| people.aged()))
}
