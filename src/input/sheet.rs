//! Lines of cells, from delimited text or from a worksheet.

use crate::error::{Error, Result};
use std::sync::Arc;

/// The most lines in a file, and the most values in a table.
pub(super) const MAX_ROWS: usize = 5_000_000;
/// The most cells in a file.
pub(super) const MAX_CELLS: usize = 50_000_000;
/// The most bytes in all the cells.
const MAX_TEXT: usize = 1 << 30;
/// The most bytes in one cell.
pub(super) const MAX_CELL: usize = 1 << 20;
/// The most cells on a line: as many as a spreadsheet has columns.
const MAX_WIDTH: usize = 16_384;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Mark(char),
    /// Runs of spaces and tabs.
    Spaces,
}

/// Trimmed cells in one string, each followed by one spare byte. Empty lines are left out.
pub(super) struct Sheet {
    pub name: Arc<str>,
    /// `None` for a worksheet.
    pub separator: Option<Separator>,
    text: String,
    /// Cell `i` is `text[bounds[i]..bounds[i + 1] - 1]`.
    bounds: Vec<u32>,
    /// Each line's number in the file, and the index after its last cell.
    lines: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    text: &'a str,
    bounds: &'a [u32],
}

impl<'a> Line<'a> {
    /// The number of cells, empty ones included.
    pub fn width(self) -> usize {
        self.bounds.len() - 1
    }

    /// Empty beyond the end of the line.
    pub fn cell(self, column: usize) -> &'a str {
        match self.bounds.get(column..column + 2) {
            Some(&[start, end]) => &self.text[start as usize..end as usize - 1],
            _ => "",
        }
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width()).map(move |column| self.cell(column))
    }

    /// The cells that hold something.
    pub fn filled(self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// The only cell that holds something.
    pub fn lone_cell(self) -> Option<&'a str> {
        let mut filled = self.filled();
        filled.next().filter(|_| filled.next().is_none())
    }

    pub fn joined(self) -> String {
        self.filled().collect::<Vec<_>>().join(" ")
    }
}

impl Sheet {
    pub fn new(name: &str, separator: Option<Separator>) -> Self {
        Self {
            name: name.into(),
            separator,
            text: String::new(),
            bounds: vec![0],
            lines: Vec::new(),
        }
    }

    /// Splits `text`, whose lines end in `\n`, until `enough` accepts the sheet.
    pub fn split(
        name: &str,
        text: &str,
        separator: Separator,
        enough: impl Fn(&Sheet) -> bool,
    ) -> Result<Self> {
        let mut sheet = Self::new(name, Some(separator));
        let ends_cell = |c: char| match separator {
            Separator::Mark(mark) => c == mark || c == '\n',
            Separator::Spaces => c.is_ascii_whitespace(),
        };
        let pads_cell = |c: char| c == ' ' || (c == '\t' && separator != Separator::Mark('\t'));
        let (mut rest, mut number) = (text, 1);
        while !rest.is_empty() && !enough(&sheet) {
            if let Some(after) = sheet.push_bare_line(rest, separator) {
                sheet.end_line(number)?;
                (rest, number) = (after, number + 1);
                continue;
            }
            let first_line = number;
            loop {
                rest = rest.trim_start_matches(pads_cell);
                let mut cell = String::new();
                if let Some(inside) = rest.strip_prefix('"') {
                    (cell, rest) = unquote(inside).ok_or_else(|| {
                        Error::at(name, number, "a quotation mark is never closed")
                    })?;
                    number += cell.matches('\n').count();
                }
                let (plain, after) = rest.split_at(cell_end(rest, ends_cell));
                if !cell.is_empty() {
                    sheet.push_cell(&(cell + plain), first_line)?;
                } else {
                    sheet.push_cell(plain, first_line)?;
                }
                rest = after.get(1..).unwrap_or_default();
                if after.is_empty() || after.starts_with('\n') {
                    break;
                }
            }
            sheet.end_line(first_line)?;
            number += 1;
        }
        Ok(sheet)
    }

    /// Copies the first line of `text` whole and returns the rest, if the line is of the usual
    /// kind: ASCII with nothing to unquote or trim, and well within the limits.
    fn push_bare_line<'t>(&mut self, text: &'t str, separator: Separator) -> Option<&'t str> {
        let Separator::Mark(mark) = separator else { return None };
        let (start, cells) = (self.text.len(), self.bounds.len());
        if start + MAX_WIDTH > MAX_TEXT || cells + MAX_WIDTH > MAX_CELLS {
            return None;
        }
        let (bytes, mut cell_start) = (text.as_bytes(), 0);
        for (at, &byte) in bytes.iter().enumerate().take(MAX_WIDTH) {
            if char::from(byte) == mark || byte == b'\n' {
                if let [b' ', ..] | [.., b' '] = bytes[cell_start..at] {
                    break;
                }
                cell_start = at + 1;
                self.bounds.push((start + cell_start) as u32);
                if byte == b'\n' {
                    self.text.push_str(&text[..cell_start]);
                    return Some(&text[cell_start..]);
                }
            } else if !matches!(byte, b' '..=b'~') || byte == b'"' {
                break;
            }
        }
        self.bounds.truncate(cells);
        None
    }

    /// The number of cells on the line that is being built.
    pub fn open_width(&self) -> usize {
        self.bounds.len() - 1 - self.first_cell(self.len())
    }

    pub fn push_cell(&mut self, cell: &str, number: usize) -> Result<()> {
        if cell.len() > MAX_CELL {
            return Err(self.error(number, long_cell()));
        }
        self.text.push_str(cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}'));
        self.text.push(',');
        if self.open_width() >= MAX_WIDTH {
            return Err(
                self.error(number, format!("the line is over the limit of {MAX_WIDTH} columns"))
            );
        }
        if self.bounds.len() > MAX_CELLS || self.text.len() > MAX_TEXT {
            return Err(
                self.error(number, format!("the file is over the limit of {MAX_CELLS} cells"))
            );
        }
        self.bounds.push(self.text.len() as u32);
        Ok(())
    }

    pub fn end_line(&mut self, number: usize) -> Result<()> {
        let first = self.first_cell(self.len());
        let start = self.bounds[first] as usize;
        if self.text.len() - start == self.open_width() {
            self.text.truncate(start);
            self.bounds.truncate(first + 1);
        } else if self.len() == MAX_ROWS {
            return Err(
                self.error(number, format!("the file is over the limit of {MAX_ROWS} rows"))
            );
        } else {
            self.lines.push((number, self.bounds.len() - 1));
        }
        Ok(())
    }

    /// A copy in which `edit` has changed the cells of each line, given with its index.
    pub fn edited<'s>(&'s self, mut edit: impl FnMut(usize, &mut Vec<&'s str>)) -> Result<Sheet> {
        let (mut sheet, mut cells) = (Sheet::new(&self.name, self.separator), Vec::new());
        for index in 0..self.len() {
            let line = self.line(index);
            cells.clear();
            cells.extend(line.cells());
            edit(index, &mut cells);
            cells.iter().try_for_each(|cell| sheet.push_cell(cell, line.number))?;
            // Even an emptied line stays, so that the indexes hold.
            sheet.lines.push((line.number, sheet.bounds.len() - 1));
        }
        Ok(sheet)
    }

    pub fn cell_count(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn lines(
        &self,
        indexes: std::ops::Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Line<'_>> + Clone {
        (indexes.start..indexes.end.min(self.len())).map(|index| self.line(index))
    }

    fn first_cell(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |previous| self.lines[previous].1)
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn line(&self, index: usize) -> Line<'_> {
        let (number, end) = self.lines[index];
        Line { number, text: &self.text, bounds: &self.bounds[self.first_cell(index)..=end] }
    }

    /// The index of the first line numbered `number` or more.
    pub fn index_of(&self, number: usize) -> usize {
        self.lines.partition_point(|line| line.0 < number)
    }

    pub fn error(&self, number: usize, cause: impl std::fmt::Display) -> Error {
        Error::at(&self.name, number, cause)
    }
}

pub(super) fn long_cell() -> String {
    format!("a cell is over the limit of {} MB", MAX_CELL >> 20)
}

/// Where the first cell of `text` ends, or else a place beyond the longest cell allowed.
fn cell_end(text: &str, ends_cell: impl Fn(char) -> bool) -> usize {
    let end = text.char_indices().find(|&(at, c)| ends_cell(c) || at > MAX_CELL);
    end.map_or(text.len(), |end| end.0)
}

/// The text up to the closing quotation mark, and what follows that.
fn unquote(mut rest: &str) -> Option<(String, &str)> {
    let mut cell = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        cell.push_str(part);
        if cell.len() > MAX_CELL {
            return Some((cell, ""));
        }
        let Some(after_doubled) = after.strip_prefix('"') else { return Some((cell, after)) };
        cell.push('"');
        rest = after_doubled;
    }
}
