//! Every person and union of one shard.

use super::{Csv, File, parquet};
use crate::demography::{UnionKind, Year};
use crate::error::{Error, ErrorKind, Result};
use crate::micro::{Entry, Exit, Person, PersonId, Seed, Shard, Union};
use serde::{Deserialize, Serialize};

/// A person's id is the shard's number times this, plus the person's row in the shard.
pub const PEOPLE_PER_SHARD: i64 = 100_000_000;
/// A union's id is made likewise of its year, its shard, and its place in that shard's year.
const UNIONS_PER_SHARD: i64 = 10_000_000;
const SHARDS_PER_YEAR: i64 = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum HistoryFormat {
    Parquet,
    Csv,
}

/// A column's cells. What is unknown, or has not happened, is `None`.
pub enum Column {
    Ids(Vec<Option<i64>>),
    Numbers(Vec<Option<i32>>),
    Words(&'static [&'static str], Vec<Option<u8>>),
}

impl Column {
    pub fn rows(&self) -> usize {
        match self {
            Self::Ids(cells) => cells.len(),
            Self::Numbers(cells) => cells.len(),
            Self::Words(_, cells) => cells.len(),
        }
    }
}

pub type Table = Vec<(&'static str, Column)>;

/// The paths, within a run folder, of one shard's persons and unions.
pub fn history_files(replication: u32, shard: u32, format: HistoryFormat) -> [String; 2] {
    let extension = if format == HistoryFormat::Csv { "csv" } else { "parquet" };
    ["persons", "unions"]
        .map(|folder| format!("histories/{folder}/r{replication:04}-s{:05}.{extension}", shard + 1))
}

pub fn shard_histories(shard: &Shard, seed: Seed, format: HistoryFormat) -> Result<[File; 2]> {
    let file = |name: String, table: Table| match format {
        HistoryFormat::Csv => Ok(to_csv(&name, &table)),
        HistoryFormat::Parquet => match parquet::encode(&table) {
            Ok(bytes) => Ok((name, bytes)),
            Err(cause) => {
                Err(Error::new(ErrorKind::Failure, format!("cannot encode {name}: {cause}")))
            }
        },
    };
    let [of_persons, of_unions] = history_files(seed.replication, seed.shard, format);
    Ok([file(of_persons, persons(shard, seed))?, file(of_unions, unions(shard, seed))?])
}

fn id(seed: Seed, person: PersonId) -> Option<i64> {
    person.is_somebody().then(|| i64::from(seed.shard) * PEOPLE_PER_SHARD + i64::from(person.0))
}

fn number(year: Year) -> i32 {
    year.0.into()
}

fn persons(shard: &Shard, seed: Seed) -> Table {
    let people = || shard.people.rows()[1..].iter();
    let entered = |person: &Person| person.entry != Entry::Ancestor;
    let years = |year: &dyn Fn(&Person) -> Option<Year>| {
        Column::Numbers(people().map(|p| year(p).map(number)).collect())
    };
    vec![
        ("replication", Column::Numbers(vec![Some(seed.replication as i32); people().len()])),
        ("person", Column::Ids(shard.people.iter().map(|(person, _)| id(seed, person)).collect())),
        (
            "sex",
            Column::Words(&["male", "female"], people().map(|p| Some(p.sex() as u8)).collect()),
        ),
        ("birth_year", years(&|p| Some(p.born))),
        ("entry_year", years(&|p| entered(p).then_some(p.entry_year))),
        (
            "entry",
            Column::Words(
                &["founder", "birth", "immigration", "ancestor"],
                people().map(|p| Some(p.entry as u8)).collect(),
            ),
        ),
        ("exit_year", years(&|p| (p.exit != Exit::NotYet).then_some(p.exit_year))),
        (
            "exit",
            Column::Words(
                &["death", "emigration"],
                people().map(|p| (p.exit as u8).checked_sub(1)).collect(),
            ),
        ),
        ("mother", Column::Ids(people().map(|p| id(seed, p.mother)).collect())),
        ("father", Column::Ids(people().map(|p| id(seed, p.father)).collect())),
        (
            "entry_marital",
            Column::Words(
                &["single", "widowed", "divorced", "married"],
                people().map(|p| entered(p).then_some(p.entry_marital as u8)).collect(),
            ),
        ),
    ]
}

fn unions(shard: &Shard, seed: Seed) -> Table {
    let unions = || shard.unions().iter();
    // Couples who were there at the start come first; those who immigrate join their year's.
    let year_number = |union: &Union| {
        let first = &shard.people[union.first];
        let began = union.start.map_or(first.first_census(), |start| start + 1);
        i64::from(began - shard.ledger.layout.start_year)
    };
    let ids = shard.unions().chunk_by(|a, b| year_number(a) == year_number(b)).flat_map(|year| {
        let first =
            (year_number(&year[0]) * SHARDS_PER_YEAR + i64::from(seed.shard)) * UNIONS_PER_SHARD;
        (1..=year.len() as i64).map(move |place| Some(first + place))
    });
    let ends = &["death", "divorce", "separation", "marriage", "emigration"];
    vec![
        ("replication", Column::Numbers(vec![Some(seed.replication as i32); unions().len()])),
        ("first", Column::Ids(unions().map(|u| id(seed, u.first)).collect())),
        ("second", Column::Ids(unions().map(|u| id(seed, u.second)).collect())),
        (
            "kind",
            Column::Words(
                &["marriage", "cohabitation"],
                unions().map(|u| Some(u8::from(u.kind == UnionKind::Cohabitation))).collect(),
            ),
        ),
        ("start_year", Column::Numbers(unions().map(|u| u.start.map(number)).collect())),
        (
            "end_year",
            Column::Numbers(unions().map(|u| u.end.map(|(year, _)| number(year))).collect()),
        ),
        ("end", Column::Words(ends, unions().map(|u| u.end.map(|(_, end)| end as u8)).collect())),
        ("union", Column::Ids(ids.collect())),
    ]
}

fn to_csv(name: &str, table: &Table) -> File {
    let mut csv =
        Csv::new(name, &table.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(","));
    for row in 0..table[0].1.rows() {
        for (_, column) in table {
            match column {
                Column::Ids(ids) => csv.cell(ids[row]),
                Column::Numbers(numbers) => csv.cell(numbers[row].map(i64::from)),
                Column::Words(words, codes) => {
                    csv.cell(codes[row].map(|code| words[usize::from(code)]))
                }
            };
        }
        csv.end_row();
    }
    csv.finish()
}
