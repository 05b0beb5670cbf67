//! Whether a line is a row, a total or a note, and whom a row is about.

use super::{Body, Outcome};
use crate::demography::{AgeGroup, Status};
use crate::input::columns::{About, date_for_age};
use crate::input::dimension::Dimension;
use crate::input::number::is_number;
use crate::input::sheet::{Line, Separator};
use crate::input::words::{listed, quoted, simplify};
use crate::input::{MaritalLabel, cell};

impl Body<'_> {
    pub(super) fn has_number(&self, line: Line) -> bool {
        let mut columns =
            self.frame.columns.values.iter().take_while(|column| column.index < line.width());
        columns.any(|column| is_number(self.text(line, column.index)))
    }

    pub(super) fn looks_like_data(&self, line: Line) -> bool {
        !self.frame.columns.dimensions.is_empty()
            && self.has_number(line)
            && matches!(self.about(line), Ok(Some(_)))
    }

    /// Whether a line that cannot be read is a note, and not a row with a mistake in it.
    pub(super) fn is_remark(&self, line: Line) -> bool {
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
        let other_header = line
            .filled()
            .take(20)
            .filter(|cell| columns.position(&simplify(cell)).is_some())
            .count()
            > 1;
        if only_data || other_header {
            return false;
        }
        if self.frame.sheet.separator == Some(Separator::Spaces) {
            let ends_in_figures = line.filled().filter(|cell| is_figure(cell)).count() > 1
                && line.filled().last().is_some_and(is_number)
                && !joined.contains(':');
            return !ends_in_figures && !line.filled().next().is_some_and(is_figure);
        }
        !self.has_number(line)
            && !columns.dimensions.iter().any(|&(_, column)| is_figure(line.cell(column)))
    }

    /// A cell too many or too few would shift the others into the wrong columns.
    pub(super) fn check_width(&self, line: Line) -> Outcome<()> {
        let columns = &self.frame.columns;
        let Some(last) = columns.headings.iter().rposition(|heading| !heading.is_empty()) else {
            return Ok(());
        };
        let (expected, found) = (last + 1, || line.filled().count());
        match self.frame.sheet.separator {
            Some(Separator::Spaces) if found() != expected => {
                Err(format!("the row has {} cells, but the header has {expected}", found()))
            }
            Some(Separator::Mark(mark)) => {
                let spills = line.width() > columns.headings.len()
                    && !columns.is_used(last)
                    && is_number(line.cell(last));
                let beyond = (expected..line.width())
                    .any(|column| line.cell(column).starts_with(|c: char| c.is_ascii_digit()));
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
    pub(super) fn about(&self, line: Line) -> Outcome<Option<About>> {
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
        // A closing total may have its label in any column.
        wanted &= fault.is_none() || !(cell::is_total(line.cell(0)) && line.cell(1).is_empty());
        fault.filter(|_| wanted).map_or(Ok(wanted.then_some(about)), Err)
    }

    fn set(&self, about: &mut About, dimension: Dimension, text: &str) -> Outcome<()> {
        let not = |what: &str| format!("{} is not {what}", quoted(text));
        match dimension {
            Dimension::Year => {
                let year = text.strip_suffix('+').filter(|_| self.layout.hmd_marks).unwrap_or(text);
                about.period = Some(
                    cell::period(year)
                        .ok_or_else(|| not("a year, or a period such as 2020-2025"))?,
                );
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

    pub(super) fn allows(&self, marital: MaritalLabel) -> bool {
        match marital {
            MaritalLabel::Status(status) => {
                self.schema.cohabiting || !Status::COHABITING.contains(&status)
            }
            MaritalLabel::Separated => self.schema.separated,
            MaritalLabel::Total => self.schema.marital_total,
        }
    }

    pub(super) fn statuses(&self) -> String {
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
}
