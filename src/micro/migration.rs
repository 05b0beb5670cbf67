//! Arrivals and departures: married couples first, then those who move alone, then the parents
//! of the children who arrive.

use super::chance::{Rounding, Stream};
use super::lottery::Cumulated;
use super::person::{Entry, Exit, Person, PersonId};
use super::pools::{Pool, RING, cohort_pools};
use super::shard::Shard;
use crate::demography::{Age, ByAge, BySex, Census, Group, Market, Sex, Status, UnionClass};
use crate::model::Event;
use crate::model::births::{self, YOUNGEST_FATHER};
use crate::model::migration::{CoupleRatios, Flow};
use crate::rates::{Rules, YearRates};

/// Immigrants up to this age on 1 January come with a parent, where one fits.
const OLDEST_DEPENDANT: Age = Age(17);
const TRIES: usize = 4;

/// A year's migrants in one direction.
struct Movers {
    couples: Vec<(Market, [Age; 2])>,
    /// The expected numbers of those who move alone.
    alone: BySex<ByAge>,
    census: Census,
}

impl Shard {
    fn movers(
        &self,
        flow: Flow,
        migrants: &BySex<ByAge>,
        rules: &Rules,
        stream: &mut Stream,
    ) -> Option<Movers> {
        let all = BySex::from_fn(|sex| migrants[sex].scaled(self.scale));
        if all.0.iter().all(|migrants| migrants.total() == 0.0) {
            return None;
        }
        let census = self.census();
        let mut couples = Vec::new();
        let (mut expected, mut drawn) = (BySex([ByAge::ZERO; 2]), BySex([ByAge::ZERO; 2]));
        let ratios = CoupleRatios::new(flow, &all, &census);
        let mut rounding = Rounding::new(stream);
        for market in Market::ALL.into_iter().filter(|_| !rules.unmarried_migrants) {
            let [his, her] = market.sides().map(Group::sex);
            let married = &census[(market.sides()[0], Status::Married)];
            for first in
                married.span().map(Age::from_slot).filter(|&first| ratios.any(market, first))
            {
                let row = ratios.movers(market, first, &self.married.row(market, self.year, first));
                let total = row.total();
                expected[his][first] += total;
                expected[her].add_scaled(&row, 1.0);
                rounding.spread(&row.0, total, |slot| {
                    let second = Age::from_slot(slot);
                    couples.push((market, [first, second]));
                    drawn[his][first] += 1.0;
                    drawn[her][second] += 1.0;
                });
            }
        }
        // Those who move alone make up each age's exact total where the couples cannot have
        // overshot it. Elsewhere they make it up on average, since a cut at zero would be a bias.
        let alone = BySex::from_fn(|sex| {
            ByAge::from_fn(|age| {
                let (all, expected) = (all[sex][age], expected[sex][age]);
                let safe = all - expected > 1.0 + 4.0 * expected.sqrt();
                (all - if safe { drawn[sex][age] } else { expected }).max(0.0)
            })
        });
        Some(Movers { couples, alone, census })
    }

    pub(super) fn immigrate(&mut self, rates: &YearRates, rules: &Rules, stream: &mut Stream) {
        let Some(movers) = self.movers(Flow::In, &rates.migration.arrivals, rules, stream) else {
            return;
        };
        let first_arrival = self.people.rows().len() as u32;
        for (market, ages) in movers.couples {
            for id in self.admit_couple(UnionClass::married(market), ages, Entry::Immigration) {
                self.record(Event::MarriedImmigration, id);
            }
        }
        for sex in Sex::ALL {
            let mut rounding = Rounding::new(stream);
            let kinds: Vec<_> =
                self.kinds().filter(|&(g, s)| g.sex() == sex && s != Status::Married).collect();
            let mut peers = vec![0.0; kinds.len()];
            for age in movers.alone[sex].span().map(Age::from_slot) {
                peers
                    .iter_mut()
                    .zip(&kinds)
                    .for_each(|(peers, &kind)| *peers = movers.census[kind][age]);
                if peers.iter().all(|&peers| peers == 0.0) {
                    let share = |&(group, status): &_| {
                        f64::from(status == Status::Single) * births::share_of_sex(group, rules)
                    };
                    peers = kinds.iter().map(share).collect();
                }
                let born = self.year.cohort_aged(age);
                for _ in 0..rounding.next(movers.alone[sex][age]) {
                    let (group, status) = kinds[stream.weighted(&peers).unwrap_or(0)];
                    self.admit(Person::new(
                        group,
                        status.legal().into(),
                        born,
                        Entry::Immigration,
                        self.year,
                    ));
                }
            }
        }
        let arrivals = (first_arrival..self.people.rows().len() as u32).map(PersonId);
        arrivals.clone().for_each(|id| self.record(Event::Immigration, id));
        self.unite_families(arrivals, &rates.fertility.rate, stream);
    }

    /// Gives each child who arrived a mother among the women who did, by the birth rate of the
    /// age she had then. Her husband is the father; otherwise the father is unknown.
    fn unite_families(
        &mut self,
        arrivals: impl Iterator<Item = PersonId>,
        birth_rates: &ByAge,
        stream: &mut Stream,
    ) {
        let (mut children, mut women) = (Vec::new(), Vec::new());
        for id in arrivals {
            let person = &self.people[id];
            let age = self.year.age_of(person.born);
            if age <= OLDEST_DEPENDANT && !person.status.has_partner() {
                children.push((age, id));
            } else if person.sex() == Sex::Female {
                women.push((age, id));
            }
        }
        children.sort_unstable();
        women.sort_unstable();
        let mut by_age = ByAge([&women[..0]; Age::COUNT]);
        women.chunk_by(|a, b| a.0 == b.0).for_each(|women| by_age[women[0].0] = women);
        let numbers = ByAge(by_age.0.map(|women| women.len() as f64));
        for children in children.chunk_by(|a, b| a.0 == b.0).rev() {
            let (age, born) = (children[0].0, self.year.cohort_aged(children[0].0));
            // The birth rates of the ages that the women had when these children were born.
            let mut rates = ByAge::ZERO;
            let since = age.0.max(0) as usize;
            rates.0[since..].copy_from_slice(&birth_rates.0[..Age::COUNT - since]);
            let weights = numbers.times(&rates);
            let Some(ages) = Cumulated::<RING>::new(&weights.0, weights.total()) else { continue };
            for &(_, child) in children {
                let mut draws = (0..TRIES).map(|_| {
                    let women = by_age.0[ages.draw(stream)];
                    women[stream.below(women.len())].1
                });
                let Some(mother) = draws.find(|&id| !self.people[id].gave_birth_in(born)) else {
                    continue;
                };
                self.people[mother].give_birth(born);
                let (group, husband) = (self.people[mother].group, self.people[mother].partner);
                self.people[child].mother = mother;
                if group == Group::Women
                    && husband.is_somebody()
                    && born.age_of(self.people[husband].born) >= YOUNGEST_FATHER
                {
                    self.people[child].father = husband;
                }
            }
        }
    }

    pub(super) fn emigrate(&mut self, rates: &YearRates, rules: &Rules, stream: &mut Stream) {
        let Some(movers) = self.movers(Flow::Out, &rates.migration.departures, rules, stream)
        else {
            return;
        };
        let mut leaving = std::mem::take(&mut self.chosen);
        leaving.clear();
        for (market, ages) in movers.couples {
            for id in self.find_couple(market, ages, stream).into_iter().flatten() {
                self.pools.remove(&mut self.people, id);
                leaving.push(id);
            }
        }
        let layout = self.ledger.layout;
        for (sex, main_group) in Sex::ALL.into_iter().zip(Group::ALL) {
            let mut rounding = Rounding::new(stream);
            for age in movers.alone[sex].span().map(Age::from_slot) {
                let pools = |married: bool| {
                    let statuses = layout
                        .statuses()
                        .iter()
                        .copied()
                        .filter(move |&s| (s == Status::Married) == married);
                    cohort_pools(self.year.cohort_aged(age), layout.groups_of(sex), statuses)
                };
                let (unmarried, married) = (pools(false), pools(true));
                for left in (1..=rounding.next(movers.alone[sex][age])).rev() {
                    match self
                        .pools
                        .pick(stream, unmarried.clone())
                        .or_else(|| self.pools.pick(stream, married.clone()))
                    {
                        Some(seat) => leaving.push(self.pools.take(&mut self.people, seat)),
                        None => {
                            self.count(Event::MissingEmigrant, main_group, age, left as u32);
                            break;
                        }
                    }
                }
            }
        }
        self.remove(&leaving, Exit::Emigration);
        self.chosen = leaving;
    }

    /// A married couple of the given ages, searched for from a random place in the pool.
    fn find_couple(
        &self,
        market: Market,
        [first, second]: [Age; 2],
        stream: &mut Stream,
    ) -> Option<[PersonId; 2]> {
        let members = self.pools.members(Pool::new(
            market.sides()[0],
            Status::Married,
            self.year.cohort_aged(first),
        ));
        let (before, after) = members.split_at(stream.below(members.len()));
        after.iter().chain(before).find_map(|&id| {
            let person = &self.people[id];
            let fits =
                first + i16::from(person.partner_older_by) == second && person.is_first_partner(id);
            fits.then_some([id, person.partner])
        })
    }
}
