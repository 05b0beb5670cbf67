//! The one-sex procedure (Zeng, Stallard and Wang, section 2): each transition's rates are scaled
//! until the multistate life table has the wanted propensities.

use super::adjust::{Met, Missed, TOLERANCE, adjust, revive};
use super::{Experience, Fit, Work};
use crate::demography::{
    AgeGroup, ByAge, BySex, Change, Marital, Market, MultistateTable, Population, Sex, Status,
    Transition, TransitionRates, by_age_at_event,
};
use crate::error::Result;
use crate::rates::{DissolutionPattern, MatingFunction, Timing, YearRates};
use crate::scenario::Summary;
use std::sync::Arc;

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
    let ages = scenario.targets.ages[Summary::Propensity as usize];
    for sex in Sex::ALL {
        let goals = &scenario.targets.one_sex[sex];
        if goals.is_empty() {
            continue;
        }
        let transitions: Vec<Transition> = goals.iter().map(|goal| goal.0).collect();
        let key = |i: usize| format!("targets.{}.{}", sex.name(), transitions[i].name());
        prepare(work, &transitions).map_err(|(i, cause)| scenario.error(&key(i), cause))?;
        let start = work.rates.start.clone();
        let base = MultistateTable::new(&standard(&start, &mut work.rates.years[0], sex), ages);
        let targets =
            goals.iter().map(|(transition, goal)| work.targets(goal, base.propensity(*transition)));
        let targets = targets.collect::<Result<Vec<_>>>()?;
        let mut factors = vec![1.0; goals.len()];
        for (index, (year, rates)) in scenario.years().zip(&mut work.rates.years).enumerate() {
            let targets: Vec<f64> = targets.iter().map(|by_year| by_year[index]).collect();
            revive(&mut factors);
            let met = meet_propensities(
                &standard(&start, rates, sex),
                ages,
                &transitions,
                &targets,
                &mut factors,
            )
            .map_err(|missed| {
                scenario.error(&key(missed.index), format!("in {year} {}", missed.cause))
            })?;
            for (i, &transition) in transitions.iter().enumerate() {
                if let Some((schedule, _)) = own_schedule(rates, sex, transition) {
                    *schedule = schedule.scaled(factors[i]);
                }
                let (target, result, iterations) = (targets[i], met.results[i], met.iterations);
                work.fits.push(Fit { key: key(i), year, target, result, iterations });
            }
        }
        work.notes.push(format!(
            "`targets.{}` holds for that sex's own rates; making them consistent with the other \
             sex's moves its propensities, which `kinsim calibrate` reports",
            sex.name()
        ));
    }
    Ok(())
}

/// Sees to it that each of `transitions` has one-sex rates to scale.
fn prepare(
    work: &mut Work,
    transitions: &[Transition],
) -> std::result::Result<(), (usize, &'static str)> {
    if work.rates.rules.timing == Timing::Survivors {
        return Err((0, "is met by central rates, so it needs timing = \"mid_year\""));
    }
    if transitions.iter().any(|transition| transition.change() == Change::Divorce) {
        work.rates.years.iter_mut().for_each(|year| divorce_by_sex(&work.rates.start, year));
    }
    let first = &mut work.rates.years[0];
    match transitions.iter().position(|&t| own_schedule(first, Sex::Male, t).is_none()) {
        Some(i) => Err((
            i,
            "needs one-sex rates: give its process, with market = \"harmonic\" where unions form",
        )),
        None => Ok(()),
    }
}

/// Replaces any other pattern of divorce by the one-sex rates that it gives the starting couples.
fn divorce_by_sex(start: &Population, year: &mut YearRates) {
    let transition = Change::Divorce.transitions().next().expect("the married can divorce");
    if own_schedule(year, Sex::Male, transition).is_some() {
        return;
    }
    let experience = Experience::of(start, year);
    let mut rates = BySex([[ByAge::ZERO; 4]; 2]);
    for sex in Sex::ALL {
        rates[sex][Marital::Married as usize] = experience.rates[sex].changes[transition.index()];
    }
    if let Some(divorce) = &mut year.divorce[Market::OppositeSex as usize] {
        (divorce.pattern, divorce.level) = (DissolutionPattern::OneSex(Arc::new(rates)), 1.0);
    }
}

/// One sex's standard schedules: its own where it has them, and otherwise what the starting
/// population meets.
fn standard(start: &Population, year: &mut YearRates, sex: Sex) -> TransitionRates {
    let mut rates = Experience::of(start, year).rates[sex].clone();
    for transition in Transition::all() {
        if let Some((schedule, level)) = own_schedule(year, sex, transition) {
            rates.changes[transition.index()] = schedule.scaled(level);
        }
    }
    rates.map(by_age_at_event)
}

/// A sex's own schedule for a transition, if it has one, and the level by which it is multiplied.
fn own_schedule(
    year: &mut YearRates,
    sex: Sex,
    transition: Transition,
) -> Option<(&mut ByAge, f64)> {
    let (from, change, market) =
        (transition.from(), transition.change(), Market::OppositeSex as usize);
    let legal = from.legal() as usize;
    if !from.has_partner() {
        let formation = match change {
            Change::Marriage => year.marriage[market].as_mut()?,
            _ => &mut year.cohabitation.as_mut()?.formation,
        };
        return (formation.function == MatingFunction::Harmonic)
            .then(|| (&mut Arc::make_mut(&mut formation.by_status)[sex][legal], formation.level));
    }
    let dissolution = match change {
        Change::Divorce => year.divorce[market].as_mut()?,
        Change::Marriage => &mut year.cohabitation.as_mut()?.marriage,
        _ => &mut year.cohabitation.as_mut()?.separation,
    };
    match &mut dissolution.pattern {
        DissolutionPattern::OneSex(rates) => {
            Some((&mut Arc::make_mut(rates)[sex][legal], dissolution.level))
        }
        _ => None,
    }
}
