//! Mortality projected from a base year by annual reductions (Study 112, part II.C.2).
//!
//! The hazard of year z is the base year's times Σ share(c) Π (1 - r(c, t)), over the causes c and
//! the years t from the base to z. The study calls its transition logarithmic and does not print
//! it; here r moves from the recent to the ultimate value in proportion to ln(t - base year).

use super::past_reductions::estimate;
use super::rows::{ages_of, held_beyond, refuse_gaps, stepped};
use super::tables::Tables;
use crate::demography::{Age, AgeGroup, Approach, ByAge, BySex, DeathMeasure, Sex, Year};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, Table, quoted};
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
/// The ages that a table of causes or reductions should have.
const USUAL_AGES: AgeGroup = AgeGroup::closed(0, 84);

/// Each cause's name, and its share of the deaths of each sex and age.
type Causes = Vec<(String, BySex<ByAge>)>;

pub(super) struct Reductions {
    pub base_year: Year,
    /// For each year after the base: its hazards over the base year's.
    factors: Vec<BySex<ByAge>>,
    /// Each cause, if they have names, with its share of the deaths in the base year and each later one.
    pub causes: Vec<(String, Vec<BySex<ByAge>>)>,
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
        let past = keys.history.as_ref().map(|keys| estimate(tables, keys)).transpose()?;
        let (recent, past_causes) =
            past.map_or((recent, None), |past| (Some(past.percent), past.causes));
        let causes = keys.causes.as_ref().map(|spec| tables.read(spec, &CAUSES)).transpose()?;
        let causes = match causes.or(past_causes) {
            Some(table) => {
                let causes = shares(tables, &table)?;
                note_unused_causes(tables, &ultimate, &causes);
                causes
            }
            None => vec![(ALL_CAUSES.into(), BySex([ByAge([1.0; Age::COUNT]); 2]))],
        };
        let approach = Approach {
            first: keys.base_year + 1,
            ultimate: keys.ultimate_year.unwrap_or(keys.base_year + Approach::USUAL_YEARS),
        };
        let years = approach.first.through(tables.scenario.end_year);
        let mut factors = vec![BySex([ByAge::ZERO; 2]); years.clone().count()];
        let mut named = Vec::new();
        for (cause, mut hazards) in causes {
            let mut course = vec![hazards];
            let last = of_cause(tables, &ultimate, &cause, &hazards, 1.0)?;
            let first = recent
                .as_ref()
                .map(|table| of_cause(tables, table, &cause, &hazards, keys.recent_factor));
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
                course.push(hazards);
            }
            named.extend((cause != ALL_CAUSES).then_some((cause, course)));
        }
        for (_, course) in &mut named {
            for (hazards, all) in course[1..].iter_mut().zip(&factors) {
                *hazards = BySex::from_fn(|sex| hazards[sex].over(&all[sex]));
            }
        }
        Ok(Self { base_year: keys.base_year, factors, causes: named })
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

/// A cause has no deaths where it has no row. Outside all causes' ages the nearest age's shares hold.
fn shares(tables: &mut Tables, table: &Table) -> Result<Causes> {
    let rows = || table.rows.iter().filter(|row| row.labels[0] != ALL_CAUSES);
    let names: BTreeSet<_> = rows().map(|row| &row.labels[0]).collect();
    let mut causes: Causes =
        names.into_iter().map(|name| (name.clone(), BySex::default())).collect();
    let (mut held, mut partial, mut uneven, mut incomplete) = (None, None, None, None);
    for sex in Sex::ALL {
        let mut rows: Vec<&Row> = rows().filter(|row| row.sex.is_none_or(|s| s == sex)).collect();
        rows.sort_by_key(|row| row.age);
        let last = rows.iter().map(|row| ages_of(row).oldest()).max();
        let Some((first, last)) = rows.first().map(|row| ages_of(row).first).zip(last) else {
            return Err(table.error(format!("no cause has any {} deaths", sex.name())));
        };
        held = held.or(held_beyond(&rows, USUAL_AGES, &format!("{}s", sex.name())));
        uneven = uneven.or(uneven_groups(table, &rows));
        let mut all = ByAge::ZERO;
        for (name, deaths) in &mut causes {
            let own: Vec<&Row> =
                rows.iter().copied().filter(|row| row.labels[0] == *name).collect();
            refuse_gaps(&own)?;
            let row_at = |age: Age| own.iter().find(|row| ages_of(row).ages().any(|a| a == age));
            deaths[sex] =
                ByAge::from_fn(|age| row_at(age.clamp(first, last)).map_or(0.0, |row| row.value));
            all.add_scaled(&deaths[sex], 1.0);
            partial = partial.or_else(|| {
                let age = first.through(last).find(|&age| row_at(age).is_none())?;
                Some(format!(
                    "{} has no row for {}s aged {age}; a cause has no deaths where it has no row",
                    quoted(name),
                    sex.name()
                ))
            });
        }
        if let Some(age) = Age::living().find(|&age| all[age] == 0.0) {
            return Err(table.error(format!("no cause has any {} deaths at age {age}", sex.name())));
        }
        let is_whole = |sum: f64| [1.0, 100.0].iter().any(|whole| (sum / whole - 1.0).abs() < 0.02);
        let is_shares = ["share", "percent"].contains(&table.value_column.as_str());
        incomplete = incomplete.or(Age::living().find(|&age| is_shares && !is_whole(all[age])).map(|age| {
            format!(
                "the shares of {}s aged {age} add up to {:.3}, and are scaled to 1; is a cause missing?",
                sex.name(),
                all[age]
            )
        }));
        causes.iter_mut().for_each(|(_, deaths)| deaths[sex] = deaths[sex].over(&all));
    }
    [held, partial, uneven, incomplete]
        .into_iter()
        .for_each(|remark| tables.note_any(table, remark));
    Ok(causes)
}

/// Counts of deaths can be compared only within one age group. `rows` are in order of age.
fn uneven_groups(table: &Table, rows: &[&Row]) -> Option<String> {
    let is_counts = table.measure == Measure::Counts || table.value_column == "deaths";
    let groups: Vec<_> =
        rows.iter().filter(|row| row.value > 0.0).map(|row| ages_of(row)).collect();
    let pair =
        groups.windows(2).find(|pair| pair[0] != pair[1] && pair[1].first <= pair[0].oldest());
    pair.filter(|_| is_counts).map(|pair| {
        format!(
            "deaths at ages {} are set against deaths at ages {} as if the groups were the same; \
             give every cause the same groups, or give rates",
            pair[0], pair[1]
        )
    })
}

fn note_unused_causes(tables: &mut Tables, reductions: &Table, causes: &Causes) {
    let is_unused = |name: &&String| {
        !["", ALL_CAUSES].contains(&name.as_str()) && causes.iter().all(|cause| cause.0 != **name)
    };
    if let Some(name) = reductions.rows.iter().map(|row| &row.labels[0]).find(is_unused) {
        let remark =
            format!("{} is not among the `causes`, so its reductions are not used", quoted(name));
        tables.note(reductions, remark);
    }
}

/// Reductions as fractions, times `factor`. A table without causes holds for every cause. They are
/// needed only where the cause has a share of the `deaths`.
fn of_cause(
    tables: &mut Tables,
    table: &Table,
    cause: &str,
    deaths: &BySex<ByAge>,
    factor: f64,
) -> Result<BySex<ByAge>> {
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
    let mut reductions = BySex::<ByAge>::default();
    for sex in Sex::ALL {
        let dying = || Age::living().filter(|&age| deaths[sex][age] > 0.0);
        let Some((first, last)) = dying().next().zip(dying().next_back()) else { continue };
        let rows = table.rows.iter().filter(|row| fits(row) && row.sex.is_none_or(|s| s == sex));
        let rows: Vec<&Row> = rows.collect();
        let what = format!("{} reductions for {}s", quoted(cause), sex.name());
        reductions[sex] = stepped(table, &what, rows.clone())?.scaled(factor / 100.0);
        let needed = AgeGroup { first, last: Some(last.min(USUAL_AGES.oldest())) };
        let whom = if rows[0].labels[0].is_empty() { "all causes".into() } else { quoted(cause) };
        tables.note_any(table, held_beyond(&rows, needed, &whom));
    }
    Ok(reductions)
}
