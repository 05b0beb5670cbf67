//! Finding the table among a file's lines: its separator and its header.

use super::columns::Columns;
use super::dimension::Dimension;
use super::headings::{Headings, can_be_heading, is_figure, is_section};
use super::keys::{Column, Keys};
use super::number::is_number;
use super::sheet::{Line, Separator, Sheet};
use super::unit::Unit;
use super::vocabulary::{COUNTRY_HEADING, SEX_HEADING};
use super::words::simplify;
use super::{Need, Purpose, Schema, ages, cell, dates};
use crate::error::Result;
use std::ops::Range;

/// How many lines are tried as the header.
pub(super) const HEADER_LINES: usize = 100;
/// How many lines one header may have, unless `header` gives them.
const MOST_STACKED: usize = 6;

/// Lines that might be the header. Greater ranks are likelier.
pub(super) struct Candidate {
    pub rank: Rank,
    /// Indexes; `None` for a table without a header.
    pub lines: Option<Range<usize>>,
    pub columns: Result<Columns>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// With so many known names, and then so many cells.
    Incomplete(usize, usize),
    Complete,
    /// Above numbers and with every dimension, but it is not clear which values are meant.
    Doubtful,
    AboveNumbers,
}

/// The lines of `text` under the separator with which the header makes most sense. Counting marks
/// would not do: decimal commas and titles are full of them.
pub(super) fn split(name: &str, text: &str, keys: &Keys, schema: &Schema) -> Result<Sheet> {
    let whole = |separator| Sheet::split(name, text, separator, |_| false);
    if let Some(separator) = keys.separator {
        return whole(separator);
    }
    let first = keys.lines.or(keys.header.flatten()).map_or(1, |lines| lines[0]);
    let enough = |sheet: &Sheet| sheet.len() > sheet.index_of(first) + HEADER_LINES;
    let marks = ['\t', ';', '|', ','].into_iter().filter(|&mark| text.contains(mark));
    let (mut best, mut has_marked_rows) = ((None, Separator::Mark(',')), false);
    for separator in marks.map(Separator::Mark).chain([Separator::Spaces]) {
        let sample = separate_keys(Sheet::split(name, text, separator, enough)?, keys)?;
        let rank = best_header(&sample, keys, schema).map(|candidate| candidate.rank);
        if rank == Some(Rank::AboveNumbers) {
            return whole(separator);
        }
        // Any title splits at its spaces, which is no reason to split the rows there.
        let is_ruled_out =
            separator == Separator::Spaces && has_marked_rows && rank < Some(Rank::Complete);
        let is_row = |line: &Line| line.width() > 1 && line.filled().any(is_number);
        let has_rows =
            2 * sample.lines(0..sample.len()).filter(is_row).count() >= sample.len().max(1);
        has_marked_rows |= has_rows;
        if rank > best.0 && !is_ruled_out {
            best = (rank, separator);
        }
    }
    whole(best.1)
}

/// Gives a column to each of several keys that share one, as under `unit,sex,age,geo\time`.
pub(super) fn separate_keys(sheet: Sheet, keys: &Keys) -> Result<Sheet> {
    let marks = match keys.split {
        None => vec![',', ';', '|', '/', '_'],
        Some(mark) => Vec::from_iter(mark),
    };
    let is_key = |part: &&str| {
        let name = simplify(part);
        ["age", "year", "time"].contains(&&*name)
            || SEX_HEADING.has(&name)
            || COUNTRY_HEADING.has(&name)
    };
    // What follows a backslash says what runs across.
    fn joined(cell: &str) -> &str {
        cell.split('\\').next().unwrap_or(cell)
    }
    let shared = |index: usize| {
        let (header, next) = (sheet.line(index), sheet.line(index + 1));
        let places =
            (0..header.width().min(5)).flat_map(|at| marks.iter().map(move |&mark| (at, mark)));
        let is_shared = |&(at, mark): &(usize, char)| {
            let parts = || joined(header.cell(at)).split(mark);
            header.filled().count() > 1
                && (2..=20).contains(&parts().count())
                && parts().count() == next.cell(at).split(mark).count()
                && (keys.split.is_some() || parts().filter(is_key).count() > 1)
        };
        places.into_iter().find(is_shared).map(|(at, mark)| (index, at, mark))
    };
    let Some((header, at, mark)) =
        (0..sheet.len().saturating_sub(1).min(HEADER_LINES)).find_map(shared)
    else {
        return Ok(sheet);
    };
    let count = joined(sheet.line(header).cell(at)).split(mark).count();
    sheet.edited(|index, cells| {
        if let Some(&cell) = cells.get(at).filter(|_| index >= header) {
            let cell = if index == header { joined(cell) } else { cell };
            cells
                .splice(at..=at, cell.splitn(count, mark).chain(std::iter::repeat("")).take(count));
        }
    })
}

/// A table whose values are given by position needs no header, unless a key names a heading.
fn by_position(keys: &Keys, schema: &Schema) -> bool {
    let has_ages = schema.age != Need::Required
        || keys.first_age.is_some()
        || Dimension::Age.names(schema).iter().any(|name| keys.columns.contains_key(*name));
    let is_ours = |name: &String| keys.columns.contains_key(name) || name.parse::<u16>().is_ok();
    keys.columns.values().chain(&keys.ignore).all(|column| matches!(column, Column::Position(_)))
        && ["value", "male", "female"].iter().any(|name| keys.columns.contains_key(*name))
        && keys.filter.keys().chain(&keys.sum).chain(keys.codes.keys()).all(is_ours)
        && keys.country.is_none()
        && has_ages
}

/// Whether a grid under `first_age` starts with figures, and not with a line of ages.
fn is_bare_grid(first: Line, keys: &Keys, schema: &Schema) -> bool {
    let ages: Vec<_> = first.filled().map(cell::whole).collect();
    let are_ages = ages.windows(2).all(|pair| pair[0] < pair[1])
        && can_be_heading(first)
        && ages.iter().all(Option::is_some);
    let may_be = schema.purpose == Purpose::Grid && keys.first_age.is_some();
    may_be && first.filled().all(is_number) && (!are_ages || keys.header == Some(None))
}

pub(super) fn best_header(sheet: &Sheet, keys: &Keys, schema: &Schema) -> Option<Candidate> {
    let start = keys.lines.map_or(0, |lines| sheet.index_of(lines[0]));
    if let Some(Some([first, last])) = keys.header {
        let lines = sheet.index_of(first)..sheet.index_of(last.saturating_add(1));
        return (!lines.is_empty()).then(|| try_header(sheet, lines, keys, schema));
    }
    let first = sheet.lines(start..sheet.len()).next()?;
    if let Some(first_age) = keys.first_age.filter(|_| is_bare_grid(first, keys, schema)) {
        let columns = Ok(Columns::of_bare_grid(first, first_age));
        return Some(Candidate { rank: Rank::AboveNumbers, lines: None, columns });
    }
    if keys.header.is_some() || by_position(keys, schema) {
        return Some(without_header(sheet, start, keys, schema));
    }
    // Given `lines`, the header is their first or the nearest above.
    let above = (0..start).rev().take(10 * HEADER_LINES);
    let below = (start + 1..sheet.len()).take(HEADER_LINES - 1);
    let (mut best, mut stacks) = (None::<Candidate>, 0);
    for index in [start].into_iter().chain(above).chain(below) {
        let is_above_figures = || !Headings::of(sheet, index..index + 1, keys).sample.is_empty();
        let may_stack =
            stacks < 5 && sheet.separator != Some(Separator::Spaces) && is_above_figures();
        stacks += usize::from(may_stack);
        let mut tops: Vec<_> =
            (0..=index).rev().take(if may_stack { MOST_STACKED } else { 1 }).collect();
        // A lone label is more often the unit under a header than a whole header.
        if tops.len() > 1
            && sheet.line(index).lone_cell().is_some()
            && sheet.line(index - 1).lone_cell().is_none()
        {
            tops.rotate_left(1);
        }
        for top in tops {
            let candidate = try_header(sheet, top..index + 1, keys, schema);
            if candidate.rank == Rank::AboveNumbers {
                return Some(candidate);
            }
            // Several lines that do not make a whole header are more likely titles.
            let counts = top == index || candidate.rank == Rank::Doubtful;
            // Of two doubts, that about more of the header is the better informed.
            let is_fuller = top < index && sheet.line(top).lone_cell().is_none();
            if counts
                && best.as_ref().is_none_or(|best| (candidate.rank, is_fuller) > (best.rank, false))
            {
                best = Some(candidate);
            }
        }
    }
    best
}

fn without_header(sheet: &Sheet, start: usize, keys: &Keys, schema: &Schema) -> Candidate {
    let columns = Columns::of(&Headings::default(), keys, schema);
    let has_figures = |columns: &Columns| {
        sheet.lines(start..start + HEADER_LINES).any(|line| columns.has_figures_on(line, keys))
    };
    let rank = match &columns {
        Ok(columns) if has_figures(columns) => Rank::AboveNumbers,
        Ok(_) => Rank::Complete,
        Err(_) => Rank::Incomplete(0, 0),
    };
    let columns = columns.map_err(|fault| sheet.error(sheet.line(start).number, fault.cause));
    Candidate { rank, lines: None, columns }
}

fn try_header(sheet: &Sheet, lines: Range<usize>, keys: &Keys, schema: &Schema) -> Candidate {
    let line = sheet.line(lines.end - 1);
    let is_known = |cell: &&str| {
        let name = simplify(cell);
        Dimension::all_for(schema).any(|(dimension, _)| dimension.names(schema).contains(&&*name))
            || Unit::of_column(&name, schema).is_some()
            || keys
                .columns
                .values()
                .any(|column| matches!(column, Column::Named(given) if given == cell))
    };
    let headings = Headings::of(sheet, lines.clone(), keys);
    let columns = Columns::of(&headings, keys, schema);
    // Every sentence splits at its spaces, but only a header lines up with the next line.
    let lines_up = |next: &Line| {
        sheet.separator != Some(Separator::Spaces) || next.filled().count() == line.filled().count()
    };
    let next =
        sheet.lines(lines.end..lines.end + 3).find(|next| !is_section(*next) || line.width() == 1);
    let known = line.filled().filter(is_known).count();
    let words = line.filled().filter(|cell| !is_number(cell)).count().min(3);
    let incomplete = if next.is_none_or(|next| lines_up(&next)) {
        Rank::Incomplete(
            known + usize::from(!headings.sample.is_empty() && words > 0 && known == 0),
            words,
        )
    } else {
        Rank::Incomplete(0, 0)
    };
    // A line of years with no age beside them is more of the header.
    let goes_on = |next: Line, columns: &Columns| {
        let is_year = |cell: &str| dates::period(cell).is_some_and(|period| period.is_likely());
        let is_row = |age| ages::age(next.cell(age)).is_some() || cell::is_total(next.cell(age));
        next.filled().filter(|cell| is_figure(cell, keys)).all(is_year)
            && columns.column_of(Dimension::Age).is_some_and(|age| !is_row(age))
    };
    let above_numbers = |columns: &Columns| {
        let first_row = next.filter(lines_up).filter(|&next| !goes_on(next, columns));
        // An office may leave its first cells empty where it has no figure.
        let may_be_empty = keys.is_missing("") && first_row.is_some();
        let mut rows = first_row.iter().chain(headings.sample.iter().filter(|_| may_be_empty));
        rows.any(|&row| columns.has_figures_on(row, keys))
    };
    // A row of small numbers is no header of ages unless a word leads it.
    let only_numbers = known == 0 && keys.across.is_none() && is_number(line.cell(0));
    let rank = match &columns {
        Ok(columns) if only_numbers && columns.values[0].about.age.is_some() => incomplete,
        Ok(columns) if above_numbers(columns) => Rank::AboveNumbers,
        Ok(_) => Rank::Complete,
        Err(fault) if fault.is_doubt && next.is_some_and(|next| lines_up(&next)) => Rank::Doubtful,
        Err(_) => incomplete,
    };
    let columns = columns.map_err(|fault| sheet.error(line.number, fault.cause));
    Candidate { rank, lines: Some(lines), columns }
}
