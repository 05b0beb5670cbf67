//! Mortality projected from a base year by annual reductions (Study 112, part II.C.2).
//!
//! The hazard of year z is the base year's times Σ share(c) Π (1 - r(c, t)), over the causes c and
//! the years t from the base to z. The study calls its transition logarithmic and does not print
//! it; here r moves from the recent to the ultimate value in proportion to ln(t - base year).

use super::tables::{Tables, stepped};
use crate::demography::{Age, Approach, ByAge, BySex, DeathMeasure, Sex, Year};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, Table};
use crate::scenario;
use std::collections::BTreeSet;

const REDUCTIONS: Schema = Schema {
    year: Need::Never,
    age: Need::Optional,
    sex: Need::Optional,
    labels: &[("cause", Need::Optional)],
    number_columns: &["percent_per_year"],
    negatives: true,
    ..Schema::new(Purpose::Other, &[Measure::Numbers])
};
const CAUSES: Schema = Schema {
    labels: &[("cause", Need::Required)],
    number_columns: &["share", "deaths"],
    negatives: false,
    measures: &[Measure::Numbers, Measure::Counts, Measure::Rates],
    ..REDUCTIONS
};
/// The cause of the rows that are about all causes together.
const ALL_CAUSES: &str = "total";
/// A change of more percent than this in every year is a slip.
const STEEPEST: f64 = 50.0;

pub(super) struct Reductions {
    pub base_year: Year,
    /// For each year after the base: its hazards over the base year's.
    factors: Vec<BySex<ByAge>>,
}

impl Reductions {
    pub fn read(tables: &mut Tables, keys: &scenario::Reductions, base: &Table) -> Result<Self> {
        let (year, years) = (keys.base_year, || base.rows.iter().filter_map(|row| row.year));
        if years().any(|given| given > year) {
            tables.note(base, format!("after {year} the reductions take the place of its years"));
        }
        if years().next().is_some() && years().all(|given| given != year) {
            return Err(tables.scenario.error(
                "mortality.reductions.base_year",
                format!("is {year}, which is not a year of {}", base.name),
            ));
        }
        let ultimate = tables.read(&keys.ultimate, &REDUCTIONS)?;
        let recent = keys.recent.as_ref().map(|spec| tables.read(spec, &REDUCTIONS)).transpose()?;
        let causes = match &keys.causes {
            Some(spec) => shares(&tables.read(spec, &CAUSES)?)?,
            None => vec![(ALL_CAUSES.into(), BySex([ByAge([1.0; Age::COUNT]); 2]))],
        };
        let approach = Approach {
            first: keys.base_year + 1,
            ultimate: keys.ultimate_year.unwrap_or(keys.base_year + Approach::USUAL_YEARS),
        };
        let years = approach.first.through(tables.scenario.end_year);
        let mut factors = vec![BySex([ByAge::ZERO; 2]); years.clone().count()];
        for (cause, mut hazards) in causes {
            let last = of_cause(&ultimate, &cause, 1.0)?;
            let first = recent.as_ref().map(|table| of_cause(table, &cause, keys.recent_factor));
            let first = first.unwrap_or(Ok(last))?;
            for (year, factors) in years.clone().zip(&mut factors) {
                for sex in Sex::ALL {
                    let kept = first[sex].zip(&last[sex], |first, last| {
                        1.0 - approach.logarithmic(year, [first, last])
                    });
                    // The cap keeps centuries of rising mortality finite.
                    hazards[sex] =
                        hazards[sex].zip(&kept, |hazard, kept| (hazard * kept).min(1e12));
                    factors[sex].add_scaled(&hazards[sex], 1.0);
                }
            }
        }
        Ok(Self { base_year: keys.base_year, factors })
    }

    /// The values of a year after the base, from those of the base.
    pub fn apply(&self, base: &ByAge, measure: DeathMeasure, sex: Sex, year: Year) -> ByAge {
        let factors = &self.factors[(year - self.base_year - 1) as usize][sex];
        base.zip(factors, |value, factor| match measure {
            DeathMeasure::CentralRate => value * factor,
            DeathMeasure::Probability => 1.0 - libm::pow(1.0 - value, factor),
        })
    }
}

/// Each cause's share of the deaths of an age and sex.
fn shares(table: &Table) -> Result<Vec<(String, BySex<ByAge>)>> {
    let names = table.rows.iter().map(|row| &row.labels[0]).filter(|&name| name != ALL_CAUSES);
    let mut causes = Vec::new();
    let mut all = BySex([ByAge::ZERO; 2]);
    for name in names.collect::<BTreeSet<_>>() {
        let deaths = stepped(table, &format!("`{name}` deaths"), |row| row.labels[0] == *name)?;
        Sex::ALL.into_iter().for_each(|sex| all[sex].add_scaled(&deaths[sex], 1.0));
        causes.push((name.clone(), deaths));
    }
    for sex in Sex::ALL {
        if let Some(age) = Age::living().find(|&age| all[sex][age] == 0.0) {
            return Err(table.error(format!("no cause has any {} deaths at age {age}", sex.name())));
        }
        causes.iter_mut().for_each(|(_, deaths)| deaths[sex] = deaths[sex].over(&all[sex]));
    }
    Ok(causes)
}

/// Reductions as fractions, times `factor`. A table without causes holds for every cause.
fn of_cause(table: &Table, cause: &str, factor: f64) -> Result<BySex<ByAge>> {
    let fits = |row: &Row| row.labels[0].is_empty() || row.labels[0] == cause;
    if cause == ALL_CAUSES && !table.rows.iter().any(fits) {
        return Err(table.error(format!(
            "its reductions are by cause, so give the deaths by cause in \
             `mortality.reductions.causes`, or add rows of the cause `{ALL_CAUSES}`"
        )));
    }
    if let Some(row) = table.rows.iter().find(|row| (row.value * factor).abs() > STEEPEST) {
        let percent = row.value * factor;
        return Err(row.error(format!("{percent}% a year is beyond the limit of {STEEPEST}%")));
    }
    let percent = stepped(table, &format!("`{cause}` reductions"), fits)?;
    Ok(BySex(percent.0.map(|percent| percent.scaled(factor / 100.0))))
}
