//! The tables in one file: one in a text, and one on each sheet of a workbook that is read.

use super::columns::Columns;
use super::dates::{self, Period};
use super::header::{self, Candidate, HEADER_LINES, Rank};
use super::publisher::{self, CLOSING_LINES, OPENING_LINES, Opening, Recognition};
use super::sheet::{Line, Sheet};
use super::source::{Source, decode_text};
use super::spec::FileEntry;
use super::unit::Unit;
use super::vocabulary::{BOTH_SEXES, FEMALE, MALE};
use super::words::{listed, quoted, simplify, suggestion};
use super::workbook::{self, Workbook};
use super::{Schema, archive, cell, countries};
use crate::demography::Sex;
use crate::error::{Error, Result};
use std::collections::BTreeSet;
use std::ops::Range;

const MOST_SHEETS_SEARCHED: usize = 200;

/// A sheet whose columns are known.
pub(super) struct Frame {
    pub sheet: Sheet,
    pub columns: Columns,
    /// Indexes of lines, as is `body`.
    pub header: Option<Range<usize>>,
    pub body: Range<usize>,
    pub known: Recognition,
    /// Without its folder.
    pub file_name: String,
    pub tab: Tab,
}

/// Whom a title or a name says that a whole table is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sexes {
    One(Sex),
    Both,
}

/// What the name of a sheet says: `Deutschland männlich`, `2017-2019`.
#[derive(Clone, Default)]
pub(super) struct Tab {
    sexes: Option<Sexes>,
    pub period: Option<Period>,
    /// Its other words.
    pub rest: String,
    /// Whether it is one of several sheets that are read.
    pub has_siblings: bool,
}

/// A sheet and its likeliest header, which may be faulty.
struct Attempt {
    sheet: Sheet,
    known: Recognition,
    header: Option<Candidate>,
    name: String,
}

impl Sexes {
    /// From a simplified `text`.
    fn named_in(text: &str) -> Option<Sexes> {
        match [MALE, FEMALE, BOTH_SEXES].map(|words| words.found_in(text).is_some()) {
            [true, false, false] => Some(Self::One(Sex::Male)),
            [false, true, false] => Some(Self::One(Sex::Female)),
            [false, false, false] => None,
            _ => Some(Self::Both),
        }
    }
}

impl Tab {
    fn of(name: &str) -> Self {
        let (mut tab, mut rest) = (Self::default(), Vec::new());
        for word in name.split([' ', '_']).filter(|word| !simplify(word).is_empty()) {
            let is_both = cell::is_total(word) || simplify(word) == "persons";
            match (cell::sex(word), dates::period(word).filter(Period::is_likely)) {
                (Some(sex), _) => tab.sexes = Some(Sexes::One(sex)),
                (_, Some(period)) => tab.period = Some(period),
                _ if is_both || simplify(word) == "sexes" => tab.sexes = Some(Sexes::Both),
                _ => rest.push(simplify(word)),
            }
        }
        Self { rest: rest.join("_"), ..tab }
    }
}

impl Frame {
    pub fn find_all(source: Source, entry: &FileEntry, schema: &Schema) -> Result<Vec<Frame>> {
        let source = archive::unpack(source, &entry.keys)?;
        let path = entry.keys.member.as_ref().unwrap_or(&entry.path);
        // A file's name outlasts the archive that it came in.
        let path = if source.name.contains(".zip/") { &source.name } else { path };
        let file_name = path.rsplit(['/', '\\', ':']).next().unwrap_or(path);
        if workbook::is_workbook(&source) {
            return Self::in_workbook(&source, file_name, entry, schema);
        }
        let refuse = |cause: &str| Err(Error::of_file(&source.name, cause));
        if !entry.keys.sheet.is_empty() {
            return refuse("`sheet` is only for workbooks");
        }
        let text = decode_text(&source.name, &source.bytes)?;
        let start: String = text.trim_start().chars().take(9).collect();
        if ["<!doctype", "<html"].iter().any(|tag| start.to_lowercase().starts_with(tag)) {
            return refuse("this is a web page, not a table; the download may have needed a login");
        }
        let lines = text.lines().take(OPENING_LINES).chain(text.lines().rev().take(CLOSING_LINES));
        let known = publisher::recognise(&Opening::of(lines.chain([file_name])), entry, schema);
        let sheet = header::split(&source.name, &text, &known.keys, schema)?;
        Ok(vec![Attempt::new(sheet, known, "", schema)?.finish(file_name, schema)?])
    }

    fn in_workbook(
        source: &Source,
        file_name: &str,
        entry: &FileEntry,
        schema: &Schema,
    ) -> Result<Vec<Frame>> {
        let mut book = Workbook::open(source)?;
        let names = book.names();
        let refuse = |cause: String| Error::of_file(&source.name, cause);
        let mut attempt = |name: &String| {
            let sheet = book.sheet(name)?;
            let closing = sheet.lines(0..sheet.len()).rev().take(CLOSING_LINES);
            let lines = sheet.lines(0..OPENING_LINES).chain(closing).map(Line::joined);
            let opening = Opening::of(lines.chain([file_name.into(), name.clone()]));
            Attempt::new(sheet, publisher::recognise(&opening, entry, schema), name, schema)
        };
        let mut frames = Vec::new();
        let mut search = |among: Vec<&String>, frames: &mut Vec<Frame>| -> Result<()> {
            let ask = |names: Vec<&String>| {
                refuse(format!("name one of its sheets with `sheet`: {}", listed(names)))
            };
            match among[..] {
                [] => return Err(refuse("the workbook is empty".into())),
                [only] => {
                    return attempt(only)?
                        .finish(file_name, schema)
                        .map(|frame| frames.push(frame));
                }
                _ if among.len() > MOST_SHEETS_SEARCHED => return Err(ask(among)),
                _ => {}
            }
            let mut tables = Vec::new();
            for name in &among {
                // A sheet with a faulty header counts too, lest another be read in its place.
                tables.extend(
                    attempt(name).ok().filter(|it| it.rank() >= Some(Rank::Incomplete(2, 0))),
                );
            }
            let found: Vec<_> = tables.iter().map(|table| table.name.clone()).collect();
            let family = family(tables, file_name, entry, schema)?;
            let choices = if found.is_empty() { among } else { found.iter().collect() };
            frames.extend(family.ok_or_else(|| ask(choices))?);
            Ok(())
        };
        if entry.keys.sheet.is_empty() {
            search(names.iter().collect(), &mut frames)?;
        }
        for wanted in &entry.keys.sheet {
            let tests: [&dyn Fn(&&String) -> bool; 3] =
                [&|name| *name == wanted, &|name| simplify(name) == simplify(wanted), &|name| {
                    Tab::of(name).rest == simplify(wanted)
                }];
            let mut matches =
                tests.iter().map(|test| names.iter().filter(test).collect::<Vec<_>>());
            let among = matches.find(|among| !among.is_empty()).ok_or_else(|| {
                let names: Vec<_> = names.iter().map(String::as_str).collect();
                refuse(format!(
                    "there is no sheet {}{}",
                    quoted(wanted),
                    suggestion(wanted, &names)
                ))
            })?;
            search(among, &mut frames)?;
        }
        let has_siblings = frames.len() > 1;
        frames.iter_mut().for_each(|frame| frame.tab.has_siblings |= has_siblings);
        Ok(frames)
    }

    /// The lines above the header, the nearest first.
    pub fn title_lines(&self) -> impl Iterator<Item = Line<'_>> {
        let top = self.header.as_ref().map_or(0, |lines| lines.start);
        self.sheet.lines(0..top).rev().take(HEADER_LINES)
    }

    /// The lines above the header, simplified, with `_` before and after every word.
    pub fn title(&self) -> String {
        let mut lines: Vec<_> = self.title_lines().map(Line::joined).collect();
        lines.reverse();
        format!("_{}_", simplify(&lines.join(" ")))
    }

    /// Whom the sheet's name, the nearest line of the title, or else the file's name says that it is about.
    pub fn sexes(&self) -> Option<Sexes> {
        let mut texts = self.title_lines().map(Line::joined).chain([self.file_name.clone()]);
        self.tab.sexes.or_else(|| texts.find_map(|text| Sexes::named_in(&simplify(&text))))
    }

    pub fn rows(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        self.sheet.lines(self.body.clone())
    }

    /// Bad input in the header.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        match &self.header {
            Some(lines) => self.sheet.error(self.sheet.line(lines.end - 1).number, cause),
            None => Error::of_file(&self.sheet.name, cause),
        }
    }
}

/// The only table, or the tables that differ in nothing but their sex or period.
fn family(
    mut tables: Vec<Attempt>,
    file_name: &str,
    entry: &FileEntry,
    schema: &Schema,
) -> Result<Option<Vec<Frame>>> {
    let mut narrow = |test: &dyn Fn(&Attempt) -> bool| {
        if tables.iter().any(test) {
            tables.retain(test);
        }
    };
    if let Some(country) = &entry.keys.country {
        narrow(&|table| countries::same_country(&Tab::of(&table.name).rest, country));
    }
    let is_marked = |table: &Attempt| {
        let tab = Tab::of(&table.name);
        tab.sexes.is_some() || tab.period.is_some()
    };
    let is_sound = |table: &Attempt| table.rank() == Some(Rank::AboveNumbers);
    if tables.iter().filter(|table| is_marked(table) && is_sound(table)).count() > 1 {
        // Beside such a set, a sheet with no sound table is a page of notes.
        tables.retain(|table| is_marked(table) || is_sound(table));
    }
    let unnumbered =
        |table: &Attempt| Tab::of(&table.name).rest.replace(|c: char| c.is_ascii_digit(), "");
    if tables.iter().map(unnumbered).collect::<BTreeSet<_>>().len() != 1 {
        return Ok(None);
    }
    let mut frames = tables
        .into_iter()
        .map(|table| table.finish(file_name, schema))
        .collect::<Result<Vec<_>>>()?;
    let marks: BTreeSet<_> = frames.iter().map(|frame| (frame.sexes(), frame.tab.period)).collect();
    if marks.len() < frames.len() {
        return Ok(None);
    }
    let has_siblings = frames.len() > 1;
    frames.iter_mut().for_each(|frame| frame.tab.has_siblings = has_siblings);
    let is_wanted = |frame: &Frame| match frame.sexes() {
        Some(Sexes::One(sex)) => entry.sex.is_none_or(|wanted| wanted == sex),
        _ => false,
    };
    if frames.iter().any(is_wanted) {
        frames.retain(is_wanted);
    }
    Ok(Some(frames))
}

impl Attempt {
    fn new(sheet: Sheet, known: Recognition, name: &str, schema: &Schema) -> Result<Self> {
        let sheet = header::separate_keys(sheet, &known.keys)?;
        let header = header::best_header(&sheet, &known.keys, schema);
        Ok(Self { sheet, known, header, name: name.into() })
    }

    fn rank(&self) -> Option<Rank> {
        self.header.as_ref().map(|header| header.rank)
    }

    fn finish(self, file_name: &str, schema: &Schema) -> Result<Frame> {
        let Self { sheet, known, header, name } = self;
        let refuse = |cause: &str| Err(Error::of_file(&sheet.name, cause));
        // A table of one's own may only cite the publisher, and then its heading says what it holds.
        let is_named = |columns: &Columns| {
            let name = columns.names.get(columns.values[0].index);
            name.is_some_and(|name| Unit::of_column(name, schema).is_some())
        };
        let is_named =
            header.as_ref().is_some_and(|header| header.columns.as_ref().is_ok_and(is_named));
        if let Some(cause) = known.mismatch.as_ref().filter(|_| !is_named) {
            return refuse(cause);
        }
        let Some(Candidate { lines: header, columns, .. }) = header else {
            let is_given = known.keys.header.is_some() || known.keys.lines.is_some();
            return refuse(if is_given && sheet.len() > 0 {
                "the table is empty on the lines that `header` or `lines` gives"
            } else {
                "the table is empty"
            });
        };
        let [first, last] = known.keys.lines.unwrap_or([1, usize::MAX - 1]);
        let start = sheet.index_of(first).max(header.as_ref().map_or(0, |lines| lines.end));
        let body = start..sheet.index_of(last.saturating_add(1));
        let (file_name, tab) = (file_name.into(), Tab::of(&name));
        Ok(Frame { sheet, columns: columns?, header, body, known, file_name, tab })
    }
}
