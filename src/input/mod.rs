//! Bytes to typed tables, with errors that point at the cell.

mod schema;
mod source;
mod spec;
mod table;
mod words;

pub use schema::{Measure, Need, Purpose, Schema};
pub use source::{Files, Source, decode_text, read_file};
pub use spec::TableSpec;
pub use table::{MaritalLabel, Row, StockDate, Table};
pub use words::{csv_text, nearest};

use crate::error::{Error, Result};

/// Reads the table that `spec` describes.
pub fn read(_spec: &TableSpec, _schema: &Schema, _files: &dyn Files) -> Result<Table> {
    Err(Error::input("tables cannot be read yet"))
}
