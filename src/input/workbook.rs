//! One sheet of an `.xlsx` workbook.

use super::sheet::Sheet;
use super::source::{MAX_BYTES, Source};
use super::words::{listed, quoted, simplify, suggestion};
use crate::error::{Error, Result};
use calamine::{DataRef, Reader, Xlsx};
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

const MOST_SHEETS_SEARCHED: usize = 30;

pub(super) fn is_workbook(source: &Source) -> bool {
    source.bytes.starts_with(b"PK\x03\x04")
}

/// The sheet called `wanted`, or else the only one that `holds_table`.
pub(super) fn read(
    source: &Source,
    wanted: Option<&str>,
    holds_table: impl Fn(&Sheet) -> bool,
) -> Result<Sheet> {
    check_unpacked_size(source)?;
    let read = || {
        let mut book =
            Xlsx::new(Cursor::new(&*source.bytes)).map_err(|cause| damaged(source, cause))?;
        let mut names = book.sheet_names();
        if wanted.is_none() && (2..=MOST_SHEETS_SEARCHED).contains(&names.len()) {
            let mut tables = names.clone();
            tables.retain(|name| {
                read_sheet(&mut book, name, source).is_ok_and(|sheet| holds_table(&sheet))
            });
            if !tables.is_empty() {
                names = tables;
            }
        }
        let name = choose(&names, wanted)
            .map_err(|cause| Error::input(format!("{}: {cause}", source.name)))?;
        read_sheet(&mut book, name, source)
    };
    // The parser is not ours, and a damaged file must not end the program.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged(source, "bad cell")))
}

fn damaged(source: &Source, cause: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "{}: this is not an .xlsx workbook that can be read ({cause})",
        source.name
    ))
}

/// The sizes that an archive declares cannot be trusted, so this unpacks it and counts.
fn check_unpacked_size(source: &Source) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(&*source.bytes))
        .map_err(|cause| damaged(source, cause))?;
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|cause| damaged(source, cause))?;
        total += io::copy(&mut part.take(MAX_BYTES + 1), &mut io::sink())
            .map_err(|cause| damaged(source, cause))?;
        if total > MAX_BYTES {
            let (name, limit) = (&source.name, MAX_BYTES >> 20);
            return Err(Error::input(format!(
                "{name}: unpacked, it is over the limit of {limit} MB"
            )));
        }
    }
    Ok(())
}

fn read_sheet(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, source: &Source) -> Result<Sheet> {
    let mut sheet = Sheet::new(&format!("{}, sheet {}", source.name, quoted(name)), None);
    let mut cells = book.worksheet_cells_reader(name).map_err(|cause| damaged(source, cause))?;
    let mut number = 0;
    while let Some(cell) = cells.next_cell().map_err(|cause| damaged(source, cause))? {
        let (row, column) = cell.get_position();
        let (row, column, text) = (row as usize + 1, column as usize, text_of(cell.get_value()));
        if text.is_empty() {
            continue;
        }
        if (row, column) < (number, sheet.open_width()) {
            return Err(damaged(source, "its cells are out of order"));
        }
        if row > number {
            sheet.end_line(number)?;
            number = row;
        }
        while sheet.open_width() < column {
            sheet.push_cell("", number)?;
        }
        sheet.push_cell(&text, number)?;
    }
    sheet.end_line(number)?;
    Ok(sheet)
}

fn choose<'a>(names: &'a [String], wanted: Option<&str>) -> std::result::Result<&'a str, String> {
    match (wanted, names) {
        (None, []) => Err("the workbook is empty".into()),
        (None, [only]) => Ok(only),
        (None, _) => Err(format!("name one of its sheets with `sheet`: {}", listed(names))),
        (Some(wanted), _) => {
            let names: Vec<_> = names.iter().map(String::as_str).collect();
            let exact = names.iter().find(|&&name| name == wanted);
            let found =
                exact.or_else(|| names.iter().find(|name| simplify(name) == simplify(wanted)));
            found.copied().ok_or_else(|| {
                format!("there is no sheet {}{}", quoted(wanted), suggestion(wanted, &names))
            })
        }
    }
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
