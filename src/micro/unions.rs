//! Making and breaking couples.

use super::bands::Class;
use super::cell::{Category, Transition};
use super::couples::Taken;
use super::pools::Seat;
use super::shard::Shard;
use super::union_log::UnionEnd;
use crate::demography::{Market, Status, UnionClass, UnionKind};
use crate::model::Event;

impl Shard {
    /// Adds couples who are partners already.
    pub(super) fn add_couples(&mut self, class: Class, couples: &[[Taken; 2]]) {
        self.living.couples.add(class, couples);
        if let Some(log) = &mut self.log {
            let kind = class.categories()[0].status().union_kind();
            log.begin(couples, kind, None, self.people.rows());
        }
    }

    /// Starts a union of `kind` for couples who have just left their pools.
    pub(super) fn unite(&mut self, couples: &[[Taken; 2]], market: Market, kind: UnionKind) {
        if kind == UnionKind::Marriage {
            self.living.couples.add(Class::married(market), couples);
        } else {
            let mut classes = [const { Vec::new() }; Class::COUNT];
            for &[first, second] in couples {
                let entering = |partner: Taken| partner.cell.category().status().on_entering(kind);
                let class = Class::new(UnionClass {
                    market,
                    statuses: [entering(first), entering(second)],
                });
                classes[class.index()].push([first, second]);
            }
            for (class, couples) in
                Class::all().zip(classes).filter(|(_, couples)| !couples.is_empty())
            {
                self.living.couples.add(class, &couples);
            }
        }
        if let Some(log) = &mut self.log {
            log.begin(couples, kind, Some(self.year), self.people.rows());
        }
    }

    /// Takes couples out of their pools. `seats` fall within each pool.
    pub(super) fn part(&mut self, seats: &[Seat], end: UnionEnd) -> Vec<[Taken; 2]> {
        let couples = Vec::from_iter(seats.iter().map(|&seat| self.living.couples.take(seat)));
        self.log_ends(&couples, end);
        couples
    }

    pub(super) fn log_ends(&mut self, couples: &[[Taken; 2]], end: UnionEnd) {
        if let Some(log) = &mut self.log {
            couples.iter().for_each(|[first, _]| log.end(first.id, self.year, end));
        }
    }

    /// Counts `event` for people whose union has ended, and gives them their `next` status.
    #[inline(never)]
    pub(super) fn settle(&mut self, people: &[Taken], event: Event, next: fn(Status) -> Status) {
        let leaving = Transition::new(self.categories, next);
        let (counts, living) = (self.events.of(event), &mut *self.living);
        for &Taken { id, cell } in people {
            counts[cell.index()] += 1;
            living.add(Taken { id, cell: leaving.of(cell) });
        }
    }

    /// The classes of a market's couples in some statuses.
    pub(super) fn classes(&self, market: Market, statuses: &[Status]) -> Vec<Class> {
        let fits = |of: Category| of.group().market() == market && statuses.contains(&of.status());
        self.living.couples.classes().filter(|class| fits(class.categories()[0])).collect()
    }
}
