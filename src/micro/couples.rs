//! Making and breaking couples, and the count of the married by both ages.

use super::pool::{Categories, Category, Pool, RING, Seat, Transition, by_age};
use super::pools::Taken;
use super::shard::Shard;
use super::unions::UnionEnd;
use crate::demography::{Age, ByAge, Group, Market, Status, UnionKind, Year};
use crate::model::Event;

/// Married couples by the first partner's group and cohort, and the second partner's cohort.
#[derive(Clone, Debug)]
pub struct MarriedCouples([[u32; RING]; ROWS]);

const ROWS: usize = Group::ALL.len() * RING;

impl Default for MarriedCouples {
    fn default() -> Self {
        Self([[0; RING]; ROWS])
    }
}

impl MarriedCouples {
    pub fn clear(&mut self) {
        self.0.fill([0; RING]);
    }

    #[inline(always)]
    fn cell(&mut self, first: Pool, second: Pool) -> &mut u32 {
        &mut self.0[first.index() % ROWS][second.ring()]
    }

    /// The couples whose first partner is `age` on 1 January of `year`, by the second's age.
    #[inline]
    pub fn row(&self, market: Market, year: Year, age: Age) -> ByAge<u32> {
        let pool = Category::of_partner(market, 0, Status::Married).pool(year.cohort_aged(age));
        by_age(&self.0[pool.index() % ROWS], year, |&couples| couples)
    }
}

impl Shard {
    /// Puts couples of one kind, the first partner first, into the pools that they name.
    #[inline(never)]
    pub(super) fn add_couples(&mut self, couples: &[[Taken; 2]], start: Option<Year>) {
        let married = couples.first().is_some_and(|[first, _]| first.pool.category().is_married());
        let (pools, grid) = (&mut *self.pools, &mut *self.married);
        for &couple in couples {
            pools.add_couple(couple);
            *grid.cell(couple[0].pool, couple[1].pool) += u32::from(married);
        }
        if let Some(log) = &mut self.log {
            log.begin(couples, start, self.people.rows());
        }
    }

    /// Starts a union of `kind` for couples who have just left their pools.
    #[inline(never)]
    pub(super) fn unite(&mut self, couples: &mut [[Taken; 2]], market: Market, kind: UnionKind) {
        let event = if kind == UnionKind::Marriage { Event::Marriage } else { Event::Cohabitation };
        let unmarried = self.categories.only(|from| !from.is_married());
        let entering = [0, 1].map(|side| {
            let to = |from: Category| {
                Category::of_partner(market, side, from.status().on_entering(kind))
            };
            Transition::new(unmarried, to)
        });
        let counts = self.events.of(event);
        for couple in couples.iter_mut() {
            for (partner, entering) in couple.iter_mut().zip(&entering) {
                counts[partner.pool.index()] += 1;
                partner.pool = entering.of(partner.pool);
            }
        }
        self.add_couples(couples, Some(self.year));
    }

    /// Takes couples out of their pools, and returns them with the first partner first. `seats`
    /// are all of one side, and fall within each pool.
    #[inline(never)]
    pub(super) fn part(&mut self, seats: &[Seat], end: UnionEnd) -> Vec<[Taken; 2]> {
        let pools = &mut *self.pools;
        seats.iter().for_each(|&seat| pools.prefetch(pools[seat].partner));
        let mut couples = Vec::from_iter(seats.iter().map(move |&seat| pools.take_couple(seat)));
        if seats.first().is_some_and(|seat| seat.pool().category().side() == Some(1)) {
            couples.iter_mut().for_each(|couple| couple.reverse());
        }
        for [first, second] in &couples {
            *self.married.cell(first.pool, second.pool) -=
                u32::from(first.pool.category().is_married());
        }
        if let Some(log) = &mut self.log {
            log.end(&couples, self.year, end);
        }
        couples
    }

    /// Counts `event` for people whose union has ended, and gives them their `next` status.
    #[inline(never)]
    pub(super) fn settle(&mut self, people: &[Taken], event: Event, next: fn(Status) -> Status) {
        let leaving = Transition::new(self.categories, |from| {
            Category::new(from.group(), next(from.status()))
        });
        let (counts, pools) = (self.events.of(event), &mut *self.pools);
        for &Taken { id, pool } in people {
            counts[pool.index()] += 1;
            pools.add(Taken { id, pool: leaving.of(pool) });
        }
    }

    /// The categories of one side of a market's couples, in some statuses.
    pub(super) fn partners(&self, market: Market, side: usize, statuses: &[Status]) -> Categories {
        self.categories.only(|category| {
            category.group().market() == market
                && category.side() == Some(side)
                && statuses.contains(&category.status())
        })
    }
}
