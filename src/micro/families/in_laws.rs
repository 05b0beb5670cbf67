//! Founders get their parents without regard to their partners, so a few couples come out as
//! close kin. The younger partner then trades parents with someone of the same cohort, which
//! leaves every family as large as it was.

use super::TRIES;
use crate::demography::Age;
use crate::micro::chance::Stream;
use crate::micro::person::PersonId;
use crate::micro::pool::Seat;
use crate::micro::shard::Shard;

impl Shard {
    pub(super) fn part_close_kin(&mut self, stream: &mut Stream) {
        for category in self.categories.filter(|category| category.side() == Some(0)) {
            for age in Age::living() {
                let pool = self.pool(category, age);
                for seat in (0..self.pools.size(pool)).map(|place| pool.seat(place)) {
                    if self.is_with_close_kin(seat) {
                        let partner = self.pools[seat].partner;
                        let is_younger = age < partner.pool().age(self.year);
                        self.trade_parents(if is_younger { seat } else { partner }, stream);
                    }
                }
            }
        }
    }

    /// `seat` is that of someone with a partner.
    #[inline(always)]
    fn is_with_close_kin(&self, seat: Seat) -> bool {
        let member = self.pools[seat];
        self.people.are_close_kin(member.id, self.pools[member.partner].id)
    }

    /// Where no trade helps, as in a tiny shard, the parents become unknown.
    #[cold]
    fn trade_parents(&mut self, seat: Seat, stream: &mut Stream) {
        let (id, born) = (self.pools[seat].id, seat.pool().born(self.year));
        for _ in 0..TRIES {
            let other = self.pools.pick(self.categories, born, stream.word()).unwrap_or(seat);
            let other_id = self.pools[other].id;
            let (own, theirs) = (self.people.parents[id], self.people.parents[other_id]);
            (self.people.parents[id], self.people.parents[other_id]) = (theirs, own);
            let has_partner = other.pool().category().side().is_some();
            if !(self.is_with_close_kin(seat) || (has_partner && self.is_with_close_kin(other))) {
                return;
            }
            (self.people.parents[id], self.people.parents[other_id]) = (own, theirs);
        }
        self.people.parents[id] = [PersonId::NOBODY; 2];
    }
}
