//! Reading a table row by row, with errors that name the line.

use super::Table;
use super::column::text_of;
use crate::error::{Error, Result};
use crate::input::quoted;
use std::borrow::Cow;

/// One row of a table.
#[derive(Clone, Copy)]
pub struct TableRow<'a> {
    table: &'a Table,
    index: usize,
}

impl Table {
    pub(crate) fn row(&self, index: usize) -> TableRow<'_> {
        TableRow { table: self, index }
    }

    pub(crate) fn for_each<'a>(
        &'a self,
        mut visit: impl FnMut(&TableRow<'a>) -> Result<()>,
    ) -> Result<()> {
        (0..self.len()).try_for_each(|index| visit(&self.row(index)))
    }
}

impl<'a> TableRow<'a> {
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        let line = self.table.origin.as_ref().and_then(|(_, lines)| lines.get(self.index));
        Error::at(self.table.place(), line.map_or(self.index + 2, |&line| line as usize), cause)
    }

    /// Any cell as its file has it.
    pub fn text(&self, column: &str) -> Result<Cow<'a, str>> {
        let column = self.table.column(column)?;
        let number = || column.number(self.index).map(|number| text_of(number).into());
        Ok(column.text(self.index).map(Cow::from).or_else(number).unwrap_or_default())
    }

    fn impossible(&self, column: &str) -> Error {
        let text = self.text(column).unwrap_or_default();
        self.error(format!("{} is not a possible `{column}`", quoted(&text)))
    }

    fn empty(&self, column: &str) -> Error {
        self.error(format!("`{column}` is empty"))
    }

    /// What a label stands for, or `None` for an empty cell.
    pub fn optional<T>(
        &self,
        column: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let text = Some(self.text(column)?).filter(|text| !text.is_empty());
        text.map(|text| parse(&text).ok_or_else(|| self.impossible(column))).transpose()
    }

    pub fn required<T>(&self, column: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        self.optional(column, parse)?.ok_or_else(|| self.empty(column))
    }

    pub fn optional_number(&self, column: &str) -> Result<Option<f64>> {
        match self.table.column(column)?.number(self.index) {
            // One cell that is no number makes its whole column text.
            None => self.optional(column, |text| text.parse().ok().filter(|n: &f64| n.is_finite())),
            number => Ok(number),
        }
    }

    pub fn number(&self, column: &str) -> Result<f64> {
        self.optional_number(column)?.ok_or_else(|| self.empty(column))
    }

    /// A year or an age, which must be within `range`.
    pub fn whole(&self, column: &str, range: std::ops::RangeInclusive<i16>) -> Result<i16> {
        let number = self.number(column)?;
        let whole = Some(number as i16).filter(|&n| f64::from(n) == number && range.contains(&n));
        whole.ok_or_else(|| self.impossible(column))
    }
}
