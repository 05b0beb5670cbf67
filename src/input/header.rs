//! Finding the table in a file: its separator, its header and the lines of its body.

use super::columns::Columns;
use super::dimension::Dimension;
use super::number::{is_number, without_footnotes};
use super::sheet::{Line, Separator, Sheet};
use super::source::{Source, decode_text};
use super::spec::{Column, Keys};
use super::unit::Unit;
use super::words::simplify;
use super::{Schema, workbook};
use crate::error::{Error, Result};
use std::ops::Range;

/// How many lines are tried as the header.
const HEADER_LINES: usize = 100;

/// A sheet whose columns are known.
pub(super) struct Frame {
    pub sheet: Sheet,
    pub columns: Columns,
    /// Indexes of lines, as is `body`.
    pub header: Option<usize>,
    pub body: Range<usize>,
}

/// A line that might be the header. Greater ranks are likelier.
struct Candidate {
    rank: Rank,
    index: usize,
    columns: Result<Columns>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// With so many known names, and then so many cells.
    Incomplete(usize, usize),
    Complete,
    AboveNumbers,
}

impl Frame {
    pub fn find(source: &Source, keys: &Keys, schema: &Schema) -> Result<Frame> {
        let sheet = if workbook::is_workbook(source) {
            // A sheet with a faulty header counts too, lest another be read in its place.
            let holds_table = |sheet: &Sheet| {
                best_header(sheet, keys, schema)
                    .is_some_and(|header| header.rank >= Rank::Incomplete(2, 0))
            };
            workbook::read(source, keys.sheet.as_deref(), holds_table)?
        } else if keys.sheet.is_some() {
            return Err(Error::input(format!(
                "{}: `sheet` is only for .xlsx workbooks",
                source.name
            )));
        } else {
            let text = decode_text(&source.name, &source.bytes)?;
            let start: String = text.trim_start().chars().take(9).collect();
            if ["<!doctype", "<html"].iter().any(|tag| start.to_lowercase().starts_with(tag)) {
                let cause = "this is a web page, not a table; the download may have needed a login";
                return Err(Error::input(format!("{}: {cause}", source.name)));
            }
            Sheet::split(&source.name, &text, separator(&source.name, &text, keys, schema), |_| {
                false
            })?
        };
        let Some(Candidate { index, columns, .. }) = best_header(&sheet, keys, schema) else {
            return Err(Error::input(format!("{}: the table is empty", sheet.name)));
        };
        let header = (!by_position(keys)).then_some(index);
        let [first, last] = keys.lines.unwrap_or([1, usize::MAX - 1]);
        let start = sheet.index_of(first).max(header.map_or(0, |index| index + 1));
        let body = start..sheet.index_of(last.saturating_add(1));
        Ok(Frame { sheet, columns: columns?, header, body })
    }

    /// The lines above the header, simplified, with `_` before and after every word.
    pub fn title(&self) -> String {
        let header = self.header.unwrap_or(0);
        let lines = (header.saturating_sub(HEADER_LINES)..header)
            .map(|index| self.sheet.line(index).joined());
        format!("_{}_", simplify(&lines.collect::<Vec<_>>().join(" ")))
    }

    /// Bad input in the header.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        match self.header {
            Some(index) => self.sheet.error(self.sheet.line(index).number, cause),
            None => Error::input(format!("{}: {cause}", self.sheet.name)),
        }
    }
}

/// A table whose values are given by position needs no header.
fn by_position(keys: &Keys) -> bool {
    let positions = keys.columns.values().all(|column| matches!(column, Column::Position(_)));
    positions && ["value", "male", "female"].iter().any(|name| keys.columns.contains_key(*name))
}

/// The separator under which the header makes most sense. Counting marks would not do: decimal
/// commas and titles are full of them.
fn separator(name: &str, text: &str, keys: &Keys, schema: &Schema) -> Separator {
    let first = keys.lines.map_or(1, |lines| lines[0]);
    let enough = |sheet: &Sheet| sheet.len() > sheet.index_of(first) + HEADER_LINES;
    let marks = ['\t', ';', '|', ','].into_iter().filter(|&mark| text.contains(mark));
    let mut best = (None, Separator::Mark(','));
    for separator in marks.map(Separator::Mark).chain([Separator::Spaces]) {
        let Ok(sample) = Sheet::split(name, text, separator, enough) else { return separator };
        let rank = best_header(&sample, keys, schema).map(|candidate| candidate.rank);
        if rank == Some(Rank::AboveNumbers) {
            return separator;
        }
        if rank > best.0 {
            best = (rank, separator);
        }
    }
    best.1
}

fn best_header(sheet: &Sheet, keys: &Keys, schema: &Schema) -> Option<Candidate> {
    let start = keys.lines.map_or(0, |lines| sheet.index_of(lines[0]));
    // Given `lines`, the header is their first or the nearest above.
    let above = (0..start).rev().take(if by_position(keys) { 0 } else { sheet.len() });
    let below = (start..sheet.len()).take(HEADER_LINES);
    let mut best: Option<Candidate> = None;
    for index in below.clone().take(1).chain(above.take(10 * HEADER_LINES)).chain(below.skip(1)) {
        let candidate = try_header(sheet, index, keys, schema);
        if candidate.rank == Rank::AboveNumbers {
            return Some(candidate);
        }
        if best.as_ref().is_none_or(|best| candidate.rank > best.rank) {
            best = Some(candidate);
        }
    }
    best
}

fn try_header(sheet: &Sheet, index: usize, keys: &Keys, schema: &Schema) -> Candidate {
    let line = sheet.line(index);
    let is_known = |cell: &&str| {
        let name = simplify(cell);
        Dimension::all_for(schema).any(|(dimension, _)| dimension.names(schema).contains(&&*name))
            || Unit::of_column(&name, schema).is_some()
            || keys
                .columns
                .values()
                .any(|column| matches!(column, Column::Named(given) if given == cell))
    };
    let columns = Columns::of((!by_position(keys)).then_some(line), keys, schema);
    let first = if by_position(keys) { index } else { index + 1 };
    // Every sentence splits at its spaces, but only a header lines up with the next line.
    let lines_up = |next: &Line| {
        sheet.separator != Some(Separator::Spaces) || next.filled().count() == line.filled().count()
    };
    let next = (first < sheet.len()).then(|| sheet.line(first));
    let known = line.filled().filter(is_known).count();
    let words = line.filled().filter(|cell| !is_number(cell)).count().min(3);
    let incomplete = if next.is_none_or(|next| lines_up(&next)) {
        Rank::Incomplete(known, words)
    } else {
        Rank::Incomplete(0, 0)
    };
    let above_numbers = |columns: &Columns| {
        let is_number_in = |next: Line, index| is_number(without_footnotes(next.cell(index)));
        next.filter(lines_up)
            .is_some_and(|next| columns.values.iter().any(|value| is_number_in(next, value.index)))
    };
    // A row of small numbers is no header of ages unless a word leads it.
    let only_numbers = known == 0 && keys.across.is_none() && is_number(line.cell(0));
    let rank = match &columns {
        Ok(columns) if only_numbers && columns.values[0].about.age.is_some() => incomplete,
        Ok(columns) if above_numbers(columns) => Rank::AboveNumbers,
        Ok(_) => Rank::Complete,
        Err(_) => incomplete,
    };
    Candidate { rank, index, columns: columns.map_err(|cause| sheet.error(line.number, cause)) }
}
