//! The summary measures of Study 112 (Tables 5, 9 and 22 to 25) and Study 84 (Tables 6 and 7).

use crate::demography::{
    Age, AgeGroup, ByAge, BySex, LifeFunctions, Marital, Sex, SexClass, Status, Year,
};
use crate::model::{Event, Ledger};
use crate::rates::{Rates, StandardPopulation, YearRates};
use crate::table::Table;

const RETIREMENT_AGES: [i16; 6] = [62, 66, 67, 70, 72, 75];
const DEPENDENCY_TARGETS: [f64; 3] = [0.20, 0.25, 0.30];
/// At an age with fewer agents than this, a simulation's indicator takes the scenario's rate.
const FEWEST_AT_RISK: f64 = 10.0;

const HEADER: &str = "year,life_expectancy_male,life_expectancy_female,life_expectancy_65_male,\
life_expectancy_65_female,total_fertility,median_age,median_age_65_plus,age_0_19,age_20_64,age_65_plus,\
aged_dependency_ratio,total_dependency_ratio,disunity_ratio,aged_dependency_62,aged_dependency_66,\
aged_dependency_67,aged_dependency_70,aged_dependency_72,aged_dependency_75,retirement_age_20,\
retirement_age_25,retirement_age_30,age_sex_adjusted_death_rate,age_adjusted_death_rate_male,\
age_adjusted_death_rate_female,crude_marriage_rate,marriage_rate_unmarried_women,\
marriage_rate_unmarried_women_15_44,crude_divorce_rate,divorce_rate_married_women";

/// For a simulation, whose agents each stand for `weight` people, mortality and total
/// fertility are measured from its deaths and births. For a projection they are the rates' own.
pub fn indicators(ledger: &Ledger<f64>, rates: &Rates, weight: Option<f64>) -> Table {
    let mut rows = Table::new("indicators", HEADER);
    let standard = rates.standard.as_deref().cloned();
    let standard = standard.unwrap_or_else(|| StandardPopulation::of(&rates.start));
    for (year, rates) in ledger.layout.years().zip(&rates.years) {
        let measured = weight
            .map(|weight| BySex::from_fn(|sex| share_dying(ledger, year, sex, rates, weight)));
        let expectancies = Sex::ALL.map(|sex| match &measured {
            Some(dying) => expectancies(&dying[sex]),
            None => [Age(0), Age(65)].map(|age| rates.mortality.life_expectancy[sex][age]),
        });
        let fertility = weight.map_or(rates.fertility.rate.total(), |weight| {
            measured_fertility(ledger, year, rates, weight)
        });
        rows.cell(year)
            .cells([0, 1].into_iter().flat_map(|at| expectancies.map(|sex| sex[at])))
            .cell(fertility);

        let people = ledger.people(year, |_, _| true);
        let [young, working, aged] =
            [AgeGroup::closed(0, 19), AgeGroup::closed(20, 64), AgeGroup::open(65)]
                .map(|group| people.total_in(group));
        let [_, married, widowed, divorced] =
            Marital::ALL.map(|m| ledger.people(year, |_, s| s.legal() == m).total());
        rows.cells([0, 65].map(|from| median_age(&people, AgeGroup::open(from))));
        rows.cells([
            young,
            working,
            aged,
            aged / working,
            (young + aged) / working,
            divorced / (married + widowed),
        ]);
        rows.cells(RETIREMENT_AGES.map(|age| aged_dependency(&people, Age(age))));
        rows.cells(DEPENDENCY_TARGETS.map(|target| retirement_age(&people, target)));

        let adjusted = standard.adjust(&BySex::from_fn(|sex| {
            life_table(rates, sex, measured.as_ref().map(|dying| &dying[sex]))
        }));
        rows.cell(adjusted.age_sex_adjusted).cells(adjusted.age_adjusted.0);
        rows.cells(crude_union_rates(ledger, year)).end_row();
    }
    rows
}

/// The life table of the rates, or with the shares of each cohort that were `measured` to die.
fn life_table(rates: &YearRates, sex: Sex, measured: Option<&ByAge>) -> LifeFunctions {
    let given = &rates.mortality.probability[sex];
    let table = LifeFunctions::new(given, &rates.mortality.life_expectancy[sex]);
    match measured {
        Some(measured) => table.with_cohort_deaths(&measured.over(given)),
        None => table,
    }
}

/// Marriages per person, and brides of any age per unmarried woman of 15 and over and of 15 to 44.
/// Divorces per person, and women who divorce per married woman. All are counted at mid-year.
fn crude_union_rates(ledger: &Ledger<f64>, year: Year) -> [f64; 5] {
    let female = |group: SexClass| group.sex() == Sex::Female;
    let mid_year = |keep: &dyn Fn(SexClass, Status) -> bool| {
        ledger.people(year, keep).plus(&ledger.people(year + 1, keep)).scaled(0.5)
    };
    let everyone = mid_year(&|_, _| true).total();
    let unmarried = mid_year(&|group, status| female(group) && status != Status::Married);
    let wives = mid_year(&|group, status| female(group) && status == Status::Married).total();
    let of_couples = |event| ledger.events(year, event, |_| true).total() / 2.0;
    let of_women = |event| ledger.events(year, event, female).total();
    [
        of_couples(Event::Marriage) / everyone,
        of_women(Event::Marriage) / unmarried.total_in(AgeGroup::open(15)),
        of_women(Event::Marriage) / unmarried.total_in(AgeGroup::closed(15, 44)),
        of_couples(Event::Divorce) / everyone,
        of_women(Event::Divorce) / wives,
    ]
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

/// The share of each cohort that died in the year.
fn share_dying(
    ledger: &Ledger<f64>,
    year: Year,
    sex: Sex,
    rates: &YearRates,
    weight: f64,
) -> ByAge {
    let is = |group: SexClass| group.sex() == sex;
    let [deaths, arrivals, departures] =
        [Event::Death, Event::Immigration, Event::Emigration].map(|e| ledger.events(year, e, is));
    let mut at_risk = ledger.people(year, |group, _| is(group));
    let infants = ledger.people(year + 1, |group, _| is(group))[Age(0)];
    at_risk[Age::NEWBORN] =
        infants + deaths[Age::NEWBORN] + departures[Age::NEWBORN] - arrivals[Age::NEWBORN];
    ByAge::from_fn(|age| match at_risk[age] >= FEWEST_AT_RISK * weight {
        true => deaths[age] / at_risk[age],
        false => rates.mortality.probability[sex][age],
    })
}

/// At birth and at 65, from the share of each cohort that is `dying` in the year.
fn expectancies(dying: &ByAge) -> [f64; 2] {
    let (mut lived, mut alive) = (ByAge::ZERO, 1.0);
    for age in Age::NEWBORN.through(Age::OLDEST - 1) {
        alive *= 1.0 - dying[age];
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
