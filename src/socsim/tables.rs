//! A job's schedules as the tables of a scenario.
//!
//! SOCSIM gives each marital status its own rates, and marries women at a rate whatever the number
//! of men. A scenario has a rate for each age and sex, which the statuses share out, and a two-sex
//! market. The two agree once the rates are weighted by the population that they produce.

use super::founders::Founders;
use super::schedules::Schedules;
use crate::demography::{Age, ByAge, Marital, Sex, Year};
use crate::model::Ledger;
use std::fmt::Write;

const YOUNGEST_MOTHER: Age = Age(10);
/// SOCSIM's default.
const YOUNGEST_GROOM: Age = Age(15);

/// The years of a job, and the population that its tables last produced.
pub(super) struct Tables<'a> {
    pub start: Year,
    pub years: &'a [Schedules],
    pub projection: Option<&'a Ledger<f64>>,
}

/// `value` to nine decimals, which keeps rounding noise out of the tables.
pub(super) fn figure(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}

/// Whether the statuses' rates differ.
pub(super) fn differ(rates: &[ByAge]) -> bool {
    rates.iter().any(|of_status| *of_status != rates[0])
}

pub(super) fn population(founders: &Founders) -> String {
    let mut text = String::from("age,sex,marital,persons\n");
    let counts = || founders.people.0.iter().flatten();
    let oldest =
        Age::living().rfind(|&age| counts().any(|count| count[age] > 0.0)).unwrap_or(Age(0));
    for (age, sex) in Age(0)
        .through(oldest + 1)
        .take(Age::COUNT - 1)
        .flat_map(|age| Sex::ALL.map(|sex| (age, sex)))
    {
        for marital in Marital::ALL {
            let persons = founders.people[sex][marital as usize][age];
            let _ = writeln!(text, "{age},{},{},{persons}", sex.name(), marital.name());
        }
    }
    text
}

pub(super) fn couples(founders: &Founders) -> String {
    let rows = founders
        .couples
        .iter()
        .map(|((husband, wife), count)| format!("{husband},{wife},{count}\n"));
    "husband_age,wife_age,persons\n".to_owned() + &rows.collect::<String>()
}

/// A table of differentials, from each sex's rates by `Marital`.
pub(super) fn relative(rates: [&[ByAge]; 2]) -> String {
    let mut text = String::from("age,sex,marital,relative\n");
    for (sex, rates) in Sex::ALL.into_iter().zip(rates) {
        for marital in Marital::ALL.into_iter().filter(|&marital| (marital as usize) < rates.len())
        {
            for age in Age::living() {
                let highest = rates.iter().map(|rates| rates[age]).fold(0.0, f64::max);
                let relative =
                    if highest > 0.0 { rates[marital as usize][age] / highest } else { 1.0 };
                let _ =
                    writeln!(text, "{age},{},{},{}", sex.name(), marital.name(), figure(relative));
            }
        }
    }
    text
}

impl Tables<'_> {
    pub fn mortality(&self) -> String {
        self.by_year("age,sex,probability", 1, |year, schedules| {
            let mut rows = Vec::new();
            for sex in Sex::ALL {
                let hazard = self.weighted(year, sex, &schedules.death[sex]);
                for age in Age::living() {
                    let probability = figure(-libm::expm1(-hazard[age]));
                    rows.push(format!("{age},{},{probability}", sex.name()));
                    if probability == 1.0 {
                        break;
                    }
                }
            }
            rows
        })
    }

    pub fn fertility(&self) -> String {
        self.by_year("age,rate", 1, |year, schedules| {
            let rates = self.weighted(year, Sex::Female, &schedules.birth);
            let last = Age::living().rfind(|&age| figure(rates[age]) > 0.0).unwrap_or(Age(0));
            let ages = YOUNGEST_MOTHER.through(last.max(Age(54)));
            ages.map(|age| format!("{age},{}", figure(rates[age]))).collect()
        })
    }

    /// Geometric rates under which women marry at their own rates, to men whose ages follow the
    /// normal distribution of `gap`.
    pub fn marriage(&self, (mean, deviation): (f64, f64)) -> String {
        /// How far the rates make up for a shortage of men, which leaves SOCSIM's women single too.
        const MOST_PRESSURE: f64 = 3.0;
        let deviation = deviation.max(0.5);
        self.by_year("husband_age,wife_age,rate", 5, |year, schedules| {
            let rates = self.weighted(year, Sex::Female, &schedules.marriage[..3]);
            let [men, women] = Sex::ALL.map(|sex| {
                ByAge::from_fn(|age| self.people(year, sex, age)[..3].iter().sum::<f64>())
            });
            let mut rows = Vec::new();
            for wife in YOUNGEST_MOTHER.through(Age::OLDEST).filter(|&age| figure(rates[age]) > 0.0)
            {
                let distance = |husband: Age| (f64::from(husband.0 - wife.0) - mean) / deviation;
                let husbands = YOUNGEST_GROOM
                    .through(Age::OLDEST)
                    .filter(|&husband| distance(husband).abs() <= 3.0);
                let weights = husbands.map(|husband| {
                    (husband, libm::exp(-distance(husband) * distance(husband) / 2.0))
                });
                let total: f64 = weights.clone().map(|(_, weight)| weight).sum();
                let grooms: f64 = weights
                    .clone()
                    .map(|(husband, weight)| weight / total * men[husband].sqrt())
                    .sum();
                // Marriages are rate × sqrt(men × women), and must add up to the women's rate × women.
                let pressure = if grooms > 0.0 && women[wife] > 0.0 {
                    (women[wife].sqrt() / grooms).min(MOST_PRESSURE)
                } else {
                    1.0
                };
                let rate = |weight: f64| figure((rates[wife] * pressure * weight / total).min(5.0));
                rows.extend(
                    weights.map(|(husband, weight)| format!("{husband},{wife},{}", rate(weight))),
                );
            }
            if rows.is_empty() {
                rows.push(format!("{YOUNGEST_GROOM}+,{YOUNGEST_GROOM}+,0"));
            }
            rows
        })
    }

    pub fn divorce(&self) -> String {
        self.by_year("husband_age,wife_age,rate", 1, |_, schedules| {
            let wives = YOUNGEST_MOTHER.through(Age::OLDEST);
            wives
                .map(|wife| format!("14-119,{wife},{}", figure(schedules.divorce[wife].min(5.0))))
                .collect()
        })
    }

    /// A table of the years that interpolation cannot supply: both sides of every change of the
    /// job's rates, and otherwise at most every `step`th year.
    fn by_year(
        &self,
        header: &str,
        step: usize,
        rows: impl Fn(Year, &Schedules) -> Vec<String>,
    ) -> String {
        let is_due = |at: usize| {
            at.is_multiple_of(step)
                || [at - 1, at + 1]
                    .iter()
                    .any(|&other| self.years.get(other) != Some(&self.years[at]))
        };
        let due = (0..self.years.len()).filter(|&at| is_due(at));
        let years: Vec<_> = due
            .map(|at| (self.start + at as i16, rows(self.start + at as i16, &self.years[at])))
            .collect();
        let alike: Vec<_> = years.chunk_by(|one, other| one.1 == other.1).collect();
        if let [[(_, rows), ..]] = alike[..] {
            return format!("{header}\n{}\n", rows.join("\n"));
        }
        let mut text = format!("year,{header}\n");
        for (year, rows) in
            alike.iter().flat_map(|years| years.iter().step_by((years.len() - 1).max(1)))
        {
            rows.iter().for_each(|row| _ = writeln!(text, "{year},{row}"));
        }
        text
    }

    /// The mid-year population by `Marital`; none before the first projection.
    fn people(&self, year: Year, sex: Sex, age: Age) -> [f64; 4] {
        let mut people = [0.0; 4];
        let Some(ledger) = self.projection else { return people };
        for (marital, group) in Marital::ALL.into_iter().flat_map(|marital| {
            ledger.layout.sex_classes_of(sex).map(move |group| (marital, group))
        }) {
            let count = |year| ledger.stock(year, group, marital.into())[age];
            people[marital as usize] += (count(year) + count(year + 1)) / 2.0;
        }
        people
    }

    /// The mean of the first statuses' rates, over the people who have those statuses.
    fn weighted(&self, year: Year, sex: Sex, rates: &[ByAge]) -> ByAge {
        if !differ(rates) {
            return rates[0];
        }
        ByAge::from_fn(|age| {
            let people = &self.people(year, sex, age)[..rates.len()];
            let (total, events): (f64, f64) = (
                people.iter().sum(),
                people.iter().zip(rates).map(|(people, rates)| people * rates[age]).sum(),
            );
            if total > 0.0 { events / total } else { rates[Marital::Single as usize][age] }
        })
    }
}
