//! Recognising the publishers that `publishers.toml` describes, and laying the user's keys over theirs.

use super::keys::Keys;
use super::spec::{FileEntry, overlay};
use super::words::{has_phrase, simplify};
use super::{Measure, Purpose, Schema};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::LazyLock;
use toml::Table;

/// How many lines at the start of a file are looked at, and how many characters of each.
pub(super) const OPENING_LINES: usize = 40;
pub(super) const CLOSING_LINES: usize = 5;
const LINE_LENGTH: usize = 1000;

static PUBLISHERS: LazyLock<Vec<Publisher>> = LazyLock::new(|| {
    let file: BTreeMap<String, Vec<Publisher>> =
        toml::from_str(include_str!("publishers.toml")).expect("every read parses this file");
    file.into_values().flatten().collect()
});

/// A publisher, or one of its tables. The head of `publishers.toml` explains the fields.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Publisher {
    pub name: String,
    header: Vec<String>,
    says: Vec<String>,
    needs: Vec<String>,
    unless: Vec<String>,
    keys: Table,
    pub prefer: Vec<Vec<String>>,
    holds: String,
    pub country: Option<String>,
    pub mid_year_periods: bool,
    pub unsexed_is_both: bool,
    pub states_total_fertility: bool,
    table: Vec<Publisher>,
}

/// A file's name and some of its lines, each simplified.
pub(super) struct Opening(Vec<String>);

impl Opening {
    pub fn of(lines: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let simple =
            |line: &str| simplify(&line.chars().take(LINE_LENGTH).collect::<String>()).into_owned();
        Self(lines.into_iter().map(|line| simple(line.as_ref())).collect())
    }

    fn fits(&self, known: &Publisher) -> bool {
        let has = |line: &String, phrase: &String| has_phrase(line, phrase);
        let any_of = |phrases: &[String]| {
            phrases.iter().any(|phrase| self.0.iter().any(|line| has(line, phrase)))
        };
        self.0.iter().any(|line| known.header.iter().all(|phrase| has(line, phrase)))
            && [&known.says, &known.needs].iter().all(|list| list.is_empty() || any_of(list))
            && !any_of(&known.unless)
    }
}

/// A file's keys once its publisher is known.
#[derive(Clone, Debug)]
pub(super) struct Recognition {
    pub publisher: Option<&'static Publisher>,
    pub keys: Keys,
    /// The publisher's unit and date, which what the file itself says can contradict.
    pub usual: Keys,
    /// Why the file cannot be the table that is wanted.
    pub mismatch: Option<String>,
}

/// What a table under `schema` holds, in the words of `publishers.toml`.
fn wanted(schema: &Schema) -> &'static str {
    match (schema.purpose, schema.measures == [Measure::Counts]) {
        (Purpose::Population, _) => "population",
        (Purpose::Mortality, false) => "mortality",
        (Purpose::Mortality, true) => "deaths",
        (Purpose::Fertility, false) => "fertility",
        (Purpose::Fertility, true) => "births",
        (Purpose::Migration, _) => "migration",
        (Purpose::Grid | Purpose::Other, _) => "",
    }
}

/// Why a table that `holds` one thing is not the one that `schema` wants.
pub(super) fn mismatch(holds: &str, schema: &Schema) -> Option<String> {
    match (holds, wanted(schema)) {
        (holds, wanted) if holds == wanted => None,
        ("deaths", "mortality") | ("births", "fertility") => Some(format!(
            "this is a table of {holds}, not of rates; give the population at risk with `exposure`"
        )),
        (_, "") => Some(format!("this is a table of {holds}; to use it here, set `unit`")),
        (_, wanted) => Some(format!("this is a table of {holds}, not of {wanted}")),
    }
}

pub(super) fn recognise(opening: &Opening, entry: &FileEntry, schema: &Schema) -> Recognition {
    let own = &entry.keys;
    let Some(publisher) = PUBLISHERS.iter().find(|known| opening.fits(known)) else {
        let usual = Keys::default();
        return Recognition { publisher: None, keys: own.clone(), usual, mismatch: None };
    };
    let table = publisher.table.iter().find(|known| opening.fits(known));
    let mut mismatch = table.and_then(|table| mismatch(&table.holds, schema));
    let mut keys = match table.filter(|_| mismatch.is_none()) {
        Some(table) => overlay(&publisher.keys, &table.keys),
        None => publisher.keys.clone(),
    };
    // An entry that gives the unit or picks other values uses the file on its own terms.
    let picks_column = ["value", "male", "female"].iter().any(|key| own.columns.contains_key(*key));
    let picks_rows =
        keys.get("filter").and_then(|filter| filter.as_table()).is_some_and(|filter| {
            filter.keys().any(|key| own.filter.keys().any(|own| simplify(own) == simplify(key)))
        });
    for (key, is_void) in [
        ("unit", picks_column || picks_rows),
        ("columns", picks_column),
        ("filter", picks_rows || own.lines.is_some()),
        ("open_last", own.lines.is_some() || own.filter.keys().any(|key| simplify(key) == "age")),
    ] {
        if is_void {
            keys.remove(key);
        }
    }
    if own.unit.is_some() || picks_column || schema.purpose == Purpose::Other {
        mismatch = None;
    }
    let usual =
        ["unit", "date"].into_iter().filter_map(|key| Some((key.into(), keys.remove(key)?)));
    let parse = |keys: Table| Keys::parse(&keys).expect("both sets of keys have been checked");
    let usual = parse(usual.collect());
    let keys = parse(overlay(&keys, &entry.written));
    Recognition { publisher: Some(publisher), keys, usual, mismatch }
}

#[test]
fn every_publisher_has_sound_keys_and_phrases() {
    let tables = PUBLISHERS.iter().flat_map(|publisher| &publisher.table);
    for known in PUBLISHERS.iter().chain(tables) {
        Keys::parse(&known.keys).unwrap();
        for phrase in
            [&known.header, &known.says, &known.needs, &known.unless].into_iter().flatten()
        {
            let words = phrase.trim_end_matches(['*', '_']);
            assert_eq!(simplify(words), words);
        }
        assert!(known.name.is_empty() != known.holds.is_empty());
    }
}
