//! A scenario's table entry: a path, a list, or an inline table that also says how to read its files.

use super::keys::Keys;
use crate::demography::Sex;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use toml::{Table, Value};

/// The keys that hold files, and the sex that each gives them.
const FILE_KEYS: [(&str, Option<Sex>); 3] =
    [("file", None), ("male", Some(Sex::Male)), ("female", Some(Sex::Female))];
/// The keys that hold another table entry.
const TABLE_KEYS: [&str; 2] = ["tfr", "exposure"];

/// Which files hold a table, and whatever about them cannot be recognised.
#[derive(Clone, Debug, PartialEq)]
pub struct TableSpec(Box<Value>);

/// One file of an entry, with its own keys laid over those of the entries around it.
#[derive(Clone, Debug)]
pub(super) struct FileEntry {
    pub path: String,
    pub sex: Option<Sex>,
    pub keys: Keys,
    /// The same keys as written, to be laid over a publisher's.
    pub written: Table,
}

impl TableSpec {
    /// The entry that is only a path.
    pub fn path(path: impl Into<String>) -> Self {
        Self(Box::new(Value::String(path.into())))
    }

    /// Every path in the entry.
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut String> {
        paths_in(&mut self.0).into_iter()
    }

    pub fn parse(written: Value) -> Result<Self, String> {
        if !matches!(written, Value::Table(_) | Value::String(_) | Value::Array(_)) {
            return Err(
                "a table is a path in quotes, a list of paths, or { file = \"...\" } with options"
                    .into(),
            );
        }
        let spec = Self(Box::new(written));
        spec.files(&Table::new()).map(|_| spec)
    }

    /// The entry's files, each with the `inherited` keys that it does not set itself.
    pub(super) fn files(&self, inherited: &Table) -> Result<Vec<FileEntry>, String> {
        let mut files = Vec::new();
        gather(&self.0, None, inherited, &mut files).map(|()| files)
    }

    pub(super) fn has_key(&self, key: &str) -> bool {
        self.0.get(key).is_some()
    }
}

fn gather(
    entry: &Value,
    sex: Option<Sex>,
    outer: &Table,
    files: &mut Vec<FileEntry>,
) -> Result<(), String> {
    match entry {
        Value::String(path) => {
            let keys = Keys::parse(outer)?;
            files.push(FileEntry { path: path.clone(), sex, keys, written: outer.clone() });
        }
        Value::Array(items) if !items.is_empty() => {
            items.iter().try_for_each(|item| gather(item, sex, outer, files))?;
        }
        Value::Table(table) => {
            let mut own = table.clone();
            let lists = FILE_KEYS.map(|(key, sex)| own.remove(key).map(|list| (list, sex)));
            Keys::parse(&own)?;
            if lists.iter().all(Option::is_none) {
                return Err("a table needs `file`, or `male` and `female`".into());
            }
            let keys = overlay(outer, &own);
            for (list, own_sex) in lists.iter().flatten() {
                gather(list, own_sex.or(sex), &keys, files)?;
            }
        }
        _ => {
            return Err("`file`, `male` and `female` must each be a name in quotes, \
                        { file = \"...\" } with options, or a list of these"
                .into());
        }
    }
    Ok(())
}

/// The keys of `over`, and those of `under` that it leaves alone. Keys by column merge.
pub(super) fn overlay(under: &Table, over: &Table) -> Table {
    let mut keys = under.clone();
    for (key, value) in over {
        match (keys.get_mut(key), value) {
            (Some(Value::Table(old)), Value::Table(new)) if !TABLE_KEYS.contains(&key.as_str()) => {
                old.extend(new.clone());
            }
            _ => _ = keys.insert(key.clone(), value.clone()),
        }
    }
    keys
}

fn paths_in(entry: &mut Value) -> Vec<&mut String> {
    match entry {
        Value::String(path) => vec![path],
        Value::Array(items) => items.iter_mut().flat_map(paths_in).collect(),
        Value::Table(table) => {
            let order = || FILE_KEYS.iter().map(|file| file.0).chain(TABLE_KEYS);
            let place = |key: &str| order().position(|known| known == key);
            let mut lists: Vec<_> =
                table.iter_mut().filter_map(|(key, list)| Some((place(key)?, list))).collect();
            lists.sort_by_key(|list| list.0);
            lists.into_iter().flat_map(|list| paths_in(list.1)).collect()
        }
        _ => Vec::new(),
    }
}

impl Serialize for TableSpec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for TableSpec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(Value::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
