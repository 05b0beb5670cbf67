//! The one-sex procedure (Zeng, Stallard and Wang, section 2): each transition's rates are scaled
//! until the multistate life table has the wanted propensities. In a scenario the table is built
//! from the projection's events, so that a target still holds once the sexes are made consistent.

use super::adjust::{HIGHEST_FACTOR, Met, Missed, TOLERANCE, adjust, revive};
use super::experience::{ending_of, own_rates};
use super::forward::{Forward, Trial};
use super::{Experience, Fit, Work};
use crate::demography::{
    AgeGroup, BySex, Change, Market, MultistateTable, Sex, Status, Transition, TransitionRates,
};
use crate::error::Result;
use crate::model::dissolution;
use crate::rates::{DissolutionPattern, YearRates};
use crate::scenario::{Scenario, Summary};
use std::sync::Arc;

const MOST_ITERATIONS: usize = 100;
/// Where both sexes have targets for one kind of event, rates without a target move by this factor
/// at most to let both be met.
const MOST_GIVE: f64 = 1.5;

/// By sex and [`Transition`].
type Factors = BySex<[f64; Transition::COUNT]>;

/// Finds the `factors` on the `standard` schedules of `transitions` that meet their `targets`.
/// Other transitions keep their rates, so their propensities may move.
pub fn meet_propensities(
    standard: &TransitionRates,
    ages: AgeGroup,
    transitions: &[Transition],
    targets: &[f64],
    factors: &mut [f64],
) -> std::result::Result<Met, Missed> {
    refuse_more_exits_than_entries(transitions, targets)?;
    adjust(targets, factors, TOLERANCE, |factors| {
        let rates = standard.scaled(transitions.iter().copied().zip(factors.iter().copied()));
        let table = MultistateTable::new(&rates, ages);
        transitions.iter().map(|&transition| table.propensity(transition)).collect()
    })
}

/// Equation 1 makes the propensities of one status shares of its entries. Equation 3 does not, since
/// the single may cohabit more than once.
fn refuse_more_exits_than_entries(
    transitions: &[Transition],
    targets: &[f64],
) -> std::result::Result<(), Missed> {
    for status in Status::ALL {
        let is_share = |&i: &usize| {
            transitions[i].from() == status && transitions[i].to() != Status::SingleCohabiting
        };
        let exits: Vec<usize> = (0..targets.len()).filter(is_share).collect();
        let sum: f64 = exits.iter().map(|&i| targets[i]).sum();
        if let ([index, others @ ..], true) = (&exits[..], sum > 1.0) {
            let with: String =
                others.iter().map(|&i| format!(" with `{}`", transitions[i].name())).collect();
            let cause = format!(
                "cannot reach {:.4}: that makes {sum:.4} exits{with} for each entry into the status",
                targets[*index]
            );
            return Err(Missed { index: *index, cause });
        }
    }
    Ok(())
}

pub(super) fn meet_targets(work: &mut Work) -> Result<()> {
    let scenario = work.scenario;
    let goals = &scenario.targets.one_sex;
    if goals.0.iter().all(Vec::is_empty) {
        return Ok(());
    }
    let mut first = work.rates.years[0].clone();
    for (sex, transition) in aims(scenario) {
        if transition.change() != Change::Divorce && own_rates(&first, sex, transition).is_none() {
            let cause = "needs one-sex rates: give its process, with market = \"harmonic\" where unions form";
            return Err(scenario.error(&key(sex, transition), cause));
        }
    }
    let mut forward = Forward::new(work.rates);
    let trial = forward.try_year(&mut first);
    let mut targets = Vec::new();
    let bases = results(scenario, &Experience::of(&trial, &first));
    for ((_, goal), (_, base)) in goals.0.iter().flatten().zip(bases) {
        targets.push(work.targets(goal, base)?);
    }
    let kinds = Kind::all(scenario, &trial);
    let mut procedure =
        Procedure { scenario, forward, kinds, factors: BySex([[1.0; Transition::COUNT]; 2]) };
    for (index, (year, rates)) in scenario.years().zip(&mut work.rates.years).enumerate() {
        let targets = Vec::from_iter(targets.iter().map(|by_year| by_year[index]));
        let met = procedure.advance(rates, &targets).map_err(|missed| {
            let (sex, transition) = aims(scenario).nth(missed.index).expect("it is a target");
            scenario.error(&key(sex, transition), format!("in {year} {}", missed.cause))
        })?;
        for (((sex, transition), target), result) in aims(scenario).zip(targets).zip(met.results) {
            let (key, iterations) = (key(sex, transition), met.iterations);
            work.fits.push(Fit { key, year, target, result, iterations });
        }
    }
    Ok(())
}

/// The transitions that have targets, the men's first.
fn aims(scenario: &Scenario) -> impl Iterator<Item = (Sex, Transition)> {
    let of = |sex| scenario.targets.one_sex[sex].iter().map(move |goal| (sex, goal.0));
    Sex::ALL.into_iter().flat_map(of)
}

fn key(sex: Sex, transition: Transition) -> String {
    format!("targets.{}.{}", sex.name(), transition.name())
}

/// Each target's key, and the propensity that a year's events give.
pub(super) fn results(scenario: &Scenario, experience: &Experience) -> Vec<(String, f64)> {
    let ages = scenario.targets.ages[Summary::Propensity as usize];
    let tables = BySex::from_fn(|sex| MultistateTable::new(&experience.rates(sex), ages));
    aims(scenario).map(|(sex, t)| (key(sex, t), tables[sex].propensity(t))).collect()
}

struct Procedure<'a> {
    scenario: &'a Scenario,
    forward: Forward,
    kinds: Vec<Kind>,
    /// Last year's, which are this year's first guess.
    factors: Factors,
}

impl Procedure<'_> {
    /// Scales one year's `rates` to `targets`, which are in the order of [`aims`], and moves on.
    fn advance(
        &mut self,
        rates: &mut YearRates,
        targets: &[f64],
    ) -> std::result::Result<Met, Missed> {
        self.factors.0.iter_mut().for_each(|factors| revive(factors));
        let mut iterations = 0;
        loop {
            iterations += 1;
            let mut scaled = rates.clone();
            self.kinds.iter().for_each(|kind| kind.scale(&mut scaled, &self.factors));
            let trial = self.forward.try_year(&mut scaled);
            let experience = Experience::of(&trial, &scaled);
            let mut further = self.for_each_sex_alone(&experience, targets)?;
            self.kinds.iter().for_each(|kind| kind.reconcile(&trial, &self.factors, &mut further));
            let results =
                Vec::from_iter(results(self.scenario, &experience).into_iter().map(|r| r.1));
            let left = aims(self.scenario).map(|(sex, t)| (further[sex][t.index()] - 1.0).abs());
            let (worst, most) =
                left.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            if most < TOLERANCE {
                *rates = scaled;
                self.forward.advance(trial);
                return Ok(Met { results, iterations });
            }
            let factors = self.factors.0.as_flattened_mut();
            factors.iter_mut().zip(further.0.as_flattened()).for_each(|(f, further)| *f *= further);
            if iterations == MOST_ITERATIONS || factors.iter().any(|&f| f > HIGHEST_FACTOR) {
                return Err(Missed::new(worst, targets, &results));
            }
        }
    }

    /// The factors on the rates of `experience` that would meet `targets` if one sex needed no other.
    fn for_each_sex_alone(
        &self,
        experience: &Experience,
        targets: &[f64],
    ) -> std::result::Result<Factors, Missed> {
        let keys = &self.scenario.targets;
        let (mut all, mut done) = (BySex([[1.0; Transition::COUNT]; 2]), 0);
        for sex in Sex::ALL {
            let transitions = Vec::from_iter(keys.one_sex[sex].iter().map(|goal| goal.0));
            let mut factors = vec![1.0; transitions.len()];
            let (ages, targets) =
                (keys.ages[Summary::Propensity as usize], &targets[done..][..factors.len()]);
            meet_propensities(&experience.rates(sex), ages, &transitions, targets, &mut factors)
                .map_err(|missed| Missed { index: done + missed.index, ..missed })?;
            transitions.iter().zip(factors).for_each(|(t, factor)| all[sex][t.index()] = factor);
            done += transitions.len();
        }
        Ok(all)
    }
}

/// A kind of event of which men and women have the same number, and that has a target.
struct Kind {
    /// Each sex's transitions with a target, and those without.
    aimed: BySex<Vec<Transition>>,
    free: BySex<Vec<Transition>>,
    /// The sex whose targets cover more of the events. Its other rates stay as they are.
    leader: Sex,
    follower: Sex,
}

impl Kind {
    fn all(scenario: &Scenario, first_year: &Trial) -> Vec<Self> {
        let kind_of = |transition: Transition| (transition.change(), ending_of(transition));
        let mut kinds = Vec::new();
        for (_, transition) in aims(scenario) {
            if !kinds.contains(&kind_of(transition)) {
                kinds.push(kind_of(transition));
            }
        }
        let new = |kind| {
            let [aimed, free] = [true, false].map(|has_target| {
                BySex::from_fn(|sex| {
                    let is_aimed = |t| aims(scenario).any(|aim| aim == (sex, t));
                    Vec::from_iter(
                        Transition::all()
                            .filter(|&t| kind_of(t) == kind && is_aimed(t) == has_target),
                    )
                })
            });
            let cover = |sex| {
                let events = aimed[sex].iter().map(|&t| first_year.events(sex, t).total());
                (events.sum::<f64>(), aimed[sex].len())
            };
            let [leader, follower] = match cover(Sex::Male) > cover(Sex::Female) {
                true => [Sex::Male, Sex::Female],
                false => [Sex::Female, Sex::Male],
            };
            Self { aimed, free, leader, follower }
        };
        kinds.into_iter().map(new).collect()
    }

    /// Changes `further`, which multiplies `factors`, so that it leaves both sexes the same number
    /// of events. The follower's free rates give way, and both sexes' targets share what is left.
    fn reconcile(&self, trial: &Trial, factors: &Factors, further: &mut Factors) {
        let (leader, follower) = (self.leader, self.follower);
        let events = |of: &BySex<Vec<Transition>>| {
            let wanted =
                |sex, &t: &Transition| trial.events(sex, t).total() * further[sex][t.index()];
            BySex::from_fn(|sex| of[sex].iter().map(|t| wanted(sex, t)).sum::<f64>())
        };
        let (aimed, free) = (events(&self.aimed), events(&self.free));
        let mut give = 1.0;
        if free[follower] > 0.0 {
            give = (aimed[leader] + free[leader] - aimed[follower]) / free[follower];
            if aimed[follower] > 0.0 {
                let so_far = factors[follower][self.free[follower][0].index()];
                give = (give * so_far).clamp(1.0 / MOST_GIVE, MOST_GIVE) / so_far;
            }
        }
        self.free[follower].iter().for_each(|t| further[follower][t.index()] = give);
        if aimed[leader] > 0.0 && aimed[follower] > 0.0 {
            // The root of: leader's aimed / k + leader's free = follower's aimed · k + follower's free.
            let gap = give * free[follower] - free[leader];
            let k = ((gap * gap + 4.0 * aimed[follower] * aimed[leader]).sqrt() - gap)
                / (2.0 * aimed[follower]);
            self.aimed[leader].iter().for_each(|t| further[leader][t.index()] /= k);
            self.aimed[follower].iter().for_each(|t| further[follower][t.index()] *= k);
        }
    }

    fn scale(&self, year: &mut YearRates, factors: &Factors) {
        let (market, sample) = (Market::OppositeSex, self.aimed[self.leader][0]);
        let schedule =
            ending_of(sample).and_then(|ending| dissolution::schedule_mut(year, ending, market));
        let own = |own: &mut dyn FnMut(Sex, usize, f64)| {
            for sex in Sex::ALL {
                for t in self.aimed[sex].iter().chain(&self.free[sex]) {
                    own(sex, t.from().legal() as usize, factors[sex][t.index()]);
                }
            }
        };
        match (schedule, sample.change()) {
            // Each sex has one way to divorce, so both get the same factor, whatever the table.
            (Some(schedule), Change::Divorce) => {
                schedule.level *= factors[self.leader][sample.index()]
            }
            (Some(schedule), _) => {
                if let DissolutionPattern::OneSex(rates) = &mut schedule.pattern {
                    let rates = &mut Arc::make_mut(rates).own;
                    own(&mut |sex, legal, factor| {
                        rates[sex][legal] = rates[sex][legal].scaled(factor)
                    });
                }
            }
            (None, change) => {
                let formation = match change {
                    Change::Marriage => year.marriage[market as usize].as_mut(),
                    Change::Cohabitation => {
                        year.cohabitation.as_mut().map(|rates| &mut rates.formation)
                    }
                    Change::Divorce | Change::Separation => None,
                };
                if let Some(rates) =
                    formation.map(|formation| Arc::make_mut(&mut formation.by_status))
                {
                    own(&mut |sex, legal, factor| {
                        rates[sex][legal] = rates[sex][legal].scaled(factor)
                    });
                }
            }
        }
    }
}
