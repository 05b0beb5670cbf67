//! Making and breaking the link between two partners, and the records kept of it.

use super::person::{Person, PersonId};
use super::pools::{Pool, RING, ring};
use super::shard::Shard;
use crate::demography::{Age, ByAge, Group, Market, Status, UnionKind, Year};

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

/// Every union in the order of its beginning. Only a run that writes histories keeps one.
#[derive(Clone, Debug, Default)]
pub struct UnionLog {
    pub unions: Vec<Union>,
    /// By the first partner's id.
    latest: Vec<u32>,
}

/// Married couples by market, the first partner's cohort, and the difference in age.
#[derive(Clone, Debug)]
pub struct MarriedCouples(Box<[[u32; 2 * RING]; 3 * RING]>);

impl Default for MarriedCouples {
    fn default() -> Self {
        Self(vec![[0; 2 * RING]; 3 * RING].try_into().expect("the length is as declared"))
    }
}

impl MarriedCouples {
    pub fn clear(&mut self) {
        self.0.fill([0; 2 * RING]);
    }

    #[inline]
    fn cell(&mut self, first: &Person) -> &mut u32 {
        let row = &mut self.0[first.group.market() as usize * RING + ring(first.born)];
        &mut row[(first.partner_older_by as u8 ^ 128) as usize]
    }

    /// The couples whose first partner is `age` on 1 January of `year`, by the second's age.
    #[inline]
    pub fn row(&self, market: Market, year: Year, age: Age) -> ByAge {
        let row = &self.0[market as usize * RING + ring(year.cohort_aged(age))];
        let row = &row[RING - age.slot()..][..Age::COUNT];
        ByAge(std::array::from_fn(|slot| f64::from(row[slot] as i32)))
    }
}

impl Person {
    /// Whether this person, with `id`, is the one under whom their couple is counted.
    #[inline]
    pub(super) fn is_first_partner(&self, id: PersonId) -> bool {
        (self.group == Group::Men) | ((self.group != Group::Women) & (id < self.partner))
    }
}

impl Shard {
    /// Links two people who are in no pool, the man first if only one is, and puts them into the pools of the partnered.
    #[inline(always)]
    pub(super) fn join(&mut self, partners: [PersonId; 2], kind: UnionKind, start: Option<Year>) {
        let [one, other] = self.people.pair(partners);
        let gap = (one.born - other.born) as i8;
        let mut link = |person: &mut Person, id, partner, gap| {
            let status = if kind == UnionKind::Marriage {
                Status::Married
            } else {
                person.status.on_entering(kind)
            };
            person.place = self.pools.add(Pool::new(person.group, status, person.born), id);
            (person.partner, person.partner_older_by, person.status) = (partner, gap, status);
        };
        link(one, partners[0], partners[1], gap);
        link(other, partners[1], partners[0], -gap);
        let (first, person) = if one.group == Group::Men || partners[0] < partners[1] {
            (partners[0], one)
        } else {
            (partners[1], other)
        };
        *self.married.cell(person) += u32::from(kind == UnionKind::Marriage);
        if let Some(log) = &mut self.log {
            log.latest.resize(self.people.rows().len(), 0);
            log.latest[first.index()] = log.unions.len() as u32;
            log.unions.push(Union {
                first,
                second: self.people[first].partner,
                kind,
                start,
                end: None,
            });
        }
    }

    /// Starts fetching for a loop that parts `couples` and is now at `place`: the records of those
    /// far ahead, and the pools of the `sides` that will move among those less far.
    #[inline(always)]
    pub(super) fn prefetch_couples(
        &self,
        couples: &[[PersonId; 2]],
        place: usize,
        sides: &[usize],
    ) {
        let ahead = |by: usize| couples[(place + by).min(couples.len() - 1)];
        ahead(10).into_iter().for_each(|id| self.people.prefetch(id));
        sides.iter().for_each(|&side| self.pools.prefetch_removal(&self.people, ahead(4)[side]));
    }

    /// Cuts the link between a person and their partner. Statuses and pools are the caller's.
    #[inline(always)]
    pub(super) fn part(&mut self, id: PersonId, end: UnionEnd) {
        let first = self.first_partner(id);
        let person = &self.people[first];
        let second = person.partner;
        *self.married.cell(person) -= u32::from(person.status == Status::Married);
        self.people[first].partner = PersonId::NOBODY;
        self.people[second].partner = PersonId::NOBODY;
        if let Some(log) = &mut self.log {
            log.unions[log.latest[first.index()] as usize].end = Some((self.year, end));
        }
    }

    #[inline]
    fn first_partner(&self, id: PersonId) -> PersonId {
        let person = &self.people[id];
        if person.is_first_partner(id) { id } else { person.partner }
    }
}
