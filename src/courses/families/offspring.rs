//! Everyone's children, living or dead, at home or abroad.

use crate::demography::Year;
use crate::micro::{NEVER, People, PersonId};

/// The years of a parent's births that matter to others. Those that never come are `NEVER`.
#[derive(Clone, Copy)]
pub struct Parenthood {
    pub first_child: Year,
    /// The first birth whose other parent is known, and that parent.
    first_known: Year,
    first_partner: PersonId,
    /// The first birth with anyone else.
    pub second_partner: Year,
}

impl Parenthood {
    const CHILDLESS: Self = Self {
        first_child: NEVER,
        first_known: NEVER,
        first_partner: PersonId::NOBODY,
        second_partner: NEVER,
    };

    /// Births may come in any order.
    fn add(&mut self, born: Year, partner: PersonId) {
        self.first_child = self.first_child.min(born);
        if partner == self.first_partner && partner.is_somebody() {
            self.first_known = self.first_known.min(born);
        } else if partner.is_somebody() {
            self.second_partner = self.second_partner.min(born.max(self.first_known));
            if born < self.first_known {
                (self.first_known, self.first_partner) = (born, partner);
            }
        }
    }

    /// The year of the first birth with another than `partner`.
    pub fn first_without(&self, partner: PersonId) -> Year {
        if partner == self.first_partner { self.second_partner } else { self.first_known }
    }
}

pub struct Offspring {
    parents: Vec<Parenthood>,
    /// By row: a woman's first child in her list, and a child's next sibling in its mother's.
    lists: Vec<[PersonId; 2]>,
    /// A scenario with no births, past or present, says nothing of anyone's children.
    pub are_known: bool,
}

impl Offspring {
    pub fn new(people: &People) -> Self {
        let mut parents = vec![Parenthood::CHILDLESS; people.rows()];
        let mut lists = vec![[PersonId::NOBODY; 2]; people.rows()];
        let mut are_known = false;
        for (child, person) in people.iter() {
            if person.father.is_somebody() {
                parents[person.father.index()].add(person.born, person.mother);
            }
            if person.mother.is_somebody() {
                parents[person.mother.index()].add(person.born, person.father);
                lists[child.index()][1] =
                    std::mem::replace(&mut lists[person.mother.index()][0], child);
                are_known = true;
            }
        }
        Self { parents, lists, are_known }
    }

    pub fn of(&self, parent: PersonId) -> &Parenthood {
        &self.parents[parent.index()]
    }

    /// A woman's children, in no order.
    pub fn children(&self, mother: PersonId) -> impl Iterator<Item = PersonId> {
        let link = |id: PersonId, side: usize| {
            Some(self.lists[id.index()][side]).filter(|next| next.is_somebody())
        };
        std::iter::successors(link(mother, 0), move |&child| link(child, 1))
    }
}
