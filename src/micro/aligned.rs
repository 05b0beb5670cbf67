//! Alignment: the projection says how many events there are at each age, and chance picks the
//! people, by their relative risks. Migration needs none, since it follows its table anyway.
//!
//! People are picked one after another, so the risks are hazards: in proportion to their chances,
//! those most at risk would be picked too seldom.

use super::bands::Class;
use super::cell::Category;
use super::chance::{Rounding, Stream};
use super::couples::Couples;
use super::mothers::Mothers;
use super::person::Exit;
use super::shard::Shard;
use crate::demography::{Age, ByAge, Counts, Group, Market, Sex, Status, UnionKind};
use crate::market::Unions;
use crate::model::dissolution::{self, Chances};
use crate::model::{Ending, Event, Half, Ledger, Targets, deaths};
use crate::rates::{Mortality, Timing, YearRates};

/// The hazard of what is certain: so high that everyone else comes later.
const CERTAIN: f64 = 32.0;

fn hazard_of(chance: f64) -> f64 {
    if chance < 1.0 { -libm::log1p(-chance) } else { CERTAIN }
}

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

    pub(super) fn aligned_mothers(
        &mut self,
        targets: &Targets,
        half: Half,
        stream: &mut Stream,
    ) -> Mothers {
        let births = of_half(targets, half, |ledger| self.target(ledger, Event::Birth, |_| true));
        let (mut quota, mut chosen, women) = (Quota::new(stream), Vec::new(), self.women());
        for age in births.span().rev().map(Age::from_slot) {
            quota.fill(births[age], || {
                self.living
                    .pick(women, age, stream.word())
                    .map(|woman| chosen.push(woman))
                    .is_some()
            });
        }
        let mut mothers = Mothers::default();
        self.add_mothers(&mut mothers, &chosen, stream);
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
                    let size = |index: usize| self.living.size(categories[index].aged(age));
                    let hazard =
                        |of: &Category| hazard_of(chances[of.status().legal() as usize][age]);
                    let hazards = Vec::from_iter(categories.iter().map(hazard));
                    let risk =
                        |index: usize, dead: usize| hazards[index] * (size(index) - dead) as f64;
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
                        let (cell, places) =
                            (categories[index].aged(age), stream.distinct(deaths, size(index)));
                        dying.extend(places.filter_map(|nth| self.living.nth(cell, nth)));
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
            let classes = self.classes(market, dissolution::at_risk(ending));
            let hazard = |class: Class, ages: [Age; 2]| match &chances {
                Chances::OfCouple(chances) => hazard_of(chances.of_rate(chances.grid[ages.into()])),
                Chances::OfPartners(chances) => {
                    let marital = class.categories().map(|of| of.status().legal() as usize);
                    (0..2).map(|side| hazard_of(chances[side][marital[side]][ages[side]])).sum()
                }
            };
            let (mut quota, mut ended, couples) =
                (Quota::new(stream), Vec::new(), &mut self.living.couples);
            for age in endings.span().rev().map(Age::from_slot) {
                if quota.raise(endings[age]) == 0 {
                    continue;
                }
                let mut kinds = Vec::new();
                for &class in &classes {
                    for (second, count) in Age::all().zip(couples.by_second_age(class, age)) {
                        kinds.extend(
                            (count > 0)
                                .then(|| (class, [age, second], hazard(class, [age, second]))),
                        );
                    }
                }
                let risk = |couples: &Couples, (class, ages, hazard)| {
                    hazard * couples.count(class, ages) as f64
                };
                let mut risks = Vec::from_iter(kinds.iter().map(|&kind| risk(couples, kind)));
                quota.fill(0.0, || {
                    let Some(index) = stream.weighted(&risks) else { return false };
                    let seat = couples.pick(kinds[index].0, kinds[index].1, stream);
                    ended.extend(seat.map(|seat| couples.take(seat)));
                    risks[index] = risk(couples, kinds[index]);
                    true
                });
            }
            self.end_unions(&ended, ending);
        }
    }

    /// Calls up the first partners of the year's unions.
    pub(super) fn aligned_firsts(
        &mut self,
        targets: &Targets,
        (market, kind): (Market, UnionKind),
        unions: &Unions,
        stream: &mut Stream,
    ) {
        let target = |event| self.couples_target(&targets.whole_year, event, market);
        let formed = match kind {
            UnionKind::Marriage => target(Event::Marriage)
                .zip(&target(Event::CohabitantMarriage), |all, some| all - some),
            UnionKind::Cohabitation => target(Event::Cohabitation),
        };
        let mut quota = Quota::new(stream);
        let singles = Category::new(market.sides()[0], Status::Single);
        for age in formed.span().rev().map(Age::from_slot) {
            let can_find_partner = unions.by_age(0)[age] > 0.0;
            let wanted = quota.raise(formed[age]) * u32::from(can_find_partner);
            quota.owed -=
                self.call_up(wanted, singles.aged(age), &unions.claims[0], stream) as isize;
        }
    }
}
