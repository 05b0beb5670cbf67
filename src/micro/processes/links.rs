//! Unmarried parents who are a couple: they part, or they marry each other.
//!
//! Their weddings change no number of the market's. A couple takes the places of a groom and a bride
//! who have been drawn with the same ages and statuses, and whose own partners, being of about those
//! ages too, then marry each other. A couple that finds no such places waits for the next year's.

use crate::demography::{UnionKind, chance_of};
use crate::micro::sampling::{Stream, binomial};
use crate::micro::store::{CELLS, Cell, Individual, Link, LinkEnd, State};
use crate::rates::Lasting;

/// The most years by which a partner who is left over may differ from the one whose place is taken.
const LEEWAY: i16 = 3;
/// People who are tried for one who is not linked.
const TRIES: usize = 4;
const END_OF_LIST: u32 = u32::MAX;

/// A year's partings, and the decisions to marry.
pub fn part_or_engage(
    state: &mut State,
    Lasting { parting, marrying, .. }: Lasting,
    stream: &mut Stream,
) {
    let mut links = std::mem::take(&mut state.links.all);
    let count = binomial(links.len() as u32, chance_of(parting + marrying), stream);
    let drawn = Vec::from_iter((0..count).map(|_| links.swap_remove(stream.below(links.len()))));
    // The engaged can still part.
    let mut engaged = std::mem::take(&mut state.links.engaged);
    let mut part = |link: &Link, chance| {
        if state.lasts(link) && stream.chance(chance) {
            state.unlink(link.ids[1], LinkEnd::Separation);
        }
        !state.lasts(link)
    };
    engaged.retain(|link| !part(link, chance_of(parting)));
    engaged.extend(drawn.iter().filter(|link| !part(link, parting / (parting + marrying))));
    (state.links.all, state.links.engaged) = (links, engaged);
}

/// Changes who is in the `couples` that the market has drawn, and who have left their pools. The
/// linked are less likely to be with others, and the engaged come in.
pub fn favour_own_partners(
    state: &mut State,
    couples: &mut [[Individual; 2]],
    stream: &mut Stream,
) {
    let (links, living) = (&state.links, &mut *state.living);
    for person in couples.as_flattened_mut() {
        if links.has(person.id) && !stream.chance(Lasting::MARRYING_OTHERS) {
            *person = living.exchange(*person, TRIES, |other| !links.has(other), stream);
        }
    }
    for person in couples.as_flattened() {
        state.unlink(person.id, LinkEnd::Separation);
    }
    let (mut places, mut engaged) =
        (Places::new(couples), std::mem::take(&mut state.links.engaged));
    engaged.retain(|link| {
        let partner = |side: usize| {
            let age = state.year.age_of(state.people.origins[link.ids[side]].born());
            Individual { id: link.ids[side], cell: link.categories[side].aged(age) }
        };
        state.lasts(link) && {
            let pair = [partner(0), partner(1)];
            !places.take(state, couples, pair)
        }
    });
    state.links.engaged = engaged;
}

/// Ends the links of `couples` who are about to form a union of `kind`, with each other or not.
pub fn end_links(state: &mut State, couples: &[[Individual; 2]], kind: UnionKind) {
    let own = if kind == UnionKind::Marriage { LinkEnd::Marriage } else { LinkEnd::Cohabitation };
    for &[first, second] in couples {
        let is_own = state.links.has(second.id) && state.people.traits.link[second.id] == first.id;
        state.unlink(second.id, if is_own { own } else { LinkEnd::Separation });
        state.unlink(first.id, LinkEnd::Separation);
    }
}

/// The drawn couples, listed by the cell of each partner.
struct Places {
    /// By [`Cell::index`]: the first couple in its list.
    firsts: Vec<u32>,
    /// By couple and side: the next.
    next: Vec<[u32; 2]>,
    is_changed: Vec<bool>,
}

impl Places {
    fn new(couples: &[[Individual; 2]]) -> Self {
        let mut firsts = vec![END_OF_LIST; CELLS];
        let list = |(place, couple): (u32, &[Individual; 2])| {
            couple.map(|partner| std::mem::replace(&mut firsts[partner.cell.index()], place))
        };
        let next = (0..).zip(couples).map(list).collect();
        Self {
            firsts,
            next,
            is_changed: couples.iter().map(|[_, second]| !second.id.is_somebody()).collect(),
        }
    }

    /// The unchanged couple with a partner of `cells[side]` whose other partner is nearest to the other cell.
    fn nearest(&self, couples: &[[Individual; 2]], cells: [Cell; 2], side: usize) -> Option<usize> {
        let (mut next, mut best) = (self.firsts[cells[side].index()], None);
        while let Some(couple) = couples.get(next as usize) {
            let (other, wanted) = (couple[1 - side].cell, cells[1 - side]);
            let distance = 2 * (other.age().0 - wanted.age().0).abs() + i16::from(other != wanted);
            if !self.is_changed[next as usize]
                && distance <= best.map_or(2 * LEEWAY + 1, |(least, _)| least - 1)
            {
                best = Some((distance, next as usize));
                if distance == 0 {
                    break;
                }
            }
            next = self.next[next as usize][side];
        }
        best.map(|(_, place)| place)
    }

    /// Puts a linked `pair` among the couples, if there are places for both.
    fn take(
        &mut self,
        state: &mut State,
        couples: &mut [[Individual; 2]],
        pair: [Individual; 2],
    ) -> bool {
        let cells = pair.map(|partner| partner.cell);
        let Some(his) = self.nearest(couples, cells, 0) else { return false };
        let is_alike = couples[his][1].cell == cells[1];
        let Some(hers) = (if is_alike { Some(his) } else { self.nearest(couples, cells, 1) })
        else {
            return false;
        };
        pair.into_iter().for_each(|partner| state.living.take_individual(partner));
        state.living.add(couples[his][0]);
        state.living.add(couples[hers][1]);
        couples[hers][1] = couples[his][1];
        couples[his] = pair;
        (self.is_changed[his], self.is_changed[hers]) = (true, true);
        true
    }
}
