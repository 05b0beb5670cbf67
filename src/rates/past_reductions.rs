//! Average annual reductions in past death rates (Study 112, Table 6): the complement of the
//! exponential of the slope of the least-squares line through their logarithms.

use super::rows::ages_of;
use super::tables::Tables;
use crate::demography::{AgeGroup, Line, Sex, Year};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, Table};
use crate::scenario::History;
use std::collections::{BTreeMap, BTreeSet};

const SCHEMA: Schema = Schema {
    year: Need::Required,
    sex: Need::Required,
    labels: &[("cause", Need::Optional)],
    ..Schema::new(Purpose::Mortality, &[Measure::Rates, Measure::Probabilities])
};
/// A line through two years says nothing of their noise.
const FEWEST_YEARS: usize = 3;

pub(super) struct PastReductions {
    /// In percent a year, as `mortality.reductions.recent` would give them.
    pub percent: Table,
    /// Each cause's hazard in its last year, if the history has causes.
    pub causes: Option<Table>,
}

pub(super) fn estimate(tables: &mut Tables, keys: &History) -> Result<PastReductions> {
    let scenario = tables.scenario;
    let mut table =
        tables.read(keys.table.as_ref().unwrap_or(&scenario.mortality.table), &SCHEMA)?;
    let fitted = |year: Year| keys.from.is_none_or(|from| year >= from) && year <= keys.to;
    let mut rows = std::mem::take(&mut table.rows);
    rows.retain(|row| row.year.is_some_and(fitted));
    rows.sort_by_key(|row| row.year);
    let years: BTreeSet<Year> = rows.iter().filter_map(|row| row.year).collect();
    if years.len() < FEWEST_YEARS {
        let from = keys.from.map_or("up".into(), |from| format!("from {from}"));
        return Err(table.error(format!(
            "reductions are estimated from {FEWEST_YEARS} years or more, and {from} to {} it has {}",
            keys.to,
            years.len()
        )));
    }
    if table.measure == Measure::Probabilities {
        // A group's width is a constant factor on its hazard, which leaves the slope alone.
        rows.iter_mut().for_each(|row| row.value = -libm::log1p(-row.value));
    }
    let mut all = BTreeMap::<(&str, Option<Sex>, AgeGroup), Vec<&Row>>::new();
    for row in &rows {
        all.entry((&row.labels[0], row.sex, ages_of(row))).or_default().push(row);
    }
    for (one, next) in all.iter().zip(all.iter().skip(1)) {
        let ((cause, sex, ages), (next_cause, next_sex, next_ages)) = (one.0, next.0);
        if (cause, sex) == (next_cause, next_sex) && ages.oldest() >= next_ages.first {
            return Err(next.1[0].error(format!(
                "ages {next_ages} overlap the {ages} of other years; reductions are estimated from \
                 years with the same age groups"
            )));
        }
    }

    let (mut percent, mut latest, mut partial, mut level) = (vec![], vec![], vec![], vec![]);
    for series in all.values() {
        let last = series[series.len() - 1];
        if series.len() < FEWEST_YEARS {
            return Err(last.error(format!(
                "{} have {} of the {FEWEST_YEARS} years that a reduction is estimated from",
                whom(last),
                series.len()
            )));
        }
        let point = |row: &&Row| Some((f64::from(row.year?.0), libm::log(row.value)));
        let points: Vec<_> = series.iter().filter_map(point).filter(|p| p.1.is_finite()).collect();
        let line = Line::through(&points).filter(|_| points.len() >= FEWEST_YEARS);
        match line {
            Some(_) if points.len() < years.len() => partial.push(last),
            None if !points.is_empty() => level.push(last),
            _ => {}
        }
        let value = line.map_or(0.0, |line| -100.0 * libm::expm1(line.slope));
        percent.push(Row { year: None, value, ..last.clone() });
        latest.push(Row { year: None, ..last.clone() });
    }
    for (series, treatment) in [
        (partial, "lack some years or are zero in them, and are fitted to the others"),
        (level, "are above zero in too few years, and get no recent reduction"),
    ] {
        if let Some(first) = series.first() {
            let (count, first) = (series.len(), whom(first));
            tables.note(&table, format!("{count} series of rates {treatment}; the first: {first}"));
        }
    }
    let has_causes = latest.iter().any(|row| !["", "total"].contains(&row.labels[0].as_str()));
    if let Some(row) = latest.iter().find(|row| has_causes && row.value.is_infinite()) {
        return Err(row.error("one cause cannot have a probability of 1"));
    }
    Ok(PastReductions {
        causes: has_causes.then(|| Table {
            rows: latest,
            measure: Measure::Rates,
            ..table.clone()
        }),
        percent: Table { rows: percent, measure: Measure::Numbers, ..table },
    })
}

fn whom(row: &Row) -> String {
    let cause = Some(&row.labels[0]).filter(|cause| !cause.is_empty());
    let cause = cause.map_or(String::new(), |cause| format!(" (`{cause}`)"));
    format!("{}s aged {}{cause}", row.sex.map_or("person", Sex::name), ages_of(row))
}
