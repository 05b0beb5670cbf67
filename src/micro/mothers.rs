//! The mothers of one step: each woman chosen, or another of her age who takes her place.

use super::chance::Stream;
use super::events::Events;
use super::fertility::Childbearing;
use super::person::PersonId;
use super::pool::{Categories, Seat};
use super::pools::{Chosen, Member, Pools, Taken};
use crate::demography::Year;
use crate::model::Event;

/// Random tries before a search through everyone who might do.
const TRIES: usize = 24;

pub struct Mothers<'a> {
    /// Those with a male partner, and that partner.
    pub wives: Vec<(PersonId, &'a Member)>,
    pub alone: Vec<Taken>,
}

impl<'a> Mothers<'a> {
    /// Records a birth for each of those `chosen`, who are among the categories of `women`.
    #[inline(never)]
    pub fn new(
        chosen: &[Chosen<'a>],
        pools: &'a Pools,
        (women, year): (Categories, Year),
        childbearing: &mut Childbearing,
        events: &mut Events,
        stream: &mut Stream,
    ) -> Self {
        let mut wives = Vec::with_capacity(chosen.len());
        let mut alone = Vec::with_capacity(chosen.len());
        let mut others = Others { pools, women, year, listed: None, queue: Vec::new() };
        let births = events.of(Event::Birth);
        for &(mut woman) in chosen {
            let (id, category) = (woman.member.id, woman.seat.pool().category());
            if childbearing.this_years_mothers.contains(id)
                || !childbearing.accepts(id, || category.status(), stream)
            {
                woman = pools.chosen(others.instead_of(woman.seat, childbearing, stream));
            }
            let (Member { id, partner }, pool) = (*woman.member, woman.seat.pool());
            childbearing.this_years_mothers.insert(id);
            childbearing.raise_parity(id);
            births[pool.index()] += 1;
            if pool.category().has_husband() {
                wives.push((id, pools.fetch(partner)));
            } else {
                alone.push(Taken { id, pool });
            }
        }
        Self { wives, alone }
    }
}

/// The search for a woman to take another's place.
struct Others<'a> {
    pools: &'a Pools,
    women: Categories,
    year: Year,
    /// The cohort whose possible mothers are listed, once they have become hard to find.
    listed: Option<Year>,
    /// The next is last.
    queue: Vec<(f64, Seat)>,
}

impl Others<'_> {
    /// A woman of the same age, by relative fertility. If none can have a child, `chosen` has it
    /// after all, because the number of births at each age is fixed.
    #[inline(never)]
    fn instead_of(
        &mut self,
        chosen: Seat,
        childbearing: &Childbearing,
        stream: &mut Stream,
    ) -> Seat {
        let (pools, born) = (self.pools, chosen.pool().born(self.year));
        let weight = |seat: Seat| {
            let (id, status) = (pools[seat].id, seat.pool().category().status());
            let is_free = !childbearing.this_years_mothers.contains(id);
            if is_free { childbearing.weight(id, status) } else { 0.0 }
        };
        if self.listed != Some(born) {
            for _ in 0..TRIES {
                let woman = pools.pick(self.women, born, stream.word()).unwrap_or(chosen);
                if stream.uniform() < weight(woman) {
                    return woman;
                }
            }
            let able = pools.seats(self.women, born).filter(|&seat| weight(seat) > 0.0);
            // Each waits an exponential time at her weight, so they come first in proportion to it.
            self.queue = able.map(|seat| (stream.exponential() / weight(seat), seat)).collect();
            self.queue.sort_by(|a, b| b.0.total_cmp(&a.0));
            self.listed = Some(born);
        }
        let mut queue = std::iter::from_fn(|| self.queue.pop()).map(|(_, seat)| seat);
        queue.find(|&seat| weight(seat) > 0.0).unwrap_or(chosen)
    }
}
