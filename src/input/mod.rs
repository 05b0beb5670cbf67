//! Bytes to typed tables, with errors that point at the cell.
//!
//! A file becomes a [`sheet`] of cells, in which [`header`] finds the table and [`columns`] the
//! meaning of each column. [`layout`] adds what a publisher leaves unsaid, [`rows`] reads the
//! values, and [`cover`] and [`periods`] make one table of all the files.

mod cell;
mod columns;
mod convention;
mod cover;
mod dimension;
mod filter;
mod header;
mod layout;
mod number;
mod periods;
mod read;
mod rows;
mod schema;
mod sheet;
mod source;
mod spec;
mod table;
#[cfg(test)]
mod tests;
mod unit;
mod words;
mod workbook;

pub use read::read;
pub use schema::{Measure, Need, Purpose, Schema};
pub use source::{Files, Source, decode_text, read_file};
pub use spec::TableSpec;
pub use table::{MaritalLabel, Row, StockDate, Table};
pub use words::{csv_text, nearest, quoted, suggestion};

use crate::error::{Error, Result};

/// The problems found so far in one file.
#[derive(Default)]
pub struct Problems(Vec<Error>);

impl Problems {
    const MOST: usize = 10;

    /// Fails with all of them once there are too many for more to help.
    pub fn add(&mut self, problem: Error) -> Result<()> {
        if self.0.len() < Self::MOST {
            self.0.push(problem);
            return Ok(());
        }
        Error::all(
            self.0
                .drain(..)
                .chain([Error::input(format!("{problem} (later lines were not checked)"))]),
        )
    }

    pub fn finish(self) -> Result<()> {
        Error::all(self.0)
    }
}
