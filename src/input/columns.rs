//! What each column of a header holds.

use super::cell::{self, Period};
use super::dimension::Dimension;
use super::sheet::Line;
use super::spec::{Across, Column, Keys};
use super::unit::Unit;
use super::words::{listed, quoted, simplify, suggestion};
use super::{MaritalLabel, Need, Schema};
use crate::demography::{AgeGroup, Sex};

type Outcome<T> = Result<T, String>;

/// Whom a value is about, as far as a line or a column's name tells.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct About {
    pub period: Option<Period>,
    pub age: Option<AgeGroup>,
    pub second_age: Option<AgeGroup>,
    pub offset: Option<i16>,
    pub sex: Option<Sex>,
    pub marital: Option<MaritalLabel>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ValueColumn {
    pub index: usize,
    pub about: About,
    pub unit: Option<Unit>,
}

#[derive(Clone, Debug)]
pub(super) struct Columns {
    /// As written. Empty if the entry gives columns by position.
    pub headings: Vec<String>,
    /// The headings, simplified.
    pub names: Vec<String>,
    pub dimensions: Vec<(Dimension, usize)>,
    pub values: Vec<ValueColumn>,
}

impl Columns {
    /// Reads `header` as the header of a table, or says why it is none.
    pub fn of(header: Option<Line>, keys: &Keys, schema: &Schema) -> Outcome<Columns> {
        let headings: Vec<_> =
            header.iter().flat_map(|line| line.cells()).map(str::to_owned).collect();
        let names = headings.iter().map(|heading| simplify(heading).into_owned()).collect();
        let mut columns = Columns { headings, names, dimensions: Vec::new(), values: Vec::new() };
        for (dimension, _) in Dimension::all_for(schema) {
            let found = columns.find(dimension.names(schema), keys)?;
            columns.dimensions.extend(found.map(|index| (dimension, index)));
        }
        columns.values = columns.value_columns(keys, schema)?;
        for (dimension, need) in Dimension::all_for(schema) {
            if need == Need::Required && !columns.gives(dimension, keys) {
                return Err(columns.lacks(dimension.names(schema)[0]));
            }
        }
        if columns.values.is_empty() {
            return Err(format!(
                "no column holds the values: name one after its unit ({}), or point to it with \
                 `columns = {{ value = \"...\" }}` and `unit`; the columns are {}",
                listed(Unit::names_for(schema)),
                columns.list()
            ));
        }
        Ok(columns)
    }

    pub fn column_of(&self, dimension: Dimension) -> Option<usize> {
        self.dimensions.iter().find(|found| found.0 == dimension).map(|found| found.1)
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }

    /// The column that a key of `filter` or `sum` means: by its heading, our name for it or its number.
    pub fn meant_by(&self, name: &str, schema: &Schema) -> Outcome<usize> {
        let ours = || self.dimensions.iter().find(|found| found.0.names(schema).contains(&name));
        let numbered = || name.parse::<u16>().ok()?.checked_sub(1).map(usize::from);
        let found = self.position(&simplify(name)).or_else(|| ours().map(|found| found.1));
        found.or_else(numbered).ok_or_else(|| self.no_such(name))
    }

    pub fn is_used(&self, index: usize) -> bool {
        self.is_dimension(index)
            || self.values.binary_search_by_key(&index, |value| value.index).is_ok()
    }

    /// A column's heading in backticks, or its number.
    pub fn describe(&self, index: usize) -> String {
        let heading = self.headings.get(index).filter(|heading| !heading.is_empty());
        heading.map_or_else(|| (index + 1).to_string(), |heading| quoted(heading))
    }

    fn is_dimension(&self, index: usize) -> bool {
        self.dimensions.iter().any(|found| found.1 == index)
    }

    fn list(&self) -> String {
        listed(self.headings.iter().filter(|heading| !heading.is_empty()))
    }

    fn no_such(&self, name: &str) -> String {
        let headings: Vec<_> = self.headings.iter().map(String::as_str).collect();
        format!("there is no column {}{}", quoted(name), suggestion(name, &headings))
    }

    fn lacks(&self, name: &str) -> String {
        let other_way = match name {
            "sex" => ", or give a file for each sex with `male` and `female`",
            "age" => ", or number the rows with `first_age`",
            _ => "",
        };
        format!(
            "there is no column `{name}` among {}; point to it with `columns = {{ {name} = \"...\" }}`{other_way}",
            self.list()
        )
    }

    fn only(&self, name: &str) -> Outcome<Option<usize>> {
        let first = self.position(name);
        if first != self.names.iter().rposition(|known| known == name) {
            return Err(format!("two columns are called {}", quoted(name)));
        }
        Ok(first)
    }

    /// The column that the entry gives for one of `names`.
    fn given(&self, names: &[&str], keys: &Keys) -> Outcome<Option<usize>> {
        match names.iter().find_map(|name| keys.columns.get(*name)) {
            None => Ok(None),
            Some(Column::Position(index)) => Ok(Some(*index)),
            Some(Column::Named(name)) => {
                // `Lx` and `lx` differ in nothing but case.
                let mut exact = (0..self.headings.len()).filter(|&at| self.headings[at] == *name);
                match (exact.next(), exact.next()) {
                    (Some(index), None) => Ok(Some(index)),
                    _ => self.only(&simplify(name))?.map(Some).ok_or_else(|| self.no_such(name)),
                }
            }
        }
    }

    fn find(&self, names: &[&str], keys: &Keys) -> Outcome<Option<usize>> {
        match self.given(names, keys)? {
            Some(index) => Ok(Some(index)),
            None => names.iter().find_map(|name| self.only(name).transpose()).transpose(),
        }
    }

    fn gives(&self, dimension: Dimension, keys: &Keys) -> bool {
        let about = self.values.first().map(|value| value.about).unwrap_or_default();
        self.column_of(dimension).is_some()
            || match dimension {
                Dimension::Year => about.period.is_some(),
                Dimension::Age => about.age.is_some() || keys.first_age.is_some(),
                Dimension::SecondAge => {
                    about.second_age.is_some() || self.column_of(Dimension::Offset).is_some()
                }
                // A title or the file's name may still give the sex.
                Dimension::Sex => true,
                Dimension::Marital => about.marital.is_some(),
                Dimension::Offset | Dimension::Label(_) => false,
            }
    }

    /// The columns that are no dimension, with their simplified names.
    fn free(&self) -> impl Iterator<Item = (usize, &str)> {
        let names = self.names.iter().map(String::as_str).enumerate();
        names.filter(|&(index, _)| !self.is_dimension(index))
    }

    fn value_columns(&self, keys: &Keys, schema: &Schema) -> Outcome<Vec<ValueColumn>> {
        let mut given = Vec::new();
        for (name, sex) in
            [("value", None), ("male", Some(Sex::Male)), ("female", Some(Sex::Female))]
        {
            given.extend(self.given(&[name], keys)?.map(|index| ValueColumn {
                index,
                about: About { sex, ..About::default() },
                unit: self.names.get(index).and_then(|name| Unit::of_column(name, schema)),
            }));
        }
        given.sort_by_key(|value| value.index);
        if !given.is_empty() {
            return Ok(given);
        }
        if let Some(across) = keys.across {
            let values = self.across(across, keys, schema)?;
            return match values.is_empty() {
                true => {
                    Err(format!("`across` finds nothing that it can use among {}", self.list()))
                }
                false => Ok(values),
            };
        }
        let mut values = self.by_sex_or_status(schema)?;
        if values.is_empty() {
            values.extend(self.named(schema)?);
        }
        for across in [Across::Years, Across::Ages] {
            if values.is_empty() {
                values = self.across(across, keys, schema)?;
            }
        }
        Ok(values)
    }

    /// The one column that is named after its unit.
    fn named(&self, schema: &Schema) -> Outcome<Option<ValueColumn>> {
        let mut found: Vec<_> = (self.free())
            .map(|(index, name)| (index, name, Unit::of_column(name, schema)))
            .filter(|(_, name, unit)| unit.is_some() || *name == "value")
            .collect();
        // Beside N(x), as in SSA's life tables, M(x) is an actuary's commutation function.
        found.retain(|column| column.1 != "m_x" || self.position("n_x").is_none());
        // The columns of a life table say the same thing, and only m(x) says it of the open age group.
        let rank = |name| {
            ["mx", "m_x", "nmx", "qx", "q_x", "nqx", "px", "p_x", "npx"]
                .iter()
                .position(|known| *known == name)
        };
        if found.iter().all(|column| rank(column.1).is_some()) {
            found.sort_by_key(|column| rank(column.1));
            found.dedup_by(|later, first| later.1 != first.1);
        }
        match found[..] {
            [] => Ok(None),
            [(index, _, unit)] => Ok(Some(ValueColumn { index, about: About::default(), unit })),
            _ => Err(format!(
                "the values could be in {}; choose with `columns = {{ value = \"...\" }}`",
                listed(found.iter().map(|column| &self.headings[column.0]))
            )),
        }
    }

    /// Columns such as `Male`, `F Wid`, `married`, `qx_female` or `migM`.
    fn by_sex_or_status(&self, schema: &Schema) -> Outcome<Vec<ValueColumn>> {
        let open = |need, dimension| need != Need::Never && self.column_of(dimension).is_none();
        let (by_sex, by_status) =
            (open(schema.sex, Dimension::Sex), open(schema.marital, Dimension::Marital));
        let is_status =
            |value: &ValueColumn| value.about.marital.is_some_and(|it| it != MaritalLabel::Total);
        let mut values: Vec<_> = (self.free())
            .filter_map(|(index, name)| {
                split_name(name, schema).map(|(about, unit)| ValueColumn { index, about, unit })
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
        let open = |need, dimension| need != Need::Never && self.column_of(dimension).is_none();
        let about = |heading: &str| {
            let none = About::default();
            let age = || {
                cell::age(heading)
                    .or_else(|| cell::age_behind_date(heading).filter(|_| keys.repair_ages))
            };
            match across {
                Across::Years if open(schema.year, Dimension::Year) => {
                    // Unless the entry says so, a heading under 1000 is an age.
                    let is_year = |period: &Period| period.first.0 >= 1000 || keys.across.is_some();
                    Some(About { period: Some(cell::period(heading).filter(is_year)?), ..none })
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
                Some(ValueColumn { index, about: about(&self.headings[index])?, unit: None })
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
            Some(heading) => Err(match cell::age_behind_date(heading) {
                Some(group) => date_for_age(heading, group),
                None => format!("the heading {} does not fit those beside it", quoted(heading)),
            }),
        }
    }
}

pub(super) fn date_for_age(text: &str, group: AgeGroup) -> String {
    format!(
        "{} is a date, which a spreadsheet may have made of the age group {group}; \
         `repair_ages = true` reads it as that",
        quoted(text)
    )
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
