//! The body of one file, line by line, to typed values.

mod line;
mod value;

use super::cell::Period;
use super::columns::About;
use super::filter::Filter;
use super::header::Frame;
use super::layout::Layout;
use super::number::{Decimal, without_footnotes};
use super::sheet::{Line, MAX_ROWS};
use super::spec::Keys;
use super::unit::Unit;
use super::{Measure, Problems, Purpose, Row, Schema, convention};
use crate::demography::{AgeGroup, Sex};
use crate::error::Result;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

type Outcome<T> = std::result::Result<T, String>;

/// A row, with what is needed until all files are joined.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub row: Row,
    pub period: Option<Period>,
    /// Its cells in the columns that are summed over.
    pub part: String,
    /// Which of the table's files it is from.
    pub frame: usize,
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
    sex: Option<Sex>,
    pub unit: Unit,
    decimal: Option<Decimal>,
    summed: Vec<usize>,
    /// A column of immigration and emigration that has to be netted.
    flow: Option<usize>,
}

impl<'a> Body<'a> {
    pub fn new(
        frame: &'a Frame,
        layout: &'a Layout,
        keys: &'a Keys,
        schema: &'a Schema,
        sex: Option<Sex>,
    ) -> Result<Self> {
        let columns = &frame.columns;
        let unit = convention::unit(frame, layout, keys, schema)?;
        let summed = keys.sum.iter().map(|name| columns.meant_by(name, schema));
        let mut summed = summed
            .collect::<Outcome<Vec<_>>>()
            .map_err(|cause| frame.error(format!("`sum`: {cause}")))?;
        if !summed.is_empty()
            && unit.measure != Measure::Counts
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
            sex: convention::sex(frame, layout, schema, sex)?,
            decimal: convention::decimal(frame, keys, unit)?,
            frame,
            layout,
            keys,
            schema,
            unit,
            summed,
            flow,
        })
    }

    /// Reads the lines that `filter` accepts, as those of file number `frame`.
    pub fn read(
        &self,
        filter: &Filter,
        frame: usize,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Entry>> {
        let sheet = &self.frame.sheet;
        let (mut entries, mut problems) =
            (Vec::with_capacity(self.frame.body.len()), Problems::default());
        let (mut totals, mut remarks) = (0, Vec::new());
        if let Some(header) = self.frame.header.filter(|_| self.keys.lines.is_none()) {
            let mut above = (0..header).map(|index| sheet.line(index));
            if let Some(line) = above.find(|&line| self.looks_like_data(line)) {
                return Err(sheet.error(
                    line.number,
                    "this row is above the header; choose the rows to read with `lines`",
                ));
            }
        }
        let mut next_age = self.keys.first_age;
        let mut seen = Seen::default();
        for line in self.frame.body.clone().map(|index| sheet.line(index)) {
            if !filter.accepts(line) {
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
            let read = self.check_width(line).and_then(|()| {
                self.frame.columns.values.iter().try_for_each(|column| {
                    let entry = self.entry(line, About { age, ..about }, column, &mut seen)?;
                    entries.extend(entry.map(|entry| Entry { frame, ..entry }));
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
            let but = if totals > 0 { " but totals" } else { "" };
            return Err(self.frame.error(format!("the table has no rows to read{but}")));
        }
        if let Some(first) = remarks.first() {
            notes.push(format!(
                "left out {} line(s) of notes, the first on line {first}",
                remarks.len()
            ));
        }
        Ok(entries)
    }

    fn text<'s>(&self, line: Line<'s>, column: usize) -> &'s str {
        if self.keys.footnotes { without_footnotes(line.cell(column)) } else { line.cell(column) }
    }
}
