//! Births: who has the children, and which of them die before the year ends.

use super::chance::{Rounding, Stream};
use super::fathers::Mothers;
use super::person::{Entry, Exit, Fate, Origin, PersonId};
use super::plan::Plan;
use super::pool::{Categories, Category, Seat};
use super::pools::Taken;
use super::shard::Shard;
use crate::demography::{Age, Group, Marital, Sex, Status, Year};
use crate::model::{Event, Half, Ledger, births};
use crate::rates::{Rules, YearRates};

/// Random tries before a search through everyone who might do.
const TRIES: usize = 24;

impl Shard {
    pub(super) fn births(
        &mut self,
        plan: &Plan,
        half: Half,
        projection: Option<&Ledger<f64>>,
        stream: &mut Stream,
    ) {
        let index = plan.layout.index_of(self.year);
        let (year_plan, rules) = (&plan.years[index], &plan.rates.rules);
        let chances = &year_plan.birth_chances[half as usize];
        let mothers = match projection {
            None => self.pools.sift(self.women(), self.year, |_| chances, stream),
            Some(targets) => self.aligned_mothers(targets, year_plan, half, stream),
        };
        let mothers = self.deliver(&mothers, stream);
        let parents = self.with_fathers(mothers, stream);
        self.add_children(&parents, &plan.rates.years[index], rules, projection.is_some(), stream);
    }

    pub(super) fn women(&self) -> Categories {
        self.categories.only(|category| category.group().sex() == Sex::Female)
    }

    /// Gives a birth to each of `mothers`, or to a woman of her age who takes her place.
    #[inline(never)]
    fn deliver(&mut self, seats: &[Seat], stream: &mut Stream) -> Mothers {
        let (mut mothers, mut eligible) =
            (Mothers::with_room_for(seats.len()), Eligible::default());
        self.childbearing.this_years_mothers.widen(self.people.rows());
        for &(mut seat) in seats {
            let mut mother = self.pools[seat];
            if self.childbearing.this_years_mothers.contains(mother.id)
                || !self.childbearing.accepts(mother.id, || seat.pool().category().status(), stream)
            {
                seat = self.other_mother(seat, &mut eligible, stream);
                mother = self.pools[seat];
            }
            self.childbearing.this_years_mothers.insert(mother.id);
            self.childbearing.raise_parity(mother.id);
            self.events.add(Event::Birth, seat.pool(), 1);
            if seat.pool().category().has_husband() {
                self.pools.prefetch(mother.partner);
                mothers.wives.push(mother);
            } else {
                mothers.alone.push(Taken { id: mother.id, pool: seat.pool() });
            }
        }
        mothers
    }

    /// A woman of the same age, by relative fertility. If none can have a child, `chosen` has it
    /// after all, because the number of births at each age is fixed.
    #[inline(never)]
    fn other_mother(&self, chosen: Seat, eligible: &mut Eligible, stream: &mut Stream) -> Seat {
        let (born, women) = (chosen.pool().born(self.year), self.women());
        let weight = |seat: Seat| {
            let (id, status) = (self.pools[seat].id, seat.pool().category().status());
            let is_free = !self.childbearing.this_years_mothers.contains(id);
            if is_free { self.childbearing.weight(id, status) } else { 0.0 }
        };
        if eligible.born != Some(born) {
            for _ in 0..TRIES {
                let woman = self.pools.pick(women, born, stream.word()).unwrap_or(chosen);
                if stream.uniform() < weight(woman) {
                    return woman;
                }
            }
            let able = self.pools.seats(women, born).filter(|&seat| weight(seat) > 0.0);
            // Each waits an exponential time at her weight, so they come first in proportion to it.
            let mut queue: Vec<_> =
                able.map(|seat| (stream.exponential() / weight(seat), seat)).collect();
            queue.sort_by(|a, b| b.0.total_cmp(&a.0));
            *eligible = Eligible { born: Some(born), queue };
        }
        std::iter::from_fn(|| eligible.queue.pop())
            .map(|(_, seat)| seat)
            .find(|&seat| weight(seat) > 0.0)
            .unwrap_or(chosen)
    }

    #[inline(never)]
    fn add_children(
        &mut self,
        parents: &[[PersonId; 2]],
        rates: &YearRates,
        rules: &Rules,
        aligned: bool,
        stream: &mut Stream,
    ) {
        let year = self.year;
        let shares = births::group_shares(&rates.fertility, rules);
        // One random word settles a child's group, and whether it dies within the year.
        let word = |share: f64| (share * 4_294_967_296.0) as u64;
        let starts = [0.0, shares[0], shares[0] + shares[1], 1.0 - shares[3]];
        let dying = Group::ALL.map(|group| rates.mortality.probability[group.sex()][Age::NEWBORN]);
        let survivors_from =
            [0, 1, 2, 3].map(|group| word(starts[group] + shares[group] * dying[group]));
        let mut starts = starts.map(word);
        starts[self.ledger.layout.groups().len()..].fill(u64::MAX);
        let group_of =
            |word: u32| starts[1..].iter().filter(|&&start| u64::from(word) >= start).count();

        let words = stream.words(parents.len());
        let origins =
            Group::ALL.map(|group| Origin::new(year, group, Entry::Birth, year, Marital::Single));
        let ids = self.people.extend(std::iter::repeat_n(origins[0], parents.len()));
        self.people.parents.rows_mut(ids.clone()).copy_from_slice(parents);
        let pools = Group::ALL.map(|group| Category::new(group, Status::Single).pool(year));
        let mut rounding = Rounding::new(stream);
        for ((id, origin), word) in
            ids.clone().map(PersonId).zip(self.people.origins.rows_mut(ids)).zip(words)
        {
            let group = group_of(word) % 4;
            *origin = origins[group];
            let dies = if aligned {
                rounding.next(dying[group]) > 0
            } else {
                u64::from(word) < survivors_from[group]
            };
            if dies {
                self.people.fates[id] = Fate::new(Exit::Death, year);
                self.events.add(Event::Death, pools[group], 1);
            } else {
                self.pools.add(Taken { id, pool: pools[group] });
            }
        }
    }
}

/// The women of one cohort who can have a child, listed once they have become hard to find.
#[derive(Default)]
struct Eligible {
    born: Option<Year>,
    /// The next is last.
    queue: Vec<(f64, Seat)>,
}
