//! Founders get their parents without regard to their partners, so a few couples come out as
//! close kin. The younger partner then trades parents with someone of the same cohort, which
//! leaves every family as large as it was.

use super::TRIES;
use crate::demography::Age;
use crate::micro::chance::Stream;
use crate::micro::couples::Taken;
use crate::micro::person::PersonId;
use crate::micro::pools::{Pool, Seat};
use crate::micro::shard::Shard;

impl Shard {
    pub(super) fn part_close_kin(&mut self, stream: &mut Stream) {
        let bands = self.living.couples.bands();
        for pool in
            Age::living().flat_map(|age| bands.iter().map(move |band| Pool::new(band.row(), age)))
        {
            let couples = self.living.couples.pools.members(pool);
            for place in self.people.misfits(couples, |couple| couple.ids()) {
                // An earlier trade may have parted them already.
                if self.are_close_kin(pool.seat(place)) {
                    self.trade_parents(pool.seat(place), stream);
                }
            }
        }
    }

    fn are_close_kin(&self, couple: Seat) -> bool {
        let [first, second] = self.living.couples.partners(couple);
        self.people.are_close_kin(first.id, second.id)
    }

    /// Where no trade helps, as in a tiny shard, the parents become unknown.
    #[cold]
    fn trade_parents(&mut self, couple: Seat, stream: &mut Stream) {
        let [first, second] = self.living.couples.partners(couple);
        let Taken { id, cell } = if first.cell.age() < second.cell.age() { first } else { second };
        for _ in 0..TRIES {
            let Some(other) = self.living.pick(self.categories, cell.age(), stream.word()) else {
                break;
            };
            let (own, theirs) = (self.people.parents[id], self.people.parents[other.id]);
            (self.people.parents[id], self.people.parents[other.id]) = (theirs, own);
            let has_partner = other.cell.category().has_partner();
            if !(self.are_close_kin(couple) || (has_partner && self.are_close_kin(other.seat))) {
                return;
            }
            (self.people.parents[id], self.people.parents[other.id]) = (own, theirs);
        }
        self.people.parents[id] = [PersonId::NOBODY; 2];
    }
}
