//! What every mating function must do, and what sets the three apart.

use super::*;
use crate::demography::{BySex, Counts, Grid, Market, rectangular_rates};
use crate::rates::Timing;
use MatingFunction::{Geometric, Harmonic, Rectangular};
use proptest::prelude::*;
use std::sync::Arc;

const FUNCTIONS: [MatingFunction; 3] = [Geometric, Rectangular, Harmonic];
const AGES: usize = 12;
const YOUNGEST: Age = Age(20);

fn from_youngest(values: &[f64]) -> ByAge {
    let mut by_age = ByAge::ZERO;
    by_age.0[YOUNGEST.slot()..][..values.len()].copy_from_slice(values);
    by_age
}

fn grid_of(cells: &[f64]) -> Grid {
    let mut grid = Grid::zero();
    for (first, row) in (0..).zip(cells.chunks(AGES)) {
        *grid.row_mut(YOUNGEST + first) = from_youngest(row);
    }
    grid
}

fn mating(function: MatingFunction, grid: &Grid, level: f64) -> Mating {
    let by_status = BySex([[0.1, 0.05, 0.2].map(|rate| ByAge([rate; Age::COUNT])); 2]);
    let (grid, by_status) = (Arc::new(grid.clone()), Arc::new(by_status));
    Mating::new(&Formation { function, grid, by_status, level })
}

fn pools(timing: Timing, people: [Side; 2]) -> Pools {
    let everyone = people.map(|side| ByAge::sum_of(&side));
    Pools { market: Market::OppositeSex, timing, exposed: people, present: people, everyone }
}

fn singles(people: [ByAge; 2]) -> [Side; 2] {
    people.map(|people| [people, ByAge::ZERO, ByAge::ZERO])
}

/// The unions among these single people, with no allowance for those who leave the pools.
fn unions_among(mating: &Mating, people: [ByAge; 2]) -> Grid {
    Unions::grid(&clear(&[mating], &pools(Timing::Survivors, singles(people)), Counts::Expected)[0])
}

fn near(found: f64, expected: f64) -> bool {
    (found - expected).abs() <= 1e-6 * expected.abs() + 1e-9
}

prop_compose! {
    /// Pools of very different sizes, some of them empty.
    fn any_people()(
        counts in prop::collection::vec(prop_oneof![Just(0.0), 0.0..3.0, 0.0..1e6], 6 * AGES)
    ) -> [Side; 2] {
        [0, 3].map(|side| [0, 1, 2].map(|status| from_youngest(&counts[(side + status) * AGES..][..AGES])))
    }
}

prop_compose! {
    /// From a grid that is nearly empty to one that is full.
    fn any_grid()(
        rates in prop::collection::vec(0.0..0.02f64, AGES * AGES), least in 0.0..0.02
    ) -> Grid {
        grid_of(&Vec::from_iter(rates.iter().map(|&rate| if rate < least { 0.0 } else { rate })))
    }
}

fn any_timing() -> impl Strategy<Value = Timing> {
    prop_oneof![Just(Timing::MidYear), Just(Timing::Survivors)]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(96))]

    #[test]
    fn both_sexes_have_the_same_unions(people in any_people(), grid in any_grid(), timing in any_timing()) {
        for function in FUNCTIONS {
            let mating = mating(function, &grid, 1.0);
            let unions = &clear(&[&mating], &pools(timing, people), Counts::Expected)[0];
            prop_assert!(near(unions.by_age(0).total(), unions.by_age(1).total()), "{function:?}");
            for (side, margin) in unions.grid().margins().iter().enumerate() {
                prop_assert!(Age::all().all(|age| near(unions.by_age(side)[age], margin[age])));
            }
        }
    }

    #[test]
    fn doubling_both_pools_doubles_the_unions(people in any_people(), grid in any_grid(), timing in any_timing()) {
        let doubled = people.map(|side| side.map(|people| people.scaled(2.0)));
        for function in FUNCTIONS {
            let mating = mating(function, &grid, 1.0);
            let [once, twice] = [people, doubled]
                .map(|people| Unions::grid(&clear(&[&mating], &pools(timing, people), Counts::Expected)[0]));
            for first in Age::all() {
                let doubles = |second| near(twice[(first, second)], 2.0 * once[(first, second)]);
                prop_assert!(Age::all().all(doubles), "{function:?}");
            }
        }
    }

    #[test]
    fn an_empty_pool_gives_no_unions(
        mut people in any_people(), grid in any_grid(), timing in any_timing(), side in 0..2usize
    ) {
        people[side] = [ByAge::ZERO; 3];
        for (function, counts) in FUNCTIONS.into_iter().flat_map(|f| [(f, Counts::Expected), (f, Counts::Sampled)]) {
            let mating = mating(function, &grid, 1.0);
            let unions = &clear(&[&mating], &pools(timing, people), counts)[0];
            prop_assert_eq!([unions.grid().total(), unions.by_age(0).total(), unions.by_age(1).total()], [0.0; 3]);
        }
    }

    /// Marriage and cohabitation compete, at up to a hundred times the usual rates.
    #[test]
    fn nobody_is_matched_twice(
        people in any_people(), grid in any_grid(), timing in any_timing(), level in 0.1..100.0
    ) {
        for function in FUNCTIONS {
            let matings = [mating(function, &grid, level), mating(Harmonic, &grid, level)];
            let all = clear(&matings.each_ref(), &pools(timing, people), Counts::Expected);
            for (side, age) in [0, 1].into_iter().flat_map(|side| Age::all().map(move |age| (side, age))) {
                let mut left = people[side].each_ref().map(|people| people[age]);
                for unions in &all {
                    let taken = unions.by_status(side, age, left);
                    prop_assert!(near(taken.iter().sum(), unions.by_age(side)[age]), "{function:?}");
                    left = [0, 1, 2].map(|status| left[status] - taken[status]);
                    prop_assert!(left.iter().all(|&people| people >= 0.0));
                }
            }
        }
    }

    #[test]
    fn rectangular_rates_reproduce_their_marriages(
        counts in prop::collection::vec(prop_oneof![1e2..1e3, 1e3..1e6f64], 2 * AGES), grid in any_grid()
    ) {
        let [men, women] = [0, 1].map(|side| from_youngest(&counts[side * AGES..][..AGES]));
        let observed = Grid::from_fn(|i, j| grid[(i, j)] * men[i].min(women[j]));
        let rates = rectangular_rates(&observed, &[men, women]).unwrap();
        let found = unions_among(&mating(Rectangular, &rates, 1.0), [men, women]);
        prop_assert!(Age::all().all(|i| Age::all().all(|j| near(found[(i, j)], observed[(i, j)]))));
    }

    /// The geometric mean has no competition between ages; the other two have.
    #[test]
    fn more_men_of_one_age_lower_the_chances_of_their_neighbours(
        counts in prop::collection::vec(500.0..2000.0, 2 * AGES), crowded in 1..AGES as i16 - 1
    ) {
        let grid = Grid::from_fn(|i, j| 0.01 * libm::exp(-f64::from((i.0 - j.0).abs()) / 3.0));
        let [men, women] = [0, 1].map(|side| from_youngest(&counts[side * AGES..][..AGES]));
        let (mut more, crowded) = (men, YOUNGEST + crowded);
        more[crowded] *= 2.0;
        for function in FUNCTIONS {
            let mating = mating(function, &grid, 1.0);
            let [before, after] = [men, more].map(|men| unions_among(&mating, [men, women]).margins()[0]);
            prop_assert!(after[crowded] > before[crowded] && after[crowded] < 2.0 * before[crowded]);
            for neighbour in [crowded - 1, crowded + 1] {
                let change = after[neighbour] / before[neighbour];
                prop_assert_eq!(near(change, 1.0), function == Geometric);
                prop_assert_eq!(change < 0.999, function != Geometric);
            }
        }
    }
}

#[test]
fn each_function_follows_its_formula_on_one_age() {
    let people = [from_youngest(&[900.0]), from_youngest(&[400.0])];
    let harmonic_mean = 2.0 * 900.0 * 400.0 / 1300.0;
    for (function, exposure) in FUNCTIONS.into_iter().zip([600.0, harmonic_mean, harmonic_mean]) {
        let found = unions_among(&mating(function, &grid_of(&[0.1]), 1.0), people).total();
        assert!(near(found, 0.1 * exposure), "{function:?}");
    }
}

#[test]
fn a_rectangular_population_marries_at_the_rectangular_rates() {
    let grid = grid_of(&Vec::from_iter((0..AGES * AGES).map(|cell| (cell % 7) as f64 / 1000.0)));
    let found = unions_among(&mating(Rectangular, &grid, 1.0), [ByAge([1e5; Age::COUNT]); 2]);
    assert!(Age::all().all(|i| Age::all().all(|j| near(found[(i, j)], 1e5 * grid[(i, j)]))));
}

/// With equal pools, M = m (N - M/2).
#[test]
fn mid_year_exposure_loses_half_of_the_unions() {
    let people = singles([from_youngest(&[1000.0]); 2]);
    for function in FUNCTIONS {
        let mating = mating(function, &grid_of(&[0.1]), 3.0);
        let unions = &clear(&[&mating], &pools(Timing::MidYear, people), Counts::Expected)[0];
        assert!(near(unions.by_age(0).total(), 300.0 / 1.15), "{function:?}");
    }
}

#[test]
fn the_harmonic_market_keeps_each_sexs_age_pattern() {
    let grid = Grid::from_fn(|i, j| libm::exp(-f64::from((i.0 - j.0 - 2).abs()) / 3.0));
    let people = [from_youngest(&[100.0, 500.0, 400.0]), from_youngest(&[2000.0, 700.0, 300.0])];
    let margins = unions_among(&mating(Harmonic, &grid, 1.0), people).margins();
    // The men want 100 unions and the women 300, whose harmonic mean is 150.
    for (margin, expected) in margins.iter().zip([people[0].scaled(0.15), people[1].scaled(0.05)]) {
        assert!(Age::all().all(|age| (margin[age] - expected[age]).abs() < 0.03));
    }
}
