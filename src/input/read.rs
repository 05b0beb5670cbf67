//! One table from all the files of its entry.

use super::dimension::Dimension;
use super::filter::Filter;
use super::header::Frame;
use super::layout::Layout;
use super::rows::{Body, Entry};
use super::sheet::MAX_ROWS;
use super::spec::{Date, Keys};
use super::unit::Unit;
use super::words::{listed, suggestion};
use super::{Files, Measure, Need, Purpose, Schema, StockDate, Table, TableSpec, cover, periods};
use crate::demography::{Age, Sex};
use crate::error::{Error, Result};
use std::collections::BTreeMap;

/// One file of a table.
struct Part {
    frame: Frame,
    layout: Layout,
    unit: Unit,
    entries: Vec<Entry>,
    notes: Vec<String>,
}

/// Reads the table that `spec` describes.
pub fn read(spec: &TableSpec, schema: &Schema, files: &dyn Files) -> Result<Table> {
    let keys = &*spec.keys;
    let parts = read_parts(keys, schema, files)?;
    let name = parts.iter().map(|part| &*part.frame.sheet.name).collect::<Vec<_>>().join(" and ");
    let (layout, unit) = (parts[0].layout.clone(), parts[0].unit);
    let (mut frames, mut entries, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for part in parts {
        let kind = |unit: Unit, layout: &Layout| {
            (unit.measure, unit == Unit::PERCENT, layout.date.unwrap_or(Date::January), layout.per)
        };
        if kind(part.unit, &part.layout) != kind(unit, &layout)
            || (unit.measure == Measure::Numbers && part.unit != unit)
        {
            return Err(part.frame.error(
                "its kind of value, or its date, differs from that of the table's first file",
            ));
        }
        notes.extend(part.notes.iter().map(|note| format!("{}: {note}", part.frame.sheet.name)));
        if entries.is_empty() {
            entries = part.entries;
        } else {
            entries.extend(part.entries);
        }
        frames.push(part.frame);
    }
    cover::refuse_unlike(&entries)?;
    cover::drop_total_stream(&mut entries, schema);
    cover::refuse_overlaps(&entries, &frames)?;
    if entries.iter().any(|entry| !entry.part.is_empty()) {
        entries = cover::add_parts(entries);
        cover::refuse_overlaps(&entries, &frames)?;
    }
    if entries.iter().any(|entry| entry.period.is_some_and(|period| period.last > period.first)) {
        notes.push(format!(
            "{name}: its values are for periods of several years, so single years are estimates"
        ));
    }
    let mut rows: Vec<_> = periods::to_years(entries, &layout, unit.measure, schema)?
        .into_iter()
        .map(|entry| entry.row)
        .collect();
    if layout.date == Some(Date::December) {
        rows.iter_mut().for_each(|row| row.year = row.year.map(|year| year + 1));
        notes.push(format!("{name}: read each 31 December as the next 1 January"));
    }
    let table = Table {
        name,
        measure: unit.measure,
        value_column: unit.name.to_owned(),
        stock_date: if layout.date == Some(Date::July) {
            StockDate::July
        } else {
            StockDate::January
        },
        ages_on_1_january: rows
            .iter()
            .any(|row| row.age.is_some_and(|age| age.first == Age::NEWBORN)),
        rows,
        notes,
    };
    match (&keys.tfr, schema.purpose == Purpose::Fertility && unit == Unit::PERCENT) {
        (None, false) => Ok(table),
        (Some(tfr), true) => share_out_fertility(table, tfr, keys, files),
        (None, true) => {
            Err(table.error("these are percentages of total fertility; give its table with `tfr`"))
        }
        (Some(_), false) => {
            Err(table.error("`tfr` is for a fertility table whose `unit` is \"percent\""))
        }
    }
}

fn read_parts(keys: &Keys, schema: &Schema, files: &dyn Files) -> Result<Vec<Part>> {
    let paths =
        [(&keys.file, None), (&keys.male, Some(Sex::Male)), (&keys.female, Some(Sex::Female))];
    let (mut parts, mut errors, mut values) = (Vec::new(), Vec::new(), 0);
    for (path, sex) in
        paths.iter().flat_map(|(paths, sex)| paths.iter().map(move |path| (path, *sex)))
    {
        match read_part(path, sex, parts.len(), keys, schema, files) {
            Ok(part) => {
                values += part.entries.len();
                if values > MAX_ROWS {
                    return Err(part
                        .frame
                        .error(format!("the table is over the limit of {MAX_ROWS} values")));
                }
                parts.push(part);
            }
            Err(error) => errors.push(error),
        }
    }
    Error::all(errors).map(|()| parts)
}

fn read_part(
    path: &str,
    sex: Option<Sex>,
    number: usize,
    keys: &Keys,
    schema: &Schema,
    files: &dyn Files,
) -> Result<Part> {
    let source = files.open(path)?;
    check_keys(keys, schema, sex)
        .map_err(|cause| Error::input(format!("{}: {cause}", source.name)))?;
    let mut frame = Frame::find(&source, keys, schema)?;
    let layout = Layout::recognise(&frame, path, keys, schema)?;
    let mut notes = Vec::new();
    let columns = &frame.columns;
    if keys.first_age.is_some() && columns.column_of(Dimension::Age).is_some() {
        return Err(frame.error("`first_age` is for a table without a column of ages"));
    }
    let unread = unread_columns(&frame, keys, schema);
    if !unread.is_empty() && !layout.recognised {
        notes.push(format!("did not read the column(s) {}", listed(unread)));
    }
    let filter = Filter::new(&mut frame, &layout, keys, schema, &mut notes)?;
    let body = Body::new(&frame, &layout, keys, schema, sex)?;
    let (unit, mut entries) = (body.unit, body.read(&filter, number, &mut notes)?);
    notes.extend(cover::widen_ages(&mut entries, &layout, schema)?);
    Ok(Part { frame, layout, unit, entries, notes })
}

/// The headings, or else the numbers, of the columns that hold something and play no part.
fn unread_columns(frame: &Frame, keys: &Keys, schema: &Schema) -> Vec<String> {
    let columns = &frame.columns;
    let selectors = keys.filter.keys().chain(&keys.sum);
    let selectors: Vec<_> =
        selectors.filter_map(|name| columns.meant_by(name, schema).ok()).collect();
    let first_row = frame.body.clone().next().map(|index| frame.sheet.line(index));
    let unread = (0..columns.names.len())
        .filter(|column| !columns.is_used(*column) && !selectors.contains(column));
    let name = |column: usize| match &*columns.names[column] {
        "country_code" | "last_observed" => None,
        "" => (!first_row?.cell(column).is_empty()).then(|| (column + 1).to_string()),
        _ => Some(columns.headings[column].clone()),
    };
    unread.filter_map(name).collect()
}

/// Refuses keys that mean nothing for this kind of table.
fn check_keys(keys: &Keys, schema: &Schema, sex: Option<Sex>) -> std::result::Result<(), String> {
    let mut known = vec!["value"];
    if schema.sex != Need::Never {
        known.extend(["male", "female"]);
    } else if sex == Some(Sex::Male) {
        return Err("this table is not by sex; give its path with `file`".into());
    }
    let dimensions = || Dimension::all_for(schema).map(|(dimension, _)| dimension.names(schema));
    known.extend(dimensions().map(|names| names[0]));
    let is_known =
        |name: &str| known.contains(&name) || dimensions().any(|names| names.contains(&name));
    if let Some(name) = keys.columns.keys().find(|name| !is_known(name)) {
        return Err(format!("unknown key `{name}` in `columns`{}", suggestion(name, &known)));
    }
    if keys.date.is_some() && !matches!(schema.purpose, Purpose::Population | Purpose::Grid) {
        return Err("`date` is for a population, not for rates or flows".into());
    }
    Ok(())
}

/// Turns each age group's share of total fertility into its birth rate.
fn share_out_fertility(
    mut table: Table,
    tfr: &TableSpec,
    keys: &Keys,
    files: &dyn Files,
) -> Result<Table> {
    let mut tfr = tfr.clone();
    if tfr.keys.filter.is_empty() {
        tfr.keys.filter = keys.filter.clone();
    }
    let schema = Schema {
        age: Need::Never,
        number_columns: &["tfr"],
        ..Schema::new(Purpose::Other, &[Measure::Numbers])
    };
    let totals = read(&tfr, &schema, files)?;
    let by_year: BTreeMap<_, _> = totals.rows.iter().map(|row| (row.year, row.value)).collect();
    let total_of = |year| by_year.get(&year).or(by_year.get(&None));
    let mut shares = BTreeMap::new();
    if table.rows[0].year.is_none() {
        let pattern = std::mem::take(&mut table.rows);
        table.rows.extend(
            by_year.keys().flat_map(|&year| {
                pattern.iter().map(move |row| super::Row { year, ..row.clone() })
            }),
        );
    }
    for row in &mut table.rows {
        let (Some(total), Some(age), year) = (total_of(row.year), row.age, row.year) else {
            let year = row.year.map_or(String::new(), |year| year.to_string());
            return Err(totals.error(format!(
                "there is no total fertility for {year}; `tfr` takes a list of files"
            )));
        };
        if age.last.is_none() {
            return Err(row.error("a share of total fertility needs a closed age group"));
        }
        shares.entry((year, row.marital)).or_insert((0.0, row.clone())).0 += row.value;
        row.value *= total / age.ages().count() as f64;
    }
    if let Some((sum, row)) = shares.values().find(|(sum, _)| (sum - 1.0).abs() > 0.01) {
        return Err(row
            .error(format!("the percentages of this year add up to {:.1}, not 100", 100.0 * sum)));
    }
    table.notes.extend(totals.notes);
    Ok(table)
}
