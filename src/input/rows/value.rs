//! One cell of values to a row of the table.

use super::{Body, Outcome, ReadRow, Seen};
use crate::demography::{Age, AgeGroup};
use crate::input::cell;
use crate::input::columns::{About, ValueColumn};
use crate::input::dimension::Dimension;
use crate::input::layout::InfantColumns;
use crate::input::number::{Decimal, is_number, without_footnotes};
use crate::input::sheet::Line;
use crate::input::unit::Unit;
use crate::input::words::{quoted, simplify};
use crate::input::{Measure, Need, Purpose, Row};
use std::sync::Arc;

/// No count or rate comes near this, and sums of such values stay finite.
const LARGEST: f64 = 1e15;

impl Body<'_> {
    /// The value of `line` in `column`, unless it is not wanted.
    pub(super) fn entry(
        &self,
        line: Line,
        of_line: About,
        column: &ValueColumn,
        seen: &mut Seen,
    ) -> Outcome<Option<ReadRow>> {
        let sex = of_line.sex.or(column.about.sex).or(self.sex);
        if self.sex.is_some() && sex != self.sex {
            return Ok(None);
        }
        let period = of_line.period.or(column.about.period).or(self.layout.period);
        let period = period.filter(|_| self.schema.year != Need::Never);
        if let (Some(period), Some([first, last])) = (period, self.keys.years)
            && (period.first.0 < first || last < period.last.0)
        {
            return Ok(None);
        }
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
                seen.exhausted.insert((period, sex));
            }
            if seen.exhausted.contains(&(period, sex)) {
                return Ok(None);
            }
        }
        let mut value = self.value_or_rate(line, column).map_err(|cause| {
            match self.frame.columns.values.len() {
                1 => cause,
                _ => format!("in column {}, {cause}", self.frame.columns.describe(column.index)),
            }
        })?;
        if value.is_nan() && column.about.label.is_some() {
            return Ok(None);
        }
        for age in ages.into_iter().flatten() {
            if age.first == Age::NEWBORN && !self.schema.newborn {
                return Err("the age -1 is negative; only a table of migrants can have it".into());
            }
            if age.first > Age::OLDEST {
                let nobody_lost =
                    self.schema.purpose == Purpose::Mortality && age.first <= Age(150);
                return if value == 0.0 || value.is_nan() || nobody_lost {
                    Ok(None)
                } else {
                    Err(format!(
                        "the age {age} is above the oldest, {}; if it stands for all ages, say so with `codes = {{ age = {{ {age} = \"total\" }} }}`",
                        Age::OLDEST
                    ))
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
            labels: self.labels(line, column.about.label, seen),
            value,
            infant_years_lived: self
                .infant_years_lived(line)
                .filter(|_| age == Some(AgeGroup::closed(0, 0))),
            file: self.frame.sheet.name.clone(),
            line: line.number,
        };
        let (day, unplaced) = (of_line.day.or(column.about.day), of_line.unplaced);
        Ok(Some(ReadRow { period, day, unplaced, part: self.part(line)?, ..ReadRow::of(row) }))
    }

    fn labels(&self, line: Line, of_column: Option<&str>, seen: &mut Seen) -> Arc<[String]> {
        let column = |at| {
            self.frame
                .columns
                .column_of(Dimension::Label(at))
                .filter(|column| !self.summed.contains(column))
        };
        let cells = (0..self.schema.labels.len()).map(|at| match column(at) {
            Some(column) => line.cell(column),
            None => of_column.filter(|_| at == 0).unwrap_or_default(),
        });
        seen.key.clear();
        for cell in cells.clone() {
            seen.key.extend_from_slice(cell.as_bytes());
            // No text has this byte.
            seen.key.push(0xff);
        }
        if let Some(labels) = seen.labels.get(&seen.key) {
            return labels.clone();
        }
        let labels: Arc<[String]> = cells.map(str::to_lowercase).collect();
        seen.labels.insert(seen.key.clone(), labels.clone());
        labels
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
            None if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                [Decimal::Point.parse(text); 2]
            }
            None => Decimal::BOTH.map(|decimal| decimal.parse(text)),
        };
        match (point, comma) {
            (Some(point), Some(comma)) if point != comma => Err(format!(
                "{} is {point} with a decimal point and {comma} with a decimal comma; set `decimal` to \".\" or \",\"",
                quoted(text)
            )),
            (Some(number), _) | (_, Some(number)) => Ok(number),
            _ if text.is_empty() => Err("the value is missing; write 0 if there are none, or say what an empty cell means with `zero = \"\"` or `missing = \"\"`".into()),
            _ if is_number(text) => {
                Err(format!("{} does not have the decimal mark that `decimal` gives", quoted(text)))
            }
            _ if is_number(without_footnotes(text)) => Err(format!(
                "{} is not a number; if the mark on it is a footnote, set `footnotes = true`",
                quoted(text)
            )),
            _ => Err(format!("{} is not a number; if it is a mark, list it in `missing` or `zero`", quoted(text))),
        }
    }

    fn value_or_rate(&self, line: Line, column: &ValueColumn) -> Outcome<f64> {
        let value = self.value(self.text(line, column.index))?;
        match column.exposure.map(|at| self.value(self.text(line, at))).transpose()? {
            Some(0.0) if value > 0.0 => Err("there are events, but nobody is at risk".into()),
            Some(at_risk) if value / at_risk > LARGEST => Err("the rate is too large".into()),
            // With nobody at risk this is NaN, as for a cell with no value.
            Some(at_risk) => Ok(value / at_risk),
            None => Ok(value),
        }
    }

    fn value(&self, text: &str) -> Outcome<f64> {
        if self.keys.zero.iter().any(|mark| mark == text) {
            return Ok(self.unit.convert(0.0));
        }
        if self.keys.is_missing(text) {
            return Ok(f64::NAN);
        }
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
            InfantColumns::Survivors([born, deaths, lived]) => {
                // L(0) = l(1) + a(0) d(0)
                let (born, deaths, lived) = (number(born)?, number(deaths)?, number(lived)?);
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
