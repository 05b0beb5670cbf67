//! Published levels, such as life expectancy, for the years before the start that a table lacks.

use super::tables::Tables;
use super::yearly::Yearly;
use crate::demography::Year;
use crate::error::Result;
use crate::input::Measure;
use crate::scenario::Series;
use libm::exp;
use std::collections::BTreeMap;

/// The level of each such year that `series` bears on. Beyond its ends it is interpolated towards
/// the table's `own` level, in its nearest year or else at the start, so that there is no step.
pub(super) fn read<T>(
    tables: &mut Tables,
    key: &str,
    series: &Series,
    table: &Yearly<T>,
    own: impl Fn(Year) -> f64,
) -> Result<BTreeMap<Year, f64>> {
    let start = tables.scenario.start_year;
    let series = tables.series(series, &[Measure::Rates, Measure::Numbers])?;
    let dated = series.entries().iter().filter_map(|&(year, level)| Some((year?, level)));
    let mut levels: BTreeMap<Year, f64> = dated.filter(|entry| entry.0 < start).collect();
    let Some((&first, &last)) = levels.keys().min().zip(levels.keys().max()) else {
        if series.span().is_some() {
            tables.notes.push(format!("`{key}` has no year before {start}, so it has no effect"));
            return Ok(levels);
        }
        let cause = "must give its years, such as { 2000 = 74.0, 2010 = 76.1 }, or be a table";
        return Err(tables.scenario.error(key, cause));
    };
    let given = || table.entries().iter().filter_map(|entry| entry.0);
    let from = given().rfind(|&year| year <= first).unwrap_or(first);
    let to = given().find(|&year| year > last).map_or(start, |year| year.min(start));
    let fixed = given().filter(|year| (from..to).contains(year)).chain([to]);
    levels.extend(fixed.map(|year| (year, own(year))));
    let levels = Yearly::of_years(levels);
    let lacking = from.through(to + -1).filter(|&year| !table.has(year));
    Ok(lacking.map(|year| (year, levels.at(year))).collect())
}

/// The factor, from about a fiftieth to fifty, at which a falling `level` meets `target`.
pub(super) fn factor_for(target: f64, level: impl Fn(f64) -> f64) -> Option<f64> {
    let (mut low, mut high) = (-4.0, 4.0);
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        let excess = level(exp(middle)) - target;
        if excess.abs() < 1e-4 {
            return Some(exp(middle));
        }
        *(if excess > 0.0 { &mut low } else { &mut high }) = middle;
    }
    None
}
