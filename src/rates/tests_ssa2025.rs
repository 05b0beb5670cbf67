//! The options of SSA's 2025 model, from scenarios on disk to rates.

use super::tests::assert_near;
use super::*;
use crate::demography::{
    Age, AgeGroup, ByAge, Exposure, Grid, Market, Sex, SexClass, Status, UnionClass,
};
use crate::scenario::tests::{Scratch, assert_refused};
use std::fmt::Write;

fn built(scratch: &Scratch, set: &[&str]) -> crate::Result<Built> {
    crate::calibrate::build(&scratch.load(set)?)
}

/// At each age from 15 to 79 there are 1,000 single and 500 married people of each sex.
fn adults(sections: &str) -> Scratch {
    let mut population = String::from("age,sex,marital,persons\n");
    for (age, sex) in (15..80).flat_map(|age| ["male", "female"].map(|sex| (age, sex))) {
        writeln!(population, "{age},{sex},single,1000\n{age},{sex},married,500").unwrap();
    }
    Scratch::new(sections).with("population.csv", &population)
}

/// Five-year blocks from 15 to 79, under `header`; `prefix` starts each row.
fn blocks(header: &str, prefix: &str, value: impl Fn(f64, f64) -> f64) -> String {
    let mut text = format!("{header}\n");
    for (a, b) in (3..16).flat_map(|a| (3..16).map(move |b| (5 * a, 5 * b))) {
        let value = value(f64::from(a), f64::from(b));
        writeln!(text, "{prefix}{a}-{},{b}-{},{value}", a + 4, b + 4).unwrap();
    }
    text
}

fn ridge(a: f64, b: f64) -> f64 {
    libm::exp(-((a - b - 2.0) / 9.0).powi(2) - ((a - 40.0) / 12.0).powi(2))
}

fn marriage_rates(rates: &Rates, year: usize, market: Market) -> Grid {
    let formation = rates.years[year].marriage[market as usize].as_ref().unwrap();
    formation.grid.scaled(formation.level)
}

fn divorce_rates(rates: &Rates, year: usize, market: Market) -> Grid {
    let dissolution = rates.years[year].divorce[market as usize].as_ref().unwrap();
    let DissolutionPattern::Grid(grid) = &dissolution.pattern else { panic!("not a grid") };
    grid.scaled(dissolution.level)
}

fn with_grids(more: &str) -> Scratch {
    let grid = blocks("husband_age,wife_age,rate", "", |a, b| 0.05 * ridge(a, b));
    adults(&format!("[marriage]\ntable = 'grid.csv'\n[divorce]\ntable = 'grid.csv'\n{more}"))
        .with("grid.csv", &grid)
}

#[test]
fn a_scaled_grid_returns_its_target_age_adjusted_rate() {
    let set = [
        "end_year=2030",
        "marriage.age_adjusted={ start = { 1994 = 0.9, 1995 = 0.045, 1996 = 0.03, 1999 = 0.03 }, ultimate = 0.04 }",
        "divorce.age_adjusted={ start = 0.01, ultimate = 0.017, ultimate_year = 2010 }",
    ];
    let rates = built(&with_grids(""), &set).unwrap().rates;
    // With 1,000 unmarried at each of 65 ages, the rate is the sum of the cells over 65.
    for (year, target) in [(0, 0.031), (12, 0.04 - 0.009 / 4.0), (24, 0.04), (30, 0.04)] {
        let found = marriage_rates(&rates, year, Market::OppositeSex).total() / 65.0;
        assert_near(found, target, 1e-3 * target);
    }
    let couples = rates.start.grid(UnionClass::married(Market::OppositeSex)).unwrap();
    for (year, target) in [(0, 0.01), (5, 0.017 - 0.007 / 4.0), (10, 0.017)] {
        let grid = divorce_rates(&rates, year, Market::OppositeSex);
        let found = Exposure::to_divorce(couples.clone()).adjusted_rate(&grid);
        assert_near(found, target, 5e-3 * target);
    }
}

#[test]
fn a_standard_with_as_many_again_who_never_marry_doubles_the_rates() {
    let rows = |sex| format!("15-79,{sex},single,65000\n90-99,{sex},widowed,65000\n");
    let standard = format!("age,sex,marital,persons\n{}{}", rows("male"), rows("female"));
    let scratch = with_grids("").with("standard.csv", &standard);
    let scratch = scratch.with(
        "scenario.toml",
        "start_year = 2000\nend_year = 2001\npopulation.table = 'population.csv'\n\
         mortality.table = 'mortality.csv'\nmarriage.table = 'grid.csv'\n\
         marriage.age_adjusted = { standard = 'standard.csv', start = 0.04, ultimate = 0.04 }",
    );
    let rates = built(&scratch, &[]).unwrap().rates;
    assert_near(marriage_rates(&rates, 0, Market::OppositeSex).total() / 65.0, 0.08, 1e-4);
}

#[test]
fn slips_in_the_keys_are_named() {
    let scratch = with_grids("");
    for (set, message) in [
        ("marriage.age_adjusted.ultimate=4000", "write 4,000 per 100,000 as 0.04"),
        ("divorce.age_adjusted={start=1700,ultimate=0.017}", "`start` under 1"),
        ("divorce.age_adjusted={ultimate=0.017,ultimate_year=2000}", "`ultimate_year` after 2000"),
        ("divorce.age_adjusted={ultimate=0.1,start=0.1,crude_start=0.1}", "keep one"),
        ("same_sex.share_of_boys=2.5", "write 2.5% as 0.025"),
    ] {
        assert_refused(built(&scratch, &[set]), &[message]);
    }
    let both = ["divorce.levels=1", "divorce.base_level=1", "divorce.age_adjusted.ultimate=0.1"];
    assert_refused(built(&scratch, &both), &["add levels = false"]);
}

/// Two years of marriages, the second with three times as many as the first.
fn observed(more: &str) -> Scratch {
    let year = |year: &str, header, factor: f64| blocks(header, year, |a, b| factor * ridge(a, b));
    let events = year("1990,", "year,husband_age,wife_age,marriages", 100.0)
        + &year("1991,", "", 300.0)[1..];
    adults(&format!(
        "[marriage]\ntable = 'events.csv'\n[marriage.observed]\nexposure = 'population.csv'\n{more}"
    ))
    .with("events.csv", &events)
}

fn block_total(grid: &Grid, first: AgeGroup, second: AgeGroup) -> f64 {
    first.ages().map(|age| grid.row(age).total_in(second)).sum()
}

#[test]
fn observed_marriages_become_their_average_rates() {
    let Built { rates, observed: years, .. } = built(&observed(""), &[]).unwrap();
    let grid = marriage_rates(&rates, 0, Market::OppositeSex);
    // A block's 200 · ridge marriages lie evenly about its middle cell, on an exposure of 1,000.
    let at_event = |a: f64, b: f64| 200.0 * ridge(a - 2.0, b - 2.0) / 25.0 / 1000.0;
    for (a, b) in [(41, 39), (33, 35), (50, 44)] {
        let expected = at_event(f64::from(a) + 0.5, f64::from(b) + 0.5);
        assert_near(grid[(Age(a), Age(b))], expected, 0.06 * expected);
    }
    // Moving to ages on 1 January takes a few of the 2,693 across the edges of the exposed ages.
    let exposed = block_total(&grid, AgeGroup::closed(15, 79), AgeGroup::closed(15, 79));
    assert_near(exposed * 1000.0, (years[0].events + years[1].events) / 2.0, 3.0);
    assert_near(years[1].adjusted_rate, years[1].events / 65_000.0, 1e-3 * years[1].adjusted_rate);
    assert_near(years[1].adjusted_rate / years[0].adjusted_rate, 3.0, 1e-9);
}

#[test]
fn newer_counts_set_the_ages_and_totals_set_the_start() {
    let newer = "year,husband_age,wife_age,marriages\n\
        1995,15-44,15-44,100\n1995,15-44,45+,0\n1995,45+,15-44,0\n1995,45+,45+,300\n";
    let keys = "newer = 'newer.csv'\ntotals = { 1995 = 2600, 1996 = 1300, 1999 = 1300 }\n\
        smoothness = 0\n[marriage.age_adjusted]\nultimate = 0.04";
    let rates = built(&observed(keys).with("newer.csv", newer), &[]).unwrap().rates;
    let grid = marriage_rates(&rates, 0, Market::OppositeSex);
    // (2,600 + 14 · 1,300) / 15 marriages among 65,000.
    assert_near(grid.total() / 65.0, 0.02 * 16.0 / 15.0, 1e-4);
    // Those aged 44 on 1 January marry in both groups, so each side of them is counted with half.
    let young =
        [43, 44].map(|last| block_total(&grid, AgeGroup::closed(0, last), AgeGroup::open(0)));
    assert_near((young[0] + young[1]) / 2.0 / grid.total(), 0.25, 0.03);
}

#[test]
fn observed_divorces_are_divided_by_couples() {
    let couples = |a: f64, b: f64| 1000.0 * libm::exp(-((a - b) / 12.0).powi(2));
    let scratch = adults("[divorce]\ntable = 'events.csv'\nobserved.exposure = 'couples.csv'\n")
        .with("couples.csv", &blocks("husband_age,wife_age,couples", "", couples))
        .with(
            "events.csv",
            &blocks("husband_age,wife_age,divorces", "", |a, b| 0.02 * couples(a, b)),
        );
    let grid = divorce_rates(&built(&scratch, &[]).unwrap().rates, 0, Market::OppositeSex);
    for (a, b) in [(20, 20), (45, 38), (70, 75)] {
        assert_near(grid[(Age(a), Age(b))], 0.02, 1e-5);
    }
    let scratch = scratch.with("couples.csv", "husband_age,wife_age,couples\n15-19,15-19,5\n");
    assert_refused(built(&scratch, &[]), &["events.csv, line 3", "nobody at risk"]);
}

#[test]
fn same_sex_groups_are_carved_out_of_the_starting_population() {
    let plain = built(&with_grids(""), &[]).unwrap().rates;
    let rates = built(&with_grids("[same_sex]\nshare_of_couples = 0.02"), &[]).unwrap().rates;
    let census = rates.start.census();
    for (sex, market, share) in
        [(Sex::Male, Market::Male, 0.025), (Sex::Female, Market::Female, 0.045)]
    {
        for (status, people) in [(Status::Single, 1000.0), (Status::Married, 500.0)] {
            assert_near(census.sum(|g, s| g.sex() == sex && s == status)[Age(40)], people, 1e-4);
        }
        assert_near(census.sum(|g, _| g == market.sides()[0])[Age(40)], share * 1500.0, 1e-6);
        assert_near(rates.start.grid(UnionClass::married(market)).unwrap().total(), 325.0, 1e-4);
        // Each marriage takes two from one pool.
        let opposite = marriage_rates(&plain, 0, Market::OppositeSex).total();
        assert_near(marriage_rates(&rates, 0, market).total(), opposite / 2.0, 1e-3 * opposite);
    }
}

#[test]
fn a_same_sex_table_counts_each_couple_once_in_either_order() {
    let keys =
        "[same_sex]\nshare_of_boys = 0.1\ncouples = 'c.csv'\nmarriage = 'r.csv'\ndivorce = 'r.csv'";
    let scratch = adults(keys)
        .with(
            "c.csv",
            "sex,first_age,second_age,couples\nmale,30,30,6\nmale,40,30,10\nmale,30,40,4\n",
        )
        .with("r.csv", "first_age,second_age,rate\n30-39,30-39,0.02\n40-49,30-39,0.01\n");
    let rates = built(&scratch, &[]).unwrap().rates;
    let married: ByAge = rates.start.census()[(SexClass::GayMen, Status::Married)];
    assert_eq!([married[Age(30)], married[Age(40)]], [26.0, 14.0]);
    // Ten even ages: a block's cells add up to ten times its rate.
    assert_near(marriage_rates(&rates, 0, Market::Female).total(), 0.3, 1e-9);
    let divorce = divorce_rates(&rates, 0, Market::Female);
    assert_eq!(divorce, Grid::from_fn(|a, b| divorce[(b, a)]));
    let mean = block_total(&divorce, AgeGroup::closed(31, 37), AgeGroup::closed(41, 47)) / 49.0;
    assert_near(mean, 0.01, 1e-3);
}

/// The hazard of the year with this index over the base year's, which is 0.02 at every age.
fn relative_hazard(rates: &Rates, year: usize, age: i16) -> f64 {
    let hazard =
        |year: usize| -libm::log1p(-rates.years[year].mortality.probability[Sex::Male][Age(age)]);
    hazard(year) / hazard(0)
}

#[test]
fn reductions_move_from_recent_to_ultimate_and_compound_by_cause() {
    let keys =
        "[mortality.reductions]\nbase_year = 2000\nultimate = 'u.csv'\nultimate_year = 2004\n";
    let scratch = Scratch::new(&format!("{keys}recent = 'r.csv'\nrecent_factor = 1.5"))
        .with("r.csv", "age,percent_per_year\n0+,2\n")
        .with("u.csv", "age,percent_per_year\n0-64,1\n65+,-1\n");
    let rates = built(&scratch, &[]).unwrap().rates;
    // ln 2 is half of ln 4.
    assert_near(relative_hazard(&rates, 2, 30), 0.97 * 0.98, 1e-5);
    assert_near(relative_hazard(&rates, 2, 70), 0.97 * 0.99, 1e-5);
    assert_near(
        relative_hazard(&rates, 9, 70) / relative_hazard(&rates, 3, 70),
        1.01f64.powi(6),
        1e-5,
    );

    let by_cause = "cause,percent_per_year\nheart,10\nother,0\n";
    let scratch = Scratch::new(&format!("{keys}causes = 'c.csv'"))
        .with("u.csv", by_cause)
        .with("c.csv", "cause,deaths\nheart,30\nother,10\n");
    let rates = built(&scratch, &[]).unwrap().rates;
    assert_near(relative_hazard(&rates, 10, 50), 0.75 * 0.9f64.powi(10) + 0.25, 1e-4);
    assert_refused(built(&scratch, &["mortality.reductions.causes=false"]), &["are by cause"]);
    let scratch = scratch.with("c.csv", "cause,deaths\nheart,30\ncancer,10\n");
    assert_refused(built(&scratch, &[]), &["u.csv: there are no `cancer` reductions for males"]);
}
