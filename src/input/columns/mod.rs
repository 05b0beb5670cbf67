//! What each column of a header holds.

use super::dates::{Date, Period};
use super::dimension::Dimension;
use super::headings::{Headings, is_figure};
use super::keys::{Column, Keys};
use super::sheet::Line;
use super::unit::Unit;
use super::words::{listed, quoted, simplify, suggestion};
use super::{MaritalLabel, Need, Schema, ages, cell, infer};
use crate::demography::{AgeGroup, Sex};

mod values;

type Outcome<T> = Result<T, String>;

const MISREAD: &str = ". If these are not its headings, set `header` or `separator`";

/// Whom a value is about, as far as a line or a column's name tells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct About {
    pub period: Option<Period>,
    pub day: Option<Date>,
    pub unplaced: Option<ages::Unplaced>,
    pub age: Option<AgeGroup>,
    pub second_age: Option<AgeGroup>,
    pub offset: Option<i16>,
    pub sex: Option<Sex>,
    pub marital: Option<MaritalLabel>,
    /// The word of the schema's first label.
    pub label: Option<&'static str>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ValueColumn {
    pub index: usize,
    pub about: About,
    pub unit: Option<Unit>,
    /// The column of the people at risk, if this one counts events.
    pub exposure: Option<usize>,
}

/// Why lines are not the header.
pub(super) struct Fault {
    pub cause: String,
    /// Whether they are, but for doubt about which of their columns hold the values.
    pub is_doubt: bool,
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self { cause, is_doubt: false }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    /// As written. Empty if the entry gives columns by position.
    pub headings: Vec<String>,
    /// The headings, simplified.
    pub names: Vec<String>,
    pub dimensions: Vec<(Dimension, usize)>,
    pub values: Vec<ValueColumn>,
    pub ignored: Vec<usize>,
    /// The columns that values are divided by, in order.
    exposures: Vec<usize>,
}

impl Columns {
    /// Reads `header` as the header of a table, or says why it is none.
    pub fn of(header: &Headings, keys: &Keys, schema: &Schema) -> Result<Columns, Fault> {
        let names = header.own.iter().map(|heading| simplify(heading).into_owned()).collect();
        let mut columns = Columns { headings: header.own.clone(), names, ..Columns::default() };
        columns.ignore(keys)?;
        for (dimension, _) in Dimension::all_for(schema) {
            // Offices also give a column of flags this name.
            let is_flags = |&at: &usize| {
                columns.names.get(at).is_some_and(|name| name == "status")
                    && dimension == Dimension::Marital
                    && !header.sample.is_empty()
                    && header.below(at).all(|text| text.len() < 3)
                    && !keys.codes.contains_key("marital")
                    && !columns.is_given(at, keys)
            };
            let found =
                columns.find(dimension.names(schema), header, keys)?.filter(|at| !is_flags(at));
            columns.dimensions.extend(found.map(|index| (dimension, index)));
        }
        for (dimension, _) in Dimension::all_for(schema) {
            if columns.column_of(dimension).is_none() {
                let free = |at| columns.is_free(at) && !columns.is_given(at, keys);
                let found = infer::column_of(dimension, header, free, keys, schema);
                columns.dimensions.extend(found.map(|index| (dimension, index)));
            }
        }
        // A row of figures under a header is not more of it.
        let is_row = |&(_, at): &(Dimension, usize)| {
            let last = header.labels.get(at).and_then(|labels| labels.last());
            last.is_some_and(|label| {
                ages::age(label).is_some()
                    || cell::is_total(label)
                    || super::dates::period(label).is_some()
            })
        };
        let leads_with_age = || {
            let first = header.sample.first()?;
            let at = (0..first.width()).find(|&at| !first.cell(at).is_empty())?;
            let has_heading = header.labels.get(at)?.len() > 1;
            ages::age(first.cell(at))
                .and(ages::age(header.labels[at].last()?))
                .filter(|_| has_heading && keys.first_age.is_none())
        };
        if header.is_stacked
            && (columns.dimensions.iter().any(is_row) || leads_with_age().is_some())
        {
            return Err("this is a row of figures, not a `header`".to_owned().into());
        }
        let lacking = |columns: &Columns| {
            let mut required = Dimension::all_for(schema).filter(|it| it.1 == Need::Required);
            required
                .find(|it| !columns.gives(it.0, keys))
                .map(|it| columns.lacks(it.0.names(schema)[0]))
        };
        columns.values = columns.value_columns(header, keys, schema).map_err(|cause| Fault {
            is_doubt: !header.sample.is_empty()
                && !columns.dimensions.is_empty()
                && lacking(&columns).is_none(),
            cause,
        })?;
        columns.exposures = columns.values.iter().filter_map(|value| value.exposure).collect();
        columns.exposures.sort_unstable();
        if let Some(cause) = lacking(&columns) {
            return Err(cause.into());
        }
        if columns.values.is_empty() {
            let counts = if schema.measures.contains(&super::Measure::Counts) {
                ""
            } else {
                " (counts need an `exposure`)"
            };
            return Err(format!(
                "no column holds the values: name one after its unit ({}), or point to it with \
                 `columns = {{ value = \"...\" }}` and `unit`{counts}; the columns are {}{MISREAD}",
                listed(Unit::names_for(schema)),
                columns.list()
            )
            .into());
        }
        Ok(columns)
    }

    /// A grid without labels, whose second ages start where its first ages do.
    pub fn of_bare_grid(first: Line, first_age: i16) -> Columns {
        let filled = (0..first.width()).filter(|&index| !first.cell(index).is_empty());
        let values = filled.zip(first_age..).map(|(index, age)| {
            let about = About { second_age: Some(AgeGroup::closed(age, age)), ..About::default() };
            ValueColumn { index, about, unit: None, exposure: None }
        });
        Columns { values: values.collect(), ..Columns::default() }
    }

    fn ignore(&mut self, keys: &Keys) -> Outcome<()> {
        for column in &keys.ignore {
            let found: Vec<_> = (0..self.names.len()).filter(|&at| self.is(at, column)).collect();
            if let (Column::Named(name), []) = (column, &found[..]) {
                return Err(format!("`ignore`: {}", self.no_such(name)));
            }
            self.ignored.extend(found);
        }
        self.ignored.iter().for_each(|&at| self.names[at].clear());
        Ok(())
    }

    /// `80+` and `80` differ in nothing but a sign, so a heading as written comes first.
    fn is(&self, index: usize, column: &Column) -> bool {
        match column {
            Column::Position(at) => *at == index,
            Column::Named(name) if self.headings.contains(name) => self.headings[index] == *name,
            Column::Named(name) => self.names[index] == simplify(name),
        }
    }

    fn is_given(&self, index: usize, keys: &Keys) -> bool {
        keys.columns.values().any(|column| self.is(index, column))
    }

    fn is_free(&self, index: usize) -> bool {
        !self.is_dimension(index) && !self.ignored.contains(&index)
    }

    /// Whether `line` has a number, or a mark for one, among the values.
    pub fn has_figures_on(&self, line: Line, keys: &Keys) -> bool {
        let mut values = self.values.iter().take_while(|value| value.index < line.width());
        values.any(|value| is_figure(line.cell(value.index), keys))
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
            || self.exposures.binary_search(&index).is_ok()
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
            "year" => ", or give it with `year`",
            _ => "",
        };
        format!(
            "there is no column `{name}` among {}; point to it with `columns = {{ {name} = \"...\" }}`{other_way}{MISREAD}",
            self.list()
        )
    }

    fn only(&self, name: &str, header: &Headings) -> Outcome<Option<usize>> {
        let mut all = (0..self.names.len()).filter(|&at| self.names[at] == name);
        let Some(first) = all.next() else { return Ok(None) };
        // Tables side by side repeat their ages, and Eurostat puts `Sex` in words beside `sex` in codes.
        let repeats = |other: usize| {
            let is_gloss =
                self.headings[first] == name && self.headings[other] != name && other == first + 1;
            is_gloss || (!header.sample.is_empty() && header.below(first).eq(header.below(other)))
        };
        match all.all(repeats) {
            true => Ok(Some(first)),
            false => Err(format!(
                "two columns are called {}; give the number of one in `columns`, or `ignore` the other",
                quoted(name)
            )),
        }
    }

    /// The column that the entry gives for one of `names`.
    fn given(&self, names: &[&str], header: &Headings, keys: &Keys) -> Outcome<Option<usize>> {
        match names.iter().find_map(|name| keys.columns.get(*name)) {
            None => Ok(None),
            Some(Column::Position(index)) => Ok(Some(*index)),
            Some(Column::Named(name)) => {
                // `Lx` and `lx` differ in nothing but case.
                let mut exact = (0..self.headings.len()).filter(|&at| self.headings[at] == *name);
                match (exact.next(), exact.next()) {
                    (Some(index), None) => Ok(Some(index)),
                    _ => self
                        .only(&simplify(name), header)?
                        .map(Some)
                        .ok_or_else(|| self.no_such(name)),
                }
            }
        }
    }

    fn find(&self, names: &[&str], header: &Headings, keys: &Keys) -> Outcome<Option<usize>> {
        match self.given(names, header, keys)? {
            Some(index) => Ok(Some(index)),
            None => names.iter().find_map(|name| self.only(name, header).transpose()).transpose(),
        }
    }

    fn gives(&self, dimension: Dimension, keys: &Keys) -> bool {
        let about = self.values.first().map(|value| value.about).unwrap_or_default();
        self.column_of(dimension).is_some()
            || match dimension {
                Dimension::Year => about.period.is_some() || keys.year.is_some(),
                Dimension::Age => about.age.is_some() || keys.first_age.is_some(),
                Dimension::SecondAge => {
                    about.second_age.is_some() || self.column_of(Dimension::Offset).is_some()
                }
                // A title or the file's name may still give the sex.
                Dimension::Sex => true,
                Dimension::Marital => about.marital.is_some(),
                Dimension::Label(0) => about.label.is_some(),
                _ => false,
            }
    }
}
