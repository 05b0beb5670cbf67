//! Arrivals and departures by single age on 1 January, for each year.

use super::scale::Scales;
use super::tables::{Tables, grouped};
use super::yearly::Yearly;
use super::{Migration, Process, Rates, breakdowns, gaps};
use crate::demography::{Age, AgeGroup, ByAge, BySex, Sex, Year, ungroup_people};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, Table, quoted};
use crate::scenario;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub(super) const SCHEMA: Schema = Schema {
    sex: Need::Required,
    labels: &[("stream", Need::Optional), ("flow", Need::Optional)],
    negatives: true,
    newborn: true,
    ..Schema::new(Purpose::Migration, &[Measure::Counts])
};
const FLOW: usize = 1;
/// Names of a stream that can only mean people who leave, without spaces or hyphens.
const OUTFLOWS: [&str; 12] = [
    "emigration",
    "emigrations",
    "emigrant",
    "emigrants",
    "outmigration",
    "outmigrants",
    "outflow",
    "outflows",
    "out",
    "departure",
    "departures",
    "exits",
];

/// Arrivals, then departures.
pub(super) type Flows = [BySex<ByAge>; 2];

/// A table's flows by stream, sex and direction, each interpolated between its own years.
pub(super) struct Series<'t>(Vec<(&'t str, Yearly<Flows>)>);

impl<'t> Series<'t> {
    fn read(
        tables: &mut Tables,
        table: &'t Table,
        flows_of: impl Fn(&Vec<&Row>) -> Result<Flows>,
    ) -> Result<Self> {
        let mut series = BTreeMap::<_, Vec<&Row>>::new();
        table
            .rows
            .iter()
            .for_each(|row| series.entry((&row.labels, row.sex)).or_default().push(row));
        let series: Vec<_> = series
            .into_iter()
            .map(|((labels, _), rows)| (labels[0].as_str(), Yearly::of_rows(rows)))
            .collect();
        let all = Yearly::of_rows(&table.rows);
        tables.note_if_outside(table, all.span());
        let lacking = series.iter().find_map(|(stream, years)| {
            let mut given = all.entries().iter().filter_map(|entry| entry.0);
            Some((stream, years.entries()[0].1[0].sex?, given.find(|&year| !years.has(year))?))
        });
        if let Some((stream, sex, year)) = lacking {
            let of =
                if stream.is_empty() { String::new() } else { format!(" of {}", quoted(stream)) };
            let remark = format!(
                "its streams or sexes are not all given for the same years ({year} has no {} rows{of}), so each is \
                 interpolated between its own and held outside them; give a row of 0 where there are none",
                sex.name()
            );
            tables.note(table, remark);
        }
        let (first, last) = (tables.scenario.start_year, tables.scenario.end_year);
        let flows = series
            .into_iter()
            .map(|(stream, years)| Ok((stream, years.within(first, last).try_map(&flows_of)?)));
        flows.collect::<Result<_>>().map(Self)
    }

    /// The sum of the streams that `keep` accepts.
    pub fn at(&self, year: Year, keep: impl Fn(&str) -> bool) -> Flows {
        let mut sum = Flows::default();
        for flows in
            self.0.iter().filter(|(stream, _)| keep(stream)).map(|(_, years)| years.at(year))
        {
            let parts = flows.iter().flat_map(|flow| &flow.0);
            sum.iter_mut()
                .flat_map(|flow| &mut flow.0)
                .zip(parts)
                .for_each(|(sum, part)| sum.add_scaled(part, 1.0));
        }
        sum
    }
}

pub(super) fn add(
    tables: &mut Tables,
    settings: &scenario::Migration,
    scales: &mut Scales,
    rates: &mut Rates,
) -> Result<()> {
    let scenario = tables.scenario;
    let measures = &[Measure::Counts, Measure::Numbers];
    let totals = settings.total.as_ref().and_then(|s| tables.attempt(|t| t.series(s, measures)));
    let mut table = tables.read(&settings.table, &SCHEMA)?;
    sign_outflows(tables, &mut table);
    tables.note_any(&table, gaps::short_ends(&table, AgeGroup::closed(0, 59), None));
    // One stream's departures are not set against another's arrivals where each has an account.
    let is_net = table.rows[0].labels[FLOW].is_empty() && settings.legal_status.is_none();
    let on_1_january = settings.ages_on_1_january || table.ages_on_1_january;
    let dying = rates.years[0].mortality.probability;
    let in_january = |flows: Flows| {
        flows.map(|flow| BySex(flow.0.map(|people| by_january_age(&people, on_1_january))))
    };
    let flows_of = |rows: &Vec<&Row>| single_ages(rows, &dying).map(in_january);
    let flows = Series::read(tables, &table, flows_of)?;
    if let Some(keys) = settings.legal_status.as_ref().filter(|_| tables.problems.is_empty()) {
        let streams = breakdowns::streams(tables, keys, &table, &flows, rates)?;
        Arc::make_mut(&mut rates.breakdowns).streams = Some(streams);
    }

    let netted = |[arrivals, departures]: Flows| match is_net {
        true => Migration {
            arrivals: excess(&arrivals, &departures),
            departures: excess(&departures, &arrivals),
        },
        false => Migration { arrivals, departures },
    };
    let mut to_totals = Vec::new();
    for (year, rates) in scenario.years().zip(&mut rates.years) {
        rates.migration = netted(flows.at(year, |_| true));
        let net = rates.migration.net();
        let factor = match totals.as_ref().map(|t| t.at(year)).filter(|&total| total != net) {
            None => 1.0,
            Some(total) if net != 0.0 && total / net >= 0.0 => total / net,
            Some(total) => {
                let cause = format!(
                    "is {total:.0} in {year}, and no factor gives that from the table's {net:.0}"
                );
                return Err(scenario.error("migration.total", cause));
            }
        };
        rates.rescale(Process::Migration, factor);
        to_totals.push(factor);
    }

    let scale = scales.of(Process::Migration);
    let by_age: Option<Vec<_>> = scenario.years().map(|year| scale?.by_age(year)).collect();
    if let Some(by_age) = by_age {
        let at_move = Series::read(tables, &table, |rows| single_ages(rows, &dying))?;
        let scaled =
            scenario.years().zip(by_age).zip(to_totals).map(|((year, by_age), to_total)| {
                netted(in_january(at_move.at(year, |_| true).map(|flow| {
                    BySex::from_fn(|sex| flow[sex].times(&by_age[sex]).scaled(to_total))
                })))
            });
        scales.migrants = Some(scaled.collect());
    }
    Ok(())
}

/// Without a `flow` column a positive count is an arrival. A stream whose name says otherwise is
/// turned round if the name leaves no doubt, and is named in a warning either way.
fn sign_outflows(tables: &mut Tables, table: &mut Table) {
    if !table.rows[0].labels[FLOW].is_empty() {
        return;
    }
    let mut streams = BTreeSet::new();
    streams.extend(table.rows.iter().filter(|row| row.value > 0.0).map(|row| &row.labels[0]));
    for row in table.rows.iter().filter(|row| row.value < 0.0) {
        streams.remove(&row.labels[0]);
    }
    for stream in Vec::from_iter(streams.into_iter().cloned()) {
        let words: Vec<&str> = stream.split(|c: char| !c.is_alphabetic()).collect();
        let reading = if OUTFLOWS.contains(&words.concat().as_str()) {
            let rows = table.rows.iter_mut().filter(|row| row.labels[0] == stream);
            rows.for_each(|row| row.value = -row.value);
            "are taken as departures"
        } else if words.iter().any(|word| OUTFLOWS.contains(word) || word.starts_with("emig")) {
            "are taken as arrivals, whatever its name says"
        } else {
            continue;
        };
        let remark = format!(
            "the positive counts of the stream {} {reading}; give departures as negative counts, \
             or add a `flow` column of immigration and emigration",
            quoted(&stream)
        );
        tables.note(table, remark);
    }
}

/// Ungroups each stream's arrivals and departures apart, and adds the streams.
fn single_ages(rows: &[&Row], dying: &BySex<ByAge>) -> Result<Flows> {
    let mut series = BTreeMap::<_, Vec<&Row>>::new();
    for run in
        rows.chunk_by(|one, other| one.sex == other.sex && Arc::ptr_eq(&one.labels, &other.labels))
    {
        series.entry((run[0].sex.unwrap_or(Sex::Male), &run[0].labels)).or_default().extend(run);
    }
    let mut flows = Flows::default();
    for ((sex, labels), rows) in series {
        let sign = match labels[FLOW].as_str() {
            "" | "immigration" => 1.0,
            "emigration" => -1.0,
            other => {
                return Err(
                    rows[0].error(format!("the flow `{other}` must be immigration or emigration"))
                );
            }
        };
        if let Some(row) = rows.iter().find(|row| row.value < 0.0 && !labels[FLOW].is_empty()) {
            return Err(row.error("a negative count; with a `flow` column both flows are positive"));
        }
        for (flow, sign) in flows.iter_mut().zip([sign, -sign]) {
            let mut totals = grouped(rows.iter().copied());
            totals.iter_mut().for_each(|total| total.1 = (sign * total.1).max(0.0));
            flow[sex].add_scaled(&ungroup_people(&totals, &dying[sex]), 1.0);
        }
    }
    Ok(flows)
}

/// Those aged x when they move were x or x - 1 on 1 January, in equal shares.
pub(super) fn by_january_age(given: &ByAge, already: bool) -> ByAge {
    let mut people = *given;
    if !already {
        for age in Age::living() {
            people[age] -= given[age] / 2.0;
            people[age - 1] += given[age] / 2.0;
        }
    }
    people[Age::OLDEST - 1] += std::mem::take(&mut people[Age::OLDEST]);
    people
}

fn excess(flow: &BySex<ByAge>, other: &BySex<ByAge>) -> BySex<ByAge> {
    BySex::from_fn(|sex| ByAge::from_fn(|age| (flow[sex][age] - other[sex][age]).max(0.0)))
}

impl Migration {
    /// Arrivals less departures.
    pub fn net(&self) -> f64 {
        Sex::ALL.iter().map(|&sex| self.arrivals[sex].total() - self.departures[sex].total()).sum()
    }
}
