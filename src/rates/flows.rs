//! A table of migrants as each stream's arrivals and departures by single age.

use super::rows::grouped;
use super::tables::Tables;
use super::yearly::Yearly;
use crate::demography::{Age, ByAge, BySex, Sex, Year, ungroup_people};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, Table, quoted};
use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) const SCHEMA: Schema = Schema {
    sex: Need::Required,
    labels: &[("stream", Need::Optional), ("flow", Need::Optional)],
    negatives: true,
    newborn: true,
    ..Schema::new(Purpose::Migration, &[Measure::Counts])
};

pub(super) const FLOW: usize = 1;
/// Arrivals, then departures.
pub(super) type Flows = [BySex<ByAge>; 2];

/// A table's flows by stream, sex and direction, each interpolated between its own years.
pub(super) struct FlowsByStream<'t>(Vec<(&'t str, Yearly<Flows>)>);

impl<'t> FlowsByStream<'t> {
    pub fn read(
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

/// Ungroups each stream's arrivals and departures apart, and adds the streams.
pub(super) fn single_ages(rows: &[&Row], dying: &BySex<ByAge>) -> Result<Flows> {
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
