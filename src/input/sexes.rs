//! Whom a table is about when it has no column of sexes. Counts are never doubled in silence.

use super::frame::{Frame, Sexes};
use super::keys::Keys;
use super::layout::Layout;
use super::rows::ReadRow;
use super::words::listed;
use super::{Measure, Need, Schema};
use crate::demography::Sex;
use crate::error::Result;

/// What is known before the title is looked at.
pub(super) struct Whom {
    /// The key that the file is under.
    pub given: Option<Sex>,
    /// Whether it is under both `male` and `female`.
    pub is_twice: bool,
    pub in_table: bool,
    /// Whether its rows say that they are for both sexes.
    pub is_both: bool,
}

/// Whom the whole file is about, unless each row says or the table need not be by sex.
#[derive(Clone, Copy)]
pub(super) struct Settled(Option<Sexes>);

impl Whom {
    pub fn settle(
        &self,
        frame: &Frame,
        layout: &Layout,
        schema: &Schema,
        notes: &mut Vec<String>,
    ) -> Result<Settled> {
        if self.in_table || schema.sex == Need::Never {
            return Ok(Settled(self.given.map(Sexes::One)));
        }
        let stated = (layout.sex.map(Sexes::One))
            .or(self.is_both.then_some(Sexes::Both))
            .or_else(|| frame.sexes());
        let is_sure = layout.sex.is_some() || frame.tab.has_siblings;
        let publisher = frame.known.publisher;
        let sexes = match (self.given, stated) {
            (Some(given), Some(Sexes::One(found))) if given != found => {
                let clash = format!(
                    "the file is under `{}`, but it is about {}s",
                    given.name(),
                    found.name()
                );
                if is_sure || (publisher.is_some() && !self.is_twice) {
                    return Err(frame.error(clash));
                }
                notes.push(format!("{clash}, by its title or name"));
                Sexes::One(given)
            }
            (Some(given), stated) => {
                if stated == Some(Sexes::Both)
                    && !self.is_twice
                    && frame.known.keys.male_share.is_none()
                {
                    notes.push(format!(
                        "the file is under `{}`, but it seems to be about both sexes",
                        given.name()
                    ));
                }
                Sexes::One(given)
            }
            (None, _) if frame.known.keys.male_share.is_some() => Sexes::Both,
            (None, Some(Sexes::One(sex))) if is_sure || schema.sex == Need::Required => {
                if !is_sure && publisher.is_none() {
                    notes.push(format!("read as about {}s, as its title or name says", sex.name()));
                }
                Sexes::One(sex)
            }
            (None, _) if schema.sex != Need::Required => return Ok(Settled(None)),
            (None, Some(Sexes::Both)) if self.is_both || publisher.is_some() => Sexes::Both,
            (None, _) if publisher.is_some_and(|it| it.unsexed_is_both) => Sexes::Both,
            (None, _) => {
                return Err(frame.error(format!(
                    "there is no column `sex` among {}; point to it with `columns = {{ sex = \"...\" }}`, \
                     give a file for each sex with `male` and `female`, or, if it is for both sexes \
                     together, give the `male_share` of its people",
                    listed(&frame.columns.headings)
                )));
            }
        };
        Ok(Settled(Some(sexes)))
    }
}

impl Settled {
    pub fn only(self) -> Option<Sex> {
        match self.0 {
            Some(Sexes::One(sex)) => Some(sex),
            _ => None,
        }
    }

    pub fn is_both(self) -> bool {
        self.0 == Some(Sexes::Both)
    }

    /// Gives each sex its share of counts for both together, or the same rates.
    pub fn share_out(
        self,
        entries: &mut Vec<ReadRow>,
        measure: Measure,
        keys: &Keys,
        notes: &mut Vec<String>,
    ) {
        let is_counts = measure == Measure::Counts;
        if self.is_both() {
            let of = |entry: &ReadRow, sex| {
                let mut entry = entry.clone();
                entry.row.sex = Some(sex);
                entry
            };
            *entries =
                entries.iter().flat_map(|entry| Sex::ALL.map(|sex| of(entry, sex))).collect();
            notes.extend(match (is_counts, keys.male_share) {
                (true, None) => Some("it is for both sexes together, so half of every age are taken to be men, which is too many at old ages; `male_share` sets another share".into()),
                (true, Some(_)) => None,
                (false, _) => Some("it is for both sexes together, so men and women get the same rates".into()),
            });
        }
        if let Some(men) = keys.male_share.or(self.is_both().then_some(0.5)).filter(|_| is_counts) {
            for row in entries.iter_mut().map(|entry| &mut entry.row) {
                row.value *= if row.sex == Some(Sex::Male) { men } else { 1.0 - men };
            }
        }
    }
}
