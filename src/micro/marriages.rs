//! The live market: a shard's own pools go through the mating function, and its expected unions
//! become couples.

use super::chance::{Rounding, Sieve, Stream};
use super::lottery::Cumulated;
use super::person::{Person, PersonId};
use super::plan::YearPlan;
use super::pools::{Pool, Pools, RING};
use super::shard::Shard;
use crate::demography::{Age, ByAge, Group, Market, Status, UnionKind, share_out};
use crate::market::{self, Counts, Side, Unions};
use crate::model::{Event, Ledger};
use crate::rates::Timing;

/// How many partners who turn out to be close kin are met before the search is given up.
const TRIES: usize = 8;

impl Shard {
    pub(super) fn form_unions(
        &mut self,
        plan: &YearPlan,
        timing: Timing,

        projection: Option<&Ledger<f64>>,
        stream: &mut Stream,
    ) {
        let now = self.census();
        for (market, matings) in
            Market::ALL.into_iter().zip(&plan.matings).filter(|(_, m)| !m.is_empty())
        {
            let pools = market::Pools::new(market, timing, &self.earlier, &now);
            let all = market::clear(
                &Vec::from_iter(matings.iter().map(|(_, mating)| mating)),
                &pools,
                Counts::Sampled,
            );
            for ((kind, _), unions) in matings.iter().zip(&all) {
                self.match_partners(market, *kind, unions, projection, stream);
            }
        }
    }

    fn match_partners(
        &mut self,
        market: Market,
        kind: UnionKind,
        unions: &Unions,
        projection: Option<&Ledger<f64>>,
        stream: &mut Stream,
    ) {
        let [first_group, second_group] = market.sides();
        let mut firsts = std::mem::take(&mut self.chosen);
        firsts.clear();
        let runs = match projection {
            None => self.take_first_partners(first_group, unions, stream, &mut firsts),
            Some(targets) => {
                self.aligned_first_partners(targets, (market, kind), unions, stream, &mut firsts)
            }
        };

        let mut seconds = Vec::with_capacity(firsts.len());
        let mut ages = Vec::with_capacity(firsts.len());
        for &(first_age, count) in &runs {
            let row = unions.row(first_age);
            match Cumulated::<RING>::new(&row.0, row.total()) {
                Some(lottery) => {
                    ages.extend((0..count).map(|_| Age::from_slot(lottery.draw(stream))))
                }
                None => ages.resize(ages.len() + count, Age::NEWBORN),
            }
        }
        let mut statuses = self.statuses_of(second_group, &ages, &unions.claims[1], stream);
        for (&first, age) in firsts.iter().zip(ages) {
            let partner = self.take_allotted(second_group, age, &mut statuses[age], stream);
            seconds.push(partner.unwrap_or_else(|| {
                self.take_any_partner(
                    second_group,
                    self.year.age_of(self.people[first].born),
                    unions,
                    stream,
                )
            }));
        }

        let event = if kind == UnionKind::Marriage { Event::Marriage } else { Event::Cohabitation };
        for (place, (&first, &(mut second))) in firsts.iter().zip(&seconds).enumerate() {
            self.people.prefetch_ahead(&firsts, place);
            self.people.prefetch_ahead(&seconds, place);
            if second.is_somebody() && self.people.are_close_kin(first, second) {
                second = self.replace_kin(first, second, unions, stream);
            }
            if !second.is_somebody() {
                self.settle(first, self.people[first].status);
                continue;
            }
            for id in [first, second] {
                let Person { group, status, born, .. } = self.people[id];
                let remarries = (kind == UnionKind::Marriage) & (status == Status::Widowed);
                self.count(event, group, self.year.age_of(born), 1);
                self.count(Event::WidowedMarriage, group, self.year.age_of(born), remarries.into());
            }
            self.join([first, second], kind, Some(self.year));
        }
        self.chosen = firsts;
    }

    /// Takes those who will form a union out of their pools, and returns how many are of each age.
    fn take_first_partners(
        &mut self,
        group: Group,
        unions: &Unions,
        stream: &mut Stream,
        taken: &mut Vec<PersonId>,
    ) -> Vec<(Age, usize)> {
        let mut sieve = Sieve::new(stream);
        let (mut runs, mut seats) =
            (Vec::with_capacity(Age::COUNT), Vec::with_capacity(taken.capacity()));
        for age in unions.by_age(0).span().map(Age::from_slot) {
            let pools = self.unpartnered(group, age);
            let sizes = pools.map(|pool| self.pools.size(pool));
            let expected = unions.by_status(0, age, sizes.map(|size| size as f64));
            let before = seats.len();
            for (index, pool) in pools.into_iter().enumerate() {
                let members = self.pools.members(pool);
                sieve.sift(stream, sizes[index], expected[index] / sizes[index] as f64, |place| {
                    Pools::reserve(members, pool, place, &mut seats);
                });
            }
            if seats.len() > before {
                runs.push((age, seats.len() - before));
            }
        }
        self.pools.take_all(&mut self.people, &seats, taken);
        runs
    }

    #[inline]
    fn unpartnered(&self, group: Group, age: Age) -> [Pool; 3] {
        let single = Pool::new(group, Status::Single, self.year.cohort_aged(age));
        [single, single.later(1), single.later(2)]
    }

    /// How many of the partners wanted at each age come from each status. Drawn one by one, a
    /// pool of one widow would sometimes be asked twice, and so give too few on average.
    fn statuses_of(
        &self,
        group: Group,
        ages: &[Age],
        claims: &Side,
        stream: &mut Stream,
    ) -> ByAge<[u32; 3]> {
        let mut wanted = ByAge([0u32; Age::COUNT]);
        ages.iter().for_each(|&age| wanted[age] += 1);
        let mut allotted = ByAge([[0; 3]; Age::COUNT]);
        for age in Age::all().filter(|&age| wanted[age] > 0) {
            let sizes = self.unpartnered(group, age).map(|pool| self.pools.size(pool) as f64);
            let shares = share_out(
                wanted[age].into(),
                [claims[0][age], claims[1][age], claims[2][age]],
                sizes,
            );
            let mut rounding = Rounding::new(stream);
            allotted[age] = shares.map(|share| rounding.next(share) as u32);
        }
        allotted
    }

    /// Someone of this age, in any one of the statuses still `allotted`.
    #[inline(always)]
    fn take_allotted(
        &mut self,
        group: Group,
        age: Age,
        allotted: &mut [u32; 3],
        stream: &mut Stream,
    ) -> Option<PersonId> {
        let [single, widowed, divorced] = *allotted;
        let point = stream.below((single + widowed + divorced) as usize) as u32;
        let status = usize::from(point >= single) + usize::from(point >= single + widowed);
        allotted[status] = allotted[status].checked_sub(1)?;
        let pool = Pool::new(group, Status::Single, self.year.cohort_aged(age)).later(status);
        let size = self.pools.size(pool);
        (size > 0).then(|| self.pools.take(&mut self.people, (pool, stream.below(size))))
    }

    /// Someone of this age, by the claims of the statuses that have anyone left.
    pub(super) fn take_partner(
        &mut self,
        group: Group,
        claims: &Side,
        age: Age,
        stream: &mut Stream,
    ) -> Option<PersonId> {
        let pools = self.unpartnered(group, age);
        let claim = |i: usize| if self.pools.size(pools[i]) > 0 { claims[i][age] } else { 0.0 };
        let (single, widowed, divorced) = (claim(0), claim(1), claim(2));
        let total = single + widowed + divorced;
        if total <= 0.0 {
            return None;
        }
        let point = stream.uniform() * total;
        let pool = pools[usize::from(point >= single) + usize::from(point >= single + widowed)];
        let place = stream.below(self.pools.size(pool));
        Some(self.pools.take(&mut self.people, (pool, place)))
    }

    /// A partner of any age that fits and has someone left, or nobody.
    fn take_any_partner(
        &mut self,
        group: Group,
        first_age: Age,
        unions: &Unions,
        stream: &mut Stream,
    ) -> PersonId {
        let mut ages = unions.row(first_age);
        while let Some(age) = stream.weighted(&ages.0).map(Age::from_slot) {
            match self.take_partner(group, &unions.claims[1], age, stream) {
                Some(partner) => return partner,
                None => ages[age] = 0.0,
            }
        }
        PersonId::NOBODY
    }

    /// Returns `kin` to the pool, and finds `first` someone else.
    fn replace_kin(
        &mut self,
        first: PersonId,
        kin: PersonId,
        unions: &Unions,
        stream: &mut Stream,
    ) -> PersonId {
        let (group, age) = (self.people[kin].group, self.year.age_of(self.people[first].born));
        let mut refused = vec![kin];
        let partner = loop {
            let partner = self.take_any_partner(group, age, unions, stream);
            if !partner.is_somebody() || !self.people.are_close_kin(first, partner) {
                break partner;
            }
            refused.push(partner);
            if refused.len() == TRIES {
                break PersonId::NOBODY;
            }
        };
        refused.into_iter().for_each(|id| self.settle(id, self.people[id].status));
        partner
    }
}
