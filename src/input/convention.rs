//! What holds for a whole file: its unit, its day of the year and its decimal mark. Doubt is an error.

use super::dates::Date;
use super::frame::Frame;
use super::layout::Layout;
use super::number::{Decimal, bare};
use super::rows::ReadRow;
use super::sheet::Separator;
use super::unit::{Unit, scale_in};
use super::vocabulary::NOT_JANUARY;
use super::words::{listed, quoted};
use super::{Measure, Purpose, Schema};
use crate::error::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};

const DATES: &str = "`date` to \"01-01\", \"07-01\" or \"12-31\"";

pub(super) fn unit(
    frame: &Frame,
    layout: &Layout,
    schema: &Schema,
    notes: &mut Vec<String>,
) -> Result<Unit> {
    let (keys, values) = (&frame.known.keys, &frame.columns.values);
    if values[0].exposure.is_some() {
        if !keys.sum.is_empty() || keys.unit.as_ref().is_some_and(|unit| unit != Unit::RATE.name) {
            return Err(frame.error(
                "counts beside their exposure take neither `unit` nor `sum`; give each as a table \
                 of its own, with `columns = { value = \"...\" }` and `exposure = { file = ... }`",
            ));
        }
        return unscaled(frame, Unit::PERSONS, schema).map(|()| Unit::RATE);
    }
    let named = values[0].unit.filter(|&unit| values.iter().all(|value| value.unit == Some(unit)));
    if let Some(name) = &keys.unit {
        let unit = Unit::from_key(name, schema)
            .map_err(|cause| frame.error(format!("`unit`: {cause}")))?;
        // Without a header, or under a misread one, the headings are among the first lines.
        let above =
            frame.rows().take(100).take_while(|&line| !frame.columns.has_figures_on(line, keys));
        let mut headed =
            above.filter_map(|line| Unit::of_heading(line.cell(values[0].index), schema));
        let own = headed
            .next()
            .or(named)
            .filter(|own| !own.is_like(unit) && own.measure != Measure::Numbers);
        notes.extend(own.map(|own| {
            format!("its heading says `{}`, but it is read as `unit` says: `{name}`", own.name)
        }));
        return Ok(unit);
    }
    let only = Unit::all_for(schema).next().filter(|_| Unit::all_for(schema).count() == 1);
    // A heading's own scale is surer than what its publisher usually does.
    let unit = (named
        .filter(|unit| unit.is_scaled() && frame.known.publisher.is_some())
        .or(layout.unit)
        .or(named)
        .or(only))
    .ok_or_else(|| ask(frame, "the file does not give its unit", schema))?;
    if !schema.measures.contains(&unit.measure) {
        return Err(ask(
            frame,
            &format!("the unit {} does not suit this table", unit.name),
            schema,
        ));
    }
    if !unit.is_scaled() && (layout.unit.is_none() || frame.known.publisher.is_some()) {
        unscaled(frame, unit, schema)?;
    }
    Ok(unit)
}

fn ask(frame: &Frame, doubt: &str, schema: &Schema) -> Error {
    let is_vital = matches!(schema.purpose, Purpose::Mortality | Purpose::Fertility);
    let counts = if is_vital && schema.measures != [Measure::Counts] {
        ", or for counts give `exposure`"
    } else {
        ""
    };
    frame
        .error(format!("{doubt}; set `unit` to one of {}{counts}", listed(Unit::names_for(schema))))
}

/// Refuses a title that gives the figures a scale which their `unit` lacks.
pub(super) fn unscaled(frame: &Frame, unit: Unit, schema: &Schema) -> Result<()> {
    let applies = |(power, _): &(i32, String)| match unit.measure {
        Measure::Counts => *power > 0,
        Measure::Rates | Measure::Probabilities => *power < 0,
        Measure::Numbers => false,
    };
    let mut scales =
        frame.title_lines().filter_map(|line| scale_in(&super::words::simplify(&line.joined())));
    scales.find(applies).map_or(Ok(()), |(_, words)| {
        let doubt =
            format!("the title says \"{}\", but the header does not", words.replace('_', " "));
        Err(ask(frame, &doubt, schema))
    })
}

/// The day on which people were counted. Where each year has several, `date` chooses one.
pub(super) fn date(
    entries: &mut Vec<ReadRow>,
    frame: &Frame,
    layout: &Layout,
    schema: &Schema,
    notes: &mut Vec<String>,
) -> Result<Option<Date>> {
    let mut days = BTreeSet::new();
    days.extend(entries.iter().filter_map(|entry| entry.day).filter(|_| schema.is_stock()));
    if let Some(given) = frame.known.keys.date {
        if days.contains(&given) {
            entries.retain(|entry| entry.day == Some(given));
        }
        return Ok(Some(given));
    }
    match Vec::from_iter(days)[..] {
        [] if layout.date.is_none() && schema.purpose == Purpose::Population => {
            let headings = super::words::simplify(&frame.columns.headings.join(" ")).into_owned();
            let words = NOT_JANUARY
                .found_in(&(frame.title() + &headings))
                .map(|words| words.replace('_', " "));
            notes.extend(words.map(|words| {
                format!("read as counted on 1 January, but it says \"{words}\"; set {DATES}")
            }));
        }
        [] => {}
        [day] if day != Date::Other => return Ok(Some(day)),
        _ => {
            let mut seen = BTreeMap::new();
            if let Some(entry) =
                entries.iter().find(|it| *seen.entry(it.period).or_insert(it.day) != it.day)
            {
                return Err(entry.row.error(format!(
                    "the year has counts of several days; to choose one, set {DATES}"
                )));
            }
            notes.push(format!("each count is taken for 1 January of its year, whatever its day; for another, set {DATES}"));
            return Ok(None);
        }
    }
    Ok(layout.date)
}

/// The decimal mark, if the entry or any of the file's values shows it.
pub(super) fn decimal(frame: &Frame, unit: Unit) -> Result<Option<Decimal>> {
    let keys = &frame.known.keys;
    if keys.decimal.is_some() {
        return Ok(keys.decimal);
    }
    let cells = || {
        let lines = frame.body.clone().map(|index| frame.sheet.line(index));
        lines.flat_map(|line| {
            let columns =
                frame.columns.values.iter().take_while(move |value| value.index < line.width());
            let columns = columns.flat_map(|value| [Some(value.index), value.exposure]).flatten();
            columns.map(move |column| (line.number, bare(line.cell(column), keys.footnotes)))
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
                "{} on line {} has a decimal point, but {} on line {} has a decimal comma; correct one, or set `decimal`",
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
                || ((unit == Unit::PERSONS || frame.columns.values[0].exposure.is_some()) && separator != Some(Separator::Mark(',')));
            Ok((!has_commas && !doubtful).then_some(Decimal::Point))
        }
    }
}
