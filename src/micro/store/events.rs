//! A year's events, counted by the cell that each person was in. The parts of an event that
//! concern one status then cost nothing until the year ends.

use super::cell::{CELLS, Categories, Category, Cell};
use crate::demography::{Marital, Status, Year, wide};
use crate::micro::sampling::{AgeCounts, SLOTS, memory};
use crate::model::{Event, Ledger};

/// For each [`Event`]; the rows of those that are parts of others stay empty.
#[derive(Debug)]
pub struct Events(Box<[[u32; CELLS]; Event::ALL.len()]>);

impl Default for Events {
    fn default() -> Self {
        Self(memory::filled([0; CELLS]))
    }
}

impl Events {
    /// By [`Cell::index`].
    #[inline(always)]
    pub fn of(&mut self, event: Event) -> &mut [u32; CELLS] {
        &mut self.0[event as usize]
    }

    #[inline(always)]
    pub fn add(&mut self, event: Event, cell: Cell, people: usize) {
        self.of(event)[cell.index()] += people as u32;
    }

    pub fn add_row(&mut self, event: Event, category: Category, people: &AgeCounts) {
        let counts: &mut AgeCounts = &mut self.of(event).as_chunks_mut().0[category.index()];
        counts.iter_mut().zip(people).for_each(|(count, people)| *count += people);
    }

    /// Moves the counts into `ledger`.
    pub fn hand_over(&mut self, ledger: &mut Ledger<u32>, year: Year, categories: Categories) {
        wide(
            #[inline(always)]
            || {
                let layout = ledger.layout;
                let events = || Event::ALL.into_iter().filter(|&event| layout.has(event));
                for &group in layout.sex_classes() {
                    let categories = categories.only(|category| category.sex_class() == group);
                    for event in events() {
                        let (whole, concerns) = whole_of(event);
                        let sums = &mut ledger.event_mut(year, group, event).0;
                        sums.fill(0);
                        for category in categories.filter(|category| concerns(category.status())) {
                            let counts: &AgeCounts =
                                &self.0[whole as usize].as_chunks().0[category.index()];
                            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
                        }
                    }
                }
                for event in events().filter(|&event| whole_of(event).0 == event) {
                    let rows = self.0[event as usize].as_chunks_mut().0;
                    categories.for_each(|category| rows[category.index()] = [0; SLOTS]);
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
