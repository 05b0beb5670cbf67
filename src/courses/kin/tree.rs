//! The links of a shard followed downwards, from parents to children.

use super::{Count, Counts};
use crate::demography::{Sex, Year};
use crate::micro::{
    Column, Entry, Fate, NEVER, OLDEST_ANCESTOR_WITH_PARENTS, People, PersonId, prefetch, selected,
};

/// How many people ahead a loop fetches.
const AHEAD: usize = 16;
/// A mother's children are compared all at once, up to this many.
const SIBLINGS_AT_ONCE: usize = 8;
static ONES_THEN_ZEROS: [[u32; SIBLINGS_AT_ONCE]; 2] =
    [[1; SIBLINGS_AT_ONCE], [0; SIBLINGS_AT_ONCE]];
/// [`standing`] counts the living in its low bits, and those unknown or abroad from this bit up.
const ABROAD: u8 = 16;

fn standing(fate: Fate) -> u8 {
    u8::from(fate.is_present()) + ABROAD * u8::from(fate.emigrated() != NEVER)
}

/// What others need to know of a person, living or not.
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
struct Relative {
    /// Living descendants.
    children: u32,
    grandchildren: u32,
    daughters: u16,
    /// Sums of [`standing`]: the person's own, and, for those with living children, that of their
    /// parents with the mother's twice.
    own: u8,
    parents: u8,
    /// Where the fathers of a woman's living children are listed.
    fathers: u32,
}

/// A shard on one 1 January. People are taken in the order of
/// their rows, in which their parents' rows lie close together.
pub struct Tree<'a> {
    people: &'a People,
    pub living: Vec<PersonId>,
    relatives: Column<Relative>,
    /// The father of each living child, by mother.
    fathers: Vec<PersonId>,
}

impl<'a> Tree<'a> {
    pub fn new(people: &'a People, start_year: Year) -> Self {
        let relative = |&fate: &Fate| Relative { own: standing(fate), ..Relative::default() };
        let relatives =
            Column::in_large_pages(people.fates.iter().take(people.rows()).map(relative));
        let fates = (0..people.rows() as u32).zip(people.fates.iter());
        let living = selected(fates.map(|(id, fate)| (PersonId(id), fate.is_present())));
        let mut tree = Self { people, living, relatives, fathers: Vec::new() };
        tree.count_children();
        tree.count_grandchildren(start_year);
        tree.list_fathers();
        tree
    }

    /// The parents of the living person at `place`, once those of a later one are on their way.
    #[inline(always)]
    fn parents_at(&self, place: usize) -> [PersonId; 2] {
        if let Some(&later) = self.living.get(place + AHEAD) {
            self.people.parents[later].iter().for_each(|&parent| self.relatives.prefetch(parent));
        }
        self.people.parents[self.living[place]]
    }

    #[inline(always)]
    fn is_woman(&self, id: PersonId) -> bool {
        self.people.origins[id].sex_class().sex() == Sex::Female
    }

    fn count_children(&mut self) {
        for place in 0..self.living.len() {
            let daughter = u16::from(self.is_woman(self.living[place]));
            for parent in self.parents_at(place) {
                let parent = &mut self.relatives[parent];
                parent.children += 1;
                parent.daughters = parent.daughters.saturating_add(daughter);
            }
        }
    }

    fn count_grandchildren(&mut self, start_year: Year) {
        let ids = (1..self.people.rows() as u32).map(PersonId);
        let parents = selected(ids.map(|id| (id, self.relatives[id].children > 0)));
        let mut listed = 0;
        for (place, &id) in parents.iter().enumerate() {
            if let Some(&later) = parents.get(place + AHEAD) {
                self.people.parents[later].iter().for_each(|&id| self.relatives.prefetch(id));
            }
            let children = self.relatives[id].children;
            let mut standings = 0;
            for grandparent in self.people.parents[id] {
                self.relatives[grandparent].grandchildren += children;
                standings = 2 * standings + self.relatives[grandparent].own;
            }
            // The unknown parents of so old an ancestor are not alive.
            let origin = self.people.origins[id];
            let too_old = origin.entered_by(Entry::Ancestor)
                & (start_year.age_of(origin.born()) > OLDEST_ANCESTOR_WITH_PARENTS);
            self.relatives[id].parents = if too_old && standings >= ABROAD { 0 } else { standings };
            // Each list is filled from its end, and so ends up pointing at its start.
            listed += children * u32::from(self.is_woman(id));
            self.relatives[id].fathers = listed;
        }
    }

    fn list_fathers(&mut self) {
        self.fathers = vec![PersonId::NOBODY; self.living.len() + SIBLINGS_AT_ONCE];
        for place in 0..self.living.len() {
            if let Some(&later) = self.living.get(place + AHEAD) {
                self.relatives.prefetch(self.people.parents[later][0]);
            }
            let [mother, father] = self.people.parents[self.living[place]];
            if mother.is_somebody() {
                self.relatives[mother].fathers -= 1;
                self.fathers[self.relatives[mother].fathers as usize] = father;
            }
        }
    }

    /// The living children of both `mother` and `father`.
    #[inline(always)]
    fn children_of_both(&self, mother: &Relative, father: PersonId) -> u32 {
        let (fathers, children) =
            (&self.fathers[mother.fathers as usize..], mother.children as usize);
        if children > SIBLINGS_AT_ONCE {
            return fathers[..children].iter().filter(|&&id| id == father).count() as u32;
        }
        // Nothing is counted beyond her children, and no branch depends on their number.
        let weights =
            &ONES_THEN_ZEROS.as_flattened()[SIBLINGS_AT_ONCE - children..][..SIBLINGS_AT_ONCE];
        let fathers = fathers[..SIBLINGS_AT_ONCE].iter().zip(weights);
        fathers.map(|(&id, weight)| weight & u32::from(id == father).wrapping_neg()).sum()
    }

    #[inline(always)]
    pub fn count_descendants(&self, id: PersonId, has_partner: bool, counts: &mut Counts) {
        let mut add = |count: Count, kin: u32| counts[count as usize] += u64::from(kin);
        let own = &self.relatives[id];
        add(Count::WithKnownChildren, 1);
        add(Count::Children, own.children);
        add(Count::Daughters, own.daughters.into());
        add(Count::Grandchildren, own.grandchildren);
        add(Count::NoSpouseNoChild, u32::from((own.children == 0) & !has_partner));
    }

    /// Counts for the living person at `place`.
    #[inline(always)]
    pub fn count_forebears_and_siblings(&self, place: usize, sex: Sex, counts: &mut Counts) {
        if let Some(&later) = self.living.get(place + AHEAD / 2) {
            prefetch(&self.fathers, self.relatives[self.people.parents[later][0]].fathers as usize);
        }
        let parents = self.parents_at(place);
        let mut add = |count: Count, kin: u32| counts[count as usize] += u64::from(kin);
        let (mother, father) = (&self.relatives[parents[0]], &self.relatives[parents[1]]);
        if mother.own + father.own >= ABROAD {
            return;
        }
        add(Count::WithKnownParents, 1);
        add(Count::Parents, (mother.own + father.own).into());
        add(Count::Mothers, mother.own.into());
        let of_either =
            mother.children + father.children - self.children_of_both(mother, parents[1]);
        add(Count::Siblings, of_either - 1);
        add(Count::MaternalSisters, u32::from(mother.daughters) - u32::from(sex == Sex::Female));

        let known = u32::from(mother.parents + father.parents < ABROAD);
        let alive = |parents: u8| u32::from((parents & 1) + (parents >> 1 & 1));
        add(Count::WithKnownGrandparents, known);
        add(Count::Grandparents, known * (alive(mother.parents) + alive(father.parents)));
        add(Count::MaternalGrandmothers, known * u32::from(mother.parents >> 1));
    }
}
