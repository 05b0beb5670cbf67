//! Alignment: the projection says how many events there are at each age, and chance picks the
//! people, by their relative risks. Migration needs none, since it follows its table anyway.
//!
//! Couples are picked one after another, so the risks are hazards: in proportion to their chances,
//! those most at risk would be picked too seldom.
//!
//! An age with few people cannot follow a number: it would lose the events for which it has nobody,
//! and whoever outlived the projected cohort would meet no further death. Such ages have the
//! events that their own people's chances give, and the other ages make up the total.

use super::bands::Class;
use super::cell::Category;
use super::chance::{Rounding, Stream};
use super::couples::Couples;
use super::mothers::Mothers;
use super::person::Exit;
use super::shard::Shard;
use crate::demography::{Age, ByAge, Counts, Group, Market, Sex, Status, UnionKind, chance_of};
use crate::market::Unions;
use crate::model::dissolution;
use crate::model::{Ending, Event, Half, Ledger, Targets, deaths};
use crate::rates::{Mortality, Timing, YearRates};

/// The hazard of what is certain: so high that everyone else comes later.
const CERTAIN: f64 = 32.0;

/// An age follows the projection if that leaves it so many agents who could still have the event.
const FEWEST_LEFT: f64 = 25.0;

/// The events of each age, given the `projected` ones and their people `at_risk`, in agents. `own`
/// gives those that the shard's own people expect. The two have the same mean, and which one an
/// age takes depends on the projection alone, so the result has that mean too.
fn to_follow(projected: &ByAge, at_risk: &ByAge, own: impl Fn(Age) -> f64) -> ByAge {
    let is_thin = |age: Age| at_risk[age] - projected[age] < FEWEST_LEFT;
    let own = ByAge::from_fn(|age| if is_thin(age) { own(age) } else { 0.0 });
    let followed = ByAge::from_fn(|age| if is_thin(age) { 0.0 } else { projected[age] });
    let replaced = projected.total() - followed.total();
    // Where most events are at thin ages, the others make up only a part.
    let excess = (own.total() - replaced) / followed.total().max(replaced).max(f64::MIN_POSITIVE);
    followed.scaled((1.0 - excess).max(0.0)).plus(&own)
}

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

    /// The projected people of this 1 January, in agents.
    fn projected_people(&self, targets: &Targets, keep: impl Fn(Group, Status) -> bool) -> ByAge {
        targets.whole_year.people(self.year, keep).scaled(self.scale)
    }

    /// [`Shard::target`] by the first partner's age, once for each couple.
    fn couples_target(&self, projection: &Ledger<f64>, event: Event, market: Market) -> ByAge {
        let people = self.target(projection, event, |group| group == market.sides()[0]);
        people.scaled(if market == Market::OppositeSex { 1.0 } else { 0.5 })
    }

    pub(super) fn aligned_mothers(
        &mut self,
        targets: &Targets,
        (half, chances): (Half, &ByAge),
        stream: &mut Stream,
    ) -> Mothers {
        let births = of_half(targets, half, |ledger| self.target(ledger, Event::Birth, |_| true));
        let (mut quota, mut chosen, women) = (Quota::new(stream), Vec::new(), self.women());
        let at_risk = self.projected_people(targets, |group, _| group.sex() == Sex::Female);
        let present = |age| women.map(|of| self.living.size(of.aged(age))).sum::<usize>() as f64;
        let births = to_follow(&births, &at_risk, |age| present(age) * chances[age]);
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
            let mut others = all.zip(&married, |all, married| all - married);
            others[Age::NEWBORN] = 0.0;
            let [married, others] =
                [(married, &of_married), (others, &of_others)].map(|(projected, categories)| {
                    let at_risk = self.projected_people(targets, |g, s| {
                        categories.contains(&Category::new(g, s))
                    });
                    to_follow(&projected, &at_risk, |age| {
                        let deaths = |of: &Category| {
                            self.living.size(of.aged(age)) as f64
                                * chances[of.status().legal() as usize][age]
                        };
                        categories.iter().map(deaths).sum()
                    })
                });
            for age in Age::living().rev() {
                for (categories, expected) in
                    [(&of_married, married[age]), (&of_others, others[age])]
                {
                    // What the married cannot take passes to the younger married, not to the others.
                    std::mem::swap(&mut quota.owed, &mut owed_by_the_rest);
                    let size = |of: &Category| self.living.size(of.aged(age));
                    let own = |of: &Category| {
                        size(of) as f64 * chances[of.status().legal() as usize][age]
                    };
                    let all: f64 = categories.iter().map(own).sum();
                    for of in categories.iter().filter(|of| own(of) > 0.0) {
                        let owed = quota.raise(expected * (own(of) / all)) as usize;
                        let is_certain = mortality.probability[sex][age] >= 1.0;
                        let deaths = if is_certain { size(of) } else { owed.min(size(of)) };
                        quota.owed -= deaths as isize;
                        let places = (deaths > 0).then(|| stream.distinct(deaths, size(of)));
                        dying.extend(
                            places
                                .into_iter()
                                .flatten()
                                .filter_map(|nth| self.living.nth(of.aged(age), nth)),
                        );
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
            let hazard = |class: Class, ages| {
                hazard_of(chances.of(class.categories().map(|of| of.status()), ages))
            };
            let at_risk = self.projected_people(targets, |group, status| {
                group == market.sides()[0] && dissolution::at_risk(ending).contains(&status)
            });
            let at_risk = at_risk.scaled(if market == Market::OppositeSex { 1.0 } else { 0.5 });
            let own = |age| {
                let of_class = |&class: &Class| {
                    let couples = Age::all().zip(self.living.couples.by_second_age(class, age));
                    let couples = couples.filter(|&(_, count)| count > 0);
                    couples
                        .map(|(second, count)| {
                            f64::from(count) * chance_of(hazard(class, [age, second]))
                        })
                        .sum::<f64>()
                };
                classes.iter().map(of_class).sum()
            };
            let endings = to_follow(&endings, &at_risk, own);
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
        let at_risk = self.projected_people(targets, |group, status| {
            group == market.sides()[0] && !status.has_partner()
        });
        let formed = to_follow(&formed, &at_risk, |age| unions.by_age(0)[age]);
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
