//! The mothers of one step: each woman chosen, or another of her age who takes her place.

use super::bands::Band;
use super::binomial::binomials;
use super::cell::{Categories, Category};
use super::chance::Stream;
use super::couples::{Couple, Taken};
use super::events::Events;
use super::fertility::Childbearing;
use super::living::{Living, Resident};
use super::person::PersonId;
use super::pools::{Drawn, Then};
use super::shard::Shard;
use crate::demography::{Age, ByAge, Group, Status};
use crate::model::Event;

/// Random tries before a search through everyone who might do.
const TRIES: usize = 24;

#[derive(Default)]
pub struct Mothers {
    /// Those with a male partner, and that partner.
    pub wives: Vec<[PersonId; 2]>,
    pub alone: Vec<Taken>,
    /// Women whom a birth fell on and who cannot have it.
    refused: Vec<Woman>,
}

/// A woman, and her male partner if she has one.
type Woman = (Taken, PersonId);

impl Mothers {
    /// Of the women drawn, it sets apart those whom `accepts` does not.
    #[inline(never)]
    fn new(
        wives: &Drawn<Couple>,
        alone: &Drawn<PersonId>,
        mut accepts: impl FnMut(PersonId, Category) -> bool,
    ) -> Self {
        let with_husband = |couple: &Couple| [couple.ids()[1], couple.ids()[0]];
        let mut mothers = Self {
            wives: wives.members.iter().map(with_husband).collect(),
            alone: alone.people(),
            refused: Vec::new(),
        };
        // From the end, so that taking one out leaves those still to be seen in their places.
        let mut left = mothers.wives.len();
        while let Some(place) = mothers.wives[..left]
            .iter()
            .zip(&wives.pools)
            .rposition(|(&[wife, _], pool)| !accepts(wife, Band::of_row(pool.row()).category()))
        {
            let [husband, wife] = wives.members[place].partners(wives.pools[place]);
            mothers.refused.push((wife, husband.id));
            mothers.wives.swap_remove(place);
            left = place;
        }
        left = mothers.alone.len();
        while let Some(place) = mothers.alone[..left]
            .iter()
            .rposition(|woman| !accepts(woman.id, woman.cell.category()))
        {
            mothers.refused.push((mothers.alone.swap_remove(place), PersonId::NOBODY));
            left = place;
        }
        mothers
    }

    fn add(&mut self, (woman, husband): Woman, events: &mut Events) {
        events.add(Event::Birth, woman.cell, 1);
        if husband.is_somebody() {
            self.wives.push([woman.id, husband])
        } else {
            self.alone.push(woman)
        }
    }
}

impl Shard {
    /// Gives every woman her chance of a birth.
    #[inline(never)]
    pub(super) fn draw_mothers(&mut self, chances: &ByAge, stream: &mut Stream) -> Mothers {
        let (women, living) = (self.women(), &mut *self.living);
        for band in living.couples.bands().into_iter().filter(|band| band.category().has_husband())
        {
            let births = living.couples.pools.sift(band.row(), chances, Then::Stay, stream);
            self.events.add_row(Event::Birth, band.category(), &births);
        }
        for category in women.filter(|category| !category.has_partner()) {
            let births = living.unpartnered.sift(category.index(), chances, Then::Stay, stream);
            self.events.add_row(Event::Birth, category, &births);
        }
        // Women with wives are not all in pools of their own age.
        let with_wives = Category::new(Group::LesbianWomen, Status::Married);
        let has_any = self.ledger.layout.same_sex;
        let births = has_any.then(|| binomials(living.sizes(with_wives), chances, stream));

        let (wives, alone) = (
            living.couples.pools.draw(Then::Stay, stream),
            living.unpartnered.draw(Then::Stay, stream),
        );
        let childbearing = &mut self.childbearing;
        let mut mothers = if childbearing.is_uniform {
            let mut mothers = childbearing.this_years_mothers.inserter();
            Mothers::new(&wives, &alone, move |id, _| mothers(id))
        } else {
            Mothers::new(&wives, &alone, |id, category| {
                childbearing.tries(id, category.status(), stream)
            })
        };
        let counts = self.events.of(Event::Birth);
        mothers.refused.iter().for_each(|(woman, _)| counts[woman.cell.index()] -= 1);
        let (mut others, with_wives) = (Vec::new(), women.only(|category| category == with_wives));
        for (age, &births) in Age::all().zip(births.iter().flatten()) {
            others.extend(self.living.sample(with_wives, age, births as usize, stream));
        }
        self.add_mothers(&mut mothers, &others, stream);
        mothers
    }

    /// Adds women whom a birth falls on, and finds others for all who cannot have theirs.
    #[inline(never)]
    pub(super) fn add_mothers(
        &mut self,
        mothers: &mut Mothers,
        chosen: &[Resident],
        stream: &mut Stream,
    ) {
        let (women, living, childbearing) = (self.women(), &*self.living, &mut self.childbearing);
        let mut refused = std::mem::take(&mut mothers.refused);
        for &resident in chosen {
            let accepts =
                childbearing.tries(resident.id, resident.cell.category().status(), stream);
            let woman = with_husband(living, resident);
            if accepts { mothers.add(woman, &mut self.events) } else { refused.push(woman) }
        }
        if !childbearing.is_uniform {
            // Many are then refused, and those of one age share a search.
            refused.sort_by_key(|(woman, _)| woman.cell.age());
        }
        let mut others = Others { living, women, listed: None, queue: Vec::new() };
        // If nobody can have a child, the woman chosen has it after all, because the number of
        // births at each age is fixed.
        for chosen in refused {
            let other = others.aged(chosen.0.cell.age(), childbearing, stream);
            let woman = other.map_or(chosen, |other| with_husband(living, other));
            childbearing.record(woman.0.id);
            mothers.add(woman, &mut self.events);
        }
    }
}

fn with_husband(living: &Living, Resident { id, cell, seat }: Resident) -> Woman {
    let husband = cell.category().has_husband().then(|| living.couples.partners(seat)[0].id);
    (Taken { id, cell }, husband.unwrap_or(PersonId::NOBODY))
}

/// The search for a woman to take another's place.
struct Others<'a> {
    living: &'a Living,
    women: Categories,
    /// The age whose possible mothers are listed, once they have become hard to find.
    listed: Option<Age>,
    /// The next is last.
    queue: Vec<(f64, Resident)>,
}

impl Others<'_> {
    /// A woman who can have a child, by relative fertility.
    fn aged(
        &mut self,
        age: Age,
        childbearing: &Childbearing,
        stream: &mut Stream,
    ) -> Option<Resident> {
        let weight = |&Resident { id, cell, .. }: &Resident| {
            let is_free = !childbearing.this_years_mothers.contains(id);
            if is_free { childbearing.weight(id, cell.category().status()) } else { 0.0 }
        };
        if self.listed != Some(age) {
            for _ in 0..TRIES {
                let woman = self.living.pick(self.women, age, stream.word())?;
                if stream.uniform() < weight(&woman) {
                    return Some(woman);
                }
            }
            let able = self.living.residents(self.women, age).filter(|woman| weight(woman) > 0.0);
            // Each waits an exponential time at her weight, so they come first in proportion to it.
            self.queue = able.map(|woman| (stream.exponential() / weight(&woman), woman)).collect();
            self.queue.sort_by(|a, b| b.0.total_cmp(&a.0));
            self.listed = Some(age);
        }
        std::iter::from_fn(|| self.queue.pop())
            .map(|(_, woman)| woman)
            .find(|woman| weight(woman) > 0.0)
    }
}
