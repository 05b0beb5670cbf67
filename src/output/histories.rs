//! Every person and union of one shard.

use super::{Csv, File, parquet};
use crate::demography::{UnionKind, Year};
use crate::error::{Error, ErrorKind, Result};
use crate::micro::{Entry, Exit, PersonId, Seed, Shard};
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

/// What a column holds.
#[derive(Clone, Copy)]
pub enum Kind {
    Id,
    /// An id whose neighbours can be far apart, which fastparquet misreads as differences.
    SparseId,
    /// Within 32 bits.
    Number,
    /// A place in this list.
    Word(&'static [&'static str]),
}

pub type Column = (&'static str, Kind);

/// What is unknown, or has not happened, is `None`.
pub type Row<const N: usize> = [Option<i64>; N];

/// The paths, within a run folder, of one shard's persons and unions.
pub fn history_files(replication: u32, shard: u32, format: HistoryFormat) -> [String; 2] {
    let extension = if format == HistoryFormat::Csv { "csv" } else { "parquet" };
    ["persons", "unions"]
        .map(|folder| format!("histories/{folder}/r{replication:04}-s{:05}.{extension}", shard + 1))
}

pub fn shard_histories(shard: &Shard, seed: Seed, format: HistoryFormat) -> Result<[File; 2]> {
    let [of_persons, of_unions] = history_files(seed.replication, seed.shard, format);
    Ok([
        file(of_persons, format, &PERSONS, persons(shard, seed))?,
        file(of_unions, format, &UNIONS, unions(shard, seed))?,
    ])
}

fn file<const N: usize>(
    name: String,
    format: HistoryFormat,
    columns: &[Column; N],
    rows: impl Iterator<Item = Row<N>>,
) -> Result<File> {
    match format {
        HistoryFormat::Csv => Ok(to_csv(&name, columns, rows)),
        HistoryFormat::Parquet => match parquet::encode(columns, rows) {
            Ok(bytes) => Ok((name, bytes)),
            Err(cause) => {
                Err(Error::new(ErrorKind::Failure, format!("cannot encode {name}: {cause}")))
            }
        },
    }
}

fn id(seed: Seed, person: PersonId) -> Option<i64> {
    person.is_somebody().then_some(i64::from(seed.shard) * PEOPLE_PER_SHARD + i64::from(person.0))
}

fn number(year: Year) -> i64 {
    year.0.into()
}

const PERSONS: [Column; 11] = [
    ("replication", Kind::Number),
    ("person", Kind::Id),
    ("sex", Kind::Word(&["male", "female"])),
    ("birth_year", Kind::Number),
    ("entry_year", Kind::Number),
    ("entry", Kind::Word(&["founder", "birth", "immigration", "ancestor"])),
    ("exit_year", Kind::Number),
    ("exit", Kind::Word(&["death", "emigration"])),
    ("mother", Kind::Id),
    ("father", Kind::Id),
    ("entry_marital", Kind::Word(&["single", "widowed", "divorced", "married"])),
];

fn persons(shard: &Shard, seed: Seed) -> impl Iterator<Item = Row<11>> {
    shard.people.iter().map(move |(own, person)| {
        let (entered, left) = (person.entry != Entry::Ancestor, person.exit != Exit::NotYet);
        [
            Some(seed.replication.into()),
            id(seed, own),
            Some(person.sex() as i64),
            Some(number(person.born)),
            entered.then_some(number(person.entry_year)),
            Some(person.entry as i64),
            left.then_some(number(person.exit_year)),
            left.then_some(person.exit as i64 - 1),
            id(seed, person.mother),
            id(seed, person.father),
            entered.then_some(person.entry_marital as i64),
        ]
    })
}

const UNIONS: [Column; 8] = [
    ("replication", Kind::Number),
    ("first", Kind::Id),
    ("second", Kind::Id),
    ("kind", Kind::Word(&["marriage", "cohabitation"])),
    ("start_year", Kind::Number),
    ("end_year", Kind::Number),
    ("end", Kind::Word(&["death", "divorce", "separation", "marriage", "emigration"])),
    ("union", Kind::SparseId),
];

fn unions(shard: &Shard, seed: Seed) -> impl Iterator<Item = Row<8>> {
    let (mut latest, mut place) = (None, 0);
    shard.unions().iter().map(move |union| {
        // Couples who were there at the start come first; those who immigrate join their year's.
        let began = match union.start {
            Some(start) => start + 1,
            None => shard.people.origins[union.first].first_census(),
        };
        place = if latest.replace(began) == Some(began) { place + 1 } else { 1 };
        let year = i64::from(began - shard.ledger.layout.start_year);
        [
            Some(seed.replication.into()),
            id(seed, union.first),
            id(seed, union.second),
            Some((union.kind == UnionKind::Cohabitation).into()),
            union.start.map(number),
            union.end.map(|(year, _)| number(year)),
            union.end.map(|(_, end)| end as i64),
            Some((year * SHARDS_PER_YEAR + i64::from(seed.shard)) * UNIONS_PER_SHARD + place),
        ]
    })
}

fn to_csv<const N: usize>(
    name: &str,
    columns: &[Column; N],
    rows: impl Iterator<Item = Row<N>>,
) -> File {
    let mut csv = Csv::new(name, &columns.map(|(name, _)| name).join(","));
    for row in rows {
        for ((_, kind), cell) in columns.iter().zip(row) {
            match kind {
                Kind::Id | Kind::SparseId | Kind::Number => csv.cell(cell),
                Kind::Word(words) => csv.cell(cell.map(|code| words[code as usize])),
            };
        }
        csv.end_row();
    }
    csv.finish()
}
