//! Alignment: the projection says how many events there are at each age, and chance picks the
//! people, by their relative risks. Migration needs none, since it follows its table anyway.
//!
//! People are picked one after another, so the risks are hazards: in proportion to their chances,
//! those most at risk would be picked too seldom.

use super::chance::{Rounding, Stream};
use super::person::Exit;
use super::pool::{Categories, Category, Seat};
use super::shard::Shard;
use super::sieve::hazard_of;
use crate::demography::{Age, ByAge, Counts, Group, Market, Sex, Status, UnionKind, Year};
use crate::market::Unions;
use crate::model::dissolution::{self, Chances};
use crate::model::{Ending, Event, Half, Ledger, Targets, deaths};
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

    /// Adds `expected` events, and returns how many are now owed.
    fn raise(&mut self, expected: f64) -> u32 {
        self.owed += self.rounding.next(expected.max(0.0)) as isize;
        self.owed.max(0) as u32
    }

    /// Adds `expected` events, and brings about as many as `one` can.
    fn fill(&mut self, expected: f64, mut one: impl FnMut() -> bool) {
        self.raise(expected);
        while self.owed > 0 && one() {
            self.owed -= 1;
        }
    }
}

/// The halves of a year differ: only the second has the year's new unions and its immigrants.
fn of_half(targets: &Targets, half: Half, events: impl Fn(&Ledger<f64>) -> ByAge) -> ByAge {
    let early = events(&targets.before_unions);
    match half {
        Half::First => early,
        Half::Second => events(&targets.whole_year).zip(&early, |all, early| all - early),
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

    /// A member of a cohort, in proportion to a `risk` that is at most `ceiling`.
    fn pick_by_risk(
        &self,
        (categories, born): (Categories, Year),
        ceiling: f64,
        risk: impl Fn(Seat) -> f64,
        stream: &mut Stream,
    ) -> Option<Seat> {
        for _ in 0..TRIES {
            let seat = self.pools.pick(categories, born, stream.word())?;
            if stream.uniform() * ceiling < risk(seat) {
                return Some(seat);
            }
        }
        let seats: Vec<_> = self.pools.seats(categories, born).collect();
        stream.weighted(&Vec::from_iter(seats.iter().copied().map(risk))).map(|index| seats[index])
    }

    pub(super) fn aligned_mothers(
        &self,
        targets: &Targets,
        half: Half,
        stream: &mut Stream,
    ) -> Vec<Seat> {
        let births = of_half(targets, half, |ledger| self.target(ledger, Event::Birth, |_| true));
        let (mut quota, mut mothers, women) = (Quota::new(stream), Vec::new(), self.women());
        for age in births.span().rev().map(Age::from_slot) {
            let born = self.year.cohort_aged(age);
            quota.fill(births[age], || {
                self.pools.pick(women, born, stream.word()).map(|seat| mothers.push(seat)).is_some()
            });
        }
        mothers
    }

    /// The married and the others are aligned apart, so that widowings follow closely too.
    pub(super) fn aligned_deaths(
        &mut self,
        targets: &Targets,
        mortality: &Mortality,
        stream: &mut Stream,
    ) {
        let census = self.census();
        let (mut dying, mut quota, mut owed_by_the_rest) = (Vec::new(), Quota::new(stream), 0);
        for sex in Sex::ALL {
            let chances = deaths::chances(mortality, &census, sex, Counts::Sampled);
            let [all, married] = [Event::Death, Event::MarriedDeath]
                .map(|event| self.target(&targets.whole_year, event, |g| g.sex() == sex));
            let [of_married, of_others] = [true, false].map(|married| {
                let fits = |of: &Category| (of.status() == Status::Married) == married;
                Vec::from_iter(self.categories.filter(|of| of.group().sex() == sex && fits(of)))
            });
            for age in Age::living().rev() {
                for (categories, expected) in
                    [(&of_married, married[age]), (&of_others, all[age] - married[age])]
                {
                    // What the married cannot take passes to the younger married, not to the others.
                    std::mem::swap(&mut quota.owed, &mut owed_by_the_rest);
                    let size = |index: usize| self.pools.size(self.pool(categories[index], age));
                    let risk = |index: usize, dead: usize| {
                        let chance = chances[categories[index].status().legal() as usize][age];
                        hazard_of(chance) * (size(index) - dead) as f64
                    };
                    let mut deaths = vec![0; categories.len()];
                    let mut risks = Vec::from_iter((0..categories.len()).map(|i| risk(i, 0)));
                    let mut die = || {
                        let Some(index) = stream.weighted(&risks) else { return false };
                        deaths[index] += 1;
                        risks[index] = risk(index, deaths[index]);
                        true
                    };
                    while mortality.probability[sex][age] >= 1.0 && die() {
                        quota.owed -= 1;
                    }
                    quota.fill(expected, die);
                    for (index, deaths) in deaths.into_iter().enumerate().filter(|(_, n)| *n > 0) {
                        let pool = self.pool(categories[index], age);
                        dying.extend(stream.distinct(deaths, size(index)).map(|at| pool.seat(at)));
                    }
                }
            }
        }
        self.remove(&dying, Exit::Death);
    }

    pub(super) fn aligned_endings(
        &mut self,
        targets: &Targets,
        rates: &YearRates,
        timing: Timing,
        (ending, half): (Ending, Half),
        stream: &mut Stream,
    ) {
        let event = match ending {
            Ending::Divorce => Event::Divorce,
            Ending::Separation => Event::Separation,
            Ending::Marriage => Event::CohabitantMarriage,
        };
        for market in Market::ALL {
            let Some(schedule) = dissolution::schedule(rates, ending, market) else { continue };
            let chances = dissolution::chances(schedule, ending, market, timing, || self.census());
            let endings = of_half(targets, half, |of| self.couples_target(of, event, market));
            let mut quota = Quota::new(stream);
            for age in endings.span().rev().map(Age::from_slot) {
                let risk = |his: Status, hers: Status, her_age: Age| match &chances {
                    Chances::OfCouple(chances) => {
                        hazard_of(chances.of_rate(chances.grid[(age, her_age)]))
                    }
                    Chances::OfPartners(chances) => {
                        hazard_of(chances[0][his.legal() as usize][age])
                            + hazard_of(chances[1][hers.legal() as usize][her_age])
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
                let cohort = (self.partners(market, 0, statuses), self.year.cohort_aged(age));
                quota.fill(endings[age], || {
                    let of_couple = |seat: Seat| {
                        let (his, hers) = (seat.pool(), self.pools[seat].partner.pool());
                        risk(his.category().status(), hers.category().status(), hers.age(self.year))
                    };
                    self.pick_by_risk(cohort, ceiling, of_couple, stream)
                        .map(|seat| self.end_unions(&[seat], market, ending))
                        .is_some()
                });
            }
        }
    }

    /// The seats of the first partners of the year's unions, to be taken in this order.
    pub(super) fn aligned_firsts(
        &self,
        targets: &Targets,
        (market, kind): (Market, UnionKind),
        unions: &Unions,
        stream: &mut Stream,
    ) -> Vec<Seat> {
        let target = |event| self.couples_target(&targets.whole_year, event, market);
        let formed = match kind {
            UnionKind::Marriage => target(Event::Marriage)
                .zip(&target(Event::CohabitantMarriage), |all, some| all - some),
            UnionKind::Cohabitation => target(Event::Cohabitation),
        };
        let (mut quota, mut firsts) = (Quota::new(stream), Vec::new());
        for age in formed.span().rev().map(Age::from_slot) {
            let singles = self.pool(Category::new(market.sides()[0], Status::Single), age);
            let can_find_partner = unions.by_age(0)[age] > 0.0;
            let wanted = quota.raise(formed[age]) * u32::from(can_find_partner);
            let mut allotment = self.allot(wanted, singles, &unions.claims[0], stream);
            for seat in std::iter::from_fn(|| allotment.draw(singles, stream.word())) {
                firsts.push(seat);
                quota.owed -= 1;
            }
        }
        firsts
    }
}
