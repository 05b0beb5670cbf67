//! Columns of values whose headings say several things: `POPESTIMATE2020`, `m_0_4`, or `Males` over `qx`.

use super::columns::{About, ValueColumn};
use super::headings::{Headings, is_figure};
use super::keys::Keys;
use super::number::{bare, is_number};
use super::unit::{Unit, scale_in};
use super::vocabulary::{self as say, Words};
use super::words::{listed, simplify, tokens};
use super::{MaritalLabel, Purpose, Schema, ages, cell, countries, dates};
use crate::demography::Sex;
use std::collections::{BTreeMap, BTreeSet};

type Outcome<T> = Result<T, String>;

/// The dimensions that no column gives, and that headings therefore may.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub year: bool,
    pub age: bool,
    pub sex: bool,
    pub marital: bool,
}

/// What a column's labels say.
#[derive(Clone, Default)]
struct Meaning {
    index: usize,
    about: About,
    is_total: bool,
    unit: Option<Unit>,
    /// What is left of the labels, simplified. It names a measure or a series.
    rest: Vec<String>,
}

/// The columns of figures under one header.
pub(super) struct Compound<'a> {
    meanings: Vec<Meaning>,
    is_stacked: bool,
    keys: &'a Keys,
    schema: &'a Schema,
}

impl<'a> Compound<'a> {
    /// `None` if a label is a figure, so that the lines are no header.
    pub fn of(
        headings: &Headings,
        free: impl Iterator<Item = usize>,
        open: Open,
        keys: &'a Keys,
        schema: &'a Schema,
    ) -> Option<Self> {
        let mut meanings = Vec::new();
        for index in free.filter(|&index| headings.below(index).any(|cell| is_figure(cell, keys))) {
            let mut meaning = Meaning { index, ..Meaning::default() };
            for label in &headings.labels[index] {
                meaning.add(bare(label, keys.footnotes), open, keys, schema)?;
            }
            meanings.push(meaning);
        }
        Some(Self { meanings, is_stacked: headings.is_stacked, keys, schema })
    }

    /// The columns of the one measure that is `wanted`, or else of the only one that can be meant.
    pub fn values(&self, wanted: Option<&str>) -> Outcome<Vec<ValueColumn>> {
        let mut found: Vec<_> = self.meanings.iter().collect();
        if let Some(wanted) = wanted.map(simplify) {
            found.retain(|it| {
                it.rest.iter().any(|rest| *rest == wanted || rest.ends_with(&format!("_{wanted}")))
            });
        }
        if let Some(country) = &self.keys.country {
            narrow(&mut found, |it| {
                it.rest.iter().any(|rest| countries::same_country(rest, country))
            });
        }
        let values = self.one_series(found)?;
        let first = values.first();
        let is_named =
            first.is_some_and(|it| it.unit.is_some() || it.is_called(say::VALUE_HEADING));
        let is_broken_down =
            values.len() > 1 && first.is_some_and(|it| it.about != About::default());
        let is_clear = wanted.is_some() || is_named || is_broken_down;
        Ok(values.into_iter().filter(|_| is_clear).map(Meaning::column).collect())
    }

    /// Columns of deaths or births, each with the column of the people at risk.
    pub fn with_exposures(&self) -> Outcome<Vec<ValueColumn>> {
        let events = match self.schema.purpose {
            Purpose::Mortality => say::DEATHS,
            Purpose::Fertility => say::BIRTHS,
            _ => return Ok(Vec::new()),
        };
        let called = |key: &str, names: &[Words]| {
            let is_meant = |it: &&Meaning| match self.keys.heading_of(key) {
                Some(given) => it.rest.iter().any(|rest| *rest == simplify(given)),
                None => names.iter().any(|&names| it.is_called(names)),
            };
            self.one_series(self.meanings.iter().filter(is_meant).collect())
        };
        let mut exposures = called("exposure", &[say::EXPOSURE])?;
        if exposures.is_empty() {
            exposures = called("exposure", &[say::AT_RISK])?;
        }
        let paired = called("value", &[events])?.into_iter().map(|count| {
            let exposure = exposures.iter().find(|exposure| exposure.about == count.about)?.index;
            Some(ValueColumn { unit: Some(Unit::RATE), exposure: Some(exposure), ..count.column() })
        });
        Ok(paired.collect::<Option<_>>().unwrap_or_default())
    }

    fn one_series<'m>(&self, all: Vec<&'m Meaning>) -> Outcome<Vec<&'m Meaning>> {
        let mut found = all.clone();
        narrow(&mut found, |it| it.about.sex.is_some());
        narrow(&mut found, |it| it.about.period.is_some());
        narrow(&mut found, |it| it.about.age.is_some());
        narrow(&mut found, |it| it.about.marital.is_some());
        narrow(&mut found, |it| it.unit.is_some());
        let given = self.keys.unit.as_ref().and_then(|name| Unit::of_heading(name, self.schema));
        let rank = |it: &Meaning| it.unit?.life_table_rank(given);
        if let Some(best) = found.iter().map(|it| rank(it)).min().flatten() {
            found.retain(|it| rank(it) == Some(best));
        }
        let is_distinct = |found: &[&Meaning]| {
            found.iter().map(|it| it.about).collect::<BTreeSet<_>>().len() == found.len()
        };
        if !is_distinct(&found) {
            narrow(&mut found, |it| it.is_total);
        }
        let mut series = BTreeMap::new();
        found.iter().for_each(|it| _ = series.insert(&it.rest, it.unit));
        let one_unit = found.windows(2).all(|pair| pair[0].unit == pair[1].unit);
        // Under a header of several lines, a column's further labels may be mere notes.
        if is_distinct(&found) && (series.len() <= 1 || (self.is_stacked && one_unit)) {
            let is_read = |index| found.binary_search_by_key(&index, |it| it.index).is_ok();
            let read: BTreeSet<_> = found.iter().map(|it| it.about).collect();
            let kind =
                |about: &About| (about.sex.is_some(), about.period.is_some(), about.age.is_some());
            let is_lost = |it: &&&Meaning| match it.rest[..] {
                // Like those that are read, but for a label that they have and it lacks.
                [] => read.first().map(kind) == Some(kind(&it.about)) && !read.contains(&it.about),
                _ => !it.is_total && series.contains_key(&it.rest) && !is_read(it.index),
            };
            return match all.iter().find(is_lost) {
                None => Ok(found),
                Some(lost) => Err(format!(
                    "the header does not say all about column {} that it says about the others; give the columns by number, \
                     as in `columns = {{ male = 2, female = 6 }}`, or leave it out with `ignore`",
                    lost.index + 1
                )),
            };
        }
        if found.iter().all(|it| it.about == About::default() && it.unit.is_none()) {
            return Ok(Vec::new());
        }
        let names = series.keys().map(|rest| rest.join(" "));
        Err(if series.len() > 1 {
            format!(
                "the values could be in {}; choose with `columns = {{ value = \"...\" }}`",
                listed(names)
            )
        } else {
            "several columns are about the same people; give the lines of the header with `header`, \
             or leave columns out with `ignore`"
                .into()
        })
    }
}

/// Keeps those that pass `test`, if any does.
fn narrow(found: &mut Vec<&Meaning>, test: impl Fn(&Meaning) -> bool) {
    if found.iter().any(|it| test(it)) {
        found.retain(|it| test(it));
    }
}

/// Fails if two labels contradict each other.
fn set<T: PartialEq>(place: &mut Option<T>, value: T) -> Option<()> {
    place.as_ref().is_none_or(|old| *old == value).then(|| *place = Some(value))
}

impl Meaning {
    fn column(&self) -> ValueColumn {
        ValueColumn { index: self.index, about: self.about, unit: self.unit, exposure: None }
    }

    fn is_called(&self, names: Words) -> bool {
        self.rest.iter().any(|rest| names.has(rest))
            || (self.rest.is_empty() && self.is_total && names.has("total"))
    }

    fn add(&mut self, label: &str, open: Open, keys: &Keys, schema: &Schema) -> Option<()> {
        let is_given = |sex: &Sex| {
            keys.heading_of(sex.name()).is_some_and(|it| simplify(it) == simplify(label))
        };
        let sex = Sex::ALL.into_iter().find(is_given).or_else(|| cell::sex(label));
        let when = dates::when(label).filter(|when| when.0.is_likely());
        let status = cell::marital(label).filter(|&it| open.marital && it != MaritalLabel::Total);
        if let Some(sex) = sex.filter(|_| open.sex) {
            set(&mut self.about.sex, sex)
        } else if let Some((period, day)) = when.filter(|_| open.year) {
            self.about.day = day;
            set(&mut self.about.period, period)
        } else if let Some(age) = ages::age(label).filter(|age| open.age && age.first.0 <= 150) {
            set(&mut self.about.age, age)
        } else if let Some(status) = status {
            set(&mut self.about.marital, status)
        } else if cell::is_total(label) {
            self.is_total = true;
            Some(())
        } else if is_number(label) && when.is_none() {
            None
        } else {
            self.add_words(label, open, schema)
        }
    }

    fn add_words(&mut self, label: &str, open: Open, schema: &Schema) -> Option<()> {
        let mut words = tokens(label);
        let whole = Unit::of_heading(label, schema);
        // The women of "per 1,000 women" are not whom the column is about.
        let has_scale = scale_in(&simplify(label)).is_some_and(|scale| scale.0 < 0);
        if !has_scale && let Some(sex) = take_sex(&mut words, open) {
            set(&mut self.about.sex, sex)?;
        }
        if let Some(at) = words.iter().position(|word| word.len() > 1 && cell::is_total(word)) {
            self.is_total = true;
            words.remove(at);
        }
        let year = |word: &String| dates::period(word).filter(|it| open.year && it.is_likely());
        if let [at] =
            (0..words.len()).filter(|&at| year(&words[at]).is_some()).collect::<Vec<_>>()[..]
        {
            set(&mut self.about.period, year(&words.remove(at))?)?;
        }
        if open.age
            && !has_scale
            && let Some(age) = take_age(&mut words)
        {
            set(&mut self.about.age, age)?;
        }
        let is_intact = words.len() == tokens(label).len();
        words.pop_if(|word| say::CONNECTING.has(word));
        let rest = simplify(&if is_intact { label.into() } else { words.join(" ") }).into_owned();
        let unit = whole.or_else(|| Unit::of_heading(&rest, schema));
        // "Thousands" or "per 1,000" under a measure scales it; "number" under it changes nothing.
        self.unit = match (self.unit, unit) {
            (Some(above), Some(below)) if below.is_scaled() && !above.is_scaled() => {
                Unit::of_heading(&format!("{} {label}", above.name), schema).or(unit)
            }
            (Some(above), Some(_)) if above.is_scaled() => Some(above),
            (above, below) => below.or(above),
        };
        self.rest.extend(Some(rest).filter(|rest| !rest.is_empty()));
        Some(())
    }
}

/// A single letter counts only at either end, and not in `m(x)` or `f(x)`.
fn take_sex(words: &mut Vec<String>, open: Open) -> Option<Sex> {
    let names_sex = |&at: &usize| {
        let is_letter_alone =
            (at == 0 && words.get(1).is_some_and(|next| next != "x")) || at + 1 == words.len();
        open.sex && cell::sex(&words[at]).is_some() && (words[at].len() > 1 || is_letter_alone)
    };
    match (0..words.len()).filter(names_sex).collect::<Vec<_>>()[..] {
        [at] => cell::sex(&words.remove(at)),
        _ => None,
    }
}

/// The age in `words`, which may have a few other words before and after it.
fn take_age(words: &mut Vec<String>) -> Option<crate::demography::AgeGroup> {
    let is_numeral = |word: &String| word.starts_with(|c: char| c.is_ascii_digit());
    let (first, last) = (words.iter().position(is_numeral)?, words.iter().rposition(is_numeral)?);
    if words.len() > 12 || say::NO_HEADING.has(&words[0]) {
        return None;
    }
    let spans =
        (0..=first).flat_map(|start| (last + 1..=words.len()).rev().map(move |end| start..end));
    let age = |span: &std::ops::Range<usize>| {
        ages::age(&words[span.clone()].join("_")).filter(|age| (0..=150).contains(&age.first.0))
    };
    let (age, span) = spans.filter_map(|span| Some((age(&span)?, span))).next()?;
    words.drain(span);
    Some(age)
}
