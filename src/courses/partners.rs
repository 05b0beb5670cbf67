//! Each person's unions, from the record of a shard that has kept them.

use crate::demography::{UnionKind, Year};
use crate::micro::{LinkEnd, NEVER, PersonId, Shard, UnionEnd};

/// A marriage or a cohabitation.
#[derive(Clone, Copy, Debug)]
pub struct Spell {
    /// One may be nobody, in a marriage that ended before the start.
    pub couple: [PersonId; 2],
    pub is_marriage: bool,
    /// The first 1 January in the union.
    pub from: Year,
    /// The year in which it ends, which is that of its last 1 January; or `NEVER`.
    pub until: Year,
    pub end: Option<UnionEnd>,
    /// Unknown for founders and immigrants whose past is not drawn.
    pub began: Option<Year>,
}

impl Spell {
    pub fn partner_of(&self, id: PersonId) -> PersonId {
        self.couple[usize::from(self.couple[0] == id)]
    }
}

pub struct Partners {
    /// Marriages that ended before their people were in the population, and then all unions in order.
    pub spells: Vec<Spell>,
    /// For each person, and for each side of each spell: one more than the place of the spell before.
    latest: Vec<u32>,
    earlier: Vec<[u32; 2]>,
}

impl Partners {
    pub fn new(shard: &Shard) -> Self {
        let former = shard.other_links().iter().filter(|link| link.is_marriage);
        let mut spells = Vec::from_iter(former.filter_map(|link| {
            let (until, end) = link.end?;
            let end = Some(if end == LinkEnd::Death { UnionEnd::Death } else { UnionEnd::Divorce });
            let (couple, from, began) = ([link.man, link.woman], link.began + 1, Some(link.began));
            Some(Spell { couple, is_marriage: true, from, until, end, began })
        }));
        spells.sort_by_key(|spell| (spell.until, spell.from));
        spells.extend(shard.unions().iter().map(|union| Spell {
            couple: [union.first, union.second],
            is_marriage: union.kind == UnionKind::Marriage,
            from: union.start.map_or_else(
                || shard.people.origins[union.first].first_census(),
                |start| start + 1,
            ),
            until: union.end.map_or(NEVER, |end| end.0),
            end: union.end.map(|end| end.1),
            began: union.began,
        }));
        let mut latest = vec![0; shard.people.rows()];
        let listed = spells.iter().zip(1..).map(|(spell, number)| {
            spell.couple.map(|id| std::mem::replace(&mut latest[id.index()], number))
        });
        let earlier = listed.collect();
        Self { spells, latest, earlier }
    }

    /// A person's unions, the latest first.
    pub fn of(&self, id: PersonId) -> impl Iterator<Item = &Spell> + Clone {
        let place = |number: u32| (number as usize).checked_sub(1);
        let before = move |&at: &usize| {
            place(self.earlier[at][usize::from(self.spells[at].couple[0] != id)])
        };
        std::iter::successors(place(self.latest[id.index()]), before).map(|at| &self.spells[at])
    }

    /// The partner on a 1 January, unless the two part in that year.
    pub fn throughout(&self, id: PersonId, year: Year) -> PersonId {
        let parts = |spell: &Spell| {
            spell.until == year && !matches!(spell.end, Some(UnionEnd::Death | UnionEnd::Marriage))
        };
        let spell = self.of(id).find(|spell| spell.from <= year);
        let spell = spell.filter(|spell| id.is_somebody() && year <= spell.until && !parts(spell));
        spell.map_or(PersonId::NOBODY, |spell| spell.partner_of(id))
    }
}
