//! Lines that name the year or the sex of the rows under them.

use super::Outcome;
use crate::demography::Sex;
use crate::input::columns::About;
use crate::input::dates::{self, Date, Period};
use crate::input::dimension::Dimension;
use crate::input::frame::{Frame, Sexes};
use crate::input::sheet::Line;
use crate::input::{Need, Schema, cell};

/// What the last such lines said.
#[derive(Clone, Copy, Default)]
pub(super) struct Section {
    when: Option<(Period, Option<Date>)>,
    sex: Option<Sex>,
    /// Whether its rows are for both sexes, beside sections for each.
    pub is_total: bool,
}

pub(super) struct Sections {
    by_year: bool,
    pub by_sex: bool,
    /// The first section's line may stand above the header.
    pub first: Section,
}

fn when(line: Line) -> Option<(Period, Option<Date>)> {
    dates::when(line.lone_cell()?).filter(|when| when.0.is_likely())
}

fn sex(line: Line) -> Option<Sex> {
    line.lone_cell().filter(|text| text.len() > 1).and_then(cell::sex)
}

impl Sections {
    pub fn of(frame: &Frame, schema: &Schema) -> Self {
        let columns = &frame.columns;
        let about = columns.values[0].about;
        // In a table of one column, a lone number is a value.
        let may_have = |dimension, need, is_across: bool| {
            need != Need::Never
                && !is_across
                && columns.column_of(dimension).is_none()
                && !columns.dimensions.is_empty()
        };
        let by_year = may_have(Dimension::Year, schema.year, about.period.is_some())
            && frame.rows().any(|line| when(line).is_some());
        let by_sex = may_have(Dimension::Sex, schema.sex, about.sex.is_some())
            && frame.rows().any(|line| sex(line).is_some());
        let sexes = frame.sexes().filter(|_| by_sex);
        let first = Section {
            when: frame.title_lines().find_map(when).filter(|_| by_year),
            sex: sexes.and_then(|sexes| Sex::ALL.into_iter().find(|&sex| sexes == Sexes::One(sex))),
            is_total: false,
        };
        Self { by_year, by_sex, first }
    }

    /// Whether `line` starts a section, which `section` then becomes.
    pub fn enter(&self, line: Line, section: &mut Section) -> bool {
        if self.by_year
            && let Some(when) = when(line)
        {
            section.when = Some(when);
        } else if self.by_sex
            && (sex(line).is_some() || line.lone_cell().is_some_and(cell::is_total))
        {
            (section.sex, section.is_total) = (sex(line), sex(line).is_none());
        } else {
            return false;
        }
        true
    }

    pub fn complete(&self, about: About, section: Section) -> Outcome<About> {
        if (self.by_year && section.when.is_none()) || (self.by_sex && section.sex.is_none()) {
            return Err(
                "later rows are under a line with their year or sex, but this one is under none; \
                        choose the rows to read with `lines`"
                    .into(),
            );
        }
        let (period, day) =
            section.when.map_or((about.period, about.day), |when| (Some(when.0), when.1));
        Ok(About { period, day, sex: about.sex.or(section.sex), ..about })
    }
}
