//! A survey's children per married couple, and the population of its years before the start.

use super::tables::{Tables, ages_of};
use super::yearly::Yearly;
use super::{Rates, population};
use crate::demography::{AgeGroup, ByAge, BySex, Marital, Sex, Year};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, StockDate, Table};
use crate::scenario::Children;
use std::collections::{BTreeMap, BTreeSet};

const SURVEY: Schema = Schema {
    year: Need::Required,
    number_columns: &["children"],
    ..Schema::new(Purpose::Other, &[Measure::Numbers])
};
/// A line through fewer years would fit whatever the survey said.
const FEWEST_YEARS: usize = 3;
/// Reverse survival holds the shares married, which is tolerable for no longer than this.
const LONGEST_REVERSE_SURVIVAL: i16 = 20;

#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// Those that the regression uses.
    pub means: Vec<SurveyMean>,
    /// A mean's year before the start that is not here is reached by reverse survival.
    pub history: BTreeMap<Year, PastPopulation>,
}

/// Children per married couple with children.
#[derive(Clone, Copy, Debug)]
pub struct SurveyMean {
    pub year: Year,
    pub householder: AgeGroup,
    pub children: f64,
}

#[derive(Clone, Debug)]
pub struct PastPopulation {
    pub people: BySex<ByAge>,
    pub husbands: ByAge,
}

pub(super) fn read(tables: &mut Tables, keys: &Children, rates: &Rates) -> Result<Survey> {
    let Some(spec) = &keys.survey else { return Ok(Survey::default()) };
    let table = tables.read(spec, &SURVEY)?;
    let (start, end) = (tables.scenario.start_year, tables.scenario.end_year);
    let earlier = table.rows.iter().filter_map(|row| row.year).filter(|&year| year < start);
    let history = history(tables, keys, earlier.collect(), rates)?;

    let mut groups = BTreeMap::<AgeGroup, Vec<&Row>>::new();
    table.rows.iter().for_each(|row| groups.entry(ages_of(row)).or_default().push(row));
    let (mut means, reach) = (Vec::new(), start + -LONGEST_REVERSE_SURVIVAL);
    for (householder, rows) in groups {
        if householder.first.0 % 5 != 0 || householder.last.is_some_and(|last| last.0 % 5 != 4) {
            let cause = format!("{householder} is not made of five-year groups, such as 25-29");
            return Err(rows[0].error(cause));
        }
        let since = |first: Year| -> Vec<SurveyMean> {
            let known = |year: &Year| (first..=end).contains(year) || history.contains_key(year);
            let mean = |row: &&Row| {
                Some(SurveyMean { year: row.year.filter(known)?, householder, children: row.value })
            };
            rows.iter().filter_map(mean).collect()
        };
        let mut used = since(start);
        if used.len() < FEWEST_YEARS {
            used = since(reach);
        }
        if used.len() < FEWEST_YEARS {
            return Err(rows[0].error(format!(
                "the regression needs {FEWEST_YEARS} years of the survey from {reach} to {end}, \
                 and ages {householder} have {}; `children.history` gives the population of \
                 earlier years",
                used.len()
            )));
        }
        means.extend(used);
    }
    let survey = Survey { means, history };
    note_earlier_years(tables, &table, &survey);
    Ok(survey)
}

/// The population in those of `years` that its table spans.
fn history(
    tables: &mut Tables,
    keys: &Children,
    years: BTreeSet<Year>,
    rates: &Rates,
) -> Result<BTreeMap<Year, PastPopulation>> {
    let scenario = tables.scenario;
    let Some(&first) = years.first() else { return Ok(BTreeMap::new()) };
    let need = if keys.history.is_some() { Need::Required } else { Need::Optional };
    let schema = Schema { year: need, marital: need, cohabiting: true, ..population::SCHEMA };
    let table =
        tables.read(keys.history.as_ref().unwrap_or(&scenario.population.table), &schema)?;
    let rows = Yearly::of_rows(&table.rows).within(first + -1, scenario.start_year);
    let spanned = |year: &Year| rows.span().is_some_and(|span| (span.0..=span.1).contains(year));
    let years: Vec<Year> = years.into_iter().filter(spanned).collect();
    if years.is_empty() || table.rows[0].marital.is_none() {
        if keys.history.is_some() {
            tables.note(&table, "it spans none of the survey's years before the start");
        }
        return Ok(BTreeMap::new());
    }
    let counts = rows.try_map(|rows| {
        let people = population::single_ages(rows, &rates.years[0].mortality.probability)?;
        let [men, women] = people.0.each_ref().map(|by_marital| ByAge::sum_of(by_marital));
        let husbands = people[Sex::Male][Marital::Married as usize];
        if women.total() == 0.0 || husbands.total() == 0.0 {
            return Err(rows[0].error("this year lacks the women or the married men"));
        }
        Ok([men, women, husbands])
    })?;
    let half_years = |date| if date == StockDate::July { 0.5 } else { 0.0 };
    let shift = half_years(scenario.reference_date) - half_years(table.stock_date);
    let population = |year: Year| {
        let [men, women, husbands] = counts.at_time(f64::from(year.0) + shift);
        (year, PastPopulation { people: BySex([men, women]), husbands })
    };
    Ok(years.into_iter().map(population).collect())
}

fn note_earlier_years(tables: &mut Tables, table: &Table, survey: &Survey) {
    let start = tables.scenario.start_year;
    let uncounted = |year: &Year| *year < start && !survey.history.contains_key(year);
    let estimated: BTreeSet<Year> = survey.means.iter().map(|m| m.year).filter(uncounted).collect();
    let unused = table.rows.iter().filter_map(|row| row.year).filter(uncounted);
    let unused: BTreeSet<Year> = unused.filter(|year| !estimated.contains(year)).collect();
    let reverse = "is estimated by reverse survival, with the starting shares married and no \
                   migration, so the regression is rough";
    for (years, fate) in [(estimated, reverse), (unused, "is unknown, so they are not used")] {
        if let Some((first, last)) = years.first().zip(years.last()) {
            let remark = format!(
                "the population of its years {first} to {last} {fate}; `children.history` gives it"
            );
            tables.note(table, remark);
        }
    }
}
