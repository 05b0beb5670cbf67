//! The live market: a shard's own pools go through the mating function, and its expected unions
//! become couples.

use super::cell::{Category, Cell, SLOTS, by_age};
use super::chance::{Rounding, Stream, below};
use super::couples::{Taken, ages_among};
use super::person::PersonId;
use super::plan::YearPlan;
use super::pools::Then;
use super::shard::Shard;
use crate::demography::{Age, Counts, Group, Market, Status, UnionKind, share_out, wide};
use crate::market::{self, Side, Unions};
use crate::model::{Event, Targets};
use crate::rates::Timing;

/// How many partners who turn out to be close kin are met before the search is given up.
const TRIES: usize = 8;

impl Shard {
    #[inline(never)]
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
                let unpartnered =
                    self.categories.only(|of| of.group().market() == market && !of.has_partner());
                let before = Vec::from_iter(unpartnered.map(|of| *self.living.sizes(of)));
                match targets {
                    None => self.choose_first_partners(market.sides()[0], unions, stream),
                    Some(targets) => self.aligned_firsts(targets, (market, kind), unions, stream),
                }
                let firsts = self.living.unpartnered.draw(Then::Leave, stream).people();
                let ages = self.ages_of_seconds(&firsts, unions, stream);
                let singles = Category::new(market.sides()[1], Status::Single);
                let mut couples =
                    self.take_seconds(&firsts, singles, &ages, &unions.claims[1], stream);
                self.replace_misfits(&mut couples, unions, stream);
                self.unite(&couples, market, kind);
                let event =
                    if kind == UnionKind::Marriage { Event::Marriage } else { Event::Cohabitation };
                for (category, mut gone) in unpartnered.zip(before) {
                    gone.iter_mut()
                        .zip(self.living.sizes(category))
                        .for_each(|(gone, left)| *gone -= left);
                    self.events.add_row(event, category, &gone);
                }
            }
        }
    }

    fn choose_first_partners(&mut self, group: Group, unions: &Unions, stream: &mut Stream) {
        let categories = Status::UNPARTNERED.map(|status| Category::new(group, status));
        let present = categories.map(|category| by_age(self.living.sizes(category)));
        for (category, chances) in categories.iter().zip(&unions.chances(0, &present)) {
            self.living.unpartnered.sift(category.index(), chances, Then::Leave, stream);
        }
    }

    /// The age that each first partner's second is to have.
    #[inline(never)]
    fn ages_of_seconds(
        &mut self,
        firsts: &[Taken],
        unions: &Unions,
        stream: &mut Stream,
    ) -> Vec<Age> {
        for first in ages_among(firsts) {
            let (lottery, total) = (&mut self.lotteries[first.slot()], unions.by_age(0)[first]);
            wide(
                #[inline(always)]
                || lottery.renew(&unions.row(first), total),
            );
        }
        stream.fall_in_step();
        self.draw_partners_ages(firsts, stream)
    }

    /// Gives each first partner a second from the group of `singles`, or nobody, in the cell of
    /// the single people of the age wanted, where that age has no one left.
    #[inline(never)]
    fn take_seconds(
        &mut self,
        firsts: &[Taken],
        singles: Category,
        ages: &[Age],
        claims: &Side,
        stream: &mut Stream,
    ) -> Vec<[Taken; 2]> {
        let mut wanted = [0; SLOTS];
        ages.iter().for_each(|age| wanted[age.slot() % SLOTS] += 1);
        // Where the seconds of each age start in their list, and how many are left.
        let (mut found, mut end) = ([[0; 2]; SLOTS], 0);
        for age in Age::all().filter(|age| wanted[age.slot()] > 0) {
            found[age.slot()] =
                [end, self.call_up(wanted[age.slot()], singles.aged(age), claims, stream)];
            end += found[age.slot()][1];
        }
        let mut seconds = self.living.unpartnered.draw(Then::Leave, stream).people();
        let (seconds, found) = (&mut seconds[..], &mut found);
        let draws = firsts.iter().zip(ages).zip(stream.words(firsts.len()));
        Vec::from_iter(draws.map(move |((&first, &age), word)| {
            let [start, count] = &mut found[age.slot() % SLOTS];
            if *count == 0 {
                return [first, Taken { id: PersonId::NOBODY, cell: singles.aged(age) }];
            }
            let place = *start as usize + below(word, *count as usize);
            *count -= 1;
            let last = seconds[(*start + *count) as usize];
            [first, std::mem::replace(&mut seconds[place], last)]
        }))
    }

    /// Finds others for first partners who have met nobody, or close kin, or gives them up.
    #[inline(never)]
    fn replace_misfits(
        &mut self,
        couples: &mut Vec<[Taken; 2]>,
        unions: &Unions,
        stream: &mut Stream,
    ) {
        let misfits = self.people.misfits(couples, |[first, second]| [first.id, second.id]);
        for place in misfits.into_iter().rev() {
            let [first, second] = couples[place];
            match self.other_partner(first, second, unions, stream) {
                Some(other) => couples[place][1] = other,
                None => self.living.add(couples.swap_remove(place)[0]),
            }
        }
    }

    /// How many of the partners wanted from the cohort of `singles` come from each status. Drawn
    /// one by one, a pool of one widow would sometimes be asked twice, and give too few on average.
    fn allot(&self, wanted: u32, singles: Cell, claims: &Side, stream: &mut Stream) -> [u32; 3] {
        let age = singles.age();
        let size = |status| self.living.unpartnered.size(singles.later(status).pool()) as f64;
        let sizes = [size(0), size(1), size(2)];
        let claims = [claims[0][age], claims[1][age], claims[2][age]];
        let shares = share_out(wanted.into(), claims, sizes);
        let mut rounding = Rounding::new(stream);
        std::array::from_fn(|status| {
            (rounding.next(shares[status]) as u32).min(sizes[status] as u32)
        })
    }

    /// Calls up what [`Shard::allot`] gives, and returns how many they are.
    pub(super) fn call_up(
        &mut self,
        wanted: u32,
        singles: Cell,
        claims: &Side,
        stream: &mut Stream,
    ) -> u32 {
        let allotted = self.allot(wanted, singles, claims, stream);
        for (status, &count) in allotted.iter().enumerate() {
            self.living.unpartnered.call_up(singles.later(status).pool(), count);
        }
        allotted.iter().sum()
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
        let singles = Category::new(refused.cell.category().group(), Status::Single);
        let mut ages = unions.row(first.cell.age());
        let mut kin = Vec::from_iter(Some(refused).filter(|refused| refused.id.is_somebody()));
        let mut partner = None;
        while partner.is_none() && kin.len() < TRIES {
            let Some(age) = stream.weighted(&ages.0).map(Age::from_slot) else { break };
            let singles = singles.aged(age);
            let status =
                self.allot(1, singles, &unions.claims[1], stream).iter().position(|&n| n > 0);
            let pool = status.map(|status| singles.later(status).pool());
            let seat = pool.map(|pool| pool.seat(stream.below(self.living.unpartnered.size(pool))));
            match seat.map(|seat| self.living.take(seat)) {
                None => ages[age] = 0.0,
                Some(other) if self.people.are_close_kin(first.id, other.id) => kin.push(other),
                other => partner = other,
            }
        }
        kin.into_iter().for_each(|kin| self.living.add(kin));
        partner
    }
}
