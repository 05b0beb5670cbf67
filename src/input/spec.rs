//! A scenario's table entry: a path, or an inline table that also says how to read the file.

use super::number::Decimal;
use super::words::suggestion;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::collections::BTreeMap;
use toml::Value;

const KEYS: [&str; 18] = [
    "file",
    "male",
    "female",
    "sheet",
    "lines",
    "columns",
    "filter",
    "sum",
    "unit",
    "across",
    "first_age",
    "age_groups",
    "repair_ages",
    "decimal",
    "footnotes",
    "date",
    "per",
    "tfr",
];

/// Which files hold a table, and whatever about them cannot be recognised.
#[derive(Clone, Debug, PartialEq)]
pub struct TableSpec {
    pub(super) keys: Box<Keys>,
    /// The entry as the user wrote it, to write it back the same way.
    written: Value,
}

/// The keys of an inline table, as `docs/inputs.md` describes them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Keys {
    pub file: Vec<String>,
    pub male: Vec<String>,
    pub female: Vec<String>,
    pub sheet: Option<String>,
    pub lines: Option<[usize; 2]>,
    pub columns: BTreeMap<String, Column>,
    pub filter: BTreeMap<String, Vec<String>>,
    pub sum: Vec<String>,
    pub unit: Option<String>,
    pub across: Option<Across>,
    pub first_age: Option<i16>,
    pub age_groups: Option<bool>,
    pub repair_ages: bool,
    pub decimal: Option<Decimal>,
    pub footnotes: bool,
    pub date: Option<Date>,
    pub per: Option<Per>,
    pub tfr: Option<TableSpec>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Column {
    Named(String),
    /// Counted from 0.
    Position(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Across {
    Years,
    Ages,
}

/// The day on which a file's stocks were counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Date {
    January,
    July,
    December,
}

/// What the count given for a period of several years covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Per {
    Year,
    Period,
}

impl TableSpec {
    /// The entry that is only a path.
    pub fn path(path: impl Into<String>) -> Self {
        let path = path.into();
        let keys = Keys { file: vec![path.clone()], ..Keys::default() };
        Self { keys: Box::new(keys), written: Value::String(path) }
    }

    /// Every path in the entry.
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let Keys { file, male, female, tfr, .. } = &mut *self.keys;
        let mut paths: Vec<_> = file.iter_mut().chain(male).chain(female).collect();
        paths.extend(tfr.iter_mut().flat_map(TableSpec::paths_mut));
        paths.into_iter()
    }

    fn parse(written: Value) -> Result<Self, String> {
        let mut keys = Keys::default();
        match &written {
            Value::Table(table) => {
                table.iter().try_for_each(|(key, value)| keys.set(key, value))?;
            }
            paths => keys.set("file", paths).map_err(
                |_| "a table is a path in quotes, a list of paths, or { file = \"...\" } with options",
            )?,
        }
        if keys.file.is_empty() && keys.male.is_empty() && keys.female.is_empty() {
            return Err("a table needs `file`, or `male` and `female`".into());
        }
        Ok(Self { keys: Box::new(keys), written })
    }

    /// The entry as written, with the paths as they are now.
    fn to_value(&self) -> Value {
        let paths = |paths: &[String]| match paths {
            [path] => Value::from(path.as_str()),
            paths => Value::from(paths.to_vec()),
        };
        let Keys { file, male, female, tfr, .. } = &*self.keys;
        let Value::Table(mut table) = self.written.clone() else { return paths(file) };
        for (key, files) in [("file", file), ("male", male), ("female", female)] {
            if let Some(value) = table.get_mut(key) {
                *value = paths(files);
            }
        }
        table.extend(tfr.iter().map(|tfr| ("tfr".to_owned(), tfr.to_value())));
        Value::Table(table)
    }
}

impl Keys {
    fn set(&mut self, key: &str, value: &Value) -> Result<(), String> {
        let expected = |what: &str| format!("`{key}` must be {what}");
        let list = || words(value).ok_or_else(|| expected("a name in quotes, or a list of them"));
        let flag = || value.as_bool().ok_or_else(|| expected("true or false"));
        match key {
            "file" => self.file = list()?,
            "male" => self.male = list()?,
            "female" => self.female = list()?,
            "sum" => self.sum = list()?,
            "sheet" => self.sheet = Some(word(value).ok_or_else(|| expected("a name in quotes"))?),
            "unit" => self.unit = Some(word(value).ok_or_else(|| expected("a name in quotes"))?),
            "lines" => {
                let lines = <[usize; 2]>::deserialize(value.clone()).ok();
                let lines = lines.filter(|&[first, last]| (1..=last).contains(&first));
                self.lines = Some(lines.ok_or_else(|| expected("[first, last], counted from 1"))?);
            }
            "columns" => {
                self.columns = entries(value, column)
                    .ok_or_else(|| expected("like { age = \"Alter\", value = 3 }"))?;
            }
            "filter" => {
                self.filter = entries(value, words)
                    .ok_or_else(|| expected("like { country = \"Guatemala\" }"))?;
            }
            "first_age" => {
                let age = value.as_integer().filter(|age| (-1..=119).contains(age));
                self.first_age = Some(age.ok_or_else(|| expected("an age, such as 0"))? as i16);
            }
            "age_groups" => self.age_groups = Some(flag()?),
            "repair_ages" => self.repair_ages = flag()?,
            "footnotes" => self.footnotes = flag()?,
            "across" => {
                self.across =
                    choose(key, value, &[("years", Across::Years), ("ages", Across::Ages)])?;
            }
            "decimal" => {
                self.decimal = choose(key, value, &[(".", Decimal::Point), (",", Decimal::Comma)])?;
            }
            "date" => {
                let dates =
                    [("01-01", Date::January), ("07-01", Date::July), ("12-31", Date::December)];
                self.date = choose(key, value, &dates)?;
            }
            "per" => {
                self.per = choose(key, value, &[("year", Per::Year), ("period", Per::Period)])?
            }
            "tfr" => self.tfr = Some(TableSpec::parse(value.clone())?),
            _ => {
                return Err(format!(
                    "unknown key `{key}` in a table entry{}",
                    suggestion(key, &KEYS)
                ));
            }
        }
        Ok(())
    }
}

fn word(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Integer(_) | Value::Float(_) => Some(value.to_string()),
        _ => None,
    }
}

fn words(value: &Value) -> Option<Vec<String>> {
    match value {
        Value::Array(values) if !values.is_empty() => values.iter().map(word).collect(),
        one => Some(vec![word(one)?]),
    }
}

fn column(value: &Value) -> Option<Column> {
    match value {
        Value::String(name) => Some(Column::Named(name.clone())),
        Value::Integer(position @ 1..=100_000) => Some(Column::Position(*position as usize - 1)),
        _ => None,
    }
}

fn entries<T>(value: &Value, parse: fn(&Value) -> Option<T>) -> Option<BTreeMap<String, T>> {
    value.as_table()?.iter().map(|(key, value)| Some((key.clone(), parse(value)?))).collect()
}

fn choose<T: Copy>(key: &str, value: &Value, choices: &[(&str, T)]) -> Result<Option<T>, String> {
    let given = value.as_str().unwrap_or_default();
    match choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(given)) {
        Some(&(_, choice)) => Ok(Some(choice)),
        None => {
            let names: Vec<_> = choices.iter().map(|(name, _)| format!("\"{name}\"")).collect();
            Err(format!("`{key}` must be {}", names.join(" or ")))
        }
    }
}

impl Serialize for TableSpec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_value().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for TableSpec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(Value::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
