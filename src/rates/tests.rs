//! From scenarios on disk to rates, against values worked out by formula.

use super::*;
use crate::demography::{Age, AgeGroup, Market, Sex, SexClass, Status, UnionClass};
use crate::scenario::Scenario;
use crate::scenario::tests::{Scratch, assert_refused, setting};

fn built(scratch: &Scratch, set: &[&str]) -> crate::Result<Built> {
    build(&scratch.load(set)?)
}

/// A scenario with one more process, whose table is `csv`.
fn with_process(section: &str, csv: &str) -> Scratch {
    Scratch::new(&format!("[{section}]\ntable = 'table.csv'\n")).with("table.csv", csv)
}

fn rates_of(scratch: &Scratch) -> Rates {
    built(scratch, &[]).unwrap().rates
}

#[track_caller]
pub(super) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

#[test]
fn years_are_interpolated_and_the_ends_hold() {
    let rates = rates_of(&with_process("fertility", "year,age,rate\n1998,25,0.1\n2008,25,0.2\n"));
    for (year, expected) in [(0, 0.12), (5, 0.17), (8, 0.2), (10, 0.2)] {
        assert_near(rates.years[year].fertility.rate[Age(25)], expected, 1e-12);
    }
    assert_eq!(rates.past.len(), 2);
    assert_near(rates.past[1].birth_rate[Age(25)], 0.11, 1e-12);
}

#[test]
fn a_total_fertility_for_the_future_leaves_the_past_alone() {
    let scratch = with_process("fertility", "year,age,rate\n1998,20-39,0.1\n");
    let rates =
        built(&scratch, &["fertility.total_fertility=1.5", "fertility.scale=2"]).unwrap().rates;
    assert_near(rates.years[3].fertility.rate.total(), 3.0, 1e-12);
    assert_near(rates.past[0].birth_rate.total(), 2.0, 1e-12);
}

#[test]
fn scaling_mortality_is_scaling_the_table() {
    let table = |factor: f64| {
        let rate = |age: i32| factor * 1e-4 * libm::exp(0.08 * f64::from(age));
        let rows = (0..120).map(|age| format!("{age},male,{0}\n{age},female,{0}\n", rate(age)));
        Scratch::new("")
            .with("mortality.csv", &format!("age,sex,rate\n{}", rows.collect::<String>()))
    };
    let scaled = &built(&table(1.0), &["mortality.scale=1.5"]).unwrap().rates.years[0].mortality;
    let direct = &rates_of(&table(1.5)).years[0].mortality;
    for age in [Age(0), Age(40), Age(65), Age(85)] {
        let (p, e) = (direct.probability[Sex::Male][age], direct.life_expectancy[Sex::Male][age]);
        assert_near(scaled.probability[Sex::Male][age], p, 1e-3 * p);
        assert_near(scaled.life_expectancy[Sex::Male][age], e, 0.005);
    }
}

#[test]
fn an_abridged_life_tables_qx_spans_its_group() {
    let rows = "0-79,male,0.5\n80+,male,1\n0-79,female,0.5\n80+,female,1\n";
    let survival = |column: &str| {
        let scratch = Scratch::new("").with("mortality.csv", &format!("age,sex,{column}\n{rows}"));
        1.0 - rates_of(&scratch).years[0].mortality.probability[Sex::Male][Age(30)]
    };
    assert_near(libm::pow(survival("qx"), 80.0), 0.5, 1e-12);
    assert_near(survival("probability"), 0.5, 1e-12);
}

#[test]
fn migrants_are_split_by_sign_and_moved_to_january_ages() {
    let scratch = with_process("migration", "age,sex,persons\n0,male,10\n30,female,-8\n");
    let migration = &rates_of(&scratch).years[0].migration;
    assert_eq!(migration.arrivals[Sex::Male].0[..3], [5.0, 5.0, 0.0]);
    assert_eq!(migration.departures[Sex::Female].0[Age(29).slot()..][..3], [4.0, 4.0, 0.0]);

    let set = ["migration.ages_on_1_january=true", "migration.total=6"];
    let migration = &built(&scratch, &set).unwrap().rates.years[0].migration;
    assert_eq!(migration.departures[Sex::Female][Age(30)], 24.0);
    assert_refused(built(&scratch, &["migration.total=-6"]), &["no factor gives that"]);

    let gross = "age,sex,flow,persons\n-1,male,immigration,7\n-1,male,emigration,3\n";
    let migration = &rates_of(&with_process("migration", gross)).years[0].migration;
    assert_eq!(
        [migration.arrivals[Sex::Male].0[0], migration.departures[Sex::Male].0[0]],
        [7.0, 3.0]
    );
}

#[test]
fn a_grouped_marriage_rate_is_a_fifth_at_single_ages() {
    let scratch =
        with_process("marriage", "husband_age,wife_age,rate\n25-29,20-24,0.6\n60-64,60-64,0.6\n");
    let rates = rates_of(&scratch);
    let grid = &rates.years[0].marriage[0].as_ref().unwrap().grid;
    for (a, b, share) in
        [(27, 22, 1.0), (62, 62, 1.0), (24, 22, 0.5), (24, 19, 1.0 / 3.0), (29, 19, 1.0 / 6.0)]
    {
        assert_near(grid[(Age(a), Age(b))], 0.12 * share, 1e-12);
    }
}

#[test]
fn uneven_pools_keep_a_blocks_marriages() {
    let scratch = with_process("marriage", "husband_age,wife_age,rate\n25-29,25-29,0.1\n")
        .with("population.csv", "age,sex,persons\n27,male,400\n26,female,36\n27,female,64\n");
    let rates = rates_of(&scratch);
    let grid = &rates.years[0].marriage[0].as_ref().unwrap().grid;
    let marriages = grid[(Age(27), Age(26))] * 120.0 + grid[(Age(27), Age(27))] * 160.0;
    assert_near(marriages, 0.1 * 200.0, 1e-9);
}

#[test]
fn a_constant_divorce_rate_stays_constant() {
    let scratch = with_process("divorce", "husband_age,wife_age,rate\n15+,15+,0.03\n");
    let rates = rates_of(&scratch);
    let Some(Dissolution { pattern: DissolutionPattern::Grid(grid), .. }) =
        &rates.years[0].divorce[0]
    else {
        panic!("there is no grid");
    };
    for cell in [(15, 15), (40, 90), (119, 119)] {
        assert_near(grid[(Age(cell.0), Age(cell.1))], 0.03, 1e-12);
    }
}

#[test]
fn unequal_married_are_reconciled_within_their_ages() {
    let people = "age,sex,marital,persons\n10-14,female,married,10\n10-14,female,single,490\n\
                  30,male,married,100\n30,male,divorced,20\n28,female,married,50\n";
    let built = built(&Scratch::new("").with("population.csv", people), &[]).unwrap();
    let census = built.rates.start.census();
    assert_near(census[(SexClass::Men, Status::Married)][Age(30)], 60.0, 1e-6);
    assert_near(census[(SexClass::Men, Status::Divorced)][Age(30)], 60.0, 1e-6);
    assert_near(census[(SexClass::Women, Status::Married)][Age(14)], 10.0, 1e-6);
    assert_near(census.total(), 670.0, 1e-9);
    assert!(
        built
            .notes
            .concat()
            .contains("100 married men and 60 married women, so 40 men start unmarried")
    );
}

#[test]
fn marital_shares_can_be_borrowed() {
    let scratch = Scratch::new("").with("model.csv", "age,sex,marital,persons\n\
        20-39,male,married,3\n20-39,male,single,1\n20-39,female,married,3\n20-39,female,widowed,1\n");
    let text = "start_year = 2000\nend_year = 2000\nmortality.table = 'mortality.csv'\n\
                population = { table = 'population.csv', marital_shares = 'model.csv' }";
    let start = rates_of(&scratch.with("scenario.toml", text)).start;
    assert_near(
        start.grid(UnionClass::married(Market::OppositeSex)).unwrap().total(),
        1500.0,
        1e-3,
    );
    assert_near(start.census()[(SexClass::Women, Status::Widowed)].total(), 500.0, 1e-3);
}

#[test]
fn all_tables_problems_come_in_one_go() {
    let scratch = with_process("fertility", "age,rate\n20-29,95\n30-39,95\n")
        .with("mortality.csv", "age,sex,rate\n0-4,male,0.01\n10+,male,0.01\n1+,female,0.01\n")
        .with("population.csv", "age,sex,marital,persons\n5-9,male,married,1\n");
    assert_refused(
        built(&scratch, &[]),
        &[
            "mortality.csv, line 3: a gap in the ages: 5-9 is missing",
            "mortality.csv, line 4: a gap in the ages: mortality starts at 1+",
            "table.csv: total fertility is 1900.0 births per woman",
            "population.csv, line 2: this age group is under 14",
        ],
    );
}

#[test]
fn the_wrong_unit_is_refused_unless_it_is_meant() {
    let mortality = |unit: &str, value: f64| {
        Scratch::new("")
            .with("mortality.csv", &format!("age,sex,{unit}\n0+,male,{value}\n0+,female,{value}\n"))
    };
    for (scratch, finding) in [
        (mortality("rate", 0.5), "life expectancy in 2000 is 2.0 years"),
        (mortality("per_1000", 0.02), "life expectancy in 2000 is 119.9 years"),
        (with_process("fertility", "age,per_1000\n20-39,0.1\n"), "0.00200 births per woman"),
        (with_process("divorce", "husband_age,wife_age,rate\n20+,20+,21\n"), "a rate of 21 a year"),
    ] {
        assert_refused(built(&scratch, &[]), &[finding, "allow_implausible"]);
        built(&scratch, &["allow_implausible=true"]).unwrap();
    }
    for scratch in [mortality("rate", 0.0), mortality("rate", 0.2), mortality("probability", 1.0)] {
        assert!(built(&scratch, &[]).unwrap().notes.concat().contains("life expectancy"));
    }
}

#[test]
fn study_112_starts_from_its_printed_totals_and_needs_no_remark() {
    for name in ["ssa-1997", "ssa-1997-low", "ssa-1997-high"] {
        let Built { rates, notes, .. } =
            build(&Scenario::load(name, &setting(&[])).unwrap()).unwrap();
        assert_eq!(notes, [""; 0]);
        let census = rates.start.census();
        let wives = census[(SexClass::Women, Status::Married)];
        // Table 1, in thousands.
        assert_near(wives.total(), 62_144e3, 5e3);
        assert_near(wives.total_in(AgeGroup::closed(25, 29)), 6_267e3, 1e3);
        assert_eq!(wives.total_in(AgeGroup::closed(-1, 13)), 0.0);
        assert_near(census.sum(|g, _| g == SexClass::Men).total_in(AgeGroup::open(95)), 60e3, 1.0);
        // Table 3 for 1957, which Table 4 does not print.
        assert_eq!(rates.past.len(), 95);
        assert_near(rates.past[57].birth_rate.total(), 3.68, 0.01);
    }
}

#[test]
fn overrides_that_clash_with_the_tables_are_caught() {
    let with = |set: &str| build(&Scenario::load("ssa-1997", &setting(&[set])).unwrap());
    assert_refused(with("marriage.levels=0.05"), &["`marriage.levels`", "two different units"]);
    assert!(with("start_year=2010").unwrap().notes.concat().contains("its count of 1995"));
}
