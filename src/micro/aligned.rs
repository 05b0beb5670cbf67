//! Alignment: the projection says how many events there are at each age, and chance picks the
//! people, by their relative risks. Migration needs none, since it follows its table anyway.

use super::chance::{Rounding, Stream};
use super::person::{Exit, Person, PersonId};
use super::plan::YearPlan;
use super::pools::{Pool, Seat, cohort_pools};
use super::shard::Shard;
use crate::demography::{Age, ByAge, Group, Market, Sex, Status, UnionKind};
use crate::market::Unions;
use crate::model::dissolution::{self, Chances};
use crate::model::{Ending, Event, Half, Ledger, deaths};
use crate::rates::{Mortality, Timing, YearRates};

/// Random tries before a search through everyone who might do.
const TRIES: usize = 200;

/// Events still to be placed. What one age cannot take passes to the next younger.
struct Quota {
    rounding: Rounding,
    owed: isize,
}

impl Quota {
    fn new(stream: &mut Stream) -> Self {
        Self { rounding: Rounding::new(stream), owed: 0 }
    }

    /// Adds `expected` events, and brings about as many as `one` can.
    fn fill(&mut self, expected: f64, mut one: impl FnMut() -> bool) {
        self.owed += self.rounding.next(expected.max(0.0)) as isize;
        while self.owed > 0 && one() {
            self.owed -= 1;
        }
    }
}

impl Shard {
    /// This year's projected events, in agents.
    fn target(
        &self,
        projection: &Ledger<f64>,
        event: Event,
        keep: impl Fn(Group) -> bool,
    ) -> ByAge {
        projection.events(self.year, event, keep).scaled(self.scale)
    }

    /// The same by the first partner's age, once for each couple.
    fn couples_target(&self, projection: &Ledger<f64>, event: Event, market: Market) -> ByAge {
        let people = self.target(projection, event, |group| group == market.sides()[0]);
        people.scaled(if market == Market::OppositeSex { 1.0 } else { 0.5 })
    }

    /// A member of `pools`, in proportion to a `risk` that is at most `ceiling`.
    fn pick_by_risk(
        &self,
        pools: impl Iterator<Item = Pool> + Clone,
        ceiling: f64,
        risk: impl Fn(&Person) -> f64,
        stream: &mut Stream,
    ) -> Option<Seat> {
        for _ in 0..TRIES {
            let seat = self.pools.pick(stream, pools.clone())?;
            if stream.uniform() * ceiling < risk(&self.people[self.pools.at(seat)]) {
                return Some(seat);
            }
        }
        let members: Vec<_> = pools
            .flat_map(|pool| (0..self.pools.size(pool)).map(move |place| (pool, place)))
            .collect();
        let risks: Vec<_> =
            members.iter().map(|&seat| risk(&self.people[self.pools.at(seat)])).collect();
        stream.weighted(&risks).map(|index| members[index])
    }

    pub(super) fn aligned_mothers(
        &self,
        projection: &Ledger<f64>,
        plan: &YearPlan,
        half: Half,
        stream: &mut Stream,
        mothers: &mut Vec<PersonId>,
    ) {
        let [first, second] = &plan.birth_chances;
        let share = plan.birth_chances[half as usize].over(&first.plus(second));
        let births = self.target(projection, Event::Birth, |_| true).times(&share);
        let mut quota = Quota::new(stream);
        for age in births.span().rev().map(Age::from_slot) {
            let women = self.women(self.year.cohort_aged(age));
            quota.fill(births[age], || {
                self.pools
                    .pick(stream, women.clone())
                    .map(|seat| mothers.push(self.pools.at(seat)))
                    .is_some()
            });
        }
    }

    /// The married and the others are aligned apart, so that widowings follow closely too.
    pub(super) fn aligned_deaths(
        &mut self,
        projection: &Ledger<f64>,
        mortality: &Mortality,
        stream: &mut Stream,
    ) {
        let (census, layout) = (self.census(), self.ledger.layout);
        let (mut dying, mut quota) = (Vec::new(), Quota::new(stream));
        for sex in Sex::ALL {
            let chances = deaths::chances(mortality, &census, sex);
            let [all, married] = [Event::Death, Event::MarriedDeath]
                .map(|event| self.target(projection, event, |g| g.sex() == sex));
            for age in Age::living().rev() {
                let born = self.year.cohort_aged(age);
                let ceiling = chances.iter().map(|chances| chances[age]).fold(0.0, f64::max);
                for (is_married, expected) in
                    [(true, married[age]), (false, all[age] - married[age])]
                {
                    let statuses = layout
                        .statuses()
                        .iter()
                        .copied()
                        .filter(|&s| (s == Status::Married) == is_married);
                    let pools = cohort_pools(born, layout.groups_of(sex), statuses);
                    let mut die = || {
                        let risk = |person: &Person| chances[person.status.legal() as usize][age];
                        let picked = self.pick_by_risk(pools.clone(), ceiling, risk, stream);
                        picked
                            .map(|seat| dying.push(self.pools.take(&mut self.people, seat)))
                            .is_some()
                    };
                    while mortality.probability[sex][age] >= 1.0 && die() {
                        quota.owed -= 1;
                    }
                    quota.fill(expected, die);
                }
            }
        }
        self.remove(&dying, Exit::Death);
    }

    pub(super) fn aligned_endings(
        &mut self,
        projection: &Ledger<f64>,
        rates: &YearRates,
        timing: Timing,
        ending: Ending,
        stream: &mut Stream,
    ) {
        let event = match ending {
            Ending::Divorce => Event::Divorce,
            Ending::Separation => Event::Separation,
            Ending::Marriage => Event::CohabitantMarriage,
        };
        let share = if timing == Timing::MidYear { 0.5 } else { 1.0 };
        for market in Market::ALL {
            let Some(schedule) = dissolution::schedule(rates, ending, market) else { continue };
            let chances = dissolution::chances(schedule, ending, market, timing, || self.census());
            let endings = self.couples_target(projection, event, market).scaled(share);
            let mut quota = Quota::new(stream);
            for age in endings.span().rev().map(Age::from_slot) {
                let risk = |his: Status, hers: Status, her_age: Age| match &chances {
                    Chances::OfCouple(chances) => chances.of_rate(chances.grid[(age, her_age)]),
                    Chances::OfPartners(chances) => {
                        chances[0][his.legal() as usize][age]
                            + chances[1][hers.legal() as usize][her_age]
                    }
                };
                let statuses = dissolution::at_risk(ending);
                let pairs =
                    statuses.iter().flat_map(|&his| statuses.iter().map(move |&hers| (his, hers)));
                let ceiling = pairs
                    .flat_map(|(his, hers)| {
                        Age::living().map(move |her_age| risk(his, hers, her_age))
                    })
                    .fold(0.0, f64::max);
                let pools = cohort_pools(
                    self.year.cohort_aged(age),
                    [market.sides()[0]].into_iter(),
                    statuses.iter().copied(),
                );
                quota.fill(endings[age], || {
                    let of_person = |person: &Person| {
                        let partner = &self.people[person.partner];
                        risk(person.status, partner.status, self.year.age_of(partner.born))
                    };
                    self.pick_by_risk(pools.clone(), ceiling, of_person, stream)
                        .map(|seat| self.end_union(self.pools.at(seat), ending))
                        .is_some()
                });
            }
        }
    }

    /// As [`Shard::take_first_partners`].
    pub(super) fn aligned_first_partners(
        &mut self,
        projection: &Ledger<f64>,
        (market, kind): (Market, UnionKind),
        unions: &Unions,
        stream: &mut Stream,
        taken: &mut Vec<PersonId>,
    ) -> Vec<(Age, usize)> {
        let target = |event| self.couples_target(projection, event, market);
        let formed = match kind {
            UnionKind::Marriage => target(Event::Marriage)
                .zip(&target(Event::CohabitantMarriage), |all, some| all - some),
            UnionKind::Cohabitation => target(Event::Cohabitation),
        };
        let (mut quota, mut runs) = (Quota::new(stream), Vec::new());
        for age in formed.span().rev().map(Age::from_slot) {
            let before = taken.len();
            quota.fill(formed[age], || {
                let can_find_partner = unions.by_age(0)[age] > 0.0;
                can_find_partner
                    && self
                        .take_partner(market.sides()[0], &unions.claims[0], age, stream)
                        .map(|id| taken.push(id))
                        .is_some()
            });
            runs.push((age, taken.len() - before));
        }
        runs
    }
}
