//! The summary measures of Study 112: Tables 9 and 22 to 25.

use super::{Csv, File};
use crate::demography::{Age, AgeGroup, ByAge, Group, Marital, Sex, Year};
use crate::model::{Event, Ledger};
use crate::rates::{Rates, YearRates};

const RETIREMENT_AGES: [i16; 6] = [62, 66, 67, 70, 72, 75];
const DEPENDENCY_TARGETS: [f64; 3] = [0.20, 0.25, 0.30];
/// At an age with fewer agents than this, a simulation's indicator takes the scenario's rate.
const FEWEST_AT_RISK: f64 = 10.0;

const HEADER: &str = "year,life_expectancy_male,life_expectancy_female,life_expectancy_65_male,\
life_expectancy_65_female,total_fertility,median_age,median_age_65_plus,age_0_19,age_20_64,age_65_plus,\
aged_dependency_ratio,total_dependency_ratio,disunity_ratio,aged_dependency_62,aged_dependency_66,\
aged_dependency_67,aged_dependency_70,aged_dependency_72,aged_dependency_75,retirement_age_20,\
retirement_age_25,retirement_age_30";

/// For a simulation, whose agents each stand for `weight` people, life expectancy and total
/// fertility are measured from its deaths and births. For a projection they are the rates' own.
pub fn indicators(ledger: &Ledger<f64>, rates: &Rates, weight: Option<f64>) -> File {
    let mut csv = Csv::new("indicators.csv", HEADER);
    for (year, rates) in ledger.layout.years().zip(&rates.years) {
        let expectancies = Sex::ALL.map(|sex| match weight {
            Some(weight) => measured_expectancies(ledger, year, sex, rates, weight),
            None => [Age(0), Age(65)].map(|age| rates.mortality.life_expectancy[sex][age]),
        });
        let fertility = weight.map_or(rates.fertility.rate.total(), |weight| {
            measured_fertility(ledger, year, rates, weight)
        });
        csv.cell(year)
            .cells([0, 1].into_iter().flat_map(|at| expectancies.map(|sex| sex[at])))
            .cell(fertility);

        let people = ledger.people(year, |_, _| true);
        let [young, working, aged] =
            [AgeGroup::closed(0, 19), AgeGroup::closed(20, 64), AgeGroup::open(65)]
                .map(|group| people.total_in(group));
        let [_, married, widowed, divorced] =
            Marital::ALL.map(|m| ledger.people(year, |_, s| s.legal() == m).total());
        csv.cells([0, 65].map(|from| median_age(&people, AgeGroup::open(from))));
        csv.cells([
            young,
            working,
            aged,
            aged / working,
            (young + aged) / working,
            divorced / (married + widowed),
        ]);
        csv.cells(RETIREMENT_AGES.map(|age| aged_dependency(&people, Age(age))));
        csv.cells(DEPENDENCY_TARGETS.map(|target| retirement_age(&people, target))).end_row();
    }
    csv.finish()
}

fn median_age(people: &ByAge, group: AgeGroup) -> Option<f64> {
    let mut left = people.total_in(group) / 2.0;
    group.ages().find_map(|age| {
        left -= people[age];
        (left < 0.0).then(|| f64::from(age.0) + 1.0 + left / people[age])
    })
}

fn aged_dependency(people: &ByAge, retirement: Age) -> f64 {
    people.total_in(AgeGroup::open(retirement.0))
        / people.total_in(AgeGroup::closed(20, retirement.0 - 1))
}

/// The whole age of retirement whose aged dependency ratio is nearest to `target`.
fn retirement_age(people: &ByAge, target: f64) -> Option<Age> {
    let ratio = |age| aged_dependency(people, age);
    let age = Age(22).through(Age::OLDEST).find(|&age| ratio(age) <= target)?;
    Some(if ratio(age - 1) - target < target - ratio(age) { age - 1 } else { age })
}

/// At birth and at 65, from the share of each cohort that died in the year.
fn measured_expectancies(
    ledger: &Ledger<f64>,
    year: Year,
    sex: Sex,
    rates: &YearRates,
    weight: f64,
) -> [f64; 2] {
    let is = |group: Group| group.sex() == sex;
    let [deaths, arrivals, departures] =
        [Event::Death, Event::Immigration, Event::Emigration].map(|e| ledger.events(year, e, is));
    let mut at_risk = ledger.people(year, |group, _| is(group));
    let infants = ledger.people(year + 1, |group, _| is(group))[Age(0)];
    at_risk[Age::NEWBORN] =
        infants + deaths[Age::NEWBORN] + departures[Age::NEWBORN] - arrivals[Age::NEWBORN];
    let (mut lived, mut alive) = (ByAge::ZERO, 1.0);
    for age in Age::NEWBORN.through(Age::OLDEST - 1) {
        let measured = at_risk[age] >= FEWEST_AT_RISK * weight;
        alive *= 1.0
            - if measured {
                deaths[age] / at_risk[age]
            } else {
                rates.mortality.probability[sex][age]
            };
        lived[age + 1] = alive;
    }
    [lived.total(), lived.total_in(AgeGroup::open(65)) / ((lived[Age(64)] + lived[Age(65)]) / 2.0)]
}

fn measured_fertility(ledger: &Ledger<f64>, year: Year, rates: &YearRates, weight: f64) -> f64 {
    let [now, next] =
        [year, year + 1].map(|year| ledger.people(year, |group, _| group.sex() == Sex::Female));
    let (births, given) = (ledger.events(year, Event::Birth, |_| true), &rates.fertility.rate);
    let rate = |age: Age| match (now[age] + next[age + 1]) / 2.0 {
        women if women >= FEWEST_AT_RISK * weight => births[age] / women,
        _ => (given[age] + given[age + 1]) / 2.0,
    };
    Age(0).through(Age::OLDEST - 1).map(rate).sum()
}
