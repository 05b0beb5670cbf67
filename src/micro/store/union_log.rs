//! The record of every union, which only a shard that writes histories keeps.

use super::couples::Individual;
use super::person::PersonId;
use crate::demography::{Market, UnionKind, Year};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnionEnd {
    Death,
    Divorce,
    Separation,
    Marriage,
    Emigration,
}

#[derive(Clone, Copy, Debug)]
pub struct Union {
    /// The man, or in a same-sex couple the partner with the lower id.
    pub first: PersonId,
    pub second: PersonId,
    pub kind: UnionKind,
    /// Unknown for the couples among founders and immigrants.
    pub start: Option<Year>,
    pub end: Option<(Year, UnionEnd)>,
}

#[derive(Clone, Debug, Default)]
pub struct UnionLog {
    /// In the order of their beginning.
    pub unions: Vec<Union>,
    /// By the id of the partner on the market's first side.
    latest: Vec<u32>,
}

impl UnionLog {
    pub fn clear(&mut self) {
        self.unions.clear();
    }

    /// `rows` is more than any id so far.
    pub fn begin(
        &mut self,
        couples: &[[Individual; 2]],
        kind: UnionKind,
        start: Option<Year>,
        rows: usize,
    ) {
        self.latest.resize(rows.max(self.latest.len()), 0);
        for &[one, other] in couples {
            let category = one.cell.category();
            let swapped = category.group().market() != Market::OppositeSex && other.id < one.id;
            let [first, second] = if swapped { [other.id, one.id] } else { [one.id, other.id] };
            self.latest[one.id.index()] = self.unions.len() as u32;
            self.unions.push(Union { first, second, kind, start, end: None });
        }
    }

    /// `first` is the partner on the market's first side.
    pub fn end(&mut self, first: PersonId, year: Year, end: UnionEnd) {
        self.unions[self.latest[first.index()] as usize].end = Some((year, end));
    }
}
