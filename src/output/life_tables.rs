//! Summaries of a scenario's mortality and fertility, for `kinsim rates`.

use crate::demography::{Age, ByAge, LifeFunctions, Sex};
use crate::input;
use crate::rates::Rates;
use crate::table::Table;

const RADIX: f64 = 100_000.0;

/// The period life table of each simulated year and sex (Study 112, Table 19).
pub fn life_tables(rates: &Rates) -> Table {
    let mut rows = Table::new("life_tables", "year,sex,age,mx,qx,lx,dx,Lx,Tx,ex");
    for (index, year) in (0..).zip(&rates.years) {
        for sex in Sex::ALL {
            let expectancy = &year.mortality.life_expectancy[sex];
            let table = LifeFunctions::new(&year.mortality.probability[sex], expectancy);
            let survivors = table.survivors_from(Age(0)).scaled(RADIX);
            for age in Age::living() {
                let (dying, lived) = (table.dying[age], table.lived[age]);
                rows.cell(rates.start_year + index).cell(sex.name()).cell(age);
                rows.cells([dying / lived, dying]);
                rows.cells([1.0, dying, lived, expectancy[age]].map(|each| each * survivors[age]));
                rows.cell(expectancy[age]).end_row();
            }
        }
    }
    rows
}

/// The reductions estimated from past death rates (Study 112, Table 6).
pub fn past_reductions(percent: &input::Table) -> Table {
    let mut rows = Table::new("mortality_reductions", "sex,age:text,cause:text,percent_per_year");
    for row in &percent.rows {
        let cause = if row.labels[0].is_empty() { "total" } else { &row.labels[0] };
        rows.cell(row.sex.map(Sex::name)).cell(row.age.map(|ages| ages.to_string()));
        rows.cell(cause).cell(row.value).end_row();
    }
    rows
}

/// The sum of the birth rates of each cohort whose childbearing is within the years that have rates.
pub fn completed_fertility(rates: &Rates) -> Option<Table> {
    let past = rates.past.iter().map(|year| &year.birth_rate);
    let years: Vec<&ByAge> = past.chain(rates.years.iter().map(|y| &y.fertility.rate)).collect();
    let fertile = |&age: &Age| years.iter().any(|rate| rate[age] > 0.0);
    let (youngest, oldest) = (Age::living().find(fertile)?, Age::living().rfind(fertile)?);
    let first_cohort = rates.start_year + -(rates.past.len() as i16 + youngest.0);
    let lives = years.windows(youngest.through(oldest).count());
    let mut rows = Table::new("completed_fertility", "cohort,completed_fertility");
    for (index, life) in (0..).zip(lives.clone()) {
        let births: f64 = youngest.through(oldest).zip(life).map(|(age, rate)| rate[age]).sum();
        rows.cell(first_cohort + index).cell(births).end_row();
    }
    (lives.len() > 0).then_some(rows)
}
