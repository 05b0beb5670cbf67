//! The keys that choose a market, which `[marriage]` and `[cohabitation]` share.

use super::Section;
use crate::demography::Age;
use crate::input::TableSpec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarketKind {
    Geometric,
    Rectangular,
    Harmonic,
}

const KINDS: [(&str, MarketKind); 3] = [
    ("geometric", MarketKind::Geometric),
    ("rectangular", MarketKind::Rectangular),
    ("harmonic", MarketKind::Harmonic),
];

#[derive(Clone, Debug)]
pub struct MarketKeys {
    pub kind: MarketKind,
    /// Which rates a table by both ages holds, if the scenario says.
    pub table_rates: Option<MarketKind>,
    /// The groups of a table by both ages start no lower, in their unions and in their pools.
    pub youngest_age: Option<Age>,
    pub age_preferences: Option<TableSpec>,
}

impl MarketKeys {
    /// The keys that describe the section's table.
    pub(super) const COMPANIONS: [&str; 3] = ["table_rates", "youngest_age", "age_preferences"];

    pub(super) fn read(keys: &mut Section, default: MarketKind) -> Self {
        let mut kinds = KINDS;
        kinds.sort_by_key(|kind| kind.1 != default);
        Self {
            kind: keys.choice("market", &kinds),
            table_rates: keys.read("table_rates", |value| {
                let found = KINDS[..2].iter().find(|kind| value.as_str() == Some(kind.0));
                found.map(|kind| kind.1).ok_or("\"geometric\" or \"rectangular\"")
            }),
            youngest_age: keys.read("youngest_age", |value| {
                let age = value.as_integer().filter(|age| (14..=30).contains(age));
                age.map(|age| Age(age as i16)).ok_or("an age from 14 to 30")
            }),
            age_preferences: keys.table("age_preferences"),
        }
    }
}
