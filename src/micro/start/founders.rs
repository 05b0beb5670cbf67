//! The starting population: the real one, scaled down and rounded without bias.

use crate::demography::{Age, Couples, Population, SexClass, Status};
use crate::micro::sampling::{Rounding, Stream};
use crate::micro::store::{CELLS, Category, Cell, Class, Entry, Individual, PersonId, State};
use std::ops::Range;

/// The founders' ids, which are in order of age, group and status.
pub struct Founders(Vec<Range<u32>>);

impl Founders {
    /// Those of one age, from one category to another.
    #[inline]
    pub fn between(&self, [first, last]: [(SexClass, Status); 2], age: Age) -> Range<u32> {
        let ids = |(group, status)| &self.0[Category::new(group, status).aged(age).index()];
        ids(first).start..ids(last).end
    }

    pub fn of_group(&self, group: SexClass, age: Age) -> Range<u32> {
        self.between([Status::Single, Status::DivorcedCohabiting].map(|of| (group, of)), age)
    }

    pub fn aged(&self, age: Age) -> Range<u32> {
        self.of_group(SexClass::Men, age).start..self.of_group(SexClass::LesbianWomen, age).end
    }
}

pub fn draw_founders(
    state: &mut State,
    population: &Population,
    agents: u32,
    stream: &mut Stream,
) -> Founders {
    let (mut left, mut counts) = (agents as usize, vec![0u32; CELLS]);
    let (mut rounding, mut classes) = (Rounding::new(stream), Vec::new());
    for Couples { class, grid } in &population.couples {
        let ([firsts, seconds], mut couples) = (Class::new(*class).categories(), Vec::new());
        for first in Age::living() {
            let row = grid.row(first).scaled(state.scale);
            rounding.spread(&row.0, row.total(), |second| {
                couples.push([firsts.aged(first), seconds.aged(Age::from_slot(second))])
            });
        }
        couples.truncate(left / 2);
        left -= 2 * couples.len();
        couples.as_flattened().iter().for_each(|cell| counts[cell.index()] += 1);
        classes.push((Class::new(*class), couples));
    }
    // The unpartnered make up the exact number of agents.
    let unpartnered: f64 =
        population.unpartnered.as_flattened().iter().map(|ages| ages.total()).sum();
    let scale = if unpartnered > 0.0 { left as f64 / unpartnered } else { 0.0 };
    let (mut rounding, mut ids) = (Rounding::new(stream), vec![0..0; CELLS]);
    for age in Age::living() {
        for (group, unpartnered) in SexClass::ALL.into_iter().zip(&population.unpartnered) {
            for status in Status::ALL {
                let cell = Category::new(group, status).aged(age);
                ids[cell.index()] = match unpartnered.get(status as usize) {
                    Some(people) => state.add_unpartnered(
                        cell,
                        rounding.next(people[age] * scale),
                        Entry::Founder,
                    ),
                    None => state.add_rows(cell, counts[cell.index()] as usize, Entry::Founder),
                };
            }
        }
    }
    let mut next = Vec::from_iter(ids.iter().map(|ids| ids.start));
    let mut partner = |cell: Cell| {
        next[cell.index()] += 1;
        Individual { id: PersonId(next[cell.index()] - 1), cell }
    };
    for (class, couples) in classes {
        for couples in couples.chunks(1024) {
            let couples = couples.iter().map(|&[first, second]| [partner(first), partner(second)]);
            state.add_couples(class, &Vec::from_iter(couples));
        }
    }
    Founders(ids)
}
