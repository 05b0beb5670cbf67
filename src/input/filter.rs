//! The `filter` key: which lines, and which columns of a wide table, are read.

use super::header::Frame;
use super::layout::Layout;
use super::sheet::Line;
use super::spec::Keys;
use super::words::{quoted, suggestion};
use super::{Schema, cell};
use crate::error::Result;
use std::collections::BTreeSet;

/// The values that each of some columns must have.
pub(super) struct Filter(Vec<(usize, Vec<String>)>);

impl Filter {
    /// Also drops the value columns of `frame` that a filter on what runs across excludes.
    pub fn new(
        frame: &mut Frame,
        layout: &Layout,
        keys: &Keys,
        schema: &Schema,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut conditions = Vec::new();
        for (name, wanted) in &keys.filter {
            match frame.columns.meant_by(name, schema) {
                Ok(column) => conditions.push((column, wanted.clone())),
                Err(cause) => keep_columns(frame, name, wanted)
                    .ok_or_else(|| frame.error(format!("`filter`: {cause}")))?,
            }
        }
        if let Some((column, whole)) = layout.whole_series
            && conditions.iter().all(|condition| condition.0 != column)
        {
            notes.push(format!(
                "read the rows whose {} is `{whole}`",
                frame.columns.describe(column)
            ));
            conditions.push((column, vec![whole.to_owned()]));
        }
        for (column, wanted) in &conditions {
            let cells = || frame.body.clone().map(|index| frame.sheet.line(index).cell(*column));
            if let Some(absent) = wanted.iter().find(|value| !cells().any(|cell| same(cell, value)))
            {
                let present: Vec<_> =
                    cells().collect::<BTreeSet<_>>().into_iter().take(1000).collect();
                let (column, hint) =
                    (frame.columns.describe(*column), suggestion(absent, &present));
                return Err(frame.error(format!(
                    "`filter`: no row has {} in column {column}{hint}",
                    quoted(absent)
                )));
            }
        }
        // Rows chosen for being totals are not broken down by that column.
        for (column, _) in
            conditions.iter().filter(|(_, wanted)| wanted.iter().all(|value| cell::is_total(value)))
        {
            frame.columns.dimensions.retain(|dimension| dimension.1 != *column);
        }
        Ok(Self(conditions))
    }

    pub fn accepts(&self, line: Line) -> bool {
        self.0
            .iter()
            .all(|(column, wanted)| wanted.iter().any(|value| same(line.cell(*column), value)))
    }
}

/// Keeps the value columns with a `wanted` year, age, sex or status, if each of these has one.
fn keep_columns(frame: &mut Frame, name: &str, wanted: &[String]) -> Option<()> {
    let is = |about: &super::columns::About, value: &str| match name {
        "year" => about.period.is_some() && about.period == cell::period(value),
        "age" => about.age.is_some() && about.age == cell::age(value),
        "sex" => about.sex.is_some() && about.sex == cell::sex(value),
        "marital" => about.marital.is_some() && about.marital == cell::marital(value),
        _ => false,
    };
    let columns = &mut frame.columns.values;
    let found = wanted.iter().all(|value| columns.iter().any(|column| is(&column.about, value)));
    found.then(|| columns.retain(|column| wanted.iter().any(|value| is(&column.about, value))))
}

fn same(cell: &str, wanted: &str) -> bool {
    if cell.eq_ignore_ascii_case(wanted) {
        return true;
    }
    if wanted.starts_with(|c: char| c.is_ascii_digit()) {
        return cell::whole(wanted).is_some_and(|number| cell::whole(cell) == Some(number));
    }
    (!cell.is_ascii() && cell.to_lowercase() == wanted.to_lowercase())
        || cell::sex(wanted).is_some_and(|sex| cell::sex(cell) == Some(sex))
}
