//! The sheets of an `.xlsx`, `.xls` or `.ods` workbook.

use super::archive;
use super::sheet::{MAX_CELLS, Sheet};
use super::source::Source;
use super::words::quoted;
use crate::error::{Error, Result};
use calamine::{Data, DataRef, Ods, Range, Reader, Xls, XlsOptions, Xlsx};
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

type Bytes<'a> = Cursor<&'a [u8]>;

enum Format<'a> {
    Xlsx(Box<Xlsx<Bytes<'a>>>),
    Xls(Box<Xls<Bytes<'a>>>),
    Ods(Box<Ods<Bytes<'a>>>),
}

pub(super) struct Workbook<'a> {
    source: &'a Source,
    format: Format<'a>,
    /// In the sheets that have been read.
    cells: usize,
}

pub(super) fn is_workbook(source: &Source) -> bool {
    archive::is_zip(source) || source.bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

impl<'a> Workbook<'a> {
    pub fn open(source: &'a Source) -> Result<Self> {
        let bytes = || Cursor::new(&*source.bytes);
        let format = guarded(source, || {
            if !archive::is_zip(source) {
                let mut options = XlsOptions::default();
                options.max_cells = archive::MAX_HELD_CELLS;
                let book = Xls::new_with_options(bytes(), options);
                return Ok(Format::Xls(book.map_err(|cause| damaged(source, cause))?.into()));
            }
            archive::check_workbook(source)?;
            match Xlsx::new(bytes()) {
                Ok(book) if !book.sheet_names().is_empty() => Ok(Format::Xlsx(book.into())),
                other => Ods::new(bytes()).map(|book| Format::Ods(book.into())).map_err(|cause| {
                    match (cause, other) {
                        (calamine::OdsError::FileNotFound(_), Err(cause)) => damaged(source, cause),
                        (cause, _) => damaged(source, cause),
                    }
                }),
            }
        })?;
        Ok(Self { source, format, cells: 0 })
    }

    pub fn names(&self) -> Vec<String> {
        match &self.format {
            Format::Xlsx(book) => book.sheet_names(),
            Format::Xls(book) => book.sheet_names(),
            Format::Ods(book) => book.sheet_names(),
        }
    }

    pub fn sheet(&mut self, name: &str) -> Result<Sheet> {
        let source = self.source;
        if self.cells > MAX_CELLS {
            let cause = format!(
                "its sheets are over the limit of {MAX_CELLS} cells; name one with `sheet`"
            );
            return Err(Error::of_file(&source.name, cause));
        }
        let sheet = Sheet::new(&format!("{}, sheet {}", source.name, quoted(name)), None);
        let mut filling = Filling { source, sheet, number: 0 };
        guarded(source, || match &mut self.format {
            Format::Xlsx(book) => {
                let mut cells =
                    book.worksheet_cells_reader(name).map_err(|cause| damaged(source, cause))?;
                while let Some(cell) = cells.next_cell().map_err(|cause| damaged(source, cause))? {
                    let (row, column) = cell.get_position();
                    filling.put(row as usize, column as usize, &text_of(cell.get_value()))?;
                }
                Ok(())
            }
            Format::Xls(book) => filling.put_all(book.worksheet_range(name)),
            Format::Ods(book) => filling.put_all(book.worksheet_range(name)),
        })?;
        filling.sheet.end_line(filling.number)?;
        self.cells += filling.sheet.cell_count();
        Ok(filling.sheet)
    }
}

/// A sheet that takes its cells in order.
struct Filling<'a> {
    source: &'a Source,
    sheet: Sheet,
    /// Of the line that is open.
    number: usize,
}

impl Filling<'_> {
    fn put(&mut self, row: usize, column: usize, text: &str) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        if (row + 1, column) < (self.number, self.sheet.open_width()) {
            return Err(damaged(self.source, "its cells are out of order"));
        }
        if row + 1 > self.number {
            self.sheet.end_line(self.number)?;
            self.number = row + 1;
        }
        while self.sheet.open_width() < column {
            self.sheet.push_cell("", self.number)?;
        }
        self.sheet.push_cell(text, self.number)
    }

    fn put_all(&mut self, range: std::result::Result<Range<Data>, impl ToString>) -> Result<()> {
        let range = range.map_err(|cause| damaged(self.source, cause.to_string()))?;
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(row, column, value)| {
            let text = match value {
                Data::Float(number) => text_of(&DataRef::Float(*number)),
                Data::DateTime(date) => text_of(&DataRef::DateTime(*date)),
                Data::DateTimeIso(date) => date.chars().take(10).collect(),
                other => other.to_string(),
            };
            self.put(top as usize + row, left as usize + column, &text)
        })
    }
}

/// The parser is not ours, and a damaged file must not end the program.
fn guarded<T>(source: &Source, parse: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(parse)).unwrap_or_else(|_| Err(damaged(source, "bad cell")))
}

fn damaged(source: &Source, cause: impl std::fmt::Display) -> Error {
    Error::of_file(&source.name, format!("this is not a workbook that can be read ({cause})"))
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => {
            let text = number.to_string();
            // A fourth decimal keeps 1.234 from looking like a thousands separator.
            if text.split_once('.').is_some_and(|parts| parts.1.len() == 3) {
                text + "0"
            } else {
                text
            }
        }
        DataRef::String(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(date) if (1.0..1e6).contains(&date.as_f64()) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        DataRef::DateTime(_) => "a time of day".to_owned(),
        DataRef::DateTimeIso(text) => text.chars().take(10).collect(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
