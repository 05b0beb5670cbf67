//! A shard's links followed in both directions, and each person's kin of every kind.
//!
//! Kin by descent are listed whether living, dead or abroad, so the network of a finished shard
//! serves for any of its years. Kin by a union are those of the shard's current 1 January.

mod kindred;
mod kinds;

pub use kindred::Kindred;
pub use kinds::Kind;

use crate::demography::{Age, Sex, Year};
use crate::micro::{Column, Entry, Exit, NEVER, PersonId, Shard};
use crate::model::marital_past::OLDEST_COHORT;

/// Someone who immigrated older than this may have left children abroad.
pub const OLDEST_CHILDLESS_IMMIGRANT: Age = Age(17);
/// The generations of descendants that the kinds reach.
const ALL_GENERATIONS: u8 = 3;

/// What others need to know of a person, living or not.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// Mother and father.
    pub parents: [PersonId; 2],
    /// Nobody, without a present union.
    pub spouse: PersonId,
    /// Where the person's children are listed, up to those of the next row.
    first_child: u32,
    pub born: Year,
    /// Here or abroad. `NEVER` if it is still to come here, or if the person is not `is_traced`.
    pub died: Year,
    pub sex: Sex,
    /// False for those abroad, where the scenario does not follow them to their deaths.
    pub is_traced: bool,
    /// The generations of the person's descendants that are on record. It follows from how the
    /// person entered, and never from how many there are, which would select small families.
    generations: u8,
}

impl Member {
    pub fn has_known_children(&self) -> bool {
        self.generations >= 1
    }

    /// Whether the person is known to be alive on 1 January, if born by then.
    #[inline(always)]
    pub fn is_alive(&self, year: Year) -> bool {
        self.is_traced & (self.died >= year)
    }
}

pub struct Network {
    /// With one more row, which ends the last list of children.
    members: Column<Member>,
    children: Vec<PersonId>,
}

impl std::ops::Index<PersonId> for Network {
    type Output = Member;
    #[inline(always)]
    fn index(&self, id: PersonId) -> &Member {
        &self.members[id]
    }
}

impl Network {
    pub fn new(shard: &Shard) -> Self {
        let rows = shard.people.rows();
        // A scenario with no births, past or present, says nothing of anyone's children.
        let has_links = shard.people.parents.iter().any(|[mother, _]| mother.is_somebody());
        let ids = (0..rows + 1).map(|row| PersonId((row % rows) as u32));
        let mut members = Column::in_large_pages(ids.map(|id| member(shard, id, has_links)));
        for [one, other] in shard.couples() {
            (members[one].spouse, members[other].spouse) = (other, one);
        }
        // A counting sort. Each list is filled from its end, and so ends up pointing at its start.
        let mut ends = vec![0u32; rows + 1];
        let (parents, _) = shard.people.parents.split_at(rows);
        parents.as_flattened().iter().for_each(|parent| ends[parent.index()] += 1);
        ends[PersonId::NOBODY.index()] = 0;
        let mut listed = 0;
        for end in &mut ends {
            listed += *end;
            *end = listed;
        }
        let mut children = vec![PersonId::NOBODY; listed as usize];
        for (child, parents) in parents.iter().enumerate().rev() {
            for parent in parents.iter().filter(|parent| parent.is_somebody()) {
                ends[parent.index()] -= 1;
                children[ends[parent.index()] as usize] = PersonId(child as u32);
            }
        }
        for (row, first) in ends.into_iter().enumerate() {
            members[PersonId(row as u32)].first_child = first;
        }
        Self { members, children }
    }

    /// Living or not. Nobody has none.
    #[inline(always)]
    pub fn children(&self, id: PersonId) -> &[PersonId] {
        let [first, end] = [id, PersonId(id.0 + 1)].map(|id| self[id].first_child as usize);
        &self.children[first..end]
    }
}

/// The people of a shard's current 1 January.
pub fn present(shard: &Shard) -> impl Iterator<Item = PersonId> {
    let ids = (0..shard.people.rows() as u32).map(PersonId);
    ids.filter(|&id| shard.people.fates[id].is_present())
}

#[inline(always)]
fn member(shard: &Shard, id: PersonId, has_links: bool) -> Member {
    let people = &shard.people;
    let (origin, fate, abroad) = (people.origins[id], people.fates[id], &people.traits.died_abroad);
    let is_abroad = fate.exit() == Exit::Emigration;
    let died = if is_abroad && abroad.is_kept() { abroad[id] } else { fate.died() };
    let came_grown = origin.entry_year().age_of(origin.born()) > OLDEST_CHILDLESS_IMMIGRANT;
    let is_long_dead = origin.sex_class().sex() == Sex::Female
        && shard.layout.start_year.age_of(origin.born()) > OLDEST_COHORT;
    let generations = match origin.entry() {
        _ if !has_links => 0,
        Entry::Ancestor if is_abroad => 0,
        // In lasting families, a woman older than every cohort stands for one child's mother alone.
        Entry::Ancestor if is_long_dead && people.traits.link.is_kept() => 0,
        // Lasting families give them their children abroad, who have none of their own.
        Entry::Immigration if came_grown => u8::from(abroad.is_kept()),
        _ => ALL_GENERATIONS,
    };
    Member {
        parents: people.parents[id],
        spouse: PersonId::NOBODY,
        first_child: 0,
        born: origin.born(),
        died,
        sex: origin.sex_class().sex(),
        is_traced: !is_abroad || died != NEVER && id.is_somebody(),
        generations,
    }
}
