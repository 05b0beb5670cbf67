//! A census of living kin. Each mean is taken over the people whose links allow it to be counted.

use crate::demography::{Age, Sex, Year};
use crate::micro::{Entry, Exit, OLDEST_ANCESTOR_WITH_PARENTS, People, Person, PersonId, prefetch};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Someone who immigrated older than this may have left children abroad.
const OLDEST_CHILDLESS_IMMIGRANT: Age = Age(17);

/// How many people ahead the kin's records are fetched.
const AHEAD: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Sampled,
    WithKnownParents,
    WithKnownGrandparents,
    WithKnownChildren,
    Parents,
    Grandparents,
    Children,
    Grandchildren,
    Siblings,
    NoSpouseNoChild,
    Mothers,
    MaternalGrandmothers,
    Daughters,
    MaternalSisters,
}

pub type Counts = [u64; Count::MaternalSisters as usize + 1];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Kin(pub BTreeMap<Year, [Vec<Counts>; 2]>);

/// A person's living descendants.
#[derive(Clone, Copy, Default)]
struct Descendants {
    /// The last of a mother's living children; each names the one before.
    last_child: u32,
    grandchildren: u16,
    children: u16,
}

/// What a census needs of a living person.
#[derive(Clone, Copy)]
struct Member {
    parents: [PersonId; 2],
    /// The mother's living child before this one, as a place in the census plus one.
    earlier: u32,
    id: PersonId,
    sex: Sex,
}

impl Kin {
    /// Adds the people of a shard as they are on 1 January of `year`.
    pub fn add(&mut self, people: &People, year: Year, start_year: Year) {
        let mut descendants = vec![Descendants::default(); people.rows().len()];
        let mut daughters = vec![0u16; people.rows().len()];
        let living = people.iter().filter(|(_, person)| person.is_present());
        let mut members: Vec<_> = living
            .map(|(id, person)| Member {
                parents: [person.mother, person.father],
                earlier: 0,
                id,
                sex: person.sex(),
            })
            .collect();
        for place in 0..members.len() {
            for parent in members[(place + AHEAD).min(members.len() - 1)].parents {
                people.prefetch(parent);
                prefetch(&descendants, parent.index());
                prefetch(&daughters, parent.index());
            }
            let member = &mut members[place];
            for parent in member.parents {
                let children = &mut descendants[parent.index()].children;
                *children = children.wrapping_add(1);
                daughters[parent.index()] =
                    daughters[parent.index()].wrapping_add(member.sex as u16);
                for grandparent in [people[parent].mother, people[parent].father] {
                    let grandchildren = &mut descendants[grandparent.index()].grandchildren;
                    *grandchildren = grandchildren.wrapping_add(1);
                }
            }
            member.earlier = std::mem::replace(
                &mut descendants[member.parents[0].index()].last_child,
                place as u32 + 1,
            );
        }

        // An ancestor too old to have been given parents has none alive.
        let fate = |child: &Person, parent: PersonId| {
            let too_old = child.entry == Entry::Ancestor
                && start_year.age_of(child.born) > OLDEST_ANCESTOR_WITH_PARENTS;
            if too_old { Exit::Death } else { people[parent].exit }
        };
        let table = self
            .0
            .entry(year)
            .or_insert_with(|| [(); 2].map(|()| vec![Counts::default(); Age::COUNT]));
        // A scenario with no births, past or present, says nothing of anyone's children.
        let has_links = people.iter().any(|(_, person)| person.mother.is_somebody());
        for (place, member) in members.iter().enumerate() {
            let ahead = |by: usize| members[(place + by).min(members.len() - 1)];
            for parent in ahead(AHEAD).parents {
                people.prefetch(parent);
                prefetch(&descendants, parent.index());
            }
            for parent in ahead(AHEAD / 2).parents {
                people.prefetch(people[parent].mother);
                people.prefetch(people[parent].father);
            }
            let last_child = descendants[ahead(AHEAD / 2).parents[0].index()].last_child;
            prefetch(&members, (last_child as usize).wrapping_sub(1));
            let person = &people[member.id];
            let counts = &mut table[member.sex as usize][year.age_of(person.born).slot()];
            let mut add = |count: Count, kin: u16| counts[count as usize] += u64::from(kin);
            let alive =
                |exits: &[Exit]| exits.iter().map(|&exit| u16::from(exit == Exit::NotYet)).sum();
            add(Count::Sampled, 1);

            let came_grown = person.entry == Entry::Immigration
                && person.entry_year.age_of(person.born) > OLDEST_CHILDLESS_IMMIGRANT;
            if has_links && !came_grown {
                let own = descendants[member.id.index()];
                add(Count::WithKnownChildren, 1);
                add(Count::Children, own.children);
                add(Count::Daughters, daughters[member.id.index()]);
                add(Count::Grandchildren, own.grandchildren);
                add(
                    Count::NoSpouseNoChild,
                    u16::from(own.children == 0 && !person.status.has_partner()),
                );
            }

            let [mother, father] = member.parents.map(|id| &people[id]);
            if mother.exit == Exit::Emigration || father.exit == Exit::Emigration {
                continue;
            }
            add(Count::WithKnownParents, 1);
            add(Count::Parents, alive(&[mother.exit, father.exit]));
            add(Count::Mothers, alive(&[mother.exit]));
            // The father's children, this person aside, and the mother's by other men.
            let mut siblings = descendants[person.father.index()].children.wrapping_sub(1);
            let mut place = descendants[person.mother.index()].last_child;
            while let Some(sibling) = members.get((place as usize).wrapping_sub(1)) {
                siblings = siblings.wrapping_add(u16::from(sibling.parents[1] != person.father));
                place = sibling.earlier;
            }
            add(Count::Siblings, siblings);
            add(
                Count::MaternalSisters,
                daughters[person.mother.index()].wrapping_sub(member.sex as u16),
            );

            let grandparents = [
                fate(mother, mother.mother),
                fate(mother, mother.father),
                fate(father, father.mother),
                fate(father, father.father),
            ];
            if !grandparents.contains(&Exit::Emigration) {
                add(Count::WithKnownGrandparents, 1);
                add(Count::Grandparents, alive(&grandparents));
                add(Count::MaternalGrandmothers, alive(&grandparents[..1]));
            }
        }
    }

    pub fn merge(&mut self, other: &Kin) {
        for (year, counts) in &other.0 {
            let sums = self
                .0
                .entry(*year)
                .or_insert_with(|| [(); 2].map(|()| vec![Counts::default(); Age::COUNT]));
            let (sums, counts) =
                (sums.iter_mut().flatten().flatten(), counts.iter().flatten().flatten());
            sums.zip(counts).for_each(|(sum, count)| *sum += count);
        }
    }
}
