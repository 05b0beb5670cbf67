//! The body of one file, line by line, to typed values.

use super::cell::{self, Period};
use super::columns::{About, Dimension, ValueColumn, date_for_age};
use super::filter::Filter;
use super::header::Frame;
use super::layout::{InfantColumns, Layout};
use super::number::{Decimal, is_number, without_footnotes};
use super::sheet::{Line, MAX_ROWS, Separator};
use super::spec::Keys;
use super::unit::Unit;
use super::words::{listed, quoted, simplify};
use super::{MaritalLabel, Measure, Need, Problems, Purpose, Row, Schema, convention};
use crate::demography::{Age, AgeGroup, Sex, Status};
use crate::error::Result;
use std::collections::BTreeSet;

type Outcome<T> = std::result::Result<T, String>;

/// No count or rate comes near this, and sums of such values stay finite.
const LARGEST: f64 = 1e15;

/// A row, with what is needed until all files are joined.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub row: Row,
    pub period: Option<Period>,
    /// Its cells in the columns that are summed over.
    pub part: String,
    /// Which of the table's files it is from.
    pub frame: usize,
}

/// One file of a table, ready to be read.
pub(super) struct Body<'a> {
    frame: &'a Frame,
    layout: &'a Layout,
    keys: &'a Keys,
    schema: &'a Schema,
    /// The sex that the entry or the layout gives the whole file.
    sex: Option<Sex>,
    pub unit: Unit,
    decimal: Option<Decimal>,
    summed: Vec<usize>,
    /// A column of immigration and emigration that has to be netted.
    flow: Option<usize>,
}

impl<'a> Body<'a> {
    pub fn new(
        frame: &'a Frame,
        layout: &'a Layout,
        keys: &'a Keys,
        schema: &'a Schema,
        sex: Option<Sex>,
    ) -> Result<Self> {
        let columns = &frame.columns;
        let unit = convention::unit(frame, layout, keys, schema)?;
        let summed = keys.sum.iter().map(|name| columns.meant_by(name, schema));
        let mut summed = summed
            .collect::<Outcome<Vec<_>>>()
            .map_err(|cause| frame.error(format!("`sum`: {cause}")))?;
        if !summed.is_empty()
            && unit.measure != Measure::Counts
            && schema.purpose != Purpose::Mortality
        {
            return Err(
                frame.error("`sum` adds counts, or death rates by cause, and these are neither")
            );
        }
        let unlabelled = |names: &[&str]| {
            let column = names.iter().find_map(|name| columns.position(name));
            column
                .filter(|&column| schema.purpose == Purpose::Migration && !columns.is_used(column))
        };
        let flow = unlabelled(&["flow", "migration_flow"]);
        summed.extend(flow.into_iter().chain(unlabelled(&["stream", "immigration_status"])));
        Ok(Self {
            sex: convention::sex(frame, layout, schema, sex)?,
            decimal: convention::decimal(frame, keys, unit)?,
            frame,
            layout,
            keys,
            schema,
            unit,
            summed,
            flow,
        })
    }

    /// Reads the lines that `filter` accepts, as those of file number `frame`.
    pub fn read(
        &self,
        filter: &Filter,
        frame: usize,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Entry>> {
        let sheet = &self.frame.sheet;
        let (mut entries, mut problems) = (Vec::new(), Problems::default());
        let (mut totals, mut remarks) = (0, Vec::new());
        if let Some(header) = self.frame.header.filter(|_| self.keys.lines.is_none()) {
            let mut above = (0..header).map(|index| sheet.line(index));
            if let Some(line) = above.find(|&line| self.looks_like_data(line)) {
                return Err(sheet.error(
                    line.number,
                    "this row is above the header; choose the rows to read with `lines`",
                ));
            }
        }
        let mut next_age = self.keys.first_age;
        let mut exhausted = BTreeSet::new();
        for line in self.frame.body.clone().map(|index| sheet.line(index)) {
            if !filter.accepts(line) {
                continue;
            }
            let about = match self.about(line) {
                Ok(Some(about))
                    if self.has_number(line) || !self.frame.columns.dimensions.is_empty() =>
                {
                    about
                }
                Ok(None) => {
                    totals += 1;
                    continue;
                }
                _ if self.is_remark(line) => {
                    remarks.push(line.number);
                    continue;
                }
                Ok(Some(about)) => about,
                Err(cause) => {
                    problems.add(
                        sheet.error(line.number, self.check_width(line).err().unwrap_or(cause)),
                    )?;
                    continue;
                }
            };
            let age = about.age.or(next_age.map(|age| AgeGroup::closed(age, age)));
            next_age = next_age.map(|age| age.saturating_add(1));
            let read = self.check_width(line).and_then(|()| {
                self.frame.columns.values.iter().try_for_each(|column| {
                    let entry = self.entry(line, About { age, ..about }, column, &mut exhausted)?;
                    entries.extend(entry.map(|entry| Entry { frame, ..entry }));
                    Ok(())
                })
            });
            if let Err(cause) = read {
                problems.add(sheet.error(line.number, cause))?;
            }
            if entries.len() > MAX_ROWS {
                return Err(sheet.error(
                    line.number,
                    format!("the table is over the limit of {MAX_ROWS} values"),
                ));
            }
        }
        problems.finish()?;
        if entries.is_empty() {
            let but = if totals > 0 { " but totals" } else { "" };
            return Err(self.frame.error(format!("the table has no rows to read{but}")));
        }
        if let Some(first) = remarks.first() {
            notes.push(format!(
                "left out {} line(s) of notes, the first on line {first}",
                remarks.len()
            ));
        }
        Ok(entries)
    }

    fn text<'s>(&self, line: Line<'s>, column: usize) -> &'s str {
        if self.keys.footnotes { without_footnotes(line.cell(column)) } else { line.cell(column) }
    }

    fn has_number(&self, line: Line) -> bool {
        self.frame.columns.values.iter().any(|column| is_number(self.text(line, column.index)))
    }

    fn looks_like_data(&self, line: Line) -> bool {
        !self.frame.columns.dimensions.is_empty()
            && self.has_number(line)
            && matches!(self.about(line), Ok(Some(_)))
    }

    /// Whether a line that cannot be read is a note, and not a row with a mistake in it.
    fn is_remark(&self, line: Line) -> bool {
        let columns = &self.frame.columns;
        let start = line.filled().next().unwrap_or_default().to_lowercase();
        let repeats_header =
            line.filled().eq(columns.headings.iter().filter(|heading| !heading.is_empty()));
        if repeats_header
            || ["#", "source:", "sources:", "note:", "notes:"]
                .iter()
                .any(|mark| start.starts_with(mark))
        {
            return true;
        }
        let is_figure = |text: &str| is_number(text) || cell::age(text).is_some();
        let is_datum = |text: &str| {
            is_figure(text) || cell::sex(text).is_some() || cell::marital(text).is_some()
        };
        let joined = line.joined();
        // With the wrong separator a whole row is one cell.
        let only_data =
            joined.split([',', ';', '\t', '|', ' ']).all(|word| word.is_empty() || is_datum(word));
        let other_header =
            line.filled().filter(|cell| columns.position(&simplify(cell)).is_some()).count() > 1;
        if only_data || other_header {
            return false;
        }
        if self.frame.sheet.separator == Some(Separator::Spaces) {
            return !line.filled().take(2).any(is_figure);
        }
        !self.has_number(line)
            && !columns.dimensions.iter().any(|&(_, column)| is_figure(line.cell(column)))
    }

    /// A cell too many or too few would shift the others into the wrong columns.
    fn check_width(&self, line: Line) -> Outcome<()> {
        let columns = &self.frame.columns;
        let Some(last) = columns.headings.iter().rposition(|heading| !heading.is_empty()) else {
            return Ok(());
        };
        let (expected, found) = (last + 1, line.filled().count());
        match self.frame.sheet.separator {
            Some(Separator::Spaces) if found != expected => {
                Err(format!("the row has {found} cells, but the header has {expected}"))
            }
            Some(Separator::Mark(mark)) => {
                let spills = line.width() > columns.headings.len()
                    && !columns.is_used(last)
                    && is_number(line.cell(last));
                let beyond = line
                    .cells()
                    .skip(expected)
                    .any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()));
                if !spills && !beyond {
                    return Ok(());
                }
                let hint = if mark == ',' {
                    "; a number with a comma in it needs quotation marks"
                } else {
                    ""
                };
                Err(format!("the row has more cells than the header's {expected}{hint}"))
            }
            _ => Ok(()),
        }
    }

    /// Whom a line is about; `None` for a total of other lines, or a line that is superseded.
    fn about(&self, line: Line) -> Outcome<Option<About>> {
        let mut about = About::default();
        let (mut wanted, mut fault) = (true, None);
        for &(dimension, column) in
            self.frame.columns.dimensions.iter().filter(|found| !self.summed.contains(&found.1))
        {
            let text = self.text(line, column);
            match self.set(&mut about, dimension, text) {
                Ok(()) => {}
                Err(_) if cell::is_total(text) => wanted = false,
                Err(_)
                    if dimension == Dimension::Year
                        && self.layout.hmd_marks
                        && text.strip_suffix('-').and_then(cell::period).is_some() =>
                {
                    wanted = false
                }
                Err(_) if text.is_empty() => {
                    _ = fault.get_or_insert(format!(
                        "column {} is empty",
                        self.frame.columns.describe(column)
                    ))
                }
                Err(cause) => _ = fault.get_or_insert(cause),
            }
        }
        fault.filter(|_| wanted).map_or(Ok(wanted.then_some(about)), Err)
    }

    fn set(&self, about: &mut About, dimension: Dimension, text: &str) -> Outcome<()> {
        let not = |what: &str| format!("{} is not {what}", quoted(text));
        match dimension {
            Dimension::Year => {
                let year = text.strip_suffix('+').filter(|_| self.layout.hmd_marks).unwrap_or(text);
                about.period = Some(cell::period(year).ok_or_else(|| {
                    not("a year from 1000 to 9999, or a period such as 2020-2025")
                })?);
            }
            Dimension::Age => about.age = Some(self.age(text)?),
            Dimension::SecondAge => about.second_age = Some(self.age(text)?),
            Dimension::Offset => {
                let offset = cell::whole(text).filter(|offset| (-119..=119).contains(offset));
                about.offset = Some(offset.ok_or_else(|| not("a difference in age"))?);
            }
            Dimension::Sex => {
                about.sex = Some(cell::sex(text).ok_or_else(|| not("a sex: write male or female"))?)
            }
            Dimension::Marital => {
                let marital = cell::marital(text).filter(|&marital| self.allows(marital));
                about.marital = Some(marital.ok_or_else(|| not(&self.statuses()))?);
            }
            Dimension::Label(_) if text.is_empty() => return Err(not("a name")),
            Dimension::Label(_) => {}
        }
        Ok(())
    }

    fn allows(&self, marital: MaritalLabel) -> bool {
        match marital {
            MaritalLabel::Status(status) => {
                self.schema.cohabiting || !Status::COHABITING.contains(&status)
            }
            MaritalLabel::Separated => self.schema.separated,
            MaritalLabel::Total => self.schema.marital_total,
        }
    }

    fn statuses(&self) -> String {
        let names = [
            "single",
            "married",
            "widowed",
            "divorced",
            "separated",
            "single_cohabiting",
            "widowed_cohabiting",
            "divorced_cohabiting",
        ];
        let allowed = names
            .iter()
            .filter(|name| cell::marital(name).is_some_and(|marital| self.allows(marital)));
        format!("one of the marital statuses {}", listed(allowed))
    }

    fn age(&self, text: &str) -> Outcome<AgeGroup> {
        let bare =
            if self.layout.hfd_ages && ["12-", "55+"].contains(&text) { &text[..2] } else { text };
        cell::age(bare).map_or_else(
            || match cell::age_behind_date(text) {
                Some(group) if self.keys.repair_ages => Ok(group),
                Some(group) => Err(date_for_age(text, group)),
                None if cell::whole(text).is_some_and(|age| age < 0) => {
                    Err(format!("the age {text} is negative"))
                }
                None => Err(format!("{} is not an age such as 37, 35-39 or 95+", quoted(text))),
            },
            Ok,
        )
    }

    /// The value of `line` in `column`, unless it is not wanted. `exhausted` holds the years and
    /// sexes whose death rates have run out of people.
    fn entry(
        &self,
        line: Line,
        of_line: About,
        column: &ValueColumn,
        exhausted: &mut BTreeSet<(Option<Period>, Option<Sex>)>,
    ) -> Outcome<Option<Entry>> {
        let sex = of_line.sex.or(column.about.sex).or(self.sex);
        if self.sex.is_some() && sex != self.sex {
            return Ok(None);
        }
        let period = of_line.period.or(column.about.period);
        let ages =
            [of_line.age.or(column.about.age), of_line.second_age.or(column.about.second_age)];
        let marital = of_line.marital.or(column.about.marital);
        if marital.is_some_and(|marital| !self.allows(marital)) {
            return Err(format!(
                "column {} is not {}",
                self.frame.columns.describe(column.index),
                self.statuses()
            ));
        }
        let text = self.text(line, column.index);
        if self.layout.hmd_marks
            && self.unit == Unit::RATE
            && ages[0].is_some_and(|age| age.first >= Age(80))
        {
            if text == "." || self.number(text) == Ok(0.0) {
                exhausted.insert((period, sex));
            }
            if exhausted.contains(&(period, sex)) {
                return Ok(None);
            }
        }
        let mut value =
            self.value(text).map_err(|cause| match self.frame.columns.values.len() {
                1 => cause,
                _ => format!("in column {}, {cause}", self.frame.columns.describe(column.index)),
            })?;
        for age in ages.into_iter().flatten() {
            if age.first == Age::NEWBORN && !self.schema.newborn {
                return Err("the age -1 is negative; only a table of migrants can have it".into());
            }
            if age.first > Age::OLDEST {
                let nobody_lost =
                    self.schema.purpose == Purpose::Mortality && age.first <= Age(150);
                return if value == 0.0 || nobody_lost {
                    Ok(None)
                } else {
                    Err(format!("the age {age} is above the oldest, {}", Age::OLDEST))
                };
            }
        }
        let [age, second_age] = ages.map(|age| {
            age.map(|age| AgeGroup { last: age.last.filter(|&last| last <= Age::OLDEST), ..age })
        });
        if let Some(flow) = self.flow {
            value *= flow_sign(line.cell(flow))?;
        }
        let row = Row {
            year: period.map(|period| period.first),
            age,
            second_age,
            offset: of_line.offset,
            sex: sex.filter(|_| self.schema.sex != Need::Never),
            marital,
            labels: self.labels(line),
            value,
            infant_years_lived: self
                .infant_years_lived(line)
                .filter(|_| age == Some(AgeGroup::closed(0, 0))),
            file: self.frame.sheet.name.clone(),
            line: line.number,
        };
        Ok(Some(Entry { row, period, part: self.part(line)?, frame: 0 }))
    }

    fn labels(&self, line: Line) -> Vec<String> {
        let column = |at| {
            self.frame
                .columns
                .column_of(Dimension::Label(at))
                .filter(|column| !self.summed.contains(column))
        };
        (0..self.schema.labels.len())
            .map(|at| column(at).map_or(String::new(), |column| line.cell(column).to_lowercase()))
            .collect()
    }

    fn part(&self, line: Line) -> Outcome<String> {
        let mut part = String::new();
        for &column in &self.summed {
            if cell::is_total(line.cell(column)) {
                let column = self.frame.columns.describe(column);
                return Err(format!(
                    "adding up column {column} would count this total twice; choose the rows with `filter`"
                ));
            }
            part.extend([&line.cell(column).to_lowercase(), "\n"]);
        }
        Ok(part)
    }

    fn number(&self, text: &str) -> Outcome<f64> {
        let [point, comma] = match self.decimal {
            Some(decimal) => [decimal.parse(text); 2],
            None => Decimal::BOTH.map(|decimal| decimal.parse(text)),
        };
        match (point, comma) {
            (Some(point), Some(comma)) if point != comma => Err(format!(
                "{} is {point} with a decimal point and {comma} with a decimal comma; set `decimal` to \".\" or \",\"",
                quoted(text)
            )),
            (Some(number), _) | (_, Some(number)) => Ok(number),
            _ if text.is_empty() => Err("the value is missing; write 0 if there are none".into()),
            _ if is_number(text) => {
                Err(format!("{} does not have the decimal mark that `decimal` gives", quoted(text)))
            }
            _ if is_number(without_footnotes(text)) => Err(format!(
                "{} is not a number; if the mark on it is a footnote, set `footnotes = true`",
                quoted(text)
            )),
            _ => Err(format!("{} is not a number", quoted(text))),
        }
    }

    fn value(&self, text: &str) -> Outcome<f64> {
        let number = self.number(if self.unit == Unit::PERCENT {
            text.trim_end_matches(['%', ' '])
        } else {
            text
        })?;
        let value = self.unit.convert(number);
        if number < 0.0 && !self.schema.negatives {
            let kind = match self.unit.measure {
                Measure::Counts => "count",
                Measure::Rates => "rate",
                Measure::Probabilities => "probability",
                Measure::Numbers => "value",
            };
            Err(format!("the {kind} {text} is negative"))
        } else if self.unit.measure == Measure::Probabilities && !(0.0..=1.0).contains(&value) {
            Err(format!(
                "the probability {text} is above 1; check `unit`, which is {}",
                self.unit.name
            ))
        } else if value.abs() > LARGEST {
            Err(format!("{} is too large", quoted(text)))
        } else {
            Ok(value)
        }
    }

    fn infant_years_lived(&self, line: Line) -> Option<f64> {
        let number = |column| self.number(line.cell(column)).ok();
        let years = match self.layout.infant_columns? {
            InfantColumns::Given(column) => number(column)?,
            InfantColumns::Survivors(column) => {
                // L(0) = l(1) + a(0) d(0)
                let (born, deaths, lived) =
                    (number(column)?, number(column + 1)?, number(column + 2)?);
                (lived - (born - deaths)) / deaths
            }
        };
        (0.0..1.0).contains(&years).then_some(years)
    }
}

fn flow_sign(flow: &str) -> Outcome<f64> {
    match &*simplify(flow) {
        "immigration" | "in" | "arrivals" | "net" => Ok(1.0),
        "emigration" | "out" | "departures" => Ok(-1.0),
        _ => Err(format!("{} is neither immigration nor emigration", quoted(flow))),
    }
}
