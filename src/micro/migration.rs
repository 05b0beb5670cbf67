//! Arrivals and departures: married couples first, then those who move alone.

use super::chance::{Rounding, Stream};
use super::dependants::Arrivals;
use super::person::{Entry, Exit, PersonId};
use super::pool::{Category, Seat};
use super::pools::Taken;
use super::shard::Shard;
use super::unions::UnionEnd;
use crate::demography::{Age, ByAge, BySex, Group, Market, Sex, Status, UnionClass, sum, wide};
use crate::model::migration::{CoupleRatios, Flow};
use crate::model::{Event, births};
use crate::rates::{Rules, YearRates};
use std::ops::Range;

/// A year's migrants in one direction.
struct Movers {
    /// By `Market`: the ages of each couple.
    couples: [Vec<[Age; 2]>; 3],
    /// The expected numbers of those who move alone.
    alone: BySex<ByAge>,
}

impl Shard {
    /// `None` if the table has nobody for this direction.
    fn movers(
        &mut self,
        flow: Flow,
        rates: &YearRates,
        rules: &Rules,
        stream: &mut Stream,
    ) -> Option<Movers> {
        let table = &rates.migration;
        let migrants = if flow == Flow::In { &table.arrivals } else { &table.departures };
        if migrants.0.iter().all(|migrants| migrants.total() == 0.0) {
            return None;
        }
        self.recount();
        wide(
            #[inline(always)]
            || Some(self.draw_movers(flow, migrants, rules, stream)),
        )
    }

    #[inline(always)]
    fn draw_movers(
        &self,
        flow: Flow,
        migrants: &BySex<ByAge>,
        rules: &Rules,
        stream: &mut Stream,
    ) -> Movers {
        let all = BySex::from_fn(|sex| migrants[sex].scaled(self.scale));
        let mut couples = [const { Vec::new() }; 3];
        let (mut expected, mut drawn) = (BySex([ByAge::ZERO; 2]), BySex([ByAge::ZERO; 2]));
        let ratios = CoupleRatios::new(flow, &all, &self.now);
        let (mut rounding, mut row) = (Rounding::new(stream), ByAge::ZERO);
        for market in Market::ALL.into_iter().filter(|_| !rules.unmarried_migrants) {
            let [his, her] = market.sides().map(Group::sex);
            let married = &self.now[(market.sides()[0], Status::Married)];
            for first in
                married.span().map(Age::from_slot).filter(|&first| ratios.any(market, first))
            {
                let residents = self.married.row(market, self.year, first);
                let slots = occupied(&residents);
                let row = &mut row.0[slots.clone()];
                row.iter_mut()
                    .zip(&residents.0[slots.clone()])
                    .for_each(|(cell, &n)| *cell = f64::from(n as i32));
                ratios.scale(market, first, row, slots.start);
                let total = sum(row);
                expected[his][first] += total;
                expected[her].0[slots.clone()]
                    .iter_mut()
                    .zip(&*row)
                    .for_each(|(sum, cell)| *sum += cell);
                rounding.spread(row, total, |place| {
                    let second = Age::from_slot(slots.start + place);
                    couples[market as usize].push([first, second]);
                    drawn[his][first] += 1.0;
                    drawn[her][second] += 1.0;
                });
            }
        }
        // Those who move alone make up each age's exact total where the couples cannot have
        // overshot it. Elsewhere they make it up on average, since a cut at zero would be a bias.
        let mut alone = all;
        for sex in Sex::ALL {
            let couples = expected[sex].0.iter().zip(&drawn[sex].0);
            for (alone, (&expected, &drawn)) in alone[sex].0.iter_mut().zip(couples) {
                let safe = *alone - expected > 1.0 + 4.0 * expected.sqrt();
                *alone = (*alone - if safe { drawn } else { expected }).max(0.0);
            }
        }
        Movers { couples, alone }
    }

    pub(super) fn immigrate(&mut self, rates: &YearRates, rules: &Rules, stream: &mut Stream) {
        let Some(movers) = self.movers(Flow::In, rates, rules, stream) else { return };
        let mut arrivals = Arrivals::new(self.year);
        for (market, ages) in Market::ALL.into_iter().zip(&movers.couples) {
            for couple in self.admit_couples(UnionClass::married(market), ages, Entry::Immigration)
            {
                couple
                    .iter()
                    .for_each(|spouse| self.events.add(Event::Immigration, spouse.pool, 1));
                arrivals.add_couple(couple);
            }
        }
        for sex in Sex::ALL {
            let mut rounding = Rounding::new(stream);
            let unmarried = self.categories.filter(|category| {
                category.group().sex() == sex && category.status() != Status::Married
            });
            let kinds: Vec<_> = unmarried.map(|of| (of.group(), of.status())).collect();
            let mut peers = vec![0.0; kinds.len()];
            for age in movers.alone[sex].span().map(Age::from_slot) {
                let count = rounding.next(movers.alone[sex][age]);
                if count == 0 {
                    continue;
                }
                peers
                    .iter_mut()
                    .zip(&kinds)
                    .for_each(|(peers, &kind)| *peers = self.now[kind][age]);
                if peers.iter().all(|&peers| peers == 0.0) {
                    let share = |&(group, status): &_| {
                        f64::from(status == Status::Single) * births::share_of_sex(group, rules)
                    };
                    peers = kinds.iter().map(share).collect();
                }
                let mut among = Rounding::new(stream);
                let per_peer = count as f64 / peers.iter().sum::<f64>();
                for (&(group, status), peers) in kinds.iter().zip(&peers) {
                    let alike = among.next(peers * per_peer);
                    if alike > 0 {
                        let pool = self.pool(Category::new(group, status.legal().into()), age);
                        let ids = self.admit(pool, alike, Entry::Immigration);
                        self.events.add(Event::Immigration, pool, alike);
                        ids.for_each(|id| arrivals.add(Taken { id: PersonId(id), pool }));
                    }
                }
            }
        }
        arrivals.unite_families(self, &rates.fertility.rate, stream);
    }

    pub(super) fn emigrate(&mut self, rates: &YearRates, rules: &Rules, stream: &mut Stream) {
        let Some(movers) = self.movers(Flow::Out, rates, rules, stream) else { return };
        let mut leaving = Vec::new();
        for (market, couples) in Market::ALL.into_iter().zip(movers.couples) {
            for ages in couples {
                let seat = self.find_couple(market, ages, stream);
                leaving.extend(self.part(seat.as_slice(), UnionEnd::Emigration).into_flattened());
            }
        }
        // All keep their seats until all are known, since both partners may be drawn.
        let (mut alone, mut partnered) = (Vec::new(), Vec::new());
        for (sex, main_group) in Sex::ALL.into_iter().zip(Group::ALL) {
            let of_sex = self.categories.only(|category| category.group().sex() == sex);
            let [unmarried, married] = [false, true]
                .map(|married| of_sex.only(|of| (of.status() == Status::Married) == married));
            let mut rounding = Rounding::new(stream);
            for age in movers.alone[sex].span().map(Age::from_slot) {
                let (born, mut wanted) =
                    (self.year.cohort_aged(age), rounding.next(movers.alone[sex][age]));
                for categories in [unmarried, married] {
                    for seat in self.pools.sample(categories, born, wanted, stream) {
                        wanted -= 1;
                        self.pools.prefetch(seat);
                        match seat.pool().category().side() {
                            None => alone.push(seat),
                            Some(_) => partnered.push(seat),
                        }
                    }
                }
                let pool = Category::new(main_group, Status::Single).pool(born);
                self.events.add(Event::MissingEmigrant, pool, wanted);
            }
        }
        self.see_off(&leaving, Exit::Emigration);
        self.remove_unpartnered(&alone, Exit::Emigration);
        self.remove(&partnered, Exit::Emigration);
    }

    /// A married couple of the given ages, searched for from a random place in the pool.
    fn find_couple(&self, market: Market, ages: [Age; 2], stream: &mut Stream) -> Option<Seat> {
        let [first, second] = [0, 1]
            .map(|side| self.pool(Category::of_partner(market, side, Status::Married), ages[side]));
        let members = self.pools.members(first);
        let start = stream.below(members.len());
        let mut places = (start..members.len()).chain(0..start);
        places.find(|&place| members[place].partner.pool() == second).map(|place| first.seat(place))
    }
}

/// Slots outside which a row is zero, in whole blocks: most spouses are near each other in age.
#[inline(always)]
fn occupied(row: &ByAge<u32>) -> Range<usize> {
    const BLOCK: usize = 8;
    let (blocks, rest) = row.0.as_chunks::<BLOCK>();
    let any = |cells: &[u32]| u32::from(cells.iter().fold(0, |all, cell| all | cell) != 0);
    let marks = blocks.iter().rev().fold(any(rest), |marks, block| marks << 1 | any(block));
    let end = BLOCK * (u32::BITS - marks.leading_zeros()) as usize;
    (BLOCK * marks.trailing_zeros() as usize).min(end)..end.min(Age::COUNT)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_occupied_slots_hold_every_couple() {
        for (slots, expected) in
            [(&[][..], 0..0), (&[0], 0..8), (&[15, 40], 8..48), (&[120], 120..121)]
        {
            let mut row = ByAge::default();
            slots.iter().for_each(|&slot| row.0[slot] = 1);
            assert_eq!(occupied(&row), expected);
        }
    }
}
