//! A survey's children per married couple, and the population of its years before the start.

use super::past_population::{self, History};
use super::rows::ages_of;
use super::tables::Tables;
use super::{Rates, Survey, SurveyMean};
use crate::demography::{Age, AgeGroup, Year};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, Table};
use crate::scenario::Children;
use std::collections::{BTreeMap, BTreeSet};

const SURVEY: Schema = Schema {
    year: Need::Required,
    number_columns: &["children"],
    ..Schema::new(Purpose::Other, &[Measure::Numbers])
};
/// Surveys of families count the children under 18.
pub const OLDEST_AT_HOME: Age = Age(17);
/// A line through fewer years would fit whatever the survey said.
const FEWEST_YEARS: usize = 3;
/// Reverse survival is worse the further back it goes, so it takes the first of these numbers of
/// years that gives a regression.
const REVERSE_SURVIVAL_YEARS: [i16; 3] = [0, 10, 20];

pub(super) fn read(tables: &mut Tables, keys: &Children, rates: &Rates) -> Result<Survey> {
    let Some(spec) = &keys.survey else { return Ok(Survey::default()) };
    let table = tables.read(spec, &SURVEY)?;
    let (start, end) = (tables.scenario.start_year, tables.scenario.end_year);
    let earlier = table.rows.iter().filter_map(|row| row.year).filter(|&year| year < start);
    let mut counted: BTreeSet<Year> = earlier.collect();
    let history = match counted.is_empty() && keys.history.is_none() {
        true => None,
        false => History::read(tables, keys.history.as_ref(), rates)?,
    };
    counted.retain(|&year| history.as_ref().is_some_and(|history| history.spans(year)));

    let mut groups = BTreeMap::<AgeGroup, Vec<&Row>>::new();
    table.rows.iter().for_each(|row| groups.entry(ages_of(row)).or_default().push(row));
    let (mut means, reaches) = (Vec::new(), REVERSE_SURVIVAL_YEARS.map(|years| start + -years));
    for (householder, rows) in groups {
        if householder.first.0 % 5 != 0 || householder.last.is_some_and(|last| last.0 % 5 != 4) {
            let cause = format!("{householder} is not made of five-year groups, such as 25-29");
            return Err(rows[0].error(cause));
        }
        let since = |first: Year| -> Vec<SurveyMean> {
            let known = |year: &Year| (first..=end).contains(year) || counted.contains(year);
            let mean = |row: &&Row| {
                Some(SurveyMean { year: row.year.filter(known)?, householder, children: row.value })
            };
            rows.iter().filter_map(mean).collect()
        };
        let Some(used) = reaches.into_iter().map(since).find(|used| used.len() >= FEWEST_YEARS)
        else {
            let [.., reach] = reaches;
            return Err(rows[0].error(format!(
                "the regression needs {FEWEST_YEARS} years of the survey from {reach} to {end}, \
                 and ages {householder} have {}; `children.history` gives the population of \
                 earlier years",
                since(reach).len()
            )));
        };
        means.extend(used);
    }
    let first = means.iter().map(|mean| mean.year).filter(|&year| year < start).min();
    let first_born = first.map(|year| year.cohort_aged(OLDEST_AT_HOME));
    let past = first_born.map(|year| past_population::since(year, history.as_ref(), rates));
    let survey = Survey { means, counted, past: past.unwrap_or_default() };
    note_earlier_years(tables, &table, &survey);
    Ok(survey)
}

fn note_earlier_years(tables: &mut Tables, table: &Table, survey: &Survey) {
    let start = tables.scenario.start_year;
    let uncounted = |year: &Year| *year < start && !survey.counted.contains(year);
    let estimated: BTreeSet<Year> = survey.means.iter().map(|m| m.year).filter(uncounted).collect();
    let unused = table.rows.iter().filter_map(|row| row.year).filter(uncounted);
    let unused: BTreeSet<Year> = unused.filter(|year| !estimated.contains(year)).collect();
    let reverse = "is estimated by reverse survival, without migration or change in the shares \
                   married, so the regression is rough";
    for (years, fate) in [(estimated, reverse), (unused, "is unknown, so they are not used")] {
        if let Some((first, last)) = years.first().zip(years.last()) {
            let remark = format!(
                "the population of its years {first} to {last} {fate}; `children.history` gives it"
            );
            tables.note(table, remark);
        }
    }
}
