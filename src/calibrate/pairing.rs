//! One-sex rates of ending a union, as rates of couples (Zeng, Stallard and Wang, B-5, B-6 and B-14
//! to B-19).
//!
//! The paper multiplies each sex's rates by one factor, so that both sexes have the harmonic mean
//! of their events. Its people are not linked, and ours are: an event befalls two at once. So a
//! couple's rate is the product of a term for each partner's age and legal status, and the terms are
//! prorated in turn until the people of every age and status have the paper's events.

use crate::demography::{Age, ByAge, Grid, Market, Population, dot, harmonic_factors, wide};
use crate::model::{Ending, dissolution};
use crate::rates::OneSexRates;

/// Proration stops when no status's events move by more than this share.
const SETTLED: f64 = 2e-4;
/// Terms whose events a new fit moves by less than this share are kept.
const CLOSE_ENOUGH: f64 = 1e-3;
const MOST_ROUNDS: usize = 300;
/// A term is at most this many times the root of its own rate. Where the sexes' rates contradict
/// each other, the few couples far apart in age would otherwise have to make up all the difference.
const HIGHEST: f64 = 10.0;

/// One side's values by `Marital` and age.
type Side = [ByAge; 4];

pub(super) struct Fitted {
    pub terms: [Side; 2],
    /// Whether they give other events than the terms that the rates had.
    pub has_moved: bool,
    /// The share of the events that are at other ages or statuses than the paper's.
    pub misplaced: f64,
}

/// Fits the terms of `rates` to the couples of `exposed`.
pub(super) fn fit(
    rates: &OneSexRates,
    exposed: &Population,
    ending: Ending,
    market: Market,
) -> Fitted {
    let couples = AtRisk::new(exposed, ending, market);
    let roots = dissolution::unfitted_terms(rates, market);
    let people = [0, 1].map(|side| couples.weighted(side, &[ByAge([1.0; Age::COUNT]); 4]));
    let own = [0, 1].map(|side| times(&people[side], &rates[market.sides()[side].sex()]));
    let factors = harmonic_factors(own.each_ref().map(total));
    let wanted = [0, 1].map(|side| scaled(&own[side], factors[side]));
    let mut terms = rates.terms.unwrap_or(roots);
    if total(&wanted[0]) == 0.0 {
        return Fitted { terms, has_moved: false, misplaced: 0.0 };
    }
    let before = couples.events(&terms);
    for _ in 0..MOST_ROUNDS {
        let last = terms;
        for side in 0..2 {
            let reach = couples.weighted(side, &terms[1 - side]);
            terms[side] = std::array::from_fn(|legal| {
                ByAge::from_fn(|age| match (reach[legal][age], roots[side][legal][age]) {
                    (0.0, root) => root,
                    (reach, root) => (wanted[side][legal][age] / reach).min(HIGHEST * root),
                })
            });
        }
        // Only products matter, so the two sides are kept equally far from their limits.
        let size = |side: usize| {
            total(&times(&people[side], &terms[side])) / total(&times(&people[side], &roots[side]))
        };
        let balance = (size(1) / size(0)).sqrt();
        terms = [scaled(&terms[0], balance), scaled(&terms[1], 1.0 / balance)];
        let weighted = |terms: &[Side; 2]| [0, 1].map(|side| times(&people[side], &terms[side]));
        if largest_change(&weighted(&last), &weighted(&terms)) < SETTLED {
            break;
        }
    }
    let events = couples.events(&terms);
    if total(&events[0]) == 0.0 {
        return Fitted { terms: roots, has_moved: total(&before[0]) > 0.0, misplaced: 1.0 };
    }
    // Whatever the limits held back, the total is the harmonic mean.
    let factor = total(&wanted[0]) / total(&events[0]);
    let after = events.map(|events| scaled(&events, factor));
    let misplaced =
        |side: usize| (0..4).map(|m| distance(&after[side][m], &wanted[side][m])).sum::<f64>();
    Fitted {
        terms: terms.map(|terms| scaled(&terms, factor.sqrt())),
        has_moved: largest_change(&before, &after) > CLOSE_ENOUGH,
        misplaced: misplaced(0).max(misplaced(1)) / (2.0 * total(&wanted[0])),
    }
}

/// The terms of `last` as a first guess for `rates`.
pub(super) fn carried_over(
    last: &OneSexRates,
    rates: &OneSexRates,
    market: Market,
) -> Option<[Side; 2]> {
    let (terms, [old, new]) =
        (last.terms?, [last, rates].map(|rates| dissolution::unfitted_terms(rates, market)));
    Some([0, 1].map(|side| {
        std::array::from_fn(|legal| {
            let adjustment = terms[side][legal].over(&old[side][legal]);
            new[side][legal].zip(&adjustment, |root, by| if by > 0.0 { root * by } else { root })
        })
    }))
}

/// The couples whose union can end in one way, by both partners' `Marital`.
struct AtRisk<'a>(Vec<([usize; 2], &'a Grid)>);

impl<'a> AtRisk<'a> {
    fn new(exposed: &'a Population, ending: Ending, market: Market) -> Self {
        let at_risk = exposed.couples.iter().filter(|couples| {
            couples.class.market == market
                && dissolution::at_risk(ending).contains(&couples.class.statuses[0])
        });
        Self(
            at_risk
                .map(|c| (c.class.statuses.map(|status| status.legal() as usize), &c.grid))
                .collect(),
        )
    }

    /// One side's people, each weighted by the partner's term.
    fn weighted(&self, side: usize, partners: &Side) -> Side {
        let mut sums = [ByAge::ZERO; 4];
        wide(
            #[inline(always)]
            || {
                for &([first, second], grid) in &self.0 {
                    for age in Age::living() {
                        match side {
                            0 => sums[first][age] += dot(&grid.row(age).0, &partners[second].0),
                            _ => sums[second].add_scaled(grid.row(age), partners[first][age]),
                        }
                    }
                }
            },
        );
        sums
    }

    fn events(&self, terms: &[Side; 2]) -> [Side; 2] {
        [0, 1].map(|side| times(&self.weighted(side, &terms[1 - side]), &terms[side]))
    }
}

fn times(one: &Side, other: &Side) -> Side {
    std::array::from_fn(|legal| one[legal].times(&other[legal]))
}

fn scaled(side: &Side, factor: f64) -> Side {
    side.each_ref().map(|values| values.scaled(factor))
}

fn total(side: &Side) -> f64 {
    side.iter().map(ByAge::total).sum()
}

fn distance(one: &ByAge, other: &ByAge) -> f64 {
    one.zip(other, |one, other| (one - other).abs()).total()
}

/// The largest relative change within one side's status, so that a rare status counts too.
fn largest_change(old: &[Side; 2], new: &[Side; 2]) -> f64 {
    let change = |(old, new): (&ByAge, &ByAge)| distance(old, new) / old.total().max(new.total());
    // A status that has nobody gives NaN, which `max` passes over.
    old.as_flattened().iter().zip(new.as_flattened()).map(change).fold(0.0, f64::max)
}
