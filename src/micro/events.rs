//! A year's events, counted by the pool that each person was in. The parts of an event that
//! concern one status then cost nothing until the year ends.

use super::pool::{Categories, POOLS, Pool, RING, in_order_of_age};
use crate::demography::{Marital, Status, Year, wide};
use crate::model::{Event, Ledger};

/// For each [`Event`]; the rows of those that are parts of others stay empty.
#[derive(Debug)]
pub struct Events(Box<[[u32; POOLS]; Event::ALL.len()]>);

impl Default for Events {
    fn default() -> Self {
        Self(vec![[0; POOLS]; Event::ALL.len()].try_into().expect("the length is as declared"))
    }
}

impl Events {
    /// By [`Pool::index`].
    #[inline(always)]
    pub fn of(&mut self, event: Event) -> &mut [u32; POOLS] {
        &mut self.0[event as usize]
    }

    #[inline(always)]
    pub fn add(&mut self, event: Event, pool: Pool, people: usize) {
        self.of(event)[pool.index()] += people as u32;
    }

    /// Moves the counts into `ledger`.
    pub fn hand_over(&mut self, ledger: &mut Ledger<u32>, year: Year, categories: Categories) {
        wide(
            #[inline(always)]
            || {
                let layout = ledger.layout;
                let events = || Event::ALL.into_iter().filter(|&event| layout.has(event));
                for &group in layout.groups() {
                    let categories = categories.only(|category| category.group() == group);
                    for event in events() {
                        let (whole, concerns) = whole_of(event);
                        let mut sums = [0; RING];
                        for category in categories.filter(|category| concerns(category.status())) {
                            let counts =
                                &self.0[whole as usize].as_chunks::<RING>().0[category.index()];
                            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
                        }
                        in_order_of_age(
                            &sums,
                            year,
                            ledger.event_mut(year, group, event),
                            |n, &sum| *n = sum,
                        );
                    }
                }
                for event in events().filter(|&event| whole_of(event).0 == event) {
                    let rows = self.0[event as usize].as_chunks_mut::<RING>().0;
                    categories.for_each(|category| rows[category.index()] = [0; RING]);
                }
            },
        )
    }
}

/// The event under which `event` is counted, and the statuses that it concerns.
fn whole_of(event: Event) -> (Event, fn(Status) -> bool) {
    let married = |status| status == Status::Married;
    let widowed = |status: Status| status.legal() == Marital::Widowed;
    match event {
        Event::WidowedDeath => (Event::Death, widowed),
        Event::WidowedMarriage => (Event::Marriage, widowed),
        Event::CohabitantMarriage => (Event::Marriage, Status::has_partner),
        Event::MarriedDeath => (Event::Death, married),
        Event::MarriedImmigration => (Event::Immigration, married),
        Event::MarriedEmigration => (Event::Emigration, married),
        Event::Widowing | Event::LeftBehind => (event, married),
        _ => (event, |_| true),
    }
}
