//! The live market: a shard's own pools go through the mating function, and its expected unions
//! become couples.

use super::chance::{Rounding, Stream, below};
use super::plan::YearPlan;
use super::pool::{Category, Pool, RING, Seat, ring};
use super::pools::Taken;
use super::shard::Shard;
use crate::demography::{Age, Counts, Group, Market, Status, share_out, wide};
use crate::market::{self, Side, Unions};
use crate::model::Targets;
use crate::rates::Timing;

/// How many partners who turn out to be close kin are met before the search is given up.
const TRIES: usize = 8;

impl Shard {
    pub(super) fn form_unions(
        &mut self,
        plan: &YearPlan,
        timing: Timing,
        targets: Option<&Targets>,
        stream: &mut Stream,
    ) {
        self.recount();
        for (market, matings) in
            Market::ALL.into_iter().zip(&plan.matings).filter(|(_, m)| !m.is_empty())
        {
            let pools = market::Pools::new(market, timing, &self.earlier, &self.now);
            let all = market::clear(
                &Vec::from_iter(matings.iter().map(|(_, mating)| mating)),
                &pools,
                Counts::Sampled,
            );
            for (&(kind, _), unions) in matings.iter().zip(&all) {
                let firsts = match targets {
                    None => self.choose_first_partners(market.sides()[0], unions, stream),
                    Some(targets) => self.aligned_firsts(targets, (market, kind), unions, stream),
                };
                let mut couples = self.take_firsts(&firsts, market.sides()[1], unions, stream);
                self.take_seconds(&mut couples, market.sides()[1], &unions.claims[1], stream);
                self.replace_misfits(&mut couples, unions, stream);
                self.unite(&mut couples, market, kind);
            }
        }
    }

    fn choose_first_partners(
        &self,
        group: Group,
        unions: &Unions,
        stream: &mut Stream,
    ) -> Vec<Seat> {
        let present = Status::UNPARTNERED
            .map(|status| self.pools.sizes(Category::new(group, status), self.year));
        let chances = unions.chances(0, &present);
        let categories = self.categories.only(|of| of.group() == group && of.side().is_none());
        self.pools.sift(categories, self.year, |of| &chances[of.status() as usize], stream)
    }

    /// Takes the first partners out of their pools. Beside each stands nobody yet, in the pool of
    /// the single people of `group` whose age the second partner is to have.
    #[inline(never)]
    fn take_firsts(
        &mut self,
        seats: &[Seat],
        group: Group,
        unions: &Unions,
        stream: &mut Stream,
    ) -> Vec<[Taken; 2]> {
        let (pools, parents, year) = (&mut *self.pools, &self.people.parents, self.year);
        let mut couples = Vec::from_iter(seats.iter().map(move |&seat| {
            let first = pools.take(seat);
            parents.prefetch(first.id);
            [first, Taken::default()]
        }));
        let mut is_wanted = [false; RING];
        seats.iter().for_each(|seat| is_wanted[seat.pool().ring()] = true);
        for first in Age::all() {
            let ring = ring(year.cohort_aged(first));
            if is_wanted[ring] {
                let (lottery, total) = (&mut self.lotteries[ring], unions.by_age(0)[first]);
                wide(
                    #[inline(always)]
                    || lottery.renew(&unions.row(first), total),
                );
            }
        }
        let (singles, lotteries) = (Category::new(group, Status::Single), &*self.lotteries);
        for ([first, second], word) in couples.iter_mut().zip(stream.words(seats.len())) {
            second.pool = singles.pool(year.cohort_aged(lotteries[first.pool.ring()].draw(word)));
        }
        couples
    }

    /// Fills in the second partners, as far as their cohorts have any.
    #[inline(never)]
    fn take_seconds(
        &mut self,
        couples: &mut [[Taken; 2]],
        group: Group,
        claims: &Side,
        stream: &mut Stream,
    ) {
        let mut wanted = [0; RING];
        couples.iter().for_each(|[_, second]| wanted[second.pool.ring()] += 1);
        let mut allotments = [Allotment::default(); RING];
        for age in Age::all() {
            let singles = self.pool(Category::new(group, Status::Single), age);
            if wanted[singles.ring()] > 0 {
                allotments[singles.ring()] =
                    self.allot(wanted[singles.ring()], singles, claims, stream);
            }
        }
        let (pools, parents) = (&mut *self.pools, &self.people.parents);
        let draws = couples.iter().zip(stream.words(couples.len()));
        let seats = Vec::from_iter(draws.map(|([_, second], word)| {
            let seat = allotments[second.pool.ring()].draw(second.pool, word)?;
            pools.prefetch(seat);
            Some(seat)
        }));
        for ([_, second], seat) in couples.iter_mut().zip(seats) {
            if let Some(seat) = seat {
                *second = pools.take(seat);
                parents.prefetch(second.id);
            }
        }
    }

    /// Finds others for first partners who have met nobody, or close kin, or gives them up.
    #[inline(never)]
    fn replace_misfits(
        &mut self,
        couples: &mut Vec<[Taken; 2]>,
        unions: &Unions,
        stream: &mut Stream,
    ) {
        let mut all_found = true;
        for [first, second] in couples.iter_mut() {
            if !second.id.is_somebody() || self.people.are_close_kin(first.id, second.id) {
                *second = self.other_partner(*first, *second, unions, stream).unwrap_or_default();
                if !second.id.is_somebody() {
                    self.pools.add(*first);
                    all_found = false;
                }
            }
        }
        if !all_found {
            couples.retain(|[_, second]| second.id.is_somebody());
        }
    }

    /// How many of the partners wanted from the cohort of `singles` come from each status. Drawn
    /// one by one, a pool of one widow would sometimes be asked twice, and give too few on average.
    pub(super) fn allot(
        &self,
        wanted: u32,
        singles: Pool,
        claims: &Side,
        stream: &mut Stream,
    ) -> Allotment {
        let age = singles.age(self.year);
        let sizes = [0, 1, 2].map(|status| self.pools.size(singles.later(status)) as u32);
        let claims = [claims[0][age], claims[1][age], claims[2][age]];
        let shares = share_out(wanted.into(), claims, sizes.map(f64::from));
        let mut rounding = Rounding::new(stream);
        let wanted =
            [0, 1, 2].map(|status| (rounding.next(shares[status]) as u32).min(sizes[status]));
        Allotment { wanted, sizes }
    }

    /// Someone for `first` in place of `refused`, of any age that fits and has someone left. All
    /// who are refused go back to their pools.
    #[cold]
    fn other_partner(
        &mut self,
        first: Taken,
        refused: Taken,
        unions: &Unions,
        stream: &mut Stream,
    ) -> Option<Taken> {
        let singles = Category::new(refused.pool.category().group(), Status::Single);
        let mut ages = unions.row(first.pool.age(self.year));
        let mut kin = Vec::from_iter(Some(refused).filter(|refused| refused.id.is_somebody()));
        let mut partner = None;
        while partner.is_none() && kin.len() < TRIES {
            let Some(age) = stream.weighted(&ages.0).map(Age::from_slot) else { break };
            let singles = self.pool(singles, age);
            let seat =
                self.allot(1, singles, &unions.claims[1], stream).draw(singles, stream.word());
            match seat.map(|seat| self.pools.take(seat)) {
                None => ages[age] = 0.0,
                Some(other) if self.people.are_close_kin(first.id, other.id) => kin.push(other),
                other => partner = other,
            }
        }
        kin.into_iter().for_each(|kin| self.pools.add(kin));
        partner
    }
}

/// The partners still to be drawn from one cohort, and the sizes of its pools, by prior status.
#[derive(Clone, Copy, Default)]
pub(super) struct Allotment {
    wanted: [u32; 3],
    sizes: [u32; 3],
}

impl Allotment {
    /// A seat in the cohort of `singles`, as it will be once the earlier draws have been taken.
    #[inline(always)]
    pub(super) fn draw(&mut self, singles: Pool, word: u32) -> Option<Seat> {
        let [single, widowed, divorced] = self.wanted;
        // The word's high part settles the status, and what is left of it the person.
        let product = u64::from(word) * u64::from(single + widowed + divorced);
        let (point, word) = ((product >> 32) as u32, product as u32);
        let status = usize::from(point >= single) + usize::from(point >= single + widowed);
        self.wanted[status] = self.wanted[status].checked_sub(1)?;
        let place = below(word, self.sizes[status] as usize);
        self.sizes[status] -= 1;
        Some(singles.later(status).seat(place))
    }
}
