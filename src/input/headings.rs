//! The headings of a table, from one line or from several whose labels span columns.

use super::keys::Keys;
use super::number::{bare, is_number};
use super::sheet::{Line, Sheet};
use super::vocabulary::{AGE_HEADING, SEX_HEADING, YEAR_HEADING};
use super::words::simplify;
use super::{ages, cell, dates};
use std::ops::Range;

/// How many lines under a header show what its columns hold.
const SAMPLE_LINES: usize = 30;

/// A header that is being tried.
#[derive(Default)]
pub(super) struct Headings<'s> {
    /// What is written in each column.
    pub own: Vec<String>,
    /// Each column's labels from the top down, with those that reach it from the left.
    pub labels: Vec<Vec<&'s str>>,
    pub is_stacked: bool,
    /// The rows of figures that come next, if the lines can be headings at all.
    pub sample: Vec<Line<'s>>,
}

impl<'s> Headings<'s> {
    pub fn of(sheet: &'s Sheet, lines: Range<usize>, keys: &Keys) -> Self {
        let width = sheet.lines(lines.clone()).map(Line::width).max().unwrap_or(0);
        let (mut own, mut labels) = (vec![String::new(); width], vec![Vec::new(); width]);
        let is_stacked = lines.len() > 1;
        for line in sheet.lines(lines.clone()) {
            let (mut spanning, is_lone) = (None, line.lone_cell().is_some());
            for column in 0..width {
                let text = line.cell(column);
                // A label ends where one on a line above it begins, unless it is its line's only one.
                if !text.is_empty() || (!own[column].is_empty() && !is_lone) {
                    spanning = Some(text).filter(|text| is_stacked && may_span(text, column));
                }
                if !text.is_empty() {
                    let gap = if own[column].is_empty() { "" } else { " " };
                    own[column].extend([gap, text]);
                }
                labels[column].extend(Some(text).filter(|text| !text.is_empty()).or(spanning));
            }
        }
        let can_be_headings = sheet.lines(lines.clone()).all(can_be_heading);
        let first = keys.lines.map_or(0, |lines| sheet.index_of(lines[0])).max(lines.end);
        let sample = (sheet.lines(first..first + SAMPLE_LINES))
            .filter(|line| !is_section(*line))
            .take_while(|line| can_be_headings && line.filled().any(|cell| is_figure(cell, keys)));
        Self { own, labels, is_stacked, sample: sample.collect() }
    }

    /// The cells of the sample in one column.
    pub fn below(&self, column: usize) -> impl Iterator<Item = &'s str> + Clone {
        self.sample.iter().map(move |line| line.cell(column))
    }
}

/// The name of a dimension, and what stands in the first column, label a line and not the columns beside.
fn may_span(text: &str, column: usize) -> bool {
    let names_dimension =
        [AGE_HEADING, SEX_HEADING, YEAR_HEADING].iter().any(|names| names.has(&simplify(text)));
    let is_year = dates::period(text).is_some_and(|period| period.is_likely());
    !text.is_empty() && ((column > 0 && !names_dimension) || is_year || cell::sex(text).is_some())
}

/// A number, or a mark that stands for one.
pub(super) fn is_figure(text: &str, keys: &Keys) -> bool {
    let text = bare(text, true);
    let is_mark = keys.is_missing(text) || keys.zero.iter().any(|mark| mark == text);
    is_number(text) || (is_mark && !text.is_empty())
}

/// The only numbers in a header are years and ages.
pub(super) fn can_be_heading(line: Line) -> bool {
    line.filled().filter(|cell| is_number(cell)).all(|cell| {
        dates::period(cell).is_some_and(|period| period.is_likely())
            || ages::age(cell).is_some_and(|age| age.first.0 <= 150)
    })
}

/// Whether a line only names the year or the sex of the rows under it.
pub(super) fn is_section(line: Line) -> bool {
    line.lone_cell().is_some_and(|text| {
        dates::period(text).is_some_and(|period| period.is_likely())
            || cell::sex(text).is_some()
            || cell::is_total(text)
    })
}
