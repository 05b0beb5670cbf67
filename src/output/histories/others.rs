//! The relatives and the links that `histories/persons` and `histories/unions` leave out.

use super::{Cells, Content, id, number};
use crate::micro::{Entry, Exit, Marks, People, PersonId, Seed, Shard};

/// Which table has each row of a shard. The dead who are no close kin of its population are in neither.
pub struct Cast {
    /// The population, and its parents, grandparents and so on who died before the start.
    pub persons: Marks,
    others: Marks,
}

impl Cast {
    pub fn of(shard: &Shard) -> Self {
        let people = &shard.people;
        let is_member = |id: PersonId| !people.origins[id].entered_by(Entry::Ancestor);
        let is_dead = |id: PersonId| !is_member(id) && people.fates[id].is_death();
        let [mut persons, mut members_parents, mut others] =
            [(); 3].map(|()| Marks::new(people.rows()));
        let mut forebears = Vec::new();
        for member in ids(people).filter(|&id| is_member(id)) {
            persons.insert(member);
            for parent in people.parents[member].into_iter().filter(|id| id.is_somebody()) {
                members_parents.insert(parent);
                forebears.push(parent);
            }
            while let Some(forebear) = forebears.pop() {
                if is_dead(forebear) && persons.insert(forebear) {
                    forebears.extend(people.parents[forebear]);
                }
            }
        }

        let mut add = |id: PersonId| {
            if id.is_somebody() && !persons.contains(id) {
                others.insert(id);
            }
        };
        for id in ids(people).filter(|&id| !is_member(id)) {
            let parents = people.parents[id];
            // A member's child or sibling comes with both parents, who tell a full from a half sibling.
            if (!is_dead(id) && members_parents.contains(id))
                || parents.iter().any(|&of| is_member(of) || members_parents.contains(of))
            {
                parents.into_iter().chain([id]).for_each(&mut add);
            }
        }
        let couples = shard.other_links().iter().map(|link| [link.man, link.woman]);
        couples.filter(|couple| couple.iter().any(|&id| is_member(id))).flatten().for_each(add);
        Self { persons, others }
    }

    fn has(&self, id: PersonId) -> bool {
        self.persons.contains(id) || self.others.contains(id)
    }
}

fn ids(people: &People) -> impl Iterator<Item = PersonId> + use<> {
    (1..people.rows() as u32).map(PersonId)
}

pub const OTHERS: [(&str, Content); 6] = [
    ("replication", Content::Number),
    ("person", Content::Id),
    ("sex", Content::Word(&["male", "female"])),
    ("birth_year", Content::Number),
    ("kind", Content::Word(&["died_before_start", "abroad"])),
    ("death_year", Content::Number),
];

pub fn others(shard: &Shard, cast: &Cast, seed: Seed) -> impl Iterator<Item = Cells<6>> {
    let rows = shard.people.iter().filter(|(own, _)| cast.others.contains(*own));
    rows.map(move |(own, person)| {
        let is_abroad = person.exit == Exit::Emigration;
        [
            Some(seed.replication.into()),
            id(seed, own),
            Some(person.sex() as i64),
            Some(number(person.born)),
            Some(is_abroad.into()),
            if is_abroad { super::died_abroad(shard, own) } else { Some(number(person.exit_year)) },
        ]
    })
}

const ENDS: &[&str] = &["death", "divorce", "separation", "marriage", "cohabitation", "emigration"];

pub const OTHER_LINKS: [(&str, Content); 7] = [
    ("replication", Content::Number),
    ("first", Content::Id),
    ("second", Content::Id),
    ("kind", Content::Word(&["mother", "father", "marriage", "partnership"])),
    ("start_year", Content::Number),
    ("end_year", Content::Number),
    ("end", Content::Word(ENDS)),
];

pub fn other_links(shard: &Shard, cast: &Cast, seed: Seed) -> impl Iterator<Item = Cells<7>> {
    let (people, replication) = (&shard.people, Some(seed.replication.into()));
    let parents = ids(people).filter(|&child| cast.has(child)).flat_map(move |child| {
        let is_left_out = move |parent: PersonId| {
            cast.has(parent) && !(cast.persons.contains(parent) && cast.persons.contains(child))
        };
        let born = Some(number(people.origins[child].born()));
        (0..).zip(people.parents[child]).filter(move |&(_, parent)| is_left_out(parent)).map(
            move |(kind, parent)| {
                [replication, id(seed, parent), id(seed, child), Some(kind), born, None, None]
            },
        )
    });
    let couples = shard.other_links().iter();
    let couples = couples
        .filter(|link| cast.has(link.woman) && (cast.has(link.man) || !link.man.is_somebody()));
    parents.chain(couples.map(move |link| {
        [
            replication,
            id(seed, link.man),
            id(seed, link.woman),
            Some(if link.is_marriage { 2 } else { 3 }),
            Some(number(link.began)),
            link.end.map(|(year, _)| number(year)),
            link.end.map(|(_, end)| end as i64),
        ]
    }))
}
