//! What holds for a whole file: its unit, its sex and its decimal mark. Doubt is an error.

use super::dimension::Dimension;
use super::header::Frame;
use super::layout::Layout;
use super::number::Decimal;
use super::sheet::Separator;
use super::spec::Keys;
use super::unit::Unit;
use super::words::{listed, quoted};
use super::{Measure, Need, Schema};
use crate::demography::Sex;
use crate::error::Result;

pub(super) fn unit(frame: &Frame, layout: &Layout, keys: &Keys, schema: &Schema) -> Result<Unit> {
    if let Some(name) = &keys.unit {
        return Unit::from_key(name, schema)
            .map_err(|cause| frame.error(format!("`unit`: {cause}")));
    }
    let values = &frame.columns.values;
    let named = values[0].unit.filter(|&unit| values.iter().all(|value| value.unit == Some(unit)));
    let only = Unit::all_for(schema).next().filter(|_| Unit::all_for(schema).count() == 1);
    let ask = |doubt: &str| {
        frame.error(format!("{doubt}; set `unit` to one of {}", listed(Unit::names_for(schema))))
    };
    let unit =
        layout.unit.or(named).or(only).ok_or_else(|| ask("the file does not give its unit"))?;
    if !schema.measures.contains(&unit.measure) {
        return Err(ask(&format!("the unit {} does not suit this table", unit.name)));
    }
    let scales: &[&str] = match unit.measure {
        _ if layout.unit.is_some() || unit.is_scaled() => &[],
        Measure::Counts => &["thousands", "millions", "000s"],
        Measure::Rates | Measure::Probabilities => {
            &["per_1000", "per_1_000", "per_100000", "per_100_000", "per_thousand"]
        }
        Measure::Numbers => &[],
    };
    let title = frame.title();
    match scales.iter().find(|scale| title.contains(&format!("_{scale}_"))) {
        Some(scale) => Err(ask(&format!(
            "the title says \"{}\", but the header does not",
            scale.replace('_', " ")
        ))),
        None => Ok(unit),
    }
}

/// The sex of the whole file, from the key that it is under (`given`) or from its layout.
pub(super) fn sex(
    frame: &Frame,
    layout: &Layout,
    schema: &Schema,
    given: Option<Sex>,
) -> Result<Option<Sex>> {
    let columns = &frame.columns;
    let in_table =
        columns.column_of(Dimension::Sex).is_some() || columns.values[0].about.sex.is_some();
    match (given, layout.sex.filter(|_| !in_table)) {
        (Some(given), Some(found)) if given != found => Err(frame.error(format!(
            "the file is under `{}`, but it is about {}s",
            given.name(),
            found.name()
        ))),
        (None, None) if !in_table && schema.sex == Need::Required => Err(frame.error(format!(
            "there is no column `sex` among {}; point to it with `columns = {{ sex = \"...\" }}`, \
             or give a file for each sex with `male` and `female`",
            listed(&columns.headings)
        ))),
        (given, found) => Ok(given.or(found)),
    }
}

/// The decimal mark, if the entry or any of the file's values shows it.
pub(super) fn decimal(frame: &Frame, keys: &Keys, unit: Unit) -> Result<Option<Decimal>> {
    if keys.decimal.is_some() {
        return Ok(keys.decimal);
    }
    let cells = || {
        let lines = frame.body.clone().map(|index| frame.sheet.line(index));
        lines.flat_map(|line| {
            let columns =
                frame.columns.values.iter().take_while(move |value| value.index < line.width());
            columns.map(move |value| (line.number, line.cell(value.index)))
        })
    };
    let showing = |decimal| cells().find(|(_, text)| Decimal::shown_by(text) == Some(decimal));
    let has_commas = cells().any(|(_, text)| text.contains(','));
    let point = showing(Decimal::Point);
    let comma = if point.is_none() || has_commas { showing(Decimal::Comma) } else { None };
    match (point, comma) {
        (Some(point), Some(comma)) => Err(frame.sheet.error(
            point.0.max(comma.0),
            format!(
                "{} on line {} has a decimal point, but {} on line {} has a decimal comma",
                quoted(point.1),
                point.0,
                quoted(comma.1),
                comma.0
            ),
        )),
        (Some(_), None) => Ok(Some(Decimal::Point)),
        (None, Some(_)) => Ok(Some(Decimal::Comma)),
        // What is left is like 1.234. Where commas separate the cells, its point is a decimal point.
        (None, None) => {
            let separator = frame.sheet.separator;
            let doubtful = separator == Some(Separator::Mark(';'))
                || (unit == Unit::PERSONS && separator != Some(Separator::Mark(',')));
            Ok((!has_commas && !doubtful).then_some(Decimal::Point))
        }
    }
}
