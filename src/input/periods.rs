//! Periods of several years to calendar years.

use super::dates::Period;
use super::keys::Per;
use super::layout::Layout;
use super::rows::ReadRow;
use super::sheet::MAX_ROWS;
use super::{Measure, Purpose, Schema, cover};
use crate::demography::Year;
use crate::error::Result;
use std::collections::BTreeMap;
use std::ops::Range;

/// Shares a flow out evenly over its period, and puts a rate at its period's middle.
pub(super) fn to_years(
    entries: Vec<ReadRow>,
    layout: &Layout,
    measure: Measure,
    schema: &Schema,
) -> Result<Vec<ReadRow>> {
    let is_long = |entry: &&ReadRow| entry.period.is_some_and(|period| period.last > period.first);
    let Some(example) = entries.iter().find(is_long) else { return Ok(entries) };
    if schema.purpose == Purpose::Population {
        return Err(example
            .row
            .error("a population is counted on a day, so it needs a `year` and not a period"));
    }
    if measure == Measure::Counts && layout.per.is_none() {
        return Err(example.row.error("this count is for a period; set `per` to \"period\" if it is the total, or to \"year\" if it is a yearly average"));
    }
    let spans = half_years(&entries, layout, measure)?;
    let span = |entry: &ReadRow| entry.period.map_or(0..0, |period| spans[&period].clone());
    let mut halves_covered = BTreeMap::new();
    spans
        .values()
        .cloned()
        .flatten()
        .for_each(|half| *halves_covered.entry(half / 2).or_insert(0.0) += 1.0);
    let mut years = Vec::new();
    for entry in &entries {
        let span = span(entry);
        let mut push = |year: i32, value: f64| {
            let year = Year(year as i16);
            let mut entry =
                ReadRow { period: Some(Period { first: year, last: year }), ..entry.clone() };
            (entry.row.year, entry.row.value) = (Some(year), value);
            years.push(entry);
        };
        if measure == Measure::Counts {
            let length =
                if layout.per == Some(Per::Period) { span.len() as f64 / 2.0 } else { 1.0 };
            for year in span.start / 2..=(span.end - 1) / 2 {
                let halves = span.end.min(2 * year + 2) - span.start.max(2 * year);
                push(year, entry.row.value / length * f64::from(halves) / halves_covered[&year]);
            }
        } else {
            // A middle that falls on 1 January belongs to the years on both sides of it.
            let twice_middle = span.start + span.end;
            ((twice_middle - 1) / 4..=twice_middle / 4)
                .for_each(|year| push(year, entry.row.value));
        }
        if years.len() > MAX_ROWS {
            return Err(entry
                .row
                .error(format!("year by year, the table is over the limit of {MAX_ROWS} values")));
        }
    }
    Ok(if measure == Measure::Counts { cover::add_parts(years) } else { years })
}

/// The half-years that each period spans, where half-year 2y starts on 1 January of year y.
fn half_years(
    entries: &[ReadRow],
    layout: &Layout,
    measure: Measure,
) -> Result<BTreeMap<Period, Range<i32>>> {
    let rows: BTreeMap<_, _> =
        entries.iter().rev().filter_map(|entry| Some((entry.period?, &entry.row))).collect();
    let periods: Vec<_> = rows.keys().copied().collect();
    let long = || periods.iter().filter(|period| period.last > period.first);
    // 2020-2025 and 2025-2030 share an end; 2020-2024 and 2025-2029 do not.
    let follows = |gap| {
        periods
            .windows(2)
            .any(|pair| pair[0].last > pair[0].first && pair[1].first - pair[0].last == gap)
    };
    // Rates for 2017-2019, 2018-2020 and so on are moving averages, each with a middle year of its own.
    let length = |period: &Period| period.last - period.first;
    let are_moving = measure != Measure::Counts
        && periods
            .iter()
            .all(|period| length(period) == length(&periods[0]) && length(period) % 2 == 0)
        && periods.windows(2).any(|pair| pair[1].first < pair[0].last);
    let shared_ends = !are_moving
        && (follows(0) || (!follows(1) && long().all(|period| length(period) % 5 == 0)));
    let shift = i32::from(
        shared_ends
            && layout.mid_year_periods
            && long().all(|period| period.last - period.first > 1),
    );
    let span = |period: &Period| {
        let (first, last) = (i32::from(period.first.0), i32::from(period.last.0));
        if shared_ends && last > first {
            2 * first + shift..2 * last + shift
        } else {
            2 * first..2 * last + 2
        }
    };
    if let Some(pair) =
        periods.windows(2).find(|pair| !are_moving && span(&pair[1]).start < span(&pair[0]).end)
    {
        let Period { first, last } = pair[0];
        return Err(rows[&pair[1]].error(format!(
            "its years overlap {first}-{last} on line {}; choose with `years` or `filter`",
            rows[&pair[0]].line
        )));
    }
    Ok(periods.iter().map(|period| (*period, span(period))).collect())
}
