//! Deaths, and what any exit does to the partner who stays.

use super::chance::{Stream, uniform};
use super::person::{Exit, Fate};
use super::pool::{Category, Seat};
use super::pools::Taken;
use super::shard::Shard;
use super::unions::UnionEnd;
use crate::demography::{BySex, Counts, Sex, Status};
use crate::model::{Event, deaths};
use crate::rates::Mortality;

impl Shard {
    pub(super) fn deaths(&mut self, mortality: &Mortality, stream: &mut Stream) {
        self.recount();
        let year = self.year;
        let of_men = deaths::chances(mortality, &self.now, Sex::Male, Counts::Sampled);
        let of_women = deaths::chances(mortality, &self.now, Sex::Female, Counts::Sampled);
        let chances = BySex([&of_men, &of_women]);
        let chances = |category: Category| {
            &chances[category.group().sex()][category.status().legal() as usize]
        };
        let dying = |shard: &Shard, side: Option<usize>, stream: &mut Stream| {
            let categories = shard.categories.only(|category| category.side() == side);
            shard.pools.sift(categories, year, chances, stream)
        };
        let alone = dying(self, None, stream);
        self.remove_unpartnered(&alone, Exit::Death);

        // Spouses die independently, so the partner of a dead first partner still runs the risk.
        let couples = self.part(&dying(self, Some(0), stream), UnionEnd::Death);
        let mut dead = Vec::with_capacity(2 * couples.len());
        let mut bereaved = Vec::with_capacity(2 * couples.len());
        for (&[first, second], word) in couples.iter().zip(stream.words(couples.len())) {
            self.people.fates.prefetch(first.id);
            dead.push(first);
            let chance = chances(second.pool.category())[second.pool.age(year)];
            if uniform(word) < chance { dead.push(second) } else { bereaved.push(second) }
        }
        let couples = self.part(&dying(self, Some(1), stream), UnionEnd::Death);
        couples.iter().for_each(|[_, second]| self.people.fates.prefetch(second.id));
        dead.extend(couples.iter().map(|&[_, second]| second));
        bereaved.extend(couples.iter().map(|&[first, _]| first));

        self.leave_behind(&bereaved, Exit::Death);
        self.see_off(&dead, Exit::Death);
    }

    /// `seats` fall within each pool.
    #[inline(never)]
    pub(super) fn remove_unpartnered(&mut self, seats: &[Seat], exit: Exit) {
        let (pools, fates) = (&mut *self.pools, &self.people.fates);
        let leaving = Vec::from_iter(seats.iter().map(move |&seat| {
            let person = pools.take(seat);
            fates.prefetch(person.id);
            person
        }));
        self.see_off(&leaving, exit);
    }

    /// Ends the stay of the people in `seats`, which are all different and in any order. All go
    /// at once, so someone whose partner is also among them is not left behind.
    pub(super) fn remove(&mut self, seats: &[Seat], exit: Exit) {
        let taken = |&seat: &Seat| Taken { id: self.pools[seat].id, pool: seat.pool() };
        self.see_off(&Vec::from_iter(seats.iter().map(taken)), exit);
        let (mut alone, mut firsts) = (Vec::new(), Vec::new());
        for &seat in seats {
            match seat.pool().category().side() {
                None => alone.push(seat),
                Some(0) => firsts.push(seat),
                Some(_) => firsts.push(self.pools[seat].partner),
            }
        }
        for seats in [&mut alone, &mut firsts] {
            seats.sort_unstable_by(|a, b| b.cmp(a));
            seats.dedup();
        }
        alone.into_iter().for_each(|seat| _ = self.pools.take(seat));
        let end = if exit == Exit::Death { UnionEnd::Death } else { UnionEnd::Emigration };
        let mut staying = self.part(&firsts, end).into_flattened();
        staying.retain(|partner| self.people.fates[partner.id].is_present());
        self.leave_behind(&staying, exit);
    }

    #[inline(never)]
    pub(super) fn see_off(&mut self, leaving: &[Taken], exit: Exit) {
        let event = if exit == Exit::Death { Event::Death } else { Event::Emigration };
        let (fate, counts) = (Fate::new(exit, self.year), self.events.of(event));
        for &Taken { id, pool } in leaving {
            self.people.fates[id] = fate;
            counts[pool.index()] += 1;
        }
    }

    /// Settles people whose partners have gone by `exit`.
    fn leave_behind(&mut self, staying: &[Taken], exit: Exit) {
        if exit != Exit::Death {
            return self.settle(staying, Event::LeftBehind, Status::on_parting);
        }
        let widowed = staying.iter().filter(|person| person.pool.category().is_married());
        self.people.widowings.extend(widowed.map(|person| (person.id, self.year)));
        self.settle(staying, Event::Widowing, Status::on_bereavement);
    }
}
