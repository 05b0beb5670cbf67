//! Which columns of a header hold the values.

use super::{About, Columns, Outcome, ValueColumn};
use crate::demography::Sex;
use crate::input::ages::{self, date_for_age};
use crate::input::compound::{Compound, Open};
use crate::input::dates::{self, Period};
use crate::input::dimension::Dimension;
use crate::input::headings::Headings;
use crate::input::keys::{Across, Keys};
use crate::input::number::bare;
use crate::input::unit::Unit;
use crate::input::words::{listed, quoted};
use crate::input::{MaritalLabel, Measure, Need, Schema, cell};
use std::collections::BTreeSet;

impl Columns {
    /// The columns that are no dimension, with their simplified names.
    fn free(&self) -> impl Iterator<Item = (usize, &str)> {
        let names = self.names.iter().map(String::as_str).enumerate();
        names.filter(|&(index, _)| self.is_free(index))
    }

    fn is_open(&self, dimension: Dimension, need: Need) -> bool {
        need != Need::Never && self.column_of(dimension).is_none()
    }

    pub(super) fn value_columns(
        &self,
        header: &Headings,
        keys: &Keys,
        schema: &Schema,
    ) -> Outcome<Vec<ValueColumn>> {
        if schema.all_number_columns {
            return self.each_named(header, keys, schema);
        }
        let labelled = self.by_label(schema)?;
        if !labelled.is_empty() {
            return Ok(labelled);
        }
        let open = Open {
            year: self.is_open(Dimension::Year, schema.year),
            age: self.is_open(Dimension::Age, schema.age) && keys.first_age.is_none(),
            sex: self.is_open(Dimension::Sex, schema.sex),
            marital: self.is_open(Dimension::Marital, schema.marital),
        };
        let compound = || Compound::of(header, self.free().map(|free| free.0), open, keys, schema);
        let wants_rates = schema.measures.contains(&Measure::Rates);
        match self.given_values(header, keys, schema) {
            Ok(given) if !given.is_empty() => return Ok(given),
            Ok(_) => {}
            // The name may be one that several headings have in common.
            Err(cause) => {
                let found = match compound() {
                    Some(compound) if keys.columns.contains_key("exposure") => {
                        compound.with_exposures()?
                    }
                    Some(compound) if header.is_stacked || keys.heading_of("value").is_some() => {
                        compound.values(keys.heading_of("value"))?
                    }
                    _ => Vec::new(),
                };
                let is_named = |sex: Sex| {
                    keys.heading_of(sex.name()).is_none()
                        || found.iter().any(|it| it.about.sex == Some(sex))
                };
                return if found.is_empty() || !Sex::ALL.into_iter().all(is_named) {
                    Err(cause)
                } else {
                    Ok(found)
                };
            }
        }
        let simple = match header.is_stacked && schema.second_age == Need::Never {
            true => Vec::new(),
            false if keys.columns.contains_key("exposure") => Vec::new(),
            false => self.under_simple_headings(keys, schema)?,
        };
        let is_distinct =
            simple.iter().map(|value| value.about).collect::<BTreeSet<_>>().len() == simple.len();
        if !is_distinct {
            return Err(
                "two columns are about the same people; if the header has several lines, give \
                        them with `header`, or leave columns out with `ignore`"
                    .into(),
            );
        }
        let Some(compound) = simple.is_empty().then(compound).flatten() else {
            return match (&simple[..], keys.across) {
                ([], Some(_)) => {
                    Err(format!("`across` finds nothing that it can use among {}", self.list()))
                }
                _ => Ok(simple),
            };
        };
        let named = compound.values(None);
        let has_unit = named.as_ref().is_ok_and(|values| values.iter().any(|it| it.unit.is_some()));
        if wants_rates && (!has_unit || keys.columns.contains_key("exposure")) {
            let pairs = compound.with_exposures()?;
            if !pairs.is_empty() || keys.columns.contains_key("exposure") {
                return Ok(pairs);
            }
        }
        named
    }

    /// The schema's `label_columns`, unless the label has a column of its own.
    fn by_label(&self, schema: &Schema) -> Outcome<Vec<ValueColumn>> {
        let known = || schema.label_columns.iter();
        let mut values: Vec<ValueColumn> = Vec::new();
        if self.column_of(Dimension::Label(0)).is_some() {
            return Ok(values);
        }
        for (index, name) in self.free() {
            let Some(&(_, label)) = known().find(|column| column.0 == name) else { continue };
            let about = About { label: Some(label), ..About::default() };
            if values.iter().any(|value| value.about == about) {
                return Err(format!("column {} repeats another", self.describe(index)));
            }
            values.push(ValueColumn { index, about, unit: Some(Unit::RATE), exposure: None });
        }
        Ok(values)
    }

    /// The columns that the entry points to.
    fn given_values(
        &self,
        header: &Headings,
        keys: &Keys,
        schema: &Schema,
    ) -> Outcome<Vec<ValueColumn>> {
        let mut given = Vec::new();
        let exposure = self.given(&["exposure"], header, keys)?;
        for (name, sex) in
            [("value", None), ("male", Some(Sex::Male)), ("female", Some(Sex::Female))]
        {
            given.extend(self.given(&[name], header, keys)?.map(|index| {
                let mut labels = header.labels.get(index).into_iter().flatten().rev();
                let unit = exposure
                    .map(|_| Unit::RATE)
                    .or_else(|| labels.find_map(|label| Unit::of_heading(label, schema)));
                ValueColumn { index, about: About { sex, ..About::default() }, unit, exposure }
            }));
        }
        if given.len() > 1 && exposure.is_some() {
            return Err(
                "each sex needs its own `exposure`: give `columns` under `male` and under `female`"
                    .into(),
            );
        }
        given.sort_by_key(|value| value.index);
        Ok(given)
    }

    /// Every column that is named after one of the schema's numbers, or that the entry gives for one.
    fn each_named(
        &self,
        header: &Headings,
        keys: &Keys,
        schema: &Schema,
    ) -> Outcome<Vec<ValueColumn>> {
        let mut values = Vec::new();
        for name in schema.number_columns {
            let (about, unit) = (About::default(), Unit::of_column(name, schema));
            values.extend(self.find(&[name], header, keys)?.map(|index| ValueColumn {
                index,
                about,
                unit,
                exposure: None,
            }));
        }
        if values.is_empty() && !self.dimensions.is_empty() {
            let heading = self.free().next().map_or("", |free| &self.headings[free.0]);
            let hint = crate::input::suggestion(heading, schema.number_columns);
            return Err(format!("{} is not a column of totals{hint}", quoted(heading)));
        }
        values.sort_by_key(|value| value.index);
        Ok(values)
    }

    /// Columns whose headings each say one thing: a sex or status, a unit, a year or an age.
    fn under_simple_headings(&self, keys: &Keys, schema: &Schema) -> Outcome<Vec<ValueColumn>> {
        if let Some(across) = keys.across {
            return self.across(across, keys, schema);
        }
        let mut values = self.by_sex_or_status(schema)?;
        values = of_one_measure(values, keys, schema);
        if values.is_empty() {
            values.extend(self.named(keys, schema)?);
        }
        for across in [Across::Years, Across::Ages] {
            if values.is_empty() {
                values = self.across(across, keys, schema)?;
            }
        }
        Ok(values)
    }

    /// The one column that is named after its unit.
    fn named(&self, keys: &Keys, schema: &Schema) -> Outcome<Option<ValueColumn>> {
        // Beside N(x), as in SSA's life tables, M(x) is an actuary's commutation function.
        let is_commutation = |name| name == "m_x" && self.position("n_x").is_some();
        let found =
            self.free().filter(|free| !is_commutation(free.1)).filter_map(|(index, name)| {
                let unit = Unit::of_column(name, schema);
                (unit.is_some() || name == "value").then(|| ValueColumn {
                    index,
                    about: About::default(),
                    unit,
                    exposure: None,
                })
            });
        let mut found: Vec<_> = found.collect();
        let is_symbol = |value: &ValueColumn| self.names[value.index].ends_with('x');
        if found.iter().all(is_symbol) {
            found = of_one_measure(found, keys, schema);
        }
        match found[..] {
            [] | [_] => Ok(found.pop()),
            _ => Err(format!(
                "the values could be in {}; choose with `columns = {{ value = \"...\" }}`",
                listed(found.iter().map(|column| &self.headings[column.index]))
            )),
        }
    }

    /// Columns such as `Male`, `F Wid`, `married`, `qx_female` or `migM`.
    fn by_sex_or_status(&self, schema: &Schema) -> Outcome<Vec<ValueColumn>> {
        let open = |need, dimension| self.is_open(dimension, need);
        let (by_sex, by_status) =
            (open(schema.sex, Dimension::Sex), open(schema.marital, Dimension::Marital));
        let is_status =
            |value: &ValueColumn| value.about.marital.is_some_and(|it| it != MaritalLabel::Total);
        let mut values: Vec<_> = (self.free())
            .filter_map(|(index, name)| {
                // Beside H for hombres, M is for mujeres.
                let name = match name {
                    "h" => "male",
                    "m" if self.position("h").is_some() => "female",
                    _ => name,
                };
                split_name(name, schema).map(|(about, unit)| ValueColumn {
                    index,
                    about,
                    unit,
                    exposure: None,
                })
            })
            .filter(|value| {
                (by_sex || value.about.sex.is_none()) && (by_status || !is_status(value))
            })
            .collect();
        if values.iter().any(|value| value.about.sex.is_some()) {
            values.retain(|value| value.about.sex.is_some());
        }
        if values.iter().any(is_status) {
            values.retain(|value| is_status(value) || schema.marital_total);
            values
                .iter_mut()
                .for_each(|value| _ = value.about.marital.get_or_insert(MaritalLabel::Total));
        } else {
            values.retain(|value| value.about.sex.is_some());
            values.iter_mut().for_each(|value| value.about.marital = None);
        }
        // A misspelt heading must not lose its people.
        if let [first, .., last] = values[..] {
            self.refuse_strays(&values, first.index..last.index, |name| {
                split_name(name, schema).is_some()
            })?;
        }
        Ok(values)
    }

    /// Columns headed by years or by ages.
    fn across(&self, across: Across, keys: &Keys, schema: &Schema) -> Outcome<Vec<ValueColumn>> {
        let open = |need, dimension| self.is_open(dimension, need);
        let about = |heading: &str| {
            let (none, heading) = (About::default(), bare(heading, keys.footnotes));
            let age = || {
                ages::age(heading)
                    .or_else(|| ages::behind_date(heading).filter(|_| keys.repair_ages))
            };
            match across {
                Across::Years if open(schema.year, Dimension::Year) => {
                    // Unless the entry says so, a heading under 1000 is an age.
                    let is_year = |period: &Period| period.first.0 >= 1000 || keys.across.is_some();
                    let is_damaged_age =
                        |day: Option<_>| day.is_some() && ages::behind_date(heading).is_some();
                    let (period, day) = dates::when(heading)
                        .filter(|when| is_year(&when.0) && !is_damaged_age(when.1))?;
                    Some(About { period: Some(period), day, ..none })
                }
                Across::Ages if open(schema.second_age, Dimension::SecondAge) => {
                    Some(About { second_age: Some(age()?), ..none })
                }
                Across::Ages if open(schema.age, Dimension::Age) && keys.first_age.is_none() => {
                    Some(About { age: Some(age()?), ..none })
                }
                _ => None,
            }
        };
        let values: Vec<_> = (self.free())
            .filter_map(|(index, _)| {
                Some(ValueColumn {
                    index,
                    about: about(&self.headings[index])?,
                    unit: None,
                    exposure: None,
                })
            })
            .collect();
        if !values.is_empty() {
            self.refuse_strays(&values, 0..self.names.len(), |name| {
                !name.contains(|c: char| c.is_ascii_digit())
            })?;
        }
        Ok(values)
    }

    fn refuse_strays(
        &self,
        values: &[ValueColumn],
        range: std::ops::Range<usize>,
        harmless: impl Fn(&str) -> bool,
    ) -> Outcome<()> {
        let is_value = |index| values.binary_search_by_key(&index, |value| value.index).is_ok();
        let is_stray = |&(index, name): &(usize, &str)| {
            range.contains(&index)
                && !is_value(index)
                && !name.is_empty()
                && !name.starts_with("iso")
                && !harmless(name)
        };
        match self.free().find(is_stray).map(|(index, _)| &self.headings[index]) {
            None => Ok(()),
            Some(heading) => Err(match ages::behind_date(heading) {
                Some(group) => date_for_age(heading, group),
                None => format!(
                    "the heading {} does not fit those beside it; correct it, or leave its column out with `ignore`",
                    quoted(heading)
                ),
            }),
        }
    }
}

/// Of the columns of a life table, those of the function that is best read.
fn of_one_measure(mut values: Vec<ValueColumn>, keys: &Keys, schema: &Schema) -> Vec<ValueColumn> {
    let given = keys.unit.as_ref().and_then(|name| Unit::of_heading(name, schema));
    let rank = |value: &ValueColumn| value.unit?.life_table_rank(given);
    if let Some(best) = values.iter().map(rank).min().flatten() {
        values.retain(|value| rank(value) == Some(best));
    }
    values
}

/// The sex, marital status and unit in a column's simplified name, if it holds nothing else.
fn split_name(name: &str, schema: &Schema) -> Option<(About, Option<Unit>)> {
    let stem = name.strip_suffix(['m', 'f']).filter(|stem| ["pop", "mig", "mx"].contains(stem));
    if let Some(stem) = stem {
        let about = About { sex: cell::sex(&name[stem.len()..]), ..About::default() };
        return Some((about, Unit::of_column(stem, schema)));
    }
    let mut words: Vec<_> = name.split('_').collect();
    let ends = [0, words.len() - 1];
    let sex = ends
        .into_iter()
        .find(|&at| cell::sex(words[at]).is_some())
        .and_then(|at| cell::sex(words.remove(at)));
    let rest = words.join("_");
    let marital = cell::marital(&rest);
    let unit = Unit::of_column(&rest, schema).filter(|_| sex.is_some());
    let understood = marital.is_some() || unit.is_some() || (sex.is_some() && rest.is_empty());
    understood.then_some((About { sex, marital, ..About::default() }, unit))
}
