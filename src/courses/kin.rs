//! A census of living kin. Each mean is taken over the people whose links allow it to be counted.

use crate::demography::{Age, Sex, Year};
use crate::micro::{
    Column, Entry, Fate, NEVER, OLDEST_ANCESTOR_WITH_PARENTS, People, PersonId, Shard, those_marked,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Someone who immigrated older than this may have left children abroad.
const OLDEST_CHILDLESS_IMMIGRANT: Age = Age(17);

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

/// What others need to know of a person, living or not.
#[derive(Clone, Copy, Default)]
struct Relative {
    /// Living descendants.
    children: u32,
    daughters: u32,
    grandchildren: u32,
    /// Sums of [`standing`]: the person's own, and that of their parents with the mother's twice.
    own: u8,
    parents: u8,
    /// Where the fathers of a woman's living children are listed.
    fathers: u32,
}

/// [`standing`] counts the living in its low bits, and those unknown or abroad from this bit up.
const ABROAD: u8 = 16;

fn standing(fate: Fate) -> u8 {
    u8::from(fate.is_present()) + ABROAD * u8::from(fate.emigrated() != NEVER)
}

/// A mother's children are compared this many at a time.
const SIBLINGS_AT_ONCE: usize = 8;

/// The links of a shard on one 1 January, followed downwards.
struct Tree {
    relatives: Column<Relative>,
    /// The father of each living child, by mother.
    fathers: Vec<PersonId>,
}

impl Tree {
    fn new(people: &People, start_year: Year) -> Self {
        let rows = || people.origins.iter().zip(&*people.parents).zip(&*people.fates);
        let mut relatives = Column::from_iter(rows().map(|((origin, parents), &fate)| {
            // An ancestor too old to have been given parents has none alive.
            let too_old = origin.entered_by(Entry::Ancestor)
                & (start_year.age_of(origin.born) > OLDEST_ANCESTOR_WITH_PARENTS);
            let [mother, father] = parents.map(|parent| standing(people.fates[parent]));
            let parents = if too_old { 0 } else { 2 * mother + father };
            Relative { own: standing(fate), parents, ..Relative::default() }
        }));
        let living = rows().map(|((origin, &parents), fate)| {
            ((parents, origin.group().sex() as u32), fate.is_present())
        });
        let living = those_marked(living);
        for &(parents, daughter) in &living {
            for parent in parents {
                let parent = &mut relatives[parent];
                parent.children += 1;
                parent.daughters += daughter;
            }
        }
        let mut listed = living.len() as u32;
        for (id, (origin, parents)) in
            (0..).zip(people.origins.iter().zip(&*people.parents)).skip(1)
        {
            let children = relatives[PersonId(id)].children;
            for &parent in parents {
                relatives[parent].grandchildren += children;
            }
            // Each list is filled from its end, and so ends up pointing at its start.
            relatives[PersonId(id)].fathers = listed;
            listed -= children * origin.group().sex() as u32;
        }
        let mut fathers = vec![PersonId::NOBODY; living.len() + SIBLINGS_AT_ONCE];
        for &([mother, father], _) in living.iter().filter(|([mother, _], _)| mother.is_somebody())
        {
            relatives[mother].fathers -= 1;
            fathers[relatives[mother].fathers as usize] = father;
        }
        Self { relatives, fathers }
    }

    /// The living children of both `mother` and `father`.
    #[inline]
    fn children_of_both(&self, mother: &Relative, father: PersonId) -> u32 {
        let (mut place, mut left, mut count) = (mother.fathers as usize, mother.children as i32, 0);
        while left > 0 {
            let fathers = &self.fathers[place..][..SIBLINGS_AT_ONCE];
            let shared =
                (0..).zip(fathers).map(|(nth, &id)| u32::from((nth < left) & (id == father)));
            count += shared.sum::<u32>();
            (place, left) = (place + SIBLINGS_AT_ONCE, left - SIBLINGS_AT_ONCE as i32);
        }
        count
    }

    #[inline]
    fn count_descendants(&self, id: PersonId, has_partner: bool, counts: &mut Counts) {
        let mut add = |count: Count, kin: u32| counts[count as usize] += u64::from(kin);
        let own = &self.relatives[id];
        add(Count::WithKnownChildren, 1);
        add(Count::Children, own.children);
        add(Count::Daughters, own.daughters);
        add(Count::Grandchildren, own.grandchildren);
        add(Count::NoSpouseNoChild, u32::from((own.children == 0) & !has_partner));
    }

    #[inline]
    fn count_forebears_and_siblings(&self, parents: [PersonId; 2], sex: Sex, counts: &mut Counts) {
        let mut add = |count: Count, kin: u32| counts[count as usize] += u64::from(kin);
        let [mother, father] = parents.map(|parent| &self.relatives[parent]);
        if mother.own + father.own >= ABROAD {
            return;
        }
        add(Count::WithKnownParents, 1);
        add(Count::Parents, (mother.own + father.own).into());
        add(Count::Mothers, mother.own.into());
        let of_either = mother.children + father.children;
        add(Count::Siblings, of_either - self.children_of_both(mother, parents[1]) - 1);
        add(Count::MaternalSisters, mother.daughters - sex as u32);

        let known = u32::from(mother.parents + father.parents < ABROAD);
        let alive = |parents: u8| u32::from((parents & 1) + (parents >> 1 & 1));
        add(Count::WithKnownGrandparents, known);
        add(Count::Grandparents, known * (alive(mother.parents) + alive(father.parents)));
        add(Count::MaternalGrandmothers, known * u32::from(mother.parents >> 1));
    }
}

impl Kin {
    /// Adds the people of a shard as they are on its current 1 January.
    pub fn add(&mut self, shard: &Shard) {
        let people = &shard.people;
        let tree = Tree::new(people, shard.ledger.layout.start_year);
        let table = self.table(shard.year);
        // A scenario with no births, past or present, says nothing of anyone's children.
        let has_links = people.parents.iter().any(|[mother, _]| mother.is_somebody());
        for (group, status, age, residents) in shard.residents() {
            let mut counts = table[group.sex() as usize][age.slot()];
            for id in residents {
                counts[Count::Sampled as usize] += 1;
                let origin = people.origins[id];
                let came_grown = origin.entered_by(Entry::Immigration)
                    && origin.entry_year().age_of(origin.born) > OLDEST_CHILDLESS_IMMIGRANT;
                if has_links && !came_grown {
                    tree.count_descendants(id, status.has_partner(), &mut counts);
                }
                tree.count_forebears_and_siblings(people.parents[id], group.sex(), &mut counts);
            }
            table[group.sex() as usize][age.slot()] = counts;
        }
    }

    fn table(&mut self, year: Year) -> &mut [Vec<Counts>; 2] {
        self.0.entry(year).or_insert_with(|| [(); 2].map(|()| vec![Counts::default(); Age::COUNT]))
    }

    pub fn merge(&mut self, other: &Kin) {
        for (year, counts) in &other.0 {
            let sums = self.table(*year);
            let (sums, counts) =
                (sums.iter_mut().flatten().flatten(), counts.iter().flatten().flatten());
            sums.zip(counts).for_each(|(sum, count)| *sum += count);
        }
    }
}
