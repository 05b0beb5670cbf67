//! The body of one file, line by line, to typed values.

mod line;
mod sections;
mod value;

use super::ages::Unplaced;
use super::columns::About;
use super::dates::{Date, Period};
use super::dimension::Dimension;
use super::filter::Filter;
use super::frame::Frame;
use super::keys::Keys;
use super::layout::Layout;
use super::number::{Decimal, bare};
use super::sheet::{Line, MAX_ROWS};
use super::unit::Unit;
use super::{Measure, Problems, Purpose, Row, Schema, convention};
use crate::demography::{AgeGroup, Sex};
use crate::error::Result;
use sections::Sections;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

type Outcome<T> = std::result::Result<T, String>;

/// A row, with what is needed until all files are joined. Its value is NaN if its cell has a mark for none.
#[derive(Clone, Debug)]
pub(super) struct ReadRow {
    pub row: Row,
    pub period: Option<Period>,
    /// Its cells in the columns that are summed over.
    pub part: String,
    /// Which of the table's files it is from.
    pub frame: usize,
    pub day: Option<Date>,
    pub unplaced: Option<Unplaced>,
}

impl ReadRow {
    pub fn of(row: Row) -> Self {
        Self { row, period: None, part: String::new(), frame: 0, day: None, unplaced: None }
    }
}

/// What the lines so far have shown.
#[derive(Default)]
struct Seen {
    /// The years and sexes whose death rates have run out of people.
    exhausted: BTreeSet<(Option<Period>, Option<Sex>)>,
    /// The few sets of labels that all rows share, under their cells as written.
    labels: BTreeMap<Vec<u8>, Arc<[String]>>,
    /// Room for a key of `labels`.
    key: Vec<u8>,
}

/// One file of a table, ready to be read.
pub(super) struct Body<'a> {
    frame: &'a Frame,
    layout: &'a Layout,
    keys: &'a Keys,
    schema: &'a Schema,
    /// The sex that the entry or the layout gives the whole file.
    pub sex: Option<Sex>,
    sections: Sections,
    unit: Unit,
    decimal: Option<Decimal>,
    summed: Vec<usize>,
    /// A column of immigration and emigration that has to be netted.
    flow: Option<usize>,
}

impl<'a> Body<'a> {
    pub fn new(
        frame: &'a Frame,
        layout: &'a Layout,
        unit: Unit,
        schema: &'a Schema,
    ) -> Result<Self> {
        let (columns, keys) = (&frame.columns, &frame.known.keys);
        let summed = keys.sum.iter().map(|name| columns.meant_by(name, schema));
        let mut summed = summed
            .collect::<Outcome<Vec<_>>>()
            .map_err(|cause| frame.error(format!("`sum`: {cause}")))?;
        if !summed.is_empty()
            && unit.measure != Measure::Counts
            && unit.name != "deaths"
            && schema.purpose != Purpose::Mortality
        {
            return Err(
                frame.error("`sum` adds counts, or death rates by cause, and these are neither")
            );
        }
        let unlabelled = |names: &[&str]| {
            let column = names.iter().find_map(|name| columns.position(name));
            column
                .filter(|&column| schema.purpose == Purpose::Migration && !columns.is_used(column))
        };
        let flow = unlabelled(&["flow", "migration_flow"]);
        summed.extend(flow.into_iter().chain(unlabelled(&["stream", "immigration_status"])));
        Ok(Self {
            sex: None,
            sections: Sections::of(frame, schema),
            decimal: convention::decimal(frame, unit)?,
            frame,
            layout,
            keys,
            schema,
            unit,
            summed,
            flow,
        })
    }

    /// Whether the table itself says which sex each value is about.
    pub fn is_by_sex(&self) -> bool {
        let columns = &self.frame.columns;
        columns.column_of(Dimension::Sex).is_some()
            || columns.values[0].about.sex.is_some()
            || self.sections.by_sex
    }

    /// Reads the lines that `filter` accepts.
    pub fn read(&self, filter: &Filter, notes: &mut Vec<String>) -> Result<Vec<ReadRow>> {
        let sheet = &self.frame.sheet;
        let (mut entries, mut problems) =
            (Vec::with_capacity(self.frame.body.len()), Problems::default());
        let (mut totals, mut remarks) = (0, Vec::new());
        if let Some(header) = self
            .frame
            .header
            .as_ref()
            .filter(|_| self.keys.lines.is_none() && self.keys.header.is_none())
        {
            let mut above = sheet.lines(0..header.start);
            if let Some(line) = above.find(|&line| self.looks_like_data(line)) {
                return Err(sheet.error(
                    line.number,
                    "this row is above the header; choose the rows to read with `lines`",
                ));
            }
        }
        let mut next_age = self.keys.first_age;
        let mut seen = Seen::default();
        let mut section = self.sections.first;
        for index in self.frame.body.clone() {
            let line = sheet.line(index);
            if self.sections.enter(line, &mut section) {
                next_age = self.keys.first_age;
                continue;
            }
            if self.starts_notes(index) {
                remarks.extend(sheet.lines(index..self.frame.body.end).map(|line| line.number));
                break;
            }
            if section.is_total || !filter.accepts(line) {
                continue;
            }
            let about = match self.about(line) {
                Ok(Some(about))
                    if !self.frame.columns.dimensions.is_empty() || self.has_number(line) =>
                {
                    about
                }
                Ok(None) => {
                    totals += 1;
                    continue;
                }
                _ if self.is_remark(line) => {
                    remarks.push(line.number);
                    continue;
                }
                Ok(Some(about)) => about,
                Err(cause) => {
                    problems.add(
                        sheet.error(line.number, self.check_width(line).err().unwrap_or(cause)),
                    )?;
                    continue;
                }
            };
            let age = about.age.or(next_age.map(|age| AgeGroup::closed(age, age)));
            next_age = next_age.map(|age| age.saturating_add(1));
            let about = self.sections.complete(About { age, ..about }, section);
            let read = self.check_width(line).and(about).and_then(|about| {
                self.frame.columns.values.iter().try_for_each(|column| {
                    entries.extend(self.entry(line, about, column, &mut seen)?);
                    Ok(())
                })
            });
            if let Err(cause) = read {
                problems.add(sheet.error(line.number, cause))?;
            }
            if entries.len() > MAX_ROWS {
                return Err(sheet.error(
                    line.number,
                    format!("the table is over the limit of {MAX_ROWS} values"),
                ));
            }
        }
        problems.finish()?;
        if entries.is_empty() {
            let but = match self.keys.years {
                Some(_) => " within `years`",
                None if totals > 0 => " but totals; to read those, choose them with `filter`",
                None => "",
            };
            return Err(self.frame.error(format!("the table has no rows to read{but}")));
        }
        if let Some(first) = remarks.first().filter(|_| self.frame.known.publisher.is_none()) {
            notes.push(format!(
                "left out {} line(s) of notes, the first on line {first}",
                remarks.len()
            ));
        }
        Ok(entries)
    }

    fn text<'s>(&self, line: Line<'s>, column: usize) -> &'s str {
        bare(line.cell(column), self.keys.footnotes)
    }
}
