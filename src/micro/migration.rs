//! Arrivals and departures: married couples first, then those who move alone.

use super::bands::Class;
use super::cell::{Category, occupied};
use super::chance::{Rounding, Stream};
use super::couples::Taken;
use super::dependants::Arrivals;
use super::person::{Entry, Exit, PersonId};
use super::shard::Shard;
use super::union_log::UnionEnd;
use crate::demography::{Age, ByAge, BySex, Group, Market, Sex, Status, sum, wide};
use crate::model::migration::{CoupleRatios, Flow};
use crate::model::{Event, births};
use crate::rates::{Rules, YearRates};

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
            let married = &self.now[(market.sides()[1], Status::Married)];
            for second in married.span().map(Age::from_slot).filter(|&age| ratios.any(her, age)) {
                let residents = self.living.couples.by_first_age(Class::married(market), second);
                let slots = occupied(residents);
                let slots = slots.start..slots.end.min(Age::COUNT);
                let row = &mut row.0[slots.clone()];
                row.iter_mut()
                    .zip(&residents[slots.clone()])
                    .for_each(|(cell, &n)| *cell = f64::from(n as i32));
                ratios.scale([her, his], second, row, slots.start);
                let total = sum(row);
                expected[her][second] += total;
                expected[his].0[slots.clone()]
                    .iter_mut()
                    .zip(&*row)
                    .for_each(|(sum, cell)| *sum += cell);
                rounding.spread(row, total, |place| {
                    let first = Age::from_slot(slots.start + place);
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
        for (market, ages) in
            Market::ALL.into_iter().zip(&movers.couples).filter(|(_, ages)| !ages.is_empty())
        {
            let [firsts, seconds] = Class::married(market).categories();
            let mut spouse = |cell| {
                self.events.add(Event::Immigration, cell, 1);
                Taken { id: PersonId(self.enrol(cell, 1, Entry::Immigration).start), cell }
            };
            let couples = ages
                .iter()
                .map(|&[first, second]| [spouse(firsts.aged(first)), spouse(seconds.aged(second))]);
            let couples = Vec::from_iter(couples);
            self.add_couples(Class::married(market), &couples);
            couples.into_iter().for_each(|couple| arrivals.add_couple(couple));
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
                        let cell = Category::new(group, status.legal().into()).aged(age);
                        let ids = self.admit(cell, alike, Entry::Immigration);
                        self.events.add(Event::Immigration, cell, alike);
                        ids.for_each(|id| arrivals.add(Taken { id: PersonId(id), cell }));
                    }
                }
            }
        }
        arrivals.unite_families(self, &rates.fertility.rate, stream);
    }

    pub(super) fn emigrate(&mut self, rates: &YearRates, rules: &Rules, stream: &mut Stream) {
        let Some(movers) = self.movers(Flow::Out, rates, rules, stream) else { return };
        let (mut spouses, mut leaving) = (Vec::new(), Vec::new());
        for (class, ages) in Market::ALL.map(Class::married).into_iter().zip(movers.couples) {
            for ages in ages {
                let seat = self.living.couples.pick(class, ages, stream.word());
                spouses.extend(seat.map(|seat| self.living.couples.take(seat)));
            }
        }
        self.log_ends(&spouses, UnionEnd::Emigration);
        self.see_off(spouses.as_flattened(), Exit::Emigration);
        // All keep their seats until all are known, since both partners may be drawn.
        for (sex, main_group) in Sex::ALL.into_iter().zip(Group::ALL) {
            let of_sex = self.categories.only(|category| category.group().sex() == sex);
            let [unmarried, married] =
                [false, true].map(|married| of_sex.only(|of| of.is_married() == married));
            let mut rounding = Rounding::new(stream);
            for age in movers.alone[sex].span().map(Age::from_slot) {
                let all = leaving.len() + rounding.next(movers.alone[sex][age]);
                for categories in [unmarried, married] {
                    leaving.extend(self.living.sample(
                        categories,
                        age,
                        all - leaving.len(),
                        stream,
                    ));
                }
                let cell = Category::new(main_group, Status::Single).aged(age);
                self.events.add(Event::MissingEmigrant, cell, all - leaving.len());
            }
        }
        self.remove(&leaving, Exit::Emigration);
    }
}
