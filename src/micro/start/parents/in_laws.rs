//! Founders get their parents without regard to their partners, so a few couples come out as
//! close kin. The younger partner then trades parents with someone of the same cohort, which
//! leaves every family as large as it was.

use super::paternity::TRIES;
use crate::demography::Age;
use crate::micro::sampling::Stream;
use crate::micro::store::{Individual, PersonId, Pool, Position, State};

pub fn separate_close_kin(state: &mut State, stream: &mut Stream) {
    let bands = state.living.couples.bands();
    for pool in
        Age::living().flat_map(|age| bands.iter().map(move |band| Pool::new(band.row(), age)))
    {
        let couples = state.living.couples.pools.members(pool);
        for place in state.people.unfit_pairs(couples, |couple| couple.ids()) {
            // An earlier trade may have parted them already.
            if are_close_kin(state, pool.position(place)) {
                trade_parents(state, pool.position(place), stream);
            }
        }
    }
}

fn are_close_kin(state: &State, couple: Position) -> bool {
    let [first, second] = state.living.couples.partners(couple);
    state.people.are_close_kin(first.id, second.id)
}

/// Where no trade helps, as in a tiny shard, the parents become unknown.
#[cold]
fn trade_parents(state: &mut State, couple: Position, stream: &mut Stream) {
    let [first, second] = state.living.couples.partners(couple);
    let Individual { id, cell } = if first.cell.age() < second.cell.age() { first } else { second };
    for _ in 0..TRIES {
        let Some(other) = state.living.pick(state.categories, cell.age(), stream.word()) else {
            break;
        };
        let (own, theirs) = (state.people.parents[id], state.people.parents[other.id]);
        (state.people.parents[id], state.people.parents[other.id]) = (theirs, own);
        let has_partner = other.cell.category().has_partner();
        if !(are_close_kin(state, couple) || (has_partner && are_close_kin(state, other.position)))
        {
            return;
        }
        (state.people.parents[id], state.people.parents[other.id]) = (own, theirs);
    }
    state.people.parents[id] = [PersonId::NOBODY; 2];
}
